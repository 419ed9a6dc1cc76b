//! Symmetrised lagged covariances, ½⟨zᵢ(t)zⱼ(t+τ) + zⱼ(t)zᵢ(t+τ)⟩, never across a break.
//!
//! They are the inverse transform of the real part of the cross-spectrum, which gives all lags for the
//! price of about two. One matrix product per lag was rejected as fifty times the work at 100 lags.
//!
//! Each stretch is cut into blocks, and each block is extended by the longest lag. A pair of samples that
//! lies wholly within an extension is also in the next block, so the extensions' own sums are subtracted.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;
use realfft::RealFftPlanner;
use rustfft::num_complex::Complex;

use super::joint::MatrixSet;
use super::{Lags, Training};
use crate::linalg::vectorised;
use crate::rows::{Rows, blocks};
use crate::{Progress, Result};

pub fn covariances(signals: &Training, lags: &Lags, progress: &Progress) -> Result<MatrixSet> {
    let reach = lags.longest();
    let step = (6 * reach).max(512).next_power_of_two() - 2 * reach;
    let (mut extended, mut extensions) = (Vec::new(), Vec::new());
    for segment in &signals.segments {
        for block in blocks(segment.clone(), step) {
            let end = (block.end + reach).min(segment.end);
            extended.push(block.start..end);
            extensions.extend((end > block.end).then_some(block.end..end));
        }
    }
    let with = lagged_sums(&signals.data, &extended, lags, progress)?;
    let twice = lagged_sums(&signals.data, &extensions, lags, progress)?;

    let pairs = |&lag: &usize| signals.segments.iter().map(|s| s.len().saturating_sub(lag)).sum::<usize>().max(1);
    let pairs: Vec<usize> = lags.values().iter().map(pairs).collect();
    Ok(MatrixSet::from_fn(signals.data.count(), pairs.len(), |i, j, k| {
        (with[i][j][k] - twice[i][j][k]) / pairs[k] as f64
    }))
}

/// The one at a single lag.
pub fn lagged_covariance(signals: &Training, lag: usize, progress: &Progress) -> Result<DMatrix<f64>> {
    let (set, count) = (covariances(signals, &Lags::single(lag), progress)?, signals.data.count());
    Ok(DMatrix::from_fn(count, count, |i, j| set.entry(i, j)[0].into()))
}

/// For each `i` and `j ≤ i`, the symmetrised sums of lagged products within each piece, added up.
fn lagged_sums(
    data: &Rows<f32>,
    pieces: &[Range<usize>],
    lags: &Lags,
    progress: &Progress,
) -> Result<Vec<Vec<Vec<f64>>>> {
    // Zeros as long as the longest lag keep the circular correlation from wrapping round.
    let size = (pieces.iter().map(Range::len).max().unwrap_or(1) + lags.longest()).next_power_of_two();
    let mut planner = RealFftPlanner::<f32>::new();
    let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
    let bins = size / 2 + 1;

    let transform = |row: usize| {
        let mut spectra = Vec::with_capacity(pieces.len() * 2 * bins);
        let mut spectrum = forward.make_output_vec();
        let (mut padded, mut scratch) = (forward.make_input_vec(), forward.make_scratch_vec());
        for piece in pieces {
            padded[..piece.len()].copy_from_slice(&data.row(row)[piece.clone()]);
            padded[piece.len()..].fill(0.0);
            forward.process_with_scratch(&mut padded, &mut spectrum, &mut scratch).expect("the sizes are the plan's");
            spectra.extend(spectrum.iter().flat_map(|z| [z.re, z.im]));
        }
        spectra
    };
    let spectra: Vec<Vec<f32>> = (0..data.count()).into_par_iter().map(transform).collect();

    let row_of_pairs = |i: usize| {
        progress.check()?;
        let (mut correlation, mut scratch) = (inverse.make_output_vec(), inverse.make_scratch_vec());
        let pair = |j: usize| {
            let products = summed_products(&spectra[i], &spectra[j], 2 * bins);
            let mut cross: Vec<_> = products.chunks_exact(2).map(|p| Complex::new(p[0] + p[1], 0.0)).collect();
            inverse.process_with_scratch(&mut cross, &mut correlation, &mut scratch).expect("the spectrum is real");
            lags.values().iter().map(|&lag| f64::from(correlation[lag]) / size as f64).collect()
        };
        Ok((0..=i).map(pair).collect())
    };
    (0..data.count()).into_par_iter().map(row_of_pairs).collect()
}

fn summed_products(a: &[f32], b: &[f32], width: usize) -> Vec<f32> {
    let mut sums = vec![0.0; width];
    vectorised(
        #[inline(always)]
        || {
            for (a, b) in a.chunks_exact(width).zip(b.chunks_exact(width)) {
                for ((sum, x), y) in sums.iter_mut().zip(a).zip(b) {
                    *sum += x * y;
                }
            }
        },
    );
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn they_equal_the_definition_and_never_cross_a_break() {
        let x = gaussian_matrix(3, 2600, 5);
        let data = Rows::from_fn(3, 2600, |r, t| (x[(r, t)] + x[(0, t / 9)]) as f32);
        let signals = Training { data, segments: vec![0..1500, 1500..1530, 1530..2600] };
        let lags: Lags = "1,2,7,40,90".parse().unwrap();
        let found = covariances(&signals, &lags, &Progress::default()).unwrap();
        for (k, &lag) in lags.values().iter().enumerate() {
            let times: Vec<usize> = signals.segments.iter().flat_map(|s| s.start..s.end - lag).collect();
            for (i, j) in [(0, 0), (1, 0), (2, 1)] {
                let (a, b) = (signals.data.row(i), signals.data.row(j));
                let sum: f64 = times.iter().map(|&t| f64::from(a[t] * b[t + lag] + b[t] * a[t + lag]) / 2.0).sum();
                assert!((f64::from(found.entry(i, j)[k]) - sum / times.len() as f64).abs() < 1e-5, "lag {lag}");
            }
        }
    }
}
