//! Running means.

use crate::linalg::{Real, vectorised};

/// The mean of the values within `reach` of each, of which there are fewer at the ends.
pub fn moving_mean<T: Real>(values: &[T], reach: usize) -> Vec<T> {
    let len = values.len();
    let mut sums = vec![0.0; len + 1];
    let mut total = 0.0;
    for (sum, value) in sums[1..].iter_mut().zip(values) {
        total += value.to_f64();
        *sum = total;
    }
    let mut means = vec![T::zeroed(); len];
    let inner = reach.min(len)..len.saturating_sub(reach).max(reach.min(len));
    for index in (0..inner.start).chain(inner.end..len) {
        let near = index.saturating_sub(reach)..(index + reach + 1).min(len);
        means[index] = T::from_f64((sums[near.end] - sums[near.start]) / near.len() as f64);
    }
    let width = 2 * reach + 1;
    vectorised(
        #[inline(always)]
        || {
            for ((mean, before), after) in means[inner].iter_mut().zip(&sums).zip(&sums[width.min(len)..]) {
                *mean = T::from_f64((after - before) / width as f64);
            }
        },
    );
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_narrows_at_the_ends_and_may_exceed_the_values() {
        assert_eq!(moving_mean(&[1.0, 3.0, 8.0, 1.0], 1), [2.0, 4.0, 4.0, 4.5]);
        assert_eq!(moving_mean(&[1.0, 3.0, 8.0], 1), [2.0, 4.0, 5.5]);
        assert_eq!(moving_mean(&[1.0, 3.0], 5), [2.0, 2.0]);
        assert!(moving_mean::<f32>(&[], 0).is_empty());
    }
}
