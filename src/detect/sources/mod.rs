//! Where the source of a magnetic field pattern is: in the chest, or far away in the environment.
//!
//! A heart lies a few centimetres under the array, so its pattern curves from sensor to sensor. A cooler, a tram or
//! the mains is far away or moves the whole array, so its pattern is a uniform field and gradients, seen through each
//! sensor's own imbalance. Both kinds are modelled from the sensors' places, and a pattern is judged by which model
//! makes it more likely.
//!
//! The share of a pattern outside the chest's span was rejected as the only test. Gain errors of 2% put a whole heart
//! outside it, and the field of a smooth, distant cooler lies inside.
//!
//! The chest is modelled as current dipoles at three depths, on either side of the array and a little beyond its edge.
//! The environment is modelled as magnetic dipoles on all sides, 0.55 to 4 m beyond that edge.

mod array;
mod dipole;
mod interpolation;
mod prior;
#[cfg(test)]
mod tests;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;
use serde::Serialize;

pub use array::{NoPlaces, is_reference};
pub use dipole::Dipole;
pub use interpolation::field_weights;

use crate::linalg::symmetric_eigen;
use crate::recording::Channel;
use crate::stats::{quantile, ratio};
use array::Array;
use prior::Prior;

/// From the nearest sensor: a heart under the ribs, a usual one, and a deep or distant one such as a foetus's.
const DEPTHS_M: [f64; 3] = [0.055, 0.10, 0.19];
/// The chest's span holds this share of the power of sources at the usual depth.
const SPAN_POWER: f64 = 0.998;
/// It takes at most this share of the dimensions, so that some are left to measure roughness in.
const MAX_SPAN_SHARE: f64 = 0.6;
/// Errors of gain and position that a real array has, as a share of the amplitude.
const CALIBRATION_ERROR: f64 = 0.03;
/// Below this evidence for a usual heart, the array cannot tell near from far.
const MIN_USUAL_EVIDENCE: f64 = 4.0;
/// Evidence below this speaks for a distant source, however smooth its pattern.
const DISTANT_EVIDENCE: f64 = -10.0;
/// A pattern is distant if it curves by less than this share of what a usual heart's does.
const MAX_DISTANT_CURVATURE: f64 = 0.1;
/// With a roughness above this, any evidence against the chest is enough.
const SLIGHT_ROUGHNESS: f64 = 0.004;
/// A roughness, and the share of a usual heart's evidence below which so rough a pattern is the environment's.
const ROUGH_PATTERNS: [(f64, f64); 2] = [(0.015, 0.1), (0.08, 0.25)];
/// No error of calibration makes a heart rougher than this.
const MAX_CHEST_ROUGHNESS: f64 = 0.08;
/// The white share that a source in the chest may have when its pattern is estimated again.
const MAX_CHEST_IMBALANCE: f64 = 0.1;
/// Turning a reversed sensor round takes out of a heart's roughness this many times what a usual sensor adds.
const MIN_REVERSAL_GAIN: f64 = 12.0;

/// Where a source is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Location {
    Chest,
    #[serde(rename = "room")]
    Distant,
    Undecided,
}

/// The verdict on one pattern.
#[derive(Debug, Clone, Serialize)]
pub struct Place {
    pub location: Location,
    /// The natural logarithm of how much more likely the pattern is from the chest than from the environment.
    pub evidence: f64,
    /// The share of its power that varies from each sensor to the next, as no field does.
    pub roughness: f64,
    /// The share of its power that a uniform field and its gradients explain.
    pub uniform_share: f64,
    /// For a source in the chest.
    pub dipole: Option<Dipole>,
}

/// The patterns that the chest and the environment can make in one array.
#[derive(Debug)]
pub struct ChestModel {
    array: Array,
    chest: Vec<Prior>,
    interference: Prior,
    /// Projects out of the chest's span.
    outside: DMatrix<f64>,
    /// What a heart at the usual depth scores with this array.
    usual_evidence: f64,
    usual_curvature: f64,
}

impl ChestModel {
    /// Every pattern that it is later given has one weight for each of these channels, in the channel's unit.
    pub fn new(channels: &[Channel]) -> Result<Self, NoPlaces> {
        let array = Array::new(channels)?;
        let (chest, interference): (Vec<Prior>, Prior) = rayon::join(
            || DEPTHS_M.par_iter().map(|&depth_m| Prior::of_chest(&array, depth_m)).collect(),
            || Prior::of_environment(&array),
        );
        let span = chest[1].span(SPAN_POWER, (MAX_SPAN_SHARE * array.len() as f64) as usize);
        let outside = DMatrix::identity(array.len(), array.len()) - &span * span.transpose();
        let mut model = Self { array, chest, interference, outside, usual_evidence: 0.0, usual_curvature: 0.0 };
        let hearts = model.chest[1].examples(CALIBRATION_ERROR);
        model.usual_evidence = quantile(hearts.iter().map(|heart| model.evidence(heart)), 0.5);
        model.usual_curvature = quantile(hearts.iter().map(|heart| model.curvature(heart)), 0.5);
        if model.usual_evidence >= MIN_USUAL_EVIDENCE { Ok(model) } else { Err(NoPlaces::TooSmall) }
    }

