//! The pass for log cosh on white data rounded to 16 bits, of which one instruction multiplies twice as many.
//!
//! Its moments are off by a few millionths, so it serves until a solver is near its tolerance. Passes over a part of
//! the samples were rejected: they lead to other optima, and most of the way is still to go from there.

use std::array::from_fn;

use bytemuck::{cast_slice, cast_slice_mut};
use nalgebra::DMatrix;
use pulp::Simd;
use rayon::prelude::*;

use super::moments::Moments;
use super::nonlinearity::tanh;
use crate::linalg::{PairJob, PairSimd, Pairs, Real, in_shares};
use crate::rows::{Rows, TILE, View, blocks};

const BLOCK_LEN: usize = 1024;
/// Rows, and vectors of samples, that are multiplied at once.
const GROUP: usize = 4;
/// What a score of 1 is rounded to.
const SCORE_SCALE: f32 = 8192.0;
/// What the length of a row of weights is rounded to, and the most that a sample is.
const FULL_SCALE: f32 = 32_767.0;
/// The most that a sum may reach in 32 bits, with room for rounding.
const MAX_SUM: f32 = 0.98 * i32::MAX as f32;

pub struct Rounded {
    pairs: Pairs,
    blocks: Vec<Block>,
    len: usize,
}

struct Block {
    /// What the values were multiplied by.
    scale: f32,
    /// A word holds two channels at one sample. A row holds a whole tile, so that it is read in one run.
    tiles: Rows<u32>,
}

impl Rounded {
    /// `None` on a processor that cannot multiply pairs.
    pub fn of(white: &Rows<f32>) -> Option<Self> {
        Pairs::available().next().map(|pairs| Self::with(pairs, white))
    }

    fn with(pairs: Pairs, white: &Rows<f32>) -> Self {
        let ranges = blocks(0..white.len(), BLOCK_LEN);
        let blocks = ranges.into_par_iter().map(|range| pairs.run(Round(white.columns(range)))).collect();
        Self { pairs, blocks, len: white.len() }
    }

    /// For a square `unmixing`.
    pub fn moments(&self, unmixing: &DMatrix<f64>) -> Moments {
        let weights = RoundedWeights::of(unmixing);
        let shares = in_shares(&self.blocks, |blocks| self.pairs.run(Pass { weights: &weights, blocks }));
        let mut moments = Moments::mean(shares, self.len);
        // The pass gave the mean of tanh².
        moments.slopes.apply(|slope| *slope = 1.0 - *slope);
        // To first order, this undoes the rounding of the weights.
        moments.scores_by_white += weights.errors.map_with_location(|i, _, error| moments.slopes[i] * error);
        moments
    }
}

struct RoundedWeights {
    /// For each group of rows, its weights on each pair of inputs in turn.
    words: Vec<[u32; GROUP]>,
    /// For each row, the weight that 1 stands for.
    units: Vec<f32>,
    errors: DMatrix<f64>,
}

impl RoundedWeights {
    fn of(matrix: &DMatrix<f64>) -> Self {
        let count = matrix.nrows();
        let mut units = vec![0.0; count.next_multiple_of(GROUP)];
        let mut words = vec![[0; GROUP]; count.div_ceil(GROUP) * count.div_ceil(2)];
        let mut errors = matrix.clone();
        for (i, row) in matrix.row_iter().enumerate() {
            units[i] = row.norm() as f32 / FULL_SCALE;
            let unit = f64::from(units[i]);
            let scale = unit.recip();
            for (j, weight) in row.iter().enumerate() {
                let rounded = (weight * scale + 0.5f64.copysign(*weight)) as i16;
                words[i / GROUP * count.div_ceil(2) + j / 2][i % GROUP] |= u32::from(rounded as u16) << (j % 2 * 16);
                errors[(i, j)] -= f64::from(rounded) * unit;
            }
        }
        Self { words, units, errors }
    }
}

