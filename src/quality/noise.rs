//! The noise that is left, from how like beats differ where they differ least.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::detect::sources::ChestModel;
use crate::detect::{Averaged, Signals};
use crate::dsp::moving_mean;
use crate::linalg::covariance;
use crate::rows::Rows;
use crate::stats::{quantile, ratio};

/// Of a beat's window.
const QUIET_SHARE: f64 = 0.125;
/// A source has this many times the power of the usual sensor's noise.
const MIN_POWER: f64 = 4.0;
const CHANCE_MARGIN: f64 = 2.5;

/// Its root mean square in each channel. `removed` holds the principal signals of what was removed.
///
/// Flutter, fibrillation and a foetus go on between the beats. With a `model`, what comes from the chest is not counted
/// as noise, unless it follows what was removed.
pub fn noise_left(after: Signals, removed: Signals, averaged: &Averaged, model: Option<&ChestModel>) -> Vec<f64> {
    let quiet = quietest(after, averaged);
    let count = after.data.count();
    let beats = averaged.marks.len();
    // What was removed comes twice: with its own beats, and with others, which shows what it explains by chance.
    let mut others = averaged.marks.clone();
    others.rotate_left(beats / 2);
    let own_rows = after.data.iter().chain(removed.data.iter()).map(|row| (row, &averaged.marks));
    let rows = own_rows.chain(removed.data.iter().map(|row| (row, &others)));
    let mut deviations = Rows::zeros(count + 2 * removed.data.count(), beats * quiet.len());
    for (to, (row, marks)) in deviations.iter_mut().zip(rows) {
        let mean = averaged.window.mean(row, marks);
        for (to, mark) in to.chunks_mut(quiet.len()).zip(marks) {
            let own = &row[mark - averaged.window.before..];
            to.iter_mut().zip(quiet.clone()).for_each(|(to, column)| *to = own[column] - mean[column] as f32);
        }
    }
    let products = covariance(&deviations) * (beats as f64 / (beats - 1) as f64);
    let own: DMatrix<f64> = products.view((0, 0), (count, count)).into();
    let mut powers = own.diagonal();
    if let Some(model) = model {
        let floor = MIN_POWER * quantile(own.symmetric_eigenvalues().iter().copied(), 0.5);
        let near = model.near_sources(&own, floor.max(1e-9 * own.trace()));
        let middle = count + removed.data.count();
        let related = explained_power(&products, count, count..middle);
        let by_chance = explained_power(&products, count, middle..products.nrows());
        let near_power: f64 = near.iter().map(DVector::norm_squared).sum();
        let heart_share = 1.0 - ratio(related - CHANCE_MARGIN * by_chance, near_power).clamp(0.0, 1.0);
        near.iter().for_each(|pattern| powers -= heart_share * pattern.component_mul(pattern));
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

/// Of the first `count` rows, by a regression on the rows `by`.
fn explained_power(products: &DMatrix<f64>, count: usize, by: Range<usize>) -> f64 {
    let shared = products.view_range(by.clone(), ..count);
    let among = products.view_range(by.clone(), by.clone());
    let ridge = DMatrix::identity(by.len(), by.len()) * 1e-6 * among.trace();
    (among + ridge).cholesky().map_or(0.0, |factors| shared.dot(&factors.solve(&shared)))
}
