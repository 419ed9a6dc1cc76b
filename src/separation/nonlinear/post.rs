//! Post-nonlinear mixtures, x = f(A s) with one rising function per sensor: Taleb and Jutten (1999).
//!
//! The corrections z = g(x) are learned by maximum likelihood. The components y = W z have learned densities, as in
//! MISEP, and whatever else z holds is Gaussian. With C the covariance of z, the log likelihood is
//! Σ⟨log g′⟩ + Σ⟨log p(y)⟩ + ½ log det W C Wᵀ − ½ log det C. The last term rewards curves that bring an array of
//! many sensors back to the low rank that saturation took from it.

use nalgebra::DMatrix;

use super::History;
use super::curve::Curve;
use super::density::{self, Density};
use super::descent::{Objective, minimise_from_best, parts, parts_mut, quantiles};
use super::lanes::{Lanes, WIDTH, zeros};
use crate::linalg::vectorised;
use crate::rows::Rows;
use crate::separation::Convergence;
use crate::{Progress, Result};

const KNOTS: usize = 16;
const EVEN_SHARE: f64 = 0.3;
/// The cost of a difference between the log slopes at neighbouring knots, against that of one sample.
const STIFFNESS: f64 = 3.0;
/// Added to C, which is singular after an average reference.
const RIDGE: f64 = 1e-6;

/// One sensor's samples, at unit variance.
struct Sensor {
    knots: Vec<f64>,
    /// For each sample, the knot before it and how far it is on the way to the next.
    places: Vec<(usize, f64)>,
}

/// Its parameters are each sensor's log slopes, a square matrix U, and the densities. W is U × `filters`.
pub struct Likelihood {
    sensors: Vec<Sensor>,
    filters: DMatrix<f64>,
}

/// One curve for each row of `points`, which fill whole lanes. Each of `starts` separates them linearly.
pub fn learn_curves(
    points: &Rows<f64>,
    starts: &[DMatrix<f64>],
    max_epochs: usize,
    history: &mut History,
    progress: &Progress,
) -> Result<(Vec<Curve>, Convergence)> {
    let starts: Vec<_> = starts.iter().map(|filters| Likelihood::start(points, filters)).collect();
    let (_, parameters, convergence) =
        minimise_from_best(&starts, max_epochs, "Learning the sensors' curves", progress)?;
    history.push(("Sensor curves", progress.curve()));
    let curve = |(values, logs): (&[f64], &[f64])| {
        let (knots, quartiles) = (knots(values), quantiles(values, 2));
        let pins =
            if quartiles[0] < quartiles[1] { [quartiles[0], quartiles[1]] } else { [knots[0], knots[KNOTS - 1]] };
        Curve::new(knots, logs.iter().map(|log| log.exp()).collect()).pinned(pins[0], pins[1])
    };
    Ok((points.iter().zip(parameters.chunks(KNOTS)).map(curve).collect(), convergence))
}

/// Between even steps and quantiles: saturation crowds the samples in some sensors, and touches only rare peaks in
/// others.
fn knots(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (last, low) = (sorted.len() - 1, sorted[0]);
    let range = Some(sorted[last] - low).filter(|&range| range > 0.0).unwrap_or(low.abs().max(1.0));
    let knot = |k: usize| {
        let even = low + range * k as f64 / (KNOTS - 1) as f64;
        EVEN_SHARE * even + (1.0 - EVEN_SHARE) * sorted[k * last / (KNOTS - 1)]
    };
    (0..KNOTS).map(knot).collect()
}

impl Sensor {
    fn new(values: &[f64], deviation: f64) -> Self {
        let knots = knots(values);
        let place = |&x: &f64| {
            let k = knots.partition_point(|&knot| knot <= x).clamp(1, KNOTS - 1) - 1;
            (k, (x - knots[k]) / (knots[k + 1] - knots[k]))
        };
        Self { places: values.iter().map(place).collect(), knots: knots.iter().map(|knot| knot / deviation).collect() }
    }

    /// Writes the corrected samples, without their mean.
    fn correct(&self, slopes: &[f64], corrected: &mut [f64]) {
        let curve = Curve::new(self.knots.clone(), slopes.to_vec());
        for (z, &(k, way)) in corrected.iter_mut().zip(&self.places) {
            let run = way * (self.knots[k + 1] - self.knots[k]);
            *z = curve.value_at_knot(k) + run * (slopes[k] + 0.5 * way * (slopes[k + 1] - slopes[k]));
        }
        let mean = corrected.iter().sum::<f64>() / corrected.len() as f64;
        corrected.iter_mut().for_each(|z| *z -= mean);
    }

    /// −Σ log g′ and the stiffness. Writes the gradient of all the cost by the log slopes.
    fn cost(&self, logs: &[f64], slopes: &[f64], by_corrected: &[f64], gradient: &mut [f64]) -> f64 {
        let mean = by_corrected.iter().sum::<f64>() / by_corrected.len() as f64;
        let (mut by_value, mut cost) = ([0.0; KNOTS], 0.0);
        gradient.fill(0.0);
        for (places, by_corrected) in self.places.chunks(WIDTH).zip(by_corrected.chunks(WIDTH)) {
            let mut product = 1.0;
            for (&(k, way), by_z) in places.iter().zip(by_corrected) {
                let (slope, by_z) = (slopes[k] + way * (slopes[k + 1] - slopes[k]), by_z - mean);
                let (by_run, reciprocal) = (by_z * way * (self.knots[k + 1] - self.knots[k]), 1.0 / slope);
                product *= slope;
                by_value[k] += by_z;
                gradient[k] += by_run * (1.0 - 0.5 * way) - (1.0 - way) * reciprocal;
                gradient[k + 1] += way * (0.5 * by_run - reciprocal);
            }
            cost -= product.ln();
        }
        let mut beyond = 0.0;
        for k in (1..KNOTS).rev() {
            beyond += by_value[k];
            let share = 0.5 * beyond * (self.knots[k] - self.knots[k - 1]);
            gradient[k] += share;
            gradient[k - 1] += share;
        }
        gradient.iter_mut().zip(slopes).for_each(|(by_slope, slope)| *by_slope *= slope);
        for k in 1..KNOTS {
            let change = logs[k] - logs[k - 1];
            cost += 0.5 * STIFFNESS * change * change;
            gradient[k] += STIFFNESS * change;
            gradient[k - 1] -= STIFFNESS * change;
        }
        cost
    }
}

