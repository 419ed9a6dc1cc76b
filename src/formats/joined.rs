//! A recording with its gaps closed, for formats whose clock is the count of samples.

use chrono::NaiveDateTime;

use super::assemble::later_by;
use crate::{Annotation, Recording};

/// MNE's annotation for a place where two recordings were joined.
pub const BREAK: &str = "EDGE boundary";

pub struct Joined {
    /// Timed from the first sample, gaps not counted.
    pub annotations: Vec<Annotation>,
    /// The first sample after each break, and the seconds that were not recorded.
    pub breaks: Vec<(usize, f64)>,
    /// The date and time of the first sample.
    pub start: Option<NaiveDateTime>,
}

impl Joined {
    /// The channels share a rate.
    pub fn new(recording: &Recording) -> Self {
        let (timeline, first) = (&recording.timeline, &recording.channels[0]);
        let moved = |annotation: &Annotation| {
            let onset_s = timeline.stored_s(annotation.onset_s);
            let duration_s = annotation.duration_s.map(|_| timeline.stored_s(annotation.end_s()) - onset_s);
            Annotation { onset_s, duration_s, ..annotation.clone() }
        };
        let resumptions = timeline.ranges(first.rate_hz, first.len()).into_iter().skip(1);
        Self {
            annotations: recording.annotations.iter().map(moved).collect(),
            breaks: resumptions.zip(timeline.gaps_s()).map(|(run, gap)| (run.start, gap.end - gap.start)).collect(),
            start: recording.start.and_then(|start| later_by(start, timeline.clock_s(0.0))),
        }
    }

    /// For a format that marks breaks but not their length.
    pub fn warning(&self) -> Option<String> {
        let has_pause = self.breaks.iter().any(|&(_, pause_s)| pause_s > 1e-9);
        has_pause
            .then(|| "The gaps are closed and marked as breaks, so later times are earlier by their length.".into())
    }
}
