//! Between rows, and samples that hold one lane for each row.
//!
//! Value by value this costs more than the filter, and the compiler does not find the shuffles by itself.

use std::ops::Range;

use super::single::{SINGLE_LANES, Singles};
use super::{LANES, Lanes};
use crate::linalg::Real;

type Square = [Lanes; LANES];
type SingleSquare = [[f32; LANES]; LANES];

/// Fills `samples` from the rows, beginning at their sample `first`. Spare lanes are zero.
pub fn into_lanes<T: Real>(rows: &[impl AsRef<[T]>], first: usize, samples: &mut [Lanes]) {
    let range = first..first + samples.len();
    let (squares, rest) = samples.as_chunks_mut();
    let pieces =
        std::array::from_fn(|lane| rows.get(lane).map_or(&[][..], |row| row.as_ref()[range.clone()].as_chunks().0));
    dispatch(IntoLanes { pieces, squares });
    for (t, sample) in after_squares(&range).zip(rest) {
        *sample = std::array::from_fn(|lane| rows.get(lane).map_or(0.0, |row| row.as_ref()[t].to_f64()));
    }
}

pub fn into_rows<T: Real>(samples: &[Lanes], rows: &mut [&mut [T]], first: usize) {
    let range = first..first + samples.len();
    let (squares, rest) = samples.as_chunks();
    let mut pieces: [&mut [[T; LANES]]; LANES] = Default::default();
    pieces.iter_mut().zip(&mut *rows).for_each(|(pieces, row)| *pieces = row[range.clone()].as_chunks_mut().0);
    dispatch(IntoRows { pieces, squares });
    for (t, sample) in after_squares(&range).zip(rest) {
        rows.iter_mut().zip(sample).for_each(|(row, &value)| row[t] = T::from_f64(value));
    }
}

/// As [`into_lanes`], times `gain`. Spare lanes repeat the last row.
pub fn singles_into_lanes(rows: &[impl AsRef<[f32]>], first: usize, gain: f32, samples: &mut [Singles]) {
    let range = first..first + samples.len();
    let rows: [&[f32]; SINGLE_LANES] =
        std::array::from_fn(|lane| &rows[lane.min(rows.len() - 1)].as_ref()[range.clone()]);
    let (squares, rest) = samples.as_chunks_mut();
    dispatch(SinglesIntoLanes { rows, gain, squares });
    after_squares(&range).zip(rest).for_each(|(t, sample)| *sample = rows.map(|row| gain * row[t - first]));
}

pub fn singles_into_rows(samples: &[Singles], rows: &mut [&mut [f32]], first: usize) {
    let range = first..first + samples.len();
    let (squares, rest) = samples.as_chunks();
    let mut pieces: [&mut [[f32; LANES]]; SINGLE_LANES] = Default::default();
    pieces.iter_mut().zip(&mut *rows).for_each(|(pieces, row)| *pieces = row[range.clone()].as_chunks_mut().0);
    dispatch(SinglesIntoRows { pieces, squares });
    for (t, sample) in after_squares(&range).zip(rest) {
        rows.iter_mut().zip(sample).for_each(|(row, &value)| row[t] = value);
    }
}

fn after_squares(range: &Range<usize>) -> Range<usize> {
    range.end - range.len() % LANES..range.end
}

struct IntoLanes<'a, T> {
    /// Empty for a spare lane.
    pieces: [&'a [[T; LANES]]; LANES],
    squares: &'a mut [Square],
}

impl<T: Real> Job for IntoLanes<'_, T> {
    #[inline(always)]
    fn run(self, shuffles: impl Shuffles) {
        for (index, out) in self.squares.iter_mut().enumerate() {
            let mut square = Square::default();
            for (to, pieces) in square.iter_mut().zip(self.pieces) {
                if let Some(values) = pieces.get(index) {
                    (0..LANES).for_each(|t| to[t] = values[t].to_f64());
                }
            }
            *out = shuffles.transposed(square);
        }
    }
}

struct IntoRows<'a, T> {
    pieces: [&'a mut [[T; LANES]]; LANES],
    squares: &'a [Square],
}

impl<T: Real> Job for IntoRows<'_, T> {
    #[inline(always)]
    fn run(self, shuffles: impl Shuffles) {
        let Self { mut pieces, squares } = self;
        for (index, &square) in squares.iter().enumerate() {
            let square = shuffles.transposed(square);
            for (from, pieces) in square.iter().zip(&mut pieces) {
                if let Some(values) = pieces.get_mut(index) {
                    shuffles.store(*from, values);
                }
            }
        }
    }
}

struct SinglesIntoLanes<'a> {
    rows: [&'a [f32]; SINGLE_LANES],
    gain: f32,
    squares: &'a mut [[Singles; LANES]],
}

