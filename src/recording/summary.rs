//! One pass over whole channels: range, mean, usual size, and missing and railed samples.

use std::ops::Range;

use rayon::prelude::*;

use super::rails::{self, BLOCK_LEN};
use super::{Channel, SPAN_LEN, Samples, read_len, visit_rows};
use crate::linalg::moments;
use crate::rows::{blocks, union};
use crate::stats::quantile;
use crate::{Progress, Result};

/// What the spans of one batch show is held until all of them are done.
const SPANS_PER_BATCH: usize = 64;

#[derive(Debug, Clone)]
pub struct Summary {
    /// Zero, like the rest, for a channel with no sample present.
    pub min: f64,
    pub max: f64,
    /// Without the blocks in which the channel is railed.
    pub mean: f64,
    /// The median of the standard deviations of short blocks, which drift and rare spikes leave alone.
    pub usual_size: f64,
    pub missing: Vec<MissingRun>,
    pub railed: Vec<Range<usize>>,
    /// What is missing or railed. It is bridged before it can reach another channel.
    pub unusable: Vec<MissingRun>,
}

/// Consecutive missing samples, and the values on either side.
#[derive(Debug, Clone)]
pub struct MissingRun {
    pub range: Range<usize>,
    ends: [f64; 2],
}

impl MissingRun {
    /// Only values `within` that range may be its ends.
    pub fn new(channel: &Channel, range: Range<usize>, within: &Range<usize>) -> Self {
        let left = (range.start > within.start).then(|| channel.samples.at(range.start - 1));
        let right = (range.end < within.end).then(|| channel.samples.at(range.end));
        Self { range, ends: [left.or(right).unwrap_or(0.0), right.or(left).unwrap_or(0.0)] }
    }
}

impl Summary {
    pub fn missing_count(&self) -> usize {
        self.missing.iter().map(|run| run.range.len()).sum()
    }

    pub fn is_flat(&self) -> bool {
        self.min == self.max
    }
}

/// Replaces the missing samples of `values`, which begin at sample `first`, by straight lines.
pub fn bridge(missing: &[MissingRun], first: usize, values: &mut [f64]) {
    let end = first + values.len();
    let from = missing.partition_point(|run| run.range.end <= first);
    for run in missing[from..].iter().take_while(|run| run.range.start < end) {
        let slope = (run.ends[1] - run.ends[0]) / (run.range.len() + 1) as f64;
        for index in run.range.start.max(first)..run.range.end.min(end) {
            values[index - first] = run.ends[0] + slope * (index - run.range.start + 1) as f64;
        }
    }
}

/// What the parts of one channel have shown so far. They may come in any order.
#[derive(Debug, Clone)]
pub struct Tally {
    min: f64,
    max: f64,
    /// The sample at which `blocks` start.
    first: usize,
    blocks: Vec<rails::Block>,
    missing: Vec<Range<usize>>,
}

impl Tally {
    /// A part begins at a multiple of this.
    pub const GRID: usize = BLOCK_LEN;

