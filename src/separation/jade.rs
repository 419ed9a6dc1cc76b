//! JADE: the rotation of white data that jointly diagonalises all its fourth-order cumulant matrices.
//!
//! Cardoso and Souloumiac, IEE Proceedings F 140 (1993). The fourth moments are the covariances of the
//! products zᵢzⱼ, so one tall product gives them all.

use std::f64::consts::SQRT_2;

use nalgebra::DMatrix;

use super::joint::{self, MatrixSet};
use super::{Solution, Solver, Training};
use crate::error::ensure;
use crate::linalg::{add_covariance, in_shares};
use crate::rows::{Rows, blocks};
use crate::{Progress, Result};

/// Memory grows with the fourth power of the count, and a sweep with the fifth.
const MAX_COMPONENTS: usize = 48;

pub(super) fn solve(white: &Training, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let (data, count) = (&white.data, white.data.count());
    ensure!(
        count <= MAX_COMPONENTS,
        "JADE can separate at most {MAX_COMPONENTS} components, not {count}, since its work grows with the fifth power of \
         their number; keep fewer, or use Picard"
    );
    let pairs = joint::pairs(count);
    let shares = in_shares(&blocks(0..data.len(), 512), |ranges| {
        let mut total = DMatrix::zeros(pairs.len(), pairs.len());
        for range in ranges {
            progress.check()?;
            let (block, mut products) = (data.columns(range.clone()), Rows::<f32>::zeros(pairs.len(), range.len()));
            for (row, &(i, j)) in products.iter_mut().zip(&pairs) {
                row.iter_mut()
                    .zip(block.row(i).iter().zip(block.row(j)))
                    .for_each(|(product, (a, b))| *product = a * b);
            }
            add_covariance(products.view(), &mut total);
        }
        Ok(total)
    });
    let moments = shares.into_iter().collect::<Result<Vec<_>>>()?.into_iter().sum::<DMatrix<f64>>() / data.len() as f64;

    let cumulants = MatrixSet::from_fn(count, pairs.len(), |i, j, matrix| {
        let (k, l) = pairs[matrix];
        let gaussian = [i == j && k == l, i == k && j == l, i == l && j == k].iter().filter(|&&holds| holds).count();
        // The matrix for (k, l) stands for (l, k) too.
        (moments[(matrix, joint::place(i, j))] - gaussian as f64) * if k == l { 1.0 } else { SQRT_2 }
    });
    joint::diagonalise(cumulants, solver.max_iterations, progress)
}
