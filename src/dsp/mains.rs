//! Telling 50 Hz mains from 60 Hz.

use super::Spectra;

/// A line must stand this far above the spectrum beside it, as a ratio of power averaged over the channels.
const MIN_PROMINENCE: f64 = 2.0;

/// The frequency whose fundamental or low harmonics stand out more, if either does.
pub fn detect_mains(spectra: &Spectra) -> Option<f64> {
    let score =
        |mains_hz: f64| [1.0, 2.0, 3.0].map(|k| prominence(spectra, k * mains_hz)).into_iter().fold(0.0, f64::max);
    let (fifty, sixty) = (score(50.0), score(60.0));
    (fifty.max(sixty) >= MIN_PROMINENCE).then_some(if fifty >= sixty { 50.0 } else { 60.0 })
}

fn prominence(spectra: &Spectra, hz: f64) -> f64 {
    let (centre, reach) = ((hz / spectra.step_hz).round() as usize, ((4.0 / spectra.step_hz) as usize).max(4));
    let of_channel = |density: &Vec<f64>| {
        let line = density.get(centre.checked_sub(1)?..=centre + 1)?.iter().copied().fold(0.0, f64::max);
        let mut around = density.get(centre.checked_sub(reach)?..density.len().min(centre + reach + 1))?.to_vec();
        around.sort_by(f64::total_cmp);
        Some(line / around[around.len() / 2]).filter(|ratio| ratio.is_finite())
    };
    let ratios: Vec<f64> = spectra.density.iter().filter_map(of_channel).collect();
    ratios.iter().sum::<f64>() / ratios.len().max(1) as f64
}
