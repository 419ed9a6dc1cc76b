//! The patterns of one kind of source, as a Gaussian distribution over the sensors.
//!
//! A pattern is `scale × (field + imbalance × white noise)`. Scale and imbalance are fitted to each pattern.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector, Vector3};
use rand::{RngExt, SeedableRng};

use super::array::{Array, FieldLaw, current_dipole, magnetic_dipole};
use crate::linalg::{add_covariance, symmetric_eigen};
use crate::rows::Rows;
use crate::stats::ratio;

/// The standard deviation of the logarithm of a chest source's distance from the nearest sensor.
const DEPTH_SPREAD: f64 = 0.3;
const MAX_GRID_STEPS: f64 = 24.0;
/// Beyond the array's edge.
const ROOM_DISTANCES_M: [f64; 3] = [0.55, 1.4, 4.0];
const ROOM_DIRECTIONS: usize = 50;
/// The powers of ten between which the imbalance's power is sought, in half steps.
const IMBALANCE_EXPONENTS: std::ops::RangeInclusive<i32> = -12..=6;
/// Axes with less variance than this add next to nothing to a field.
const FAINT_VARIANCE: f64 = 0.01;
/// One field may still be made of such axes, as when a gradiometer cancels its uniform part. These it cannot be made of.
const ABSENT_VARIANCE: f64 = 0.001;

#[derive(Debug)]
pub struct Prior {
    /// From the largest down, with a mean of 1.
    variances: DVector<f64>,
    axes: DMatrix<f64>,
}

pub struct Fit<'a> {
    prior: &'a Prior,
    pub log_likelihood: f64,
    imbalance: f64,
    scale: f64,
}

impl Prior {
    /// Current dipoles at about this distance from the sensors, on either side and a little beyond their edge.
    pub fn of_chest(array: &Array, depth_m: f64) -> Self {
        let margins_m = [0.5 * depth_m, 0.5 * depth_m, 1.8 * depth_m];
        let steps = [0, 1, 2].map(|axis| {
            let along = array.positions.iter().map(|p| array.axes.column(axis).dot(&(p - array.centre)).abs());
            let reach_m = along.fold(0.0, f64::max) + margins_m[axis];
            let pitch_m = (0.45 * depth_m).max(2.0 * reach_m / MAX_GRID_STEPS);
            let count = (reach_m / pitch_m).round() as i32;
            (-count..=count).map(|step| f64::from(step) * pitch_m).collect::<Vec<f64>>()
        });
        let mut points = Vec::new();
        for &along in &steps[0] {
            for &across in &steps[1] {
                for &out in &steps[2] {
                    let point = array.centre + array.axes * Vector3::new(along, across, out);
                    let deviations = (array.nearest(&point).1 / depth_m).ln() / DEPTH_SPREAD;
                    if deviations.abs() < 2.0 {
                        points.push((point, (-0.5 * deviations * deviations).exp()));
                    }
                }
            }
        }
        Self::of_points(array, &points, current_dipole)
    }

    /// Magnetic dipoles all around, from half a metre to so far that their field is uniform.
    pub fn of_environment(array: &Array) -> Self {
        let radius_m = array.positions.iter().map(|position| (position - array.centre).norm()).fold(0.0, f64::max);
        let golden_angle = PI * (3.0 - 5f64.sqrt());
        let mut points = Vec::new();
        for index in 0..ROOM_DIRECTIONS {
            let height = 1.0 - (2 * index + 1) as f64 / ROOM_DIRECTIONS as f64;
            let (sine, cosine) = (golden_angle * index as f64).sin_cos();
            let ring = (1.0 - height * height).sqrt();
            let direction = array.axes * Vector3::new(ring * cosine, ring * sine, height);
            points.extend(ROOM_DISTANCES_M.map(|distance_m| (array.centre + (radius_m + distance_m) * direction, 1.0)));
        }
        Self::of_points(array, &points, magnetic_dipole)
    }

