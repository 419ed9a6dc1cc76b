//! The contrast functions G, their derivatives g and g′, over a row of samples in vector instructions.

use pulp::{Arch, Simd, WithSimd};

use super::Contrast;
use crate::linalg::Real;
use crate::rows::TILE;

/// The running product of `1 + e^(−2|y|)` over this many samples still fits an f64.
pub const MAX_ROW_LEN: usize = 512;

/// Sums over a row.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sums {
    /// Of g′.
    pub slope: f64,
    /// Of log cosh y, for that contrast only.
    pub log_cosh: f64,
}

/// Writes g(y) to `scores`, and g′(y) to `slopes` if wanted. All three are padded with zeros beyond `len`.
pub fn apply(contrast: Contrast, sources: &[f32], len: usize, scores: &mut [f32], slopes: Option<&mut [f32]>) -> Sums {
    assert!(sources.len() == len.next_multiple_of(TILE) && len <= MAX_ROW_LEN);
    let mut sums = Arch::new().dispatch(Apply { contrast, sources, scores, slopes });
    if matches!(contrast, Contrast::LogCosh | Contrast::Gaussian) {
        // The padding's slope of 1 is no sample's.
        sums.slope -= (sources.len() - len) as f64;
    }
    sums
}

struct Apply<'a> {
    contrast: Contrast,
    sources: &'a [f32],
    scores: &'a mut [f32],
    slopes: Option<&'a mut [f32]>,
}

/// 2ˣ for x ≤ 0, to about a unit in the last place.
#[inline(always)]
fn exp2<S: Simd>(simd: S, x: S::f32s) -> S::f32s {
    // Adding 1.5 × 2²³ rounds to a whole number and leaves it, with the exponent's bias, in the low bits.
    let magic = simd.splat_f32s(12_582_912.0 + 127.0);
    let x = simd.max_f32s(x, simd.splat_f32s(-60.0));
    let shifted = simd.add_f32s(x, magic);
    let rest = simd.sub_f32s(x, simd.sub_f32s(shifted, magic));
    let whole = simd.transmute_f32s_u32s(simd.mul_u32s(simd.transmute_u32s_f32s(shifted), simd.splat_u32s(1 << 23)));
    // Taylor's series of 2ʳ for |r| ≤ ½: (ln 2)ᵏ / k!.
    let mut series = simd.splat_f32s(1.540_353e-4);
    for coefficient in [1.333_355_8e-3, 9.618_129e-3, 5.550_411e-2, 0.240_226_5, std::f32::consts::LN_2, 1.0] {
        series = simd.mul_add_e_f32s(series, rest, simd.splat_f32s(coefficient));
    }
    simd.mul_f32s(series, whole)
}

