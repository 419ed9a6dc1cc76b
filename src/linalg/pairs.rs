//! The x86 instruction that multiplies pairs of 16-bit integers and adds each pair, behind one trait for both widths.

use pulp::Simd;

pub trait PairSimd: Simd {
    /// In each word, `sum` plus the product of the low halves of `a` and `b` and that of their high halves, all signed.
    fn add_pair_products(self, a: Self::u32s, b: Self::u32s, sum: Self::u32s) -> Self::u32s;
    /// Takes the words as signed.
    fn to_f32s(self, words: Self::u32s) -> Self::f32s;
}

/// Mark `run` `#[inline(always)]`.
pub trait PairJob {
    type Output;

    fn run<S: PairSimd>(self, simd: S) -> Self::Output;
}

/// Proof that this processor has the instruction.
#[derive(Clone, Copy)]
pub enum Pairs {
    #[cfg(target_arch = "x86_64")]
    V4(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    V3(pulp::x86::V3),
}

impl Pairs {
    /// The widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let widths: [Option<Self>; _] = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::V4),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::V3),
        ];
        widths.into_iter().flatten()
    }

    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn run<J: PairJob>(self, job: J) -> J::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::V4(simd) => simd.vectorize(
                #[inline(always)]
                || job.run(simd),
            ),
            #[cfg(target_arch = "x86_64")]
            Self::V3(simd) => simd.vectorize(
                #[inline(always)]
                || job.run(simd),
            ),
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use pulp::Simd;

    use super::PairSimd;

    impl PairSimd for pulp::x86::V4 {
        #[inline(always)]
        fn add_pair_products(self, a: Self::u32s, b: Self::u32s, sum: Self::u32s) -> Self::u32s {
            self.add_u32s(cast(self.avx512bw._mm512_madd_epi16(cast(a), cast(b))), sum)
        }

        #[inline(always)]
        fn to_f32s(self, words: Self::u32s) -> Self::f32s {
            cast(self.avx512f._mm512_cvtepi32_ps(cast(words)))
        }
    }

    impl PairSimd for pulp::x86::V3 {
        #[inline(always)]
        fn add_pair_products(self, a: Self::u32s, b: Self::u32s, sum: Self::u32s) -> Self::u32s {
            self.add_u32s(cast(self.avx2._mm256_madd_epi16(cast(a), cast(b))), sum)
        }

        #[inline(always)]
        fn to_f32s(self, words: Self::u32s) -> Self::f32s {
            cast(self.avx._mm256_cvtepi32_ps(cast(words)))
        }
    }
}