    pub fn new(range: Range<usize>) -> Self {
        let blocks = vec![rails::Block::default(); range.len().div_ceil(BLOCK_LEN)];
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY, first: range.start, blocks, missing: Vec::new() }
    }

    /// `values` begin at sample `first`.
    pub fn add(&mut self, first: usize, values: &[f64]) {
        for (values, first) in values.chunks(BLOCK_LEN).zip((first..).step_by(BLOCK_LEN)) {
            let mut part = moments(values);
            if part.sum.is_nan() {
                part = moments(&Vec::from_iter(values.iter().copied().filter(|x| !x.is_nan())));
                for index in (0..values.len()).filter(|&index| values[index].is_nan()) {
                    extend_runs(&mut self.missing, first + index..first + index + 1);
                }
            }
            self.min = self.min.min(part.min);
            self.max = self.max.max(part.max);
            self.blocks[(first - self.first) / BLOCK_LEN] = rails::Block {
                extremes: [part.min as f32, part.max as f32],
                sum: part.sum,
                present: part.count as u32,
                deviation: part.deviation as f32,
            };
        }
    }

    fn include(&mut self, part: Self) {
        self.min = self.min.min(part.min);
        self.max = self.max.max(part.max);
        self.blocks[(part.first - self.first) / BLOCK_LEN..][..part.blocks.len()].copy_from_slice(&part.blocks);
        part.missing.into_iter().for_each(|run| extend_runs(&mut self.missing, run));
    }

    /// Once it has seen all of `channel`.
    pub fn into_summary(self, channel: &Channel) -> Summary {
        let Self { min, max, blocks, missing, .. } = self;
        let runs = union(missing);
        let [min, max] = if min > max { [0.0; 2] } else { [min, max] };
        let usual_size =
            quantile(blocks.iter().map(|block| f64::from(block.deviation)).filter(|&size| size > 0.0), 0.5);
        let whole = 0..channel.len();
        let railed =
            if channel.kind.is_signal() { rails::find(channel, &blocks, [min, max], usual_size) } else { Vec::new() };
        let mut is_railed = vec![false; blocks.len()];
        railed.iter().for_each(|run| is_railed[run.start / BLOCK_LEN..run.end.div_ceil(BLOCK_LEN)].fill(true));
        let sound = || blocks.iter().zip(&is_railed).filter(|(_, is_railed)| !**is_railed).map(|(block, _)| block);
        let sum = sound().fold(0.0, |sum, block| sum + block.sum);
        let present: usize = sound().map(|block| block.present as usize).sum();
        let bridges = |runs: Vec<Range<usize>>| -> Vec<MissingRun> {
            runs.into_iter().map(|range| MissingRun::new(channel, range, &whole)).collect()
        };
        let missing = bridges(runs.clone());
        let unusable =
            if railed.is_empty() { missing.clone() } else { bridges(union([runs, railed.clone()].concat())) };
        Summary { min, max, mean: sum / present.max(1) as f64, usual_size, missing, railed, unusable }
    }
}

/// The channels share a rate.
pub fn summarise(channels: &[Channel], progress: &Progress) -> Result<Vec<Summary>> {
    fn known(channel: &Channel) -> Option<&Summary> {
        let Samples::Derived(source, row) = &channel.samples else { return None };
        source.summary(*row).filter(|_| channel.kind.is_signal())
    }
    let unknown: Vec<&Channel> = channels.iter().filter(|channel| known(channel).is_none()).collect();
    let samples: Vec<&Samples> = unknown.iter().map(|channel| &channel.samples).collect();
    let len = samples.first().map_or(0, |first| first.len());
    let of_span = |span: &Range<usize>| -> Result<Vec<Tally>> {
        let mut tallies = vec![Tally::new(span.clone()); samples.len()];
        for range in blocks(span.clone(), read_len(samples.len())) {
            progress.check()?;
            visit_rows(&samples, range.clone(), |place, values| tallies[place].add(range.start, values));
        }
        Ok(tallies)
    };
    let mut tallies = vec![Tally::new(0..len); samples.len()];
    for batch in blocks(0..len, SPAN_LEN).chunks(SPANS_PER_BATCH) {
        progress.advance(batch[0].start, len)?;
        for parts in batch.par_iter().map(of_span).collect::<Result<Vec<_>>>()? {
            tallies.iter_mut().zip(parts).for_each(|(all, part)| all.include(part));
        }
    }
    let found: Vec<Summary> = tallies.into_par_iter().zip(unknown).map(|(all, own)| all.into_summary(own)).collect();
    let mut found = found.into_iter();
    Ok(channels.iter().filter_map(|channel| known(channel).cloned().or_else(|| found.next())).collect())
}

fn extend_runs(runs: &mut Vec<Range<usize>>, next: Range<usize>) {
    match runs.last_mut() {
        Some(last) if last.end == next.start => last.end = next.end,
        _ => runs.push(next),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_run_across_blocks_is_one_run_and_is_bridged() {
        let ramp: Vec<f64> = (0..20_000).map(f64::from).collect();
        let mut values = ramp.clone();
        values[8000..8400].fill(f64::NAN);
        let channel = Channel::new("x", "", 100.0, values.clone());
        let summary = summarise(&[channel], &Progress::default()).unwrap().remove(0);
        assert_eq!((summary.min, summary.max, summary.missing.len(), summary.missing_count()), (0.0, 19_999.0, 1, 400));
        bridge(&summary.missing, 8100, &mut values[8100..9000]);
        assert_eq!(values[8100..9000], ramp[8100..9000]);
    }
}
