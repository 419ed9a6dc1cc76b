//! Small tools on time series that all the methods use: bands, running means, peaks, masks and covariances.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use crate::dsp::{Cascade, LANES, filter_rows, moving_mean};
use crate::linalg::{Weights, add_covariance};
use crate::rows::{Rows, TILE, blocks};

/// The median of a Gaussian's absolute value, in standard deviations.
const MEDIAN_DEVIATION: f32 = 0.6745;
/// A quantile is taken from about this many values at most.
const MAX_QUANTILE_VALUES: usize = 4096;
/// An edge above this share of the rate is as good as none.
const MAX_EDGE_CYCLES: f64 = 0.48;

/// A zero-phase filter.
pub struct Band(Cascade);

impl Band {
    /// With steep edges. Either may be absent, as 0 or infinity.
    pub fn new(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let is_edge = |hz: f64| hz > 0.0 && hz < MAX_EDGE_CYCLES * rate_hz;
        let mut cascade = Cascade::default();
        if is_edge(band_hz.start) {
            cascade = cascade.then(Cascade::high_pass(band_hz.start, rate_hz));
        }
        if is_edge(band_hz.end) {
            cascade = cascade.then(Cascade::low_pass(band_hz.end, rate_hz));
        }
        // Mains is gone by now, so no tone needs carrying past the ends.
        cascade.stop_bands.clear();
        Self(cascade)
    }

    /// With gentle edges, which hardly ring. Either may be absent.
    pub fn gentle(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let edge = |hz: f64| Some(hz).filter(|&hz| hz > 0.0 && hz < MAX_EDGE_CYCLES * rate_hz);
        Self(Cascade::gentle(edge(band_hz.start), edge(band_hz.end), rate_hz))
    }

    /// Filters each of the `runs` on its own, and gives zero outside them.
    pub fn of(&self, rows: &Rows<f32>, runs: &[Range<usize>]) -> Rows<f32> {
        let mut filtered = Rows::zeros(rows.count(), rows.len());
        let mut targets: Vec<&mut [f32]> = filtered.iter_mut().collect();
        targets.par_chunks_mut(LANES).enumerate().for_each(|(chunk, targets)| {
            for run in runs {
                let mut pieces: Vec<&mut [f32]> = targets.iter_mut().map(|row| &mut row[run.clone()]).collect();
                for (lane, piece) in pieces.iter_mut().enumerate() {
                    piece.copy_from_slice(&rows.row(chunk * LANES + lane)[run.clone()]);
                }
                filter_rows(&self.0, &mut pieces);
            }
        });
        filtered
    }

    pub fn of_one(&self, values: &[f32], runs: &[Range<usize>]) -> Vec<f32> {
        let mut filtered = vec![0.0; values.len()];
        for run in runs {
            filtered[run.clone()].copy_from_slice(&values[run.clone()]);
            filter_rows(&self.0, &mut [&mut filtered[run.clone()]]);
        }
        filtered
    }
}

/// Zero for no values.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    quantile_in_place(&mut values.into_iter().collect::<Vec<_>>(), share)
}

pub fn quantile_in_place(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f32) as usize, f32::total_cmp).1
}

pub fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(values, 0.5)
}

/// The standard deviation of the background, which rare events do not change. The values are centred on zero.
pub fn spread(values: &[f32]) -> f32 {
    spread_where(values, |_| true)
}

pub fn spread_where(values: &[f32], counts: impl Fn(usize) -> bool) -> f32 {
    let times = (0..values.len()).step_by((values.len() / MAX_QUANTILE_VALUES) | 1);
    median(times.filter(|&t| counts(t)).map(|t| values[t].abs())) / MEDIAN_DEVIATION
}

pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    // Separate sums let the compiler use vector instructions.
    let (a_chunks, a_rest) = a.as_chunks::<8>();
    let (b_chunks, b_rest) = b.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Of values that are centred on zero. Zero if either is silent.
pub fn correlation(a: &[f32], b: &[f32]) -> f32 {
    let norm = dot(a, a).sqrt() * dot(b, b).sqrt();
    if norm > 0.0 { dot(a, b) / norm } else { 0.0 }
}

pub fn add_scaled(sums: &mut [f32], weight: f32, values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
}

pub fn peak_size(values: &[f32]) -> f32 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The weighted sum of the rows.
pub fn mix(weights: &[f32], rows: &Rows<f32>) -> Vec<f32> {
    let mut sums = vec![0.0; rows.len()];
    for (&weight, row) in weights.iter().zip(rows.iter()).filter(|(weight, _)| **weight != 0.0) {
        add_scaled(&mut sums, weight, row);
    }
    sums
}

pub fn times(matrix: &DMatrix<f64>, rows: &Rows<f32>) -> Rows<f32> {
    Weights::new(matrix).times(rows.view())
}

/// A running mean over `width` samples, taken twice, so that its weights form a triangle.
pub fn smooth(values: &[f32], width: f64) -> Vec<f32> {
    let half = width as usize / 2;
    moving_mean(&moving_mean(values, half), half)
}

