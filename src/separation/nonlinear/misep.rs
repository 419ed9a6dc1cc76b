//! MISEP: Almeida, "MISEP: linear and nonlinear ICA based on mutual information" (2003).
//!
//! A separating network y = F(u) feeds one output network per component, z = ψ(y). The entropy of z is highest when
//! the components are independent, and up to a constant it is ⟨log|det ∂z/∂u|⟩ = ⟨log|det ∂F/∂u| + Σ log ψ′⟩.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::density::{self, Density};
use super::descent::{Objective, minimise_from_best, parts, parts_mut};
use super::lanes::{Lanes, WIDTH, invert, pack, zeros};
use super::network::{Network, Pass, Shape};
use super::{History, PACKS_PER_TASK, times};
use crate::linalg::vectorised;
use crate::rows::Rows;
use crate::separation::{Convergence, HiddenUnit, Solver};
use crate::{Progress, Result};

/// Of the countless maps to independent outputs, these pick one that is near the linear solution and smooth.
const ANCHOR: f64 = 1.0;
const OUTER_DECAY: f64 = 0.005;
const INNER_DECAY: f64 = 0.002;
/// Draws the radial units' log precisions back to where they began.
const RBF_DECAY: f64 = 0.003;
/// With fewer samples than this, all penalties grow.
const AMPLE_SAMPLES: f64 = 480.0;

pub struct Entropy {
    shape: Shape,
    points: Vec<Lanes>,
    /// The linear stage's part of the determinant, which makes different starts comparable.
    linear_cost: f64,
    /// Multiplies every penalty, and is above 1 for few samples.
    caution: f64,
}

/// Each of `starts` separates `observed` linearly, to unit variances. Returns the place of the one that the network
/// takes its input from.
pub fn train(
    observed: &Rows<f64>,
    starts: &[DMatrix<f64>],
    solver: &Solver,
    history: &mut History,
    progress: &Progress,
) -> Result<(usize, Network, Convergence)> {
    let mut starts: Vec<_> = starts.iter().map(|linear| Entropy::start(observed, linear, solver)).collect();
    // Counted from the first start's, the cost does not depend on the channels' unit.
    let first = starts[0].0.linear_cost;
    starts.iter_mut().for_each(|start| start.0.linear_cost -= first);
    let (place, mut weights, convergence) =
        minimise_from_best(&starts, solver.max_iterations, "Training MISEP", progress)?;
    history.push(("MISEP", progress.curve()));
    let shape = starts[place].0.shape;
    weights.truncate(shape.weight_count());
    Ok((place, Network { shape, weights }, convergence))
}

impl Entropy {
    /// With the parameters of the identity: the separating network's, and then each output network's.
    pub fn start(observed: &Rows<f64>, linear: &DMatrix<f64>, solver: &Solver) -> (Self, Vec<f64>) {
        let points = &times(linear, observed);
        let (count, settings) = (points.count(), solver.networks);
        let shape = Shape { inputs: count, hidden: settings.misep_units, outputs: count, unit: settings.hidden_unit };
        let mut parameters = shape.scattered(points, solver.seed);
        (0..count).for_each(|k| parameters[k * count + k] = 1.0);
        parameters.extend(points.iter().flat_map(Density::start));
        let linear_cost = -linear.singular_values().map(f64::ln).sum() / count as f64;
        let caution = (AMPLE_SAMPLES / points.len() as f64).max(1.0).powi(2);
        (Self { shape, points: pack(points), linear_cost, caution }, parameters)
    }

    /// The sums over `points` of the cost and of its gradient.
    #[inline(always)]
    fn sums(&self, parameters: &[f64], points: &[Lanes]) -> (f64, Vec<Lanes>) {
        let (n, (weights, outputs)) = (self.shape.inputs, parameters.split_at(self.shape.weight_count()));
        let densities: Vec<Density> = outputs.chunks(density::PARAMETERS).map(Density::new).collect();
        let (mut pass, mut cost, mut sums) = (Pass::new(self.shape, weights), Lanes::ZERO, zeros(parameters.len()));
        let (to_weights, to_outputs) = sums.split_at_mut(weights.len());
        let anchor = ANCHOR * self.caution;
        for u in points.chunks(n) {
            pass.forward(u);
            // A map that folds over has a negative determinant, so its cost is NaN and the step is taken back.
            cost -= invert(&mut pass.jacobian, n).ln();
            for (o, sums) in to_outputs.chunks_mut(density::PARAMETERS).enumerate() {
                let (negative_log, slope) = densities[o].cost(pass.outputs[o], sums);
                let departure = pass.outputs[o] - u[o];
                cost += negative_log + departure * departure * (0.5 * anchor);
                pass.by_output[o] = slope + departure * anchor;
                for i in 0..n {
                    pass.by_jacobian[o * n + i] = -pass.jacobian[i * n + o];
                }
            }
            pass.backward(u, to_weights);
        }
        (cost.sum(), sums)
    }

    fn penalty(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let (n, sizes, mut penalty) = (self.shape.inputs, self.shape.sizes(), 0.0);
        let scale = self.caution / n as f64;
        let mut pull = |weight: f64, slope: &mut f64, strength: f64| {
            penalty += 0.5 * strength * scale * weight * weight;
            *slope += strength * scale * weight;
        };
        let ([_, _, inner, biases, outer], [_, _, to_inner, to_biases, to_outer]) =
            (parts(parameters, sizes), parts_mut(gradient, sizes));
        outer.iter().zip(to_outer).for_each(|(&weight, slope)| pull(weight, slope, OUTER_DECAY));
        if self.shape.unit == HiddenUnit::Rbf {
            biases.iter().zip(to_biases).for_each(|(&log, slope)| pull(log + (n as f64).ln(), slope, RBF_DECAY));
        } else {
            inner.iter().zip(to_inner).for_each(|(&weight, slope)| pull(weight, slope, INNER_DECAY));
        }
        penalty
    }
}

impl Objective for Entropy {
    const TOLERANCE: f64 = 1e-5;

    fn cost(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let share = |points| {
            vectorised(
                #[inline(always)]
                || self.sums(parameters, points),
            )
        };
        let shares: Vec<_> = self.points.par_chunks(PACKS_PER_TASK * self.shape.inputs).map(share).collect();
        let values = (self.points.len() * WIDTH) as f64;
        for (k, slope) in gradient.iter_mut().enumerate() {
            *slope = shares.iter().map(|share| share.1[k].sum()).sum::<f64>() / values;
        }
        shares.iter().map(|share| share.0).sum::<f64>() / values + self.linear_cost + self.penalty(parameters, gradient)
    }
}
