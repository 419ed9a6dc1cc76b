//! What counts as like an example.

use std::ops::RangeInclusive;

/// Any release may change these, since a saved analysis stores what they found.
pub struct Limits;

impl Limits {
    /// Of an example. A shorter one has no waveform, and a longer one holds several events.
    pub const LENGTH_S: RangeInclusive<f64> = 0.05..=5.0;
    /// As a share of the usual match. A smaller one is lost in the background.
    pub const MIN_SIZE: f32 = 0.25;
    /// The correlation of the fields, once the background is made white.
    pub const MIN_FIELD_LIKENESS: f32 = 0.7;
    /// The correlation of the waveforms. Events of one kind differ in pace, so this is lower.
    pub const MIN_WAVE_LIKENESS: f32 = 0.6;
    /// With fewer channels than this a field tells little, and the waveform must match this well.
    pub const MIN_CHANNELS: usize = 6;
    pub const MIN_LONE_WAVE_LIKENESS: f32 = 0.8;
    /// The correlation of a further example with the first. With less it is of another kind.
    pub const MIN_EXAMPLE_LIKENESS: f32 = 0.4;
}