/// Rounds `low` and `high` times `scale` into the halves of each word.
#[inline(always)]
fn pair<S: Simd>(simd: S, low: S::f32s, high: S::f32s, scale: f32) -> S::u32s {
    // Adding 1.5 × 2²³ leaves the nearest whole number in the low bits.
    let (scale, magic) = (simd.splat_f32s(scale), simd.splat_f32s(12_582_912.0));
    let low = simd.transmute_u32s_f32s(simd.mul_add_e_f32s(low, scale, magic));
    let high = simd.transmute_u32s_f32s(simd.mul_add_e_f32s(high, scale, magic));
    simd.or_u32s(simd.and_u32s(low, simd.splat_u32s(0xFFFF)), simd.mul_u32s(high, simd.splat_u32s(1 << 16)))
}

struct Round<'a>(View<'a, f32>);

impl PairJob for Round<'_> {
    type Output = Block;

    #[inline(always)]
    fn run<S: PairSimd>(self, simd: S) -> Block {
        let white = self.0;
        let len = white.len.next_multiple_of(TILE);
        let scale = largest_scale(simd, white);
        let mut tiles = Rows::zeros(len / TILE, white.count.div_ceil(2) * TILE);
        for (tile, words) in tiles.iter_mut().enumerate() {
            for (index, words) in (0..white.count).step_by(2).zip(words.chunks_mut(TILE)) {
                // An odd last row is paired with itself, and gets no weight the second time.
                let lows = f32::vectors::<S>(&white.padded_row(index)[tile * TILE..]);
                let highs = f32::vectors::<S>(&white.padded_row((index + 1).min(white.count - 1))[tile * TILE..]);
                for ((word, &low), &high) in cast_slice_mut(words).iter_mut().zip(lows).zip(highs) {
                    *word = pair(simd, low, high, scale);
                }
            }
        }
        Block { scale, tiles }
    }
}

/// At which neither a value nor a sum of either product can overflow.
#[inline(always)]
fn largest_scale<S: Simd>(simd: S, white: View<f32>) -> f32 {
    let zero = simd.splat_f32s(0.0);
    let mut squares = [0.0; BLOCK_LEN];
    let (mut peak, mut heaviest_lane) = (zero, zero);
    for index in 0..white.count {
        let mut lanes = zero;
        for (square, &z) in
            f32::vectors_mut::<S>(&mut squares).iter_mut().zip(f32::vectors::<S>(white.padded_row(index)))
        {
            *square = simd.mul_add_e_f32s(z, z, *square);
            peak = simd.max_f32s(peak, simd.abs_f32s(z));
            lanes = simd.add_f32s(lanes, simd.abs_f32s(z));
        }
        heaviest_lane = simd.max_f32s(heaviest_lane, lanes);
    }
    let longest_sample = squares.into_iter().fold(0.0, f32::max).sqrt();
    let largest_sum = f32::max(FULL_SCALE * longest_sample, SCORE_SCALE * simd.reduce_max_f32s(heaviest_lane));
    (FULL_SCALE / simd.reduce_max_f32s(peak).max(1.0)).min(MAX_SUM / largest_sum)
}

/// Gives sums, with those of tanh² in place of the slopes.
struct Pass<'a> {
    weights: &'a RoundedWeights,
    blocks: &'a [Block],
}

impl PairJob for Pass<'_> {
    type Output = Moments;

    #[inline(always)]
    fn run<S: PairSimd>(self, simd: S) -> Moments {
        if S::REGISTER_COUNT >= 32 { self.sums::<S, 4>(simd) } else { self.sums::<S, 2>(simd) }
    }
}

