//! Filtering forwards and then backwards, so that no wave is shifted in time.
//!
//! A recursive filter cannot be vectorised along time, so each vector lane carries another channel.

mod kernels;
mod passes;
mod resumable;
mod single;
mod transpose;

use kernels::Kernel;
pub use resumable::Resumable;
pub use single::{SINGLE_LANES, Singles, filter_singles};
pub use transpose::{into_lanes, into_rows, singles_into_lanes, singles_into_rows};

use super::Cascade;
use super::drift::Ends;
use super::extension::Extension;
use crate::linalg::Real;
use crate::rows::Rows;

/// Channels that are filtered together.
pub const LANES: usize = 8;
type Lanes = [f64; LANES];

/// The last sample of a signal, and the one before it.
#[derive(Debug, Clone, Copy, Default)]
struct History([Lanes; 2]);

/// Filters up to [`LANES`] unbroken rows of one length in place.
pub fn filter_rows<T: Real>(cascade: &Cascade, rows: &mut [&mut [T]]) {
    filter_rows_with(cascade, Ends::Mirrored, rows);
}

pub fn filter_rows_with<T: Real>(cascade: &Cascade, ends: Ends, rows: &mut [&mut [T]]) {
    let len = rows.first().map_or(0, |row| row.len());
    if len == 0 {
        return;
    }
    let kernel = Kernel::new(cascade);
    let extension = Extension::new(cascade, ends, len);
    let unfiltered = Vec::from_iter(rows.iter().map(|row| &**row));
    let histories = entering(&kernel, &extension, &unfiltered);
    let tail = beyond_end(&extension, &unfiltered);
    kernel.both_ways(histories, |histories| returning(&kernel, histories, tail), rows);
}

/// The filter's histories on reaching the first of these samples.
fn entering<T: Real>(kernel: &Kernel, extension: &Extension, rows: &[&[T]]) -> Vec<History> {
    let mut head = Rows::zeros(rows.len(), extension.len);
    let mut level = Lanes::default();
    let mut slope = Lanes::default();
    for (lane, (row, outward)) in rows.iter().zip(head.iter_mut()).enumerate() {
        slope[lane] = extension.continue_from(row.iter().map(|value| value.to_f64()), outward);
        level[lane] = outward.last().copied().unwrap_or(row[0].to_f64());
    }
    let mut histories = kernel.steady(level, slope);
    // It runs outwards, so backwards through it is forwards in time.
    kernel.pass_over::<true>(&mut histories, &head.slices());
    histories
}

/// What follows the last of these samples.
fn beyond_end<T: Real>(extension: &Extension, rows: &[&[T]]) -> Rows<f64> {
    let mut tail = Rows::zeros(rows.len(), extension.len);
    for (row, outward) in rows.iter().zip(tail.iter_mut()) {
        extension.continue_from(row.iter().rev().map(|value| value.to_f64()), outward);
    }
    tail
}

/// From the histories on leaving a signal forwards to those on entering it backwards.
fn returning(kernel: &Kernel, histories: Vec<History>, mut tail: Rows<f64>) -> Vec<History> {
    let at_rest = |histories: Vec<History>| kernel.steady(histories[histories.len() - 1].0[0], Lanes::default());
    kernel.both_ways(histories, at_rest, &mut tail.slices_mut())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::Biquad;
    use crate::testing::{gaussian_matrix, largest_difference, sine};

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
    fn any_number_of_sections_and_samples_gives_what_the_definition_does() {
        let len = 70_003;
        let noise = gaussian_matrix(1, len, 1);
        // Silence at the ends, so that it does not matter how they are continued.
        let signal: Vec<f64> = (0..len).map(|t| if (2000..len - 2000).contains(&t) { noise[t] } else { 0.0 }).collect();
        let notch = Cascade::notch(50.0, 500.0);
        for count in 0..=notch.sections.len() {
            let cascade = Cascade { sections: notch.sections[..count].to_vec(), ..Cascade::default() };
            let mut expected = signal.clone();
            for _ in 0..2 {
                for Biquad { b, a } in &cascade.sections {
                    let [mut x, mut y] = [[0.0; 2]; 2];
                    for value in &mut expected {
                        let next = b[0] * *value + b[1] * x[0] + b[2] * x[1] - a[0] * y[0] - a[1] * y[1];
                        (x, y) = ([*value, x[0]], [next, y[0]]);
                        *value = next;
                    }
                }
                expected.reverse();
            }
            let mut filtered = signal.clone();
            filter_rows(&cascade, &mut [&mut filtered]);
            assert!(largest_difference(&filtered, &expected) < 1e-6, "{count} sections");
        }
    }

    #[test]
    fn rows_of_any_length_are_accepted() {
        for len in 0..4 {
            assert!(high_passed(vec![3.0; len]).iter().all(|y| y.abs() < 1e-9));
        }
    }
}
