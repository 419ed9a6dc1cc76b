//! Finding the heartbeat without a heart lead.
//!
//! Periodic discharges also beat, so rhythm is never enough. The beats must go on throughout at one size, be as
//! narrow as a QRS complex, bring no slow wave, and have the field of a source that is far away and to one side.

use nalgebra::{DMatrix, DVector};

use super::beats::{self, Kind};
use super::slope::Slope;
use super::template::{FAST_HZ, Scalp, Template};
use crate::dsp::series::{Band, add_scaled, covariance, dot, excerpt, mix, peak_size, times, whole};
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;
use crate::stats::quantiles::{median, quantile};

const MIN_CHANNELS: usize = 8;
/// The source is looked for in this much of a block, and among this many principal components.
const SEARCHED_S: f64 = 30.0;
const MAX_COMPONENTS: usize = 24;
/// The search starts from each of the first few.
const STARTS: usize = 4;
const ITERATIONS: usize = 12;
/// Moments with more power than this quantile are scaled down to it, so that one pop cannot lead the search.
const CLIPPED_QUANTILE: f32 = 0.95;
/// A signal of beats has at least this kurtosis; noise has 3.
const MIN_KURTOSIS: f32 = 5.0;
/// The beats fill this share of the time, and their intervals and sizes usually vary by no more than these shares.
const MIN_COVERAGE: f64 = 0.8;
const MAX_INTERVAL_CHANGE: f32 = 0.08;
const MAX_SIZE_DEVIATION: f32 = 0.15;
const MAX_INTERVAL_S: f64 = 1.5;
/// At half its height.
const MAX_WIDTH_S: f64 = 0.04;
/// In µV. A discharge is usually larger, and a smaller beat is not worth the risk.
const SCALP_SIZES: std::ops::Range<f32> = 20.0..60.0;
const MAX_UNEXPLAINED: f32 = 1.0;
/// The share of the field's power that is a plain slope across the head, and that slope's share from ear to ear.
/// A source deep in the brain comes near the first.
const MIN_SLOPE_SHARE: f64 = 0.93;
const MIN_SIDEWAYS_SHARE: f64 = 0.45;
/// A far source reaches most magnetic sensors: the median one shows this share of the largest value.
const MIN_MAGNETIC_BREADTH: f32 = 0.12;

/// None if nothing large enough beats steadily. The error says why what does is left in.
pub fn find(scalp: &Scalp) -> Option<Result<Template, &'static str>> {
    let block = scalp.block;
    if block.rows.len() < MIN_CHANNELS {
        return None;
    }
    let segment = block.segments.iter().max_by_key(|segment| segment.len())?;
    let len = block.samples(SEARCHED_S).min(segment.len());
    let start = segment.start + (segment.len() - len) / 2;
    let sample = excerpt(&block.data, start..start + len, &Band::gentle(FAST_HZ, block.rate_hz), block.rate_hz);
    let covariance = (!block.is_cancelled()).then(|| covariance(&sample, &whole(sample.len())))?;
    let (powers, vectors) = symmetric_eigen(covariance);
    let count = powers.iter().take(MAX_COMPONENTS).filter(|&&power| power > 1e-4 * powers[0]).count();
    if count == 0 {
        return None;
    }
    let whitening =
        DMatrix::from_fn(count, sample.count(), |component, row| vectors[(row, component)] / powers[component].sqrt());
    let white = clipped(times(&whitening, &sample));

    let template_from = |start: usize| {
        let direction = peakiest(&white, start)?;
        let weights = whitening.tr_mul(&DVector::from_iterator(count, direction.into_iter().map(f64::from)));
        let weights: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
        let signal = mix(&weights, &block.data);
        let kind = beats::find(block, &signal)?.into_iter().next().filter(|kind| is_steady(scalp, kind))?;
        Template::learn(scalp, &signal, &kind, false).ok()?
    };
    let template = (0..STARTS.min(count)).take_while(|_| !block.is_cancelled()).find_map(template_from)?;
    if is_cardiac(scalp, &template) {
        return Some(Ok(template));
    }
    let shows = template.waves.iter().any(|wave| peak_size(wave) > SCALP_SIZES.start);
    shows.then_some(Err("something beats steadily, but only a heart lead could tell it from periodic discharges"))
}

fn clipped(mut white: Rows<f32>) -> Rows<f32> {
    let mut powers = vec![0.0; white.len()];
    white.iter().for_each(|row| powers.iter_mut().zip(row).for_each(|(power, value)| *power += value * value));
    let limit = quantile(powers.iter().copied(), CLIPPED_QUANTILE);
    let factors: Vec<f32> = powers.iter().map(|power| (limit / power).sqrt().min(1.0)).collect();
    white.iter_mut().for_each(|row| row.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor));
    white
}

/// The direction near a principal component whose signal has the greatest kurtosis, by FastICA's iteration.
fn peakiest(white: &Rows<f32>, start: usize) -> Option<Vec<f32>> {
    let len = white.len() as f32;
    let mut direction: Vec<f32> = (0..white.count()).map(|component| f32::from(component == start)).collect();
    let mut kurtosis = 0.0;
    for _ in 0..ITERATIONS {
        let signal = mix(&direction, white);
        let mut scores: Vec<f32> = signal.iter().map(|value| value.powi(3)).collect();
        let power = dot(&signal, &signal) / len;
        kurtosis = dot(&signal, &scores) / len / power.powi(2);
        add_scaled(&mut scores, -3.0 * power, &signal);
        let next: Vec<f32> = white.iter().map(|row| dot(row, &scores) / len).collect();
        let norm = dot(&next, &next).sqrt();
        direction = next.iter().map(|weight| weight / norm).collect();
    }
    (kurtosis > MIN_KURTOSIS).then_some(direction)
}

fn is_steady(scalp: &Scalp, Kind { beats, interval }: &Kind) -> bool {
    let block = scalp.block;
    let intervals: Vec<f32> = beats.windows(2).map(|pair| (pair[1].time - pair[0].time) as f32).collect();
    let change = median(intervals.windows(2).map(|pair| (pair[1] - pair[0]).abs())) / *interval as f32;
    let deviation = median(beats.iter().map(|beat| (beat.size - 1.0).abs()));
    (beats.len() * interval) as f64 / block.rate_hz > MIN_COVERAGE * block.training_s()
        && *interval < block.samples(MAX_INTERVAL_S)
        && change < MAX_INTERVAL_CHANGE
        && deviation < MAX_SIZE_DEVIATION
}

fn is_cardiac(scalp: &Scalp, template: &Template) -> bool {
    let Some(largest) = template.waves.iter().max_by(|a, b| peak_size(a).total_cmp(&peak_size(b))) else {
        return false;
    };
    let size = peak_size(largest);
    let high = |sign: f32| largest.iter().filter(|&&value| sign * value > size / 2.0).count();
    let is_narrow = high(1.0).max(high(-1.0)) <= scalp.block.samples(MAX_WIDTH_S);
    let is_sideways = |slope: &Slope| slope.share > MIN_SLOPE_SHARE && slope.sideways_share > MIN_SIDEWAYS_SHARE;
    let is_far = if scalp.is_magnetic {
        median(template.field.iter().map(|weight| weight.abs())) > MIN_MAGNETIC_BREADTH * peak_size(&template.field)
    } else {
        SCALP_SIZES.contains(&size) && Slope::of(&scalp.sites, &template.field).is_some_and(|slope| is_sideways(&slope))
    };
    is_narrow && is_far && template.unexplained < MAX_UNEXPLAINED
}
