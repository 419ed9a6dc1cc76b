//! Finding the lines of the mains in a section's spectrum.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use realfft::RealFftPlanner;

use crate::artifacts::section::Section;
use crate::artifacts::series::median;

const NOMINAL_HZ: [f64; 2] = [50.0, 60.0];
const MAX_HARMONICS: usize = 20;
/// A line is expected this near to its place.
const NEAR_HZ: f64 = 0.6;
/// A headset's clock or a generator may be this far off. Such a line must be [`CLEAR_RISE`] high, and narrow.
const FAR_HZ: f64 = 2.5;
/// A line is compared with the spectrum at this distance on both sides.
const FLANK_HZ: Range<f64> = 1.0..4.0;
/// Nearer to half the rate, a line cannot be told from its own image.
const MIN_BELOW_NYQUIST_HZ: f64 = 1.0;
const WINDOW_S: f64 = 4.0;
const MIN_WINDOW_S: f64 = 1.0;
const MAX_WINDOWS: usize = 24;
/// As ratios of power to the flanks: a line must rise this far in a channel,
const MIN_RISE: f32 = 5.0;
/// or this far, if it is clear in another channel.
const MIN_CONFIRMED_RISE: f32 = 2.0;
const CLEAR_RISE: f32 = 10.0;
/// The spectrum of a few windows is rough, so each limit grows by this over their number.
const ROUGHNESS: f32 = 4.0;

#[derive(Debug)]
pub struct Line {
    pub hz: f64,
    /// Its amplitude in each row, and zero in those that do not hum.
    pub sizes: Vec<f32>,
}

struct Spectra {
    step_hz: f64,
    /// For each row. A line's bins add up to the square of its amplitude.
    power: Vec<Vec<f32>>,
    windows: usize,
}

/// The error says why none could be looked for.
pub fn find(section: &Section) -> Result<Vec<Line>, &'static str> {
    let highest_hz = section.rate_hz / 2.0 - MIN_BELOW_NYQUIST_HZ;
    if highest_hz < NOMINAL_HZ[0] - FAR_HZ {
        return Ok(Vec::new());
    }
    let spectra = Spectra::of(section).ok_or("no unbroken stretch lasts a second")?;
    let mut lines: Vec<Line> = Vec::new();
    for nominal_hz in NOMINAL_HZ {
        let near = spectra.line(nominal_hz, NEAR_HZ, highest_hz);
        let far = spectra.line(nominal_hz, FAR_HZ, highest_hz).filter(|line| spectra.is_clear(line.hz));
        let fundamental = far.or(near);
        // An amplifier's notch takes out the fundamental and leaves the harmonics.
        let base_hz = fundamental.as_ref().map_or(nominal_hz, |line| line.hz);
        let harmonics =
            (2..=MAX_HARMONICS).filter_map(|order| spectra.line(order as f64 * base_hz, NEAR_HZ, highest_hz));
        for line in fundamental.into_iter().chain(harmonics) {
            if lines.iter().all(|known| (known.hz - line.hz).abs() > FLANK_HZ.end) {
                lines.push(line);
            }
        }
    }
    Ok(lines)
}

