//! What the signal of a wave says: a sharp part or a steady rhythm speaks for the brain.

use std::ops::Range;

use super::limits::Limits;
use super::signals::Signals;
use super::views::View;
use crate::dsp::series::{Band, add_scaled, mix, peak_size};
use crate::stats::quantiles::spread;

/// A spike shows above this frequency, and a blink hardly does.
const SHARP_HZ: f64 = 12.0;
/// A spike comes this long before its slow wave at most.
const SHARP_BEFORE_S: f64 = 0.4;
const SHARP_AFTER_S: f64 = 0.1;
/// The slopes of a wave, and its next lobes, lie this near to its peak.
const LOBE_S: f64 = 0.25;
const SURROUNDINGS_S: f64 = 0.18;

/// The fast part of a view's signal.
pub struct Sharpness {
    mean: Vec<f32>,
    sides: Vec<Vec<f32>>,
}

impl Sharpness {
    pub fn new(signals: &Signals, view: &View) -> Self {
        let band = Band::gentle(SHARP_HZ..f64::INFINITY, signals.rate_hz);
        let fast = |weights: &Vec<f32>| band.of_one(&mix(weights, &signals.data), &signals.segments);
        let sides: Vec<Vec<f32>> = view.sides.iter().map(fast).collect();
        let mut mean = vec![0.0; signals.len()];
        sides.iter().for_each(|side| add_scaled(&mut mean, (sides.len() as f32).recip(), side));
        Self { mean, sides }
    }

    /// The size of any spike that comes with the wave of `signal` at `peak`, as a share of that wave's largest lobe.
    pub fn at(&self, signals: &Signals, signal: &[f32], peak: usize) -> f32 {
        let near = signals.around(peak, SHARP_BEFORE_S, SHARP_AFTER_S);
        let sharpest = near.max_by(|&a, &b| self.mean[a].abs().total_cmp(&self.mean[b].abs())).unwrap_or(peak);
        let sharp = self.mean[sharpest];
        let surroundings = spread(&self.mean[signals.around(sharpest, SURROUNDINGS_S, SURROUNDINGS_S)]);
        let is_spike = sharp.abs() > Limits::MIN_SHARP_HEIGHT * surroundings
            && self.sides.iter().all(|side| side[sharpest] / sharp > Limits::MIN_SHARP_EVENNESS);
        let size = peak_size(&signal[signals.around(peak, SHARP_BEFORE_S + SHARP_AFTER_S, LOBE_S)]);
        if is_spike { sharp.abs() / size } else { 0.0 }
    }
}

/// The steepest slope around a peak, in times its size a second.
pub fn steepness(signals: &Signals, signal: &[f32], peak: usize) -> f32 {
    let slopes = signal[signals.around(peak, LOBE_S, LOBE_S)].windows(2).map(|pair| (pair[1] - pair[0]).abs());
    slopes.fold(0.0, f32::max) * signals.rate_hz as f32 / signal[peak].abs()
}

/// Whether the wave at `peak` is negative, with no large positive lobe beside it, as a sharp wave is.
pub fn is_negative(signals: &Signals, signal: &[f32], peak: usize) -> bool {
    signal[signals.around(peak, LOBE_S, LOBE_S)].iter().all(|&value| value < -Limits::MAX_OPPOSITE_SHARE * signal[peak])
}

/// Whether the average of the waves at `peaks` opens with its deepest negative phase.
///
/// Sharp waves, K-complexes and a newborn's frontal sharp transients do. A blink opens upwards, however an amplifier
/// rings after it. `signal` is not high-passed, since that would put a trough before every wave.
pub fn opens_negative(signals: &Signals, signal: &[f32], peaks: &[usize]) -> bool {
    const REACH_S: f64 = 0.6;
    const BASELINE_S: f64 = 0.15;

    let mut wave = vec![0.0; 2 * signals.samples(REACH_S) + 1];
    for range in peaks.iter().map(|&peak| signals.around(peak, REACH_S, REACH_S)) {
        if range.len() == wave.len() {
            add_scaled(&mut wave, 1.0, &signal[range]);
        }
    }
    let baseline_len = signals.samples(BASELINE_S);
    let baseline = wave[..baseline_len].iter().sum::<f32>() / baseline_len as f32;
    wave.iter_mut().for_each(|value| *value -= baseline);
    let size = peak_size(&wave);
    let Some(onset) = wave.iter().position(|&value| value < -Limits::MIN_TROUGH * size) else { return false };
    let end = (onset..wave.len()).find(|&t| wave[t] > 0.0).unwrap_or(wave.len());
    let depth = |values: &[f32]| -values.iter().copied().fold(0.0, f32::min);
    let trough = depth(&wave[onset..end]);
    let lead_in = &wave[onset.saturating_sub(signals.samples(LOBE_S))..onset];
    let is_ringing =
        trough > Limits::MIN_RINGING_TROUGH * size && lead_in.iter().any(|&value| value > Limits::MAX_LEAD_IN * size);
    let opens_upwards = wave[..onset].iter().any(|&value| value > Limits::MIN_OPENING * size);
    !opens_upwards && !is_ringing && depth(&wave[end..]) < Limits::MAX_LATER_TROUGH * trough
}

/// The segments in which at least `min_waves` like `peaks` of `signal` follow each other evenly.
pub fn rhythmic_runs(signal: &[f32], peaks: &[usize], max_spacing: usize, min_waves: usize) -> Vec<Range<usize>> {
    let is_like = |a: usize, b: usize| {
        (Limits::MAX_SIZE_FACTOR.recip()..Limits::MAX_SIZE_FACTOR).contains(&(signal[a] / signal[b]))
    };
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
            if spacing.is_some_and(|before| (own / before).max(before / own) > Limits::MAX_SPACING_FACTOR) {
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
        let signal = vec![1.0; 1000];
        assert_eq!(rhythmic_runs(&signal, &[100, 130, 162, 190, 220], 60, 5), Vec::from([80..241; 1]));
        assert!(rhythmic_runs(&signal, &[100, 120, 170, 195, 250], 60, 5).is_empty());
    }
}
