//! The principal components of rows in single precision.

use nalgebra::DMatrix;

use super::{Weights, add_covariance, in_shares, symmetric_eigen};
use crate::rows::{Rows, block_len, blocks};

/// Of rows without a mean.
pub fn covariance(data: &Rows<f32>) -> DMatrix<f64> {
    let shares = in_shares(&blocks(0..data.len(), block_len(data.count())), |ranges| {
        let mut products = DMatrix::zeros(data.count(), data.count());
        // In tesla, squares would fall below what single precision holds.
        ranges
            .iter()
            .for_each(|range| add_covariance(data.columns(range.clone()).map(f64::from).view(), &mut products));
        products
    });
    shares.into_iter().sum::<DMatrix<f64>>() / data.len() as f64
}

/// The strongest principal components, in the channels' unit, so that their energies add up to the channels'.
pub fn principal_components(data: &Rows<f32>, covariance: &DMatrix<f64>, most: usize) -> Rows<f32> {
    let (variances, axes) = symmetric_eigen(covariance.clone());
    let count = variances.iter().take(most).take_while(|&&variance| variance > 1e-6 * variances[0]).count().max(1);
    Weights::new(&axes.columns(0, count).transpose()).times(data.view())
}

/// The inverse of a covariance. Row `k` over its own entry leaves what the others cannot predict of channel `k`.
pub fn precision(covariance: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let sizes = covariance.diagonal().map(|variance| variance.max(f64::MIN_POSITIVE).sqrt());
    let unscale = |row: usize, column: usize, x: f64| x / sizes[row] / sizes[column];
    let ridge = DMatrix::identity(sizes.len(), sizes.len()) * 1e-11;
    let inverse = (covariance.map_with_location(unscale) + ridge).cholesky()?.inverse();
    Some(inverse.map_with_location(unscale))
}
