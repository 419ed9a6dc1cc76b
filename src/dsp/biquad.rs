//! Butterworth filters as cascades of second-order sections, which stay stable at very low cut-offs.
//!
//! An analogue prototype's poles are moved to the wanted band and then through the bilinear transform.
//! Every edge is where one pass halves the power, so forwards and backwards it halves the amplitude.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use rustfft::num_complex::Complex64;

/// `y[t] = b₀x[t] + b₁x[t−1] + b₂x[t−2] − a₀y[t−1] − a₁y[t−2]`.
#[derive(Debug, Clone, Copy)]
pub struct Biquad {
    pub b: [f64; 3],
    pub a: [f64; 2],
}

#[derive(Debug, Clone, Default)]
pub struct Cascade {
    /// Their zeros lie on the unit circle, so that b₀ is b₂.
    pub sections: Vec<Biquad>,
    /// In cycles per sample: the bands above zero in which a strong tone would ring at the ends.
    pub stop_bands: Vec<Range<f64>>,
    /// The settling length by which those tones are measured, if it is not that of all sections.
    pub tone_settling_len: Option<usize>,
}

/// Of one pass. Forwards and backwards, the slope is 48 dB per octave.
const ORDER: usize = 4;
/// A narrow notch of the full order would ring for seconds.
const NOTCH_ORDER: usize = 2;
const NOTCH_WIDTH_HZ: f64 = 2.0;
const NARROW_NOTCH_WIDTH_HZ: f64 = 0.5;
const MAX_HARMONICS: usize = 20;

impl Biquad {
    /// From an analogue pole and its conjugate, with a gain of 1 at `cycles` per sample.
    fn new(analogue_pole: Complex64, zeros: [f64; 3], cycles: f64) -> Self {
        let pole = (1.0 + analogue_pole) / (1.0 - analogue_pole);
        let section = Self { b: zeros, a: [-2.0 * pole.re, pole.norm_sqr()] };
        Self { b: zeros.map(|b| b / section.gain(cycles)), ..section }
    }

    fn gain(&self, cycles: f64) -> f64 {
        let delay = Complex64::cis(-TAU * cycles);
        ((self.b[0] + delay * (self.b[1] + delay * self.b[2])) / (1.0 + delay * (self.a[0] + delay * self.a[1]))).norm()
    }

    pub fn gain_at_dc(&self) -> f64 {
        self.b.iter().sum::<f64>() / (1.0 + self.a[0] + self.a[1])
    }
}

/// One of each conjugate pair of the prototype's poles.
fn prototype(order: usize) -> impl Iterator<Item = Complex64> {
    (0..order / 2).map(move |pair| Complex64::cis(PI / 2.0 + PI * (2 * pair + 1) as f64 / (2 * order) as f64))
}

fn warped(cycles: f64) -> f64 {
    (PI * cycles).tan()
}

/// The poles of a band-pass or band-stop, and the band's centre in cycles per sample.
fn band_poles(band: &Range<f64>, order: usize) -> (impl Iterator<Item = Complex64>, f64) {
    let low = warped(band.start);
    let high = warped(band.end);
    let poles = prototype(order).flat_map(move |pole| {
        let half = pole * (high - low) / 2.0;
        let spread = (half * half - low * high).sqrt();
        [half + spread, half - spread]
    });
    (poles, (low * high).sqrt().atan() / PI)
}

/// Every frequency must pass [`Self::check_frequency`].
impl Cascade {
    pub fn check_frequency(hz: f64, rate_hz: f64) -> crate::Result<()> {
        // Lower still, the poles would come too near to 1 for an f64.
        let lowest_hz = rate_hz * 1e-7;
        crate::error::ensure!(
            (lowest_hz..rate_hz / 2.0).contains(&hz),
            "{hz} Hz is out of range; use {} Hz to below {} Hz, half the rate",
            crate::words::significant(lowest_hz, 2),
            rate_hz / 2.0
        );
        Ok(())
    }

    pub fn high_pass(cutoff_hz: f64, rate_hz: f64) -> Self {
        let section = |pole| Biquad::new(pole * warped(cutoff_hz / rate_hz), [1.0, -2.0, 1.0], 0.5);
        Self { sections: prototype(ORDER).map(section).collect(), ..Self::default() }
    }

    pub fn low_pass(cutoff_hz: f64, rate_hz: f64) -> Self {
        let section = |pole| Biquad::new(pole * warped(cutoff_hz / rate_hz), [1.0, 2.0, 1.0], 0.0);
        Self {
            sections: prototype(ORDER).map(section).collect(),
            stop_bands: Vec::from([cutoff_hz / rate_hz..0.5; 1]),
            ..Self::default()
        }
    }

    /// Of order 2 at each edge that is given, which hardly rings.
    pub fn gentle(low_hz: Option<f64>, high_hz: Option<f64>, rate_hz: f64) -> Self {
        let section = |edge_hz: Option<f64>, zeros, cycles| {
            Some(Biquad::new(prototype(2).next()? * warped(edge_hz? / rate_hz), zeros, cycles))
        };
        let sections = [section(low_hz, [1.0, -2.0, 1.0], 0.5), section(high_hz, [1.0, 2.0, 1.0], 0.0)];
        Self { sections: sections.into_iter().flatten().collect(), ..Self::default() }
    }

