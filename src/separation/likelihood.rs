//! The likelihood that Infomax and Picard both maximise.
//!
//! For y = W z the loss is −log|det W| − Σᵢ⟨log pᵢ(yᵢ)⟩. Its relative (natural) gradient is ⟨ψ(y) yᵀ⟩ − I,
//! with the score ψ = −(log p)′, and a step D takes W to exp(D) W. With (I + D) W, a turn of two nearly Gaussian
//! sources would also stretch them, and the loss would allow only short turns.

use nalgebra::{DMatrix, DVector};

use super::passes::Passes;
use super::{Contrast, Training};
use crate::linalg::exponential;

/// On the largest entry of the gradient, whose sampling error is a few hundred times greater.
pub const TOLERANCE: f64 = 1e-5;
/// On the entries of a step, and of one that only turns.
const MAX_STEP: f64 = 0.8;
const MAX_TURN: f64 = 0.5;
/// The least curvature that a direction is taken to have, so that each leads downhill.
const MIN_CURVATURE: f64 = 0.01;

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
    passes: Passes<'a>,
    model: Model,
}

/// The data's moments at one unmixing matrix.
pub struct Point {
    pub unmixing: DMatrix<f64>,
    /// +1 for a peaked source, −1 for a flat one.
    pub signs: DVector<f64>,
    pub gradient: DMatrix<f64>,
    holds: Vec<Hold>,
    /// ⟨tanh′ yᵢ⟩.
    slopes: DVector<f64>,
    /// ⟨tanh(yᵢ) yⱼ⟩.
    scores: DMatrix<f64>,
    /// ⟨y yᵀ⟩, which is W Wᵀ on white data.
    covariance: DMatrix<f64>,
}

/// A source can look flat at one scale and peaked at another, and each change of its sign changes its scale. So that
/// this cannot keep the others from moving, the sign is held longer after each change.
#[derive(Clone, Copy, Default)]
struct Hold {
    changes: usize,
    steps_left: usize,
}

impl Hold {
    fn next(self, has_changed: bool) -> Self {
        let Self { changes, steps_left } = self;
        if has_changed {
            Self { changes: changes + 1, steps_left: changes }
        } else {
            Self { changes, steps_left: steps_left.saturating_sub(1) }
        }
    }
}

impl<'a> Likelihood<'a> {
    pub fn new(white: &'a Training, model: Model) -> Self {
        // Only the peaked model lets a source's scale grow without bound, and the rounding error with it.
        let passes = if model == Model::Peaked { Passes::exact } else { Passes::new };
        Self { passes: passes(white, Contrast::LogCosh), model }
    }

    pub fn at(&mut self, unmixing: DMatrix<f64>) -> Point {
        self.after(None, unmixing)
    }

    /// A gradient within the tolerance is always exact, and of signs that are not held.
    fn after(&mut self, from: Option<&Point>, unmixing: DMatrix<f64>) -> Point {
        let count = unmixing.nrows();
        let moments = self.passes.moments(&unmixing);
        let (slopes, transposed) = (moments.slopes, unmixing.transpose());
        let (scores, covariance) = (moments.scores_by_white * &transposed, &unmixing * transposed);
        let is_flat = |i: usize| self.model != Model::Peaked && slopes[i] * covariance[(i, i)] < scores[(i, i)];
        let seen = DVector::from_fn(count, |i, _| if is_flat(i) { -1.0 } else { 1.0 });
        let held = |i: usize| from.filter(|from| from.holds[i].steps_left > 0).map(|from| from.signs[i]);
        let mut signs = DVector::from_fn(count, |i, _| held(i).unwrap_or(seen[i]));
        let mut gradient = self.gradient(&scores, &covariance, &signs);
        if gradient.amax() < TOLERANCE {
            gradient = self.gradient(&scores, &covariance, &seen);
            signs = seen;
        }

        let was_exact = self.passes.was_exact();
        self.passes.note_distance(gradient.amax() / TOLERANCE);
        if gradient.amax() < TOLERANCE && !was_exact {
            return self.after(from, unmixing);
        }
        let hold = |i: usize| from.map(|from| from.holds[i].next(signs[i] != from.signs[i])).unwrap_or_default();
        Point { holds: (0..count).map(hold).collect(), unmixing, signs, gradient, slopes, scores, covariance }
    }

