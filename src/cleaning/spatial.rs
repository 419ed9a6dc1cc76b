//! The spatial filter that passes one field, and as little else as possible.

use std::ops::Range;

use nalgebra::{Cholesky, DVector, Dyn};

use crate::dsp::series::{covariance, loaded};
use crate::rows::Rows;

/// Of the covariance's diagonal, for each channel.
const LOADING_PER_CHANNEL: f64 = 0.005;

/// The factors of the background's covariance.
pub fn inverse_background(rows: &Rows<f32>, background: &[Range<usize>]) -> Option<Cholesky<f64, Dyn>> {
    loaded(covariance(rows, background), LOADING_PER_CHANNEL * rows.count() as f64).cholesky()
}

/// The weights that pass `pattern` unchanged, and least of what happens in the background.
pub fn passing(pattern: &[f32], background: &Option<Cholesky<f64, Dyn>>) -> Vec<f32> {
    let pattern = DVector::from_iterator(pattern.len(), pattern.iter().map(|&weight| f64::from(weight)));
    let weights = background.as_ref().map_or_else(|| pattern.clone(), |factors| factors.solve(&pattern));
    let gain = weights.dot(&pattern).max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| (weight / gain) as f32).collect()
}
