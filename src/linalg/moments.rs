//! The extremes, the sum and the spread of a run of samples, in one pass.

use pulp::{Arch, Simd, WithSimd};

/// Separate sums, so that none waits for its last result.
const WAYS: usize = 4;

/// The extremes pass over a missing sample, and the sum and the deviation are then missing too.
pub struct Moments {
    /// Infinite, and above `max`, if no sample is present.
    pub min: f64,
    pub max: f64,
    pub sum: f64,
    pub count: usize,
    pub deviation: f64,
}

pub fn moments(values: &[f64]) -> Moments {
    Arch::new().dispatch(Pass::<true>(values))
}

/// As in [`Moments`].
pub fn extremes(values: &[f64]) -> [f64; 2] {
    // A column of pixels holds a few samples, for which vectors do not pay.
    if values.len() < 4 * WAYS {
        return values.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[min, max], &x| [min.min(x), max.max(x)]);
    }
    let Moments { min, max, .. } = Arch::new().dispatch(Pass::<false>(values));
    [min, max]
}

struct Pass<'a, const WITH_SUMS: bool>(&'a [f64]);

impl<const WITH_SUMS: bool> WithSimd for Pass<'_, WITH_SUMS> {
    type Output = Moments;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Moments {
        let values = self.0;
        // Sums about the first value keep their precision under a large offset.
        let origin = values.first().copied().unwrap_or(0.0);
        let mut ways = [[f64::INFINITY, f64::NEG_INFINITY, 0.0, 0.0].map(|start| simd.splat_f64s(start)); WAYS];
        let (vectors, rest) = S::as_simd_f64s(values);
        let (groups, others) = vectors.as_chunks::<WAYS>();
        for group in groups {
            for way in 0..WAYS {
                ways[way] = Self::with(simd, ways[way], group[way], origin);
            }
        }
        for &vector in others {
            ways[0] = Self::with(simd, ways[0], vector, origin);
        }
        let [mut min, mut max, mut sum, mut squares] = ways[0];
        for [own_min, own_max, own_sum, own_squares] in &ways[1..] {
            min = simd.min_f64s(min, *own_min);
            max = simd.max_f64s(max, *own_max);
            sum = simd.add_f64s(sum, *own_sum);
            squares = simd.add_f64s(squares, *own_squares);
        }
        let mut all = [
            simd.reduce_min_f64s(min),
            simd.reduce_max_f64s(max),
            simd.reduce_sum_f64s(sum),
            simd.reduce_sum_f64s(squares),
        ];
        for &value in rest {
            all = Self::with(pulp::Scalar::new(), all, value, origin);
        }
        let [min, max, sum, squares] = all;
        let count = values.len().max(1) as f64;
        let shift = sum / count;
        let variance = squares / count - shift * shift;
        let deviation = if variance < 0.0 { 0.0 } else { variance.sqrt() };
        Moments { min, max, sum: (origin + shift) * values.len() as f64, count: values.len(), deviation }
    }
}

impl<const WITH_SUMS: bool> Pass<'_, WITH_SUMS> {
    #[inline(always)]
    fn with<S: Simd>(simd: S, [min, max, sum, squares]: [S::f64s; 4], x: S::f64s, origin: f64) -> [S::f64s; 4] {
        let min = simd.select_f64s(simd.less_than_f64s(x, min), x, min);
        let max = simd.select_f64s(simd.less_than_f64s(max, x), x, max);
        if !WITH_SUMS {
            return [min, max, sum, squares];
        }
        let x = simd.sub_f64s(x, simd.splat_f64s(origin));
        [min, max, simd.add_f64s(sum, x), simd.mul_add_e_f64s(x, x, squares)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn they_equal_their_definitions_at_any_length_and_under_an_offset() {
        for len in [1, 7, 8, 33, 47, 1000] {
            let mut values: Vec<f64> = gaussian_matrix(1, len, 1).iter().map(|x| x + 1e6).collect();
            let found = moments(&values);
            let mean = values.iter().sum::<f64>() / len as f64;
            let variance = values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / len as f64;
            assert!((found.sum / len as f64 - mean).abs() < 1e-8);
            assert!((found.deviation - variance.sqrt()).abs() < 1e-8);
            values[len / 2] = f64::NAN;
            let present = || values.iter().copied();
            let expected = [present().fold(f64::INFINITY, f64::min), present().fold(f64::NEG_INFINITY, f64::max)];
            assert_eq!(extremes(&values), expected);
            assert!(moments(&values).sum.is_nan());
        }
    }
}
