//! Spectra of whole segments, as rows that the product kernels can mix.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;
use realfft::{RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;

use crate::dsp::moving_mean;
use crate::rows::Rows;
use crate::rows::end_to_end;
use crate::stats::quantile;

/// Above this there is little heart, and only lines are kept, such as the harmonics of the mains.
const MAX_HZ: f64 = 100.0;
/// A line has this many times the power of the median frequency up there.
const MIN_LINE_POWER: f64 = 30.0;
/// The share of each segment that fades at either end, or a line would spread over the quiet frequencies beside it.
const FADE_SHARE: f64 = 0.05;

pub struct Spectra {
    /// For each signal: the real and imaginary part of each frequency, segment after segment.
    /// White noise of unit variance gives entries of unit variance.
    pub signals: Rows<f64>,
    /// The power of the sensors' noise in each entry.
    pub noise: Vec<f64>,
    segments: Vec<Range<usize>>,
}

impl Spectra {
    /// `change` is applied to each signal first, and must be linear.
    pub fn new(
        signals: &[&[f32]],
        noise: &[&[f32]],
        segments: &[Range<usize>],
        rate_hz: f64,
        change: impl Fn(&mut [f64]) + Sync,
    ) -> Self {
        Self::chosen(None, [signals, noise], segments, rate_hz, change)
    }

    /// Without anything above `max_hz`.
    pub fn below(max_hz: f64, signals: &[&[f32]], segments: &[Range<usize>], rate_hz: f64) -> Self {
        Self::chosen(Some(max_hz), [signals, &[]], segments, rate_hz, |_| {})
    }

    fn chosen(
        max_hz: Option<f64>,
        [signals, noise]: [&[&[f32]]; 2],
        segments: &[Range<usize>],
        rate_hz: f64,
        change: impl Fn(&mut [f64]) + Sync,
    ) -> Self {
        let mut planner = RealFftPlanner::<f64>::new();
        let transforms: Vec<_> = segments.iter().map(|s| planner.plan_fft_forward(fast_len(s.len()))).collect();
        let transform = |row: &[f32]| -> Vec<Vec<Complex64>> {
            let mut values: Vec<f64> = row.iter().map(|&x| f64::from(x)).collect();
            change(&mut values);
            let of_segment = |(segment, fft): (&Range<usize>, &Arc<dyn RealToComplex<f64>>)| {
                let mut padded = faded(&values[segment.clone()], (2.0 / fft.len() as f64).sqrt());
                padded.resize(fft.len(), 0.0);
                let mut spectrum = fft.make_output_vec();
                fft.process(&mut padded, &mut spectrum).expect("the lengths are the plan's own");
                spectrum
            };
            segments.iter().zip(&transforms).map(of_segment).collect()
        };
        let spectra: Vec<_> = [signals, noise].concat().into_par_iter().map(transform).collect();
        let (signals, noise) = spectra.split_at(signals.len());

        let bins_of = |segment: usize| {
            let len = transforms[segment].len();
            let first_high = ((max_hz.unwrap_or(MAX_HZ) / rate_hz).min(0.45) * len as f64) as usize + 1;
            let power = |bin: usize| signals.iter().map(|row| row[segment][bin].norm_sqr()).sum::<f64>();
            let usual = quantile((first_high..len / 2).step_by(17).map(power), 0.5);
            let lines = (first_high..len / 2).filter(|&bin| max_hz.is_none() && power(bin) > MIN_LINE_POWER * usual);
            (1..first_high).chain(lines).collect::<Vec<usize>>()
        };
        let bins: Vec<Vec<usize>> = (0..segments.len()).into_par_iter().map(bins_of).collect();
        let entries = |row: &Vec<Vec<Complex64>>| -> Vec<f64> {
            let chosen = row.iter().zip(&bins).flat_map(|(spectrum, bins)| bins.iter().map(|&bin| spectrum[bin]));
            chosen.flat_map(|z| [z.re, z.im]).collect()
        };
        let len = 2 * bins.iter().map(Vec::len).sum::<usize>();
        let mut result = Self {
            signals: Rows::zeros(signals.len(), len),
            noise: vec![0.0; len],
            segments: end_to_end(&bins.iter().map(|bins| 0..2 * bins.len()).collect::<Vec<_>>()),
        };
        result.signals.iter_mut().zip(signals).for_each(|(to, row)| to.copy_from_slice(&entries(row)));
        for row in noise {
            result.noise.iter_mut().zip(entries(row)).for_each(|(power, x)| *power += x * x / noise.len() as f64);
        }
        result
    }

    /// The power around each entry of one row, over this many frequencies on either side.
    pub fn smoothed_power(&self, row: &[f64], neighbours: usize) -> Vec<f64> {
        let powers: Vec<f64> = row.iter().map(|x| x * x).collect();
        self.segments.iter().flat_map(|segment| moving_mean(&powers[segment.clone()], 2 * neighbours)).collect()
    }
}

fn faded(values: &[f64], scale: f64) -> Vec<f64> {
    let len = values.len();
    let fade_len = (FADE_SHARE * len as f64) as usize;
    let mut faded: Vec<f64> = values.iter().map(|x| x * scale).collect();
    for t in 0..fade_len {
        let gain = (FRAC_PI_2 * t as f64 / fade_len as f64).sin().powi(2);
        faded[t] *= gain;
        faded[len - 1 - t] *= gain;
    }
    faded
}

/// The next even length with no prime factor above 5.
fn fast_len(len: usize) -> usize {
    let is_fast = |&len: &usize| {
        let mut rest = len;
        for factor in [2, 3, 5] {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
        }
        rest == 1
    };
    (len.max(2).next_multiple_of(2)..).step_by(2).find(is_fast).unwrap_or(len)
}
