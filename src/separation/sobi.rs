//! SOBI: the rotation of white data that makes its lagged covariances as diagonal as they can be together.
//!
//! Belouchrani, Abed-Meraim, Cardoso and Moulines, IEEE Trans. Signal Processing 45 (1997). TDSEP is the
//! same method. With one lag it is AMUSE, and the Jacobi rotations find that one matrix's eigenvectors.

use nalgebra::DMatrix;

use super::{Lags, Solution, Solver, Training, joint, lagged};
use crate::{Progress, Result};

pub(super) fn solve(white: &Training, solver: &Solver, progress: &Progress) -> Result<Solution> {
    joint::diagonalise(lagged::covariances(white, &solver.lags, progress)?, solver.max_iterations, progress)
}

/// For other methods to build on: the rows of the result mix the separated sources from `white`.
pub fn rotation(white: &Training, lags: &Lags, progress: &Progress) -> Result<DMatrix<f64>> {
    const MAX_SWEEPS: usize = 50;
    Ok(joint::diagonalise(lagged::covariances(white, lags, progress)?, MAX_SWEEPS, progress)?.matrix)
}
