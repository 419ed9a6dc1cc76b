//! The muscle in one window: which sources are active, how strong they are, and their share of each frequency.

use std::ops::Range;

use nalgebra::DMatrix;

use super::background::Background;
use super::windows::{EVIDENCE, Windows};
use crate::dsp::series::{around, times};
use crate::linalg::{add_covariance, symmetric_eigen};
use crate::rows::Rows;
use crate::stats::quantiles::median;

/// A source has this many times the background's power, and more than chance gives with so many channels.
const MIN_POWER_RATIO: f64 = 4.0;
const OVER_CHANCE: f64 = 1.3;
const MAX_SOURCES: usize = 24;
/// A source's level is measured up to here, where an amplifier's low-pass usually starts.
const LEVEL_TOP_HZ: f64 = 70.0;
/// Muscle goes on into this band, where its power has fallen by no more than this factor. A seizure's gamma does not.
const ABOVE_GAMMA_HZ: Range<f64> = 76.0..88.0;
const MAX_FALL: f32 = 15.0;
/// The median of a smoothed spectrum falls this far short of its mean.
const MEDIAN_TO_MEAN: f32 = 1.1;
/// Power is averaged over this many bins on each side.
const SMOOTHING_BINS: usize = 2;
/// What exceeds the muscle and the background by more than this factor is cerebral.
const ALLOWANCE: f32 = 2.0;

/// The muscle's part of each band of `spectra`, in a burst.
pub fn of_burst(spectra: &[Rows<f32>], windows: &Windows, background: &Background) -> Option<Vec<Rows<f32>>> {
    let white = times(&background.whitening, &spectra[EVIDENCE]);
    let chance = (1.0 + (white.count() as f64 / white.len() as f64).sqrt()).powi(2);
    let directions = strong_directions(&white, MIN_POWER_RATIO.max(OVER_CHANCE * chance));
    filtered(spectra, windows, background, &directions)
}

/// The same between the bursts. The tone's field is known, so a spike cannot pass for a muscle.
pub fn of_tone(spectra: &[Rows<f32>], windows: &Windows, background: &Background) -> Option<Vec<Rows<f32>>> {
    filtered(spectra, windows, background, background.tone_directions.as_ref()?)
}

/// The principal directions of the rows whose power exceeds `limit`, as columns.
fn strong_directions(white: &Rows<f32>, limit: f64) -> DMatrix<f64> {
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

fn filtered(
    spectra: &[Rows<f32>],
    windows: &Windows,
    background: &Background,
    directions: &DMatrix<f64>,
) -> Option<Vec<Rows<f32>>> {
    if directions.ncols() == 0 {
        return None;
    }
    let mut patterns = &background.colouring * directions;
    let sources = times(&directions.tr_mul(&background.whitening), &spectra[EVIDENCE]);
    let bin_of = |hz: f64| ((hz - windows.evidence_hz.start) / windows.step_hz) as usize;
    let level_bins = bin_of(LEVEL_TOP_HZ);
    for (mut pattern, source) in patterns.column_iter_mut().zip(sources.iter()) {
        // A median over frequency, since muscle is broad and a fast rhythm is narrow.
        let power = smoothed_power(source);
        let level = MEDIAN_TO_MEAN * median(power[..level_bins.min(power.len())].iter().copied()) - 1.0;
        let above = power.get(bin_of(ABOVE_GAMMA_HZ.start)..bin_of(ABOVE_GAMMA_HZ.end));
        let limit = above.map_or(f32::INFINITY, |above| MAX_FALL * (median(above.iter().copied()) - 1.0));
        pattern *= f64::from(level.min(limit)).max(0.0).sqrt();
    }
    let band = |index: usize| {
        // In these axes the sources are independent, and the brain's power in each is 1.
        let weights = patterns.tr_mul(&background.inverses[index]);
        let (strengths, mut axes) = symmetric_eigen(&weights * &patterns);
        for (mut axis, strength) in axes.column_iter_mut().zip(&strengths) {
            axis /= strength.max(1e-6).sqrt();
        }
        let mut sources = times(&axes.tr_mul(&weights), &spectra[index]);
        for (source, &strength) in sources.iter_mut().zip(&strengths) {
            let seen = smoothed_power(source);
            for ((parts, seen), bin) in source.chunks_exact_mut(2).zip(seen).zip(windows.bands[index].clone()) {
                let muscle = strength.max(0.0) as f32 * windows.muscle_shape(bin);
                let gain = muscle / (1.0 + muscle).max(seen / ALLOWANCE);
                parts.iter_mut().for_each(|part| *part *= gain);
            }
        }
        times(&(&patterns * axes), &sources)
    };
    Some((0..spectra.len()).map(band).collect())
}

/// For each bin, from its real and imaginary parts.
fn smoothed_power(parts: &[f32]) -> Vec<f32> {
    let bins = parts.len() / 2;
    let power = |bin: usize| {
        let near = around(bin, SMOOTHING_BINS, SMOOTHING_BINS, bins);
        parts[2 * near.start..2 * near.end].iter().map(|part| part * part).sum::<f32>() / (2 * near.len()) as f32
    };
    (0..bins).map(power).collect()
}
