//! Gradient descent with momentum and a step of its own for each parameter, after Silva and Almeida (1990).
//!
//! A step grows while its gradient keeps its sign and shrinks when that flips. A move that raises the cost is
//! taken back.

use crate::separation::Convergence;
use crate::{Progress, Result};

const FIRST_STEP: f64 = 1e-3;
const MAX_STEP: f64 = 1e4;
const GROWTH: f64 = 1.15;
const SHRINKAGE: f64 = 0.8;
const MOMENTUM: f64 = 0.95;
/// The fall of the cost is judged over this many epochs.
const PATIENCE: usize = 100;
const TRIAL_EPOCHS: usize = 300;
/// Overfitting alone gives a start a lead of up to about this.
const CLEAR_LEAD: f64 = 0.04;

/// A cost in nats per sample and component.
pub trait Objective {
    /// Training ends when the cost falls by less than this per epoch.
    const TOLERANCE: f64;

    /// Also overwrites `gradient`.
    fn cost(&self, parameters: &[f64], gradient: &mut [f64]) -> f64;
}

/// Gives each start a short run, and trains the first unless another clearly leads.
/// Returns its place and its parameters.
pub fn minimise_from_best<O: Objective>(
    starts: &[(O, Vec<f64>)],
    max_epochs: usize,
    stage: &'static str,
    progress: &Progress,
) -> Result<(usize, Vec<f64>, Convergence)> {
    let mut best = (0, f64::INFINITY);
    for (place, (objective, start)) in starts.iter().enumerate().filter(|_| starts.len() > 1) {
        progress.begin("Comparing linear starts")?;
        let mut parameters = start.clone();
        minimise(objective, &mut parameters, TRIAL_EPOCHS.min(max_epochs), progress)?;
        let cost = objective.cost(&parameters, &mut start.clone());
        best = if cost < best.1 - CLEAR_LEAD { (place, cost) } else { best };
    }
    progress.begin(stage)?;
    let mut parameters = starts[best.0].1.clone();
    let convergence = minimise(&starts[best.0].0, &mut parameters, max_epochs, progress)?;
    Ok((best.0, parameters, convergence))
}

/// Leaves the best parameters that it met in `best`, and draws the cost on `progress`.
pub fn minimise<O: Objective>(
    objective: &O,
    best: &mut Vec<f64>,
    max_epochs: usize,
    progress: &Progress,
) -> Result<Convergence> {
    let zeros = || vec![0.0; best.len()];
    let (mut trial, mut gradient, mut trial_gradient, mut velocity) = (zeros(), zeros(), zeros(), zeros());
    let mut steps = vec![FIRST_STEP; best.len()];
    let mut costs = vec![objective.cost(best, &mut gradient)];
    let (mut convergence, mut is_coasting) = (Convergence::NOT_STARTED, false);
    while !convergence.converged && convergence.iterations < max_epochs {
        for k in 0..best.len() {
            velocity[k] = MOMENTUM * velocity[k] + gradient[k];
            trial[k] = best[k] - steps[k] * velocity[k];
        }
        let (lowest, cost) = (costs[costs.len() - 1], objective.cost(&trial, &mut trial_gradient));
        let is_better = cost <= lowest && cost.is_finite();
        if is_better {
            for k in 0..best.len() {
                let factor = if gradient[k] * trial_gradient[k] > 0.0 { GROWTH } else { SHRINKAGE };
                steps[k] = (steps[k] * factor).min(MAX_STEP);
            }
            std::mem::swap(best, &mut trial);
            std::mem::swap(&mut gradient, &mut trial_gradient);
        } else {
            velocity.fill(0.0);
            // The momentum is blamed first, and the steps only if they fail without it.
            let factor = if is_coasting { SHRINKAGE } else { 0.5 };
            steps.iter_mut().for_each(|step| *step *= factor);
        }
        is_coasting = is_better;
        costs.push(if is_better { cost } else { lowest });

        let epochs = costs.len() - 1;
        let span = epochs.min(PATIENCE);
        convergence = Convergence::after(epochs, (costs[epochs - span] - costs[epochs]) / span as f64, O::TOLERANCE);
        convergence.converged &= span == PATIENCE;
        progress.extend_curve(costs[epochs]);
        let descent = if span == PATIENCE { (O::TOLERANCE / convergence.residual).sqrt() } else { 0.0 };
        progress.reach(descent.max(epochs as f64 / max_epochs as f64))?;
    }
    Ok(convergence)
}

/// Cuts a vector of parameters into its named parts.
#[inline(always)]
pub fn parts<T, const N: usize>(mut all: &[T], sizes: [usize; N]) -> [&[T]; N] {
    sizes.map(|size| all.split_off(..size).unwrap_or_default())
}

#[inline(always)]
pub fn parts_mut<T, const N: usize>(mut all: &mut [T], sizes: [usize; N]) -> [&mut [T]; N] {
    sizes.map(|size| all.split_off_mut(..size).unwrap_or_default())
}

/// Positive weights that add up to 1.
pub fn softmax(logits: &[f64]) -> Vec<f64> {
    let total: f64 = logits.iter().map(|logit| logit.exp()).sum();
    logits.iter().map(|logit| logit.exp() / total).collect()
}

/// `count` values that cut `values` into equal shares, each in the middle of its share.
pub fn quantiles(values: &[f64], count: usize) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    (0..count).map(|k| sorted[(2 * k + 1) * sorted.len() / (2 * count)]).collect()
}

/// Compares every entry of the gradient with a central difference, a little away from `start`.
#[cfg(test)]
pub fn assert_gradient(objective: &impl Objective, start: &[f64]) {
    let noise = crate::testing::gaussian_matrix(start.len(), 1, 7);
    let point: Vec<f64> = start.iter().zip(noise.iter()).map(|(x, noise)| x + 0.05 * noise).collect();
    let (mut gradient, mut unused) = (point.clone(), point.clone());
    assert!(objective.cost(&point, &mut gradient).is_finite());
    for (k, analytic) in gradient.into_iter().enumerate() {
        let [before, after] = [-1e-5, 1e-5].map(|by| {
            let mut moved = point.clone();
            moved[k] += by;
            objective.cost(&moved, &mut unused)
        });
        let numeric = (after - before) / 2e-5;
        assert!((numeric - analytic).abs() < 1e-7 + 1e-5 * numeric.abs(), "parameter {k}: {analytic}, not {numeric}");
    }
}
