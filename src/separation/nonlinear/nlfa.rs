//! Nonlinear factor analysis: Lappalainen and Honkela, "Bayesian nonlinear independent component analysis by
//! multi-layer perceptrons" (2000).
//!
//! The model is x = f(s) + noise, with a network f and sources that are mixtures of Gaussians. Ensemble learning
//! gives every unknown (each sample of each source, each weight, each noise level, each parameter of the mixtures)
//! a Gaussian posterior q with its own mean and variance, and minimises the Kullback-Leibler cost
//! E_q[log q − log p(x, unknowns)]. The variance of f under q comes from its first-order Taylor expansion.
//!
//! The sources of one sample also have posterior covariances. Without them the cost favours a mixing with orthogonal
//! columns, and leads away from the true sources.

use nalgebra::DMatrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::descent::{Objective, minimise, parts, parts_mut};
use super::lanes::{Lanes, WIDTH, pack, unpack, zeros};
use super::network::{Network, Pass, Shape, dot};
use super::prior::{self, Prior};
use super::{History, PACKS_PER_TASK};
use crate::linalg::vectorised;
use crate::rows::Rows;
use crate::separation::{Convergence, HiddenUnit, Solver};
use crate::{Progress, Result};

const FIRST_NOISE: f64 = 0.1;
const FIRST_SOURCE_VARIANCE: f64 = 0.003;
const FIRST_MODEL_VARIANCE: f64 = 1e-5;
/// Of the zero-mean Gaussian priors, for data of unit variance.
const WEIGHT_PRIOR_VARIANCE: f64 = 1.0;
const BROAD_PRIOR_VARIANCE: f64 = 9.0;

/// The model at its posterior means.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Generator {
    pub network: Network,
    pub noise_precisions: Vec<f64>,
    pub priors: Vec<Prior>,
}

/// Its parameters are the model's means, their log variances, and then for each pack of samples the sources'
/// means and the lower triangle L of their covariance L Lᵀ. A row of L is stored as multiples of its diagonal entry,
/// and that as its logarithm. The model is the network's weights, the noise's log deviations and the mixtures.
pub struct Ensemble {
    shape: Shape,
    observed: Vec<Lanes>,
}

/// What all samples share in one evaluation.
struct Model<'a> {
    means: &'a [f64],
    variances: Vec<f64>,
    generator: Generator,
    /// Summed over the outputs with their noise precisions: the variances of W and of v, and the squares of v.
    direct_doubt: Vec<f64>,
    outer_doubt: Vec<f64>,
    outer_strength: Vec<f64>,
}

/// Both have rows of unit variance that fill whole lanes.
pub fn train(
    observed: &Rows<f64>,
    sources: &Rows<f64>,
    solver: &Solver,
    history: &mut History,
    progress: &Progress,
) -> Result<(Generator, Convergence)> {
    progress.begin("Training NLFA")?;
    let (ensemble, mut parameters) = Ensemble::start(observed, sources, solver);
    let convergence = minimise(&ensemble, &mut parameters, solver.max_iterations, progress)?;
    history.push(("NLFA", progress.curve()));
    Ok((ensemble.model(&parameters).generator, convergence))
}

/// A network that takes `sources` near to `observed`: random hidden units, and the rest by ridge regression.
fn first_weights(shape: Shape, observed: &Rows<f64>, sources: &Rows<f64>, seed: u64) -> Vec<f64> {
    let (Shape { inputs: n, hidden, outputs, .. }, len) = (shape, sources.len());
    let mut weights = shape.scattered(sources, seed);
    let (mut pass, mut packed) = (Pass::new(shape, &weights), Vec::new());
    for s in pack(sources).chunks(n) {
        pass.forward(s);
        packed.extend(s.iter().copied().chain([Lanes::ONE]).chain(pass.units.iter().map(|unit| unit[0])));
    }
    let features = unpack(&packed, n + 1 + hidden, len);
    let features = DMatrix::from_fn(features.count(), len, |k, t| features.row(k)[t]);
    let mut gram = &features * features.transpose();
    (0..gram.nrows()).for_each(|k| gram[(k, k)] += 1e-3 * len as f64);
    let overlap = features * DMatrix::from_fn(len, outputs, |t, o| observed.row(o)[t]);
    if let Some(fit) = gram.lu().solve(&overlap) {
        let [direct, offsets, _, _, outer] = parts_mut(&mut weights, shape.sizes());
        for (o, fit) in fit.as_slice().chunks(n + 1 + hidden).enumerate() {
            direct[o * n..][..n].copy_from_slice(&fit[..n]);
            offsets[o] = fit[n];
            outer[o * hidden..][..hidden].copy_from_slice(&fit[n + 1..]);
        }
    }
    weights
}

