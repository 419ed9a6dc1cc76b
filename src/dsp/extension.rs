//! Continuing a signal beyond its end, so that a filter meets nothing abrupt there.
//!
//! The signal is mirrored. Point reflection, the usual choice, was rejected: where a signal ends on a peak
//! it shifts the level, and a high-pass rings for seconds. A mirror still breaks the phase of a tone, which
//! a notch would answer with a burst of hum. So the strongest tone of each stop band is measured near the
//! end and carried on, and only the rest is mirrored. A [`drift`](super::drift) may be carried on too.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;

use super::Cascade;
use super::drift::{Ends, drift_len, slope_at_end};

/// Padding the transform by this factor lets a parabola place the peak well.
const OVERSAMPLING: usize = 4;

pub struct Extension<'a> {
    stop_bands: &'a [Range<f64>],
    /// Samples added beyond the end.
    pub len: usize,
    /// How many samples show the drift, if that is carried on.
    drift_len: Option<usize>,
    taper: Vec<f64>,
    transform: Option<Arc<dyn RealToComplex<f64>>>,
}

impl<'a> Extension<'a> {
    pub fn new(cascade: &'a Cascade, ends: Ends, signal_len: usize) -> Self {
        let window = (cascade.settling_len() / 2).clamp(256, 8192).min(signal_len);
        let has_tones = !cascade.stop_bands.is_empty() && window >= 16;
        Self {
            stop_bands: &cascade.stop_bands,
            len: cascade.settling_len().min(signal_len - 1),
            drift_len: drift_len(cascade, signal_len).filter(|_| ends == Ends::Drifting),
            taper: (0..window).map(|t| 1.0 - (TAU * (t as f64 + 0.5) / window as f64).cos()).collect(),
            transform: has_tones
                .then(|| RealFftPlanner::new().plan_fft_forward((OVERSAMPLING * window).next_power_of_two())),
        }
    }

    /// `inward(t)` is the sample `t` steps from the end. Gives those 1, 2, … steps beyond it, and the drift per step
    /// inwards.
    pub fn beyond(&self, inward: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
        let slope = self.drift_len.map_or(0.0, |len| slope_at_end(len, &inward));
        let mut outward: Vec<f64> = (1..=self.len).map(|t| inward(t) - 2.0 * slope * t as f64).collect();
        for (turn, amplitude) in self.tones(&inward) {
            // The tone is Re(amplitude · turnᵗ). Outwards it differs from its mirror image by its odd part.
            let mut phase = Complex64::ONE;
            for value in &mut outward {
                phase *= turn;
                *value += 2.0 * amplitude.im * phase.im;
            }
        }
        (outward, slope)
    }

    /// For each stop band's peak: the turn of its phase per sample, and its complex amplitude at the end.
    fn tones(&self, inward: impl Fn(usize) -> f64) -> Vec<(Complex64, Complex64)> {
        let Some(transform) = &self.transform else { return Vec::new() };
        let window = self.taper.len() as f64;
        let size = transform.len() as f64;
        let mean = self.taper.iter().enumerate().map(|(t, weight)| inward(t) * weight).sum::<f64>() / window;
        let tapered: Vec<f64> = self.taper.iter().enumerate().map(|(t, weight)| (inward(t) - mean) * weight).collect();
        let mut padded = transform.make_input_vec();
        let mut spectrum = transform.make_output_vec();
        padded[..tapered.len()].copy_from_slice(&tapered);
        transform.process(&mut padded, &mut spectrum).expect("the sizes are the plan's");

        let tone = |band: &Range<f64>| {
            // Nearer to zero or to half the rate, a tone cannot be told from its own image.
            let low = band.start.max(2.0 / window);
            let high = band.end.min(0.5 - 1.0 / window);
            let bins = (low * size) as usize..=(high * size).ceil() as usize;
            let peak = bins.max_by(|&a, &b| spectrum[a].norm_sqr().total_cmp(&spectrum[b].norm_sqr()))?;
            let [before, at, after] = [peak - 1, peak, peak + 1].map(|bin| spectrum[bin].norm());
            let offset = (before - after) / (2.0 * (before - 2.0 * at + after));
            (at > before && at >= after).then(|| {
                let turn = Complex64::cis(TAU * (peak as f64 + offset) / size);
                (turn, tapered.iter().rev().fold(Complex64::ZERO, |sum, x| sum * turn.conj() + x) * 2.0 / window)
            })
        };
        self.stop_bands.iter().filter_map(tone).collect()
    }
}