impl Spectra {
    fn of(section: &Section) -> Option<Self> {
        let len = section.runs.iter().map(Range::len).max()?.min(section.samples(WINDOW_S)) / 2 * 2;
        if len + 2 < section.samples(MIN_WINDOW_S) {
            return None;
        }
        let starts_in = |run: &Range<usize>| (run.start..(run.end + 1).saturating_sub(len)).step_by(len / 2);
        let mut starts: Vec<usize> = section.runs.iter().flat_map(starts_in).collect();
        let teaches = |start: &usize| section.teaches[*start..start + len].iter().all(|teaches| *teaches);
        if starts.iter().any(teaches) {
            starts.retain(teaches);
        }
        let starts: Vec<usize> = starts.iter().copied().step_by(starts.len().div_ceil(MAX_WINDOWS)).collect();

        let taper: Vec<f32> = (0..len).map(|t| 0.5 - 0.5 * (TAU * t as f64 / len as f64).cos() as f32).collect();
        let scale = 4.0 / (len as f32 * taper.iter().map(|weight| weight * weight).sum::<f32>() * starts.len() as f32);
        let fft = RealFftPlanner::<f32>::new().plan_fft_forward(len);
        let power_of = |row: usize| {
            let mut input = fft.make_input_vec();
            let mut spectrum = fft.make_output_vec();
            let mut power = vec![0.0; spectrum.len()];
            for &start in &starts {
                let values = &section.data.row(row)[start..start + len];
                for ((to, value), weight) in input.iter_mut().zip(values).zip(&taper) {
                    *to = (value - values[len / 2]) * weight;
                }
                fft.process(&mut input, &mut spectrum).expect("the sizes are the plan's");
                power.iter_mut().zip(&spectrum).for_each(|(power, bin)| *power += scale * bin.norm_sqr());
            }
            power
        };
        let power = (0..section.rows.len()).into_par_iter().map(power_of).collect();
        Some(Self { step_hz: section.rate_hz / len as f64, power, windows: starts.len() })
    }

    fn bin(&self, hz: f64) -> usize {
        ((hz / self.step_hz).round() as usize).min(self.power[0].len() - 1)
    }

    /// A row's usual power beside `hz`: on the higher side, so that the edge of a filter is not taken for a line.
    fn flank(&self, row: usize, hz: f64) -> f32 {
        let side = |from_hz: f64, to_hz: f64| median(self.power[row][self.bin(from_hz)..=self.bin(to_hz)].to_vec());
        let below = side(hz - FLANK_HZ.end, hz - FLANK_HZ.start);
        let above = side(hz + FLANK_HZ.start, hz + FLANK_HZ.end);
        below.max(above).max(f32::MIN_POSITIVE)
    }

    fn rises(&self, hz: f64) -> Vec<f32> {
        let allowance = 1.0 + ROUGHNESS / self.windows as f32;
        let rise = |row: usize| self.power[row][self.bin(hz)] / self.flank(row, hz) / allowance;
        (0..self.power.len()).map(rise).collect()
    }

    fn is_clear(&self, hz: f64) -> bool {
        self.rises(hz).iter().any(|&rise| rise > CLEAR_RISE)
    }

    /// The highest peak within `reach_hz` of `centre_hz`, if it stands out in some channel.
    fn line(&self, centre_hz: f64, reach_hz: f64, highest_hz: f64) -> Option<Line> {
        if centre_hz - reach_hz > highest_hz {
            return None;
        }
        let flanks: Vec<f32> = (0..self.power.len()).map(|row| self.flank(row, centre_hz)).collect();
        let height = |bin: usize| -> f64 {
            self.power.iter().zip(&flanks).map(|(power, &flank)| f64::from(power[bin]) / f64::from(flank)).sum()
        };
        let bins = self.bin(centre_hz - reach_hz)..=self.bin(centre_hz + reach_hz).min(self.power[0].len() - 2);
        let peak = bins.max_by(|&a, &b| height(a).total_cmp(&height(b)))?;
        let [before, at, after] = [peak - 1, peak, peak + 1].map(|bin| height(bin).ln());
        let offset = (before - after) / (2.0 * (before - 2.0 * at + after));
        let hz = (peak as f64 + if offset.abs() <= 0.5 { offset } else { 0.0 }) * self.step_hz;

        let rises = self.rises(hz);
        let limit = if self.is_clear(hz) { MIN_CONFIRMED_RISE } else { MIN_RISE };
        let size = |(power, rise): (&Vec<f32>, &f32)| {
            if *rise > limit { power[peak - 1..=peak + 1].iter().sum::<f32>().sqrt() } else { 0.0 }
        };
        let sizes: Vec<f32> = self.power.iter().zip(&rises).map(size).collect();
        (hz <= highest_hz && sizes.iter().any(|&size| size > 0.0)).then_some(Line { hz, sizes })
    }
}
