//! What the networks see of a window: its mean power in a few bands, scaled to [0, 1].

use std::f64::consts::PI;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};

use crate::error::ensure;
use crate::{Result, words};

pub const BAND_COUNTS: RangeInclusive<usize> = 2..=6;
pub const WINDOW_LENGTHS: RangeInclusive<usize> = 8..=65_536;
/// The share of a window over which the taper rises, and again falls. Hann's would waste half the samples.
const RAMP: f64 = 0.05;
/// This share of the training windows lies beyond each end of the scale, so that one spike does not set it.
const OUTLYING: f64 = 0.02;

/// The paper's table 1: the first and last whole hertz of each band.
pub fn bands_hz(count: usize) -> &'static [[u8; 2]] {
    match count {
        2 => &[[0, 8], [9, 35]],
        3 => &[[0, 8], [9, 20], [21, 35]],
        4 => &[[0, 8], [9, 12], [13, 20], [21, 35]],
        5 => &[[0, 4], [5, 8], [9, 12], [13, 20], [21, 35]],
        _ => &[[0, 2], [3, 4], [5, 8], [9, 12], [13, 20], [21, 35]],
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Features {
    /// In samples.
    pub window: usize,
    /// The paper's d.
    pub bands: usize,
    pub log_power: bool,
}

impl Default for Features {
    fn default() -> Self {
        Self { window: 128, bands: 4, log_power: true }
    }
}

/// Measures windows of one length and rate.
pub struct BandPower {
    fft: Arc<dyn RealToComplex<f64>>,
    taper: Vec<f64>,
    bins: Vec<Range<usize>>,
    to_density: f64,
    log_power: bool,
}

impl BandPower {
    /// The spectrum's bins in each band, if this rate and window can measure them all.
    pub fn bins(Features { window, bands, .. }: Features, rate_hz: f64) -> Result<Vec<Range<usize>>> {
        ensure!(BAND_COUNTS.contains(&bands), "there are 2 to 6 bands, not {bands}");
        ensure!(WINDOW_LENGTHS.contains(&window), "a window has 8 to 65536 samples, not {window}");
        let step_hz = rate_hz / window as f64;
        let rate = words::decimal(rate_hz, 4);
        // A bin belongs to the nearest whole hertz. That at 0 Hz holds only the electrode's offset.
        let bin = |hz: f64| ((hz / step_hz).ceil() as usize).clamp(1, window / 2 + 1);
        let mut bins = Vec::new();
        for &[low, high] in bands_hz(bands) {
            ensure!(
                rate_hz > 2.0 * f64::from(low),
                "a recording at {rate} Hz holds nothing of the band {low}–{high} Hz"
            );
            let band = bin(f64::from(low) - 0.5)..bin(f64::from(high) + 0.5);
            ensure!(
                !band.is_empty(),
                "at {rate} Hz a window of {window} samples is too short to measure the band {low}–{high} Hz; \
                 use a window of about a second, {} samples",
                rate_hz.round()
            );
            bins.push(band);
        }
        Ok(bins)
    }

    pub fn new(features: Features, rate_hz: f64) -> Result<Self> {
        let bins = Self::bins(features, rate_hz)?;
        let Features { window, log_power, .. } = features;
        let rise = |t: usize| ((t.min(window - 1 - t) as f64 + 0.5) / (RAMP * window as f64)).min(1.0);
        let taper: Vec<f64> = (0..window).map(|t| 0.5 - 0.5 * (PI * rise(t)).cos()).collect();
        let to_density = 2.0 / (rate_hz * taper.iter().map(|w| w * w).sum::<f64>());
        Ok(Self { fft: RealFftPlanner::new().plan_fft_forward(window), taper, bins, to_density, log_power })
    }

    /// The mean density in each band, or its logarithm. A window that is flat or lacks a sample has none.
    pub fn of(&self, samples: &[f64]) -> Option<Vec<f64>> {
        let mean = samples.iter().sum::<f64>() / samples.len() as f64;
        let mut tapered: Vec<f64> = samples.iter().zip(&self.taper).map(|(x, w)| (x - mean) * w).collect();
        let mut spectrum = self.fft.make_output_vec();
        self.fft.process(&mut tapered, &mut spectrum).ok().filter(|()| samples.iter().any(|&x| x != samples[0]))?;
        let power = |bins: &Range<usize>| {
            let mean = spectrum[bins.clone()].iter().map(|z| z.norm_sqr()).sum::<f64>() / bins.len() as f64;
            let density = (mean * self.to_density).clamp(f64::MIN_POSITIVE, f64::INFINITY);
            Some(if self.log_power { density.log10() } else { density }).filter(|value| value.is_finite())
        };
        self.bins.iter().map(power).collect()
    }
}

/// For each feature, the values that become 0 and 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Scaling(pub Vec<[f64; 2]>);

impl Scaling {
    pub fn fit(windows: &[&[f64]]) -> Self {
        let ends = |feature: usize| {
            let mut values: Vec<f64> = windows.iter().map(|window| window[feature]).collect();
            values.sort_by(f64::total_cmp);
            let beyond = (OUTLYING * values.len() as f64) as usize;
            [values[beyond], values[values.len() - 1 - beyond]]
        };
        Self((0..windows[0].len()).map(ends).collect())
    }

    pub fn apply(&self, window: &[f64]) -> Vec<f64> {
        let scale = |(x, &[low, high]): (&f64, &[f64; 2])| {
            if high > low { ((x - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 }
        };
        window.iter().zip(&self.0).map(scale).collect()
    }
}
