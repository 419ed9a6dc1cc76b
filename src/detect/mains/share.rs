//! How much of one signal is mains hum.

use super::stronger_mains;
use crate::detect::Signal;
use crate::dsp::{Spectra, welch};
use crate::recording::Channel;
use crate::stats::{quantile, ratio};

pub struct Hum {
    pub hz: f64,
    /// Of the `total` power, in lines at `hz` and its harmonics.
    pub share: f64,
    pub total: f64,
    /// The spectrum without those lines.
    pub rest: Spectra,
}

impl Hum {
    pub fn of(signal: &Signal) -> Self {
        let channel = Channel::new("", "", signal.rate_hz, signal.values.clone());
        let all = welch(&[channel], signal.segments, 2.0);
        let power = |spectra: &Spectra| spectra.sum(0.0..f64::INFINITY);
        let total = power(&all);
        let (hz, rest) = stronger_mains(|hz| without_lines(&all, hz), |rest| -power(rest));
        Self { hz, share: ratio(total - power(&rest), total), total, rest }
    }
}

/// With the lines at `mains_hz` and its harmonics cut down to the level around them.
fn without_lines(all: &Spectra, mains_hz: f64) -> Spectra {
    let mut rest = all.clone();
    let reach_hz = (2.5 * all.step_hz).max(1.0);
    for hz in (1..=20).map(|harmonic| f64::from(harmonic) * mains_hz).filter(|_| all.step_hz <= 2.0) {
        let floor = quantile(all.within(hz - 5.0 * reach_hz..hz + 5.0 * reach_hz), 0.5);
        rest.density[0][all.bins(hz - reach_hz..hz + reach_hz)].iter_mut().for_each(|x| *x = x.min(floor));
    }
    rest
}
