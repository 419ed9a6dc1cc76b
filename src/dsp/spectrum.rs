//! Power spectral density by Welch's method: Hann windows, half overlapping, none across a gap.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;

use super::real_fft;
use crate::recording::{Channel, read_long_block};
use crate::stats::ratio;

/// A long recording is represented by this many evenly spaced windows.
const MAX_WINDOWS: usize = 256;
const MIN_WINDOWS: usize = 16;
/// Windows are summed in so many shares side by side, as far as those stay within so many values.
const MAX_SHARES: usize = 16;
const MAX_VALUES_IN_HAND: usize = 2_000_000;
/// Less is not worth handing to another thread.
const MIN_TASK_VALUES: usize = 100_000;

#[derive(Debug, Clone, Default)]
pub struct Spectra {
    pub step_hz: f64,
    /// For each channel, one-sided density in its unit squared per hertz, from 0 Hz to half the rate.
    pub density: Vec<Vec<f64>>,
}

impl Spectra {
    pub fn bins(&self, band_hz: Range<f64>) -> Range<usize> {
        let bin = |hz: f64| ((hz / self.step_hz).ceil() as usize).min(self.density[0].len());
        bin(band_hz.start)..bin(band_hz.end).max(bin(band_hz.start))
    }

    /// The density in each bin of a band, summed over the channels.
    pub fn within(&self, band_hz: Range<f64>) -> impl Iterator<Item = f64> {
        self.bins(band_hz).map(|bin| self.density.iter().map(|density| density[bin]).sum::<f64>())
    }

    pub fn sum(&self, band_hz: Range<f64>) -> f64 {
        self.within(band_hz).sum()
    }

    /// Each channel's noise per root hertz: the median from 55 to 95 Hz, above most of a heart and a ringing frame.
    /// At a low rate it is that of the upper half of the frequencies.
    pub fn floors(&self) -> Vec<f64> {
        let highest_hz = 0.8 * self.step_hz * self.density[0].len() as f64;
        let bins = self.bins(f64::min(55.0, 0.55 * highest_hz)..highest_hz.min(95.0));
        self.density.iter().map(|own| crate::stats::quantile(own[bins.clone()].iter().copied(), 0.5).sqrt()).collect()
    }

    pub fn mean(&self, band_hz: Range<f64>) -> f64 {
        ratio(self.sum(band_hz.clone()), self.bins(band_hz).len() as f64)
    }
}

/// The channels share a rate. Windows last about `window_s`, lie within `segments` and lack no sample.
pub fn welch(channels: &[Channel], segments: &[Range<usize>], window_s: f64) -> Spectra {
    welch_within(usize::MAX, channels, segments, window_s)
}

/// The same from fewer windows, where they would hold more than about `max_values` in all channels together.
pub fn welch_within(max_values: usize, channels: &[Channel], segments: &[Range<usize>], window_s: f64) -> Spectra {
    let longest = segments.iter().map(Range::len).max().unwrap_or(0);
    let Some(rate_hz) = channels.first().map(Channel::rate_hz).filter(|_| longest >= 4) else {
        return Spectra { step_hz: 1.0, density: vec![Vec::new(); channels.len()] };
    };
    let size = ((window_s * rate_hz) as usize).clamp(64, 1 << 16).next_power_of_two().min(longest / 2 * 2);
    let starts: Vec<usize> =
        segments.iter().flat_map(|s| (s.start..(s.end + 1).saturating_sub(size)).step_by(size / 2)).collect();
    let window_values = channels.len() * size;
    let most = (max_values / window_values).clamp(MIN_WINDOWS, MAX_WINDOWS);
    let starts: Vec<usize> = starts.iter().copied().step_by(starts.len().div_ceil(most)).collect();

    let taper: Vec<f64> = (0..size).map(|t| 0.5 - 0.5 * (TAU * t as f64 / size as f64).cos()).collect();
    let fft = real_fft(size);
    let bins = size / 2 + 1;
    let of_share = |starts: &[usize]| {
        let mut sums = vec![(vec![0.0; bins], 0usize); channels.len()];
        for &start in starts {
            let mut block = read_long_block(channels, start..start + size);
            let rows = block.slices_mut().into_par_iter().zip(&mut sums).with_min_len(MIN_TASK_VALUES.div_ceil(size));
            let buffers = || (fft.make_output_vec(), fft.make_scratch_vec());
            rows.for_each_init(buffers, |(spectrum, scratch), (row, (power, windows))| {
                let mean = row.iter().sum::<f64>() / size as f64;
                row.iter_mut().zip(&taper).for_each(|(x, w)| *x = (*x - mean) * w);
                if mean.is_finite() && fft.process_with_scratch(row, spectrum, scratch).is_ok() {
                    power.iter_mut().zip(&*spectrum).for_each(|(p, z)| *p += z.norm_sqr());
                    *windows += 1;
                }
            });
        }
        sums
    };
    let share_len = starts.len().div_ceil((MAX_VALUES_IN_HAND / window_values).clamp(1, MAX_SHARES));
    let shares: Vec<_> = starts.par_chunks(share_len).map(of_share).collect();

    let scale = 1.0 / (rate_hz * taper.iter().map(|w| w * w).sum::<f64>());
    let density = (0..channels.len()).map(|k| {
        let windows = shares.iter().map(|share| share[k].1).sum::<usize>().max(1) as f64;
        let sides = |bin| if bin == 0 || bin == bins - 1 { 1.0 } else { 2.0 };
        (0..bins).map(|bin| shares.iter().map(|s| s[k].0[bin]).sum::<f64>() * sides(bin) * scale / windows).collect()
    });
    Spectra { step_hz: rate_hz / size as f64, density: density.collect() }
}

/// In steps from the middle one of three values, the top of the parabola through them.
pub fn peak_offset([before, at, after]: [f64; 3]) -> f64 {
    (before - after) / (2.0 * (before - 2.0 * at + after))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{recording, sine};

    #[test]
    fn density_peaks_at_the_tone_and_integrates_to_its_power() {
        let tone = recording(&["x"], 256.0, 8192, |_, t| if t == 9.0 { f64::NAN } else { 50.0 + 3.0 * sine(10.0, t) });
        let spectra = welch(&tone.channels, &[0..3000, 3000..8192], 2.0);
        let density = &spectra.density[0];
        let peak = (0..density.len()).max_by(|&a, &b| density[a].total_cmp(&density[b])).unwrap();
        assert_eq!(peak as f64 * spectra.step_hz, 10.0);
        assert!((density.iter().sum::<f64>() * spectra.step_hz - 4.5).abs() < 1e-6);
    }
}