/// How many entries the first `rows` rows of a lower triangle have.
const fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

impl Ensemble {
    pub fn start(observed: &Rows<f64>, sources: &Rows<f64>, solver: &Solver) -> (Self, Vec<f64>) {
        let (inputs, outputs) = (sources.count(), observed.count());
        let shape = Shape { inputs, hidden: solver.networks.nlfa_units, outputs, unit: HiddenUnit::Tanh };
        let mut parameters = first_weights(shape, observed, sources, solver.seed);
        parameters.extend(vec![FIRST_NOISE.ln(); outputs]);
        parameters.extend(sources.iter().flat_map(Prior::start));
        parameters.extend(vec![FIRST_MODEL_VARIANCE.ln(); parameters.len()]);
        for means in pack(sources).chunks(inputs) {
            parameters.extend(means.iter().flat_map(|lanes| lanes.0));
            for row in 0..inputs {
                parameters.extend(vec![0.0; row * WIDTH]);
                parameters.extend([FIRST_SOURCE_VARIANCE.ln() / 2.0; WIDTH]);
            }
        }
        (Self { shape, observed: pack(observed) }, parameters)
    }

    fn model_sizes(&self) -> [usize; 3] {
        [self.shape.weight_count(), self.shape.outputs, self.shape.inputs * prior::PARAMETERS]
    }

    /// The sums over the samples: of the gradient by the network's means; of the mixtures' tallies; of each output's
    /// squared error; of E s²; of each unit's square, and of the variance that its own weights give it; and of twice
    /// the gradient by those weights' variances.
    fn sum_sizes(&self) -> [usize; 8] {
        let (Shape { inputs, hidden, outputs, .. }, [weights, _, mixtures]) = (self.shape, self.model_sizes());
        [weights, mixtures, outputs, inputs, hidden, hidden, hidden * inputs, hidden]
    }

