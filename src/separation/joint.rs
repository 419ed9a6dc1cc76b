//! Joint diagonalisation of symmetric matrices by Jacobi angles.
//!
//! Cardoso and Souloumiac, SIAM J. Matrix Analysis and Applications 17 (1996). Each rotation is the best one
//! for its pair of axes, in closed form; sweeps over all pairs repeat until no rotation is left to make.

use nalgebra::DMatrix;
use pulp::{Arch, Simd, WithSimd};

use super::{Convergence, Solution, report_descent};
use crate::linalg::Real;
use crate::rows::Rows;
use crate::{Progress, Result};

/// In radians.
const TOLERANCE: f64 = 1e-6;
/// Rounding can keep two very similar components turning to and fro. So angles below this count as converged too, once
/// they have not fallen for so many sweeps.
const STALLED_TOLERANCE: f64 = 1e-4;
const STALLED_SWEEPS: usize = 50;
/// A rotation that improves the criterion by less than this share is rounding error, whatever its angle.
const MIN_GAIN: f64 = 1e-18;
/// The widest vector, in f32.
const LANES: usize = 16;

/// Symmetric matrices, stored entry by entry so that one rotation runs through all of them as vectors.
#[derive(Debug)]
pub struct MatrixSet {
    size: usize,
    /// One row for each entry of the lower triangle, one column for each matrix.
    entries: Rows<f32>,
}

#[inline(always)]
pub fn place(i: usize, j: usize) -> usize {
    let (high, low) = (i.max(j), i.min(j));
    high * (high + 1) / 2 + low
}

/// The entries of the lower triangle, in the order of [`place`].
pub fn pairs(size: usize) -> Vec<(usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))).collect()
}

impl MatrixSet {
    /// `value(i, j, k)` gives entry `j ≤ i` of matrix `k`.
    pub fn from_fn(size: usize, count: usize, value: impl Fn(usize, usize, usize) -> f64) -> Self {
        let pairs = pairs(size);
        Self { size, entries: Rows::from_fn(pairs.len(), count, |row, k| value(pairs[row].0, pairs[row].1, k) as f32) }
    }

    /// One entry of every matrix.
    pub fn entry(&self, i: usize, j: usize) -> &[f32] {
        self.entries.row(place(i, j))
    }
}

/// Finds the orthogonal `V` that makes every `V M Vᵀ` as diagonal as possible.
pub(super) fn diagonalise(mut set: MatrixSet, max_sweeps: usize, progress: &Progress) -> Result<Solution> {
    let size = set.size;
    let energy: f64 = (0..size).flat_map(|i| set.entry(i, i)).map(|&x| f64::from(x).powi(2)).sum();
    let mut axes = DMatrix::identity(size, size);
    let mut convergence = Convergence::NOT_STARTED;
    let mut descent = Descent::default();
    while !convergence.converged && convergence.iterations < max_sweeps {
        let sweep = Sweep { set: &mut set, axes: &mut axes, smallest_gain: MIN_GAIN * energy };
        let residual = Arch::new().dispatch(sweep);
        convergence = Convergence::after(convergence.iterations + 1, residual, descent.tolerance_after(residual));
        report_descent(progress, residual, TOLERANCE)?;
    }
    Ok(Solution { matrix: axes.transpose(), convergence })
}

/// The lowest residual so far, and the sweeps since then.
#[derive(Default)]
struct Descent {
    lowest: Option<f64>,
    sweeps_since: usize,
}

impl Descent {
    fn tolerance_after(&mut self, residual: f64) -> f64 {
        self.sweeps_since += 1;
        if self.lowest.is_none_or(|lowest| residual < lowest) {
            *self = Self { lowest: Some(residual), sweeps_since: 0 };
        }
        if self.sweeps_since < STALLED_SWEEPS { TOLERANCE } else { STALLED_TOLERANCE }
    }
}

/// One rotation for every pair of axes. Gives the largest angle.
struct Sweep<'a> {
    set: &'a mut MatrixSet,
    axes: &'a mut DMatrix<f64>,
    smallest_gain: f64,
}

impl WithSimd for Sweep<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (size, width) = (self.set.size, self.set.entries.len().next_multiple_of(LANES));
        let (data, stride) = self.set.entries.padded_mut();
        let span = |i, j| place(i, j) * stride..place(i, j) * stride + width;
        let mut largest = 0.0f64;
        for p in 0..size {
            for q in p + 1..size {
                let [pp, qq, pq] = data.get_disjoint_mut([span(p, p), span(q, q), span(p, q)]).expect("p is not q");
                let (angle, gain) = best_angle(simd, pp, qq, pq);
                if gain <= self.smallest_gain {
                    continue;
                }
                largest = largest.max(angle.abs());
                if angle.abs() < TOLERANCE / 10.0 {
                    continue;
                }
                let (sin, cos) = angle.sin_cos();
                rotate_corner(pp, qq, pq, cos as f32, sin as f32);
                for other in (0..size).filter(|&other| other != p && other != q) {
                    let [a, b] = data.get_disjoint_mut([span(p, other), span(q, other)]).expect("p is not q");
                    rotate(simd, a, b, cos as f32, sin as f32);
                }
                let (left, right) = self.axes.as_mut_slice().split_at_mut(q * size);
                for (a, b) in left[p * size..][..size].iter_mut().zip(&mut right[..size]) {
                    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                }
            }
        }
        largest
    }
}