    pub fn band_pass(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let band = band_hz.start / rate_hz..band_hz.end / rate_hz;
        let (poles, centre) = band_poles(&band, ORDER);
        // Each pole takes the zeros nearest to it, which keeps every section's gain moderate.
        let zeros = |pole: Complex64| if pole.norm() < warped(centre) { [1.0, -2.0, 1.0] } else { [1.0, 2.0, 1.0] };
        let sections = poles.map(|pole| Biquad::new(pole, zeros(pole), centre)).collect();
        Self { sections, stop_bands: Vec::from([band.end..0.5; 1]), ..Self::default() }
    }

    pub fn band_stop(band_hz: Range<f64>, rate_hz: f64) -> Self {
        Self::stopping(band_hz.start / rate_hz..band_hz.end / rate_hz, ORDER)
    }

    /// Stops `mains_hz` and its harmonics below half the rate.
    pub fn notch(mains_hz: f64, rate_hz: f64) -> Self {
        Self::notch_where(mains_hz, rate_hz, |_| true)
    }

    /// The same for the harmonics whose number, from 1, `is_wanted`.
    pub fn notch_where(mains_hz: f64, rate_hz: f64, is_wanted: impl Fn(usize) -> bool) -> Self {
        let half_width = (NOTCH_WIDTH_HZ / 2.0).min(mains_hz / 10.0) / rate_hz;
        let cycles = |number: usize| number as f64 * mains_hz / rate_hz;
        let wanted = (1..=MAX_HARMONICS).filter(|&number| cycles(number) < 0.4999 && is_wanted(number));
        wanted.map(|number| Self::notch_at(cycles(number), half_width)).fold(Self::default(), Self::then)
    }

    /// Stops one line. It is narrow, since it may lie among the brain's rhythms.
    pub fn narrow_notch(hz: f64, rate_hz: f64) -> Self {
        Self::notch_at(hz / rate_hz, NARROW_NOTCH_WIDTH_HZ / 2.0 / rate_hz)
    }

    fn notch_at(cycles: f64, half_width: f64) -> Self {
        // The edges are placed so that the zeros fall exactly on the line.
        let low = cycles - half_width.min(0.5 - cycles);
        Self::stopping(low..(warped(cycles).powi(2) / warped(low)).atan() / PI, NOTCH_ORDER)
    }

    fn stopping(band: Range<f64>, order: usize) -> Self {
        let (poles, centre) = band_poles(&band, order);
        let sections = poles.map(|pole| Biquad::new(pole, [1.0, -2.0 * (TAU * centre).cos(), 1.0], 0.0)).collect();
        Self { sections, stop_bands: vec![band], ..Self::default() }
    }

    pub fn then(mut self, next: Self) -> Self {
        self.sections.extend(next.sections);
        self.stop_bands.extend(next.stop_bands);
        self
    }

    /// The gain of both passes together.
    pub fn gain_db(&self, hz: f64, rate_hz: f64) -> f64 {
        self.sections.iter().map(|section| 40.0 * section.gain(hz / rate_hz).max(1e-15).log10()).sum()
    }

    /// The samples that the response takes to fall to a ten-thousandth.
    pub fn settling_len(&self) -> usize {
        let pole = self.sections.iter().map(|section| section.a[1].sqrt()).fold(0.5, f64::max);
        if pole < 1.0 { (1e-4f64.ln() / pole.ln()).ceil() as usize } else { usize::MAX }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_are_at_half_amplitude_and_the_bands_are_flat_or_deep() {
        let half_db = 20.0 * 0.5f64.log10();
        for (cascade, edges, passed, stopped) in [
            (Cascade::high_pass(0.1, 1000.0), &[0.1][..], &[1.0, 499.0][..], &[0.02][..]),
            (Cascade::low_pass(40.0, 1000.0), &[40.0], &[0.0, 10.0], &[160.0]),
            (Cascade::band_pass(8.0..13.0, 1000.0), &[8.0, 13.0], &[10.0, 10.5], &[2.0, 50.0]),
            (Cascade::band_pass(0.05..400.0, 1000.0), &[0.05, 400.0], &[1.0, 100.0], &[0.005, 490.0]),
            (Cascade::band_stop(20.0..30.0, 1000.0), &[20.0, 30.0], &[0.0, 5.0, 100.0], &[24.5]),
            (Cascade::notch(60.0, 1000.0), &[59.0], &[10.0, 52.0, 90.0], &[60.0, 60.05, 120.0, 480.0]),
        ] {
            assert!(edges.iter().all(|&hz| (cascade.gain_db(hz, 1000.0) - half_db).abs() < 0.01), "{edges:?}");
            assert!(passed.iter().all(|&hz| cascade.gain_db(hz, 1000.0).abs() < 0.01), "{edges:?}");
            assert!(stopped.iter().all(|&hz| cascade.gain_db(hz, 1000.0) < -80.0), "{edges:?}");
        }
    }
}
