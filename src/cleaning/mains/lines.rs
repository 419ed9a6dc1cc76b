//! Finding the lines of the mains in a block's spectrum.

use std::f64::consts::TAU;
use std::ops::Range;

use rayon::prelude::*;
use realfft::RealFftPlanner;

use crate::cleaning::blocks::block::Block;
use crate::stats::quantiles::median;

const NOMINAL_HZ: [f64; 2] = [50.0, 60.0];
const MAX_HARMONICS: usize = 20;
/// A line is expected this near to its place.
const NEAR_HZ: f64 = 0.6;
/// A headset's clock or a generator may be this far off. Such a line must be [`CLEAR_RISE`] high throughout.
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
/// Hum that comes and goes must rise this far, since a short burst of a seizure's gamma has peaks by chance.
const MIN_PASSING_RISE: f32 = 30.0;
/// The spectrum of a few windows is rough, so each limit grows by this over their number.
const ROUGHNESS: f32 = 4.0;
/// In µV. A smaller line is no harm.
const MIN_SIZE: f32 = 0.05;
/// A harmonic that folds back below this lies among the brain's rhythms and its responses to stimuli.
const ABOVE_RHYTHMS_HZ: f64 = 42.0;
/// There it counts only beside a hum of this size in µV,
const MIN_OVERDRIVING_SIZE: f32 = 300.0;
/// up to this share of that hum, and above this frequency.
const MAX_FOLDED_SHARE: f32 = 0.2;
const MIN_FOLDED_HZ: f64 = 15.0;
const MAX_FOLDED_HARMONICS: usize = 7;
/// A file may have been recorded at one of these, and resampled with its folded harmonics.
const USUAL_RATES_HZ: [f64; 2] = [250.0, 256.0];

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
    /// The same in whichever third of the block has least.
    lasting: Vec<Vec<f32>>,
    windows: usize,
}

/// The error says why none could be looked for.
pub fn find(block: &Block) -> Result<Vec<Line>, &'static str> {
    if block.rate_hz / 2.0 < NOMINAL_HZ[0] {
        return Ok(Vec::new());
    }
    let spectra = Spectra::of(block).ok_or("no unbroken stretch lasts a second")?;
    // A building has one mains.
    let power = |lines: &Vec<Line>| lines.iter().flat_map(|line| &line.sizes).map(|size| size * size).sum::<f32>();
    let families = NOMINAL_HZ.into_iter().map(|nominal_hz| family(&spectra, nominal_hz, block.rate_hz));
    Ok(families.max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or_default())
}

fn family(spectra: &Spectra, nominal_hz: f64, rate_hz: f64) -> Vec<Line> {
    let highest_hz = rate_hz / 2.0 - MIN_BELOW_NYQUIST_HZ;
    let far = spectra.line(nominal_hz, FAR_HZ, highest_hz).filter(|line| spectra.lasts(line.hz, CLEAR_RISE));
    let fundamental = far.or_else(|| spectra.line(nominal_hz, NEAR_HZ, highest_hz));
    // An amplifier's notch takes out the fundamental and leaves the harmonics.
    let base_hz = fundamental.as_ref().map_or(nominal_hz, |line| line.hz);
    let harmonic = |order: usize| spectra.line(order as f64 * base_hz, NEAR_HZ, highest_hz);
    let mut lines: Vec<Line> = (2..=MAX_HARMONICS).filter_map(harmonic).collect();
    let Some(fundamental) = fundamental else { return lines };

    // Harmonics from above half the rate fold back, if the amplifier is overdriven or its filter is poor.
    let folds_at = |rate_hz: f64| {
        let above = (2..=MAX_FOLDED_HARMONICS).map(move |order| order as f64 * base_hz);
        above.filter(move |hz| *hz > rate_hz / 2.0).map(move |hz| (hz - (hz / rate_hz).round() * rate_hz).abs())
    };
    let before_resampling = USUAL_RATES_HZ.into_iter().filter(|usual_hz| *usual_hz > rate_hz).flat_map(folds_at);
    for folded_hz in folds_at(rate_hz).chain(before_resampling.filter(|hz| *hz > ABOVE_RHYTHMS_HZ)) {
        let is_apart = lines.iter().chain([&fundamental]).all(|line| (line.hz - folded_hz).abs() > FLANK_HZ.end);
        let folded = spectra.line(folded_hz, NEAR_HZ, highest_hz).filter(|_| is_apart && folded_hz > MIN_FOLDED_HZ);
        let folded = folded.filter(|line| spectra.lasts(line.hz, CLEAR_RISE));
        let Some(mut line) = folded else { continue };
        for ((size, &hum), rise) in line.sizes.iter_mut().zip(&fundamental.sizes).zip(spectra.rises(line.hz)) {
            let is_overdriven = hum > MIN_OVERDRIVING_SIZE && *size < MAX_FOLDED_SHARE * hum;
            if rise < CLEAR_RISE || hum == 0.0 || (folded_hz < ABOVE_RHYTHMS_HZ && !is_overdriven) {
                *size = 0.0;
            }
        }
        lines.extend(line.sizes.iter().any(|&size| size > 0.0).then_some(line));
    }
    lines.insert(0, fundamental);
    lines
}

impl Spectra {
    fn of(block: &Block) -> Option<Self> {
        let len = block.segments.iter().map(Range::len).max()?.min(block.samples(WINDOW_S)) / 2 * 2;
        if len + 2 < block.samples(MIN_WINDOW_S) {
            return None;
        }
        let starts_in =
            |segment: &Range<usize>| (segment.start..(segment.end + 1).saturating_sub(len)).step_by(len / 2);
        let mut starts: Vec<usize> = block.segments.iter().flat_map(starts_in).collect();
        let is_training = |start: &usize| block.is_training[*start..start + len].iter().all(|is_training| *is_training);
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
            for (window, &start) in starts.iter().enumerate().take_while(|_| !block.is_cancelled()) {
                let values = &block.data.row(row)[start..start + len];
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
            (0..spectrum.len()).map(|bin| (each(bin).sum::<f32>(), least(bin))).unzip()
        };
        let (power, lasting) = (0..block.rows.len()).into_par_iter().map(power_of).unzip();
        Some(Self { step_hz: block.rate_hz / len as f64, power, lasting, windows: starts.len() })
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

    /// Whether a line rises this far throughout, as a seizure's fast rhythm is not.
    fn lasts(&self, hz: f64, min_rise: f32) -> bool {
        (0..self.power.len()).any(|row| self.lasting[row][self.bin(hz)] > min_rise * self.flank(row, hz))
    }

    /// The highest peak within `reach_hz` of `centre_hz`, if it stands out in some channel.
    fn line(&self, centre_hz: f64, reach_hz: f64, highest_hz: f64) -> Option<Line> {
        if centre_hz - reach_hz > highest_hz || centre_hz < 2.0 * FLANK_HZ.end {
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
        if !self.lasts(hz, MIN_CONFIRMED_RISE) && rises.iter().all(|&rise| rise < MIN_PASSING_RISE) {
            return None;
        }
        let limit = if self.is_clear(hz) { MIN_CONFIRMED_RISE } else { MIN_RISE };
        let size = |(power, rise): (&Vec<f32>, &f32)| {
            if *rise > limit { power[peak - 1..=peak + 1].iter().sum::<f32>().sqrt() } else { 0.0 }
        };
        let sizes: Vec<f32> = self.power.iter().zip(&rises).map(size).collect();
        (hz <= highest_hz && sizes.iter().any(|&size| size > MIN_SIZE)).then_some(Line { hz, sizes })
    }
}