    fn model<'a>(&self, parameters: &'a [f64]) -> Model<'a> {
        let (Shape { inputs, hidden, .. }, sizes) = (self.shape, self.model_sizes());
        let [means, logs] = parts(parameters, [sizes.iter().sum(); 2]);
        let variances: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        let ([weights, noise, mixtures], [weight_variances, noise_variances, mixture_variances]) =
            (parts(means, sizes), parts(&variances, sizes));
        let precisions: Vec<f64> = noise.iter().zip(noise_variances).map(|(m, v)| (2.0 * (v - m)).exp()).collect();
        let priors = mixtures.chunks(prior::PARAMETERS).zip(mixture_variances.chunks(prior::PARAMETERS));
        let weighted = |matrix: &[f64], columns: usize, power: i32| -> Vec<f64> {
            let column =
                |k: usize| matrix.chunks(columns).zip(&precisions).map(|(row, p)| p * row[k].powi(power)).sum();
            (0..columns).map(column).collect()
        };
        let [direct_variances, .., outer_variances] = parts(weight_variances, self.shape.sizes());
        Model {
            direct_doubt: weighted(direct_variances, inputs, 1),
            outer_doubt: weighted(outer_variances, hidden, 1),
            outer_strength: weighted(parts(weights, self.shape.sizes())[4], hidden, 2),
            generator: Generator {
                network: Network { shape: self.shape, weights: weights.to_vec() },
                priors: priors.map(|(means, variances)| Prior::new(means, variances)).collect(),
                noise_precisions: precisions,
            },
            means,
            variances,
        }
    }

    /// Writes the gradient by the sources, and returns their own cost and the sums of [`Self::sum_sizes`].
    #[inline(always)]
    fn sweep(&self, model: &Model, observed: &[Lanes], sources: &[f64], gradient: &mut [f64]) -> (f64, Vec<Lanes>) {
        let (Shape { inputs: n, hidden, outputs, .. }, generator) = (self.shape, &model.generator);
        let [_, _, inner_variances, bias_variances, _] = parts(&model.variances, self.shape.sizes());
        let (mut pass, mut cost) = (Pass::new(self.shape, model.means), Lanes::ZERO);
        let mut sums = zeros(self.sum_sizes().iter().sum());
        let [to_weights, tallies, errors, powers, unit_powers, unit_doubts, to_inner, to_biases] =
            parts_mut(&mut sums, self.sum_sizes());
        let [mut mean, mut variance, mut power, mut by_power] = [n; 4].map(zeros);
        let [mut factor, mut by_factor] = [triangle(n); 2].map(zeros);
        let (sources, gradient) = (sources.as_chunks::<WIDTH>().0, gradient.as_chunks_mut::<WIDTH>().0);
        let posteriors = sources.chunks(n + triangle(n)).zip(gradient.chunks_mut(n + triangle(n)));
        for (x, (source, gradient)) in observed.chunks(outputs).zip(posteriors) {
            by_factor.fill(Lanes::ZERO);
            for i in 0..n {
                let (row, diagonal) = (triangle(i), Lanes(source[n + triangle(i) + i]).exp());
                (mean[i], variance[i], factor[row + i]) = (Lanes(source[i]), diagonal * diagonal, diagonal);
                for k in row..row + i {
                    factor[k] = diagonal * Lanes(source[n + k]);
                    variance[i] += factor[k] * factor[k];
                }
                power[i] = mean[i] * mean[i] + variance[i];
                powers[i] += power[i];
                by_power[i] = Lanes::all(0.5 * model.direct_doubt[i]);
            }
            pass.forward(&mean);
            for (o, &precision) in generator.noise_precisions.iter().enumerate() {
                let error = pass.outputs[o] - x[o];
                pass.by_output[o] = error * precision;
                errors[o] += error * error;
                let (slopes, by_slopes) = (&pass.jacobian[o * n..][..n], &mut pass.by_jacobian[o * n..][..n]);
                by_slopes.fill(Lanes::ZERO);
                for k in 0..n {
                    let mut spread = Lanes::ZERO;
                    for i in k..n {
                        spread += slopes[i] * factor[triangle(i) + k];
                    }
                    errors[o] += spread * spread;
                    for i in k..n {
                        by_slopes[i] += spread * precision * factor[triangle(i) + k];
                        by_factor[triangle(i) + k] += spread * precision * slopes[i];
                    }
                }
            }
            for j in 0..hidden {
                let ([value, slope, bend], strength) = (pass.units[j], model.outer_strength[j]);
                let doubt = dot(&power, &inner_variances[j * n..][..n]) + bias_variances[j];
                unit_powers[j] += value * value;
                unit_doubts[j] += slope * slope * doubt;
                pass.by_net_input[j] = slope * (value * model.outer_doubt[j] + bend * doubt * strength);
                let by_doubt = slope * slope * strength;
                to_biases[j] += by_doubt;
                for i in 0..n {
                    to_inner[j * n + i] += by_doubt * power[i];
                    by_power[i] += by_doubt * (0.5 * inner_variances[j * n + i]);
                }
            }
            pass.backward(&mean, to_weights);
            for (i, tally) in tallies.chunks_mut(prior::PARAMETERS).enumerate() {
                let penalty = generator.priors[i].negative_log(mean[i], variance[i]);
                generator.priors[i].tally(mean[i], variance[i], &penalty, tally);
                let (row, diagonal) = (triangle(i), triangle(i) + i);
                cost += penalty.cost - Lanes(source[n + diagonal]) - 0.5;
                gradient[i] = (pass.by_input[i] + penalty.by_mean + by_power[i] * mean[i] * 2.0).0;
                let mut by_log = -Lanes::ONE;
                for k in row..=diagonal {
                    let by_entry = by_factor[k] + (by_power[i] * 2.0 + penalty.precision) * factor[k];
                    by_log += by_entry * factor[k];
                    gradient[n + k] = (by_entry * factor[diagonal]).0;
                }
                gradient[n + diagonal] = by_log.0;
            }
        }
        (cost.sum(), sums)
    }

    /// The expected −log p(x | unknowns). Writes the gradient by the model's means and variances, priors aside.
    fn likelihood(&self, model: &Model, sums: &[f64], [by_mean, by_variance]: [&mut [f64]; 2]) -> f64 {
        let (Shape { inputs: n, hidden, outputs, .. }, sizes, layers) =
            (self.shape, self.model_sizes(), self.shape.sizes());
        let samples = (self.observed.len() / outputs * WIDTH) as f64;
        let [to_weights, tallies, errors, powers, unit_powers, unit_doubts, to_inner, to_biases] =
            parts(sums, self.sum_sizes());
        let ([weights, noise, mixtures], [by_weights, by_noise, by_mixtures]) =
            (parts(model.means, sizes), parts_mut(by_mean, sizes));
        let ([weight_doubts, _, mixture_doubts], [by_weight_doubts, by_noise_doubts, by_mixture_doubts]) =
            (parts(&model.variances, sizes), parts_mut(by_variance, sizes));
        for (i, prior) in model.generator.priors.iter().enumerate() {
            let own = i * prior::PARAMETERS..(i + 1) * prior::PARAMETERS;
            let slopes = [&mut by_mixtures[own.clone()], &mut by_mixture_doubts[own.clone()]];
            prior.gradient([&mixtures[own.clone()], &mixture_doubts[own.clone()]], &tallies[own], slopes);
        }

        by_weights.copy_from_slice(to_weights);
        let ([.., outer], [.., by_outer]) = (parts(weights, layers), parts_mut(by_weights, layers));
        let [direct_doubts, offset_doubts, _, _, outer_doubts] = parts(weight_doubts, layers);
        let [by_direct, by_offsets, by_inner, by_biases, by_outer_doubts] = parts_mut(by_weight_doubts, layers);
        by_inner
            .iter_mut()
            .chain(by_biases)
            .zip(to_inner.iter().chain(to_biases))
            .for_each(|(to, sum)| *to = sum / 2.0);
        let mut cost = 0.0;
        for (o, precision) in model.generator.noise_precisions.iter().enumerate() {
            let mut error = errors[o] + samples * offset_doubts[o];
            by_offsets[o] = 0.5 * precision * samples;
            for (k, power) in (o * n..).zip(powers) {
                error += direct_doubts[k] * power;
                by_direct[k] = 0.5 * precision * power;
            }
            for (j, k) in (o * hidden..(o + 1) * hidden).enumerate() {
                error += outer_doubts[k] * unit_powers[j] + outer[k] * outer[k] * unit_doubts[j];
                by_outer_doubts[k] = 0.5 * precision * unit_powers[j];
                by_outer[k] += precision * outer[k] * unit_doubts[j];
            }
            (by_noise[o], by_noise_doubts[o]) = (samples - precision * error, precision * error);
            cost += 0.5 * precision * error + samples * (noise[o] + 0.5 * std::f64::consts::TAU.ln());
        }
        cost
    }
}

