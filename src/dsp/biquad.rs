//! Recursive filters as cascades of second-order sections, which stay stable at very low cut-offs.

use std::f64::consts::{PI, TAU};

/// `y[t] = b₀x[t] + b₁x[t−1] + b₂x[t−2] − a₀y[t−1] − a₁y[t−2]`.
#[derive(Debug, Clone, Copy)]
pub struct Biquad {
    pub b: [f64; 3],
    pub a: [f64; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Cascade {
    pub sections: Vec<Biquad>,
}

/// The Butterworth order of one pass. Forwards and backwards, the slope is 48 dB per octave.
const ORDER: usize = 4;

impl Biquad {
    pub fn gain_at_dc(&self) -> f64 {
        self.b.iter().sum::<f64>() / (1.0 + self.a[0] + self.a[1])
    }

    fn largest_pole(&self) -> f64 {
        let discriminant = self.a[0] * self.a[0] - 4.0 * self.a[1];
        if discriminant < 0.0 { self.a[1].sqrt() } else { (self.a[0].abs() + discriminant.sqrt()) / 2.0 }
    }
}

impl Cascade {
    /// A Butterworth high-pass by the bilinear transform. `cutoff_hz` is below half the rate.
    pub fn high_pass(cutoff_hz: f64, rate_hz: f64) -> Self {
        let (sin, cos) = (TAU * cutoff_hz / rate_hz).sin_cos();
        let section = |pair: usize| {
            let damping = sin * (PI * (2 * pair + 1) as f64 / (2 * ORDER) as f64).sin();
            let (gain, scale) = ((1.0 + cos) / 2.0, 1.0 + damping);
            Biquad { b: [gain, -2.0 * gain, gain].map(|b| b / scale), a: [-2.0 * cos / scale, (1.0 - damping) / scale] }
        };
        Self { sections: (0..ORDER / 2).map(section).collect() }
    }

    /// The samples that the response takes to fall to a ten-thousandth.
    pub fn settling_len(&self) -> usize {
        let pole = self.sections.iter().map(Biquad::largest_pole).fold(0.5, f64::max);
        if pole < 1.0 { (1e-4f64.ln() / pole.ln()).ceil() as usize } else { usize::MAX }
    }
}
