//! What the networks share: their random start, their activation, and the step that trains them.
//!
//! The paper's fixed learning rates need tens of thousands of steps. Adam follows the same gradients in hundreds.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{Progress, Result};

/// A window's scaled features and its class.
pub type Example = (Vec<f64>, usize);

/// Adds a step's loss to the training curve, and stops if training was cancelled.
pub fn record(loss: f64, progress: &Progress) -> Result<()> {
    progress.extend_curve(loss);
    progress.check()
}

pub fn random_weights(count: usize, size: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
    (0..count).map(|_| rng.random_range(-size..size)).collect()
}

pub fn sigmoid(x: f64) -> f64 {
    1.0 / (1.0 + (-x).exp())
}

/// In four running sums, so that each addition need not wait for the last.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, a_rest) = a.as_chunks::<4>();
    let (b, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

pub fn add_scaled(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// Makes values that are not negative sum to one.
pub fn normalised(mut values: Vec<f64>) -> Vec<f64> {
    let sum = values.iter().sum::<f64>();
    let even = 1.0 / values.len() as f64;
    values.iter_mut().for_each(|value| *value = if sum.is_normal() { *value / sum } else { even });
    values
}

/// Turns logarithms into shares of one, and gives the logarithm of their sum.
pub fn softmax(values: &mut [f64]) -> f64 {
    let largest = values.iter().copied().fold(f64::MIN, f64::max);
    values.iter_mut().for_each(|value| *value = (*value - largest).exp());
    let sum: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= sum);
    largest + sum.ln()
}

/// Kingma and Ba's steps: each weight moves by its mean gradient over that gradient's usual size.
pub struct Adam {
    moments: Vec<[f64; 2]>,
    steps: i32,
}

impl Adam {
    const MEMORY: [f64; 2] = [0.9, 0.99];

    pub fn new(weights: usize) -> Self {
        Self { moments: vec![[0.0; 2]; weights], steps: 0 }
    }

    pub fn step(&mut self, weights: &mut [f64], gradient: &[f64], rate: f64) {
        self.steps += 1;
        let [filled, filled_squares] = Self::MEMORY.map(|memory| 1.0 - memory.powi(self.steps));
        for ((weight, slope), [mean, square]) in weights.iter_mut().zip(gradient).zip(&mut self.moments) {
            *mean += (1.0 - Self::MEMORY[0]) * (slope - *mean);
            *square += (1.0 - Self::MEMORY[1]) * (slope * slope - *square);
            *weight -= rate * *mean / filled / ((*square / filled_squares).sqrt() + 1e-8);
        }
    }
}
