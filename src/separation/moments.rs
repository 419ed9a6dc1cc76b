//! One pass over the white data, which is all that an iteration of FastICA, Infomax or Picard needs.
//!
//! Each block is unmixed, put through the nonlinearity and multiplied out while it is still in cache, so
//! the sources never exist in full.

use std::cell::Cell;

use nalgebra::{DMatrix, DVector};

use super::{Contrast, Training, nonlinearity};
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

/// Means over time, for sources y = W z.
pub struct Moments {
    /// ⟨g(yᵢ) zⱼ⟩.
    pub scores_by_white: DMatrix<f64>,
    /// ⟨g′(yᵢ)⟩.
    pub slopes: DVector<f64>,
    /// ⟨g′(yᵢ) yⱼ²⟩, if it was asked for.
    pub curvature: DMatrix<f64>,
}

impl Moments {
    pub fn of(white: &Training, unmixing: &DMatrix<f64>, contrast: Contrast, with_curvature: bool) -> Self {
        let data = &white.data;
        let count = unmixing.nrows();
        let weights = Weights::new(unmixing);
        // The curvature takes two more blocks, in fresh memory.
        let longest = if with_curvature { MIN_BLOCK_LEN } else { MAX_BLOCK_LEN };
        let block_len = (BLOCK_VALUES / data.count()).clamp(MIN_BLOCK_LEN, longest).next_multiple_of(TILE);
        let shares = in_shares(&blocks(0..data.len(), block_len), |ranges| {
            let mut sums = Self::zeros(count, data.count(), with_curvature);
            for range in ranges {
                let white = data.columns(range.clone());
                let is_whole = range.len() == block_len;
                let spare = if is_whole { SPARE.take() } else { None };
                let spare = spare.filter(|block| block.count() == count && block.len() == block_len);
                let mut block = spare.unwrap_or_else(|| Rows::zeros(count, range.len()));
                weights.times_into(white, &mut block);
                sums.add_block(white, &mut block, contrast);
                if is_whole {
                    SPARE.set(Some(block));
                }
            }
            sums
        });
        Self::mean(shares, data.len())
    }

    /// Of sums over `len` samples in all.
    pub fn mean(sums: Vec<Self>, len: usize) -> Self {
        let add = |total: Self, share: Self| Self {
            scores_by_white: total.scores_by_white + share.scores_by_white,
            slopes: total.slopes + share.slopes,
            curvature: total.curvature + share.curvature,
        };
        let Self { scores_by_white, slopes, curvature } = sums.into_iter().reduce(add).expect("there are samples");
        let weight = 1.0 / len as f64;
        Self { scores_by_white: scores_by_white * weight, slopes: slopes * weight, curvature: curvature * weight }
    }

    pub fn zeros(count: usize, white_count: usize, with_curvature: bool) -> Self {
        let curved = if with_curvature { count } else { 0 };
        Self {
            scores_by_white: DMatrix::zeros(count, white_count),
            slopes: DVector::zeros(count),
            curvature: DMatrix::zeros(curved, curved),
        }
    }

    /// `block` comes with the sources, and is left with their scores.
    fn add_block(&mut self, white: View<f32>, block: &mut Rows<f32>, contrast: Contrast) {
        let mut for_curvature =
            (!self.curvature.is_empty()).then(|| (Rows::zeros(block.count(), white.len), block.view().map(|y| y * y)));
        for i in 0..block.count() {
            let slopes = for_curvature.as_mut().map_or(&mut [][..], |(slopes, _)| slopes.padded_row_mut(i));
            self.slopes[i] += nonlinearity::apply(contrast, block.padded_row_mut(i), white.len, slopes);
        }
        add_products(block.view(), white, &mut self.scores_by_white);
        if let Some((slopes, squares)) = for_curvature {
            // The squares' padding is zero, so the slopes' padding of 1 does not count.
            add_products(slopes.view(), squares.view(), &mut self.curvature);
        }
    }
}
