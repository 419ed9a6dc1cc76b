//! Continuing a signal beyond its end, so that a filter meets nothing abrupt there.
//!
//! The signal is mirrored. Point reflection, the usual choice, was rejected: where a signal ends on a peak
//! it shifts the level, and a high-pass rings for seconds. A mirror still breaks the phase of a tone, which
//! a notch would answer with a burst of hum. So the strongest tone of each stop band is measured near the
//! end and carried on, and only the rest is mirrored. A [`drift`](super::drift) may be carried on too.

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use realfft::RealToComplex;
use rustfft::num_complex::Complex64;

use super::drift::{Ends, drift_len, slope_at_end};
use super::{Cascade, real_fft};

/// Padding the transform by this factor lets a parabola place the peak well.
const OVERSAMPLING: usize = 4;
/// A tone's phase is advanced a piece at a time, so that a sample need not wait for the one before it.
const PIECE_LEN: usize = 64;

pub struct Extension<'a> {
    stop_bands: &'a [Range<f64>],
    /// Samples added beyond the end.
    pub len: usize,
    /// How many samples show the drift, if that is carried on.
    drift_len: Option<usize>,
    /// Empty if no tone is looked for.
    taper: Vec<f64>,
    transform: Option<Arc<dyn RealToComplex<f64>>>,
}

impl<'a> Extension<'a> {
    pub fn new(cascade: &'a Cascade, ends: Ends, signal_len: usize) -> Self {
        let window = (cascade.tone_settling_len.unwrap_or(cascade.settling_len()) / 2).clamp(256, 8192).min(signal_len);
        let has_tones = !cascade.stop_bands.is_empty() && window >= 16;
        let weight = |t: usize| 1.0 - (TAU * (t as f64 + 0.5) / window as f64).cos();
        Self {
            stop_bands: &cascade.stop_bands,
            len: cascade.settling_len().min(signal_len - 1),
            drift_len: drift_len(cascade, signal_len).filter(|_| ends == Ends::Drifting),
            taper: if has_tones { (0..window).map(weight).collect() } else { Vec::new() },
            transform: has_tones.then(|| real_fft((OVERSAMPLING * window).next_power_of_two())),
        }
    }

    /// How many samples from the end it looks at.
    pub fn reach(&self) -> usize {
        (self.len + 1).max(self.taper.len())
    }

    /// `inward` runs from the end into the signal. Writes the samples 1, 2, … steps beyond the end, and gives the
    /// drift per step inwards.
    pub fn continue_from(&self, inward: impl Iterator<Item = f64> + Clone, outward: &mut [f64]) -> f64 {
        outward.iter_mut().zip(inward.clone().skip(1)).for_each(|(to, from)| *to = from);
        let tones = self.tones(inward.clone());
        let slope = self.drift_len.map_or(0.0, |len| slope_at_end(&Vec::from_iter(inward.take(len))));
        if slope != 0.0 {
            outward.iter_mut().zip(1u32..).for_each(|(value, t)| *value -= 2.0 * slope * f64::from(t));
        }
        for (turn, amplitude) in tones {
            // The tone is Re(amplitude · turnᵗ). Outwards it differs from its mirror image by its odd part.
            let (phases, stride) = first_powers(turn);
            let mut start = turn * 2.0 * amplitude.im;
            for piece in outward.chunks_mut(PIECE_LEN) {
                piece.iter_mut().zip(&phases).for_each(|(value, phase)| *value += (start * phase).im);
                start *= stride;
            }
        }
        slope
    }

    /// For each stop band's peak: the turn of its phase per sample, and its complex amplitude at the end.
    fn tones(&self, inward: impl Iterator<Item = f64> + Clone) -> Vec<(Complex64, Complex64)> {
        let Some(transform) = &self.transform else { return Vec::new() };
        let window = self.taper.len() as f64;
        let size = transform.len() as f64;
        let weighted = || inward.clone().zip(&self.taper);
        let mean = weighted().map(|(value, weight)| value * weight).sum::<f64>() / window;
        let tapered: Vec<f64> = weighted().map(|(value, weight)| (value - mean) * weight).collect();
        let mut padded = transform.make_input_vec();
        let mut spectrum = transform.make_output_vec();
        padded[..tapered.len()].copy_from_slice(&tapered);
        transform.process(&mut padded, &mut spectrum).expect("the sizes are the plan's");

        let peak_of = |band: &Range<f64>| {
            // Nearer to zero or to half the rate, a tone cannot be told from its own image.
            let low = band.start.max(2.0 / window);
            let high = band.end.min(0.5 - 1.0 / window);
            let bins = (low * size) as usize..=(high * size).ceil() as usize;
            bins.max_by(|&a, &b| spectrum[a].norm_sqr().total_cmp(&spectrum[b].norm_sqr()))
        };
        let mut peaks = Vec::from_iter(self.stop_bands.iter().filter_map(peak_of));
        // A notch may lie within the stop band of a low-pass, and both then find one tone.
        peaks.sort_unstable();
        peaks.dedup();
        let tone = |peak: usize| {
            let [before, at, after] = [peak - 1, peak, peak + 1].map(|bin| spectrum[bin].norm());
            let offset = super::peak_offset([before, at, after]);
            (at > before && at >= after).then(|| {
                let turn = Complex64::cis(TAU * (peak as f64 + offset) / size);
                let (phases, stride) = first_powers(turn.conj());
                let within = |piece: &[f64]| piece.iter().zip(&phases).map(|(x, phase)| phase * x).sum::<Complex64>();
                let pieces = tapered.chunks(PIECE_LEN).rev();
                (turn, pieces.fold(Complex64::ZERO, |sum, piece| sum * stride + within(piece)) * 2.0 / window)
            })
        };
        peaks.into_iter().filter_map(tone).collect()
    }
}

/// The powers of `turn` within a piece, and the one that leads to the next piece.
fn first_powers(turn: Complex64) -> ([Complex64; PIECE_LEN], Complex64) {
    let mut power = Complex64::ONE;
    let powers = std::array::from_fn(|_| {
        let next = power * turn;
        std::mem::replace(&mut power, next)
    });
    (powers, power)
}
