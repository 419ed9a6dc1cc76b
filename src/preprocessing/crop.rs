//! Keeping a span of time. Samples stay what they were, down to the stored integers.

use std::ops::Range;

use crate::error::ensure;
use crate::recording::{Segment, Timeline};
use crate::{Annotation, Progress, Recording, Result, words};

pub fn apply(recording: &mut Recording, span_s: Range<f64>, progress: &Progress) -> Result<()> {
    ensure!(span_s.start < span_s.end, "the start must be before the end");
    let timeline = &recording.timeline;
    let whole_s = recording.span_s();
    let grain_s = common_grain_s(recording);
    let snapped =
        |clock_s| ((timeline.stored_s(clock_s) / grain_s - 1e-6).ceil() * grain_s).clamp(0.0, recording.duration_s());
    let stored_s = snapped(span_s.start)..snapped(span_s.end);
    ensure!(
        stored_s.end - stored_s.start > 1.5 * grain_s,
        "that leaves fewer than 2 samples; the recording runs from {} to {} s",
        words::decimal(whole_s.start, 3),
        words::decimal(whole_s.end, 3)
    );

    let later =
        timeline.segments().iter().filter(|s| s.stored_s > stored_s.start + 1e-9 && s.stored_s < stored_s.end - 1e-9);
    let first = Segment { stored_s: stored_s.start, clock_s: timeline.clock_s(stored_s.start) };
    let segments =
        std::iter::once(&first).chain(later).map(|s| Segment { stored_s: s.stored_s - stored_s.start, ..*s });
    recording.timeline = Timeline::new(segments.collect());
    for group in recording.rate_groups() {
        let channels = recording.pick(&group);
        let index = |stored_s: f64| ((stored_s * channels[0].rate_hz).round() as usize).min(channels[0].len());
        let kept =
            super::excerpt(&channels, index(stored_s.start)..index(stored_s.end), recording.channels.len(), progress)?;
        group.iter().zip(kept).for_each(|(&index, samples)| recording.channels[index].samples = samples);
    }

    let kept_s = recording.span_s();
    recording.annotations =
        recording.annotations.iter().filter_map(|annotation| clipped(annotation, &kept_s)).collect();
    Ok(())
}

/// The part of an annotation that lies within `kept_s`, if there is any.
pub fn clipped(annotation: &Annotation, kept_s: &Range<f64>) -> Option<Annotation> {
    let onset_s = annotation.onset_s.max(kept_s.start);
    let end_s = annotation.end_s().min(kept_s.end);
    let is_whole = (onset_s, end_s) == (annotation.onset_s, annotation.end_s());
    let duration_s = if is_whole { annotation.duration_s } else { Some(end_s - onset_s) };
    (onset_s < kept_s.end && (is_whole || onset_s < end_s)).then(|| Annotation {
        onset_s,
        duration_s,
        ..annotation.clone()
    })
}

/// The shortest time that is a whole number of samples in every channel.
fn common_grain_s(recording: &Recording) -> f64 {
    let rates: Vec<f64> = recording.rate_groups().iter().map(|group| recording.channels[group[0]].rate_hz).collect();
    let slowest = rates.iter().copied().fold(f64::INFINITY, f64::min);
    let suits_all = |grain_s: &f64| rates.iter().all(|rate| (rate * grain_s - (rate * grain_s).round()).abs() < 1e-6);
    (1..=10_000).map(|samples| f64::from(samples) / slowest).find(suits_all).unwrap_or(1.0 / slowest)
}
