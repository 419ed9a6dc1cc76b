//! The two tall products that every method spends its time in: weights × signals, and signals × signalsᵀ.
//!
//! A general matrix library was rejected: at 20 to 120 rows its packing costs as much as the product, and
//! these kernels let a solver keep one block in cache from the first product to the last.

use std::array::from_fn;

use nalgebra::DMatrix;
use pulp::{Arch, Simd, WithSimd};

use super::Real;
use crate::rows::{Rows, TILE, View};

/// Rows that share one pass over the other operand.
const GROUP: usize = 4;

/// A small matrix, packed for multiplying signals.
#[derive(Debug)]
pub struct Weights<T> {
    /// For each group of output rows, the group's weights on each input in turn.
    packed: Vec<[T; GROUP]>,
    outputs: usize,
    inputs: usize,
}

impl<T: Real> Weights<T> {
    pub fn new(matrix: &DMatrix<f64>) -> Self {
        let (outputs, inputs) = matrix.shape();
        let weight = |row, input| T::from_f64(if row < outputs { matrix[(row, input)] } else { 0.0 });
        let packed = (0..outputs)
            .step_by(GROUP)
            .flat_map(|first| (0..inputs).map(move |input| from_fn(|r| weight(first + r, input))))
            .collect();
        Self { packed, outputs, inputs }
    }

    pub fn times(&self, signals: View<T>) -> Rows<T> {
        let mut out = Rows::zeros(self.outputs, signals.len);
        self.times_into(signals, &mut out);
        out
    }

    pub fn times_into(&self, signals: View<T>, out: &mut Rows<T>) {
        assert!(signals.count == self.inputs && out.count() == self.outputs && out.len() == signals.len);
        Arch::new().dispatch(Mix { weights: self, signals, out });
    }
}

struct Mix<'a, T> {
    weights: &'a Weights<T>,
    signals: View<'a, T>,
    out: &'a mut Rows<T>,
}

impl<T: Real> WithSimd for Mix<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.run::<S, 4>(simd) } else { self.run::<S, 2>(simd) }
    }
}

impl<T: Real> Mix<'_, T> {
    #[inline(always)]
    fn run<S: Simd, const WIDE: usize>(self, simd: S) {
        let Self { weights, signals, out } = self;
        let width = WIDE * size_of::<T::Vector<S>>() / size_of::<T>();
        let (out, out_stride) = out.padded_mut();
        for start in (0..signals.len.next_multiple_of(TILE)).step_by(width) {
            for first in (0..weights.outputs).step_by(GROUP) {
                let packed = &weights.packed[first / GROUP * weights.inputs..][..weights.inputs];
                let mut sums = [[T::splat(simd, T::zeroed()); WIDE]; GROUP];
                for (input, group) in packed.iter().enumerate() {
                    let x = T::vectors::<S>(&signals.data[input * signals.stride + start..][..width]);
                    for r in 0..GROUP {
                        let weight = T::splat(simd, group[r]);
                        for v in 0..WIDE {
                            sums[r][v] = T::mul_add(simd, weight, x[v], sums[r][v]);
                        }
                    }
                }
                for (r, sum) in sums.iter().enumerate() {
                    if first + r < weights.outputs {
                        T::vectors_mut::<S>(&mut out[(first + r) * out_stride + start..][..width]).copy_from_slice(sum);
                    }
                }
            }
        }
    }
}

/// Adds `a · bᵀ` to `total`. Keep blocks to a few thousand samples: only `total` is summed in f64.
pub fn add_products<T: Real>(a: View<T>, b: View<T>, total: &mut DMatrix<f64>) {
    assert!(a.len == b.len && total.shape() == (a.count, b.count));
    Arch::new().dispatch(Products { a, b, total, lower_only: false });
}

/// Adds `a · aᵀ` to the symmetric `total`, in half the time of [`add_products`].
pub fn add_covariance<T: Real>(a: View<T>, total: &mut DMatrix<f64>) {
    assert!(total.shape() == (a.count, a.count));
    Arch::new().dispatch(Products { a, b: a, total, lower_only: true });
    total.fill_upper_triangle_with_lower_triangle();
}

struct Products<'a, T> {
    a: View<'a, T>,
    b: View<'a, T>,
    total: &'a mut DMatrix<f64>,
    lower_only: bool,
}

