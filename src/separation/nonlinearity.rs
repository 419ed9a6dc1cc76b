//! The contrast functions G, their derivatives g and g′, over a row of samples in vector instructions.

use std::f32::consts::LOG2_E;

use pulp::{Arch, Simd, WithSimd};

use super::Contrast;
use crate::linalg::Real;
use crate::rows::TILE;

/// Vectors that are summed in f32 before the sums move on to f64.
const RUN: usize = 32;
/// The widest vector, in f32.
const MAX_LANES: usize = 16;

/// Replaces each y by g(y), and gives the sum of g′(y). The row is padded with zeros beyond `len`.
///
/// `slopes` gets g′(y), and 1 in the padding, unless it is empty.
pub fn apply(contrast: Contrast, row: &mut [f32], len: usize, slopes: &mut [f32]) -> f64 {
    assert!(row.len() == len.next_multiple_of(TILE));
    // The padding's slope of 1 is no sample's.
    let padding = if matches!(contrast, Contrast::LogCosh | Contrast::Gaussian) { row.len() - len } else { 0 };
    Arch::new().dispatch(Apply { contrast, row, slopes }) - padding as f64
}

struct Apply<'a> {
    contrast: Contrast,
    row: &'a mut [f32],
    slopes: &'a mut [f32],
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
    let series = [1.540_353e-4, 1.333_355_8e-3, 9.618_129e-3, 5.550_411e-2, 0.240_226_5, std::f32::consts::LN_2, 1.0];
    simd.mul_f32s(polynomial(simd, series, rest), whole)
}

/// To within 5e-7: y P(y²) / Q(y²), fitted for the least largest error up to where tanh is 1.
#[inline(always)]
pub fn tanh<S: Simd>(simd: S, y: S::f32s) -> S::f32s {
    let y = simd.min_f32s(simd.max_f32s(y, simd.splat_f32s(-8.0)), simd.splat_f32s(8.0));
    let square = simd.mul_f32s(y, y);
    let above = polynomial(simd, [1.142_054_2e-5, 2.950_263e-3, 0.129_249_59, 1.0], square);
    let below = polynomial(simd, [2.456_781_7e-7, 2.385_632_7e-4, 2.381_243_2e-2, 0.462_581_87, 1.0], square);
    simd.div_f32s(simd.mul_f32s(y, above), below)
}

/// The highest power comes first.
#[inline(always)]
fn polynomial<S: Simd, const COUNT: usize>(simd: S, coefficients: [f32; COUNT], x: S::f32s) -> S::f32s {
    let mut sum = simd.splat_f32s(coefficients[0]);
    for &coefficient in &coefficients[1..] {
        sum = simd.mul_add_e_f32s(sum, x, simd.splat_f32s(coefficient));
    }
    sum
}

/// g(y) and g′(y).
#[inline(always)]
fn derivatives<S: Simd>(simd: S, contrast: Contrast, y: S::f32s) -> [S::f32s; 2] {
    let square = simd.mul_f32s(y, y);
    match contrast {
        Contrast::LogCosh => {
            let score = tanh(simd, y);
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
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (row, slopes) = (f32::vectors_mut::<S>(self.row), f32::vectors_mut::<S>(self.slopes));
        match self.contrast {
            // The usual case gets a loop of its own, without a choice in it.
            Contrast::LogCosh if slopes.is_empty() => along_row(simd, Contrast::LogCosh, row, &mut []),
            contrast => along_row(simd, contrast, row, slopes),
        }
    }
}

#[inline(always)]
fn along_row<S: Simd>(simd: S, contrast: Contrast, row: &mut [S::f32s], slopes: &mut [S::f32s]) -> f64 {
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
    totals.iter().sum()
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
            let sum = apply(contrast, &mut scores, len, &mut slopes);
            for (k, y) in sources[..len].iter().map(|&y| f64::from(y)).enumerate() {
                let [before, at, after] = [y - 1e-3, y, y + 1e-3].map(function);
                let (first, second) = ((after - before) / 2e-3, (after - 2.0 * at + before) / 1e-6);
                assert!((f64::from(scores[k]) - first).abs() < 1e-5 * (1.0 + first.abs()), "{contrast:?} at {y}");
                assert!((f64::from(slopes[k]) - second).abs() < 1e-5 * (1.0 + second.abs()), "{contrast:?} at {y}");
            }
            assert!((sum - slopes[..len].iter().copied().map(f64::from).sum::<f64>()).abs() < 0.01);
            assert_eq!(apply(contrast, &mut sources.clone(), len, &mut []), sum);
        }
    }

    #[test]
    fn tanh_is_as_close_as_stated_everywhere() {
        for y in (-20_000..20_000).map(|k| k as f32 / 1000.0).chain([1e-20, 1e30, -1e30]) {
            assert!((f64::from(tanh(pulp::Scalar::new(), y)) - f64::from(y).tanh()).abs() < 5e-7, "{y}");
        }
    }
}