    /// The location, with the figures behind it and a fitted dipole.
    pub fn place(&self, pattern: &DVector<f64>) -> Place {
        let location = self.locate(pattern);
        let field = self.array.field(pattern);
        Place {
            location,
            evidence: self.evidence(&field),
            roughness: self.roughness(&field),
            uniform_share: self.interference.explained_share(&field),
            dipole: (location == Location::Chest).then(|| Dipole::fit(&self.array, &field)),
        }
    }

    pub fn locate(&self, pattern: &DVector<f64>) -> Location {
        let field = self.array.field(pattern);
        let evidence = self.evidence(&field);
        // The evidence notices the faintest trace of the heart in a smooth pattern, so the trace's size counts too.
        let is_flat = self.curvature(&field) < MAX_DISTANT_CURVATURE * self.usual_curvature;
        if is_flat || self.is_unlike_chest(pattern) {
            Location::Distant
        } else if self.roughness(&field) > MAX_CHEST_ROUGHNESS {
            // A mixture of the heart and the environment.
            Location::Undecided
        } else if evidence > (0.4 * self.usual_evidence).clamp(MIN_USUAL_EVIDENCE, 30.0) {
            Location::Chest
        } else {
            Location::Undecided
        }
    }

    /// Whether no mixture of sources in the chest would make it. One can be found that is as flat as a distant field.
    pub fn is_unlike_chest(&self, pattern: &DVector<f64>) -> bool {
        self.evidence(&self.array.field(pattern)) < DISTANT_EVIDENCE || self.is_rough(pattern, 0)
    }

    /// Whether it is too rough for any source in the chest, with next to no sign of one.
    ///
    /// The smoothest mixture of many rough patterns shows such a sign by chance: about one unit of evidence for each
    /// of the `companions` that it is mixed from.
    pub fn is_rough(&self, pattern: &DVector<f64>, companions: usize) -> bool {
        let field = self.array.field(pattern);
        let evidence = self.evidence(&field);
        let roughness = self.roughness(&field);
        let by_chance = (0.8 * companions as f64).min(0.3 * self.usual_evidence);
        let limit = |share: f64| (share * self.usual_evidence).max(2.0) + by_chance;
        (roughness > SLIGHT_ROUGHNESS && evidence < 0.0)
            || ROUGH_PATTERNS.iter().any(|&(min_roughness, share)| roughness > min_roughness && evidence < limit(share))
    }

    /// The patterns, at their size, of the uncorrelated sources in the chest that a covariance of the channels holds.
    /// The strongest comes first, and directions with less than `min_power` are not searched.
    pub fn near_sources(&self, covariance: &DMatrix<f64>, min_power: f64) -> Vec<DVector<f64>> {
        let (powers, axes) = symmetric_eigen(covariance.clone());
        let count = powers.iter().take(covariance.nrows() / 2).take_while(|&&power| power > min_power).count();
        if count == 0 {
            return Vec::new();
        }
        let patterns = axes.columns(0, count).map_with_location(|_, k, x| x * powers[k].sqrt());
        let by_roughness = &patterns * symmetric_eigen(self.roughness_form(&patterns)).1;
        let smooth: Vec<usize> =
            (0..count).filter(|&k| !self.is_rough(&by_roughness.column(k).into(), count)).collect();
        if smooth.is_empty() {
            return Vec::new();
        }
        let patterns = by_roughness.select_columns(&smooth);
        let by_place = &patterns * symmetric_eigen(self.distant_form(&patterns)).1;
        let mut near: Vec<DVector<f64>> = by_place.column_iter().map(Into::into).collect();
        near.retain(|pattern| self.locate(pattern) == Location::Chest);
        near.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
        near
    }

    /// The channels, as rows of `patterns`, in which these sources in the chest have the opposite of the field that
    /// the other sensors predict.
    pub fn reversed(&self, patterns: &DMatrix<f64>) -> Vec<usize> {
        let mut fields = self.array.fields(patterns);
        let mut found = Vec::new();
        while found.len() < fields.nrows() / 8 {
            let rough = &self.outside * &fields;
            let shared = |k: usize| fields.row(k).dot(&rough.row(k));
            let own = |k: usize| fields.row(k).norm_squared() * self.outside[(k, k)];
            let gains = DVector::from_fn(fields.nrows(), |k, _| 4.0 * (shared(k) - own(k)));
            let (worst, gain) = gains.argmax();
            let per_sensor = (rough.norm_squared() - gain) / self.outside.trace();
            // A reversed sensor misses the prediction by twice its reading.
            let misses_by = ratio(shared(worst), own(worst));
            if gain <= MIN_REVERSAL_GAIN * per_sensor || !(1.4..2.6).contains(&misses_by) {
                break;
            }
            fields.row_mut(worst).neg_mut();
            found.push(self.array.row(worst));
        }
        found
    }

