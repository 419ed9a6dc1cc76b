//! What the lead's shapes leave of the average beat. Whatever the even and the odd beats share is locked to the heart,
//! and the rest is chance.

use nalgebra::DMatrix;

use super::subtract::Train;
use crate::dsp::series::{dot, mix};
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;

/// A heart is close to one dipole that turns.
const MAX_FIELDS: usize = 3;
/// Chance makes the halves disagree as often as agree. A field must agree this many times more than any disagrees.
const MIN_AGREEMENT: f64 = 3.0;

/// Its energy beyond chance, in times that of the `waves`.
pub fn unexplained([even, odd]: &[Rows<f32>; 2], waves: &Rows<f32>) -> f32 {
    let beyond_chance = |(even, odd): (&[f32], &[f32])| 2.0 * dot(even, odd) - (dot(even, even) + dot(odd, odd)) / 2.0;
    even.iter().zip(odd.iter()).map(beyond_chance).sum::<f32>() / waves.iter().map(|wave| dot(wave, wave)).sum::<f32>()
}

/// Adds the fields in which both halves agree, such as that of the T wave, each with its averaged waveform.
pub fn add_locked(train: &mut Train, [even, odd]: &[Rows<f32>; 2]) {
    let products = DMatrix::from_fn(even.count(), even.count(), |a, b| f64::from(dot(even.row(a), odd.row(b))));
    let (agreements, fields) = symmetric_eigen(&products + products.transpose());
    let chance = -agreements.iter().copied().fold(0.0, f64::min);
    let agreeing = agreements.iter().take(MAX_FIELDS).take_while(|&&own| chance > 0.0 && own > MIN_AGREEMENT * chance);
    for (agreement, field) in agreeing.zip(fields.column_iter()) {
        let field: Vec<f32> = field.iter().map(|&weight| weight as f32).collect();
        let share = (1.0 - chance / agreement) as f32 / 2.0;
        train.shapes.push(mix(&field, even).iter().zip(mix(&field, odd)).map(|(a, b)| share * (a + b)).collect());
        train.weights.iter_mut().zip(field).for_each(|(weights, weight)| weights.push(weight));
    }
}
