//! The samples of a channel that a step must keep from the good ones: missing, railed, or in a span marked bad.

use std::ops::Range;

use crate::Recording;
use crate::recording::{Channel, MissingRun, Summary};
use crate::rows::union;

/// The samples of one rate that belong together.
pub struct Extent {
    pub segments: Vec<Range<usize>>,
    marked: Vec<Range<usize>>,
}

/// Consecutive bad samples within one segment.
pub struct Hole {
    pub run: MissingRun,
    pub is_railed: bool,
    /// Those of its samples that are missing.
    pub missing: Vec<MissingRun>,
}

impl Extent {
    pub fn of(recording: &Recording, channel: &Channel) -> Self {
        let timeline = &recording.timeline;
        let marks = recording.annotations.iter().filter(|annotation| annotation.marks_bad_data());
        let marks = marks.filter(|_| !recording.filters_cross_marks);
        let marked = marks.map(|mark| timeline.samples_in(mark.onset_s..mark.end_s(), channel.rate_hz, channel.len()));
        Self { segments: timeline.ranges(channel.rate_hz, channel.len()), marked: union(marked.collect()) }
    }

    /// In order. None reaches across a gap, since the level may be another there.
    pub fn holes(&self, channel: &Channel, summary: &Summary) -> Vec<Hole> {
        let missing: Vec<Range<usize>> = summary.missing.iter().map(|run| run.range.clone()).collect();
        let bad = union([&missing[..], &summary.railed, &self.marked].concat());
        let mut holes = Vec::new();
        for segment in &self.segments {
            for range in within(&bad, segment) {
                holes.push(Hole {
                    is_railed: within(&summary.railed, &range).next().is_some(),
                    missing: within(&missing, &range).map(|run| MissingRun::new(channel, run, segment)).collect(),
                    run: MissingRun::new(channel, range, segment),
                });
            }
        }
        holes
    }

    /// The segments without the marked spans.
    pub fn unmarked(&self) -> Vec<Range<usize>> {
        let mut pieces = split(&self.segments, &self.marked);
        pieces.retain(|piece| within(&self.marked, piece).next().is_none());
        pieces
    }
}

/// The parts of the ordered `ranges` that lie within `bounds`.
pub fn within<'a>(ranges: &'a [Range<usize>], bounds: &Range<usize>) -> impl Iterator<Item = Range<usize>> + use<'a> {
    let Range { start, end } = *bounds;
    let reaching = &ranges[ranges.partition_point(|range| range.end <= start)..];
    let parts = reaching.iter().take_while(move |range| range.start < end);
    parts.map(move |range| range.start.max(start)..range.end.min(end)).filter(|part| !part.is_empty())
}

/// The segments, cut wherever one of `cuts` begins or ends.
pub fn split(segments: &[Range<usize>], cuts: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut edges: Vec<usize> = segments.iter().chain(cuts).flat_map(|range| [range.start, range.end]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
