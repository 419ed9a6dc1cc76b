//! The contrast functions G, their derivatives g and g′, over a row of samples in vector instructions.

use std::f32::consts::LOG2_E;
use std::f64::consts::LN_2;

use pulp::{Arch, Simd, WithSimd};

use super::Contrast;
use crate::linalg::Real;
use crate::rows::TILE;

/// Vectors that are summed in f32 before the sums move on to f64.
const RUN: usize = 32;
/// The widest vector, in f32.
const MAX_LANES: usize = 16;

/// Sums over a row.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sums {
    /// Of g′.
    pub slope: f64,
    /// Of log cosh y, for that contrast only, and if it is wanted.
    pub log_cosh: f64,
}

/// What is wanted beside the scores and the sum of the slopes.
pub enum Extra<'a> {
    Nothing,
    LogCosh,
    /// Gets g′(y), and 1 in the padding.
    Slopes(&'a mut [f32]),
}

/// Replaces each y by g(y). The row is padded with zeros beyond `len`.
pub fn apply(contrast: Contrast, row: &mut [f32], len: usize, extra: Extra) -> Sums {
    assert!(row.len() == len.next_multiple_of(TILE));
    let mut sums = Arch::new().dispatch(Apply { contrast, row, extra });
    if matches!(contrast, Contrast::LogCosh | Contrast::Gaussian) {
        // The padding's slope of 1 is no sample's.
        sums.slope -= (row.len() - len) as f64;
    }
    sums
}

struct Apply<'a> {
    contrast: Contrast,
    row: &'a mut [f32],
    extra: Extra<'a>,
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

/// With e = exp(−2|y|): tanh|y| = (1 − e)/(1 + e), and log cosh y = |y| + log((1 + e)/2). Gives tanh y and e.
#[inline(always)]
fn tanh<S: Simd>(simd: S, y: S::f32s) -> [S::f32s; 2] {
    let one = simd.splat_f32s(1.0);
    let size = simd.abs_f32s(y);
    let e = exp2(simd, simd.mul_f32s(size, simd.splat_f32s(-2.0 * LOG2_E)));
    let unsigned = simd.div_f32s(simd.sub_f32s(one, e), simd.add_f32s(one, e));
    [simd.xor_f32s(unsigned, simd.xor_f32s(y, size)), e]
}

/// g(y) and g′(y).
#[inline(always)]
fn derivatives<S: Simd>(simd: S, contrast: Contrast, y: S::f32s) -> [S::f32s; 2] {
    let square = simd.mul_f32s(y, y);
    match contrast {
        Contrast::LogCosh => {
            let [score, _] = tanh(simd, y);
            [score, simd.negate_mul_add_e_f32s(score, score, simd.splat_f32s(1.0))]
        }
        Contrast::Gaussian => {
            let bell = exp2(simd, simd.mul_f32s(square, simd.splat_f32s(-0.5 * LOG2_E)));
            [simd.mul_f32s(y, bell), simd.negate_mul_add_e_f32s(square, bell, bell)]
        }
        Contrast::Kurtosis => [simd.mul_f32s(square, y), simd.mul_f32s(square, simd.splat_f32s(3.0))],
        Contrast::Skewness => [square, simd.add_f32s(y, y)],
    }
}

#[inline(always)]
fn add_lanes<S: Simd>(totals: &mut [f64; MAX_LANES], vector: S::f32s) {
    for (total, &value) in totals.iter_mut().zip(bytemuck::cast_slice::<_, f32>(&[vector])) {
        *total += f64::from(value);
    }
}

impl WithSimd for Apply<'_> {
    type Output = Sums;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Sums {
        let row = f32::vectors_mut::<S>(self.row);
        match (self.contrast, self.extra) {
            (Contrast::LogCosh, Extra::LogCosh) => with_log_cosh(simd, row),
            (contrast, Extra::Slopes(slopes)) => plainly(simd, contrast, row, f32::vectors_mut::<S>(slopes)),
            // The usual case gets a loop of its own, without a choice in it.
            (Contrast::LogCosh, _) => plainly(simd, Contrast::LogCosh, row, &mut []),
            (contrast, _) => plainly(simd, contrast, row, &mut []),
        }
    }
}

