//! The log-linearised Gaussian mixture network (the paper's equations 1 to 5 and 11 to 13).
//!
//! The logarithm of a Gaussian is linear in the inputs and their products, so a softmax over such sums gives each
//! component's posterior. A class's posterior is the sum of its components'.

use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::descent::{Adam, Example, add_scaled, dot, random_weights, record, softmax};
use crate::{Progress, Result};

const MAX_STEPS: usize = 2000;
/// Training has converged when this many steps gain less than `TOLERANCE` in the loss per window.
const PATIENCE: usize = 20;
const TOLERANCE: f64 = 1e-4;
/// The weight decay on the constant, the inputs and their products: one over each weight's prior variance. Without
/// it, classes that a few windows separate perfectly give posteriors of 0 and 1, which no filter can weigh.
const DECAY: [f64; 3] = [0.01, 0.1, 3.0];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Llgmn {
    /// For each class.
    pub components: usize,
    /// One row for each component but the very last, whose weights are zero.
    pub weights: Vec<f64>,
}

/// 1, the inputs, and their products. Centring them first spans the same functions and trains faster.
pub fn expand(scaled: &[f64]) -> Vec<f64> {
    let x: Vec<f64> = scaled.iter().map(|x| 2.0 * x - 1.0).collect();
    let products = (0..x.len()).flat_map(|i| (i..x.len()).map(move |j| (i, j))).map(|(i, j)| x[i] * x[j]);
    [1.0].into_iter().chain(x.iter().copied()).chain(products).collect()
}

impl Llgmn {
    pub fn weight_count(inputs: usize, classes: usize, components: usize) -> usize {
        (1 + inputs * (inputs + 3) / 2) * (classes * components - 1)
    }

    /// `worth` is how many independent windows the examples amount to. Gives also whether training converged.
    pub fn train(
        examples: &[Example],
        classes: usize,
        components: usize,
        worth: f64,
        rng: &mut ChaCha8Rng,
        progress: &Progress,
    ) -> Result<(Self, bool)> {
        let inputs = examples[0].0.len();
        let expanded: Vec<Example> = examples.iter().map(|(x, class)| (expand(x), *class)).collect();
        let degree = |h: usize| usize::from(h > 0) + usize::from(h > inputs);
        let decay: Vec<f64> = (0..expanded[0].0.len()).map(|h| DECAY[degree(h)] / worth).collect();
        let count = Self::weight_count(inputs, classes, components);
        let mut network = Self { components, weights: random_weights(count, 0.5, rng) };
        let mut adam = Adam::new(count);
        let mut losses = Vec::new();
        for step in 0..MAX_STEPS {
            let (loss, gradient) = network.loss(&expanded, &decay);
            record(loss, progress)?;
            losses.push(loss);
            if step >= PATIENCE && losses[step - PATIENCE..].iter().all(|old| (old - loss).abs() < TOLERANCE) {
                return Ok((network, true));
            }
            adam.step(&mut network.weights, &gradient, 0.2 / (1.0 + step as f64 / 100.0));
        }
        Ok((network, false))
    }

    fn component_posteriors(&self, expanded: &[f64], out: &mut Vec<f64>) {
        out.clear();
        out.extend(self.weights.chunks(expanded.len()).map(|row| dot(row, expanded)).chain([0.0]));
        softmax(out);
    }

    pub fn posteriors(&self, scaled: &[f64]) -> Vec<f64> {
        let mut components = Vec::new();
        self.component_posteriors(&expand(scaled), &mut components);
        components.chunks(self.components).map(|own| own.iter().sum()).collect()
    }

    /// The mean cross-entropy plus the weight decay, and its gradient.
    pub fn loss(&self, expanded: &[Example], decay: &[f64]) -> (f64, Vec<f64>) {
        let width = decay.len();
        let share = 1.0 / expanded.len() as f64;
        let mut loss = 0.0;
        let mut gradient = vec![0.0; self.weights.len()];
        let mut outputs = Vec::new();
        for (x, class) in expanded {
            self.component_posteriors(x, &mut outputs);
            let own = class * self.components..(class + 1) * self.components;
            let posterior = outputs[own.clone()].iter().sum::<f64>().max(f64::MIN_POSITIVE);
            loss -= share * posterior.ln();
            for (unit, (row, output)) in gradient.chunks_mut(width).zip(&outputs).enumerate() {
                let taught = if own.contains(&unit) { output / posterior } else { 0.0 };
                add_scaled(row, share * (output - taught), x);
            }
        }
        // Decay is towards the components' mean. Towards zero it would favour the last class.
        let units = self.weights.len() / width + 1;
        for (h, decay) in decay.iter().enumerate() {
            let mean = self.weights[h..].iter().step_by(width).sum::<f64>() / units as f64;
            loss += decay * mean * mean / 2.0;
            for (weight, slope) in self.weights[h..].iter().zip(&mut gradient[h..]).step_by(width) {
                loss += decay * (weight - mean).powi(2) / 2.0;
                *slope += decay * (weight - mean);
            }
        }
        (loss, gradient)
    }
}
