//! The frames in which a line's amplitude is measured, and the way from those amplitudes back to samples.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::{Complex32, Complex64};

use super::lanes::{Lanes, Phasors};
use crate::dsp::series::overlap;
use crate::linalg::vectorised;

/// A line's size and phase are measured in frames of about this length.
pub const FRAME_S: f64 = 0.06;

/// Of one segment, from whose start samples are counted.
#[derive(Debug, Clone, Copy)]
pub struct Frames {
    pub frame_len: usize,
    /// What the first frame lacks.
    lead: usize,
    segment_len: usize,
}

/// A line's phase at some samples of a segment.
pub struct Carrier {
    pub range: Range<usize>,
    pub phases: Vec<Complex32>,
    /// What the second difference does to the line.
    pub gain: f32,
}

impl Carrier {
    pub fn new(cycles_per_sample: f64, range: Range<usize>) -> Self {
        let turn = Complex64::cis(TAU * cycles_per_sample);
        let mut phase = Complex64::cis(TAU * cycles_per_sample * (range.start as f64 - 1.0));
        let next = |_| {
            phase *= turn;
            Complex32::new(phase.re as f32, phase.im as f32)
        };
        Self { phases: range.clone().map(next).collect(), range, gain: (2.0 - 2.0 * turn.re) as f32 }
    }
}

impl Frames {
    /// `origin` is the segment's place in the recording, on whose grid the frames lie, so that blocks share them.
    pub fn new(origin: usize, segment_len: usize, rate_hz: f64) -> Self {
        let frame_len = ((FRAME_S * rate_hz).round() as usize).max(1);
        Self { frame_len, lead: origin % frame_len, segment_len }
    }

    pub fn count(&self) -> usize {
        (self.lead + self.segment_len).div_ceil(self.frame_len)
    }

    #[inline(always)]
    pub fn range(&self, frame: usize) -> Range<usize> {
        (frame * self.frame_len).saturating_sub(self.lead)
            ..((frame + 1) * self.frame_len - self.lead).min(self.segment_len)
    }

    pub fn at(&self, sample: usize) -> usize {
        (self.lead + sample) / self.frame_len
    }

    /// Those whose amplitudes these samples are drawn from.
    pub fn reaching(&self, samples: &Range<usize>) -> Range<usize> {
        self.at(samples.start).saturating_sub(1)..(self.at(samples.end) + 2).min(self.count())
    }

    /// Adds `factor` times the line to `out`, which holds the carrier's samples. The `amplitudes` are those of the
    /// frames that reach them, and hold at their middles.
    pub fn draw(&self, amplitudes: &[Phasors], carrier: &Carrier, factor: f32, out: &mut [Lanes]) {
        let frames = self.reaching(&carrier.range);
        let last = self.count() - 1;
        let middle = |frame: usize| (self.range(frame).start + self.range(frame).end - 1) as f32 / 2.0;
        let after_middle = |frame: usize| self.range(frame).start.midpoint(self.range(frame).end);
        vectorised(
            #[inline(always)]
            || {
                for frame in frames.clone() {
                    let next = (frame + 1).min(last);
                    let start = if frame == 0 { 0 } else { after_middle(frame) };
                    let end = if frame == last { self.segment_len } else { after_middle(next) };
                    let drawn = overlap(&(start..end), &carrier.range);
                    if drawn.is_empty() {
                        continue;
                    }
                    let [from, to] = [amplitudes[frame - frames.start], amplitudes[next - frames.start]];
                    let slope = (to - from) * (factor / (middle(next) - middle(frame)).max(1.0));
                    let mut amplitude = from * factor + slope * (drawn.start as f32 - middle(frame));
                    let first = drawn.start - carrier.range.start;
                    for (out, phase) in out[first..][..drawn.len()].iter_mut().zip(&carrier.phases[first..]) {
                        *out = *out + (amplitude.re * phase.re - amplitude.im * phase.im);
                        amplitude = amplitude + slope;
                    }
                }
            },
        );
    }
}
