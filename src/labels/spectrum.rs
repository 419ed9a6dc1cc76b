//! Where a signal's power lies: mains lines, slow waves, rhythms and the broad band of muscle.

use std::ops::Range;

use crate::detect::Signal;
use crate::detect::mains::Hum;
use crate::dsp::Spectra;
use crate::stats::{energy, quantile, ratio};

pub const SLOW_HZ: f64 = 5.0;
pub const FAST_HZ: f64 = 20.0;
/// Above the beta rhythm, and below where most amplifiers cut off.
const MUSCLE_HZ: Range<f64> = 30.0..70.0;
/// What is left of that in a recording that was filtered at 35 or 45 Hz.
const LOW_MUSCLE_HZ: Range<f64> = 25.0..42.0;
const RHYTHM_HZ: Range<f64> = 4.0..30.0;

/// Shares are of the whole power.
#[derive(Debug, Default)]
pub struct Bands {
    pub mains_hz: f64,
    /// In lines at `mains_hz` and its harmonics.
    pub mains: f64,
    pub slow: f64,
    /// Mains lines are not counted.
    pub fast: f64,
    /// The density in the muscle band over that from 4 to 15 Hz; zero if the rate is too low to tell.
    pub tilt: f64,
    /// The same for the lower part of the muscle band, which a low-pass filter leaves.
    pub low_tilt: f64,
    pub rhythm_hz: f64,
    /// The density at `rhythm_hz` over that on its higher flank.
    pub rhythm: f64,
    /// The size of the fast activity in its strongest moments over that in its quiet ones.
    pub bursts: f64,
}

/// The frequency that stands out most from both its flanks, and by what factor.
fn rhythm(density: &Spectra) -> (f64, f64) {
    let at = |bin: usize| {
        let hz = bin as f64 * density.step_hz;
        let flank = density.mean(0.55 * hz..0.75 * hz).max(density.mean(1.3 * hz..1.6 * hz));
        (hz, ratio(density.mean(0.93 * hz..1.07 * hz), flank))
    };
    density.bins(RHYTHM_HZ).map(at).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
}

pub fn measure(signal: &Signal) -> Bands {
    let Hum { hz: mains_hz, share: mains, total, rest } = Hum::of(signal);
    let share = |band_hz| ratio(rest.sum(band_hz), total);
    let muscle_hz = MUSCLE_HZ.start..MUSCLE_HZ.end.min(0.45 * signal.rate_hz);
    let (rhythm_hz, rhythm) = rhythm(&rest);
    Bands {
        mains_hz,
        mains,
        slow: share(0.0..SLOW_HZ),
        fast: share(FAST_HZ..f64::INFINITY),
        tilt: if muscle_hz.end >= 40.0 { ratio(rest.mean(muscle_hz), rest.mean(4.0..15.0)) } else { 0.0 },
        low_tilt: ratio(rest.mean(LOW_MUSCLE_HZ), rest.mean(4.0..15.0)),
        rhythm_hz,
        rhythm,
        bursts: bursts(signal),
    }
}

fn bursts(signal: &Signal) -> f64 {
    let size = |window: &[f64]| energy(&window.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()).sqrt();
    let sizes: Vec<f64> = signal.values.chunks_exact(signal.samples(0.5).max(16)).map(size).collect();
    ratio(quantile(sizes.iter().copied(), 0.95), quantile(sizes, 0.25))
}
