//! The network of both MISEP and NLFA: y = W u + b + Σⱼ vⱼ φⱼ(u), with its Jacobian ∂y/∂u.
//!
//! The direct path W carries the linear solution. It also takes over far from the training data, where the hidden
//! units are flat.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::descent::{parts, parts_mut};
use super::lanes::{Lanes, zeros};
use crate::linalg::vectorised;
use crate::rows::Rows;
use crate::separation::HiddenUnit;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Shape {
    pub inputs: usize,
    pub hidden: usize,
    pub outputs: usize,
    pub unit: HiddenUnit,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Network {
    pub shape: Shape,
    /// In the order of [`Shape::sizes`].
    pub weights: Vec<f64>,
}

impl Shape {
    /// W and b; each unit's input weights and bias, or its centre and log precision; and v. Matrices go row by row.
    pub fn sizes(self) -> [usize; 5] {
        let Self { inputs, hidden, outputs, .. } = self;
        [outputs * inputs, outputs, hidden * inputs, hidden, outputs * hidden]
    }

    pub fn weight_count(self) -> usize {
        self.sizes().iter().sum()
    }

    /// Weights that give 0 everywhere, with each hidden unit placed at one of `points`.
    pub fn scattered(self, points: &Rows<f64>, seed: u64) -> Vec<f64> {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut weights = vec![0.0; self.weight_count()];
        let [_, _, inner, biases, _] = parts_mut(&mut weights, self.sizes());
        for (inner, bias) in inner.chunks_mut(self.inputs).zip(biases) {
            let t = rng.random_range(0..points.len());
            for (weight, row) in inner.iter_mut().zip(points.iter()) {
                if self.unit == HiddenUnit::Rbf {
                    (*weight, *bias) = (row[t], -(self.inputs as f64).ln());
                } else {
                    *weight = rng.sample::<f64, _>(StandardNormal) / (self.inputs as f64).sqrt();
                    *bias -= *weight * row[t];
                }
            }
        }
        weights
    }
}

impl Network {
    /// The packed outputs for packed inputs.
    pub fn apply(&self, inputs: &[Lanes]) -> Vec<Lanes> {
        let (mut pass, mut outputs) = (Pass::new(self.shape, &self.weights), Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for input in inputs.chunks(self.shape.inputs) {
                    pass.forward(input);
                    outputs.extend_from_slice(&pass.outputs);
                }
            },
        );
        outputs
    }

    /// Takes a mean from each output, and then divides it by a deviation.
    pub fn standardise(&mut self, moments: &[(f64, f64)]) {
        let Shape { inputs, hidden, .. } = self.shape;
        let [direct, offsets, _, _, outer] = parts_mut(&mut self.weights, self.shape.sizes());
        for (o, (mean, deviation)) in moments.iter().enumerate() {
            offsets[o] = (offsets[o] - mean) / deviation;
            let weights = direct[o * inputs..][..inputs].iter_mut().chain(&mut outer[o * hidden..][..hidden]);
            weights.for_each(|weight| *weight /= deviation);
        }
    }

    pub fn is_whole(&self) -> bool {
        let Shape { inputs, hidden, outputs, .. } = self.shape;
        [inputs, hidden, outputs].iter().all(|size| (1..=self.weights.len()).contains(size))
            && self.weights.len() == self.shape.weight_count()
    }
}

/// One evaluation of a network, and the way back through it.
pub struct Pass<'a> {
    shape: Shape,
    weights: [&'a [f64]; 5],
    /// Of the radial units.
    precisions: Vec<f64>,
    pub outputs: Vec<Lanes>,
    /// One row per output.
    pub jacobian: Vec<Lanes>,
    /// Each unit's value and, for a sigmoid, its first and second derivative.
    pub units: Vec<[Lanes; 3]>,
    /// ∂φⱼ/∂u, one row per unit.
    unit_gradients: Vec<Lanes>,
    by_unit_gradient: Vec<Lanes>,
    /// What the caller's cost gains by each output, entry of the Jacobian and sigmoid's net input.
    pub by_output: Vec<Lanes>,
    pub by_jacobian: Vec<Lanes>,
    pub by_net_input: Vec<Lanes>,
    /// Set by [`Self::backward`].
    pub by_input: Vec<Lanes>,
}

impl<'a> Pass<'a> {
    pub fn new(shape: Shape, weights: &'a [f64]) -> Self {
        let (Shape { inputs, hidden, outputs, .. }, weights) = (shape, parts(weights, shape.sizes()));
        Self {
            shape,
            weights,
            precisions: weights[3].iter().map(|log| log.exp()).collect(),
            outputs: zeros(outputs),
            jacobian: zeros(outputs * inputs),
            units: vec![[Lanes::ZERO; 3]; hidden],
            unit_gradients: zeros(hidden * inputs),
            by_unit_gradient: zeros(inputs),
            by_output: zeros(outputs),
            by_jacobian: zeros(outputs * inputs),
            by_net_input: zeros(hidden),
            by_input: zeros(inputs),
        }
    }

