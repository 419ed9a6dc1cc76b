//! Picard: L-BFGS on the Infomax likelihood, started each time from an approximate Hessian.
//!
//! Ablin, Cardoso and Gramfort, "Faster ICA by preconditioning with Hessian approximations" and "Faster ICA
//! under orthogonal constraint" (2018). The approximation is exact for independent sources; L-BFGS learns
//! how far real data departs from that.

use std::collections::VecDeque;

use nalgebra::DMatrix;

use super::likelihood::{Likelihood, Model, Point, TOLERANCE};
use super::{Convergence, Solution, Solver, Training, random_rotation, report_descent};
use crate::{Progress, Result};

const MEMORY: usize = 10;
/// Real sources swell and fade together, which makes the loss flatter than that of independent ones.
const FLATNESS: f64 = 1.4;
const MAX_HALVINGS: i32 = 10;

struct Memory {
    step: DMatrix<f64>,
    gradient_change: DMatrix<f64>,
    curvature: f64,
}

pub(super) fn solve(white: &Training, model: Model, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let mut likelihood = Likelihood::new(white, model);
    let mut point = likelihood.at(random_rotation(white.data.count(), solver.seed));
    let mut convergence = Convergence::after(0, point.gradient.amax(), TOLERANCE);
    let mut memories: VecDeque<Memory> = VecDeque::new();
    while !convergence.converged && convergence.iterations < solver.max_iterations {
        let direction = likelihood.limited(&direction(&likelihood, &point, &memories));
        let mut steps = (0..MAX_HALVINGS).map(|halvings| &direction / 2f64.powi(halvings));
        let Some((next, step)) = steps.find_map(|step| Some((likelihood.step(&point, &step)?, step))) else {
            if memories.is_empty() {
                break;
            }
            memories.clear();
            continue;
        };
        let gradient_change = &next.gradient - &point.gradient;
        let curvature = step.dot(&gradient_change);
        if next.signs != point.signs {
            // It is another function now.
            memories.clear();
        } else if curvature > 0.0 {
            memories.truncate(MEMORY - 1);
            memories.push_front(Memory { step, gradient_change, curvature });
        }
        point = next;
        convergence = Convergence::after(convergence.iterations + 1, point.gradient.amax(), TOLERANCE);
        report_descent(progress, convergence.residual, TOLERANCE)?;
    }
    Ok(Solution { matrix: point.unmixing, convergence })
}

/// The two-loop recursion of L-BFGS, with the newest memory first.
fn direction(likelihood: &Likelihood, point: &Point, memories: &VecDeque<Memory>) -> DMatrix<f64> {
    let mut rest = -&point.gradient;
    let mut weights = Vec::new();
    for memory in memories {
        let weight = memory.step.dot(&rest) / memory.curvature;
        rest.zip_apply(&memory.gradient_change, |rest, change| *rest -= weight * change);
        weights.push(weight);
    }
    let mut direction = likelihood.precondition(point, &rest) * FLATNESS;
    for (memory, weight) in memories.iter().zip(weights).rev() {
        let amount = weight - memory.gradient_change.dot(&direction) / memory.curvature;
        direction.zip_apply(&memory.step, |direction, step| *direction += amount * step);
    }
    direction
}
