//! Seeded random numbers and noise of a chosen spectrum.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use realfft::RealFftPlanner;
use rustfft::num_complex::Complex;

pub struct Random {
    rng: ChaCha8Rng,
    planner: RealFftPlanner<f64>,
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self { rng: ChaCha8Rng::seed_from_u64(seed), planner: RealFftPlanner::new() }
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.rng.random_range(low..high)
    }

    pub fn normal(&mut self) -> f64 {
        self.rng.sample(StandardNormal)
    }

    /// Gaussian noise of unit variance whose amplitude spectrum follows `amplitude(hz)`.
    pub fn noise(&mut self, len: usize, rate_hz: f64, amplitude: impl Fn(f64) -> f64) -> Vec<f64> {
        let inverse = self.planner.plan_fft_inverse(len);
        let mut spectrum = inverse.make_input_vec();
        let mut values = inverse.make_output_vec();
        for (bin, z) in spectrum.iter_mut().enumerate().take(len.div_ceil(2)).skip(1) {
            *z = Complex::new(self.normal(), self.normal()) * amplitude(bin as f64 * rate_hz / len as f64);
        }
        inverse.process(&mut spectrum, &mut values).expect("the first and last bins are zero");
        let size = (values.iter().map(|x| x * x).sum::<f64>() / len as f64).sqrt().max(f64::MIN_POSITIVE);
        values.iter().map(|x| x / size).collect()
    }

    /// Unit variance, with little above `corner_hz`.
    pub fn wander(&mut self, len: usize, rate_hz: f64, corner_hz: f64) -> Vec<f64> {
        self.noise(len, rate_hz, |hz| 1.0 / (1.0 + (hz / corner_hz).powi(4)))
    }
}
