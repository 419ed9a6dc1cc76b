//! How much error storing a channel has added, so that the rank is not inflated by rounding.
//!
//! The step is measured on the values as well as read from the header: it survives conversion to a table,
//! and 12-bit data often sits in a 16-bit file.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Channel, Processing, Samples, Summary, summarise};
use crate::Progress;

const EXAMINED: usize = 2048;
/// Fewer levels make a square wave or a code, not a rounded signal.
const MIN_LEVELS: usize = 16;

/// The root mean square error, in the channel's unit. Its steps are sought in `segment`.
pub fn storage_noise(channel: &Channel, summary: &Summary, segment: Range<usize>) -> f64 {
    if let Some(processing) = &channel.processing {
        return processing.noise_power().sqrt().max(floating_noise(summary));
    }
    let values = channel.samples.to_vec(segment.start..segment.end.min(segment.start + EXAMINED));
    let stated = match &channel.samples {
        Samples::Digital(_, calibration) => calibration.gain().abs(),
        _ => 0.0,
    };
    let step = if has_neighbours(&values, stated) { stated } else { stated.max(grid_step(values)) };
    (step / 12f64.sqrt()).max(floating_noise(summary))
}

/// Text often holds six digits, and binary files single precision.
fn floating_noise(summary: &Summary) -> f64 {
    (3e-6 * summary.usual_size).max(f64::from(f32::EPSILON) / 2.0 * summary.mean.abs())
}

impl Channel {
    /// Measures what a first step of preprocessing is about to hide, on samples from the middle.
    pub(crate) fn begin_processing(&mut self) {
        if self.processing.is_some() {
            return;
        }
        let first = self.len().saturating_sub(EXAMINED) / 2;
        let excerpt = self.with_samples(self.samples.slice(first..(first + EXAMINED).min(self.len())));
        let Ok(summaries) = summarise(std::slice::from_ref(&excerpt), &Progress::default()) else { return };
        let summary = &summaries[0];
        let noise = storage_noise(&excerpt, summary, 0..excerpt.len());
        let nyquist_hz = self.rate_hz / 2.0;
        self.processing = Some(Processing {
            noise_density: noise * noise / nyquist_hz,
            band_hz: 0.0..nyquist_hz,
            edge_s: 0.0,
            // Zero may lie between two of a file's steps, half a step from each.
            was_zero: summary.is_flat() && summary.missing.is_empty() && summary.min.abs() <= 2.0 * noise,
        });
    }
}

/// Whether two of the values, which lie on a grid of `step`, are seen to be one step apart. That spares sorting them.
fn has_neighbours(values: &[f64], step: f64) -> bool {
    const LEVELS: usize = 1 << 16;
    let mut is_seen = [0u64; LEVELS / 64];
    let levels = values.iter().map(|value| (value - values[0]) / step + (LEVELS as f64 + 1.0) / 2.0);
    levels.filter(|level| (1.0..(LEVELS - 1) as f64).contains(level)).any(|level| {
        let level = level as usize;
        is_seen[level / 64] |= 1 << (level % 64);
        [level - 1, level + 1].iter().any(|other| is_seen[other / 64] >> (other % 64) & 1 == 1)
    })
}

/// The spacing of the grid that the values lie on, or 0 if there is none.
fn grid_step(mut values: Vec<f64>) -> f64 {
    values.retain(|value| !value.is_nan());
    values.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).collect();
    let step = gaps.iter().copied().fold(f64::INFINITY, f64::min);
    let on_grid = gaps.iter().filter(|&gap| (gap / step - (gap / step).round()).abs() < 0.05).count();
    if gaps.len() >= MIN_LEVELS && 10 * on_grid >= 9 * gaps.len() { step } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn twelve_bits_in_a_sixteen_bit_file_are_not_taken_for_sixteen() {
        let on_grid =
            |step: f64| Vec::from_iter(gaussian_matrix(1, 2000, 1).iter().map(|x| (300.0 * x).round() * step));
        assert!(has_neighbours(&on_grid(0.1), 0.1));
        assert!(!has_neighbours(&on_grid(1.6), 0.1));
        assert!(!has_neighbours(&on_grid(0.2), 0.1));
        assert!(!has_neighbours(&on_grid(0.1), 0.0));
    }

    #[test]
    fn a_grid_is_found_only_where_there_is_one() {
        let smooth: Vec<f64> = gaussian_matrix(1, 2000, 1).iter().map(|x| 30.0 * x).collect();
        let rounded = smooth.iter().map(|x| (x / 0.25).round() * 0.25 + 0.1).collect();
        let square = smooth.iter().map(|x| x.signum()).collect();
        assert!((grid_step(rounded) - 0.25).abs() < 1e-9);
        assert_eq!([grid_step(smooth), grid_step(square)], [0.0, 0.0]);
    }
}
