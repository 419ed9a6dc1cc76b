//! How much of the heartbeat a removed signal holds, read between that signal's own spectral lines.
//!
//! An average around the beats sees a leak only if it exceeds what chance leaves of the cooler, and not at all in a
//! paced heart. Between the cooler's lines there is hardly anything to leave.

use nalgebra::DMatrix;

use crate::detect::beats::{BeatGroup, BeatTemplates, qrs_complexes};
use crate::detect::{Signal, Signals};
use crate::dsp::whole_spectra::Spectra;
use crate::linalg::add_covariance;
use crate::rows::Rows;

/// Weaker signals may be what is left of the cooler.
const HEART_SIGNALS: usize = 2;
const MIN_BEATS: usize = 10;
const NEIGHBOURS: usize = 7;
const POWER_FLOOR: f64 = 1e-3;
/// A copy counts as far as its squared size exceeds this many of its variances.
const CHANCE: f64 = 25.0;

/// In parts of the kept beats' amplitude. Both hold principal signals in one unit. `None` without enough clear beats.
pub fn copied_share(removed: Signals, kept: Signals, groups: &[BeatGroup]) -> Option<f64> {
    groups.first().filter(|group| group.marks.len() >= MIN_BEATS)?;
    let templates = BeatTemplates::new(groups, kept.segments, kept.rate_hz);
    let beats_of = |row: &[f32]| Vec::from_iter(row.iter().zip(templates.rest(row)).map(|(x, rest)| x - rest as f32));
    let has_qrs = |row: &&[f32]| qrs_complexes(&Signal::new(row, kept.segments, kept.rate_hz)).is_some();
    let beats: Vec<Vec<f32>> = kept.data.iter().take(HEART_SIGNALS).filter(has_qrs).map(beats_of).collect();
    if beats.is_empty() {
        return None;
    }
    let rows: Vec<&[f32]> = beats.iter().map(Vec::as_slice).chain(removed.data.iter()).collect();
    let spectra = Spectra::new(&rows, &[], kept.segments, kept.rate_hz, |_| {});
    let count = beats.len();
    let products = |gains: &[f64], target: usize| {
        let row = |k: usize| spectra.signals.row(if k < count { k } else { target });
        let weighted = Rows::from_fn(count + 1, gains.len(), |k, entry| row(k)[entry] * gains[entry]);
        let mut products = DMatrix::zeros(count + 1, count + 1);
        add_covariance(weighted.view(), &mut products);
        products
    };
    let heart = products(&vec![1.0; spectra.signals.len()], 0).resize(count, count, 0.0);

    let copied_power = |target: usize| {
        let power = spectra.smoothed_power(spectra.signals.row(target), NEIGHBOURS);
        let floor = POWER_FLOOR * power.iter().sum::<f64>() / power.len() as f64;
        let gains: Vec<f64> = power.iter().map(|power| (power + floor).sqrt().recip()).collect();
        let products = (floor > 0.0).then(|| products(&gains, target))?;
        let variances = products.view((0, 0), (count, count)).try_inverse()?;
        let weights = &variances * products.view((0, count), (count, 1));
        Some(((weights.transpose() * &heart * &weights)[0] - CHANCE * (&heart * variances).trace()).max(0.0))
    };
    Some(((count..rows.len()).filter_map(copied_power).sum::<f64>() / heart.trace()).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::sine;

    #[test]
    fn a_twentieth_of_a_paced_heart_is_found_under_a_cooler_ten_times_its_size() {
        let all = 0..10_000;
        let beat = |t: usize| (-((t % 215) as f32 - 100.0).powi(2) / 8.0).exp() + 1e-3 * (t as f32).sin();
        let cooler = |t: usize| [1.4, 9.8, 11.2, 22.4].map(|hz| sine(hz, t as f64 / 250.0)).iter().sum::<f64>() as f32;
        let groups = [BeatGroup { marks: (100..9_900).step_by(215).collect() }];
        let kept = Rows::from_fn(1, all.end, |_, t| beat(t));
        let signals = Signals { data: &kept, segments: std::slice::from_ref(&all), rate_hz: 250.0 };
        for leak in [0.0, 0.05] {
            let removed = Rows::from_fn(1, all.end, |_, t| cooler(t) + leak * beat(t));
            let found = copied_share(signals.with(&removed), signals, &groups).unwrap();
            assert!((found - f64::from(leak)).abs() < 0.01, "{found} for {leak}");
        }
    }
}
