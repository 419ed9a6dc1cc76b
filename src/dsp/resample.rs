//! Changing the sampling rate by any ratio, with a Kaiser-windowed sinc that shifts nothing in time.
//!
//! Up to 80% of the lower Nyquist frequency passes unchanged, and what would alias is 80 dB down.

use std::f64::consts::PI;
use std::ops::Range;

use crate::linalg::vectorised;

/// On each side of the kernel, in samples of the lower rate.
const REACH: f64 = 32.0;
const KAISER_BETA: f64 = 8.0;
/// Of the lower Nyquist frequency.
const CUTOFF: f64 = 0.91;
/// For ratios that are no simple fraction, times are rounded to this share of a sample of the lower rate.
const FINEST_PHASE: f64 = 4096.0;
const LANES: usize = 8;

pub struct Resampler {
    /// Input samples for each output sample.
    step: f64,
    reach: usize,
    /// The kernel at each fraction of an input sample.
    phases: Vec<Vec<f64>>,
}

/// The modified Bessel function I₀, by its power series.
fn bessel(x: f64) -> f64 {
    (1..30).rev().fold(1.0, |sum, k| 1.0 + sum * (x / (2.0 * f64::from(k))).powi(2))
}

impl Resampler {
    pub fn new(from_hz: f64, to_hz: f64) -> Self {
        let step = from_hz / to_hz;
        let segment = step.max(1.0);
        let reach = ((REACH * segment).ceil() as usize).next_multiple_of(LANES);
        let most = (FINEST_PHASE / segment).ceil() as usize;
        let count = (1..most).find(|&n| (step * n as f64 - (step * n as f64).round()).abs() < 1e-9).unwrap_or(most);
        let phase = |k: usize| {
            let weight = |tap: usize| {
                let distance = tap as f64 + 1.0 - reach as f64 - k as f64 / count as f64;
                let angle = PI * CUTOFF * distance / segment;
                let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
                sinc * bessel(KAISER_BETA * (1.0 - (distance / reach as f64).powi(2)).max(0.0).sqrt())
            };
            let weights: Vec<f64> = (0..2 * reach).map(weight).collect();
            // Each phase sums to 1, so that a large offset does not turn into ripple.
            let sum: f64 = weights.iter().sum();
            weights.iter().map(|weight| weight / sum).collect()
        };
        Self { step, reach, phases: (0..count).map(phase).collect() }
    }

    /// How far an old sample's influence goes.
    pub fn reach_s(from_hz: f64, to_hz: f64) -> f64 {
        (REACH + LANES as f64) / from_hz.min(to_hz)
    }

    /// The old samples, of `old_len`, that the `wanted` new ones depend on.
    pub fn needed(&self, wanted: &Range<usize>, old_len: usize) -> Range<usize> {
        let margin = 2 * self.reach + 4;
        let start = ((wanted.start as f64 * self.step) as usize).saturating_sub(margin);
        start.min(old_len - 1)..((wanted.end as f64 * self.step) as usize + margin).min(old_len)
    }

    /// The `wanted` new samples from the [`Self::needed`] old ones, which start at sample `first` of the signal.
    pub fn apply_to_piece(&self, signal: &[f64], first: usize, wanted: Range<usize>) -> Vec<f64> {
        // Point reflection keeps both the level and the slope at the ends.
        let last = signal.len() - 1;
        let head = (1..=self.reach).rev().map(|k| 2.0 * signal[0] - signal[k.min(last)]);
        let needed = (wanted.end as f64 * self.step).ceil() as usize + self.reach + 2 - first;
        let tail = (1..=needed.saturating_sub(last)).map(|k| 2.0 * signal[last] - signal[last.saturating_sub(k)]);
        let padded: Vec<f64> = head.chain(signal.iter().copied()).chain(tail).collect();
        let mut out = vec![0.0; wanted.len()];
        vectorised(
            #[inline(always)]
            || {
                for (k, value) in wanted.clone().zip(&mut out) {
                    let place = (k as f64 * self.step * self.phases.len() as f64 + 0.5) as usize;
                    let start = place / self.phases.len() + 1 - first;
                    let weights = &self.phases[place % self.phases.len()];
                    let mut sums = [0.0; LANES];
                    for (x, w) in padded[start..].as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0) {
                        (0..LANES).for_each(|lane| sums[lane] += x[lane] * w[lane]);
                    }
                    *value = sums.iter().sum();
                }
            },
        );
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{largest_difference, sine};

    #[test]
    fn a_tone_keeps_its_size_and_time_and_nothing_aliases() {
        for (from_hz, to_hz) in [(1000.0, 250.0), (160.0, 256.0), (600.615, 200.0), (512.0, 500.0)] {
            let wanted = |t: f64| 1000.0 + sine(0.39 * f64::min(from_hz, to_hz), t);
            let unwanted = |t: f64| if to_hz < from_hz { sine(0.505 * to_hz, t) } else { 0.0 };
            let input: Vec<f64> =
                (0..(4.0 * from_hz) as usize).map(|k| k as f64 / from_hz).map(|t| wanted(t) + unwanted(t)).collect();
            let expected: Vec<f64> = (0..4 * to_hz as usize).map(|k| wanted(k as f64 / to_hz)).collect();
            let found = Resampler::new(from_hz, to_hz).apply_to_piece(&input, 0, 0..expected.len());
            let inner = 70..expected.len() - 70;
            assert!(largest_difference(&found[inner.clone()], &expected[inner]) < 5e-4, "{from_hz} to {to_hz}");
        }
    }
}
