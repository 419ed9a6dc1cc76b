//! The noise that is left, from how like beats differ where they differ least.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::{Figure, Measure};
use crate::detect::sources::ChestModel;
use crate::detect::{Averaged, Signals};
use crate::dsp::{Spectra, moving_mean};
use crate::linalg::{covariance, symmetric_eigen};
use crate::rows::Rows;
use crate::stats::{quantile, ratio};

/// Of a beat's window.
const QUIET_SHARE: f64 = 0.125;
/// A source has this many times the power of the usual sensor's noise.
const MIN_POWER: f64 = 4.0;
const CHANCE_MARGIN: f64 = 2.5;
/// With fewer, the heart is in what the other sensors cannot predict.
const MIN_SENSORS: usize = 14;
/// Up to this level, what is left is the sensors' own noise, in dB.
const OWN_NOISE_DB: f64 = 3.0;
/// A narrow line of this height adds less than a tenth to the power of that noise.
const FAINT_LINE_DB: f64 = 20.0;
const OCTAVES_HZ: [f64; 6] = [4.0, 8.0, 16.0, 32.0, 64.0, 128.0];

pub struct Noise {
    /// Its root mean square in each channel.
    pub sizes: Vec<f64>,
    /// The mean power of the sensors' own, if they are enough to tell.
    pub own_power: Option<f64>,
}

/// `removed` holds the principal signals of what was removed.
///
/// Flutter, fibrillation and a foetus go on between the beats. With a `model`, what comes from the chest is not counted
/// as noise, unless it follows what was removed.
pub fn noise_left(after: Signals, removed: Signals, averaged: &Averaged, model: Option<&ChestModel>) -> Noise {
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
    let sizes = powers.iter().map(|power| power.max(0.0).sqrt()).collect();
    // Sources fill few directions, so the middle ones hold noise alone.
    let own_power = (count >= MIN_SENSORS && deviations.len() > 4 * count).then(|| {
        let (variances, _) = symmetric_eigen(own);
        let middle = &variances[count / 5..count - count / 5];
        middle.iter().sum::<f64>() / middle.len() as f64
    });
    Noise { sizes, own_power }
}

/// From the spectra of the noise before and after.
pub fn floor_change([before, after]: [&Spectra; 2]) -> Figure {
    let change = |low_hz: f64| {
        let ratios = after.within(low_hz..2.0 * low_hz).zip(before.within(low_hz..2.0 * low_hz));
        10.0 * quantile(ratios.map(|(is, was)| ratio(is, was)), 0.5).log10()
    };
    let rise = OCTAVES_HZ.map(change).into_iter().fold(0.0, f64::max);
    Figure::new(Measure::FloorChange, rise)
}

/// A weak heart, a quiet cooler or a trace of hum is no fault of a cleaning that has reached the sensors' own noise.
pub fn excuse_what_cannot_be_better(figures: &mut [Figure]) {
    let is_at_floor = figures.iter().any(|own| own.measure == Measure::NoiseLeft && own.value <= OWN_NOISE_DB);
    let is_bound = |figure: &&mut Figure| match figure.measure {
        Measure::SignalToNoise | Measure::CoolerSuppression => true,
        Measure::MainsLevel => figure.value <= FAINT_LINE_DB,
        _ => false,
    };
    for figure in figures.iter_mut().filter(|figure| is_at_floor && is_bound(figure)) {
        figure.is_at_best = true;
        figure.detail = format!("{} The noise that is left is mostly the sensors' own.", figure.detail).trim().into();
    }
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