    #[inline(always)]
    pub fn forward(&mut self, u: &[Lanes]) {
        let (Shape { inputs: n, hidden, outputs, unit }, [direct, offsets, inner, biases, outer]) =
            (self.shape, self.weights);
        for j in 0..hidden {
            let (inner, gradient) = (&inner[j * n..][..n], &mut self.unit_gradients[j * n..][..n]);
            if unit == HiddenUnit::Rbf {
                let value = (squared_distance(u, inner) * (-0.5 * self.precisions[j])).exp();
                self.units[j][0] = value;
                for i in 0..n {
                    gradient[i] = (u[i] - inner[i]) * value * -self.precisions[j];
                }
            } else {
                self.units[j] = sigmoid(unit, dot(u, inner) + biases[j]);
                for i in 0..n {
                    gradient[i] = self.units[j][1] * inner[i];
                }
            }
        }
        for o in 0..outputs {
            let (direct, outer) = (&direct[o * n..][..n], &outer[o * hidden..][..hidden]);
            let mut output = dot(u, direct) + offsets[o];
            for (unit, &weight) in self.units.iter().zip(outer) {
                output += unit[0] * weight;
            }
            self.outputs[o] = output;
            for (i, &direct) in direct.iter().enumerate() {
                let mut slope = Lanes::all(direct);
                for (j, &weight) in outer.iter().enumerate() {
                    slope += self.unit_gradients[j * n + i] * weight;
                }
                self.jacobian[o * n + i] = slope;
            }
        }
    }

    /// Adds the cost's gradient by the weights to `sums`. Its gradient by the input is for sigmoids only.
    #[inline(always)]
    pub fn backward(&mut self, u: &[Lanes], sums: &mut [Lanes]) {
        let (Shape { inputs: n, hidden, outputs, unit }, [direct, _, inner, _, outer]) = (self.shape, self.weights);
        let [to_direct, to_offsets, to_inner, to_biases, to_outer] = parts_mut(sums, self.shape.sizes());
        self.by_input.fill(Lanes::ZERO);
        for o in 0..outputs {
            to_offsets[o] += self.by_output[o];
            for i in 0..n {
                to_direct[o * n + i] += self.by_jacobian[o * n + i] + self.by_output[o] * u[i];
                self.by_input[i] += self.by_output[o] * direct[o * n + i];
            }
        }
        for j in 0..hidden {
            let ([value, slope, bend], inner) = (self.units[j], &inner[j * n..][..n]);
            let (mut by_value, by_gradient) = (Lanes::ZERO, &mut self.by_unit_gradient[..n]);
            by_gradient.fill(Lanes::ZERO);
            for o in 0..outputs {
                let (weight, mut by_weight) = (outer[o * hidden + j], self.by_output[o] * value);
                by_value += self.by_output[o] * weight;
                for (i, &by_entry) in self.by_jacobian[o * n..][..n].iter().enumerate() {
                    by_weight += by_entry * self.unit_gradients[j * n + i];
                    by_gradient[i] += by_entry * weight;
                }
                to_outer[o * hidden + j] += by_weight;
            }
            if unit == HiddenUnit::Rbf {
                let (mut along, scaled) = (Lanes::ZERO, value * self.precisions[j]);
                for i in 0..n {
                    along += by_gradient[i] * (u[i] - inner[i]);
                }
                let by_height = by_value - along * self.precisions[j];
                to_biases[j] -= scaled * (by_height * squared_distance(u, inner) * 0.5 + along);
                for i in 0..n {
                    to_inner[j * n + i] += scaled * (by_height * (u[i] - inner[i]) + by_gradient[i]);
                }
            } else {
                let by_net = self.by_net_input[j] + by_value * slope + dot(by_gradient, inner) * bend;
                to_biases[j] += by_net;
                for i in 0..n {
                    to_inner[j * n + i] += by_net * u[i] + slope * by_gradient[i];
                    self.by_input[i] += by_net * inner[i];
                }
            }
        }
    }
}

#[inline(always)]
fn sigmoid(unit: HiddenUnit, net: Lanes) -> [Lanes; 3] {
    if unit == HiddenUnit::Arctan {
        let slope = Lanes::ONE / (net * net + 1.0);
        [net.atan(), slope, net * slope * slope * -2.0]
    } else {
        let value = net.tanh();
        let slope = Lanes::ONE - value * value;
        [value, slope, value * slope * -2.0]
    }
}

#[inline(always)]
pub fn dot(values: &[Lanes], weights: &[f64]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for (&value, &weight) in values.iter().zip(weights) {
        sum += value * weight;
    }
    sum
}

#[inline(always)]
fn squared_distance(values: &[Lanes], centre: &[f64]) -> Lanes {
    let mut sum = Lanes::ZERO;
    for (&value, &centre) in values.iter().zip(centre) {
        sum += (value - centre) * (value - centre);
    }
    sum
}
