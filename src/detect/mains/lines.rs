//! The lines of the mains, with their size in each channel.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use realfft::RealFftPlanner;
use serde::{Deserialize, Serialize};

use super::frequency::Peak;
use super::limits::Limits;
use super::{NOMINAL_HZ, folded, stronger_mains};
use crate::detect::Signals;
use crate::dsp::Spectra;
use crate::stats::{quantile, ratio};

const MAX_HARMONICS: usize = 20;
const MAX_OTHERS: usize = 6;
/// A line is compared with the spectrum at this distance on both sides.
const FLANK_HZ: Range<f64> = 1.0..4.0;
const WINDOW_S: f64 = 4.0;
const MIN_WINDOW_S: f64 = 1.0;
const MAX_WINDOWS: usize = 24;
const MAX_FOLDED_HARMONICS: usize = 7;
/// A file may have been recorded at one of these, and resampled with its folded harmonics.
const USUAL_RATES_HZ: [f64; 2] = [250.0, 256.0];

#[derive(Debug, Serialize, Deserialize)]
pub struct Line {
    pub hz: f64,
    /// Its amplitude in each row, and zero in those that do not hum.
    pub sizes: Vec<f32>,
}

struct LineSpectra {
    /// A line's bins add up to the square of its amplitude.
    power: Spectra,
    /// The same in whichever third of the time has least.
    lasting: Vec<Vec<f64>>,
    windows: usize,
}

#[derive(Default)]
pub struct Lines {
    /// Each with its fundamental first, if there is one.
    pub mains: Vec<Line>,
    /// At the other of 50 and 60 Hz, as from a screen or a converter.
    pub second: Vec<Line>,
    /// Any others that last, above the brain's rhythms.
    pub others: Vec<Line>,
}

/// In signals in µV, by preference where `is_training`. The error says why none could be looked for.
pub fn find_lines(
    signals: Signals,
    is_training: &[bool],
    is_cancelled: impl Fn() -> bool + Sync,
) -> Result<Lines, &'static str> {
    if signals.rate_hz / 2.0 < NOMINAL_HZ[0] {
        return Ok(Lines::default());
    }
    let spectra = LineSpectra::of(signals, is_training, is_cancelled).ok_or("no unbroken segment lasts a second")?;
    let power = |lines: &Vec<Line>| lines.iter().flat_map(|line| &line.sizes).map(|&x| f64::from(x * x)).sum();
    let (mains_hz, mains) = stronger_mains(|nominal_hz| family(&spectra, nominal_hz, signals.rate_hz), power);

    let highest_hz = signals.rate_hz / 2.0 - Limits::MIN_BELOW_NYQUIST_HZ;
    let is_apart = |hz: f64, known: &[Line]| known.iter().all(|line| (line.hz - hz).abs() > Limits::MIN_APART_HZ);
    let is_steady = |line: &Line| spectra.lasts(line.hz, Limits::MIN_PASSING_PROMINENCE) && is_apart(line.hz, &mains);
    let other_hz = NOMINAL_HZ[usize::from(mains_hz == NOMINAL_HZ[0])];
    let harmonic = |order: usize| spectra.line(order as f64 * other_hz, Limits::NEAR_HZ, highest_hz).filter(is_steady);
    let second = match harmonic(1) {
        Some(_) => (1..=MAX_HARMONICS).filter_map(harmonic).collect(),
        None => Vec::new(),
    };
    let mut others: Vec<Line> = Vec::new();
    for hz in spectra.narrow_peaks_hz(Limits::ABOVE_RHYTHMS_HZ..highest_hz) {
        if others.len() < MAX_OTHERS && [&mains, &second, &others].iter().all(|known| is_apart(hz, known)) {
            others.extend(spectra.line(hz, Limits::NEAR_HZ, highest_hz).filter(is_steady));
        }
    }
    Ok(Lines { mains, second, others })
}