impl Pass<'_> {
    #[inline(always)]
    fn sums<S: PairSimd, const WIDE: usize>(self, simd: S) -> Moments {
        let Self { weights, blocks } = self;
        let count = weights.errors.nrows();
        let mut sums = Moments::zeros(count, count, false);
        let mut scores = Rows::zeros(GROUP, BLOCK_LEN / 2);
        let mut white = Rows::zeros(count.next_multiple_of(2), BLOCK_LEN / 2);
        for block in blocks {
            pair_along_time(simd, &block.tiles, &mut white);
            for (words, first) in weights.words.chunks(count.div_ceil(2)).zip((0..count).step_by(GROUP)) {
                let units = from_fn(|r| weights.units[first + r] / block.scale);
                let squares = score::<S, WIDE>(simd, words, units, block.tiles.view(), &mut scores);
                sums.slopes.as_mut_slice()[first..].iter_mut().zip(squares).for_each(|(sum, own)| *sum += own);
                add_products::<S, WIDE>(simd, scores.view(), white.view(), block, first, &mut sums.scores_by_white);
            }
        }
        sums
    }
}

/// Writes words that hold one channel at two samples, a vector apart.
#[inline(always)]
fn pair_along_time<S: Simd>(simd: S, tiles: &Rows<u32>, out: &mut Rows<u32>) {
    let (low, high, half) = (simd.splat_u32s(0xFFFF), simd.splat_u32s(0xFFFF_0000), simd.splat_u32s(16));
    let (out, stride) = out.padded_mut();
    for (tile, start) in tiles.iter().zip((0..).step_by(TILE / 2)) {
        for (words, rows) in tile.as_chunks::<TILE>().0.iter().zip(out.chunks_exact_mut(2 * stride)) {
            let (even, odd) = rows.split_at_mut(stride);
            let even: &mut [S::u32s] = cast_slice_mut(&mut even[start..][..TILE / 2]);
            let odd: &mut [S::u32s] = cast_slice_mut(&mut odd[start..][..TILE / 2]);
            for (v, &[first, second]) in cast_slice(words).as_chunks().0.iter().enumerate() {
                even[v] = simd.or_u32s(simd.and_u32s(first, low), simd.wrapping_dyn_shl_u32s(second, half));
                odd[v] = simd.or_u32s(simd.wrapping_dyn_shr_u32s(first, half), simd.and_u32s(second, high));
            }
        }
    }
}

/// Unmixes a group of sources and writes their tanh, paired along time. Gives the sums of its square.
#[inline(always)]
fn score<S: PairSimd, const WIDE: usize>(
    simd: S,
    words: &[[u32; GROUP]],
    units: [f32; GROUP],
    tiles: View<u32>,
    scores: &mut Rows<u32>,
) -> [f64; GROUP] {
    let width = WIDE * S::F32_LANES;
    let (scores, stride) = scores.padded_mut();
    let mut squares = [simd.splat_f32s(0.0); GROUP];
    for start in (0..tiles.count * TILE).step_by(width) {
        let tile = tiles.row(start / TILE).as_chunks::<TILE>().0;
        let mut sources = [[simd.splat_u32s(0); WIDE]; GROUP];
        for (group, inputs) in words.iter().zip(tile) {
            let z: &[S::u32s] = cast_slice(&inputs[start % TILE..][..width]);
            for r in 0..GROUP {
                let weight = simd.splat_u32s(group[r]);
                for v in 0..WIDE {
                    sources[r][v] = simd.add_pair_products(weight, z[v], sources[r][v]);
                }
            }
        }
        for r in 0..GROUP {
            let out: &mut [S::u32s] = cast_slice_mut(&mut scores[r * stride + start / 2..][..width / 2]);
            let unit = simd.splat_f32s(units[r]);
            for v in 0..WIDE / 2 {
                let low = tanh(simd, simd.mul_f32s(simd.to_f32s(sources[r][2 * v]), unit));
                let high = tanh(simd, simd.mul_f32s(simd.to_f32s(sources[r][2 * v + 1]), unit));
                squares[r] = simd.mul_add_e_f32s(low, low, simd.mul_add_e_f32s(high, high, squares[r]));
                out[v] = pair(simd, low, high, SCORE_SCALE);
            }
        }
    }
    let mut sums = [0.0; GROUP];
    for r in 0..GROUP {
        sums[r] = f32::sum(simd, squares[r]);
    }
    sums
}

