//! Pops: a step in one electrode that is faster than any spike, has no field, and dies away slowly.

use std::ops::Range;

use super::{Electrode, Repair, Scalp};
use crate::cleaning::blocks::block::Block;
use crate::dsp::series::{peaks, ramp, smooth};
use crate::stats::quantiles::{spread, spread_where};

/// The step is measured between the samples this far on either side.
const EDGE_S: f64 = 0.008;
/// Its levels are the means over these times before and after it: just beside it, and further off.
const BESIDE_S: Range<f64> = 0.012..0.028;
const FURTHER_S: Range<f64> = 0.035..0.09;
/// In µV, and in standard deviations of such differences.
const MIN_STEP: f32 = 50.0;
const MIN_HEIGHT: f32 = 7.0;
/// As shares of the step: what is done within the edge, what is left further on, and the unrest before it.
const MIN_ABRUPTNESS: f32 = 0.55;
const MIN_PLATEAU: f32 = 0.55;
const MAX_PLATEAU: f32 = 1.3;
const MAX_LEAD_IN: f32 = 0.25;
/// The largest share of it that another electrode may show.
const MAX_FIELD: f32 = 0.2;
const MAX_DURATION_S: f64 = 4.0;
/// In µV. A smaller step that does not die away by then does less harm than its repair.
const MIN_LASTING_STEP: f32 = 200.0;
/// It has died away when it is within the background, or under this share of the step.
const END_SHARE: f32 = 0.02;
/// Its tail is smoothed over this time, so that the channel keeps its own rhythms.
const SMOOTHING_S: f64 = 0.1;
const BASELINE_S: f64 = 0.25;

pub fn find(scalp: &Scalp) -> Vec<Repair> {
    let block = scalp.block;
    let edge = block.samples(EDGE_S).max(1);
    let mut steps: Vec<(usize, &Electrode)> = Vec::new();
    for (row, values) in block.data.iter().enumerate().take_while(|_| !block.is_cancelled()) {
        let later = values.get(2 * edge..).unwrap_or_default();
        let jumps: Vec<f32> = values.iter().zip(later).map(|(a, b)| (b - a).abs()).collect();
        let height = (MIN_HEIGHT * spread_where(&jumps, |t| block.is_training[t])).max(MIN_ABRUPTNESS * MIN_STEP);
        for time in peaks(&jumps, height, block.samples(FURTHER_S.end)).into_iter().map(|t| t + edge) {
            let Some(field) = step_field(block, row, time, jumps[time - edge]) else { continue };
            if let Some((electrode, _)) = scalp.explain(&field, row).filter(|(_, left)| *left < MAX_FIELD) {
                steps.push((time, electrode));
            }
        }
    }
    steps.sort_by_key(|(time, _)| *time);
    let mut repairs: Vec<Repair> = Vec::new();
    for &(time, electrode) in steps.iter().take_while(|_| !block.is_cancelled()) {
        if !repairs.iter().any(|done| done.meets(&electrode.pattern, &(time..time + 1))) {
            let own = steps.iter().filter(|(_, other)| other.pattern == electrode.pattern);
            repairs.extend(repair(scalp, electrode, time, &own.map(|(time, _)| *time).collect::<Vec<_>>()));
        }
    }
    repairs
}

/// Each row's change at `time`, if that of `row` has the shape of a pop.
fn step_field(block: &Block, row: usize, time: usize, jump: f32) -> Option<Vec<f32>> {
    let reach = block.samples(FURTHER_S.end) + 2;
    block.segment_holding(&(time.checked_sub(reach)?..time + reach + 1))?;
    let levels = |values: &[f32], span_s: Range<f64>| {
        let near = block.samples(span_s.start).max(1);
        let far = block.samples(span_s.end).max(near);
        [time - far..=time - near, time + near..=time + far].map(|side| mean(&values[side]))
    };
    let [before, after] = levels(block.data.row(row), BESIDE_S);
    let [earlier, later] = levels(block.data.row(row), FURTHER_S);
    let step = after - before;
    let is_pop = step.abs() > MIN_STEP
        && jump > MIN_ABRUPTNESS * step.abs()
        && (MIN_PLATEAU..MAX_PLATEAU).contains(&((later - before) / step))
        && ((before - earlier) / step).abs() < MAX_LEAD_IN;
    let change = |values: &[f32]| {
        let [before, after] = levels(values, BESIDE_S);
        after - before
    };
    is_pop.then(|| block.data.iter().map(change).collect())
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len().max(1) as f32
}

/// From the step at `time` until it has died away. `steps` are all of this electrode's, which may follow closely.
fn repair(scalp: &Scalp, electrode: &Electrode, time: usize, steps: &[usize]) -> Option<Repair> {
    let block = scalp.block;
    let segment = block.segment_holding(&(time..time + 1))?;
    let beside = block.samples(BESIDE_S.end).max(1);
    let first = time.saturating_sub(block.samples(BASELINE_S)).max(segment.start);
    let last = (time + block.samples(MAX_DURATION_S)).min(segment.end);
    let mut own = scalp.own_signal(electrode, &block.data, first..last)?;
    let onset = time - first;
    let baseline = mean(&own[..onset - beside]);
    own.iter_mut().for_each(|value| *value -= baseline);

    // Beside a step the signal is taken as it is, and elsewhere smoothed.
    let width = SMOOTHING_S * block.rate_hz;
    let mut signal = smooth(&own, width);
    for (t, (value, own)) in signal.iter_mut().zip(&own).enumerate() {
        let distance = steps.iter().map(|step| step.abs_diff(first + t)).min()?;
        *value += (own - *value) * ramp(2.0 - distance as f32 / width as f32);
    }
    let step = signal[onset + beside];
    let background = spread(&scalp.own_signal(electrode, &scalp.slow, segment.clone())?);
    let rest = (END_SHARE * step.abs()).max(background / 2.0);
    let has_ended =
        |&t: &usize| signal[t] * step.signum() < rest && steps.iter().all(|at| at.abs_diff(first + t) > beside);
    let last = (step.abs() > MIN_LASTING_STEP).then_some(signal.len() - 1);
    let end = (onset + beside..signal.len()).find(has_ended).or(last)?;

    // A straight line takes the repair to zero at its end, so a step that stays becomes a slow ramp.
    let start = onset - beside;
    let slope = signal[end] / (end - onset) as f32;
    let value = |t: usize| {
        ramp(2.0 * (t - start) as f32 / beside as f32) * (signal[t] - slope * t.saturating_sub(onset) as f32)
    };
    Some(Repair {
        start: first + start,
        pattern: electrode.pattern.clone(),
        signal: (start..=end).map(value).collect(),
    })
}