fn family(spectra: &LineSpectra, nominal_hz: f64, rate_hz: f64) -> Vec<Line> {
    let highest_hz = rate_hz / 2.0 - Limits::MIN_BELOW_NYQUIST_HZ;
    let far = spectra
        .line(nominal_hz, Limits::FAR_HZ, highest_hz)
        .filter(|line| spectra.lasts(line.hz, Limits::CLEAR_PROMINENCE));
    let fundamental = far.or_else(|| spectra.line(nominal_hz, Limits::NEAR_HZ, highest_hz));
    // An amplifier's notch takes out the fundamental and leaves the harmonics.
    let base_hz = fundamental.as_ref().map_or(nominal_hz, |line| line.hz);
    let harmonic = |order: usize| spectra.line(order as f64 * base_hz, Limits::NEAR_HZ, highest_hz);
    let mut lines: Vec<Line> = (2..=MAX_HARMONICS).filter_map(harmonic).collect();
    let Some(fundamental) = fundamental else { return lines };

    // Harmonics from above half the rate fold back, if the amplifier is overdriven or its filter is poor.
    let folds_at = |rate_hz: f64| {
        let above = (2..=MAX_FOLDED_HARMONICS).map(move |order| order as f64 * base_hz);
        above.filter(move |hz| *hz > rate_hz / 2.0).map(move |hz| folded(hz, rate_hz))
    };
    let before_resampling = USUAL_RATES_HZ.into_iter().filter(|usual_hz| *usual_hz > rate_hz).flat_map(folds_at);
    for folded_hz in folds_at(rate_hz).chain(before_resampling.filter(|hz| *hz > Limits::ABOVE_RHYTHMS_HZ)) {
        let is_apart = lines.iter().chain([&fundamental]).all(|line| (line.hz - folded_hz).abs() > FLANK_HZ.end);
        let line = spectra
            .line(folded_hz, Limits::NEAR_HZ, highest_hz)
            .filter(|_| is_apart && folded_hz > Limits::MIN_FOLDED_HZ);
        let Some(mut line) = line.filter(|line| spectra.lasts(line.hz, Limits::CLEAR_PROMINENCE)) else { continue };
        for ((size, &hum), rise) in line.sizes.iter_mut().zip(&fundamental.sizes).zip(spectra.rises(line.hz)) {
            let is_overdriven = hum > Limits::MIN_OVERDRIVING_SIZE && *size < Limits::MAX_FOLDED_SHARE * hum;
            if rise < Limits::CLEAR_PROMINENCE || hum == 0.0 || (folded_hz < Limits::ABOVE_RHYTHMS_HZ && !is_overdriven)
            {
                *size = 0.0;
            }
        }
        lines.extend(line.sizes.iter().any(|&size| size > 0.0).then_some(line));
    }
    lines.insert(0, fundamental);
    lines
}

impl LineSpectra {
    fn of(signals: Signals, is_training: &[bool], is_cancelled: impl Fn() -> bool + Sync) -> Option<Self> {
        let len = signals.segments.iter().map(Range::len).max()?.min(signals.samples(WINDOW_S)) / 2 * 2;
        if len + 2 < signals.samples(MIN_WINDOW_S) {
            return None;
        }
        let starts_in =
            |segment: &Range<usize>| (segment.start..(segment.end + 1).saturating_sub(len)).step_by(len / 2);
        let mut starts: Vec<usize> = signals.segments.iter().flat_map(starts_in).collect();
        let is_training = |start: &usize| is_training[*start..start + len].iter().all(|is_training| *is_training);
        if starts.iter().any(is_training) {
            starts.retain(is_training);
        }
        let starts: Vec<usize> = starts.iter().copied().step_by(starts.len().div_ceil(MAX_WINDOWS)).collect();

        let taper: Vec<f32> = (0..len).map(|t| 0.5 - 0.5 * (TAU * t as f64 / len as f64).cos() as f32).collect();
        let scale = 4.0 / (len as f32 * taper.iter().map(|weight| weight * weight).sum::<f32>() * starts.len() as f32);
        let fft = RealFftPlanner::<f32>::new().plan_fft_forward(len);
        let power_of = |row: usize| {
            let mut input = fft.make_input_vec();
            let mut spectrum = fft.make_output_vec();
            let mut scratch = fft.make_scratch_vec();
            let mut thirds = vec![vec![0.0; spectrum.len()]; starts.len().min(3)];
            for (window, &start) in starts.iter().enumerate().take_while(|_| !is_cancelled()) {
                let values = &signals.data.row(row)[start..start + len];
                let middle = values[len / 2];
                for ((to, value), weight) in input.iter_mut().zip(values).zip(&taper) {
                    *to = (value - middle) * weight;
                }
                fft.process_with_scratch(&mut input, &mut spectrum, &mut scratch).expect("the sizes are the plan's");
                let third = window * thirds.len() / starts.len();
                thirds[third].iter_mut().zip(&spectrum).for_each(|(power, bin)| *power += scale * bin.norm_sqr());
            }
            let each = |bin: usize| thirds.iter().map(move |third| third[bin]);
            let least = |bin: usize| thirds.len() as f32 * each(bin).fold(f32::INFINITY, f32::min);
            (0..spectrum.len()).map(|bin| (f64::from(each(bin).sum::<f32>()), f64::from(least(bin)))).unzip()
        };
        let (density, lasting) = (0..signals.data.count()).into_par_iter().map(power_of).unzip();
        Some(Self { power: Spectra { step_hz: signals.rate_hz / len as f64, density }, lasting, windows: starts.len() })
    }