/// With g = (Mpp − Mqq, 2Mpq) for each matrix, (cos 2θ, sin 2θ) is the main eigenvector of Σ g gᵀ.
/// Also gives how much the rotation lowers the sum of squares off the diagonal.
#[inline(always)]
fn best_angle<S: Simd>(simd: S, pp: &[f32], qq: &[f32], pq: &[f32]) -> (f64, f64) {
    let mut sums = [simd.splat_f32s(0.0); 3];
    for ((&pp, &qq), &pq) in f32::vectors::<S>(pp).iter().zip(f32::vectors::<S>(qq)).zip(f32::vectors::<S>(pq)) {
        let (gap, off) = (simd.sub_f32s(pp, qq), simd.add_f32s(pq, pq));
        sums[0] = simd.mul_add_e_f32s(gap, gap, sums[0]);
        sums[1] = simd.mul_add_e_f32s(off, off, sums[1]);
        sums[2] = simd.mul_add_e_f32s(gap, off, sums[2]);
    }
    let (on, off) = (f32::sum(simd, sums[0]) - f32::sum(simd, sums[1]), 2.0 * f32::sum(simd, sums[2]));
    let radius = (on * on + off * off).sqrt();
    let gain = if on > 0.0 { off * off / (radius + on) } else { radius - on };
    (off.atan2(on) / 4.0, gain / 4.0)
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, a: &mut [f32], b: &mut [f32], cos: f32, sin: f32) {
    let (cos, sin, minus_sin) = (simd.splat_f32s(cos), simd.splat_f32s(sin), simd.splat_f32s(-sin));
    for (a, b) in f32::vectors_mut::<S>(a).iter_mut().zip(f32::vectors_mut::<S>(b)) {
        let (x, y) = (*a, *b);
        *a = simd.mul_add_e_f32s(sin, y, simd.mul_f32s(cos, x));
        *b = simd.mul_add_e_f32s(minus_sin, x, simd.mul_f32s(cos, y));
    }
}

/// The three entries that are rotated from both sides.
#[inline(always)]
fn rotate_corner(pp: &mut [f32], qq: &mut [f32], pq: &mut [f32], cos: f32, sin: f32) {
    for ((pp, qq), pq) in pp.iter_mut().zip(qq).zip(pq) {
        let gap = *pp - *qq;
        let moved = sin * (2.0 * cos * *pq - sin * gap);
        *pq -= sin * (cos * gap + 2.0 * sin * *pq);
        *pp += moved;
        *qq -= moved;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn matrices_with_common_axes_become_diagonal() {
        let (axes, values) = (gaussian_matrix(7, 7, 1).qr().q(), gaussian_matrix(7, 19, 2));
        let matrices: Vec<_> =
            values.column_iter().map(|d| &axes * DMatrix::from_diagonal(&d) * axes.transpose()).collect();
        let set = MatrixSet::from_fn(7, matrices.len(), |i, j, k| matrices[k][(i, j)]);
        let Solution { matrix, convergence } = diagonalise(set, 100, &Progress::default()).unwrap();
        assert!(convergence.converged && convergence.iterations < 20);
        assert!((&matrix * matrix.transpose() - DMatrix::identity(7, 7)).amax() < 1e-12);
        for original in matrices {
            let mut rotated = &matrix * original * matrix.transpose();
            rotated.fill_diagonal(0.0);
            assert!(rotated.amax() < 1e-5);
        }
    }

    #[test]
    fn equal_diagonals_are_rotated_by_45_degrees() {
        let set = MatrixSet::from_fn(2, 1, |i, j, _| if i == j { 1.0 } else { 0.5 });
        let matrix = diagonalise(set, 100, &Progress::default()).unwrap().matrix;
        assert!(matrix.iter().all(|x| (x.abs() - 0.5f64.sqrt()).abs() < 1e-6));
    }

    #[test]
    fn only_a_tiny_residual_that_has_stopped_falling_is_taken_for_rounding() {
        let sweeps_until_converged = |residual: fn(usize) -> f64| {
            let mut descent = Descent::default();
            (1..1000).find(|&sweep| residual(sweep) < descent.tolerance_after(residual(sweep)))
        };
        assert_eq!(sweeps_until_converged(|_| 1.6e-6), Some(STALLED_SWEEPS + 1));
        assert_eq!(sweeps_until_converged(|_| 1e-3), None);
        assert_eq!(sweeps_until_converged(|sweep| 5e-5 * 0.99f64.powi(sweep as i32)), Some(390));
    }
}
