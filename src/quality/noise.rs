//! The noise that is left, from how like beats differ where they differ least.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::averaging::{Averaged, Signals, covariance};
use crate::dsp::moving_mean;
use crate::rows::Rows;
use crate::sources::ChestModel;
use crate::stats::quantile;

/// Of a beat's window.
const QUIET_SHARE: f64 = 0.125;
/// A source has this many times the power of the usual sensor's noise.
const MIN_POWER: f64 = 4.0;

/// Its root mean square in each channel. `removed` holds the principal courses of what was removed.
///
/// Flutter, fibrillation and a foetus go on between the beats. With a `model`, what comes from the chest is not counted
/// as noise, unless it follows what was removed.
pub fn noise_left(after: Signals, removed: Signals, averaged: &Averaged, model: Option<&ChestModel>) -> Vec<f64> {
    let quiet = quietest(after, averaged);
    let count = after.data.count();
    let beats = averaged.marks.len();
    let mut deviations = Rows::zeros(count + removed.data.count(), beats * quiet.len());
    for (to, row) in deviations.iter_mut().zip(after.data.iter().chain(removed.data.iter())) {
        let mean = averaged.window.mean(row, &averaged.marks);
        for (to, mark) in to.chunks_mut(quiet.len()).zip(&averaged.marks) {
            let own = &row[mark - averaged.window.before..];
            to.iter_mut().zip(quiet.clone()).for_each(|(to, column)| *to = own[column] - mean[column] as f32);
        }
    }
    let products = covariance(&deviations) * (beats as f64 / (beats - 1) as f64);
    let mut powers: DVector<f64> = products.diagonal().rows(0, count).into();
    if let Some(model) = model {
        let unrelated = without_rest(&products, count);
        let floor = MIN_POWER * quantile(unrelated.clone().symmetric_eigenvalues().iter().copied(), 0.5);
        for pattern in model.near_sources(&unrelated, floor.max(1e-9 * unrelated.trace())) {
            powers -= pattern.component_mul(&pattern);
        }
    }
    powers.iter().map(|power| power.max(0.0).sqrt()).collect()
}

/// The columns of the window in which the beats differ least.
fn quietest(after: Signals, averaged: &Averaged) -> Range<usize> {
    let len = averaged.window.len();
    let mut unrest = vec![0.0; len];
    for (channel, row) in after.data.iter().enumerate() {
        let mean: Vec<f64> = averaged.after.row(channel).iter().copied().collect();
        for mark in &averaged.marks {
            let deviations =
                row[mark - averaged.window.before..].iter().zip(&mean).map(|(&x, mean)| f64::from(x) - mean);
            unrest.iter_mut().zip(deviations).for_each(|(sum, deviation)| *sum += deviation * deviation);
        }
    }
    let reach = (QUIET_SHARE * len as f64 / 2.0) as usize;
    let unrest = moving_mean(&unrest, reach);
    let centre = (reach..len - reach).min_by(|&a, &b| unrest[a].total_cmp(&unrest[b])).unwrap_or(reach);
    centre - reach..centre + reach + 1
}

/// The covariance of the first `count` rows after the others are regressed out.
fn without_rest(products: &DMatrix<f64>, count: usize) -> DMatrix<f64> {
    let own = products.view((0, 0), (count, count));
    let shared = products.view_range(count.., ..count);
    let rest = products.view_range(count.., count..);
    let ridge = DMatrix::identity(rest.nrows(), rest.ncols()) * 1e-6 * rest.trace();
    (rest + ridge).cholesky().map_or(own.into(), |factors| own - shared.tr_mul(&factors.solve(&shared)))
}