    fn gradient(&self, scores: &DMatrix<f64>, covariance: &DMatrix<f64>, signs: &DVector<f64>) -> DMatrix<f64> {
        let signed = scores.map_with_location(|i, _, score| signs[i] * score);
        let identity = DMatrix::identity(signs.len(), signs.len());
        match self.model {
            Model::Peaked => signed - identity,
            Model::Extended => signed + covariance - identity,
            Model::Orthogonal => (&signed - signed.transpose()) / 2.0,
        }
    }

    /// Divides `matrix` by the Fisher information, which is also the Hessian, that independent sources have.
    ///
    /// It couples only the entries (i, j) and (j, i).
    pub fn precondition(&self, point: &Point, matrix: &DMatrix<f64>) -> DMatrix<f64> {
        let Point { signs, slopes, scores, covariance, .. } = point;
        if self.model == Model::Orthogonal {
            let bend = |i: usize| signs[i] * (slopes[i] - scores[(i, i)]);
            return matrix.map_with_location(|i, j, x| x / ((bend(i) + bend(j)) / 2.0).max(MIN_CURVATURE));
        }
        // ⟨ψ′(yᵢ)⟩⟨yⱼ²⟩.
        let gaussian = if self.model == Model::Extended { 1.0 } else { 0.0 };
        let bend = |i: usize, j: usize| (signs[i] * slopes[i] + gaussian) * covariance[(j, j)];
        matrix.map_with_location(|i, j, x| {
            if i == j {
                // ⟨y² tanh′ y⟩ stays below 0.44, however heavy the tails.
                let own = if self.model == Model::Peaked { bend(i, i).min(0.44) } else { bend(i, i) };
                return x / (own + 1.0);
            }
            // The block is [[a, 1], [1, b]].
            let (a, b) = (bend(i, j), bend(j, i));
            let least = (a + b - ((a - b).powi(2) + 4.0).sqrt()) / 2.0;
            let lift = (MIN_CURVATURE - least).max(0.0);
            ((b + lift) * x - matrix[(j, i)]) / ((a + lift) * (b + lift) - 1.0)
        })
    }

    /// Where `step` leads, unless the loss is higher there.
    ///
    /// That is judged by the mean of the slopes at both ends, under the signs of `from`. The loss itself would cost
    /// logarithms, and near the optimum its change is lost in rounding.
    pub fn step(&mut self, from: &Point, step: &DMatrix<f64>) -> Option<Point> {
        let next = self.after(Some(from), exponential(step) * &from.unmixing);
        let gradient = self.gradient(&next.scores, &next.covariance, &from.signs);
        (step.dot(&from.gradient) + step.dot(&gradient) < 0.0).then_some(next)
    }

    /// Shortens a step that is too long to be judged by its ends.
    pub fn limited(&self, step: &DMatrix<f64>) -> DMatrix<f64> {
        let most = if self.model == Model::Orthogonal { MAX_TURN } else { MAX_STEP };
        step * (most / step.amax()).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::separation::random_rotation;
    use crate::separation::tests::white_mixture;
    use crate::testing::as_matrix;

    #[test]
    fn gradients_match_finite_differences() {
        let (white, start) = (white_mixture(), random_rotation(4, 1));
        for model in [Model::Peaked, Model::Extended, Model::Orthogonal] {
            let mut likelihood = Likelihood::new(&white, model);
            let point = likelihood.at(&start * if model == Model::Orthogonal { 1.0 } else { 1.3 });
            let mut direction = random_rotation(4, 2);
            if model == Model::Orthogonal {
                direction -= direction.transpose();
            }
            let loss = |by: f64| {
                let unmixing = exponential(&(by * &direction)) * &point.unmixing;
                let gaussian = if model == Model::Extended { 0.5 } else { 0.0 };
                let sources = &unmixing * as_matrix(&white.data);
                let surprises = sources.map_with_location(|i, _, y| point.signs[i] * y.cosh().ln() + gaussian * y * y);
                surprises.column_mean().sum() - unmixing.determinant().abs().ln()
            };
            let slope = (loss(2e-3) - loss(-2e-3)) / 4e-3;
            assert!((slope - point.gradient.dot(&direction)).abs() < 2e-4 && slope.abs() > 2e-3, "{slope}");
        }
    }
}
