//! Filtering forwards and then backwards, so that no wave is shifted in time.
//!
//! A recursive filter cannot be vectorised along time, so each vector lane carries another channel.

mod resumable;

use std::array::from_fn;

pub use resumable::Resumable;

use super::Cascade;
use super::biquad::Biquad;
use super::drift::Ends;
use super::extension::Extension;
use crate::linalg::{Real, vectorised};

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
        let beyond = |index: &dyn Fn(usize) -> usize| {
            let mut samples = vec![Lanes::default(); extension.len];
            let mut slopes = Lanes::default();
            for lane in 0..rows.min(LANES) {
                let (values, slope) = extension.beyond(|t| value(lane, index(t)));
                samples.iter_mut().zip(values).for_each(|(sample, value)| sample[lane] = value);
                slopes[lane] = slope;
            }
            (samples, slopes)
        };
        let (mut head, slope) = beyond(&|t| t);
        head.reverse();
        Self { head, tail: beyond(&|t| len - 1 - t).0, slope }
    }
}

fn gather<T: Real>(rows: &[&mut [T]], t: usize) -> Lanes {
    from_fn(|lane| rows.get(lane).map_or(0.0, |row| row[t].to_f64()))
}

#[inline(always)]
fn advance(section: &Biquad, [near, far]: &mut [Lanes; 2], mut sample: Lanes) -> Lanes {
    let [b0, b1, b2] = section.b;
    let [a1, a2] = section.a;
    for lane in 0..LANES {
        let x = sample[lane];
        let y = b0 * x + near[lane];
        near[lane] = (b1 * x + far[lane]) - a1 * y;
        far[lane] = b2 * x - a2 * y;
        sample[lane] = y;
    }
    sample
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
        vectorised(
            #[inline(always)]
            || {
                // Two sections at a time, so that one works while the other waits for its last result.
                for (sections, memory) in
                    self.cascade.sections.as_chunks::<2>().0.iter().zip(self.memory.as_chunks_mut::<2>().0)
                {
                    let [mut first, mut second] = *memory;
                    for sample in samples.iter_mut() {
                        *sample = advance(&sections[1], &mut second, advance(&sections[0], &mut first, *sample));
                    }
                    *memory = [first, second];
                }
            },
        );
    }

    fn run_rows<T: Real>(&mut self, rows: &mut [&mut [T]], backwards: bool) {
        const CHUNK: usize = 256;
        let mut chunks = crate::rows::blocks(0..rows[0].len(), CHUNK);
        if backwards {
            chunks.reverse();
        }
        let mut buffer = [[0.0; LANES]; CHUNK];
        for chunk in chunks {
            let buffer = &mut buffer[..chunk.len()];
            for (lane, row) in rows.iter().enumerate().take(LANES) {
                buffer.iter_mut().zip(&row[chunk.clone()]).for_each(|(to, x)| to[lane] = x.to_f64());
            }
            if backwards {
                buffer.reverse();
            }
            self.run(buffer);
            if backwards {
                buffer.reverse();
            }
            for (lane, row) in rows.iter_mut().enumerate().take(LANES) {
                row[chunk.clone()].iter_mut().zip(&*buffer).for_each(|(to, y)| *to = T::from_f64(y[lane]));
            }
        }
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
