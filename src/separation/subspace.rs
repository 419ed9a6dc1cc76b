//! SVD reduction, rank detection and whitening.
//!
//! The singular vectors come from the covariance matrix, summed in f64. An SVD of the tall data matrix was
//! rejected: it is far slower, and only gains singular values below a millionth of the largest, which the
//! rank excludes anyway.

use nalgebra::DMatrix;

use super::Training;
use crate::linalg::{Weights, add_covariance, assemble, in_shares, symmetric_eigen, vectorised};
use crate::rows::{Rows, View, block_len, blocks};
use crate::{Progress, Result};

/// Singular values below this share of the largest are rounding error.
const RELATIVE_FLOOR: f64 = 1e-6;

/// What the reduction needs to know about one row.
#[derive(Debug, Clone, Copy)]
pub struct Sensor {
    /// Rows of one group share a scale, and all groups get the same mean variance. Group 0 keeps its scale.
    pub group: usize,
    /// Converts the row to its group's unit.
    pub factor: f64,
    /// The root mean square error of storing the row, in its own unit.
    pub storage_noise: f64,
}

#[derive(Debug, Clone)]
pub struct Subspace {
    /// What each row is multiplied by before the SVD.
    pub scales: Vec<f64>,
    /// The variance along each axis, largest first.
    pub variances: Vec<f64>,
    /// The left singular vectors, as columns.
    pub axes: DMatrix<f64>,
    pub rank: usize,
    pub samples: usize,
}

impl Subspace {
    pub fn find(training: &Training, sensors: &[Sensor], progress: &Progress) -> Result<Self> {
        let (rows, samples) = (training.data.count(), training.data.len());
        let shares = in_shares(&blocks(0..samples, block_len(rows)), |ranges| {
            let mut total = DMatrix::zeros(rows, rows);
            let mut wide = Rows::zeros(0, 0);
            for range in ranges {
                progress.check()?;
                widen(training.data.columns(range.clone()), &mut wide);
                add_covariance(wide.view(), &mut total);
            }
            Ok(total)
        });
        let covariance =
            shares.into_iter().collect::<Result<Vec<_>>>()?.into_iter().sum::<DMatrix<f64>>() / samples as f64;

        let scales = group_scales(&covariance, sensors);
        let (variances, axes) = symmetric_eigen(covariance.map_with_location(|i, j, c| c * scales[i] * scales[j]));
        let variances: Vec<f64> = variances.into_iter().map(|variance| variance.max(0.0)).collect();

        // Noise alone spreads its eigenvalues up to the Marchenko-Pastur edge; twice that is the limit.
        let margin = 2.0 * (1.0 + (rows as f64 / samples as f64).sqrt()).powi(2);
        let is_signal = |&k: &usize| {
            let noise: f64 = (0..rows).map(|i| (axes[(i, k)] * scales[i] * sensors[i].storage_noise).powi(2)).sum();
            variances[k] > (margin * noise).max(variances[0] * RELATIVE_FLOOR.powi(2))
        };
        let rank = (0..rows).rfind(is_signal).map_or(0, |last| last + 1);
        Ok(Self { scales, variances, axes, rank, samples })
    }

    pub fn singular_values(&self) -> Vec<f64> {
        self.variances.iter().map(|variance| (variance * self.samples as f64).sqrt()).collect()
    }

    pub fn total_variance(&self) -> f64 {
        self.variances.iter().sum()
    }

    /// The share of the variance that the first `count` axes hold.
    pub fn kept_share(&self, count: usize) -> f64 {
        self.variances.iter().take(count).sum::<f64>() / self.total_variance()
    }

    /// From the rows to `count` uncorrelated signals of unit variance.
    pub fn whitening(&self, count: usize) -> DMatrix<f64> {
        DMatrix::from_fn(count, self.scales.len(), |k, i| self.axes[(i, k)] * self.scales[i] / self.variances[k].sqrt())
    }

    /// From white signals back to the scaled rows.
    pub fn colouring(&self, count: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.scales.len(), count, |i, k| self.axes[(i, k)] * self.variances[k].sqrt())
    }

    pub fn whiten(&self, training: &Training, count: usize) -> Training {
        let weights = Weights::new(&self.whitening(count));
        let data = &training.data;
        let data = assemble(count, data.len(), block_len(data.count()), |range| weights.times(data.columns(range)));
        Training { data, segments: training.segments.clone() }
    }

    /// Turns each axis so that its largest weight is positive, as that of a component is.
    pub fn orient(&mut self) {
        for mut axis in self.axes.column_iter_mut() {
            axis *= axis[axis.iamax()].signum();
        }
    }
}

fn widen(block: View<f32>, wide: &mut Rows<f64>) {
    for (row, to) in wide.reshaped(block.count, block.len).iter_mut().enumerate() {
        vectorised(
            #[inline(always)]
            || to.iter_mut().zip(block.row(row)).for_each(|(to, &from)| *to = from.into()),
        );
    }
}

fn group_scales(covariance: &DMatrix<f64>, sensors: &[Sensor]) -> Vec<f64> {
    let spread = |group: usize| {
        let members = sensors.iter().enumerate().filter(|(_, sensor)| sensor.group == group);
        let variances: Vec<f64> = members.map(|(i, sensor)| covariance[(i, i)] * sensor.factor.powi(2)).collect();
        (variances.iter().sum::<f64>() / variances.len() as f64).sqrt()
    };
    let balance = |group| Some(spread(0) / spread(group)).filter(|ratio| ratio.is_normal()).unwrap_or(1.0);
    sensors.iter().map(|sensor| sensor.factor * balance(sensor.group)).collect()
}
