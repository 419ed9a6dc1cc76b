//! Infomax by natural gradient with momentum: W ← exp(−μ F⁻¹(⟨ψ(y) yᵀ⟩ − I)) W.
//!
//! F is the Fisher information of independent sources, the metric that makes a gradient natural. Taking F
//! as the identity, as is customary, reaches the same optimum in many times the iterations.
//!
//! Each step uses all the data. The customary small batches with a falling μ were rejected: they stop when
//! μ runs out, converged or not.
//!
//! Infomax was first published by Bell and Sejnowski, Neural Computation 7 (1995).

use super::likelihood::{Likelihood, Model, TOLERANCE};
use super::momentum::Momentum;
use super::{Convergence, Solution, Solver, Training, random_rotation, report_descent};
use crate::{Progress, Result};

pub(super) fn solve(white: &Training, model: Model, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let (mut likelihood, count) = (Likelihood::new(white, model), white.data.count());
    let mut point = likelihood.at(random_rotation(count, solver.seed));
    let mut convergence = Convergence::after(0, point.gradient.amax(), TOLERANCE);
    let mut momentum = Momentum::new(count, count);
    while !convergence.converged && convergence.iterations < solver.max_iterations {
        let descent = -likelihood.limited(&likelihood.precondition(&point, &point.gradient));
        let step = likelihood.limited(momentum.next_move(descent));
        match likelihood.step(&point, &step) {
            Some(next) => point = next,
            None => momentum.stop(),
        }
        convergence = Convergence::after(convergence.iterations + 1, point.gradient.amax(), TOLERANCE);
        report_descent(progress, convergence.residual, TOLERANCE)?;
    }
    Ok(Solution { matrix: point.unmixing, convergence })
}