/// `slopes` may be empty.
#[inline(always)]
fn plainly<S: Simd>(simd: S, contrast: Contrast, row: &mut [S::f32s], slopes: &mut [S::f32s]) -> Sums {
    let mut totals = [0.0; MAX_LANES];
    let mut slopes = slopes.iter_mut();
    for run in row.chunks_mut(RUN) {
        let mut sum = simd.splat_f32s(0.0);
        for out in run {
            let y = *out;
            let [score, slope] = derivatives(simd, contrast, y);
            *out = score;
            sum = simd.add_f32s(sum, slope);
            if let Some(out) = slopes.next() {
                *out = slope;
            }
        }
        add_lanes::<S>(&mut totals, sum);
    }
    Sums { slope: totals.iter().sum(), log_cosh: 0.0 }
}

/// One logarithm of the product of all 1 + e serves the whole row.
#[inline(always)]
fn with_log_cosh<S: Simd>(simd: S, row: &mut [S::f32s]) -> Sums {
    const MANTISSA_BITS: u32 = f32::MANTISSA_DIGITS - 1;
    let mut square_totals = [0.0; MAX_LANES];
    let mut size_totals = [0.0; MAX_LANES];
    let mut factors = simd.splat_f32s(1.0);
    let mut doublings = 0;
    for run in row.chunks_mut(RUN) {
        let mut squares = simd.splat_f32s(0.0);
        let mut sizes = simd.splat_f32s(0.0);
        for out in run {
            let y = *out;
            let [score, e] = tanh(simd, y);
            *out = score;
            squares = simd.mul_add_e_f32s(score, score, squares);
            sizes = simd.add_f32s(sizes, simd.abs_f32s(y));
            factors = simd.mul_add_e_f32s(factors, e, factors);
        }
        add_lanes::<S>(&mut square_totals, squares);
        add_lanes::<S>(&mut size_totals, sizes);
        // The exponents are moved out before they can overflow.
        let mut vector = [factors];
        for bits in bytemuck::cast_slice_mut::<_, u32>(&mut vector) {
            let exponent = bits.wrapping_sub(1f32.to_bits()) >> MANTISSA_BITS;
            doublings += exponent;
            *bits = bits.wrapping_sub(exponent << MANTISSA_BITS);
        }
        factors = vector[0];
    }
    let len = (row.len() * S::F32_LANES) as f64;
    let product: f64 = bytemuck::cast_slice::<_, f32>(&[factors]).iter().copied().map(f64::from).product();
    Sums {
        slope: len - square_totals.iter().sum::<f64>(),
        log_cosh: size_totals.iter().sum::<f64>() + product.ln() + (f64::from(doublings) - len) * LN_2,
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
            let sums = apply(contrast, &mut scores, len, Extra::Slopes(&mut slopes));
            for (k, y) in sources[..len].iter().map(|&y| f64::from(y)).enumerate() {
                let [before, at, after] = [y - 1e-3, y, y + 1e-3].map(function);
                let (first, second) = ((after - before) / 2e-3, (after - 2.0 * at + before) / 1e-6);
                assert!((f64::from(scores[k]) - first).abs() < 1e-5 * (1.0 + first.abs()), "{contrast:?} at {y}");
                assert!((f64::from(slopes[k]) - second).abs() < 1e-5 * (1.0 + second.abs()), "{contrast:?} at {y}");
            }
            assert!((sums.slope - slopes[..len].iter().copied().map(f64::from).sum::<f64>()).abs() < 0.01);
            if contrast == Contrast::LogCosh {
                let expected: f64 = sources.iter().map(|&y| function(y.into())).sum();
                let slope = sums.slope;
                let sums = apply(contrast, &mut sources.clone(), len, Extra::LogCosh);
                assert!((sums.slope - slope).abs() < 1e-3);
                let scalar =
                    Arch::Scalar.dispatch(Apply { contrast, row: &mut sources.clone(), extra: Extra::LogCosh });
                assert!((sums.log_cosh - expected).abs() < 1e-3 && (scalar.log_cosh - expected).abs() < 1e-3);
            }
        }
    }
}
