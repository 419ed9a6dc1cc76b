//! Measuring what the channels hold around like beats.

use super::beats::Beat;
use super::estimate::Estimate;
use super::limits::Limits;
use crate::cleaning::blocks::Block;
use crate::dsp::series::{Band, add_scaled, dot, level_ends, mix, overlap};
use crate::dsp::{SINGLE_LANES, Singles};
use crate::linalg::vectorised;
use crate::rows::Rows;

/// The beats that are averaged, and the samples around each.
pub struct Epochs<'a> {
    pub beats: Vec<&'a Beat>,
    pub before: usize,
    pub len: usize,
}

impl Epochs<'_> {
    fn of<'a>(&self, values: &'a [f32]) -> impl Iterator<Item = &'a [f32]> {
        self.beats.iter().map(move |beat| &values[beat.time - self.before..][..self.len])
    }

    /// Without the straight line between its ends.
    pub fn average(&self, values: &[f32]) -> Vec<f32> {
        let mut wave = vec![0.0; self.len];
        let sizes: f32 = self.beats.iter().map(|beat| beat.size).sum();
        self.of(values).for_each(|epoch| add_scaled(&mut wave, sizes.recip(), epoch));
        level_ends(&mut wave);
        wave
    }

    /// The averages of the even and of the odd beats in each row, without the `waves`.
    pub fn halves_left(&self, block: &Block, wide: &Band, waves: &Rows<f32>) -> [Rows<f32>; 2] {
        let sums = wide.sums(&block.data, &block.segments, 2 * self.len, |sums, first, samples| {
            for (number, skipped, part) in self.parts(first, samples) {
                add_scaled(sums[number % 2 * self.len + skipped..].as_flattened_mut(), 1.0, part.as_flattened());
            }
        });
        [0, 1].map(|half| {
            let sizes: f32 = self.beats.iter().skip(half).step_by(2).map(|beat| beat.size).sum();
            let mut left = Rows::from_fn(waves.count(), self.len, |row, t| sums.row(row)[half * self.len + t] / sizes);
            for (left, wave) in left.iter_mut().zip(waves.iter()) {
                level_ends(left);
                add_scaled(left, -1.0, wave);
            }
            left
        })
    }

    /// The beats that reach into some `samples` from `first` on: each one's number, how many of its own samples come
    /// earlier, and the rest.
    fn parts<'a>(&self, first: usize, samples: &'a [Singles]) -> impl Iterator<Item = (usize, usize, &'a [Singles])> {
        self.beats.iter().enumerate().filter_map(move |(number, beat)| {
            let start = beat.time - self.before;
            let part = overlap(&(start..start + self.len), &(first..first + samples.len()));
            (!part.is_empty()).then(|| (number, part.start - start, &samples[part.start - first..part.end - first]))
        })
    }

    /// For each row of the block in a `band`, as [`Self::weights`] for one of the `shapes` after another.
    pub fn all_weights(&self, block: &Block, band: &Band, shapes: &[&[f32]]) -> Rows<f32> {
        let count = self.beats.len();
        let energies = Vec::from_iter(shapes.iter().map(|shape| dot(shape, shape).max(f32::MIN_POSITIVE)));
        band.sums(&block.data, &block.segments, shapes.len() * count, |weights, first, samples| {
            for (number, skipped, part) in self.parts(first, samples) {
                for (order, shape) in shapes.iter().enumerate() {
                    let shared = weighted_sum(part, &shape[skipped..]);
                    let share = (energies[order] * self.beats[number].size).recip();
                    weights[order * count + number].iter_mut().zip(shared).for_each(|(sum, x)| *sum += share * x);
                }
            }
        })
    }

    /// The `field` with its waveform, if the odd beats clearly show what the even ones have in it beyond the `waves`.
    pub fn locked(
        &self,
        field: Vec<f32>,
        halves: &[Rows<f32>; 2],
        waves: &Rows<f32>,
        block: &Block,
        wide: &Band,
    ) -> Option<[Vec<f32>; 2]> {
        let [even, odd] = halves.each_ref().map(|half| mix(&field, half));
        let weights = self.weights(&wide.of_one(&mix(&field, &block.data), &block.segments), &even);
        let known = dot(&mix(&field, waves), &even) / dot(&even, &even);
        let seen = Estimate::of(&Vec::from_iter(weights.iter().skip(1).step_by(2).map(|weight| weight - known)));
        let share = seen.value.min(1.0) / 2.0;
        let shape = even.iter().zip(odd).map(|(even, odd)| share * (even + odd)).collect();
        (seen.value > Limits::MIN_LOCKED_CLARITY * seen.error).then_some([field, shape])
    }

    /// How much of `shape` each beat holds.
    pub fn weights(&self, values: &[f32], shape: &[f32]) -> Vec<f32> {
        let energy = dot(shape, shape).max(f32::MIN_POSITIVE);
        self.of(values).zip(&self.beats).map(|(epoch, beat)| dot(epoch, shape) / (energy * beat.size)).collect()
    }
}

fn weighted_sum(samples: &[Singles], weights: &[f32]) -> Singles {
    vectorised(
        #[inline(always)]
        || {
            let mut sum = Singles::default();
            for (sample, weight) in samples.iter().zip(weights) {
                for lane in 0..SINGLE_LANES {
                    sum[lane] += weight * sample[lane];
                }
            }
            sum
        },
    )
}
