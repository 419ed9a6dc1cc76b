//! How well known sources were recovered.

use nalgebra::DVector;

use crate::linalg::from_rows;
use crate::stats::matched;

/// Pearson's. It is NaN if either is constant.
pub fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |values: &[f64]| {
        let vector = DVector::from_column_slice(values);
        vector.add_scalar(-vector.mean()).normalize()
    };
    centred(a).dot(&centred(b))
}

fn ranks(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| sorted.partition_point(|x| x < value) + sorted.partition_point(|x| x <= value);
    values.iter().map(|value| rank(value) as f64).collect()
}

/// The rank correlation of each source with a component of its own, the closest pairs matched first.
///
/// Ranks, because nonlinear ICA at best finds each source up to a rising or falling function.
pub fn recovery(sources: &[Vec<f64>], components: &[Vec<f64>]) -> Vec<f64> {
    let [sources, components] =
        [sources, components].map(|rows| from_rows(&rows.iter().map(|row| ranks(row)).collect::<Vec<_>>()));
    matched(&sources, &components)
        .into_iter()
        .map(|partner| partner.map_or(0.0, |(_, correlation)| correlation.abs()))
        .collect()
}
