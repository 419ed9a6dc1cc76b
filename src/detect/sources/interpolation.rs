//! What a bad sensor would have read: the most likely field of currents in the chest, given the other sensors.

use nalgebra::DMatrix;

use super::array::{Array, NoPlaces};
use super::prior::Prior;
use crate::recording::Channel;

/// Saved analyses rely on these two.
const DEPTHS_M: [f64; 2] = [0.06, 0.10];
/// The sensors' noise and errors of gain, as a share of the field's power.
const ERROR_POWER: f64 = 2e-3;

/// One row for each bad channel, with a weight for each of the others. All have positions and one unit.
pub fn field_weights(channels: &[Channel]) -> Result<DMatrix<f64>, NoPlaces> {
    let array = Array::new(channels)?;
    let identity = DMatrix::identity(array.len(), array.len());
    let of_depth = |&depth_m: &f64| Prior::of_chest(&array, depth_m).covariance_form(&identity);
    let covariance = DEPTHS_M.iter().map(of_depth).sum::<DMatrix<f64>>() / 2.0 + &identity * ERROR_POWER;
    let (bad, good): (Vec<usize>, Vec<usize>) = (0..array.len()).partition(|&k| channels[array.row(k)].bad);
    let of_good = covariance.select_rows(&good);
    let factors = of_good.select_columns(&good).cholesky().ok_or(NoPlaces::TooSmall)?;
    Ok(factors.solve(&of_good.select_columns(&bad)).transpose())
}
