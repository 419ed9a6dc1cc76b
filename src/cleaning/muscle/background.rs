//! The brain's covariance in each band, measured between the bursts and without the tone that is there even then.

use std::io;
use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::windows::{EVIDENCE, Windows};
use crate::cleaning::blocks::{Block, Shelf, Shelved};
use crate::dsp::series::loaded;
use crate::linalg::{add_covariance, from_rows, symmetric_eigen};

/// The windows are summed in so many shares, whatever the number of threads.
const SHARES: usize = 4;
/// A narrow band of one window holds too few values to pay for a product of its own.
const WINDOWS_AT_ONCE: usize = 16;
const MIN_LOADING: f64 = 0.003;
/// More is loaded where there are few values for each channel.
const LOADING_PER_CHANNEL: f64 = 0.2;
/// The tone is often stronger in the lower bands than in the evidence band.
const TONE_MARGIN: f64 = 1.3;
/// Some of any source is left to the brain, which keeps the covariance invertible.
const MAX_TONE_SHARE: f64 = 0.97;

/// The muscles that never rest.
#[derive(Serialize, Deserialize)]
pub struct Tone {
    /// For each row, each muscle's size in one bin of the evidence band.
    pub patterns: Vec<Vec<f64>>,
    /// Those that it is removed from, the strongest first.
    pub rows: Vec<usize>,
}

#[derive(Debug)]
pub struct Background {
    /// For each band, the inverse of the brain's covariance.
    pub inverses: Vec<DMatrix<f64>>,
    /// Makes the brain white in the evidence band, and `colouring` undoes that.
    pub whitening: DMatrix<f64>,
    pub colouring: DMatrix<f64>,
    /// Of the tone: orthonormal columns, after whitening.
    pub tone_directions: Option<DMatrix<f64>>,
}

/// A [`Background`] whose square matrices are on the shelf.
#[derive(Debug)]
pub struct ShelvedBackground {
    matrices: Shelved<f64>,
    bands: usize,
    count: usize,
    tone_directions: Option<DMatrix<f64>>,
}

impl Background {
    pub fn new(
        mut covariances: Vec<DMatrix<f64>>,
        tone: Option<&Tone>,
        block: &Block,
        windows: &Windows,
    ) -> Option<Self> {
        let patterns = tone.map(|tone| from_rows(&tone.patterns));
        if let Some(patterns) = &patterns {
            for (covariance, bins) in covariances.iter_mut().zip(&windows.bands) {
                take_out(covariance, patterns, TONE_MARGIN * f64::from(windows.muscle_shape(bins)))?;
            }
        }
        let colouring = covariances[EVIDENCE].clone().cholesky()?.unpack();
        let whitening = colouring.clone().try_inverse()?;
        let tone_directions = patterns.map(|patterns| (&whitening * patterns).qr().q());
        let inverses = covariances
            .into_par_iter()
            .map(|covariance| Some(covariance.cholesky().filter(|_| !block.is_cancelled())?.inverse()));
        Some(Self { inverses: inverses.collect::<Option<_>>()?, whitening, colouring, tone_directions })
    }

    pub fn put_on(self, shelf: &Shelf) -> ShelvedBackground {
        let Self { inverses, whitening, colouring, tone_directions } = self;
        let matrices = Vec::from_iter([&whitening, &colouring].into_iter().chain(&inverses).map(DMatrix::as_slice));
        let matrices = shelf.put(matrices.concat());
        ShelvedBackground { matrices, bands: inverses.len(), count: whitening.nrows(), tone_directions }
    }
}

impl ShelvedBackground {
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
            tone_directions: self.tone_directions.clone(),
        })
    }
}

/// For each band, over the windows at the `centres`. The block holds only what is fast.
pub fn covariances(block: &Block, windows: &Windows, centres: &[usize]) -> Option<Vec<DMatrix<f64>>> {
    let count = block.rows.len();
    let zeros = || vec![DMatrix::zeros(count, count); windows.bands.len()];
    // At a high rate the last band is so wide that a few of the windows give it as many values as the others have.
    let step = |bins: &Range<usize>| (bins.len() / windows.bands[EVIDENCE].len()).max(1);
    let steps = Vec::from_iter(windows.bands.iter().map(step));
    let of_share = |places: &[usize]| {
        let mut sums = zeros();
        for places in places.chunks(WINDOWS_AT_ONCE).take_while(|_| !block.is_cancelled()) {
            let wants = |band: usize, own: usize| steps[band] == 1 || places[own].is_multiple_of(steps[band]);
            let spectra = windows.spectra_of_many(&block.data, &centres[places[0]..][..places.len()], wants);
            spectra.iter().zip(&mut sums).for_each(|(band, sum)| add_covariance(band.view(), sum));
        }
        sums
    };
    let places = Vec::from_iter(0..centres.len());
    let mut sums = zeros();
    for share in places.par_chunks(places.len().div_ceil(SHARES)).map(of_share).collect::<Vec<_>>() {
        sums.iter_mut().zip(share).for_each(|(sum, part)| *sum += part);
    }
    if block.is_cancelled() {
        return None;
    }
    let mean = |(sum, bins): (DMatrix<f64>, &Range<usize>)| {
        let values = (2 * bins.len() * centres.len().div_ceil(step(bins))) as f64;
        loaded(sum / values, MIN_LOADING + LOADING_PER_CHANNEL * count as f64 / values)
    };
    Some(sums.into_iter().zip(&windows.bands).map(mean).collect())
}

/// Takes the tone's share out of a band's covariance, but never more than its sources hold there.
fn take_out(covariance: &mut DMatrix<f64>, patterns: &DMatrix<f64>, shape: f64) -> Option<()> {
    let (shares, axes) = symmetric_eigen(patterns.tr_mul(&covariance.clone().cholesky()?.solve(patterns)));
    for (share, pattern) in shares.iter().zip((patterns * axes).column_iter()) {
        *covariance -= pattern * pattern.transpose() * shape.min(MAX_TONE_SHARE / share);
    }
    Some(())
}
