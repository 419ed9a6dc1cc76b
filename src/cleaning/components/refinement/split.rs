//! Sharpening the split between rejected and kept components, with the heartbeat's help.
//!
//! A separation leaves a little of each source in the other components, most where a cooler runs at the heart's
//! rate. Two regressions take turns to undo that:
//!
//! - Noise in the kept components is found after the averaged beat is taken out of all of them. The heart then
//!   no longer resembles the noise by chance.
//! - Heart in the rejected components is found between the noise's spectral lines, by weighting each frequency
//!   with the inverse of the noise's power there.

use std::f64::consts::PI;
use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use realfft::RealFftPlanner;

use crate::detect::beats::{BeatTemplates, MAX_SHIFT_S, find_beats, group_beats, sharpest_beats, shows_shapes};
use crate::detect::{BeatGrid, Signals, Window};
use crate::linalg::{Weights, add_covariance};
use crate::rows::Rows;
use crate::{Progress, Result};

const ROUNDS: usize = 5;
/// With fewer, the averaged beat would take most of the noise with it.
const MIN_BEATS: usize = 12;
/// Above this there is little heart, and sensor noise, which all components share, would mislead the regression.
const HIGHEST_HZ: f64 = 100.0;
/// For the same reason, no frequency counts as quieter than this share of the mean power.
const FLOOR: f64 = 1e-3;
/// Components have about unit variance. This keeps a regression still where the data say nothing.
const RIDGE: f64 = 1e-3;

/// The matrix that turns the components into refined ones, or `None` if there are too few beats to go by.
///
/// With the components' `sizes` in the channels, each shape of beat gets its own average.
pub fn refine(
    components: Signals,
    sizes: Option<&[f64]>,
    rejected: &[usize],
    progress: &Progress,
) -> Result<Option<DMatrix<f64>>> {
    let count = components.data.count();
    let kept: Vec<usize> = (0..count).filter(|index| !rejected.contains(index)).collect();
    let mut change = DMatrix::identity(count, count);
    let grouped = sizes.and_then(|sizes| without_grouped_beats(components, &kept, sizes));
    let Some(between_beats) = grouped.or_else(|| without_beats(components, &kept)) else { return Ok(None) };
    let mut covariance = DMatrix::zeros(count, count);
    add_covariance(between_beats.view(), &mut covariance);
    covariance /= between_beats.len() as f64;
    let spectra = spectra(components);

    for round in 0..ROUNDS {
        progress.advance(round, ROUNDS)?;
        let noise = change.select_rows(rejected);
        let now = &change * &covariance * change.transpose();
        let among_noise = now.select_rows(rejected).select_columns(rejected);
        for &index in &kept {
            let weights = solve(among_noise.clone(), now.column(index).select_rows(rejected), RIDGE);
            change.set_row(index, &(change.row(index) - weights.transpose() * &noise));
        }
        let heart = change.select_rows(&kept);
        let of_heart = &spectra * heart.transpose();
        for &index in rejected {
            let own = &spectra * change.row(index).transpose();
            let root_weights = inverse_power(&own).map(f64::sqrt);
            let mut weighted = of_heart.clone();
            weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(&root_weights));
            let products = weighted.transpose() * &weighted;
            let ridge = 1e-9 * products.trace();
            let weights = solve(products, weighted.tr_mul(&own.component_mul(&root_weights)), ridge);
            change.set_row(index, &(change.row(index) - weights.transpose() * &heart));
        }
    }
    Ok(Some(change).filter(|change| change.iter().all(|x| x.is_finite())))
}

/// `None` unless the kept components show beats of several shapes.
fn without_grouped_beats(components: Signals, kept: &[usize], sizes: &[f64]) -> Option<Rows<f32>> {
    let data = components.data;
    let sized = Rows::from_fn(kept.len(), data.len(), |k, t| data.row(kept[k])[t] * (sizes[kept[k]] / sizes[0]) as f32);
    let marks = find_beats(components.with(&sized)).marks;
    if marks.len() < MIN_BEATS || !shows_shapes(components.with(&sized), &marks) {
        return None;
    }
    let groups = group_beats(components.with(&sized), &marks, MAX_SHIFT_S);
    groups.get(1).filter(|second| second.marks.len() > 1)?;
    let templates = BeatTemplates::new(&groups, components.segments, components.rate_hz);
    let mut rest = data.view().map(f64::from);
    rest.iter_mut().for_each(|row| templates.subtract(row));
    Some(rest.view().map(|x| x as f32))
}

fn without_beats(components: Signals, kept: &[usize]) -> Option<Rows<f32>> {
    let count = components.data.count();
    let of_kept = Weights::new(&DMatrix::identity(count, count).select_rows(kept)).times(components.data.view());
    let beats = sharpest_beats(&components.with(&of_kept).normalised());
    let interval = beats.interval().filter(|_| beats.marks.len() >= MIN_BEATS)?;
    let grid = BeatGrid::new(&beats.marks, Window::of_beat(interval, components.rate_hz), components.segments);
    let mut rest = components.data.view().map(|x| x);
    rest.iter_mut().for_each(|row| grid.subtract(row, &grid.template(row)));
    Some(rest)
}

fn solve(products: DMatrix<f64>, with_target: DVector<f64>, ridge: f64) -> DVector<f64> {
    let size = products.nrows();
    let factors = (products + DMatrix::identity(size, size) * ridge).cholesky();
    factors.map_or_else(|| DVector::zeros(size), |factors| factors.solve(&with_target))
}

/// One column for each component: the real and imaginary part of each frequency, segment after segment.
fn spectra(components: Signals) -> DMatrix<f64> {
    let mut planner = RealFftPlanner::new();
    let mut of_segment = |row: &[f32], segment: &Range<usize>| {
        let len = segment.len();
        let fft = planner.plan_fft_forward(len);
        // The first and last quarter fade, or a line would spread over the quiet frequencies beside it.
        let fade = |t: usize| (PI / 2.0 * (4.0 * t.min(len - t) as f64 / len as f64).min(1.0)).sin().powi(2);
        let mut values: Vec<f64> =
            row[segment.clone()].iter().enumerate().map(|(t, &x)| f64::from(x) * fade(t)).collect();
        let mut spectrum = fft.make_output_vec();
        let bins = fft
            .process(&mut values, &mut spectrum)
            .map_or(0, |()| (HIGHEST_HZ * len as f64 / components.rate_hz) as usize);
        spectrum.iter().take(bins).skip(4).flat_map(|z| [z.re, z.im]).collect::<Vec<f64>>()
    };
    let columns = components
        .data
        .iter()
        .map(|row| components.segments.iter().flat_map(|s| of_segment(row, s)).collect::<Vec<_>>());
    DMatrix::from_columns(&columns.map(DVector::from_vec).collect::<Vec<_>>())
}

/// For each entry of a spectrum, the inverse of the power at its own and the two neighbouring frequencies.
fn inverse_power(spectrum: &DVector<f64>) -> DVector<f64> {
    let len = spectrum.len();
    let mean = spectrum.norm_squared() / spectrum.len() as f64;
    DVector::from_fn(len, |entry, _| {
        let near = spectrum.rows_range((entry / 2 * 2).saturating_sub(2)..(entry / 2 * 2 + 4).min(len));
        (near.norm_squared() / near.len() as f64 + FLOOR * mean).recip()
    })
}