impl Objective for Ensemble {
    /// Loose on purpose. What follows the steep fall is a slow drift to sources that are cheaper to describe, but no
    /// nearer to the true ones.
    const TOLERANCE: f64 = 2e-4;

    fn cost(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let (Shape { inputs, outputs, .. }, model) = (self.shape, self.model(parameters));
        let count = model.means.len();
        let (by_model, by_sources) = gradient.split_at_mut(2 * count);
        let per_task = PACKS_PER_TASK * (inputs + triangle(inputs)) * WIDTH;
        let sources = parameters[2 * count..].par_chunks(per_task).zip(by_sources.par_chunks_mut(per_task));
        let share = |(observed, (sources, gradient))| {
            vectorised(
                #[inline(always)]
                || self.sweep(&model, observed, sources, gradient),
            )
        };
        let shares: Vec<_> = self.observed.par_chunks(PACKS_PER_TASK * outputs).zip(sources).map(share).collect();
        let sums: Vec<f64> =
            (0..shares[0].1.len()).map(|k| shares.iter().map(|share| share.1[k].sum()).sum()).collect();

        let (by_mean, by_variance) = by_model.split_at_mut(count);
        let mut cost = shares.iter().map(|share| share.0).sum::<f64>();
        cost += self.likelihood(&model, &sums, [by_mean, by_variance]);
        for (k, (mean, variance)) in model.means.iter().zip(&model.variances).enumerate() {
            let prior = if k < self.shape.weight_count() { WEIGHT_PRIOR_VARIANCE } else { BROAD_PRIOR_VARIANCE };
            cost += 0.5 * ((mean * mean + variance) / prior - 1.0 - (variance / prior).ln());
            by_mean[k] += mean / prior;
            // From here on by the log variance.
            by_variance[k] = variance * (by_variance[k] + 0.5 / prior) - 0.5;
        }
        let values = (self.observed.len() * WIDTH) as f64;
        gradient.iter_mut().for_each(|slope| *slope /= values);
        cost / values
    }
}
