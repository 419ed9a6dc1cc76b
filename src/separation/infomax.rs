//! Infomax by natural gradient with momentum: W ← W − μ F⁻¹(⟨ψ(y) yᵀ⟩ − I) W.
//!
//! F is the Fisher information of independent sources, the metric that makes a gradient natural. Taking F
//! as the identity, as is customary, reaches the same optimum in four times the iterations.
//!
//! Each step uses all the data. The customary small batches with a falling μ were rejected: they stop when
//! μ runs out, converged or not.

use nalgebra::DMatrix;

use super::likelihood::{Likelihood, Model, TOLERANCE};
use super::{Convergence, Solution, Solver, Training, random_rotation, report_descent};
use crate::{Progress, Result};

/// Without a memory of the true curvature, the metric must be trusted less than Picard trusts it.
const MIN_CURVATURE: f64 = 0.1;

pub(super) fn solve(white: &Training, model: Model, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let (likelihood, count) = (Likelihood { white, model }, white.data.count());
    let mut point = likelihood.at(random_rotation(count, solver.seed));
    let mut convergence = Convergence::after(0, point.gradient.amax(), TOLERANCE);
    let (mut velocity, mut age, mut rate) = (DMatrix::zeros(count, count), 0.0, 0.5f64);
    while !convergence.converged && convergence.iterations < solver.max_iterations {
        let descent = likelihood.precondition(&point, &point.gradient, MIN_CURVATURE) * -rate;
        // Nesterov's momentum grows with the age of the run, which ends when it leads uphill.
        if velocity.dot(&descent) < 0.0 {
            age = 0.0;
        }
        let momentum = age / (age + 3.0);
        velocity = velocity * momentum + &descent;
        match likelihood.step(&point, &velocity * momentum + descent) {
            Some(next) => (point, age, rate) = (next, age + 1.0, (rate * 1.01).min(1.0)),
            None => (age, rate) = (0.0, rate * if age == 0.0 { 0.5 } else { 0.9 }),
        }
        convergence = Convergence::after(convergence.iterations + 1, point.gradient.amax(), TOLERANCE);
        report_descent(progress, convergence.residual, TOLERANCE)?;
    }
    Ok(Solution { matrix: point.unmixing, convergence })
}