    /// For the columns of `patterns`: a quadratic form that is large for mixtures outside the chest's span.
    pub fn roughness_form(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        let fields = self.array.fields(patterns);
        fields.transpose() * &self.outside * fields
    }

    /// The same for a form that is negative for mixtures from the chest, and positive for those from the environment.
    pub fn distant_form(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        let fields = self.array.fields(patterns);
        let curved = self.interference.unexplained_form(&fields);
        10.0 * self.roughness_form(patterns) - curved + 0.03 * fields.transpose() * fields
    }

    /// As rows: the mixtures of uncorrelated sources with these `patterns` that are smooth and bend as a near source's
    /// field does. Each is as large as that bend, and the largest comes first. There is at least one.
    pub fn near_mixes(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        let (bends, mixes) = symmetric_eigen(-self.distant_form(patterns));
        let count = bends.iter().take_while(|&&bend| bend > 0.0).count().max(1);
        DMatrix::from_fn(count, patterns.ncols(), |row, k| mixes[(k, row)] * bends[row].max(0.0).sqrt())
    }

    /// The same for the power that sources at the usual depth put through each column of `filters`.
    pub fn chest_gain_form(&self, filters: &DMatrix<f64>) -> DMatrix<f64> {
        self.chest[1].covariance_form(&self.array.filters(filters))
    }

    /// The median of the array's part of `sizes`, which are in the channels' units.
    pub fn usual_size(&self, sizes: &DVector<f64>) -> f64 {
        quantile(self.array.field(sizes).iter().copied(), 0.5)
    }

    /// Scales `patterns` so that the square of each one's length is how unlikely it is for a source like `like`.
    pub fn standardise(&self, like: &DVector<f64>, location: Location, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        let field = self.array.field(like);
        let fit = match location {
            Location::Distant => self.interference.fit(&field, f64::INFINITY),
            _ => self.best_chest_fit(&field, MAX_CHEST_IMBALANCE),
        };
        fit.standardise(&self.array.fields(patterns))
    }

    fn best_chest_fit(&self, field: &DVector<f64>, max_imbalance: f64) -> prior::Fit<'_> {
        let fits = self.chest.iter().map(|prior| prior.fit(field, max_imbalance));
        fits.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood)).expect("there are several depths")
    }

    fn evidence(&self, field: &DVector<f64>) -> f64 {
        self.best_chest_fit(field, f64::INFINITY).log_likelihood
            - self.interference.fit(field, f64::INFINITY).log_likelihood
    }

    /// The share of the power that neither a distant field nor slight roughness explains.
    fn curvature(&self, field: &DVector<f64>) -> f64 {
        1.0 - self.interference.explained_share(field) - self.roughness(field).min(SLIGHT_ROUGHNESS)
    }

    /// The worst few sensors are excused, so that one that is dead or wired backwards does not make a heart rough.
    fn roughness(&self, field: &DVector<f64>) -> f64 {
        let mut outside = self.outside.clone();
        for _ in 0..=field.len() / 30 {
            let rest = &outside * field;
            let blame = rest.zip_map(&outside.diagonal(), |value, freedom| value * value / freedom.max(1e-9));
            let worst = outside.column(blame.imax()).normalize();
            if worst.iter().all(|x| x.is_finite()) {
                outside.ger(-1.0, &worst, &worst, 1.0);
            }
        }
        let per_dimension = ratio((&outside * field).norm_squared(), outside.trace());
        ratio(per_dimension * field.len() as f64, field.norm_squared()).min(1.0)
    }
}

impl Place {
    /// Such as "8 cm under MCG E07, where a current dipole explains 98% of its map".
    pub fn describe(&self) -> String {
        let percent = |share: f64| format!("{:.0}%", 100.0 * share);
        match (&self.dipole, self.location) {
            (Some(dipole), _) => format!(
                "{:.0} cm from {}, where a current dipole explains {} of its map",
                100.0 * dipole.distance_m,
                dipole.nearest_sensor,
                percent(dipole.goodness_of_fit)
            ),
            (None, Location::Distant) if self.roughness < ROUGH_PATTERNS[0].0 => format!(
                "half a metre away or more: a uniform field and gradients explain {} of its map",
                percent(self.uniform_share)
            ),
            (None, Location::Distant) => format!(
                "outside the chest: its map is {} uniform field and gradients, and the rest is uneven between sensors",
                percent(self.uniform_share)
            ),
            (None, _) => "neither clearly in the chest nor clearly outside it".into(),
        }
    }

    /// Such as "8 cm", to stand beside a label.
    pub fn describe_briefly(&self) -> String {
        match (&self.dipole, self.location) {
            (Some(dipole), _) => format!("{:.0} cm", 100.0 * dipole.distance_m),
            (None, Location::Distant) => "far".into(),
            (None, _) => "unclear".into(),
        }
    }
}