    /// Each point counts by its weight, however strong its field.
    fn of_points(array: &Array, points: &[(Vector3<f64>, f64)], law: FieldLaw) -> Self {
        let mut covariance = DMatrix::zeros(array.len(), array.len());
        for pickup in &array.pickups {
            for batch in points.chunks(128) {
                let mut fields = Rows::<f64>::zeros(array.len(), 3 * batch.len());
                for (index, (point, weight)) in batch.iter().enumerate() {
                    let readings = array.lead_field(pickup, point, law);
                    let power: f64 = readings.iter().map(Vector3::norm_squared).sum();
                    let gain = ratio(weight * pickup.weight, power).sqrt();
                    for (row, reading) in fields.iter_mut().zip(readings) {
                        row[3 * index..][..3].copy_from_slice((gain * reading).as_slice());
                    }
                }
                add_covariance(fields.view(), &mut covariance);
            }
        }
        let gain = ratio(array.len() as f64, covariance.trace());
        let (variances, axes) = symmetric_eigen(covariance * gain);
        Self { variances: DVector::from_vec(variances).map(|variance| variance.max(0.0)), axes }
    }

    /// The most likely scale and imbalance.
    pub fn fit(&self, field: &DVector<f64>, max_imbalance: f64) -> Fit<'_> {
        let powers = self.axes.tr_mul(field).map(|x| x * x);
        let with_imbalance = |imbalance: f64| {
            let variances = self.variances.add_scalar(imbalance);
            let scale = powers.component_div(&variances).mean().max(f64::MIN_POSITIVE);
            let log_likelihood = -0.5 * (field.len() as f64 * scale.ln() + variances.map(f64::ln).sum());
            Fit { prior: self, log_likelihood, imbalance, scale }
        };
        let imbalances = IMBALANCE_EXPONENTS.map(|halves| 10f64.powf(f64::from(halves) / 2.0).min(max_imbalance));
        let fits = imbalances.map(with_imbalance);
        fits.max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood)).expect("there are several imbalances")
    }

    /// The leading axes that hold `share` of the power, as columns.
    pub fn span(&self, share: f64, max_len: usize) -> DMatrix<f64> {
        let holds_too_little = |&len: &usize| self.variances.rows(0, len).sum() < share * self.variances.sum();
        self.axes.columns(0, (0..max_len).take_while(holds_too_little).count()).into()
    }

    /// Typical patterns, always the same, with white errors of this relative size.
    pub fn examples(&self, error: f64) -> Vec<DVector<f64>> {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut draw =
            |variance: f64| random.sample::<f64, _>(rand_distr::StandardNormal) * (variance + error * error).sqrt();
        (0..31).map(|_| &self.axes * self.variances.map(&mut draw)).collect()
    }

    /// For the columns of `fields`: the quadratic form of the power that this kind of source leaves unexplained.
    pub fn unexplained_form(&self, fields: &DMatrix<f64>) -> DMatrix<f64> {
        self.form(fields, |variance| FAINT_VARIANCE / (variance + FAINT_VARIANCE))
    }

    pub fn covariance_form(&self, filters: &DMatrix<f64>) -> DMatrix<f64> {
        self.form(filters, |variance| variance)
    }

    pub fn explained_share(&self, field: &DVector<f64>) -> f64 {
        let field_alone = DMatrix::from_columns(std::slice::from_ref(field));
        let unexplained = self.form(&field_alone, |variance| ABSENT_VARIANCE / (variance + ABSENT_VARIANCE))[0];
        1.0 - ratio(unexplained, field.norm_squared())
    }

    fn form(&self, columns: &DMatrix<f64>, weight: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let weighted = self.weighted(columns, weight);
        weighted.tr_mul(&weighted)
    }

    /// Along the axes, each times the root of what `weight` makes of its variance.
    fn weighted(&self, columns: &DMatrix<f64>, weight: impl Fn(f64) -> f64) -> DMatrix<f64> {
        self.axes.tr_mul(columns).map_with_location(|axis, _, x| x * weight(self.variances[axis]).sqrt())
    }
}

impl Fit<'_> {
    /// In standard deviations along each axis.
    pub fn standardise(&self, fields: &DMatrix<f64>) -> DMatrix<f64> {
        self.prior.weighted(fields, |variance| (self.scale * (variance + self.imbalance)).recip())
    }
}
