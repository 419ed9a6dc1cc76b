//! Flux jumps: a sensor's feedback loop loses its lock, and comes back at another level.
//!
//! A jump is sought in what the other sensors cannot predict of each, where neither a QRS complex, a pacemaker's spike
//! nor a cooler shows. So it may be far smaller than any of them.

use std::ops::Range;

use nalgebra::DMatrix;

use super::FluxJump;
use super::limits::Limits;
use crate::cleaning::environment::{Moments, Sensors};
use crate::linalg::{Weights, in_shares};
use crate::recording::read_block;
use crate::rows::{Rows, blocks};
use crate::sampling::training::sample_in_pieces;
use crate::stats::quantile;
use crate::{Progress, Recording, Result};

const BLOCK_LEN: usize = 1024;
const MAX_LEARNED_SAMPLES: usize = 60_000;

/// In order of time.
pub fn find(recording: &Recording, sensors: &Sensors, progress: &Progress) -> Result<Vec<FluxJump>> {
    let (channels, segments) = (&recording.pick(&sensors.indices), &sensors.segments);
    progress.begin("Looking for flux jumps")?;
    let spans: Vec<Range<usize>> = segments.iter().filter(|s| s.len() > 1).map(|s| s.start + 1..s.end).collect();
    if channels.len() < Limits::MIN_SENSORS || spans.is_empty() {
        return Ok(Vec::new());
    }
    let changes = |range: Range<usize>| {
        let block = read_block(channels, range.start - 1..range.end);
        let mut changes = Rows::zeros(channels.len(), range.len());
        for (to, from) in changes.iter_mut().zip(block.iter()) {
            to.iter_mut().zip(from.iter().zip(&from[1..])).for_each(|(to, (before, after))| *to = after - before);
        }
        changes
    };
    let learned = sample_in_pieces(&spans, 4 * BLOCK_LEN, MAX_LEARNED_SAMPLES);
    let Some(precision) = Moments::of(channels.len(), &learned, changes, progress)?.precision() else {
        return Ok(Vec::new());
    };
    let unpredicted = precision.map_with_location(|row, _, x| x / precision[(row, row)]);
    let weights = Weights::new(&unpredicted);

    let ranges: Vec<Range<usize>> = spans.iter().flat_map(|span| blocks(span.clone(), BLOCK_LEN)).collect();
    let suspects = in_shares(&ranges, |ranges| {
        let unfinished = ranges.iter().take_while(|_| progress.check().is_ok());
        unfinished.flat_map(|range| suspects(&changes(range.clone()), &weights, range.start)).collect::<Vec<_>>()
    });
    progress.check()?;

    let mut jumps: Vec<FluxJump> = Vec::new();
    for (t, channel) in suspects.into_iter().flatten() {
        let is_known =
            |jump: &FluxJump| jump.channel == sensors.indices[channel] && t < jump.start + jump.transition.len();
        if !jumps.iter().rev().take(channels.len()).any(is_known) {
            jumps.extend(measure(recording, sensors, &unpredicted, channel, t));
        }
    }
    Ok(jumps)
}

/// The samples and channels at which a change is far larger than the others predict.
fn suspects(changes: &Rows<f64>, weights: &Weights<f64>, first: usize) -> Vec<(usize, usize)> {
    let surprises = weights.times(changes.view());
    let mut found = Vec::new();
    for (channel, row) in surprises.iter().enumerate() {
        let usual = 1.25 * row.iter().map(|x| x.abs()).sum::<f64>() / row.len() as f64;
        for (t, &surprise) in row.iter().enumerate().filter(|(_, x)| x.abs() > Limits::MIN_STEP * usual) {
            // A jump also misleads the predictions of the other sensors, but by less, and is not in their own samples.
            let own = changes.row(channel)[t];
            let is_largest = surprises.iter().all(|other| other[t].abs() <= 2.0 * surprise.abs());
            if is_largest && (own - surprise).abs() < surprise.abs() {
                found.push((first + t, channel));
            }
        }
    }
    found.sort_unstable();
    found
}

/// The jump at sample `t`, if the level stays changed.
fn measure(
    recording: &Recording,
    sensors: &Sensors,
    unpredicted: &DMatrix<f64>,
    channel: usize,
    t: usize,
) -> Option<FluxJump> {
    let channels = &recording.pick(&sensors.indices);
    let samples = |seconds: f64| (seconds * channels[0].rate_hz) as usize;
    let reach = samples(Limits::TRANSITION_S).max(2);
    let level_len = samples(Limits::LEVEL_S).max(8);
    let span = t.checked_sub(reach + level_len)?..t + reach + level_len;
    sensors.segments.iter().find(|segment| segment.start <= span.start && span.end <= segment.end)?;
    let block = read_block(channels, span);
    let own = Weights::new(&unpredicted.select_rows(&[channel])).times(block.view());
    let (before, rest) = own.row(0).split_at(level_len);
    let (transition, after) = rest.split_at(2 * reach);

    let median = |values: &[f64]| quantile(values.iter().copied(), 0.5);
    let unrest = |values: &[f64], level: f64| 1.5 * quantile(values.iter().map(|x| (x - level).abs()), 0.5);
    let from = median(before);
    let to = median(after);
    let size = to - from;
    let steepest = transition.windows(2).map(|pair| (pair[1] - pair[0]) / size).fold(0.0, f64::max);
    let is_clear = size.abs() > Limits::MIN_CONTRAST * unrest(before, from).max(unrest(after, to));
    let transition = transition.iter().map(|x| x - from).collect();
    let span_s = recording.timeline.span_s(&(t - reach..t + reach), channels[0].rate_hz);
    let channel = sensors.indices[channel];
    (is_clear && steepest >= Limits::MIN_STEEPNESS).then_some(FluxJump {
        channel,
        span_s,
        start: t - reach,
        transition,
        size,
    })
}
