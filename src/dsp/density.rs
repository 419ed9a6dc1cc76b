//! One signal's power spectral density, by bands.

use std::ops::Range;

use crate::stats::ratio;

#[derive(Clone)]
pub struct Density {
    pub values: Vec<f64>,
    pub step_hz: f64,
}

impl Density {
    pub fn bins(&self, band_hz: Range<f64>) -> Range<usize> {
        let bin = |hz: f64| ((hz / self.step_hz).ceil() as usize).min(self.values.len());
        bin(band_hz.start)..bin(band_hz.end).max(bin(band_hz.start))
    }

    pub fn within(&self, band_hz: Range<f64>) -> impl Iterator<Item = f64> {
        self.values[self.bins(band_hz)].iter().copied()
    }

    pub fn mean(&self, band_hz: Range<f64>) -> f64 {
        ratio(self.within(band_hz.clone()).sum(), self.bins(band_hz).len() as f64)
    }

    pub fn total(&self) -> f64 {
        self.values.iter().sum()
    }
}
