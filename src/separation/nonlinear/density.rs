//! MISEP's output networks. Each is a weighted sum of rising sigmoids, ψ(y) = Σₖ wₖ σ(aₖ (y − cₖ)).
//!
//! The weights are normalised, so ψ rises from 0 to 1. Maximising log ψ′ then makes it the component's
//! distribution function.

use super::descent::{parts, parts_mut, quantiles, softmax};
use super::lanes::Lanes;

/// Four are too few to follow the sharp edges of a bounded source.
const SIGMOIDS: usize = 8;
/// For one component: the logits of w, then log a, then c.
pub const PARAMETERS: usize = 3 * SIGMOIDS;
/// No sigmoid is narrower, or it could close in on a few equal samples without end.
const MIN_WIDTH: f64 = 0.06;

pub struct Density {
    weights: Vec<f64>,
    steepness: Vec<f64>,
    centres: Vec<f64>,
}

impl Density {
    /// A smooth fit to `values`, which have about unit variance.
    pub fn start(values: &[f64]) -> Vec<f64> {
        [vec![0.0; SIGMOIDS], vec![0.2f64.ln(); SIGMOIDS], quantiles(values, SIGMOIDS)].concat()
    }

    pub fn new(parameters: &[f64]) -> Self {
        let [logits, log_widths, centres] = parts(parameters, [SIGMOIDS; 3]);
        let steepness = log_widths.iter().map(|log| 1.0 / (MIN_WIDTH + log.exp())).collect();
        Self { weights: softmax(logits), steepness, centres: centres.to_vec() }
    }

    /// −log ψ′(y) and its derivative by y. Its gradient by the parameters is added to `sums`.
    #[inline(always)]
    pub fn cost(&self, y: Lanes, sums: &mut [Lanes]) -> (Lanes, Lanes) {
        let (mut terms, mut density) = ([[Lanes::ZERO; 3]; SIGMOIDS], Lanes::ZERO);
        for (k, term) in terms.iter_mut().enumerate() {
            let net = (y - self.centres[k]) * self.steepness[k];
            let tail = (-net.abs()).exp();
            let sigmoid = Lanes::ONE / (tail + 1.0);
            let height = tail * sigmoid * sigmoid * (self.weights[k] * self.steepness[k]);
            *term = [height, net, (sigmoid * 2.0 - 1.0).with_sign_of(net)];
            density += height;
        }
        let [to_logits, to_widths, to_centres] = parts_mut(sums, [SIGMOIDS; 3]);
        let (mut by_y, reciprocal) = (Lanes::ZERO, Lanes::ONE / density);
        for (k, &[height, net, fall]) in terms.iter().enumerate() {
            let (share, steepness) = (height * reciprocal, self.steepness[k]);
            to_logits[k] -= share - self.weights[k];
            to_widths[k] -= share * (fall * net - 1.0) * (1.0 - MIN_WIDTH * steepness);
            to_centres[k] -= share * fall * steepness;
            by_y += share * fall * steepness;
        }
        (-density.ln(), by_y)
    }
}