pub fn smooth_power(values: &[f32], width: f64) -> Vec<f32> {
    smooth(&values.iter().map(|value| value * value).collect::<Vec<_>>(), width)
}

/// From `before` samples before `centre` to `after` samples after it, within `0..len`.
pub fn around(centre: usize, before: usize, after: usize, len: usize) -> Range<usize> {
    centre.saturating_sub(before).min(len)..(centre + after + 1).min(len)
}

pub fn overlap(a: &Range<usize>, b: &Range<usize>) -> Range<usize> {
    let start = a.start.max(b.start);
    start..a.end.min(b.end).max(start)
}

/// The local maxima above `height`, in order. Of two that are nearer than `distance`, the higher stays.
pub fn peaks(values: &[f32], height: f32, distance: usize) -> Vec<usize> {
    let is_peak = |&t: &usize| values[t] > height && values[t] > values[t - 1] && values[t] >= values[t + 1];
    let mut candidates: Vec<usize> = (1..values.len().saturating_sub(1)).filter(is_peak).collect();
    candidates.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let mut is_taken = vec![false; values.len()];
    candidates.retain(|&t| {
        let is_free = !is_taken[t];
        if is_free {
            is_taken[around(t, distance, distance, values.len())].fill(true);
        }
        is_free
    });
    candidates.sort_unstable();
    candidates
}

pub fn mask_of(ranges: impl IntoIterator<Item = Range<usize>>, len: usize) -> Vec<bool> {
    let mut mask = vec![false; len];
    ranges.into_iter().for_each(|range| mask[range.start.min(len)..range.end.min(len)].fill(true));
    mask
}

/// The stretches in which `mask` is true.
pub fn runs_of(mask: &[bool]) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut start = 0;
    for chunk in mask.chunk_by(|a, b| a == b) {
        if chunk[0] {
            runs.push(start..start + chunk.len());
        }
        start += chunk.len();
    }
    runs
}

/// The mean of `x·xᵀ` over the samples at which `counts` holds.
pub fn covariance(rows: &Rows<f32>, counts: impl Fn(usize) -> bool) -> DMatrix<f64> {
    let times: Vec<usize> = (0..rows.len()).filter(|&t| counts(t)).collect();
    let mut total = DMatrix::zeros(rows.count(), rows.count());
    for block in blocks(0..times.len(), 32 * TILE) {
        let times = &times[block];
        let mut picked = Rows::<f32>::zeros(rows.count(), times.len());
        for (to, from) in picked.iter_mut().zip(rows.iter()) {
            to.iter_mut().zip(times).for_each(|(to, &t)| *to = from[t]);
        }
        add_covariance(picked.view(), &mut total);
    }
    total / times.len().max(1) as f64
}

/// The median channel's power without the part that all share, which depends on the reference.
pub fn typical_power(covariance: &DMatrix<f64>) -> f64 {
    let count = covariance.nrows();
    if count < 3 {
        return covariance.diagonal().min();
    }
    let common = covariance.mean();
    let own = (0..count).map(|row| covariance[(row, row)] - 2.0 * covariance.row(row).mean() + common);
    crate::stats::quantile(own, 0.5).max(0.0)
}

/// With a share of the typical power added to each channel, so that its inverse does not hang on small errors.
pub fn loaded(mut covariance: DMatrix<f64>, share: f64) -> DMatrix<f64> {
    // The products are rounded in f32, which the largest channel's share covers.
    let load = share * typical_power(&covariance) + 1e-6 * covariance.diagonal().max() + 1e-9;
    (0..covariance.nrows()).for_each(|row| covariance[(row, row)] += load);
    covariance
}

/// The rows whose size is at least `share` of the largest, from the largest down.
pub fn strongest(sizes: &[f32], share: f32) -> Vec<usize> {
    let limit = share * peak_size(sizes);
    let mut rows: Vec<usize> = (0..sizes.len()).filter(|&row| sizes[row].abs() >= limit).collect();
    rows.sort_by(|&a, &b| sizes[b].abs().total_cmp(&sizes[a].abs()));
    rows
}

/// Rises smoothly from 0 to 1 as `position` does.
pub fn ramp(position: f32) -> f32 {
    let position = position.clamp(0.0, 1.0);
    position * position * (3.0 - 2.0 * position)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_two_near_peaks_the_higher_stays() {
        let values = [0.0, 3.0, 0.0, 4.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.5, 0.0];
        assert_eq!(peaks(&values, 1.0, 2), [3, 7]);
    }

    #[test]
    fn a_mask_and_its_runs_are_inverses() {
        let runs = [0..2, 4..5, 7..9];
        assert_eq!(runs_of(&mask_of(runs.clone(), 9)), runs);
    }

    #[test]
    fn smoothing_keeps_a_constant_up_to_the_ends() {
        assert_eq!(smooth(&[2.0; 9], 5.0), [2.0; 9]);
    }
}
