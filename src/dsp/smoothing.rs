//! Running means.

use crate::linalg::Real;

/// The mean of the values within `reach` of each, of which there are fewer at the ends.
pub fn moving_mean<T: Real>(values: &[T], reach: usize) -> Vec<T> {
    let mut sums = Vec::with_capacity(values.len() + 1);
    sums.push(0.0);
    for value in values {
        sums.push(sums[sums.len() - 1] + value.to_f64());
    }
    let mean = |index: usize| {
        let near = index.saturating_sub(reach)..(index + reach + 1).min(values.len());
        T::from_f64((sums[near.end] - sums[near.start]) / near.len() as f64)
    };
    (0..values.len()).map(mean).collect()
}
