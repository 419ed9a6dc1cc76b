//! The muscle in one window: which sources are active, how strong they are, and their share of each frequency.

use std::ops::Range;

use nalgebra::DMatrix;

use super::background::Background;
use super::windows::{BETA, EVIDENCE, Windows};
use crate::cleaning::Strength;
use crate::dsp::series::{around, times};
use crate::linalg::{Weights, add_covariance, symmetric_eigen};
use crate::rows::{Rows, blocks};
use crate::stats::quantiles::median;

/// A source has this many times the background's power, and more than chance gives with so many channels.
const MIN_POWER_RATIO: f64 = 2.0;
pub const MAX_SOURCES: usize = 24;
/// A source's level is measured up to here, where an amplifier's low-pass usually starts.
const LEVEL_TOP_HZ: f64 = 70.0;
/// Muscle goes on into this band, where its power has fallen by no more than this factor. A seizure's gamma does not.
const ABOVE_GAMMA_HZ: Range<f64> = 76.0..88.0;
const MAX_FALL: f32 = 15.0;
/// What the background alone may reach there, in so few bins.
const CHANCE_ABOVE: f32 = 1.6;
/// The median of a smoothed spectrum falls this far short of its mean.
const MEDIAN_TO_MEAN: f32 = 1.1;
/// A cerebral rhythm is looked for in parts of a band that are about this wide.
const RHYTHM_WIDTH_HZ: f64 = 8.0;
/// What lasts with more than this many times the power of muscle and background is cerebral. A bite leaks with less.
const MAX_LASTING_RATIO: f64 = 5.5;
/// The same for one frequency of one window, which is far less certain.
const MAX_PASSING_RATIO: f32 = 8.0;
/// The brain is granted this many times what exceeds the first of these.
const RHYTHM_WEIGHT: f64 = 2.0;
/// A strong cleaning takes muscle to have this many times the power that was measured.
const STRONG_WEIGHT: f64 = 3.0;

pub struct Window<'a> {
    /// For each band.
    pub spectra: &'a [Rows<f32>],
    /// Those of the windows in the seconds around it, with its own.
    pub near: &'a [Vec<Rows<f32>>],
    pub strength: Strength,
}

