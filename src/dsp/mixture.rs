//! Channels that are weighted sums of other channels, computed when they are read.
//!
//! Components, cleaned channels and what was removed are all of this kind, so rejecting a component costs
//! the same on a recording of any length.

use std::ops::Range;
use std::sync::Arc;

use nalgebra::DMatrix;

use crate::linalg::Weights;
use crate::recording::{Channel, Derived, MissingRun, Samples, Summary, bridge, read_block};
use crate::rows::Rows;

/// Row `r` is `Σⱼ weights[r, j] · (inputs[j] − centres[j])`, added to the [`Base`] if there is one.
#[derive(Debug)]
pub struct Mixture {
    inputs: Vec<Channel>,
    weights: DMatrix<f64>,
    centres: Vec<(f64, Vec<MissingRun>)>,
    base: Option<Base>,
    len: usize,
}

/// Row `r` is `factor · channels[r] + offsets[r]`. A missing sample stays missing, even with a factor of 0.
#[derive(Debug)]
pub struct Base {
    pub channels: Vec<Channel>,
    pub factor: f64,
    pub offsets: Vec<f64>,
}

impl Mixture {
    pub fn new(inputs: Vec<Channel>, weights: DMatrix<f64>) -> Self {
        Self { len: inputs.first().map_or(0, Channel::len), inputs, weights, centres: Vec::new(), base: None }
    }

    /// Takes out the inputs' means and bridges their missing and railed samples, which would otherwise spread to every row.
    pub fn centred(self, summaries: &[Summary]) -> Self {
        Self { centres: summaries.iter().map(|summary| (summary.mean, summary.unusable.clone())).collect(), ..self }
    }

    pub fn added_to(self, base: Base) -> Self {
        Self { len: base.channels.first().map_or(0, Channel::len), base: Some(base), ..self }
    }

    pub fn into_samples(self) -> Vec<Samples> {
        let rows = self.weights.nrows();
        let shared: Arc<dyn Derived> = Arc::new(self);
        (0..rows).map(|row| Samples::Derived(shared.clone(), row)).collect()
    }
}

impl Derived for Mixture {
    fn len(&self) -> usize {
        self.len
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let mut inputs = read_block(&self.inputs, range.clone());
        for (values, (centre, missing)) in inputs.iter_mut().zip(&self.centres) {
            bridge(missing, range.start, values);
            values.iter_mut().for_each(|x| *x -= centre);
        }
        let mut out = Weights::new(&self.weights.select_rows(rows)).times(inputs.view());
        if let Some(base) = &self.base {
            let channels: Vec<Channel> = rows.iter().map(|&row| base.channels[row].clone()).collect();
            for ((sums, values), &row) in out.iter_mut().zip(read_block(&channels, range).iter()).zip(rows) {
                let factor = base.factor;
                let offset = base.offsets[row];
                sums.iter_mut().zip(values).for_each(|(sum, x)| *sum += factor * x + offset);
            }
        }
        out
    }
}
