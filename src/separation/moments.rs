//! One pass over the white data, which is all that an iteration of FastICA, Infomax or Picard needs.
//!
//! Each block is unmixed, put through the nonlinearity and multiplied out while it is still in cache, so
//! the sources never exist in full.

use std::cell::Cell;

use nalgebra::{DMatrix, DVector};

use super::nonlinearity::{self, Extra};
use super::{Contrast, Training};
use crate::linalg::{Weights, add_products, in_shares};
use crate::rows::{Rows, TILE, View, blocks};

/// A block is long enough to pay for adding up the lanes of each product, and small enough for the second cache.
const BLOCK_VALUES: usize = 65_536;
const MIN_BLOCK_LEN: usize = 512;
const MAX_BLOCK_LEN: usize = 2048;

thread_local! {
    /// A fresh block would be zeroed in each pass.
    static SPARE: Cell<Option<Rows<f32>>> = const { Cell::new(None) };
}

/// What is wanted beside the scores and the slopes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Also {
    Nothing,
    LogCosh,
    Curvature,
}

/// Means over time, for sources y = W z.
pub struct Moments {
    /// ⟨g(yᵢ) zⱼ⟩.
    pub scores_by_white: DMatrix<f64>,
    /// ⟨g′(yᵢ)⟩.
    pub slopes: DVector<f64>,
    /// ⟨log cosh yᵢ⟩, for that contrast, if it was asked for.
    pub log_cosh: DVector<f64>,
    /// ⟨g′(yᵢ) yⱼ²⟩, if it was asked for.
    pub curvature: DMatrix<f64>,
}

impl Moments {
    pub fn of(white: &Training, unmixing: &DMatrix<f64>, contrast: Contrast, also: Also) -> Self {
        let data = &white.data;
        let count = unmixing.nrows();
        let weights = Weights::new(unmixing);
        let block_len = (BLOCK_VALUES / data.count()).clamp(MIN_BLOCK_LEN, MAX_BLOCK_LEN).next_multiple_of(TILE);
        let shares = in_shares(&blocks(0..data.len(), block_len), |ranges| {
            let mut sums = Self::zeros(count, data.count(), also);
            for range in ranges {
                let white = data.columns(range.clone());
                let is_whole = range.len() == block_len;
                let spare = if is_whole { SPARE.take() } else { None };
                let spare = spare.filter(|block| block.count() == count && block.len() == block_len);
                let mut block = spare.unwrap_or_else(|| Rows::zeros(count, range.len()));
                weights.times_into(white, &mut block);
                sums.add_block(white, &mut block, contrast, also);
                if is_whole {
                    SPARE.set(Some(block));
                }
            }
            sums
        });
        let mut means = Self::zeros(count, data.count(), also);
        let weight = 1.0 / data.len() as f64;
        for share in &shares {
            for (mean, sum) in
                [(&mut means.scores_by_white, &share.scores_by_white), (&mut means.curvature, &share.curvature)]
            {
                mean.as_mut_slice().iter_mut().zip(sum.as_slice()).for_each(|(mean, sum)| *mean += weight * sum);
            }
            means.slopes.axpy(weight, &share.slopes, 1.0);
            means.log_cosh.axpy(weight, &share.log_cosh, 1.0);
        }
        means
    }

    fn zeros(count: usize, white_count: usize, also: Also) -> Self {
        let curved = if also == Also::Curvature { count } else { 0 };
        Self {
            scores_by_white: DMatrix::zeros(count, white_count),
            slopes: DVector::zeros(count),
            log_cosh: DVector::zeros(count),
            curvature: DMatrix::zeros(curved, curved),
        }
    }

    /// `block` comes with the sources, and is left with their scores.
    fn add_block(&mut self, white: View<f32>, block: &mut Rows<f32>, contrast: Contrast, also: Also) {
        let mut for_curvature =
            (also == Also::Curvature).then(|| (Rows::zeros(block.count(), white.len), block.view().map(|y| y * y)));
        for i in 0..block.count() {
            let extra = match &mut for_curvature {
                Some((slopes, _)) => Extra::Slopes(slopes.padded_row_mut(i)),
                None if also == Also::LogCosh => Extra::LogCosh,
                None => Extra::Nothing,
            };
            let row = nonlinearity::apply(contrast, block.padded_row_mut(i), white.len, extra);
            self.slopes[i] += row.slope;
            self.log_cosh[i] += row.log_cosh;
        }
        add_products(block.view(), white, &mut self.scores_by_white);
        if let Some((slopes, squares)) = for_curvature {
            // The squares' padding is zero, so the slopes' padding of 1 does not count.
            add_products(slopes.view(), squares.view(), &mut self.curvature);
        }
    }
}
