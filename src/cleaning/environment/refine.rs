//! Sharpening the split between the environment and what is kept.
//!
//! The search leaves the two uncorrelated, but a heart correlates with a cooler by chance, most of all when their
//! rates are alike. Two regressions take turns to undo that, each weighted to where its target is quiet:
//!
//! - The environment within the kept sources is found without the average of each group of beats, between the
//!   beats, and at the frequencies at which the rest of the heart is weak.
//! - The heart within the environment's sources is found between the environment's spectral lines.
//!
//! Where the signals cannot tell, as for a flutter at one of the cooler's harmonics, the places decide: each pattern is
//! drawn towards one that its kind of source would make.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::split::Split;
use super::subspace::Sample;
use crate::detect::Signals;
use crate::detect::beats::{BeatTemplates, find_beat_groups};
use crate::detect::sources::{ChestModel, Location};
use crate::dsp::moving_mean;
use crate::dsp::whole_spectra::Spectra;
use crate::linalg::{Weights, add_covariance};
use crate::rows::Rows;
use crate::stats::quantile;
use crate::{Progress, Result};

const ROUNDS: usize = 4;
/// What is left of the heart has a smooth spectrum. The environment's is made of lines, with deep gaps between them.
const HEART_WEIGHTING: Weighting = Weighting { neighbours: 30, power_floor: 0.1, noise_floor: 30.0 };
const ENVIRONMENT_WEIGHTING: Weighting = Weighting { neighbours: 2, power_floor: 1e-4, noise_floor: 10.0 };
/// No moment counts as quieter than this share of the median one.
const MOMENT_FLOOR: f64 = 0.3;
const MOMENT_REACH_S: f64 = 0.04;
/// Signals have unit variance. This keeps a regression still where the data say nothing.
const RIDGE: f64 = 10.0;
/// In standard errors: this much of the sensor noise's share is left in the products, so that they stay positive.
const NOISE_MARGIN: f64 = 7.0;

/// How frequencies are weighted by the inverse of a target's power.
struct Weighting {
    /// A frequency's power is taken from this many on either side.
    neighbours: usize,
    /// None counts as quieter than this share of the mean power, plus this many times the sensors' noise.
    power_floor: f64,
    noise_floor: f64,
}

pub fn refine(split: &mut Split, sample: &Sample, model: Option<&ChestModel>, progress: &Progress) -> Result<()> {
    if split.kept.is_empty() {
        return Ok(());
    }
    let interference = split.interference.clone();
    let kept = split.kept.clone();
    let whole = sample.spectra(|_| {});
    for round in 0..ROUNDS {
        progress.advance(round, ROUNDS)?;
        split.make_principal(&interference);
        split.make_principal(&kept);
        let quiet = where_heart_is_quiet(split, sample, model);
        Regression { targets: &kept, regressors: &interference, location: Location::Distant }
            .apply(split, &quiet, sample, model);
        Regression { targets: &interference, regressors: &kept, location: Location::Chest }
            .apply(split, &whole, sample, model);
    }
    split.make_principal(&kept);
    Ok(())
}

fn where_heart_is_quiet(split: &Split, sample: &Sample, model: Option<&ChestModel>) -> Spectra {
    let segments = &sample.signals.segments;
    let heart = split.near_signals(model, sample);
    let signals = Signals { data: &heart, segments, rate_hz: sample.rate_hz };
    let templates = BeatTemplates::new(&find_beat_groups(signals), segments, sample.rate_hz);

    let mut power = vec![0.0; heart.len()];
    for row in heart.iter() {
        power.iter_mut().zip(templates.rest(row)).for_each(|(sum, x)| *sum += x * x);
    }
    let reach = signals.samples(MOMENT_REACH_S);
    let power = moving_mean(&moving_mean(&power, reach), reach);
    let usual = quantile(power.iter().copied(), 0.5).max(f64::MIN_POSITIVE);
    let gains: Vec<f64> = power.iter().map(|power| (power / usual + MOMENT_FLOOR).sqrt().recip()).collect();
    sample.spectra(|signal| {
        templates.subtract(signal);
        signal.iter_mut().zip(&gains).for_each(|(x, gain)| *x *= gain);
    })
}

/// Takes out of the targets' signals what the regressors explain, which moves it into the regressors' patterns.
struct Regression<'a> {
    targets: &'a [usize],
    regressors: &'a [usize],
    /// Where the regressors are.
    location: Location,
}

