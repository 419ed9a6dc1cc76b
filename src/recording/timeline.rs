//! Where gaps lie.
//!
//! Samples are stored end to end. *Stored time* is a sample's index over its rate, which holds for
//! channels of any rate. *Clock time* includes the gaps, and is what annotations and users refer to.

use std::ops::Range;

/// Seconds since 1970, from 1989 to 2096. A number of this size among samples is a time stamp.
pub const UNIX_TIMES_S: Range<f64> = 6e8..4e9;

/// The start of an unbroken run of samples.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Segment {
    pub stored_s: f64,
    pub clock_s: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Timeline {
    /// Never empty; the first starts at stored time 0.
    segments: Vec<Segment>,
}

impl Default for Timeline {
    fn default() -> Self {
        Self::new(Vec::new())
    }
}

impl Timeline {
    pub fn new(segments: Vec<Segment>) -> Self {
        Self { segments: if segments.is_empty() { vec![Segment::default()] } else { segments } }
    }

    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    pub fn shifted_by(mut self, seconds: f64) -> Self {
        self.segments.iter_mut().for_each(|segment| segment.clock_s += seconds);
        self
    }

    pub fn has_gaps(&self) -> bool {
        self.segments.len() > 1
    }

    /// The clock times during which nothing was recorded.
    pub fn gaps_s(&self) -> impl Iterator<Item = Range<f64>> {
        self.segments.windows(2).map(|pair| pair[0].clock_s + pair[1].stored_s - pair[0].stored_s..pair[1].clock_s)
    }

    /// The samples of each segment, for a channel of this rate and length.
    pub fn ranges(&self, rate_hz: f64, len: usize) -> Vec<Range<usize>> {
        let start = |k: usize| self.segments.get(k).map_or(len, |s| ((s.stored_s * rate_hz).round() as usize).min(len));
        (0..self.segments.len()).map(|k| start(k)..start(k + 1)).collect()
    }

    pub fn clock_s(&self, stored_s: f64) -> f64 {
        // The slack keeps a segment's first sample in it despite rounding.
        let segment = self.segments[self.segments.partition_point(|s| s.stored_s <= stored_s + 1e-9).max(1) - 1];
        segment.clock_s + (stored_s - segment.stored_s)
    }

    /// The clock times at which some samples start and end.
    pub fn span_s(&self, samples: &Range<usize>, rate_hz: f64) -> [f64; 2] {
        let last = samples.end.max(samples.start + 1) - 1;
        [self.clock_s(samples.start as f64 / rate_hz), self.clock_s(last as f64 / rate_hz) + 1.0 / rate_hz]
    }

    /// A clock time within a gap gives the stored time at which recording resumes.
    pub fn stored_s(&self, clock_s: f64) -> f64 {
        let index = self.segments.partition_point(|s| s.clock_s <= clock_s).max(1) - 1;
        let segment = self.segments[index];
        let limit = self.segments.get(index + 1).map_or(f64::INFINITY, |next| next.stored_s);
        (segment.stored_s + (clock_s - segment.clock_s)).clamp(0.0, limit)
    }

    /// The samples whose clock time lies in `span_s`.
    pub fn samples_in(&self, span_s: Range<f64>, rate_hz: f64, len: usize) -> Range<usize> {
        let index = |clock_s: f64| ((self.stored_s(clock_s) * rate_hz - 1e-6).ceil() as usize).min(len);
        index(span_s.start)..index(span_s.end).max(index(span_s.start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clock_and_stored_time_differ_by_the_gaps() {
        let timeline =
            Timeline::new(vec![Segment { stored_s: 0.0, clock_s: 1.0 }, Segment { stored_s: 2.0, clock_s: 10.0 }]);
        assert_eq!(timeline.gaps_s().next(), Some(3.0..10.0));
        assert_eq!([0.5, 2.0, 3.0].map(|t| timeline.clock_s(t)), [1.5, 10.0, 11.0]);
        assert_eq!([0.0, 1.5, 7.0, 11.0].map(|t| timeline.stored_s(t)), [0.0, 0.5, 2.0, 3.0]);
        assert_eq!(timeline.ranges(10.0, 50), [0..20, 20..50]);
        assert_eq!(timeline.samples_in(2.5..10.5, 10.0, 50), 15..25);
    }
}
