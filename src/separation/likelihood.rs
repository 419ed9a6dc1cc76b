//! The likelihood that Infomax and Picard both maximise.
//!
//! For y = W z the loss is −log|det W| − Σᵢ⟨log pᵢ(yᵢ)⟩. Its relative (natural) gradient is ⟨ψ(y) yᵀ⟩ − I,
//! with the score ψ = −(log p)′, and a step D takes W to (I + D) W.

use nalgebra::{DMatrix, DVector};

use super::moments::{Also, Moments};
use super::{Contrast, Training};
use crate::linalg::nearest_orthonormal;

/// On the largest entry of the gradient, whose sampling error is a few hundred times greater.
pub const TOLERANCE: f64 = 1e-5;
/// Differences of the loss below this are f32 rounding error.
const LOSS_NOISE: f64 = 2e-7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Model {
    /// ψ = tanh y: the logistic density of Bell and Sejnowski, on sources of half their scale.
    Peaked,
    /// ψ = y ± tanh y, the sign chosen for each source: Lee, Girolami and Sejnowski.
    Extended,
    /// ψ = ± tanh y, with W kept a rotation.
    Orthogonal,
}

pub struct Likelihood<'a> {
    pub white: &'a Training,
    pub model: Model,
}

/// The data's moments at one unmixing matrix.
pub struct Point {
    pub unmixing: DMatrix<f64>,
    /// +1 for a peaked source, −1 for a flat one.
    pub signs: DVector<f64>,
    pub gradient: DMatrix<f64>,
    pub moments: Moments,
    /// ⟨tanh(yᵢ) yⱼ⟩.
    pub scores: DMatrix<f64>,
    /// ⟨y yᵀ⟩, which is W Wᵀ on white data.
    pub covariance: DMatrix<f64>,
    log_determinant: f64,
}

impl Likelihood<'_> {
    pub fn at(&self, unmixing: DMatrix<f64>) -> Point {
        let count = unmixing.nrows();
        let moments = Moments::of(self.white, &unmixing, Contrast::LogCosh, Also::LogCosh);
        let transposed = unmixing.transpose();
        let (scores, covariance) = (&moments.scores_by_white * &transposed, &unmixing * transposed);
        let is_flat = |i: usize| self.model != Model::Peaked && moments.slopes[i] * covariance[(i, i)] < scores[(i, i)];
        let signs = DVector::from_fn(count, |i, _| if is_flat(i) { -1.0 } else { 1.0 });
        let signed = scores.map_with_location(|i, _, score| signs[i] * score);
        let gradient = match self.model {
            Model::Peaked => signed - DMatrix::identity(count, count),
            Model::Extended => signed + &covariance - DMatrix::identity(count, count),
            Model::Orthogonal => (&signed - signed.transpose()) / 2.0,
        };
        let log_determinant = unmixing.clone().lu().u().diagonal().iter().map(|pivot| pivot.abs().ln()).sum();
        Point { unmixing, signs, gradient, moments, scores, covariance, log_determinant }
    }

    /// With given signs, so that two points are compared under one model.
    pub fn loss(&self, point: &Point, signs: &DVector<f64>) -> f64 {
        let gaussian = if self.model == Model::Extended { point.covariance.trace() / 2.0 } else { 0.0 };
        signs.dot(&point.moments.log_cosh) + gaussian - point.log_determinant
    }

    /// Divides `matrix` by the Fisher information, which is also the Hessian, that independent sources have.
    ///
    /// It couples only the entries (i, j) and (j, i). Its eigenvalues are raised to `least`, so that every
    /// direction leads downhill.
    pub fn precondition(&self, point: &Point, matrix: &DMatrix<f64>, least: f64) -> DMatrix<f64> {
        let Point { signs, moments, scores, covariance, .. } = point;
        if self.model == Model::Orthogonal {
            let bend = |i: usize| signs[i] * (moments.slopes[i] - scores[(i, i)]);
            return matrix.map_with_location(|i, j, x| x / ((bend(i) + bend(j)) / 2.0).max(least));
        }
        // ⟨ψ′(yᵢ)⟩⟨yⱼ²⟩.
        let gaussian = if self.model == Model::Extended { 1.0 } else { 0.0 };
        let bend = |i: usize, j: usize| (signs[i] * moments.slopes[i] + gaussian) * covariance[(j, j)];
        matrix.map_with_location(|i, j, x| {
            if i == j {
                return x / (bend(i, i) + 1.0);
            }
            // The block is [[a, 1], [1, b]].
            let (a, b) = (bend(i, j), bend(j, i));
            let lift = (least - (a + b - ((a - b).powi(2) + 4.0).sqrt()) / 2.0).max(0.0);
            ((b + lift) * x - matrix[(j, i)]) / ((a + lift) * (b + lift) - 1.0)
        })
    }

    /// Where `step` leads, unless the loss is higher there.
    pub fn step(&self, from: &Point, step: DMatrix<f64>) -> Option<Point> {
        let moved = &from.unmixing + step * &from.unmixing;
        let next = self.at(if self.model == Model::Orthogonal { nearest_orthonormal(&moved)? } else { moved });
        (self.loss(&next, &from.signs) < self.loss(from, &from.signs) + LOSS_NOISE).then_some(next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::separation::random_rotation;
    use crate::separation::tests::white_mixture;

    #[test]
    fn gradients_match_finite_differences() {
        let (white, start) = (white_mixture(), random_rotation(4, 1));
        for model in [Model::Peaked, Model::Extended, Model::Orthogonal] {
            let likelihood = Likelihood { white: &white, model };
            let point = likelihood.at(&start * if model == Model::Orthogonal { 1.0 } else { 1.3 });
            let mut direction = random_rotation(4, 2);
            if model == Model::Orthogonal {
                direction -= direction.transpose();
            }
            let loss = |by: f64| {
                likelihood.loss(&likelihood.at(&point.unmixing + by * &direction * &point.unmixing), &point.signs)
            };
            let slope = (loss(2e-3) - loss(-2e-3)) / 4e-3;
            assert!((slope - point.gradient.dot(&direction)).abs() < 2e-4 && slope.abs() > 2e-3, "{slope}");
        }
    }
}