impl WithSimd for Apply<'_> {
    type Output = Sums;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Sums {
        use std::f32::consts::LOG2_E;
        let (zero, one) = (simd.splat_f32s(0.0), simd.splat_f32s(1.0));
        let (sources, scores) = (f32::vectors::<S>(self.sources), f32::vectors_mut::<S>(self.scores));
        let mut slopes = self.slopes.map(f32::vectors_mut::<S>);
        let mut sums = Sums::default();
        // Even with one lane, an f32 holds the product of a tile's factors.
        let (per_run, mut product) = ((TILE * S::F32_LANES).min(MAX_ROW_LEN) / S::F32_LANES, 1.0f64);
        for (run, (sources, scores)) in sources.chunks(per_run).zip(scores.chunks_mut(per_run)).enumerate() {
            let (mut slope_sum, mut size_sum, mut factors) = (zero, zero, one);
            for (k, (&y, score)) in sources.iter().zip(scores).enumerate() {
                let square = simd.mul_f32s(y, y);
                let slope;
                (*score, slope) = match self.contrast {
                    // With e = exp(−2|y|): tanh|y| = (1 − e)/(1 + e), and log cosh y = |y| + log((1 + e)/2).
                    Contrast::LogCosh => {
                        let size = simd.abs_f32s(y);
                        let e = exp2(simd, simd.mul_f32s(size, simd.splat_f32s(-2.0 * LOG2_E)));
                        let tanh = simd.div_f32s(simd.sub_f32s(one, e), simd.add_f32s(one, e));
                        (size_sum, factors) = (simd.add_f32s(size_sum, size), simd.mul_add_e_f32s(factors, e, factors));
                        let signed = simd.xor_f32s(tanh, simd.xor_f32s(y, size));
                        (signed, simd.negate_mul_add_e_f32s(tanh, tanh, one))
                    }
                    Contrast::Gaussian => {
                        let bell = exp2(simd, simd.mul_f32s(square, simd.splat_f32s(-0.5 * LOG2_E)));
                        (simd.mul_f32s(y, bell), simd.negate_mul_add_e_f32s(square, bell, bell))
                    }
                    Contrast::Kurtosis => (simd.mul_f32s(square, y), simd.mul_f32s(square, simd.splat_f32s(3.0))),
                    Contrast::Skewness => (square, simd.add_f32s(y, y)),
                };
                slope_sum = simd.add_f32s(slope_sum, slope);
                if let Some(slopes) = &mut slopes {
                    slopes[run * per_run + k] = slope;
                }
            }
            sums.slope += f32::sum(simd, slope_sum);
            if self.contrast == Contrast::LogCosh {
                sums.log_cosh +=
                    bytemuck::cast_slice::<_, f32>(&[size_sum]).iter().copied().map(f64::from).sum::<f64>();
                product *= bytemuck::cast_slice::<_, f32>(&[factors]).iter().copied().map(f64::from).product::<f64>();
            }
        }
        if self.contrast == Contrast::LogCosh {
            sums.log_cosh += product.ln() - self.sources.len() as f64 * std::f64::consts::LN_2;
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_and_slopes_are_the_derivatives_of_each_contrast() {
        let mut sources: Vec<f32> = (0..300).map(|k| (k as f32 - 140.0) / 25.0).chain([80.0, -1e-5]).collect();
        let len = sources.len();
        sources.resize(len.next_multiple_of(TILE), 0.0);
        for contrast in Contrast::ALL {
            let function = |y: f64| match contrast {
                Contrast::LogCosh => y.cosh().ln(),
                Contrast::Gaussian => -(-y * y / 2.0).exp(),
                Contrast::Kurtosis => y.powi(4) / 4.0,
                Contrast::Skewness => y.powi(3) / 3.0,
            };
            let (mut scores, mut slopes) = (sources.clone(), sources.clone());
            let sums = apply(contrast, &sources, len, &mut scores, Some(&mut slopes));
            for (k, y) in sources[..len].iter().map(|&y| f64::from(y)).enumerate() {
                let [before, at, after] = [y - 1e-3, y, y + 1e-3].map(function);
                let (first, second) = ((after - before) / 2e-3, (after - 2.0 * at + before) / 1e-6);
                assert!((f64::from(scores[k]) - first).abs() < 1e-5 * (1.0 + first.abs()), "{contrast:?} at {y}");
                assert!((f64::from(slopes[k]) - second).abs() < 1e-5 * (1.0 + second.abs()), "{contrast:?} at {y}");
            }
            assert!((sums.slope - slopes[..len].iter().copied().map(f64::from).sum::<f64>()).abs() < 0.01);
            if contrast == Contrast::LogCosh {
                let expected: f64 = sources.iter().map(|&y| function(y.into())).sum();
                let scalar =
                    Arch::Scalar.dispatch(Apply { contrast, sources: &sources, scores: &mut scores, slopes: None });
                assert!((sums.log_cosh - expected).abs() < 1e-3 && (scalar.log_cosh - expected).abs() < 1e-3);
            }
        }
    }
}
