//! Instantaneous amplitude and frequency of a mode, from its analytic signal.

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// One value of each for each sample.
pub struct Instantaneous {
    pub amplitude: Vec<f64>,
    pub frequency_hz: Vec<f64>,
}

pub fn instantaneous(mode: &[f64], rate_hz: f64) -> Instantaneous {
    // Its mirror image follows it, so that its end does not jump to its start.
    let len = mode.len();
    let size = 2 * mode.len();
    let mut analytic: Vec<Complex64> = mode.iter().chain(mode.iter().rev()).map(Complex64::from).collect();
    let mut planner = FftPlanner::new();
    planner.plan_fft_forward(size).process(&mut analytic);
    for (bin, value) in analytic.iter_mut().enumerate() {
        let weight = if bin == 0 || 2 * bin == size { 1.0 } else { 2.0 * f64::from(2 * bin < size) };
        *value *= weight / size as f64;
    }
    planner.plan_fft_inverse(size).process(&mut analytic);

    // The angle between neighbours needs no unwrapping, and holds up to half the rate.
    let turn = |t: usize| analytic[t + 1] * analytic[t].conj();
    let frequency_at = |t: usize| {
        let around: Complex64 = (t.saturating_sub(1)..(t + 1).min(len - 1)).map(turn).sum();
        around.arg() / TAU * rate_hz
    };
    Instantaneous {
        amplitude: analytic[..len].iter().map(|value| value.norm()).collect(),
        frequency_hz: (0..len).map(frequency_at).collect(),
    }
}
