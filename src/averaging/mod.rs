//! Heartbeats and blinks: finding them in a sample, and averaging around them.

mod average;
mod beats;
mod events;
mod templates;

use std::ops::Range;

pub use average::{Averaged, BeatGrid, Window};
pub use beats::{BeatGroup, MAX_SHIFT_S, find_beats, group_beats, shows_shapes};
pub use events::{Events, covariance, principal_components};
pub use templates::BeatTemplates;

use crate::labels::Signal;
use crate::rows::Rows;

/// Time courses that are high-passed and lack no sample.
#[derive(Clone, Copy)]
pub struct Signals<'a> {
    pub data: &'a Rows<f32>,
    /// Unbroken, and end to end.
    pub segments: &'a [Range<usize>],
    pub rate_hz: f64,
}

impl<'a> Signals<'a> {
    /// Other signals over the same time.
    pub fn with<'b>(self, data: &'b Rows<f32>) -> Signals<'b>
    where
        'a: 'b,
    {
        Signals { data, segments: self.segments, rate_hz: self.rate_hz }
    }

    pub fn normalised(self) -> Vec<Signal<'a>> {
        self.data.iter().map(|row| Signal::new(row, self.segments, self.rate_hz)).collect()
    }

    pub fn samples(self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }
}