impl Job for SinglesIntoLanes<'_> {
    #[inline(always)]
    fn run(self, shuffles: impl Shuffles) {
        for (half, rows) in self.rows.as_chunks::<LANES>().0.iter().enumerate() {
            let mut pieces = [&[][..]; LANES];
            (0..LANES).for_each(|lane| pieces[lane] = &rows[lane].as_chunks::<LANES>().0[..self.squares.len()]);
            for (index, out) in self.squares.iter_mut().enumerate() {
                let mut square = SingleSquare::default();
                (0..LANES).for_each(|lane| square[lane] = pieces[lane][index]);
                let square = shuffles.transposed_singles(square, self.gain);
                (0..LANES).for_each(|t| out[t].as_chunks_mut().0[half] = square[t]);
            }
        }
    }
}

struct SinglesIntoRows<'a> {
    /// Empty for a spare lane.
    pieces: [&'a mut [[f32; LANES]]; SINGLE_LANES],
    squares: &'a [[Singles; LANES]],
}

impl Job for SinglesIntoRows<'_> {
    #[inline(always)]
    fn run(mut self, shuffles: impl Shuffles) {
        for (half, pieces) in self.pieces.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            for (index, samples) in self.squares.iter().enumerate().take(pieces[0].len()) {
                let mut square = SingleSquare::default();
                (0..LANES).for_each(|t| square[t] = samples[t].as_chunks().0[half]);
                let square = shuffles.transposed_singles(square, 1.0);
                for lane in 0..LANES {
                    if let Some(values) = pieces[lane].get_mut(index) {
                        *values = square[lane];
                    }
                }
            }
        }
    }
}

trait Shuffles: Copy {
    fn transposed_singles(self, square: SingleSquare, gain: f32) -> SingleSquare;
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
trait Job {
    fn run(self, shuffles: impl Shuffles);
}

fn dispatch(job: impl Job) {
    match pulp::Arch::new() {
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd),
        ),
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V3(simd) => simd.vectorize(
            #[inline(always)]
            || job.run(simd),
        ),
        _ => job.run(pulp::Scalar::new()),
    }
}

impl Shuffles for pulp::Scalar {
    #[inline(always)]
    fn transposed_singles(self, square: SingleSquare, gain: f32) -> SingleSquare {
        std::array::from_fn(|row| std::array::from_fn(|column| gain * square[column][row]))
    }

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
    #[inline(always)]
    fn transposed_singles(self, square: SingleSquare, gain: f32) -> SingleSquare {
        pulp::x86::V3::transposed_singles(*self, square, gain)
    }

    /// Within pairs of values, and then twice between quarters, which is quicker than free permutations.
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        let mut rows: [std::arch::x86_64::__m512d; LANES] = bytemuck::cast(square);
        let before = rows;
        for pair in [0, 2, 4, 6] {
            rows[pair] = self.avx512f._mm512_unpacklo_pd(before[pair], before[pair + 1]);
            rows[pair + 1] = self.avx512f._mm512_unpackhi_pd(before[pair], before[pair + 1]);
        }
        for (distance, firsts) in [(2, [0, 1, 4, 5]), (4, [0, 1, 2, 3])] {
            for first in firsts {
                let [a, b] = [rows[first], rows[first + distance]];
                rows[first] = self.avx512f._mm512_shuffle_f64x2::<0b10_00_10_00>(a, b);
                rows[first + distance] = self.avx512f._mm512_shuffle_f64x2::<0b11_01_11_01>(a, b);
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
    /// Between halves first, which the loads can do, and then twice within them.
    #[inline(always)]
    fn transposed_singles(self, square: SingleSquare, gain: f32) -> SingleSquare {
        let avx = self.avx;
        let halves: [[std::arch::x86_64::__m128; 2]; LANES] = bytemuck::cast(square);
        let mut out = [avx._mm256_setzero_ps(); LANES];
        for half in [0, 1] {
            let mut rows = [avx._mm256_setzero_ps(); 4];
            for (row, to) in rows.iter_mut().enumerate() {
                let joined = avx._mm256_set_m128(halves[row + 4][half], halves[row][half]);
                *to = avx._mm256_mul_ps(joined, avx._mm256_set1_ps(gain));
            }
            let lows = [avx._mm256_unpacklo_ps(rows[0], rows[1]), avx._mm256_unpacklo_ps(rows[2], rows[3])];
            let highs = [avx._mm256_unpackhi_ps(rows[0], rows[1]), avx._mm256_unpackhi_ps(rows[2], rows[3])];
            for (first, [a, b]) in [(4 * half, lows), (4 * half + 2, highs)] {
                out[first] = avx._mm256_shuffle_ps::<0b01_00_01_00>(a, b);
                out[first + 1] = avx._mm256_shuffle_ps::<0b11_10_11_10>(a, b);
            }
        }
        bytemuck::cast(out)
    }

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
        let [singles, doubled] =
            [(square, 1.0), (expected, 2.0)].map(|(own, gain)| own.map(|row| row.map(|x| gain * x as f32)));
        assert_eq!(pulp::Scalar::new().transposed_singles(singles, 2.0), doubled);
        assert!(pulp::x86::V3::try_new().is_none_or(|simd| simd.transposed_singles(singles, 2.0) == doubled));
    }
}
