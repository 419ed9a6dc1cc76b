//! Small tools on time series that all the methods use: running means, peaks, masks and covariances.

use std::ops::Range;

use nalgebra::DMatrix;

pub use super::band::Band;
use super::smoothing::moving_mean_of_singles;
use crate::linalg::{Weights, add_covariance, vectorised};
use crate::rows::{Rows, TILE, blocks, total};

/// Some samples of every row of a block, through a `band` far below half the rate. Where the rate is high, only
/// every so many are kept, since the others would add nothing to a statistic of that band.
pub fn excerpt(rows: &Rows<f32>, range: Range<usize>, band: &Band, rate_hz: f64) -> Rows<f32> {
    const ENOUGH_HZ: f64 = 250.0;
    let step = ((rate_hz / ENOUGH_HZ) as usize).max(1);
    let sources: Vec<&[f32]> = rows.iter().map(|row| &row[range.clone()]).collect();
    band.thinned(&sources, &whole(range.len()), step)
}

#[inline]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    if a.len() < 4 * TILE {
        return dot_in_lanes::<8>(a, b);
    }
    vectorised(
        #[inline(always)]
        || dot_in_lanes::<TILE>(a, b),
    )
}

/// Separate sums let the compiler use vector instructions.
#[inline(always)]
fn dot_in_lanes<const WIDTH: usize>(a: &[f32], b: &[f32]) -> f32 {
    let (a_chunks, a_rest) = a.as_chunks::<WIDTH>();
    let (b_chunks, b_rest) = b.as_chunks::<WIDTH>();
    let mut sums = [0.0; WIDTH];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..WIDTH {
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
    vectorised(
        #[inline(always)]
        move || {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += weight * value;
            }
        },
    );
}

/// Whether any of the values passes the test. It looks at them all, which vector instructions make quick.
#[inline(always)]
pub fn any_of<T>(values: impl Iterator<Item = T>, test: impl Fn(T) -> bool) -> bool {
    vectorised(
        #[inline(always)]
        move || {
            let mut found = false;
            for value in values {
                found |= test(value);
            }
            found
        },
    )
}

/// Takes out the straight line between its ends.
pub fn level_ends(wave: &mut [f32]) {
    let start = wave[0];
    let slope = (wave[wave.len() - 1] - start) / (wave.len() - 1).max(1) as f32;
    wave.iter_mut().enumerate().for_each(|(t, value)| *value -= start + slope * t as f32);
}

pub fn peak_size(values: &[f32]) -> f32 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// The weighted sum of the rows.
pub fn mix(weights: &[f32], rows: &Rows<f32>) -> Vec<f32> {
    mix_within(weights, rows, 0..rows.len())
}

pub fn mix_within(weights: &[f32], rows: &Rows<f32>, range: Range<usize>) -> Vec<f32> {
    let mut sums = vec![0.0; range.len()];
    for (&weight, row) in weights.iter().zip(rows.iter()).filter(|(weight, _)| **weight != 0.0) {
        add_scaled(&mut sums, weight, &row[range.clone()]);
    }
    sums
}

/// Zero for no values.
pub fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

pub fn times(matrix: &DMatrix<f64>, rows: &Rows<f32>) -> Rows<f32> {
    Weights::new(matrix).times(rows.view())
}

/// A running mean over `width` samples, taken twice, so that its weights form a triangle.
pub fn smooth(values: &[f32], width: f64) -> Vec<f32> {
    let half = width as usize / 2;
    moving_mean_of_singles(&moving_mean_of_singles(values, half), half)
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
    let mut candidates: Vec<usize> = Vec::new();
    for block in blocks(1..values.len().max(2) - 1, TILE) {
        if any_of(values[block.clone()].iter(), |&value| value > height) {
            candidates.extend(block.filter(is_peak));
        }
    }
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

/// The segments in which `mask` is true.
pub fn spans_of(mask: &[bool]) -> Vec<Range<usize>> {
    let next = |wanted: bool, from: usize| {
        let skipped = mask[from..].as_chunks::<16>().0.iter().take_while(|chunk| **chunk == [!wanted; 16]).count();
        (from + 16 * skipped..mask.len()).find(|&t| mask[t] == wanted).unwrap_or(mask.len())
    };
    let mut segments = Vec::new();
    let mut start = next(true, 0);
    while start < mask.len() {
        let end = next(false, start);
        segments.push(start..end);
        start = next(true, end);
    }
    segments
}

/// The `spans`, which are in order, with those joined that lie at most `max_gap` apart.
pub fn bridged(mut spans: Vec<Range<usize>>, max_gap: usize) -> Vec<Range<usize>> {
    spans.dedup_by(|next, last| {
        let is_near = next.start <= last.end + max_gap;
        if is_near {
            last.end = last.end.max(next.end);
        }
        is_near
    });
    spans
}

/// The mean of `x·xᵀ` over the samples in `spans`.
pub fn covariance(rows: &Rows<f32>, spans: &[Range<usize>]) -> DMatrix<f64> {
    /// So many products are worth another thread.
    const MIN_SHARED_PRODUCTS: usize = 50_000_000;
    let len = total(spans);
    if rows.count().pow(2) * len < MIN_SHARED_PRODUCTS {
        return summed_products(rows, spans) / len.max(1) as f64;
    }
    let halves =
        spans.iter().map(|span| (span.start..span.start.midpoint(span.end), span.start.midpoint(span.end)..span.end));
    let (early, late): (Vec<_>, Vec<_>) = halves.unzip();
    let (early, late) = rayon::join(|| summed_products(rows, &early), || summed_products(rows, &late));
    (early + late) / len as f64
}

fn summed_products(rows: &Rows<f32>, spans: &[Range<usize>]) -> DMatrix<f64> {
    let mut sums = DMatrix::zeros(rows.count(), rows.count());
    let mut picked = Rows::<f32>::zeros(rows.count(), total(spans).div_ceil(TILE).clamp(1, 32) * TILE);
    let mut filled = 0;
    for mut span in spans.iter().cloned() {
        while !span.is_empty() {
            let len = span.len().min(picked.len() - filled);
            for (to, from) in picked.iter_mut().zip(rows.iter()) {
                to[filled..][..len].copy_from_slice(&from[span.start..][..len]);
            }
            span.start += len;
            filled = (filled + len) % picked.len();
            if filled == 0 {
                add_covariance(picked.view(), &mut sums);
            }
        }
    }
    picked.iter_mut().for_each(|row| row[filled..].fill(0.0));
    add_covariance(picked.columns(0..filled.next_multiple_of(TILE)), &mut sums);
    sums
}

/// One span that holds all the samples.
pub fn whole(len: usize) -> [Range<usize>; 1] {
    [Range { start: 0, end: len }]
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
        let segments = [0..2, 4..5, 7..9];
        assert_eq!(spans_of(&mask_of(segments.clone(), 9)), segments);
    }

    #[test]
    fn smoothing_keeps_a_constant_up_to_the_ends() {
        assert_eq!(smooth(&[2.0; 9], 5.0), [2.0; 9]);
    }
}
