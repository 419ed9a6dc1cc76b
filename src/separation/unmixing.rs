//! The way from channels to components and back, in a fixed order and with fixed signs.

use nalgebra::DMatrix;

use super::Subspace;
use crate::Result;
use crate::error::invalid;

/// Components have unit variance in the training data. They are ordered by the variance that they explain,
/// and the largest weight of each one's pattern is positive.
#[derive(Debug, Clone, PartialEq)]
pub struct Unmixing {
    /// One row per component, one column per channel, in the channels' units.
    pub filters: DMatrix<f64>,
    /// One column per component: what one unit of it adds to each channel.
    pub patterns: DMatrix<f64>,
    /// Each component's share of the channels' variance.
    pub shares: Vec<f64>,
}

impl Unmixing {
    /// `solution` takes white data to sources, in any order, scale and sign.
    pub(super) fn new(subspace: &Subspace, solution: &DMatrix<f64>) -> Result<Self> {
        let count = solution.nrows();
        let mut solution = solution.clone();
        for mut row in solution.row_iter_mut() {
            row /= row.norm();
        }
        let inverse = solution.clone().try_inverse().filter(|inverse| inverse.iter().all(|x| x.is_finite()));
        let inverse = inverse.ok_or_else(|| invalid!("the components collapsed into each other; try fewer of them"))?;

        let (filters, scaled) = (solution * subspace.whitening(count), subspace.colouring(count) * inverse);
        Ok(Self::arranged(&filters, &scaled, &subspace.scales, subspace.total_variance()).0)
    }

    /// `scaled` holds the patterns, and `total` the variance, of the channels times `scales`.
    /// Also returns which row of `filters` each component came from, and with which sign.
    pub(super) fn arranged(
        filters: &DMatrix<f64>,
        scaled: &DMatrix<f64>,
        scales: &[f64],
        total: f64,
    ) -> (Self, Vec<(usize, f64)>) {
        let (count, channels) = filters.shape();
        let variances: Vec<f64> = scaled.column_iter().map(|pattern| pattern.norm_squared()).collect();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| variances[b].total_cmp(&variances[a]));
        let signs: Vec<f64> = order.iter().map(|&k| scaled[(scaled.column(k).iamax(), k)].signum()).collect();
        let unmixing = Self {
            filters: DMatrix::from_fn(count, channels, |k, i| filters[(order[k], i)] * signs[k]),
            patterns: DMatrix::from_fn(channels, count, |i, k| scaled[(i, order[k])] * signs[k] / scales[i]),
            shares: order.iter().map(|&k| variances[k] / total).collect(),
        };
        (unmixing, order.into_iter().zip(signs).collect())
    }
}