impl Likelihood {
    /// With the parameters of straight curves.
    pub fn start(points: &Rows<f64>, filters: &DMatrix<f64>) -> (Self, Vec<f64>) {
        let data = DMatrix::from_fn(points.len(), points.count(), |t, i| points.row(i)[t]);
        let deviation = |variance: f64| Some(variance.sqrt()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let (deviations, components) = (data.row_variance().map(deviation), data * filters.transpose());
        let (means, sizes) = (components.row_mean(), components.row_variance().map(deviation));
        let components = components.map_with_location(|_, k, y| (y - means[k]) / sizes[k]);

        let mut parameters = vec![0.0; points.count() * KNOTS];
        parameters.extend(DMatrix::<f64>::identity(sizes.len(), sizes.len()).iter());
        parameters.extend(components.as_slice().chunks(points.len()).flat_map(Density::start));
        let sensors = points.iter().zip(&deviations).map(|(values, &size)| Sensor::new(values, size)).collect();
        let filters = filters.map_with_location(|k, i, weight| weight * deviations[i] / sizes[k]);
        (Self { sensors, filters }, parameters)
    }
}

/// ½ log det, and the inverse.
fn half_log_determinant(matrix: DMatrix<f64>) -> Option<(f64, DMatrix<f64>)> {
    matrix.cholesky().map(|factors| (factors.ln_determinant() / 2.0, factors.inverse()))
}

/// −Σ log p over one component, whose samples are replaced by the derivative by them.
fn negative_log_likelihood(parameters: &[f64], samples: &mut [f64], gradient: &mut [f64]) -> f64 {
    let (density, mut sums, mut cost) = (Density::new(parameters), zeros(parameters.len()), Lanes::ZERO);
    vectorised(
        #[inline(always)]
        || {
            for y in samples.as_chunks_mut().0 {
                let (negative_log, slope) = density.cost(Lanes(*y), &mut sums);
                cost += negative_log;
                *y = slope.0;
            }
        },
    );
    gradient.iter_mut().zip(sums).for_each(|(slope, sum)| *slope = sum.sum());
    cost.sum()
}

impl Objective for Likelihood {
    const TOLERANCE: f64 = 1e-5;

    fn cost(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let ((n, m), len) = (self.filters.shape(), self.sensors[0].places.len());
        let (sizes, samples) = ([m * KNOTS, n * n, n * density::PARAMETERS], len as f64);
        let ([logs, turn, densities], [by_logs, by_turn, by_densities]) =
            (parts(parameters, sizes), parts_mut(gradient, sizes));
        let slopes: Vec<f64> = logs.iter().map(|log| log.exp()).collect();
        let mut corrected = DMatrix::zeros(len, m);
        for (i, column) in corrected.as_mut_slice().chunks_mut(len).enumerate() {
            self.sensors[i].correct(&slopes[i * KNOTS..][..KNOTS], column);
        }
        let transposed = corrected.transpose();
        let mut covariance = &transposed * &corrected / samples;
        (0..m).for_each(|i| covariance[(i, i)] *= 1.0 + RIDGE);
        let unmixing = DMatrix::from_column_slice(n, n, turn) * &self.filters;
        let spread = &unmixing * &covariance;
        let (Some((kept, kept_inverse)), Some((all, inverse))) =
            (half_log_determinant(&spread * unmixing.transpose()), half_log_determinant(covariance))
        else {
            return f64::NAN;
        };

        let mut cost = samples * (all - kept);
        let mut scores = &corrected * unmixing.transpose();
        for (k, component) in scores.as_mut_slice().chunks_mut(len).enumerate() {
            let own = k * density::PARAMETERS..(k + 1) * density::PARAMETERS;
            cost += negative_log_likelihood(&densities[own.clone()], component, &mut by_densities[own]);
        }
        let by_unmixing = (transposed * &scores).transpose() - samples * &kept_inverse * spread;
        by_turn.copy_from_slice((by_unmixing * self.filters.transpose()).as_slice());
        let mut by_covariance = inverse - unmixing.transpose() * kept_inverse * &unmixing;
        (0..m).for_each(|i| by_covariance[(i, i)] *= 1.0 + RIDGE);
        let by_corrected = scores * unmixing + corrected * by_covariance;
        for (i, by_column) in by_corrected.as_slice().chunks(len).enumerate() {
            let own = i * KNOTS..(i + 1) * KNOTS;
            cost += self.sensors[i].cost(&logs[own.clone()], &slopes[own.clone()], by_column, &mut by_logs[own]);
        }
        gradient.iter_mut().for_each(|slope| *slope /= samples * m as f64);
        cost / (samples * m as f64)
    }
}
