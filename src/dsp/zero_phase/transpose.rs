//! Between rows, and samples that hold one lane for each row.
//!
//! Value by value this costs more than the filter, and the compiler does not find the shuffles by itself.

use pulp::Simd;

use super::{LANES, Lanes};
use crate::linalg::Real;

pub type Square = [Lanes; LANES];

pub trait Shuffles: Copy {
    fn transposed(self, square: Square) -> Square;
    fn narrowed(self, values: Lanes) -> [f32; LANES];

    #[inline(always)]
    fn store<T: Real>(self, values: Lanes, out: &mut [T; LANES]) {
        if size_of::<T>() == size_of::<f32>() {
            out.copy_from_slice(bytemuck::cast_slice(&self.narrowed(values)));
        } else {
            out.copy_from_slice(bytemuck::cast_slice(&values));
        }
    }
}

/// Mark `run` as `#[inline(always)]`.
pub trait Job {
    fn run<S: Simd>(self, simd: S, shuffles: impl Shuffles);
}

pub fn dispatch(job: impl Job) {
    struct Portable<J>(J);

    impl<J: Job> pulp::WithSimd for Portable<J> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            self.0.run(simd, pulp::Scalar::new());
        }
    }

    match pulp::Arch::new() {
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd, simd),
        ),
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V3(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd, simd),
        ),
        other => other.dispatch(Portable(job)),
    }
}

impl Shuffles for pulp::Scalar {
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        std::array::from_fn(|row| std::array::from_fn(|column| square[column][row]))
    }

    #[inline(always)]
    fn narrowed(self, values: Lanes) -> [f32; LANES] {
        values.map(|value| value as f32)
    }
}

#[cfg(target_arch = "x86_64")]
impl Shuffles for pulp::x86::V4 {
    /// Interleaving the upper rows with the lower ones, three times over.
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        let fronts = bytemuck::cast([0u64, 8, 1, 9, 2, 10, 3, 11]);
        let backs = bytemuck::cast([4u64, 12, 5, 13, 6, 14, 7, 15]);
        let mut rows: [std::arch::x86_64::__m512d; LANES] = bytemuck::cast(square);
        for _ in 0..3 {
            let before = rows;
            for row in 0..LANES / 2 {
                rows[2 * row] = self.avx512f._mm512_permutex2var_pd(before[row], fronts, before[row + 4]);
                rows[2 * row + 1] = self.avx512f._mm512_permutex2var_pd(before[row], backs, before[row + 4]);
            }
        }
        bytemuck::cast(rows)
    }

    #[inline(always)]
    fn narrowed(self, values: Lanes) -> [f32; LANES] {
        bytemuck::cast(self.avx512f._mm512_cvtpd_ps(bytemuck::cast(values)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Shuffles for pulp::x86::V3 {
    /// Quarter by quarter.
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        let halves: [[std::arch::x86_64::__m256d; 2]; LANES] = bytemuck::cast(square);
        let mut out = halves;
        for (down, across) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let row = |index: usize| halves[4 * down + index][across];
            let evens = [self.avx._mm256_unpacklo_pd(row(0), row(1)), self.avx._mm256_unpacklo_pd(row(2), row(3))];
            let odds = [self.avx._mm256_unpackhi_pd(row(0), row(1)), self.avx._mm256_unpackhi_pd(row(2), row(3))];
            for (column, [upper, lower]) in [(0, evens), (1, odds)] {
                out[4 * across + column][down] = self.avx._mm256_permute2f128_pd::<0x20>(upper, lower);
                out[4 * across + column + 2][down] = self.avx._mm256_permute2f128_pd::<0x31>(upper, lower);
            }
        }
        bytemuck::cast(out)
    }

    #[inline(always)]
    fn narrowed(self, values: Lanes) -> [f32; LANES] {
        let [front, back]: [std::arch::x86_64::__m256d; 2] = bytemuck::cast(values);
        bytemuck::cast([self.avx._mm256_cvtpd_ps(front), self.avx._mm256_cvtpd_ps(back)])
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn all_widths_transpose_alike() {
        let square: Square = std::array::from_fn(|row| std::array::from_fn(|column| (10 * row + column) as f64));
        let expected = pulp::Scalar::new().transposed(square);
        assert_eq!(expected[1][2], 21.0);
        assert!(pulp::x86::V3::try_new().is_none_or(|simd| simd.transposed(square) == expected));
        assert!(pulp::x86::V3::try_new().is_none_or(|simd| simd.narrowed(square[1]).map(f64::from) == square[1]));
        assert!(pulp::x86::V4::try_new().is_none_or(|simd| simd.transposed(square) == expected));
    }
}
