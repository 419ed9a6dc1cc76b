//! The paper's back-propagation networks: sigmoid layers trained on the squared error.

use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::descent::{Adam, Example, add_scaled, dot, random_weights, record, sigmoid};
use crate::{Progress, Result};

const HIDDEN_UNITS: usize = 15;
const MAX_STEPS: usize = 2000;
/// The paper's limits for 100 windows, per window: training ends at 0.1, and has failed if it ends above 0.2.
const GOAL: f64 = 0.001;
const CONVERGED: f64 = 0.002;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Perceptron {
    /// The number of units in each layer, from the inputs to the classes.
    pub sizes: Vec<usize>,
    /// Layer by layer, for each unit its bias and then its weights.
    pub weights: Vec<f64>,
}

impl Perceptron {
    pub fn sizes(inputs: usize, hidden_layers: usize, classes: usize) -> Vec<usize> {
        [vec![inputs], vec![HIDDEN_UNITS; hidden_layers], vec![classes]].concat()
    }

    pub fn weight_count(sizes: &[usize]) -> usize {
        sizes.windows(2).map(|pair| (1 + pair[0]) * pair[1]).sum()
    }

    /// Gives also whether training converged.
    pub fn train(
        examples: &[Example],
        sizes: Vec<usize>,
        rng: &mut ChaCha8Rng,
        progress: &Progress,
    ) -> Result<(Self, bool)> {
        let mut network = Self { weights: random_weights(Self::weight_count(&sizes), 1.0, rng), sizes };
        let mut adam = Adam::new(network.weights.len());
        let mut steps = 0;
        loop {
            let (loss, gradient) = network.loss(examples);
            record(loss, progress)?;
            steps += 1;
            if loss <= GOAL || steps == MAX_STEPS {
                return Ok((network, loss <= CONVERGED));
            }
            adam.step(&mut network.weights, &gradient, 0.05);
        }
    }

    /// Fills `units` with the outputs of all layers, the inputs first.
    fn forward(&self, scaled: &[f64], units: &mut Vec<f64>) {
        units.clear();
        units.extend(scaled);
        let mut at = 0;
        for pair in self.sizes.windows(2) {
            let below = units.len() - pair[0]..units.len();
            for row in self.weights[at..].chunks(1 + pair[0]).take(pair[1]) {
                units.push(sigmoid(row[0] + dot(&row[1..], &units[below.clone()])));
            }
            at += (1 + pair[0]) * pair[1];
        }
    }

    pub fn outputs(&self, scaled: &[f64]) -> Vec<f64> {
        let mut units = Vec::new();
        self.forward(scaled, &mut units);
        units.split_off(units.len() - self.sizes[self.sizes.len() - 1])
    }

    /// Half the squared error per window, and its gradient.
    pub fn loss(&self, examples: &[Example]) -> (f64, Vec<f64>) {
        let mut loss = 0.0;
        let mut gradient = vec![0.0; self.weights.len()];
        let share = 1.0 / examples.len() as f64;
        let mut units = Vec::new();
        let mut errors = vec![0.0; self.sizes.iter().sum()];
        let first_output = errors.len() - self.sizes[self.sizes.len() - 1];
        for (scaled, class) in examples {
            self.forward(scaled, &mut units);
            errors.fill(0.0);
            for unit in first_output..units.len() {
                errors[unit] = units[unit] - f64::from(unit - first_output == *class);
                loss += share * errors[unit].powi(2) / 2.0;
            }
            let mut end = units.len();
            let mut at = self.weights.len();
            for pair in self.sizes.windows(2).rev() {
                let below = end - pair[1] - pair[0]..end - pair[1];
                for unit in (below.end..end).rev() {
                    let delta = errors[unit] * units[unit] * (1.0 - units[unit]);
                    at -= 1 + pair[0];
                    gradient[at] += share * delta;
                    add_scaled(&mut gradient[at + 1..], share * delta, &units[below.clone()]);
                    add_scaled(&mut errors[below.clone()], delta, &self.weights[at + 1..]);
                }
                end = below.end;
            }
        }
        (loss, gradient)
    }
}