/// Adds the products of a group's `scores` and the white data to the rows of `total` from `first` on.
#[inline(always)]
fn add_products<S: PairSimd, const WIDE: usize>(
    simd: S,
    scores: View<u32>,
    white: View<u32>,
    block: &Block,
    first: usize,
    total: &mut DMatrix<f64>,
) {
    let (count, steps) = (total.nrows(), block.tiles.count() * TILE / 2 / S::F32_LANES);
    let unit = f64::from(block.scale * SCORE_SCALE).recip();
    let left = scores.vector_rows::<S::u32s, GROUP>(0, steps);
    for j in (0..count).step_by(WIDE) {
        let right = white.vector_rows::<S::u32s, WIDE>(j, steps);
        let mut sums = [[simd.splat_u32s(0); GROUP]; WIDE];
        for t in 0..steps {
            for r in 0..GROUP {
                for c in 0..WIDE {
                    sums[c][r] = simd.add_pair_products(left[r][t], right[c][t], sums[c][r]);
                }
            }
        }
        let mut floats = [[simd.splat_f32s(0.0); GROUP]; WIDE];
        for (float, &sum) in floats.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
            *float = simd.to_f32s(sum);
        }
        let sums = f32::fold_all(simd, floats.as_flattened_mut()).as_chunks::<GROUP>().0;
        for (column, sums) in total.as_mut_slice()[j * count..].chunks_mut(count).zip(sums) {
            match column[first..].first_chunk_mut::<GROUP>() {
                Some(entries) => (0..GROUP).for_each(|r| entries[r] += f64::from(sums[r]) * unit),
                None => column[first..].iter_mut().zip(sums).for_each(|(entry, &sum)| *entry += f64::from(sum) * unit),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::separation::{Contrast, Training, random_rotation};
    use crate::testing::gaussian_matrix;

    /// The largest error of any moment, at any width of vector.
    fn error(data: Rows<f32>, unmixing: &DMatrix<f64>) -> f64 {
        let white = Training { data, segments: Vec::new() };
        let exact = Moments::of(&white, unmixing, Contrast::LogCosh, false);
        let errors = Pairs::available().map(|pairs| {
            let rounded = Rounded::with(pairs, &white.data).moments(unmixing);
            (rounded.scores_by_white - &exact.scores_by_white).amax().max((rounded.slopes - &exact.slopes).amax())
        });
        errors.fold(0.0, f64::max)
    }

    #[test]
    fn the_moments_are_near_the_exact_ones_at_awkward_sizes() {
        for (count, len) in [(1, 4096), (7, 4097), (10, 5000), (33, 6200)] {
            let noise = gaussian_matrix(count, len, 1);
            let unmixing = random_rotation(count, 2).map_with_location(|i, _, weight| weight * [0.7, 1.4][i % 2]);
            let error = error(Rows::from_fn(count, len, |row, t| noise[(row, t)] as f32), &unmixing);
            assert!(error < 2e-5, "{count} × {len}: {error}");
        }
    }

    #[test]
    fn no_sum_overflows_on_spikes_plateaus_or_silence() {
        let (count, len) = (16, 8192);
        // The first source adds up all channels, which makes its sums as large as they can be.
        let mut unmixing = random_rotation(count, 1);
        unmixing.row_mut(0).fill(0.25);
        let shapes: [fn(usize, usize) -> f32; 4] = [
            |_, t| if t == 5000 { 90.0 } else { 0.0 },
            |row, t| if t == 100 * row { -90.0 } else { 0.01 },
            |row, t| if row == 3 && t < 1024 { 2.8 } else { 0.0 },
            |_, t| if t % 32 == 0 { -5.6 } else { 0.0 },
        ];
        for (index, shape) in shapes.into_iter().enumerate() {
            let error = error(Rows::from_fn(count, len, shape), &unmixing);
            assert!(error < 1e-3, "{index}: {error}");
        }
    }
}
