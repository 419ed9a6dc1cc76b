//! NLFA's model of one source: a mixture of Gaussians whose means and log deviations are themselves uncertain.

use serde::{Deserialize, Serialize};

use super::descent::{parts, parts_mut, quantiles, softmax};
use super::lanes::Lanes;

const GAUSSIANS: usize = 8;
/// For one source: the logits of the Gaussians' weights, their means, and their log deviations.
pub const PARAMETERS: usize = 3 * GAUSSIANS;
/// A Gaussian's deviation is this plus its learned part. Narrower ones would snap a source to a few levels, which
/// costs less than describing it and leaves the rest to the noise.
const MIN_DEVIATION: f64 = 0.15;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Prior([Gaussian; GAUSSIANS]);

/// As expected under the posterior of its parameters.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Gaussian {
    mean: f64,
    mean_variance: f64,
    precision: f64,
    /// −log(weight / deviation).
    cost: f64,
}

pub struct NegativeLogPrior {
    /// The expected −log p(s), less ½ log 2π.
    pub cost: Lanes,
    pub by_mean: Lanes,
    /// Twice the derivative by the variance.
    pub precision: Lanes,
    /// The posterior probability of each Gaussian.
    shares: [Lanes; GAUSSIANS],
}

impl Prior {
    /// A smooth fit to `values`, which have unit variance.
    pub fn start(values: &[f64]) -> Vec<f64> {
        [vec![0.0; GAUSSIANS], quantiles(values, GAUSSIANS), vec![0.25f64.ln(); GAUSSIANS]].concat()
    }

    /// From the posterior means and variances of its parameters.
    pub fn new(means: &[f64], variances: &[f64]) -> Self {
        let ([logits, centres, logs], [logit_variances, centre_variances, log_variances]) =
            (parts(means, [GAUSSIANS; 3]), parts(variances, [GAUSSIANS; 3]));
        let total = Self::raised(logits, logit_variances).iter().map(|logit| logit.exp()).sum::<f64>();
        let deviation = |k: usize| MIN_DEVIATION + logs[k].exp();
        Self(std::array::from_fn(|k| Gaussian {
            mean: centres[k],
            mean_variance: centre_variances[k],
            precision: (2.0 * log_variances[k]).exp() / deviation(k).powi(2),
            cost: deviation(k).ln() - logits[k] + total.ln(),
        }))
    }

    /// By Jensen's inequality, E log Σ exp(c) is at most log Σ exp of these.
    fn raised(logits: &[f64], variances: &[f64]) -> Vec<f64> {
        logits.iter().zip(variances).map(|(logit, variance)| logit + variance / 2.0).collect()
    }

    /// For a source with this posterior, and the best posterior over which Gaussian it came from.
    #[inline(always)]
    pub fn negative_log(&self, mean: Lanes, variance: Lanes) -> NegativeLogPrior {
        let (mut shares, mut least) = ([Lanes::ZERO; GAUSSIANS], Lanes::all(f64::INFINITY));
        for (cost, gaussian) in shares.iter_mut().zip(&self.0) {
            *cost = gaussian.squared_error(mean, variance) * (0.5 * gaussian.precision) + gaussian.cost;
            least = least.min(*cost);
        }
        let (mut total, mut by_mean, mut precision) = (Lanes::ZERO, Lanes::ZERO, Lanes::ZERO);
        for share in &mut shares {
            *share = (least - *share).exp();
            total += *share;
        }
        let reciprocal = Lanes::ONE / total;
        for (share, gaussian) in shares.iter_mut().zip(&self.0) {
            *share = *share * reciprocal;
            by_mean += *share * (mean - gaussian.mean) * gaussian.precision;
            precision += *share * gaussian.precision;
        }
        NegativeLogPrior { cost: least - total.ln(), by_mean, precision, shares }
    }

    /// Adds to the sums from which [`Self::gradient`] follows.
    #[inline(always)]
    pub fn tally(&self, mean: Lanes, variance: Lanes, penalty: &NegativeLogPrior, sums: &mut [Lanes]) {
        let [counts, errors, squares] = parts_mut(sums, [GAUSSIANS; 3]);
        for (k, gaussian) in self.0.iter().enumerate() {
            counts[k] += penalty.shares[k];
            errors[k] += penalty.shares[k] * (mean - gaussian.mean);
            squares[k] += penalty.shares[k] * gaussian.squared_error(mean, variance);
        }
    }

    /// Of the summed cost, by the parameters' means and by their variances.
    pub fn gradient(&self, [means, variances]: [&[f64]; 2], sums: &[f64], [by_mean, by_variance]: [&mut [f64]; 2]) {
        let [counts, errors, squares] = parts(sums, [GAUSSIANS; 3]);
        let (weights, samples) = (softmax(&Self::raised(&means[..GAUSSIANS], variances)), counts.iter().sum::<f64>());
        for (k, Gaussian { precision, .. }) in self.0.iter().enumerate() {
            let (centre, log) = (GAUSSIANS + k, 2 * GAUSSIANS + k);
            (by_mean[k], by_variance[k]) = (samples * weights[k] - counts[k], 0.5 * samples * weights[k]);
            (by_mean[centre], by_variance[centre]) = (-precision * errors[k], 0.5 * precision * counts[k]);
            by_mean[log] = (counts[k] - precision * squares[k]) / (1.0 + MIN_DEVIATION * (-means[log]).exp());
            by_variance[log] = precision * squares[k];
        }
    }
}

impl Gaussian {
    #[inline(always)]
    fn squared_error(&self, mean: Lanes, variance: Lanes) -> Lanes {
        (mean - self.mean) * (mean - self.mean) + variance + self.mean_variance
    }
}
