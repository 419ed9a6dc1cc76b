//! The sources that a student can mix.

use std::f64::consts::TAU;

use super::{RATE_HZ, SAMPLES};
use crate::simulate::Random;
use crate::stats::standardised;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Sine,
    Sawtooth,
    Square,
    Blinks,
    Alpha,
    Uniform,
    Gaussian,
}

impl Source {
    pub const ALL: [Self; 7] =
        [Self::Sine, Self::Sawtooth, Self::Square, Self::Blinks, Self::Alpha, Self::Uniform, Self::Gaussian];

    pub fn label(self) -> &'static str {
        match self {
            Self::Sine => "Sine",
            Self::Sawtooth => "Sawtooth",
            Self::Square => "Square wave",
            Self::Blinks => "Blinks",
            Self::Alpha => "Alpha rhythm",
            Self::Uniform => "Uniform noise",
            Self::Gaussian => "Gaussian noise",
        }
    }

    /// With mean 0 and variance 1. Each `slot` has its own pace and chance, so two of a kind are still independent.
    pub fn course(self, slot: usize) -> Vec<f64> {
        let mut random = Random::new(slot as u64);
        let pace = 1.0 + 0.414 * slot as f64;
        let over_time = |value: &dyn Fn(f64) -> f64| (0..SAMPLES).map(|t| value(pace * t as f64 / RATE_HZ)).collect();
        standardised(match self {
            Self::Sine => over_time(&|time| (TAU * 3.1 * time).sin()),
            Self::Sawtooth => over_time(&|time| (1.3 * time).fract()),
            Self::Square => over_time(&|time| (TAU * 0.7 * time + 0.5).sin().signum()),
            Self::Blinks => {
                let onsets: Vec<f64> = (0..40).map(|k| 1.1 * f64::from(k) + random.between(0.2, 0.9)).collect();
                over_time(&|time| onsets.iter().map(|onset| (-((time - onset) / 0.07).powi(2)).exp()).sum())
            }
            Self::Alpha => rhythm(10.0, &mut random),
            Self::Uniform => (0..SAMPLES).map(|_| random.between(-1.0, 1.0)).collect(),
            Self::Gaussian => (0..SAMPLES).map(|_| random.normal()).collect(),
        })
    }
}

/// Gaussian noise in a band about 3 Hz wide.
pub fn rhythm(centre_hz: f64, random: &mut Random) -> Vec<f64> {
    random.noise(SAMPLES, RATE_HZ, |hz| (-((hz - centre_hz) / 2.0).powi(2)).exp())
}
