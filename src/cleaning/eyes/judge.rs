//! Whether one wave in the eyes' signal has the eyes' field and shape, or may be cerebral.

use std::ops::Range;

use super::events::MIN_SPACING_S;
use super::limits::Limits;
use super::shape::{Sharpness, is_negative, rhythmic_runs, steepness};
use super::signals::Signals;
use super::views::View;
use crate::dsp::series::peaks;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Ocular,
    /// Its field or its shape is suspect. It may still be a lobe of an ocular wave.
    Suspect,
    Cerebral,
}

pub struct Judge<'a> {
    signals: &'a Signals,
    view: &'a View,
    signal: &'a [f32],
    pattern: &'a [f32],
    /// The background's size in the measures of a field.
    noise: f32,
    sharpness: Sharpness,
    short_runs: Vec<Range<usize>>,
    long_runs: Vec<Range<usize>>,
    /// Whether a negative wave differs from the examples.
    expects_positive: bool,
}

impl<'a> Judge<'a> {
    /// Waves below `height` take no part in a rhythm.
    pub fn new(
        signals: &'a Signals,
        view: &'a View,
        signal: &'a [f32],
        pattern: &'a [f32],
        examples: &[usize],
        height: f32,
        noise: f32,
    ) -> Self {
        let waves = [1.0, -1.0].map(|sign| {
            let signed: Vec<f32> = signal.iter().map(|value| sign * value).collect();
            peaks(&signed, height, signals.samples(MIN_SPACING_S))
        });
        let spacing = signals.samples(Limits::MAX_RHYTHMIC_SPACING_S);
        let runs =
            |min_waves| waves.iter().flat_map(|times| rhythmic_runs(signal, times, spacing, min_waves)).collect();
        let negatives = examples.iter().filter(|&&example| is_negative(signals, signal, example)).count();
        Self {
            signals,
            view,
            signal,
            pattern,
            noise,
            sharpness: Sharpness::new(signals, view),
            short_runs: runs(Limits::MIN_RHYTHMIC_WAVES),
            long_runs: runs(Limits::MIN_LONG_RUN_WAVES),
            expects_positive: view.has_polarity && 2 * negatives <= examples.len(),
        }
    }

    /// Whether a spike surely comes with it.
    pub fn is_sharp(&self, peak: usize) -> bool {
        self.sharpness.at(self.signals, self.signal, peak) > Limits::MAX_SUSPECT_SHARPNESS * self.view.max_sharpness
    }

    pub fn verdict(&self, peak: usize) -> Verdict {
        let Self { signals, view, signal, pattern, .. } = *self;
        if self.long_runs.iter().any(|run| run.contains(&peak)) {
            return Verdict::Cerebral;
        }
        let is_suspect = self.sharpness.at(signals, signal, peak) > view.max_sharpness
            || self.short_runs.iter().any(|run| run.contains(&peak))
            || (view.is_blink && steepness(signals, signal, peak) < Limits::MIN_STEEPNESS_HZ)
            || (self.expects_positive && is_negative(signals, signal, peak));
        let field = signals.field(signal, peak);
        let extra = if view.near.is_empty() {
            Limits::MAX_EXTRA_FALLOFF + view.excess(&field)
        } else {
            (view.falloff(&field) - view.falloff(pattern))
                .max(view.height_on_head(&field) - view.height_on_head(pattern))
        };
        let slack = self.noise / signal[peak].abs();
        // Only the field can clear a suspect, and a headband or a small wave shows too little of that.
        let is_cleared = slack < Limits::MAX_EXTRA_FALLOFF && extra < Limits::MAX_EXTRA_FALLOFF_IF_SUSPECT;
        let is_exact = is_cleared && extra.max(slack) < Limits::MAX_EXTRA_FALLOFF_IF_SHARP;
        if extra > Limits::MAX_EXTRA_FALLOFF + Limits::CEREBRAL_SLACK * slack || (self.is_sharp(peak) && !is_exact) {
            Verdict::Cerebral
        } else if extra > Limits::MAX_EXTRA_FALLOFF + Limits::SUSPECT_SLACK * slack || (is_suspect && !is_cleared) {
            Verdict::Suspect
        } else {
            Verdict::Ocular
        }
    }
}
