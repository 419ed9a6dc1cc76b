//! Breaks in an EDF or BDF. Viewers refuse a discontinuous file, so a break at which no time is lost is an annotation.

use super::Width;
use crate::formats::joined::BREAK;
use crate::recording::{Segment, Timeline};
use crate::{Annotation, Recording, words};

const MIN_GAP_S: f64 = 1e-9;

/// The recording with only its true gaps.
pub fn as_annotations(recording: &Recording, width: Width, warnings: &mut Vec<String>) -> Recording {
    let mut segments = vec![recording.timeline.segments()[0]];
    let mut marks = Vec::new();
    for (segment, gap_s) in recording.timeline.segments()[1..].iter().zip(recording.timeline.gaps_s()) {
        if gap_s.end - gap_s.start > MIN_GAP_S {
            segments.push(*segment);
        } else {
            marks.push(Annotation::new(segment.clock_s, None, BREAK));
        }
    }
    if segments.len() > 1 {
        let gaps = words::count(segments.len() - 1, "gap");
        warnings.push(format!("With {gaps} in time it is {}+D, which some viewers will not open.", width.name()));
    }
    let mut continuous = Recording { timeline: Timeline::new(segments), ..recording.clone() };
    // The breaks of a plain BDF are those that its Status channel shows, and go on showing.
    let has_status = recording.channels.iter().any(|channel| channel.name.eq_ignore_ascii_case("status"));
    if !(width == Width::Bdf && recording.origin.format == "BDF" && has_status) {
        continuous.annotate(marks);
    }
    continuous
}

pub fn from_annotations(recording: &mut Recording) {
    let Some(rate_hz) = recording.channels.iter().map(|channel| channel.rate_hz).reduce(f64::max) else { return };
    let stored_s = |mark: &Annotation| (recording.timeline.stored_s(mark.onset_s) * rate_hz).round() / rate_hz;
    let duration_s = recording.duration_s();
    let is_break = |mark: &&Annotation| mark.text == BREAK && stored_s(mark) > 0.0 && stored_s(mark) < duration_s;
    let starts_s: Vec<f64> = recording.annotations.iter().filter(is_break).map(stored_s).collect();
    if !starts_s.is_empty() {
        let others = recording.annotations.iter().filter(|mark| !is_break(mark)).cloned().collect();
        recording.annotations = others;
        add(recording, &starts_s, rate_hz);
    }
}

/// Breaks the timeline at these stored times, unless it is broken within half a sample of them.
pub fn add(recording: &mut Recording, starts_s: &[f64], rate_hz: f64) {
    let timeline = &recording.timeline;
    let mut segments = timeline.segments().to_vec();
    segments.extend(starts_s.iter().map(|&stored_s| Segment { stored_s, clock_s: timeline.clock_s(stored_s) }));
    segments.sort_by(|a, b| a.stored_s.total_cmp(&b.stored_s));
    segments.dedup_by(|next, last| (next.stored_s - last.stored_s) * rate_hz < 0.5);
    recording.timeline = Timeline::new(segments);
}
