//! Overlapping windows of half a second, taken apart into bands of their spectra and put together again.

use std::f32::consts::PI;
use std::fmt;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex32;

use crate::rows::Rows;

/// The brain's field differs from one of these bands to the next, so each has a filter of its own.
const LOWER_EDGES_HZ: [f64; 4] = [8.0, 15.0, 22.0, 30.0];
/// The places among them of the bands of the beta rhythm.
pub const BETA: [usize; 2] = [1, 2];
/// Where muscle is measured.
const EVIDENCE_HZ: Range<f64> = 45.0..100.0;
/// At low rates that band starts at this share of the rate.
const MAX_EVIDENCE_START_CYCLES: f64 = 0.36;
/// Its place among the bands.
pub const EVIDENCE: usize = LOWER_EDGES_HZ.len();

pub struct Windows {
    /// Even. Windows overlap by half.
    pub len: usize,
    pub step_hz: f64,
    /// The bins of each band. The last band is the one above the evidence, if the rate is high enough.
    pub bands: Vec<Range<usize>>,
    pub evidence_hz: Range<f64>,
    /// A sine, applied both ways, whose overlapping squares add up to 1.
    taper: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl fmt::Debug for Windows {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Windows of {} samples", self.len)
    }
}

impl Windows {
    /// All the blocks of a recording share one, with its plans.
    pub fn shared(rate_hz: f64) -> Arc<Self> {
        static LATEST: Mutex<Option<(f64, Arc<Windows>)>> = Mutex::new(None);
        let mut latest = LATEST.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|(own_hz, _)| *own_hz != rate_hz);
        latest.get_or_insert_with(|| (rate_hz, Arc::new(Self::new(rate_hz)))).1.clone()
    }

    fn new(rate_hz: f64) -> Self {
        let len = (rate_hz as usize / 2).next_multiple_of(16);
        let step_hz = rate_hz / len as f64;
        let evidence_hz = EVIDENCE_HZ.start.min(MAX_EVIDENCE_START_CYCLES * rate_hz)..EVIDENCE_HZ.end;
        let edges_hz = LOWER_EDGES_HZ.into_iter().chain([evidence_hz.start, evidence_hz.end, rate_hz]);
        let mut edges: Vec<usize> = edges_hz.map(|hz| ((hz / step_hz).ceil() as usize).min(len / 2)).collect();
        edges.dedup();
        let mut planner = RealFftPlanner::new();
        Self {
            len,
            step_hz,
            bands: edges.windows(2).map(|pair| pair[0]..pair[1]).collect(),
            evidence_hz,
            taper: (0..len).map(|t| (PI * (t as f32 + 0.5) / len as f32).sin()).collect(),
            forward: planner.plan_fft_forward(len),
            inverse: planner.plan_fft_inverse(len),
        }
    }

    /// For each band, each row's real and imaginary parts in turn. Their mean square is the power in one bin.
    pub fn spectra(&self, rows: &Rows<f32>, centre: usize) -> Vec<Rows<f32>> {
        self.spectra_of_many(rows, &[centre], |_, _| true)
    }

    /// The same end to end for the windows at several `centres`. A band holds those whose place it `wants`.
    pub fn spectra_of_many(
        &self,
        rows: &Rows<f32>,
        centres: &[usize],
        wants: impl Fn(usize, usize) -> bool,
    ) -> Vec<Rows<f32>> {
        let hop = self.len / 2;
        let scale = self.scale();
        let mut input = self.forward.make_input_vec();
        let mut spectrum = self.forward.make_output_vec();
        let mut scratch = self.forward.make_scratch_vec();
        let room = |(band, bins): (usize, &Range<usize>)| {
            Rows::zeros(rows.count(), 2 * bins.len() * (0..centres.len()).filter(|&place| wants(band, place)).count())
        };
        let mut bands = Vec::from_iter(self.bands.iter().enumerate().map(room));
        for (row, values) in rows.iter().enumerate() {
            let mut targets = Vec::from_iter(bands.iter_mut().map(|band| band.row_mut(row)));
            for (place, &centre) in centres.iter().enumerate() {
                let present = &values[centre.saturating_sub(hop).min(values.len())..(centre + hop).min(values.len())];
                let first = hop.saturating_sub(centre);
                if present.len() < self.len {
                    input.fill(0.0);
                }
                for ((to, value), weight) in input[first..].iter_mut().zip(present).zip(&self.taper[first..]) {
                    *to = value * weight * scale;
                }
                self.forward.process_with_scratch(&mut input, &mut spectrum, &mut scratch).expect("the plan's sizes");
                for (band, bins) in self.bands.iter().enumerate().filter(|(band, _)| wants(*band, place)) {
                    let parts = targets[band].split_off_mut(..2 * bins.len()).unwrap_or_default();
                    for (parts, bin) in parts.as_chunks_mut().0.iter_mut().zip(&spectrum[bins.clone()]) {
                        *parts = [bin.re, bin.im];
                    }
                }
            }
        }
        bands
    }

    fn scale(&self) -> f32 {
        8f32.sqrt() / self.len as f32
    }

    /// Turns the given rows of [`Self::spectra`] back into tapered signals, which add up over the windows.
    pub fn for_each_signal(&self, bands: &[Rows<f32>], rows: &[usize], mut take: impl FnMut(usize, &[f32])) {
        let scale = (self.scale() * self.len as f32).recip();
        let mut spectrum = self.inverse.make_input_vec();
        let mut signal = self.inverse.make_output_vec();
        let mut scratch = self.inverse.make_scratch_vec();
        for &row in rows {
            spectrum.fill(Complex32::ZERO);
            for (band, bins) in bands.iter().zip(&self.bands) {
                for (bin, &[re, im]) in spectrum[bins.clone()].iter_mut().zip(band.row(row).as_chunks().0) {
                    *bin = Complex32::new(re, im);
                }
            }
            self.inverse.process_with_scratch(&mut spectrum, &mut signal, &mut scratch).expect("the end bins are zero");
            signal.iter_mut().zip(&self.taper).for_each(|(value, weight)| *value *= weight * scale);
            take(row, &signal);
        }
    }

    /// A muscle's power in the middle of some bins, as a share of that in the evidence band.
    pub fn muscle_shape(&self, bins: &Range<usize>) -> f32 {
        /// Scalp muscle has half of its full power here, and less below.
        const KNEE_HZ: f64 = 14.0;
        let hz = (bins.start + bins.end - 1) as f64 / 2.0 * self.step_hz;
        (1.0 / (1.0 + (KNEE_HZ / hz).powi(4))) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::sine;

    #[test]
    fn overlapping_windows_give_back_a_fast_wave_and_measure_its_power() {
        let windows = Windows::new(256.0);
        let wave = Rows::from_fn(1, 1024, |_, t| 2.0 * sine(60.0, t as f64 / 256.0) as f32);
        let mut sums = vec![0.0; 1024];
        for centre in [384, 448] {
            let spectra = windows.spectra(&wave, centre);
            let power = spectra[EVIDENCE].row(0).iter().map(|part| part * part).sum::<f32>() / 2.0;
            assert!((power - 2.0).abs() < 0.01, "{power}");
            windows.for_each_signal(&spectra, &[0], |_, signal| {
                sums[centre - 64..].iter_mut().zip(signal).for_each(|(sum, value)| *sum += value);
            });
        }
        assert!((384..448).all(|t| (sums[t] - wave.row(0)[t]).abs() < 0.01));
    }
}
