//! The input at which a network gives a wanted output, by damped Gauss-Newton steps.
//!
//! This inverts MISEP's network. With NLFA's noise and priors, it finds the sources of any sample, also of those that
//! the training never saw. Each sample's result depends on that sample alone.

use super::lanes::{Lanes, invert, zeros};
use super::network::{Network, Pass};
use super::prior::Prior;
use crate::linalg::vectorised;

const MAX_STEPS: usize = 20;
/// A sample is settled once its squared step is below this.
const SETTLED: f64 = 1e-10;
/// Keeps the step finite where the network is flat.
const RIDGE: f64 = 1e-9;

pub struct Inverse<'a> {
    pub network: &'a Network,
    /// One for each output.
    pub precisions: &'a [f64],
    /// One for each input, or none.
    pub priors: &'a [Prior],
}

impl Inverse<'_> {
    /// Moves the packed `inputs` from a first guess to the best fit to the packed `targets`.
    pub fn solve(&self, targets: &[Lanes], inputs: &mut [Lanes]) {
        vectorised(
            #[inline(always)]
            || {
                let shape = self.network.shape;
                let (mut pass, n) = (Pass::new(shape, &self.network.weights), shape.inputs);
                let [mut trial, mut step, mut variance, mut slope] = [n; 4].map(zeros);
                let mut curvature = zeros(n * n);
                for (target, best) in targets.chunks(shape.outputs).zip(inputs.chunks_mut(n)) {
                    let (mut lowest, mut reach) = (Lanes::all(f64::INFINITY), Lanes::ONE);
                    step.fill(Lanes::ZERO);
                    for round in 0..MAX_STEPS {
                        for i in 0..n {
                            trial[i] = best[i] - step[i] * reach;
                        }
                        pass.forward(&trial);
                        let mut cost = self.misfit(&pass, target, &mut slope, &mut curvature);
                        for (i, prior) in self.priors.iter().enumerate() {
                            // The posterior variance is set once, so that all rounds compare one cost.
                            if round == 0 {
                                variance[i] = Lanes::ONE / (curvature[i * n + i] + 1.0);
                            }
                            let penalty = prior.negative_log(trial[i], variance[i]);
                            cost += penalty.cost;
                            slope[i] += penalty.by_mean;
                            curvature[i * n + i] += penalty.precision;
                        }
                        invert(&mut curvature, n);
                        let mut length = Lanes::ZERO;
                        for i in 0..n {
                            let mut newton = Lanes::ZERO;
                            for k in 0..n {
                                newton += curvature[i * n + k] * slope[k];
                            }
                            best[i] = cost.if_below(lowest, trial[i], best[i]);
                            step[i] = cost.if_below(lowest, newton, step[i]);
                            length += step[i] * step[i];
                        }
                        reach = cost.if_below(lowest, (reach * 2.0).min(Lanes::ONE), reach * 0.25);
                        lowest = cost.min(lowest);
                        reach = (length * reach * reach).if_below(Lanes::all(SETTLED), Lanes::ZERO, reach);
                        if reach.sum() == 0.0 {
                            break;
                        }
                    }
                }
            },
        );
    }

    /// Half the weighted squared error. Writes its gradient and its Gauss-Newton Hessian.
    #[inline(always)]
    fn misfit(&self, pass: &Pass, target: &[Lanes], slope: &mut [Lanes], curvature: &mut [Lanes]) -> Lanes {
        let (n, mut cost) = (slope.len(), Lanes::ZERO);
        slope.fill(Lanes::ZERO);
        curvature.fill(Lanes::ZERO);
        for (o, row) in pass.jacobian.chunks(n).enumerate() {
            let error = pass.outputs[o] - target[o];
            cost += error * error * (0.5 * self.precisions[o]);
            for i in 0..n {
                let weighted = row[i] * self.precisions[o];
                slope[i] += weighted * error;
                for k in 0..n {
                    curvature[i * n + k] += weighted * row[k];
                }
            }
        }
        for i in 0..n {
            curvature[i * n + i] += Lanes::all(RIDGE);
        }
        cost
    }
}
