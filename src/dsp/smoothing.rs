//! Running means.

use std::ops::Range;

use crate::linalg::{Real, vectorised};

/// The places whose whole window lies within `len` values, and each of the others with what it has of its window.
fn windows(len: usize, reach: usize) -> (Range<usize>, impl Iterator<Item = (usize, Range<usize>)>) {
    let inner = reach.min(len)..len.saturating_sub(reach).max(reach.min(len));
    let outer = (0..inner.start).chain(inner.end..len);
    (inner, outer.map(move |index| (index, index.saturating_sub(reach)..(index + reach + 1).min(len))))
}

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
    let (inner, outer) = windows(len, reach);
    for (index, near) in outer {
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

/// The same from sums of 1, 2, 4, … neighbours. Unlike a running sum, those suit vector instructions and few digits.
pub fn moving_mean_of_singles(values: &[f32], reach: usize) -> Vec<f32> {
    let (len, width) = (values.len(), 2 * reach + 1);
    if len == 0 {
        return Vec::new();
    }
    let mut runs = vec![0.0; len + 2 * reach];
    runs[reach..][..len].copy_from_slice(values);
    let (mut longer, mut means) = (vec![0.0; runs.len()], vec![0.0; len]);
    vectorised(
        #[inline(always)]
        || {
            for run_len in (0..=width.ilog2()).map(|power| 1 << power) {
                if width & run_len != 0 {
                    let from = &runs[width % run_len..];
                    means.iter_mut().zip(from).for_each(|(mean, run)| *mean += run);
                }
                if 2 * run_len <= width {
                    let pairs = runs.iter().zip(&runs[run_len..]);
                    longer.iter_mut().zip(pairs).for_each(|(sum, (a, b))| *sum = a + b);
                    std::mem::swap(&mut runs, &mut longer);
                }
            }
            let (inner, outer) = windows(len, reach);
            outer.for_each(|(index, near)| means[index] /= near.len() as f32);
            means[inner].iter_mut().for_each(|mean| *mean /= width as f32);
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

    #[test]
    fn both_ways_agree_at_any_width() {
        for (len, reach) in [0, 1, 7, 100].into_iter().flat_map(|len| [0, 1, 5, 8, 61].map(|reach| (len, reach))) {
            let values = Vec::from_iter((0..len).map(|t| (t * t % 17) as f32));
            assert_eq!(moving_mean_of_singles(&values, reach), moving_mean(&values, reach), "{len}, {reach}");
        }
    }
}
