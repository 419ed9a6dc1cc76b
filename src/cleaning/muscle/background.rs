//! The brain's covariance in each band, learned between the bursts, and the muscle tone that is there even then.

use std::io;
use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::bursts::Activity;
use super::windows::{EVIDENCE, Windows};
use crate::cleaning::blocks::block::Block;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::shelf::{Shelf, Shelved};
use crate::dsp::series::{loaded, strongest};
use crate::linalg::{add_covariance, symmetric_eigen};
use crate::stats::quantile;

const MAX_WINDOWS: usize = 120;
/// They are summed in so many shares, whatever the number of threads.
const SHARES: usize = 4;
/// If fewer windows are free of bursts, the calmest stand in.
const MIN_WINDOWS: usize = 16;
const MIN_LOADING: f64 = 0.003;
/// More is loaded where there are few values for each channel.
const LOADING_PER_CHANNEL: f64 = 0.2;
/// Unfiltered, the evidence band holds more than this share of the power per hertz of the beta band.
const MAX_LOW_PASSED_SHARE: f64 = 0.005;
/// The quiet channels are those at this quantile of fast power.
const QUIET_SHARE: f64 = 0.25;
/// Tone has this many times their power, and this size in µV, in the evidence band of its strongest channel.
const MIN_TONE_RISE: f64 = 12.0;
const MIN_TONE_SIZE: f64 = 3.0;
/// A muscle lies just under the skin, so its strongest channel holds this share of its power.
const MIN_TONE_FOCUS: f64 = 0.2;
/// On the unit sphere. The top of the head has no muscle.
const MAX_TONE_HEIGHT: f64 = 0.6;
/// A source with more power per hertz in the beta band, in times that above, is cerebral, as over a skull defect.
const MAX_TONE_BETA: f64 = 4.0;
/// Some of any source is left to the brain, which keeps the covariance invertible.
const MAX_TONE_SHARE: f64 = 0.97;
/// Tone is removed from the channels that show this share of its size.
const TREATED_SHARE: f32 = 0.08;

#[derive(Debug)]
pub struct Background {
    /// For each band, the inverse of the brain's covariance.
    pub inverses: Vec<DMatrix<f64>>,
    /// Makes the brain white in the evidence band, and `colouring` undoes that.
    pub whitening: DMatrix<f64>,
    pub colouring: DMatrix<f64>,
    pub tone: Option<Tone>,
    /// Whether a filter has emptied the evidence band.
    pub is_low_passed: bool,
}

/// A [`Background`] whose square matrices are on the shelf.
#[derive(Debug)]
pub struct Kept {
    matrices: Shelved<f64>,
    bands: usize,
    pub count: usize,
    pub tone: Option<Tone>,
    is_low_passed: bool,
}

impl Kept {
    pub fn new(background: Background, shelf: &Shelf) -> Self {
        let Background { inverses, whitening, colouring, tone, is_low_passed } = background;
        let matrices: Vec<&[f64]> =
            [&whitening, &colouring].into_iter().chain(&inverses).map(DMatrix::as_slice).collect();
        Self {
            matrices: shelf.put(matrices.concat()),
            bands: inverses.len(),
            count: whitening.nrows(),
            tone,
            is_low_passed,
        }
    }

    pub fn fetch(&self) -> io::Result<Background> {
        let size = self.count * self.count;
        let matrix = |index: usize| {
            let values = self.matrices.get(index * size..(index + 1) * size)?;
            io::Result::Ok(DMatrix::from_vec(self.count, self.count, values.into_owned()))
        };
        Ok(Background {
            whitening: matrix(0)?,
            colouring: matrix(1)?,
            inverses: (2..2 + self.bands).map(matrix).collect::<io::Result<_>>()?,
            tone: self.tone.clone(),
            is_low_passed: self.is_low_passed,
        })
    }
}

#[derive(Debug, Clone)]
pub struct Tone {
    /// Orthonormal columns, after whitening.
    pub directions: DMatrix<f64>,
    /// From the strongest.
    pub rows: Vec<usize>,
    pub size: f32,
}

impl Background {
    /// The block holds only what is fast.
    pub fn learn(sensors: &Sensors, block: &Block, windows: &Windows, activity: &Activity) -> Option<Self> {
        let mut covariances = calm_covariances(block, windows, activity)?;
        let is_low_passed = covariances[EVIDENCE].trace() < MAX_LOW_PASSED_SHARE * covariances[1].trace();
        let patterns = tone_patterns(sensors, block, windows, &covariances);
        if let Some(patterns) = &patterns {
            for (covariance, bins) in covariances.iter_mut().zip(&windows.bands) {
                let shape = windows.muscle_shape(bins.start.midpoint(bins.end));
                take_out(covariance, patterns, f64::from(shape))?;
            }
        }
        let colouring = covariances[EVIDENCE].clone().cholesky()?.unpack();
        let whitening = colouring.clone().try_inverse()?;
        let tone = patterns.map(|patterns| {
            let bins = windows.bands[EVIDENCE].len() as f64;
            let sizes: Vec<f32> = patterns.row_iter().map(|row| (row.norm() * bins.sqrt()) as f32).collect();
            let rows = strongest(&sizes, TREATED_SHARE);
            Tone { directions: (&whitening * patterns).qr().q(), size: sizes[rows[0]], rows }
        });
        let inverses = covariances
            .into_par_iter()
            .map(|covariance| Some(covariance.cholesky().filter(|_| !block.is_cancelled())?.inverse()));
        Some(Self { inverses: inverses.collect::<Option<_>>()?, whitening, colouring, tone, is_low_passed })
    }
}