impl Window<'_> {
    /// The muscle's part of each band. Between the bursts it lies in the `tone`'s known directions, so that a spike
    /// cannot pass for a muscle.
    pub fn muscle(
        &self,
        tone: Option<&DMatrix<f64>>,
        windows: &Windows,
        background: &Background,
    ) -> Option<Vec<Rows<f32>>> {
        let evidence = &self.spectra[EVIDENCE];
        let directions = match tone {
            Some(tone) => tone * strong_directions(&times(&tone.tr_mul(&background.whitening), evidence)),
            None => strong_directions(&times(&background.whitening, evidence)),
        };
        if directions.ncols() == 0 {
            return None;
        }
        let mut patterns = &background.colouring * &directions;
        let sources = times(&directions.tr_mul(&background.whitening), evidence);
        for (mut pattern, source) in patterns.column_iter_mut().zip(sources.iter()) {
            pattern *= level(source, windows).sqrt();
        }
        let lowest = match self.strength {
            Strength::Strong => 0,
            Strength::Usual => BETA[0],
            Strength::Careful => BETA[1] + 1,
        };
        let band = |(index, spectrum): (usize, &Rows<f32>)| match index < lowest {
            true => Rows::zeros(spectrum.count(), spectrum.len()),
            false => self.in_band(index, &patterns, &background.inverses[index], windows),
        };
        Some(self.spectra.iter().enumerate().map(band).collect())
    }

    fn in_band(&self, index: usize, patterns: &DMatrix<f64>, inverse: &DMatrix<f64>, windows: &Windows) -> Rows<f32> {
        // In these axes the sources are independent, and the brain's usual power in each is 1.
        let weights = patterns.tr_mul(inverse);
        let (strengths, mut axes) = symmetric_eigen(&weights * patterns);
        for (mut axis, strength) in axes.column_iter_mut().zip(&strengths) {
            axis /= strength.max(1e-6).sqrt();
        }
        let weights = axes.tr_mul(&weights);
        let mut sources = times(&weights, &self.spectra[index]);
        let seen: Vec<Vec<f32>> = sources.iter().map(smoothed_power).collect();
        let bins = &windows.bands[index];
        let is_strong = self.strength == Strength::Strong;
        let is_guarded =
            |bin: usize| !is_strong && !self.near.is_empty() && bin as f64 * windows.step_hz < LEVEL_TOP_HZ;
        let lasting = is_guarded(bins.start).then(|| Lasting::new(self.near, index, &weights));

        let part_count = (bins.len() as f64 * windows.step_hz / RHYTHM_WIDTH_HZ).round().max(1.0) as usize;
        for part in blocks(0..bins.len(), bins.len().div_ceil(part_count)) {
            let shape = f64::from(windows.muscle_shape(&(bins.start + part.start..bins.start + part.end)));
            let factor = if is_strong { STRONG_WEIGHT * shape } else { shape };
            let muscle: Vec<f64> = strengths.iter().map(|strength| factor * strength.max(0.0)).collect();
            let values = 2 * part.start..2 * part.end;
            let guarded = lasting.as_ref().filter(|_| is_guarded(bins.start + part.start));
            let rhythms = guarded.and_then(|lasting| lasting.rhythms(&values, shape));
            filter(&mut sources, &values, &muscle, rhythms);
            for ((source, seen), muscle) in sources.iter_mut().zip(&seen).zip(muscle).filter(|_| !is_strong) {
                for value in values.clone() {
                    source[value] *= (MAX_PASSING_RATIO * (1.0 + muscle as f32) / seen[value / 2]).min(1.0);
                }
            }
        }
        times(&(patterns * axes), &sources)
    }
}

/// Leaves the share of some `values` of the `sources` that the `muscle` has beside the brain and its `rhythms`.
fn filter(sources: &mut Rows<f32>, values: &Range<usize>, muscle: &[f64], rhythms: Option<DMatrix<f64>>) {
    let all = |mut rhythms: DMatrix<f64>| {
        muscle.iter().enumerate().for_each(|(row, muscle)| rhythms[(row, row)] += 1.0 + muscle);
        rhythms.cholesky()
    };
    let Some(all) = rhythms.and_then(all) else {
        for (source, muscle) in sources.iter_mut().zip(muscle) {
            source[values.clone()].iter_mut().for_each(|value| *value *= (muscle / (1.0 + muscle)) as f32);
        }
        return;
    };
    let seen = DMatrix::from_fn(muscle.len(), values.len(), |row, t| f64::from(sources.row(row)[values.start + t]));
    for ((source, muscle), shares) in sources.iter_mut().zip(muscle).zip(all.solve(&seen).row_iter()) {
        source[values.clone()]
            .iter_mut()
            .zip(shares.iter())
            .for_each(|(value, share)| *value = (muscle * share) as f32);
    }
}

/// What a window's sources hold in the seconds around it.
struct Lasting {
    /// In one band, for each window.
    sources: Vec<Rows<f32>>,
    /// Their covariance in the evidence band.
    muscle: DMatrix<f64>,
}

impl Lasting {
    fn new(near: &[Vec<Rows<f32>>], band: usize, weights: &DMatrix<f64>) -> Self {
        let weights = Weights::new(weights);
        let in_band = |band: usize| Vec::from_iter(near.iter().map(|spectra| weights.times(spectra[band].view())));
        let evidence = in_band(EVIDENCE);
        let muscle = covariance(&evidence, &(0..evidence[0].len()));
        Self { sources: if band == EVIDENCE { evidence } else { in_band(band) }, muscle }
    }

