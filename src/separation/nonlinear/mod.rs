//! Nonlinear separation: MISEP, NLFA, the two in turn, and the correction of single sensors.
//!
//! All start from a linear solution and stay as near to it as the data allow, because independence alone does not
//! settle a nonlinear map. They learn from single samples as recorded: a filter does not commute with them.

mod curve;
mod density;
mod descent;
mod inverse;
mod lanes;
mod misep;
mod network;
mod networks;
mod nlfa;
mod post;
mod prior;
mod starts;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

pub use curve::Curve;
pub use networks::Networks;
pub use post::learn_curves;
pub use starts::linear_starts;
pub(super) use starts::trusted_solutions;

use crate::linalg::Weights;
use crate::rows::Rows;

/// What each stage of a training is called, and its cost after each epoch.
pub type History = Vec<(&'static str, Vec<f64>)>;

/// Samples are summed in tasks of this many packs, however many threads there are.
const PACKS_PER_TASK: usize = 64;
/// More samples than this cost time and change little.
const MAX_POINTS: usize = 4096;

fn times(matrix: &DMatrix<f64>, rows: &Rows<f64>) -> Rows<f64> {
    Weights::new(matrix).times(rows.view())
}

/// Which of `available` samples to learn from. They are spread evenly, but in no fixed rhythm, which could keep
/// step with the mains.
pub fn training_points(available: usize) -> Vec<usize> {
    let count = available.min(MAX_POINTS) / lanes::WIDTH * lanes::WIDTH;
    let point = |k: usize| {
        let (start, end) = (k * available / count, (k + 1) * available / count);
        start + ((k as f64 * std::f64::consts::SQRT_2).fract() * (end - start) as f64) as usize
    };
    (0..count).map(point).collect()
}