    fn bin(&self, hz: f64) -> usize {
        ((hz / self.power.step_hz).round() as usize).min(self.lasting[0].len() - 1)
    }

    /// How far `power` at `hz` rises above each row's flanks: the higher one, or the edge of a filter would be a line.
    fn over_flanks(&self, power: &[Vec<f64>], hz: f64) -> impl Iterator<Item = f64> {
        self.power.density.iter().zip(power).map(move |(usual, power)| {
            let side = |from_hz, to_hz| quantile(usual[self.bin(from_hz)..=self.bin(to_hz)].iter().copied(), 0.5);
            let below = side(hz - FLANK_HZ.end, hz - FLANK_HZ.start);
            power[self.bin(hz)] / below.max(side(hz + FLANK_HZ.start, hz + FLANK_HZ.end)).max(f64::MIN_POSITIVE)
        })
    }

    fn rises(&self, hz: f64) -> Vec<f64> {
        let allowance = 1.0 + Limits::ROUGHNESS / self.windows as f64;
        self.over_flanks(&self.power.density, hz).map(|rise| rise / allowance).collect()
    }

    /// Whether a line rises this far throughout, as a seizure's fast rhythm does not.
    fn lasts(&self, hz: f64, min_rise: f64) -> bool {
        self.over_flanks(&self.lasting, hz).any(|rise| rise > min_rise)
    }

    /// Where a steady line may be, from the likeliest. A quick test that most frequencies fail.
    fn narrow_peaks_hz(&self, band_hz: Range<f64>) -> Vec<f64> {
        let reach = self.bin(FLANK_HZ.start).max(3);
        let rise = |bin: usize| {
            let in_row = |(lasting, usual): (&Vec<f64>, &Vec<f64>)| {
                ratio(lasting[bin], usual[bin - reach].max(usual[(bin + reach).min(usual.len() - 1)]))
            };
            self.lasting.iter().zip(&self.power.density).map(in_row).fold(0.0, f64::max)
        };
        let mut peaks = Vec::from_iter((self.bin(band_hz.start)..self.bin(band_hz.end)).map(|bin| (rise(bin), bin)));
        peaks.retain(|(rise, _)| *rise > Limits::CLEAR_PROMINENCE);
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        peaks.into_iter().map(|(_, bin)| bin as f64 * self.power.step_hz).collect()
    }

    /// The highest peak within `reach_hz` of `centre_hz`, if it stands out in some channel.
    fn line(&self, centre_hz: f64, reach_hz: f64, highest_hz: f64) -> Option<Line> {
        let Peak { bin, hz, .. } = Peak::near(&self.power, centre_hz, reach_hz)?;
        let rises = self.rises(hz);
        let highest = rises.iter().copied().fold(0.0, f64::max);
        let limit =
            if highest > Limits::CLEAR_PROMINENCE { Limits::MIN_CONFIRMED_PROMINENCE } else { Limits::MIN_PROMINENCE };
        let size = |(power, &rise): (&Vec<f64>, &f64)| {
            if rise > limit { power[bin - 1..=bin + 1].iter().sum::<f64>().sqrt() as f32 } else { 0.0 }
        };
        let sizes: Vec<f32> = self.power.density.iter().zip(&rises).map(size).collect();
        let is_line = highest >= Limits::MIN_PASSING_PROMINENCE || self.lasts(hz, Limits::MIN_CONFIRMED_PROMINENCE);
        (is_line && hz <= highest_hz && sizes.iter().any(|&size| size > Limits::MIN_SIZE)).then_some(Line { hz, sizes })
    }
}
