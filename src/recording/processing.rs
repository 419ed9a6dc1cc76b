//! What a channel remembers of its preprocessing, so that a fit can still tell its rank.
//!
//! Rounding shows in the stored values, and no longer once they are filtered. A fit would then take it for signal.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub struct Processing {
    /// The power of the error from storing the samples, in the channel's unit squared per hertz. It is white.
    pub noise_density: f64,
    /// Where the filters have left that error.
    pub band_hz: Range<f64>,
    /// How far from a gap or a bad segment a filter may have treated this channel otherwise than the others.
    pub edge_s: f64,
    /// Whether it held nothing but zeros as it was recorded.
    pub was_zero: bool,
}

impl Processing {
    pub fn noise_power(&self) -> f64 {
        self.noise_density * (self.band_hz.end - self.band_hz.start).max(0.0)
    }

    pub fn keep_only(&mut self, band_hz: Range<f64>) {
        self.band_hz = self.band_hz.start.max(band_hz.start)..self.band_hz.end.min(band_hz.end);
    }
}
