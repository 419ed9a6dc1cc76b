//! Filtering forwards and then backwards, so that no wave is shifted in time.
//!
//! A recursive filter cannot be vectorised along time, so each vector lane carries another channel.

mod kernels;
mod resumable;
mod transpose;

use std::array::from_fn;

pub use resumable::Resumable;

use super::Cascade;
use super::drift::Ends;
use super::extension::Extension;
use crate::linalg::Real;

/// Channels that are filtered together.
pub const LANES: usize = 8;
type Lanes = [f64; LANES];

/// Filters up to [`LANES`] unbroken rows of one length in place.
pub fn filter_rows<T: Real>(cascade: &Cascade, rows: &mut [&mut [T]]) {
    filter_rows_with(cascade, Ends::Mirrored, rows);
}

pub fn filter_rows_with<T: Real>(cascade: &Cascade, ends: Ends, rows: &mut [&mut [T]]) {
    let len = rows.first().map_or(0, |row| row.len());
    if len == 0 {
        return;
    }
    let Extensions { mut head, mut tail, slope } =
        Extensions::new(cascade, ends, rows.len(), len, |row, t| rows[row][t].to_f64());
    let mut state = State::drifting(cascade, head.first().copied().unwrap_or_else(|| gather(rows, 0)), slope);
    state.run(&mut head);
    state.run_rows(rows, false);
    state.run(&mut tail);

    tail.reverse();
    let mut state = State::resting_at(cascade, tail.first().copied().unwrap_or_else(|| gather(rows, len - 1)));
    state.run(&mut tail);
    state.run_rows(rows, true);
}

/// What comes before and after some rows, in the order of time.
struct Extensions {
    head: Vec<Lanes>,
    tail: Vec<Lanes>,
    /// The drift per sample at the start.
    slope: Lanes,
}

impl Extensions {
    fn new(cascade: &Cascade, ends: Ends, rows: usize, len: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        let extension = Extension::new(cascade, ends, len);
        let beyond = |is_end: bool| {
            let mut samples = vec![Lanes::default(); extension.len];
            let mut slopes = Lanes::default();
            for lane in 0..rows.min(LANES) {
                let (values, slope) = extension.beyond(|t| value(lane, if is_end { len - 1 - t } else { t }));
                samples.iter_mut().zip(values).for_each(|(sample, value)| sample[lane] = value);
                slopes[lane] = slope;
            }
            (samples, slopes)
        };
        let (mut head, slope) = beyond(false);
        head.reverse();
        Self { head, tail: beyond(true).0, slope }
    }
}

fn gather<T: Real>(rows: &[&mut [T]], t: usize) -> Lanes {
    from_fn(|lane| rows.get(lane).map_or(0.0, |row| row[t].to_f64()))
}

/// The memory of each section, in transposed direct form II.
struct State<'a> {
    cascade: &'a Cascade,
    memory: Vec<[Lanes; 2]>,
}

impl<'a> State<'a> {
    /// As if the input had always been `level`, so that an offset causes no transient.
    fn resting_at(cascade: &'a Cascade, mut level: Lanes) -> Self {
        let memory = cascade.sections.iter().map(|section| {
            let input = level;
            let gain = section.gain_at_dc();
            level = input.map(|x| x * gain);
            [input.map(|x| x * (gain - section.b[0])), input.map(|x| x * (section.b[2] - section.a[1] * gain))]
        });
        Self { cascade, memory: memory.collect() }
    }

    /// As if the input had always risen by `slope` in each sample, and were to reach `level` with the next.
    fn drifting(cascade: &'a Cascade, level: Lanes, mut slope: Lanes) -> Self {
        let mut state = Self::resting_at(cascade, level);
        // The filter is linear, so the memory of a ramp through zero is added. Each section delays the ramp, which
        // gives the next one an offset.
        let mut offset = Lanes::default();
        for (section, [near, far]) in cascade.sections.iter().zip(&mut state.memory) {
            let [b0, b1, b2] = section.b;
            let [a1, a2] = section.a;
            let gain = section.gain_at_dc();
            let lead = ((a1 + 2.0 * a2) * gain - (b1 + 2.0 * b2)) / (1.0 + a1 + a2);
            for lane in 0..LANES {
                let output = gain * offset[lane] + lead * slope[lane];
                near[lane] += output - b0 * offset[lane];
                far[lane] += b2 * (offset[lane] - slope[lane]) - a2 * (output - gain * slope[lane]);
                offset[lane] = output;
                slope[lane] *= gain;
            }
        }
        state
    }

    fn run(&mut self, samples: &mut [Lanes]) {
        kernels::along_lanes(&self.cascade.sections, &mut self.memory, samples);
    }

    /// Gives the same values as [`Self::run`], to the last bit.
    fn run_rows<T: Real>(&mut self, rows: &mut [&mut [T]], backwards: bool) {
        let len = rows[0].len();
        let whole = len / LANES * LANES;
        if backwards {
            (whole..len).rev().for_each(|t| self.run_one(rows, t));
            kernels::along_rows::<T, true>(&self.cascade.sections, &mut self.memory, rows);
        } else {
            kernels::along_rows::<T, false>(&self.cascade.sections, &mut self.memory, rows);
            (whole..len).for_each(|t| self.run_one(rows, t));
        }
    }

    fn run_one<T: Real>(&mut self, rows: &mut [&mut [T]], t: usize) {
        let mut sample = [gather(rows, t)];
        self.run(&mut sample);
        rows.iter_mut().zip(sample[0]).for_each(|(row, value)| row[t] = T::from_f64(value));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{largest_difference, sine};

    fn high_passed(mut values: Vec<f64>) -> Vec<f64> {
        filter_rows(&Cascade::high_pass(1.0, 250.0), &mut [&mut values]);
        values
    }

    #[test]
    fn a_high_pass_removes_offset_and_drift_and_shifts_nothing() {
        let wave: Vec<f64> = (0..5000).map(|t| sine(10.0, t as f64 / 250.0)).collect();
        let filtered = high_passed(wave.iter().enumerate().map(|(t, x)| x + 4000.0 + t as f64 * 1e-3).collect());
        assert!(largest_difference(&filtered[1000..4000], &wave[1000..4000]) < 1e-3);
        assert!(largest_difference(&filtered, &wave) < 0.2);
    }

    #[test]
    fn a_drift_that_is_carried_on_leaves_nothing_even_in_a_short_row() {
        for cascade in [Cascade::high_pass(0.1, 250.0), Cascade::band_pass(0.1..40.0, 250.0)] {
            for len in [1500, 20_000] {
                let mut ramp: Vec<f64> = (0..len).map(|t| 20_000.0 + 0.12 * t as f64).collect();
                filter_rows_with(&cascade, Ends::Drifting, &mut [&mut ramp]);
                assert!(largest_difference(&ramp, &vec![0.0; len]) < 1e-3);
            }
        }
    }

    #[test]
    fn the_gain_at_the_cut_off_is_a_half() {
        let filtered = high_passed((0..10_000).map(|t| sine(1.0, t as f64 / 250.0)).collect());
        assert!((filtered[4000..6000].iter().fold(0.0f64, |a, &b| a.max(b)) - 0.5).abs() < 1e-3);
    }

    #[test]
    fn rows_of_any_length_are_accepted() {
        for len in 0..4 {
            assert!(high_passed(vec![3.0; len]).iter().all(|y| y.abs() < 1e-9));
        }
    }
}
