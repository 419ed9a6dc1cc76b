//! What the course of a wave says: a sharp part or a steady rhythm speaks for the brain.

use std::ops::Range;

use super::signals::Signals;
use crate::artifacts::series::{Band, mix, peak_size, spread};

/// A spike shows above this frequency, and a blink hardly does.
const SHARP_HZ: f64 = 12.0;
/// A spike comes this long before its slow wave at most.
const SHARP_BEFORE_S: f64 = 0.4;
const SHARP_AFTER_S: f64 = 0.1;
/// A sharp part is at least this share of the wave's size,
const MIN_SHARP_SHARE: f32 = 0.25;
/// and this many standard deviations of the fast activity around it, which may be muscle.
const MIN_SHARP_HEIGHT: f32 = 4.5;
/// In a rhythm, neighbouring waves differ by no more than these factors in size and in spacing.
const MAX_SIZE_FACTOR: f32 = 2.5;
const MAX_SPACING_FACTOR: f32 = 1.3;

/// The fast part of a weighted sum of the rows.
pub struct Sharpness(Vec<f32>);

impl Sharpness {
    pub fn new(signals: &Signals, weights: &[f32]) -> Self {
        Self(Band::gentle(SHARP_HZ..f64::INFINITY, signals.rate_hz).of_one(&mix(weights, &signals.data), &signals.runs))
    }

    /// Whether a spike comes with the wave of this size at `peak`.
    pub fn is_sharp(&self, signals: &Signals, peak: usize, size: f32) -> bool {
        let sharp = peak_size(&self.0[signals.around(peak, SHARP_BEFORE_S, SHARP_AFTER_S)]);
        sharp > MIN_SHARP_SHARE * size && sharp > MIN_SHARP_HEIGHT * spread(&self.0[signals.around(peak, 0.8, 0.5)])
    }
}

/// The steepest slope around a peak, in times its size a second.
pub fn briskness(signals: &Signals, course: &[f32], peak: usize) -> f32 {
    let slopes = course[signals.around(peak, 0.2, 0.2)].windows(2).map(|pair| (pair[1] - pair[0]).abs());
    slopes.fold(0.0, f32::max) * signals.rate_hz as f32 / course[peak].abs()
}

/// The stretches in which at least `min_waves` like `peaks` of `course` follow each other evenly.
pub fn rhythmic_runs(course: &[f32], peaks: &[usize], max_spacing: usize, min_waves: usize) -> Vec<Range<usize>> {
    let is_like = |a: usize, b: usize| (MAX_SIZE_FACTOR.recip()..MAX_SIZE_FACTOR).contains(&(course[a] / course[b]));
    let next_of = |place: usize| {
        let later = (place + 1..peaks.len()).take_while(|&next| peaks[next] - peaks[place] <= max_spacing);
        later.into_iter().find(|&next| is_like(peaks[place], peaks[next]))
    };
    let mut runs: Vec<Range<usize>> = Vec::new();
    for first in 0..peaks.len() {
        let mut last = first;
        let mut waves = 1;
        let mut spacing: Option<f32> = None;
        while let Some(next) = next_of(last) {
            let own = (peaks[next] - peaks[last]) as f32;
            if spacing.is_some_and(|before| (own / before).max(before / own) > MAX_SPACING_FACTOR) {
                break;
            }
            spacing = Some(own);
            last = next;
            waves += 1;
        }
        if waves >= min_waves {
            let half = spacing.unwrap_or(0.0) as usize * 2 / 3;
            runs.push(peaks[first].saturating_sub(half)..peaks[last] + half + 1);
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_waves_are_a_rhythm_and_uneven_ones_are_not() {
        let course = vec![1.0; 1000];
        assert_eq!(rhythmic_runs(&course, &[100, 130, 162, 190, 220], 60, 5), Vec::from([80..241; 1]));
        assert!(rhythmic_runs(&course, &[100, 120, 170, 195, 250], 60, 5).is_empty());
    }
}
