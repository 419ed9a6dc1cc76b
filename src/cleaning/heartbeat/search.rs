//! Finding the heartbeat without a heart lead.
//!
//! Periodic discharges also beat, so rhythm is never enough. The beats must go on throughout at one size, be as
//! narrow as a QRS complex, bring no slow wave, and have the field of a source that is far away and to one side.

use nalgebra::{DMatrix, DVector};

use super::beats::{self, Beats};
use super::limits::Limits;
use super::slope::Slope;
use super::template::{FAST_HZ, Scalp, Template};
use crate::cleaning::blocks::Lead;
use crate::dsp::series::{Band, add_scaled, covariance, dot, excerpt, mix, peak_size, times, whole};
use crate::linalg::symmetric_eigen;
use crate::rows::Rows;
use crate::stats::quantiles::{median, quantile};

/// The source is looked for in this much of a block, and among this many principal components.
const SEARCHED_S: f64 = 30.0;
const MAX_COMPONENTS: usize = 24;
/// The search starts from each of the first few.
const STARTS: usize = 4;
const ITERATIONS: usize = 12;
/// Two starts whose results have this cosine have found one source.
const SAME_DIRECTION: f32 = 0.999;
/// Moments with more power than this quantile are scaled down to it, so that one pop cannot lead the search.
const CLIPPED_QUANTILE: f32 = 0.95;

/// None if nothing large enough beats steadily.
pub fn find(scalp: &Scalp) -> Option<Template> {
    let block = scalp.block;
    if block.rows.len() < Limits::MIN_CHANNELS {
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

    let mut tried: Vec<Vec<f32>> = Vec::new();
    let template_from = |start: usize| {
        let direction = peakiest(&white, start)?;
        if tried.iter().any(|other| dot(other, &direction).abs() > SAME_DIRECTION) {
            return None;
        }
        tried.push(direction.clone());
        let weights = whitening.tr_mul(&DVector::from_iterator(count, direction.into_iter().map(f64::from)));
        let weights: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
        let signal = Lead { values: mix(&weights, &block.data), segments: block.segments.clone() };
        let kind = beats::find(block, &signal)?.0.into_iter().next().filter(|kind| is_steady(scalp, kind))?;
        Template::learn(scalp, &signal, &kind, false).filter(|template| template.is_clear() && template.doubt.is_none())
    };
    let template = (0..STARTS.min(count)).take_while(|_| !block.is_cancelled()).find_map(template_from)?;
    if is_cardiac(scalp, &template) {
        return Some(template);
    }
    let shows = template.train.waves().iter().any(|wave| peak_size(wave) > Limits::SCALP_SIZES.start);
    let doubt = Some("It beats steadily, but only a heart lead could tell it from periodic discharges.");
    shows.then_some(Template { doubt, ..template })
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
    (kurtosis > Limits::MIN_KURTOSIS).then_some(direction)
}

fn is_steady(scalp: &Scalp, Beats { beats, interval }: &Beats) -> bool {
    let block = scalp.block;
    let intervals: Vec<f32> = beats.windows(2).map(|pair| (pair[1].time - pair[0].time) as f32).collect();
    let change = median(intervals.windows(2).map(|pair| (pair[1] - pair[0]).abs())) / *interval as f32;
    let deviation = median(beats.iter().map(|beat| (beat.size - 1.0).abs()));
    (beats.len() * interval) as f64 / block.rate_hz > Limits::MIN_COVERAGE * block.training_s()
        && *interval < block.samples(Limits::MAX_LEADLESS_INTERVAL_S)
        && change < Limits::MAX_INTERVAL_CHANGE
        && deviation < Limits::MAX_SIZE_DEVIATION
}

fn is_cardiac(scalp: &Scalp, template: &Template) -> bool {
    let waves = template.train.waves();
    let Some(largest) = waves.iter().max_by(|a, b| peak_size(a).total_cmp(&peak_size(b))) else {
        return false;
    };
    let size = peak_size(largest);
    let high = |sign: f32| largest.iter().filter(|&&value| sign * value > size / 2.0).count();
    let is_narrow = high(1.0).max(high(-1.0)) <= scalp.block.samples(Limits::MAX_WIDTH_S);
    let is_sideways =
        |slope: &Slope| slope.share > Limits::MIN_SLOPE_SHARE && slope.sideways_share > Limits::MIN_SIDEWAYS_SHARE;
    let is_far = if scalp.block.is_magnetic() {
        median(template.field.iter().map(|weight| weight.abs()))
            > Limits::MIN_MAGNETIC_BREADTH * peak_size(&template.field)
    } else {
        Limits::SCALP_SIZES.contains(&size)
            && Slope::of(&scalp.sites, &template.field).is_some_and(|slope| is_sideways(&slope))
    };
    is_narrow && is_far && template.unexplained < Limits::MAX_LEADLESS_UNEXPLAINED
}