impl<T: Real> WithSimd for Products<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.run::<S, 4>(simd) } else { self.run::<S, 2>(simd) }
    }
}

impl<T: Real> Products<'_, T> {
    #[inline(always)]
    fn run<S: Simd, const WIDE: usize>(self, simd: S) {
        let Self { a, b, total, lower_only } = self;
        let steps = a.len.next_multiple_of(TILE) * size_of::<T>() / size_of::<T::Vector<S>>();
        for i in (0..a.count).step_by(GROUP) {
            // A group that runs past the last row repeats it, and those sums are dropped.
            let left = a.vector_rows::<T::Vector<S>, GROUP>(i, steps);
            let columns = if lower_only { b.count.min(i + GROUP) } else { b.count };
            for j in (0..columns).step_by(WIDE) {
                let right = b.vector_rows::<T::Vector<S>, WIDE>(j, steps);
                let mut sums = [[T::splat(simd, T::zeroed()); GROUP]; WIDE];
                for t in 0..steps {
                    for r in 0..GROUP {
                        for c in 0..WIDE {
                            sums[c][r] = T::mul_add(simd, left[r][t], right[c][t], sums[c][r]);
                        }
                    }
                }
                let sums = T::fold_all(simd, sums.as_flattened_mut()).as_chunks::<GROUP>().0;
                for (column, sums) in total.as_mut_slice()[j * a.count..].chunks_mut(a.count).zip(sums) {
                    match column[i..].first_chunk_mut::<GROUP>() {
                        Some(entries) => (0..GROUP).for_each(|r| entries[r] += sums[r].to_f64()),
                        None => column[i..].iter_mut().zip(sums).for_each(|(entry, sum)| *entry += sum.to_f64()),
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{as_matrix, gaussian_matrix};

    fn agree_with_nalgebra<T: Real>(tolerance: f64) {
        for (outputs, inputs, len) in [(1, 1, 1), (3, 5, 70), (8, 4, 64), (9, 13, 1000)] {
            let (w, x) = (gaussian_matrix(outputs, inputs, 1), gaussian_matrix(inputs, len, 2));
            let signals = Rows::from_fn(inputs, len, |r, t| T::from_f64(x[(r, t)]));
            let mixed = Weights::new(&w).times(signals.view());
            assert!((as_matrix(&mixed) - &w * &x).amax() < tolerance);

            let (mut cross, mut own) = (DMatrix::zeros(outputs, inputs), DMatrix::identity(inputs, inputs));
            add_products(mixed.view(), signals.view(), &mut cross);
            add_covariance(signals.view(), &mut own);
            assert!((cross - &w * &x * x.transpose()).amax() < tolerance * len as f64);
            assert!((own - &x * x.transpose() - DMatrix::identity(inputs, inputs)).amax() < tolerance * len as f64);
        }
    }

    #[test]
    fn products_agree_with_nalgebra_at_awkward_sizes() {
        agree_with_nalgebra::<f32>(1e-5);
        agree_with_nalgebra::<f64>(1e-13);
    }

    #[test]
    fn a_processor_without_vector_instructions_gets_the_same_products() {
        let (w, x) = (gaussian_matrix(5, 7, 3), gaussian_matrix(7, 100, 4));
        let signals = Rows::from_fn(7, 100, |r, t| x[(r, t)]);
        let (mut out, mut total) = (Rows::zeros(5, 100), DMatrix::zeros(5, 7));
        Arch::Scalar.dispatch(Mix { weights: &Weights::new(&w), signals: signals.view(), out: &mut out });
        Arch::Scalar.dispatch(Products { a: out.view(), b: signals.view(), total: &mut total, lower_only: false });
        assert!((total - &w * &x * x.transpose()).amax() < 1e-10);
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn narrower_vectors_get_the_same_products() {
        let Some(simd) = pulp::x86::V3::try_new() else { return };
        let x = gaussian_matrix(7, 100, 4);
        let signals = Rows::from_fn(7, 100, |r, t| x[(r, t)] as f32);
        let mut total = DMatrix::zeros(7, 7);
        Arch::V3(simd).dispatch(Products {
            a: signals.view(),
            b: signals.view(),
            total: &mut total,
            lower_only: false,
        });
        assert!((total - &x * x.transpose()).amax() < 1e-3);
    }
}