    /// The covariance of what muscle of this `shape` cannot explain in some `values`, if there is anything.
    fn rhythms(&self, values: &Range<usize>, shape: f64) -> Option<DMatrix<f64>> {
        let seen = covariance(&self.sources, values);
        let model = &self.muscle * shape + DMatrix::identity(seen.nrows(), seen.nrows());
        // Mostly there is nothing, which this shows at a tenth of the cost.
        if (&model * MAX_LASTING_RATIO - &seen).cholesky().is_some() {
            return None;
        }
        let root = model.cholesky()?.unpack();
        let (ratios, axes) =
            symmetric_eigen(root.solve_lower_triangular(&root.solve_lower_triangular(&seen)?.transpose())?);
        let mut patterns = root * axes;
        for (mut pattern, ratio) in patterns.column_iter_mut().zip(ratios) {
            pattern *= (RHYTHM_WEIGHT * (ratio - MAX_LASTING_RATIO)).max(0.0).sqrt();
        }
        Some(&patterns * patterns.transpose())
    }
}

/// Over the same `values` of all the windows.
fn covariance(windows: &[Rows<f32>], values: &Range<usize>) -> DMatrix<f64> {
    let mut joined = Rows::zeros(windows[0].count(), windows.len() * values.len());
    for (row, targets) in joined.iter_mut().enumerate() {
        for (target, window) in targets.chunks_mut(values.len()).zip(windows) {
            target.copy_from_slice(&window.row(row)[values.clone()]);
        }
    }
    let mut sums = DMatrix::zeros(joined.count(), joined.count());
    add_covariance(joined.view(), &mut sums);
    sums / joined.len() as f64
}

/// The muscle's power in a source whose background has 1. It is a median over frequency, since muscle is broad and
/// a fast rhythm is narrow.
fn level(source: &[f32], windows: &Windows) -> f64 {
    let bin_of = |hz: f64| ((hz - windows.evidence_hz.start) / windows.step_hz) as usize;
    let power = smoothed_power(source);
    let level = MEDIAN_TO_MEAN * median(power.iter().copied().take(bin_of(LEVEL_TOP_HZ))) - 1.0;
    let above = power.get(bin_of(ABOVE_GAMMA_HZ.start)..bin_of(ABOVE_GAMMA_HZ.end));
    let limit = above.map_or(f32::INFINITY, |above| MAX_FALL * (median(above.iter().copied()) - CHANCE_ABOVE));
    f64::from(level.min(limit)).max(0.0)
}

/// The principal directions of the rows whose power stands above the background, as columns.
fn strong_directions(white: &Rows<f32>) -> DMatrix<f64> {
    let chance = (1.0 + (white.count() as f64 / white.len() as f64).sqrt()).powi(2);
    let limit = MIN_POWER_RATIO.max(chance);
    // A dense array has more rows than values, and then the values' products are the smaller matrix.
    let is_tall = white.count() > white.len();
    let transposed = is_tall.then(|| Rows::from_fn(white.len(), white.count(), |value, row| white.row(row)[value]));
    let smaller = transposed.as_ref().unwrap_or(white);
    let mut products = DMatrix::zeros(smaller.count(), smaller.count());
    add_covariance(smaller.view(), &mut products);
    let (powers, vectors) = symmetric_eigen(products / white.len() as f64);
    let count = powers.iter().take(MAX_SOURCES).filter(|&&power| power > limit).count();
    let mut directions = vectors.columns(0, count).into_owned();
    if is_tall {
        directions = DMatrix::from_fn(white.count(), white.len(), |row, t| f64::from(white.row(row)[t])) * directions;
        directions.column_iter_mut().for_each(|mut direction| direction /= direction.norm());
    }
    directions
}

/// For each bin with its two neighbours, from the real and imaginary parts.
fn smoothed_power(parts: &[f32]) -> Vec<f32> {
    let bins = parts.len() / 2;
    let power = |bin: usize| {
        let near = around(bin, 1, 1, bins);
        parts[2 * near.start..2 * near.end].iter().map(|part| part * part).sum::<f32>() / (2 * near.len()) as f32
    };
    (0..bins).map(power).collect()
}
