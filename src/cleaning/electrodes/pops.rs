//! Pops: a step in one electrode that is faster than any spike, has no field, and dies away slowly.

use std::ops::Range;

use rayon::prelude::*;

use super::find::{Electrode, Scalp};
use super::limits::Limits;
use super::subtract::{Repair, STEP_S};
use crate::cleaning::Kind;
use crate::cleaning::blocks::Block;
use crate::dsp::series::{mean, mix_within, peaks};
use crate::stats::quantiles::{spread, spread_where};

/// The step is measured between the samples this far on either side.
const EDGE_S: f64 = 0.008;
/// Its levels are the means over these times before and after it: just beside it, and further off.
const BESIDE_S: Range<f64> = 0.012..0.028;
const FURTHER_S: Range<f64> = 0.035..0.09;
const BASELINE_S: f64 = 0.25;

pub fn find(scalp: &Scalp) -> Vec<Repair> {
    let block = scalp.block;
    let edge = block.samples(EDGE_S).max(1);
    let edges_of = |values: &&[f32]| {
        let later = values.get(2 * edge..).filter(|_| !block.is_cancelled()).unwrap_or_default();
        let jumps: Vec<f32> = values.iter().zip(later).map(|(a, b)| (b - a).abs()).collect();
        let height = (Limits::MIN_STEP_HEIGHT * spread_where(&jumps, |t| block.is_training[t]))
            .max(Limits::MIN_ABRUPTNESS * Limits::MIN_STEP);
        Vec::from_iter(peaks(&jumps, height, block.samples(FURTHER_S.end)).into_iter().map(|t| (t + edge, jumps[t])))
    };
    let edges: Vec<_> = block.data.slices().par_iter().map(edges_of).collect();
    let mut steps: Vec<(usize, &Electrode)> = Vec::new();
    for (row, edges) in edges.into_iter().enumerate() {
        for (time, jump) in edges {
            let Some(field) = step_field(block, row, time, jump) else { continue };
            if let Some((electrode, _)) = scalp.explain(&field, row).filter(|(_, left)| *left < Limits::MAX_POP_FIELD) {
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
    let is_pop = step.abs() > Limits::MIN_STEP
        && jump > Limits::MIN_ABRUPTNESS * step.abs()
        && (Limits::MIN_PLATEAU..Limits::MAX_PLATEAU).contains(&((later - before) / step))
        && ((before - earlier) / step).abs() < Limits::MAX_LEAD_IN;
    let change = |values: &[f32]| {
        let [before, after] = levels(values, BESIDE_S);
        after - before
    };
    is_pop.then(|| block.data.iter().map(change).collect())
}

/// From the step at `time` until it has died away. `steps` are all of this electrode's, which may follow closely.
fn repair(scalp: &Scalp, electrode: &Electrode, time: usize, steps: &[usize]) -> Option<Repair> {
    let block = scalp.block;
    let segment = block.segment_holding(&(time..time + 1))?;
    let step_len = block.samples(STEP_S).max(1);
    let first = time.saturating_sub(block.samples(BASELINE_S)).max(segment.start);
    let window = first..(time + block.samples(Limits::MAX_POP_DURATION_S)).min(segment.end);
    let mut repair = Repair {
        kind: Kind::ElectrodePop,
        span: time - step_len..window.end,
        steps: steps.iter().copied().filter(|step| step.abs_diff(time) < 2 * window.len()).collect(),
        window,
        weights: scalp.own_weights(electrode)?,
        pattern: electrode.pattern.clone(),
    };
    let pop = repair.pop(block);
    let top = time - first + step_len;
    let background = spread(&mix_within(&repair.weights, &scalp.slow.rows, scalp.slow.samples(segment)));
    let rest = (Limits::END_SHARE * pop[top].abs()).max(background / 2.0);
    let has_ended =
        |&t: &usize| pop[t] * pop[top].signum() < rest && steps.iter().all(|at| at.abs_diff(first + t) > step_len);
    let last = (pop[top].abs() > Limits::MIN_LASTING_STEP).then_some(pop.len() - 1);
    repair.span.end = first + (top..pop.len()).find(has_ended).or(last)? + 1;
    Some(repair)
}
