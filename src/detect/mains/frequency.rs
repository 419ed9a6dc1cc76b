//! Whether the hum is at 50 or 60 Hz, where a recorder's clock has put it, and which of its harmonics
//! have folded back below half the rate.

use super::{NOMINAL_HZ, folded, stronger_mains};
use crate::dsp::{Spectra, peak_offset};
use crate::stats::quantile;

/// A line must stand this far above the spectrum beside it, as a ratio of power averaged over the channels.
const MIN_PROMINENCE: f64 = 2.0;
/// The same in one channel alone.
const MIN_LONE_PROMINENCE: f64 = 5.0;

/// Cheap boards sample up to this share faster or slower than they state.
const MAX_CLOCK_ERROR: f64 = 0.03;
/// The grid itself wanders this far, and a notch at the nominal frequency covers that.
const MAX_WANDER_HZ: f64 = 0.15;
/// Away from the nominal frequency, a line must have so many times the power of anything else this near. Neither a
/// rhythm of the brain nor one of a heart's many harmonics does.
const MIN_ISOLATION: f64 = 3.0;
const NEIGHBOURHOOD_HZ: f64 = 2.5;
const MIN_LINE_HALF_WIDTH_HZ: f64 = 0.3;
const MAX_FOLDED_HARMONIC: u8 = 9;
/// A folded line is not sought this near to zero, to half the rate or to another notch.
const MIN_CLEARANCE_HZ: f64 = 1.0;

/// The frequency whose fundamental or low harmonics stand out more, if either does.
pub fn detect_mains(spectra: &Spectra) -> Option<f64> {
    let mean = |hz: f64| {
        let each: Vec<f64> = spectra.density.iter().filter_map(|own| prominence(own, spectra.step_hz, hz)).collect();
        each.iter().sum::<f64>() / each.len().max(1) as f64
    };
    let score = |mains_hz: f64| [1.0, 2.0, 3.0].map(|k| mean(k * mains_hz)).into_iter().fold(0.0, f64::max);
    let (hz, score) = stronger_mains(score, |&score| score);
    (score >= MIN_PROMINENCE).then_some(hz)
}

/// Whether a line stands out at `hz` in the channels' mean or clearly in any one, or that cannot be told.
pub fn may_have_line(spectra: &Spectra, hz: f64) -> bool {
    let each: Vec<f64> = spectra.density.iter().filter_map(|own| prominence(own, spectra.step_hz, hz)).collect();
    each.iter().sum::<f64>() >= MIN_PROMINENCE * each.len() as f64 || each.iter().any(|&own| own >= MIN_LONE_PROMINENCE)
}

/// The power of a line at `hz` over that of the spectrum beside it.
pub fn prominence(density: &[f64], step_hz: f64, hz: f64) -> Option<f64> {
    let centre = (hz / step_hz).round() as usize;
    let reach = ((4.0 / step_hz) as usize).max(4);
    let line = density.get(centre.checked_sub(1)?..=centre + 1)?.iter().copied().fold(0.0, f64::max);
    let around = density.get(centre.checked_sub(reach)?..density.len().min(centre + reach + 1))?;
    Some(line / quantile(around.iter().copied(), 0.5)).filter(|ratio| ratio.is_finite())
}

/// Where the hum lies, if that is not at its nominal frequency. With `None`, that may be 50 or 60 Hz.
pub fn shifted_mains(spectra: &Spectra, nominal_hz: Option<f64>) -> Option<f64> {
    let candidates = NOMINAL_HZ.into_iter().filter(|&hz| nominal_hz.is_none_or(|given| given == hz));
    let lines = candidates.filter_map(|hz| Some((hz, Peak::isolated(spectra, hz, MAX_CLOCK_ERROR * hz)?)));
    let (nominal_hz, line) = lines.max_by(|a, b| a.1.prominence.total_cmp(&b.1.prominence))?;
    // A machine may shake more strongly beside a hum that is where it should be.
    let is_shifted = (line.hz - nominal_hz).abs() > MAX_WANDER_HZ && !peaks_at(spectra, nominal_hz);
    is_shifted.then_some(line.hz)
}

/// For a rate that is too low for the mains itself: its nominal frequency, and where it has folded back to.
pub fn folded_mains(spectra: &Spectra, rate_hz: f64) -> Option<(f64, f64)> {
    let mut too_fast =
        NOMINAL_HZ.into_iter().filter(|&hz| hz > rate_hz / 2.0 && is_clear(folded(hz, rate_hz), rate_hz));
    too_fast.find_map(|hz| Some((hz, Peak::isolated(spectra, folded(hz, rate_hz), MAX_WANDER_HZ)?.hz)))
}

