//! The span of time that is on screen, and the clock by which the whole window names times.

use std::ops::Range;

use crate::Recording;
use crate::reading::{Clock, Speed};

/// The shortest page holds this many samples of the fastest channel.
const MIN_SAMPLES: f64 = 8.0;
/// The page lengths and trace heights that the keys step through, in each decade.
const STEPS: [f64; 4] = [1.0, 2.0, 5.0, 10.0];

/// The span that all time plots show.
#[derive(Debug, Clone, PartialEq)]
pub struct TimeWindow {
    pub start_s: f64,
    pub length_s: f64,
    pub whole_s: Range<f64>,
    pub clock: Clock,
    shortest_s: f64,
    /// While it is set, the length follows the width of the page. Any zooming clears it.
    pub mm_per_s: Option<f64>,
}

fn next_step(value: f64, up: bool) -> f64 {
    let decade = 10f64.powf((value * if up { 1.001 } else { 0.999 }).log10().floor());
    let mut steps = STEPS.iter().map(|step| step * decade);
    if up { steps.find(|&step| step > value * 1.001) } else { steps.rfind(|&step| step < value * 0.999) }
        .unwrap_or(value)
}

impl TimeWindow {
    pub fn new(recording: &Recording, speed: Speed, clock: Clock) -> Self {
        let start_s = recording.span_s().start;
        let mut time = Self { start_s, length_s: 10.0, whole_s: 0.0..0.0, clock, shortest_s: 0.0, mm_per_s: None };
        time.follow(recording);
        time.set_speed(speed);
        // A slow recording starts with a page that holds a few hundred samples.
        if time.length_s < 25.0 * time.shortest_s {
            time.resize(25.0 * time.shortest_s, 0.0);
        }
        time
    }

    /// To the next round length.
    pub fn zoom(&mut self, is_out: bool) {
        self.resize(next_step(self.length_s, is_out), 0.5);
    }

    /// Stays within the recording, whose span and rate preprocessing may change.
    pub fn follow(&mut self, recording: &Recording) {
        let fastest_hz = recording.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
        self.whole_s = recording.span_s();
        self.shortest_s = MIN_SAMPLES / fastest_hz;
        self.set_length(self.length_s, 0.0);
    }

    /// A recording that is shorter than the page is stretched over it, and so has no true paper speed.
    pub fn speed(&self) -> Speed {
        let is_stretched = self.length_s >= self.whole_s.end - self.whole_s.start;
        self.mm_per_s.filter(|_| !is_stretched).map_or(Speed::PageS(self.length_s), Speed::MmPerS)
    }

    pub fn set_speed(&mut self, speed: Speed) {
        match speed {
            Speed::MmPerS(mm_per_s) => self.mm_per_s = Some(mm_per_s).filter(|speed| speed.is_normal()),
            Speed::PageS(length_s) => self.resize(length_s, 0.0),
        }
    }

    /// For a page of this width.
    pub fn keep_speed(&mut self, width_mm: f32) {
        self.mm_per_s.into_iter().for_each(|mm_per_s| self.set_length(f64::from(width_mm) / mm_per_s, 0.0));
    }

    /// A span that is well on the page leaves it as it is. Any other comes near the middle, on a page that starts at a second.
    pub fn bring_into_view(&mut self, [start_s, end_s]: [f64; 2]) {
        let margin_s = 0.1 * self.length_s;
        if start_s < self.start_s + margin_s || end_s > self.span_s().end - margin_s {
            let wanted_s = (start_s.midpoint(end_s) - self.length_s / 2.0).min(start_s - 2.0 * margin_s);
            self.move_to(if self.length_s >= 5.0 { wanted_s.round() } else { wanted_s });
        }
    }

    /// Fills the page with the span.
    pub fn show(&mut self, [start_s, end_s]: [f64; 2]) {
        self.resize(end_s - start_s, 0.0);
        self.move_to(start_s);
    }

    pub fn span_s(&self) -> Range<f64> {
        self.start_s..self.start_s + self.length_s
    }

    pub fn move_to(&mut self, start_s: f64) {
        self.start_s = start_s.min(self.whole_s.end - self.length_s).max(self.whole_s.start);
    }

    pub fn scroll(&mut self, pages: f64) {
        self.move_to(self.start_s + pages * self.length_s);
    }

    /// The moment at `anchor` (0 at the left edge, 1 at the right) stays where it is.
    pub fn resize(&mut self, length_s: f64, anchor: f64) {
        self.mm_per_s = None;
        self.set_length(length_s, anchor);
    }

    fn set_length(&mut self, length_s: f64, anchor: f64) {
        let fixed_s = self.start_s + anchor * self.length_s;
        self.length_s = length_s.max(self.shortest_s).min(self.whole_s.end - self.whole_s.start);
        self.move_to(fixed_s - anchor * self.length_s);
    }
}