impl Regression<'_> {
    fn apply(&self, split: &mut Split, spectra: &Spectra, sample: &Sample, model: Option<&ChestModel>) {
        // The unknowns are the weights of each regressor in the first target, then in the second, and so on.
        let count = self.regressors.len();
        let unknowns = count * self.targets.len();
        let mut products = DMatrix::identity(unknowns, unknowns) * RIDGE;
        let mut with_targets = DVector::zeros(unknowns);
        let mixed = Weights::new(&split.filters).times(spectra.signals.view());
        let noise_filters = split.filters.map_with_location(|_, k, x| x * sample.noise_shares[k].sqrt());
        let noise = &noise_filters * noise_filters.transpose();
        let each = self.targets.par_iter().map(|&target| self.weighted_products(target, &mixed, &noise, spectra));
        for (k, own) in each.collect::<Vec<_>>().into_iter().enumerate() {
            let mut block = products.view_mut((k * count, k * count), (count, count));
            block += own.view((0, 0), (count, count));
            with_targets.rows_mut(k * count, count).copy_from(&own.view((0, count), (count, 1)));
        }
        if let Some(model) = model {
            self.add_places(split, model, &mut products, &mut with_targets);
        }

        let solved = products.cholesky().map(|factors| factors.solve(&with_targets));
        let Some(solved) = solved.filter(|weights| weights.iter().all(|x| x.is_finite())) else { return };
        for (k, &target) in self.targets.iter().enumerate() {
            for (&regressor, weight) in self.regressors.iter().zip(&solved.rows(k * count, count)) {
                split.filters.set_row(target, &(split.filters.row(target) - split.filters.row(regressor) * *weight));
                split.patterns.set_column(regressor, &(split.pattern(regressor) + split.pattern(target) * *weight));
            }
        }
    }

    /// Of the regressors and, last, the target.
    ///
    /// All share the sensors' noise. That would bias the environment's patterns, so its part is taken out. The
    /// environment's signals are the better for having their noise regressed out too.
    fn weighted_products(&self, target: usize, mixed: &Rows<f64>, noise: &DMatrix<f64>, of: &Spectra) -> DMatrix<f64> {
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len().max(1) as f64;
        let weighting = if self.location == Location::Distant { HEART_WEIGHTING } else { ENVIRONMENT_WEIGHTING };
        let power = of.smoothed_power(mixed.row(target), weighting.neighbours);
        let floor =
            weighting.power_floor * mean(&power) + weighting.noise_floor * mean(&of.noise) * noise[(target, target)];
        let gains: Vec<f64> = power.iter().map(|power| (power + floor).max(1e-30).sqrt().recip()).collect();

        let sources: Vec<usize> = self.regressors.iter().copied().chain([target]).collect();
        let mut weighted = Rows::zeros(sources.len(), mixed.len());
        for (row, &source) in weighted.iter_mut().zip(&sources) {
            row.iter_mut().zip(mixed.row(source)).zip(&gains).for_each(|((to, x), gain)| *to = x * gain);
        }
        let mut products = DMatrix::zeros(sources.len(), sources.len());
        add_covariance(weighted.view(), &mut products);

        if self.location != Location::Distant {
            return products;
        }
        let noise_weight: f64 = of.noise.iter().zip(&gains).map(|(power, gain)| power * gain * gain).sum();
        let mut shared = noise.select_rows(&sources).select_columns(&sources) * noise_weight;
        let margin = (NOISE_MARGIN / (mixed.len() as f64).sqrt()).min(1.0);
        shared.view_mut((0, 0), (self.regressors.len(), self.regressors.len())).scale_mut(1.0 - margin);
        products - shared
    }

    /// Adds the cost of each regressor's pattern being unlike that of a source in its place.
    fn add_places(&self, split: &Split, model: &ChestModel, products: &mut DMatrix<f64>, sums: &mut DVector<f64>) {
        let count = self.regressors.len();
        let last = self.targets.len();
        for (j, &regressor) in self.regressors.iter().enumerate() {
            let sources: Vec<usize> = self.targets.iter().copied().chain([regressor]).collect();
            let patterns = split.patterns.select_columns(&sources);
            let deviations = model.standardise(&split.pattern(regressor), self.location, &patterns);
            let costs = deviations.tr_mul(&deviations);
            for a in 0..last {
                sums[a * count + j] -= costs[(a, last)];
                for b in 0..last {
                    products[(a * count + j, b * count + j)] += costs[(a, b)];
                }
            }
        }
    }
}
