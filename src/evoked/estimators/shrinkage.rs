//! The mean of a few trials, with a Wiener-like gain that varies over time and frequency.
//!
//! The mean is split into octave bands. The trials' scatter around it says how much noise each band holds, and a band
//! is kept at the times when its power stands out from that. One gain per frequency was rejected: a response is brief,
//! and most of the window then keeps its noise.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex;

use super::average::weighted_sum;
use super::{centred, level, mean};
use crate::stats::lower_median;
use crate::{Progress, Result};

/// The lowest band's centre, in half cycles per window. It also holds all that is slower.
const LOWEST_BAND: f64 = 4.0;
/// The ratio of a band's power to its noise at which half of it is kept.
const HALF_GAIN_RATIO: f64 = 2.0;
/// A band's power is smoothed by a Gaussian whose deviation is this many of its cycles.
const SMOOTHING_CYCLES: f64 = 0.75;
/// A trial counts less once its distance from the others has this many times the usual power, as with a blink.
const OUTLYING: f64 = 4.0;

/// Fourier transforms of a wave followed by its mirror image, which has no jump at the ends.
struct Mirrored {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Mirrored {
    fn new(len: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(2 * len), inverse: planner.plan_fft_inverse(2 * len) }
    }

    /// Bin k has k half cycles in the window.
    fn spectrum(&self, wave: &[f64]) -> Vec<Complex<f64>> {
        let mut both: Vec<f64> = wave.iter().chain(wave.iter().rev()).copied().collect();
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut both, &mut spectrum).expect("the lengths are the plan's");
        spectrum.iter().map(|z| z / self.forward.len() as f64).collect()
    }

    fn filter(&self, wave: &[f64], gain: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut spectrum: Vec<_> = (0..).zip(self.spectrum(wave)).map(|(bin, z)| z * gain(f64::from(bin))).collect();
        let mut both = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut both).expect("the first and last bins are real");
        both.truncate(wave.len());
        both
    }
}

/// The squares of all bands' shapes add up to 1, so splitting and joining with them loses nothing.
fn shape(band: usize, bin: f64) -> f64 {
    let octaves = (bin / LOWEST_BAND).log2().max(0.0) - band as f64;
    if octaves.abs() < 1.0 { (FRAC_PI_2 * octaves).cos() } else { 0.0 }
}

/// Equal, except for outlying trials, and adding up to 1.
fn weights(trials: &[&[f64]]) -> Vec<f64> {
    // The mean would be dragged towards the very trial that is sought. Of two trials, neither can be blamed.
    let typical: Vec<f64> = match trials.len() {
        ..3 => mean(trials),
        _ => (0..trials[0].len()).map(|t| lower_median(trials.iter().map(|trial| trial[t]))).collect(),
    };
    let distance = |trial: &&[f64]| trial.iter().zip(&typical).map(|(x, usual)| (x - usual).powi(2)).sum::<f64>();
    let distances: Vec<f64> = trials.iter().map(distance).collect();
    let limit = OUTLYING * lower_median(distances.iter().copied());
    let weights: Vec<f64> = distances.iter().map(|&d| if d > limit { limit / d } else { 1.0 }).collect();
    weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect()
}

/// From at least two trials.
pub fn denoise(trials: &[&[f64]], progress: &Progress) -> Result<Vec<f64>> {
    progress.begin("Denoising the mean")?;
    let shapes: Vec<Vec<f64>> = trials.iter().map(|trial| centred(trial)).collect();
    let shapes: Vec<&[f64]> = shapes.iter().map(Vec::as_slice).collect();
    let weights = weights(&shapes);
    let len = trials[0].len();
    let wave = weighted_sum(&shapes, &weights);
    let transform = Mirrored::new(len);

    // The power that the noise has in the mean, by bin.
    let mut noise = vec![0.0; len + 1];
    let freedom = 1.0 - weights.iter().map(|weight| weight * weight).sum::<f64>();
    for (done, (trial, weight)) in shapes.iter().zip(&weights).enumerate() {
        progress.advance(done, trials.len())?;
        let scatter: Vec<f64> = trial.iter().zip(&wave).map(|(x, mean)| weight * (x - mean)).collect();
        noise.iter_mut().zip(transform.spectrum(&scatter)).for_each(|(sum, z)| *sum += 2.0 * z.norm_sqr() / freedom);
    }

    let count = (len as f64 / LOWEST_BAND).log2().ceil() as usize + 1;
    let bands: Vec<Vec<f64>> = (0..count).map(|band| transform.filter(&wave, |bin| shape(band, bin))).collect();
    let log_ratio = |(band, values): (usize, &Vec<f64>)| -> Vec<f64> {
        let noise: f64 = (0..).zip(&noise).map(|(bin, power)| power * shape(band, f64::from(bin)).powi(2)).sum();
        let centre = LOWEST_BAND * 2f64.powi(band as i32);
        let squares: Vec<f64> = values.iter().map(|x| x * x).collect();
        let powers = transform.filter(&squares, |bin| (-0.5 * (TAU * SMOOTHING_CYCLES * bin / centre).powi(2)).exp());
        powers.iter().map(|power| if noise > 0.0 { power / noise } else { f64::MAX }.clamp(1e-3, 1e12).ln()).collect()
    };
    let log_ratios: Vec<Vec<f64>> = bands.iter().enumerate().map(log_ratio).collect();

    let mut result = vec![level(&weighted_sum(trials, &weights)); len];
    for (band, values) in bands.iter().enumerate() {
        // A response spans several octaves and a chance peak does not, so neighbouring bands have a say.
        let neighbours = [(-2, 0.055), (-1, 0.245), (0, 0.4), (1, 0.245), (2, 0.055)]
            .map(|(step, share)| (&log_ratios[band.saturating_add_signed(step).min(count - 1)], share));
        let ratio = |t: usize| neighbours.iter().map(|(logs, share)| share * logs[t]).sum::<f64>().exp();
        let kept: Vec<f64> = (0..len).map(|t| values[t] / (1.0 + (HALF_GAIN_RATIO / ratio(t)).powi(2))).collect();
        let kept = transform.filter(&centred(&kept), |bin| shape(band, bin));
        result.iter_mut().zip(kept).for_each(|(sum, x)| *sum += x);
    }
    Ok(result)
}