/// The lines that stand out where harmonics above half the rate would fold back to.
pub fn folded_lines(spectra: &Spectra, mains_hz: f64, rate_hz: f64) -> Vec<f64> {
    let Some(fundamental) = Peak::isolated(spectra, mains_hz, MAX_WANDER_HZ) else { return Vec::new() };
    let harmonics = (1..=MAX_FOLDED_HARMONIC).map(f64::from);
    let mut notched: Vec<f64> = harmonics.clone().map(|k| k * mains_hz).filter(|&hz| hz < rate_hz / 2.0).collect();
    let unfolded = notched.len();
    for harmonic in harmonics.skip(unfolded) {
        let hz = folded(harmonic * fundamental.hz, rate_hz);
        if is_clear(hz, rate_hz) && notched.iter().all(|other| (other - hz).abs() > MIN_CLEARANCE_HZ) {
            // The fundamental is known to about a tenth of a step.
            let reach_hz = spectra.step_hz * (0.5 + 0.1 * harmonic);
            notched.extend(Peak::isolated(spectra, hz, reach_hz).map(|line| line.hz));
        }
    }
    notched.split_off(unfolded)
}

fn is_clear(hz: f64, rate_hz: f64) -> bool {
    (MIN_CLEARANCE_HZ..rate_hz / 2.0 - MIN_CLEARANCE_HZ).contains(&hz)
}

/// The spectrum around a frequency, as the channels' mean power against their own background.
struct Neighbourhood {
    first_bin: usize,
    step_hz: f64,
    power: Vec<f64>,
}

impl Neighbourhood {
    fn of(spectra: &Spectra, hz: f64, reach_hz: f64) -> Option<Self> {
        let bin = |hz: f64| (hz / spectra.step_hz).round() as usize;
        let bins = bin(hz - reach_hz)..(bin(hz + reach_hz) + 1).min(spectra.density.first()?.len());
        let mut power = vec![0.0; bins.len()];
        for density in &spectra.density {
            let own = density.get(bins.clone())?;
            let background = quantile(own.iter().copied(), 0.5) * spectra.density.len() as f64;
            if background > 0.0 {
                power.iter_mut().zip(own).for_each(|(sum, x)| *sum += x / background);
            }
        }
        Some(Self { first_bin: bins.start, step_hz: spectra.step_hz, power })
    }

    fn hz(&self, index: usize) -> f64 {
        (self.first_bin + index) as f64 * self.step_hz
    }

    /// The index of the highest peak within `reach_hz` of `hz`.
    fn peak(&self, hz: f64, reach_hz: f64) -> Option<usize> {
        let power = &self.power;
        let is_near = |&index: &usize| (self.hz(index) - hz).abs() <= reach_hz + self.step_hz / 2.0;
        let is_peak = |&index: &usize| power[index] > power[index - 1] && power[index] >= power[index + 1];
        let peaks = (1..power.len().saturating_sub(1)).filter(is_near).filter(is_peak);
        peaks.max_by(|&a, &b| power[a].total_cmp(&power[b]))
    }
}

/// Whether a line of its own stands at `hz`, and not just the flank of another.
fn peaks_at(spectra: &Spectra, hz: f64) -> bool {
    let Some(around) = Neighbourhood::of(spectra, hz, NEIGHBOURHOOD_HZ) else { return false };
    let Some(peak) = around.peak(hz, MAX_WANDER_HZ / 2.0) else { return false };
    let flanks = [peak.saturating_sub(3), peak + 3].map(|index| around.power.get(index).copied().unwrap_or(0.0));
    around.power[peak] > MIN_ISOLATION * flanks[0].max(flanks[1]).max(MIN_PROMINENCE)
}

/// The highest peak near a frequency.
pub(super) struct Peak {
    pub bin: usize,
    pub hz: f64,
    prominence: f64,
    is_isolated: bool,
}

impl Peak {
    pub fn near(spectra: &Spectra, hz: f64, reach_hz: f64) -> Option<Self> {
        let around = Neighbourhood::of(spectra, hz, reach_hz + NEIGHBOURHOOD_HZ)?;
        let peak = around.peak(hz, reach_hz)?;
        let half_width_hz = MIN_LINE_HALF_WIDTH_HZ.max(2.5 * spectra.step_hz);
        let is_other =
            |&index: &usize| (half_width_hz..=NEIGHBOURHOOD_HZ).contains(&(around.hz(index) - around.hz(peak)).abs());
        let highest_other = (0..around.power.len()).filter(is_other).map(|index| around.power[index]).reduce(f64::max);
        // The top of a Hann window's line is close to a parabola in the logarithm.
        let offset = peak_offset([peak - 1, peak, peak + 1].map(|index| around.power[index].ln()));
        let (hz, prominence) = (around.hz(peak) + offset * spectra.step_hz, around.power[peak]);
        let is_isolated = highest_other.is_some_and(|other| prominence >= MIN_ISOLATION * other);
        hz.is_finite().then_some(Self { bin: around.first_bin + peak, hz, prominence, is_isolated })
    }

    fn isolated(spectra: &Spectra, hz: f64, reach_hz: f64) -> Option<Self> {
        Self::near(spectra, hz, reach_hz).filter(|peak| peak.is_isolated)
    }
}