fn calm_covariances(block: &Block, windows: &Windows, activity: &Activity) -> Option<Vec<DMatrix<f64>>> {
    let hop = windows.len / 2;
    let span = |centre: usize| centre - hop..centre + hop;
    let is_training =
        |span: Range<usize>| block.segment_holding(&span).is_some() && !block.is_training[span].contains(&false);
    let centres = (hop..(block.len() + 1).saturating_sub(hop)).step_by(hop);
    let mut ranked: Vec<(u32, usize)> = centres
        .filter(|&centre| is_training(span(centre)))
        .map(|centre| (activity.unrest(&span(centre)), centre))
        .collect();
    if ranked.is_empty() {
        return None;
    }
    ranked.sort_unstable();
    ranked.truncate(ranked.partition_point(|(unrest, _)| *unrest == 0).max(MIN_WINDOWS.min(ranked.len().div_ceil(3))));
    let chosen: Vec<usize> =
        ranked.iter().map(|(_, centre)| *centre).step_by(ranked.len().div_ceil(MAX_WINDOWS)).collect();

    let count = block.rows.len();
    let zeros = || vec![DMatrix::zeros(count, count); windows.bands.len()];
    let of_share = |centres: &[usize]| {
        let mut sums = zeros();
        for &centre in centres.iter().take_while(|_| !block.is_cancelled()) {
            for (band, sum) in windows.spectra(&block.data, centre).iter().zip(&mut sums) {
                add_covariance(band.view(), sum);
            }
        }
        sums
    };
    let mut sums = zeros();
    for share in chosen.par_chunks(chosen.len().div_ceil(SHARES)).map(of_share).collect::<Vec<_>>() {
        sums.iter_mut().zip(share).for_each(|(sum, part)| *sum += part);
    }
    if block.is_cancelled() {
        return None;
    }
    let mean = |(sum, bins): (DMatrix<f64>, &Range<usize>)| {
        let values = (2 * bins.len() * chosen.len()) as f64;
        loaded(sum / values, MIN_LOADING + LOADING_PER_CHANNEL * count as f64 / values)
    };
    Some(sums.into_iter().zip(&windows.bands).map(mean).collect())
}

/// One column for each muscle that never rests, scaled to its size in one bin of the evidence band.
fn tone_patterns(
    sensors: &Sensors,
    block: &Block,
    windows: &Windows,
    covariances: &[DMatrix<f64>],
) -> Option<DMatrix<f64>> {
    let evidence = &covariances[EVIDENCE];
    // Among magnetometers a loud one is as likely to be a poor sensor.
    if sensors.is_magnetic || evidence.nrows() < 3 {
        return None;
    }
    let quiet = quantile(evidence.diagonal().iter().copied(), QUIET_SHARE);
    let limit = (MIN_TONE_RISE * quiet).max(MIN_TONE_SIZE.powi(2) / windows.bands[EVIDENCE].len() as f64);
    if evidence.diagonal().max() < limit {
        return None;
    }
    let beta: Vec<_> = covariances[..2].iter().map(|band| band.clone().cholesky()).collect::<Option<_>>()?;
    let (powers, vectors) = symmetric_eigen(evidence.clone());
    let mut patterns = Vec::new();
    for (power, vector) in powers.iter().zip(vectors.column_iter()) {
        let peak = vector.iamax();
        let focus = vector[peak].powi(2);
        if power * focus < limit || focus < MIN_TONE_FOCUS {
            continue;
        }
        let pattern = vector * power.sqrt();
        let is_low = sensors.direction(block.rows[peak]).is_none_or(|direction| direction.z < MAX_TONE_HEIGHT);
        let is_flat = beta.iter().all(|band| pattern.dot(&band.solve(&pattern)).recip() < MAX_TONE_BETA);
        if is_low && is_flat {
            patterns.push(pattern);
        }
    }
    (!patterns.is_empty()).then(|| DMatrix::from_columns(&patterns))
}

/// Takes the tone's share out of a band's covariance, but never more than its sources hold there.
fn take_out(covariance: &mut DMatrix<f64>, patterns: &DMatrix<f64>, shape: f64) -> Option<()> {
    let (shares, axes) = symmetric_eigen(patterns.tr_mul(&covariance.clone().cholesky()?.solve(patterns)));
    for (share, pattern) in shares.iter().zip((patterns * axes).column_iter()) {
        *covariance -= pattern * pattern.transpose() * shape.min(MAX_TONE_SHARE / share);
    }
    Some(())
}
