//! How much of the heartbeat some other signals hold, such as those that a cleaning takes out.
//!
//! Their own average over the beats is mostly what is left of the cooler. So they are regressed on the heart's waves
//! instead, by generalised least squares: each frequency and direction counts by how quiet the others are there.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::{BeatGroup, BeatTemplates};
use crate::detect::{Signals, Window};
use crate::dsp::whole_spectra::Spectra;
use crate::linalg::{Weights, symmetric_eigen};
use crate::rows::Rows;
use crate::stats::quantile;

const MAX_WAVES: usize = 8;
/// The average of noise alone has 1 over the number of beats of its power. A wave has this many times as much.
const MIN_POWER: f64 = 5.0;
/// Above this the averaged beat is mostly noise.
const MAX_HZ: f64 = 40.0;
/// The others' covariance is taken over this many entries of the spectra, or four for each signal.
const MIN_BAND_LEN: usize = 32;
const ROUNDS: usize = 3;

pub struct HeartShare {
    /// Each row mixes one wave from the heart's signals, so that the rest of it has unit variance.
    pub filters: DMatrix<f64>,
    /// Of each wave.
    pub powers: Vec<f64>,
    /// One row for each of the other signals: how much of each wave it holds.
    pub weights: DMatrix<f64>,
    /// The covariance of their errors, in the order in which the matrix stores them.
    pub errors: DMatrix<f64>,
}

impl HeartShare {
    /// `covariance` is that of `heart`. `prior` is the inverse covariance that is expected of the weights of a wave
    /// whose pattern in `heart` has unit length.
    pub fn of(
        heart: Signals,
        covariance: &DMatrix<f64>,
        others: &Rows<f32>,
        groups: &[BeatGroup],
        prior: &DMatrix<f64>,
    ) -> Option<Self> {
        let (filters, powers) = waves(heart, covariance, &groups.first()?.marks)?;
        let (count, wave_count) = (others.count(), powers.len());
        let templates = BeatTemplates::new(groups, heart.segments, heart.rate_hz);
        let waves = Weights::new(&filters).times(heart.data.view());
        let beats_of = |row: &[f32]| row.iter().zip(templates.rest(row)).map(|(x, rest)| x - rest as f32).collect();
        let beats: Vec<Vec<f32>> = Vec::from_iter(waves.iter()).into_par_iter().map(beats_of).collect();
        let rows = Vec::from_iter(others.iter().chain(waves.iter()).chain(beats.iter().map(Vec::as_slice)));
        let spectra = Spectra::below(MAX_HZ, &rows, heart.segments, heart.rate_hz).signals;
        let spectra = DMatrix::from_fn(spectra.count(), spectra.len(), |row, entry| spectra.row(row)[entry]);

        let patterns = covariance * filters.transpose();
        let sizes = DVector::from_fn(wave_count, |k, _| patterns.column(k).norm() / (1.0 + powers[k]));
        let prior = DMatrix::from_diagonal(&sizes.map(|size| size.powi(-2))).kronecker(prior);
        let band_len = MIN_BAND_LEN.max(4 * count);
        let mut weights = DMatrix::zeros(count, wave_count);
        let mut errors = DMatrix::zeros(0, 0);
        for _ in 0..ROUNDS {
            let (mut products, mut sums) = (prior.clone(), DMatrix::zeros(count, wave_count));
            for band in 0..spectra.ncols() / band_len {
                let part = |first: usize, len: usize| spectra.view((first, band * band_len), (len, band_len));
                let (own, beats) = (part(0, count), part(count + wave_count, wave_count));
                let rest = own - &weights * part(count, wave_count);
                let quiet = crate::linalg::precision(&(&rest * rest.transpose() / (band_len - count) as f64))?;
                products += (beats * beats.transpose()).kronecker(&quiet);
                sums += quiet * own * beats.transpose();
            }
            errors = crate::linalg::precision(&products)?;
            weights.copy_from_slice((&errors * DVector::from_column_slice(sums.as_slice())).as_slice());
        }
        weights.iter().all(|x| x.is_finite()).then_some(Self { filters, powers, weights, errors })
    }
}

/// The mixtures in which the averaged beat stands out most, and its power in each against the rest's.
fn waves(heart: Signals, covariance: &DMatrix<f64>, marks: &[usize]) -> Option<(DMatrix<f64>, Vec<f64>)> {
    let interval = quantile(marks.windows(2).map(|pair| (pair[1] - pair[0]) as f64), 0.5);
    let window = Window::of_beat(interval as usize, heart.rate_hz);
    let marks = window.whole(marks.iter().copied(), heart.segments);
    let mut average = window.means(heart, &marks);
    let level = average.column_mean();
    average.column_iter_mut().for_each(|mut column| column -= &level);

    let (variances, axes) = symmetric_eigen(covariance.clone());
    // A cleaning leaves some directions empty.
    let floor = 0.1 * quantile(variances.iter().copied(), 0.5).max(1e-9 * variances[0]);
    let rank = variances.iter().take_while(|&&variance| variance > floor).count();
    let whitening = axes.columns(0, rank).map_with_location(|_, k, x| x / variances[k].sqrt()).transpose();
    let white = &whitening * average;
    if rank == 0 || marks.is_empty() {
        return None;
    }
    let (shares, mixes) = symmetric_eigen(&white * white.transpose() * (marks.len() as f64 / heart.data.len() as f64));
    let powers = shares.iter().map(|share| share / (1.0 - share).max(0.01)).take(MAX_WAVES);
    let powers = Vec::from_iter(powers.take_while(|power| power * marks.len() as f64 >= MIN_POWER));
    let scaled = mixes.columns(0, powers.len()).map_with_location(|_, k, x| x * (1.0 + powers[k]).sqrt());
    (!powers.is_empty()).then(|| (scaled.transpose() * whitening, powers))
}
