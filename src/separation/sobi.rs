//! SOBI: the rotation of white data that makes its lagged covariances as diagonal as they can be together.
//!
//! Belouchrani, Abed-Meraim, Cardoso and Moulines, IEEE Trans. Signal Processing 45 (1997).

use super::{Lags, Solution, Training, joint, lagged};
use crate::{Progress, Result};

pub(super) fn solve(white: &Training, lags: &Lags, progress: &Progress) -> Result<Solution> {
    joint::diagonalise(lagged::covariances(white, lags, progress)?, progress)
}
