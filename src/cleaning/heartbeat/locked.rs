//! What the lead's shapes leave of the average beat. Whatever the even and the odd beats share is locked to the heart,
//! and the rest is chance.

use nalgebra::DMatrix;

use crate::dsp::series::dot;
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;

/// A heart is close to one dipole that turns.
const MAX_FIELDS: usize = 3;

/// Its energy beyond chance, in times that of the `waves`.
pub fn unexplained([even, odd]: &[Rows<f32>; 2], waves: &Rows<f32>) -> f32 {
    let beyond_chance = |(even, odd): (&[f32], &[f32])| 2.0 * dot(even, odd) - (dot(even, even) + dot(odd, odd)) / 2.0;
    even.iter().zip(odd.iter()).map(beyond_chance).sum::<f32>() / waves.iter().map(|wave| dot(wave, wave)).sum::<f32>()
}

/// The fields in which both halves agree best, such as that of the T wave. Each still has to be tested.
pub fn shared_fields([even, odd]: &[Rows<f32>; 2]) -> Vec<Vec<f32>> {
    let products = DMatrix::from_fn(even.count(), even.count(), |a, b| f64::from(dot(even.row(a), odd.row(b))));
    let (_, fields) = symmetric_eigen(&products + products.transpose());
    fields.column_iter().take(MAX_FIELDS).map(|field| field.iter().map(|&weight| weight as f32).collect()).collect()
}
