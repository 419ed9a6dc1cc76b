//! f32 and f64 behind one trait, so that each kernel is written once.

use bytemuck::Pod;
use pulp::Simd;

pub trait Real: Pod + Send + Sync {
    type Vector<S: Simd>: Pod;

    fn from_f64(value: f64) -> Self;
    fn to_f64(self) -> f64;
    fn splat<S: Simd>(simd: S, value: Self) -> Self::Vector<S>;
    /// `a * b + c`.
    fn mul_add<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, c: Self::Vector<S>) -> Self::Vector<S>;
    fn sum<S: Simd>(simd: S, vector: Self::Vector<S>) -> f64;
    /// Adds up pairs of lanes that are `stride` apart: of `a` in the lanes whose index lacks that bit, and of `b` in
    /// the others.
    fn fold_pair<S: Simd>(simd: S, a: Self::Vector<S>, b: Self::Vector<S>, stride: usize) -> Self::Vector<S>;

    /// Leaves the sum of each vector in the first values of all. That takes a fraction of summing them one by one.
    #[inline(always)]
    fn fold_all<S: Simd>(simd: S, vectors: &mut [Self::Vector<S>]) -> &[Self] {
        let lanes = size_of::<Self::Vector<S>>() / size_of::<Self>();
        for level in 0..lanes.ilog2() {
            for pair in 0..vectors.len() >> (level + 1) {
                vectors[pair] = Self::fold_pair(simd, vectors[2 * pair], vectors[2 * pair + 1], 1 << level);
            }
        }
        &bytemuck::cast_slice(vectors)[..vectors.len()]
    }

    #[inline(always)]
    fn vectors<S: Simd>(values: &[Self]) -> &[Self::Vector<S>] {
        bytemuck::cast_slice(values)
    }

    #[inline(always)]
    fn vectors_mut<S: Simd>(values: &mut [Self]) -> &mut [Self::Vector<S>] {
        bytemuck::cast_slice_mut(values)
    }
}

macro_rules! real {
    ($scalar:ty, $vector:ident, $splat:ident, $mul_add:ident, $sum:ident, $add:ident, $equal:ident, $select:ident, $rotate:ident) => {
        impl Real for $scalar {
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn splat<S: Simd>(simd: S, value: Self) -> S::$vector {
                simd.$splat(value)
            }

            #[inline(always)]
            fn mul_add<S: Simd>(simd: S, a: S::$vector, b: S::$vector, c: S::$vector) -> S::$vector {
                simd.$mul_add(a, b, c)
            }

            #[inline(always)]
            fn sum<S: Simd>(simd: S, vector: S::$vector) -> f64 {
                simd.$sum(vector).into()
            }

            #[inline(always)]
            fn fold_pair<S: Simd>(simd: S, a: S::$vector, b: S::$vector, stride: usize) -> S::$vector {
                let mut bits = [simd.$splat(0.0)];
                for (lane, bit) in bytemuck::cast_slice_mut::<_, Self>(&mut bits).iter_mut().enumerate() {
                    *bit = (lane & stride) as Self;
                }
                let is_for_a = simd.$equal(bits[0], simd.$splat(0.0));
                simd.$add(simd.$select(is_for_a, a, b), simd.$rotate(simd.$select(is_for_a, b, a), stride))
            }
        }
    };
}

real!(f32, f32s, splat_f32s, mul_add_e_f32s, reduce_sum_f32s, add_f32s, equal_f32s, select_f32s, rotate_right_f32s);
real!(f64, f64s, splat_f64s, mul_add_e_f64s, reduce_sum_f64s, add_f64s, equal_f64s, select_f64s, rotate_right_f64s);
