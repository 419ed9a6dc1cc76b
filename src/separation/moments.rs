//! One pass over the white data, which is all that an iteration of FastICA, Infomax or Picard needs.
//!
//! Each block is unmixed, put through the nonlinearity and multiplied out while it is still in cache, so
//! the sources never exist in full.

use nalgebra::{DMatrix, DVector};

use super::nonlinearity::{self, MAX_ROW_LEN};
use super::{Contrast, Training};
use crate::linalg::{Weights, add_products, in_shares};
use crate::rows::{Rows, blocks};

/// Means over time, for sources y = W z.
pub struct Moments {
    /// ⟨g(yᵢ) zⱼ⟩.
    pub scores_by_white: DMatrix<f64>,
    /// ⟨g′(yᵢ)⟩.
    pub slopes: DVector<f64>,
    /// ⟨log cosh yᵢ⟩, for that contrast.
    pub log_cosh: DVector<f64>,
    /// ⟨g′(yᵢ) yⱼ²⟩, if it was asked for, and otherwise zero.
    pub curvature: DMatrix<f64>,
}

impl Moments {
    pub fn of(white: &Training, unmixing: &DMatrix<f64>, contrast: Contrast, with_curvature: bool) -> Self {
        let (data, count, weights) = (&white.data, unmixing.nrows(), Weights::new(unmixing));
        let zeros = || Self {
            scores_by_white: DMatrix::zeros(count, data.count()),
            slopes: DVector::zeros(count),
            log_cosh: DVector::zeros(count),
            curvature: DMatrix::zeros(count, count),
        };
        let shares = in_shares(&blocks(0..data.len(), MAX_ROW_LEN), |ranges| {
            let (mut sums, mut buffers) = (zeros(), None);
            for range in ranges {
                buffers.take_if(|rows: &mut [Rows<f32>; 3]| rows[0].len() != range.len());
                let fresh =
                    || [count, count, if with_curvature { count } else { 0 }].map(|n| Rows::zeros(n, range.len()));
                let [sources, scores, slopes] = buffers.get_or_insert_with(fresh);
                let white = data.columns(range.clone());
                weights.times_into(white, sources);
                for i in 0..count {
                    let slopes = with_curvature.then(|| slopes.padded_row_mut(i));
                    let scores = scores.padded_row_mut(i);
                    let row = nonlinearity::apply(contrast, sources.view().padded_row(i), range.len(), scores, slopes);
                    sums.slopes[i] += row.slope;
                    sums.log_cosh[i] += row.log_cosh;
                }
                add_products(scores.view(), white, &mut sums.scores_by_white);
                if with_curvature {
                    // The squares' padding is zero, so the slopes' padding of 1 does not count.
                    sources.iter_mut().for_each(|row| row.iter_mut().for_each(|y| *y *= *y));
                    add_products(slopes.view(), sources.view(), &mut sums.curvature);
                }
            }
            sums
        });
        let weight = 1.0 / data.len() as f64;
        shares.into_iter().fold(zeros(), |total, share| Self {
            scores_by_white: total.scores_by_white + share.scores_by_white * weight,
            slopes: total.slopes + share.slopes * weight,
            log_cosh: total.log_cosh + share.log_cosh * weight,
            curvature: total.curvature + share.curvature * weight,
        })
    }
}
