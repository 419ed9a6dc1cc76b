//! One pass over whole channels: range, mean, usual size, and missing and railed samples.

use std::ops::Range;

use rayon::prelude::*;

use super::rails::{self, BLOCK_LEN};
use super::{Channel, read_block};
use crate::rows::{blocks, union};
use crate::{Progress, Result};

/// Between two looks at whether the job is cancelled.
const MAX_BATCH_VALUES: usize = 4_000_000;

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

struct BlockSummary {
    min: f64,
    max: f64,
    sum: f64,
    present: usize,
    deviation: f64,
    missing: Vec<Range<usize>>,
}

/// What one channel's blocks have shown so far.
struct Gathered {
    min: f64,
    max: f64,
    blocks: Vec<rails::Block>,
    missing: Vec<Range<usize>>,
}

impl Gathered {
    fn new(blocks: usize) -> Self {
        Self { min: f64::INFINITY, max: f64::NEG_INFINITY, blocks: Vec::with_capacity(blocks), missing: Vec::new() }
    }

    fn add(&mut self, part: &BlockSummary) {
        self.min = self.min.min(part.min);
        self.max = self.max.max(part.max);
        part.missing.iter().for_each(|run| extend_runs(&mut self.missing, run.clone()));
        self.blocks.push(rails::Block {
            extremes: [part.min as f32, part.max as f32],
            sum: part.sum,
            present: part.present as u32,
            deviation: part.deviation as f32,
        });
    }
}

/// The channels share a rate.
pub fn summarise(channels: &[Channel], progress: &Progress) -> Result<Vec<Summary>> {
    let len = channels.first().map_or(0, Channel::len);
    let ranges = blocks(0..len, BLOCK_LEN);
    let mut gathered: Vec<Gathered> = channels.iter().map(|_| Gathered::new(ranges.len())).collect();
    for batch in ranges.chunks((MAX_BATCH_VALUES / (BLOCK_LEN * channels.len().max(1))).max(16)) {
        progress.advance(batch[0].start, len)?;
        let of_block = |range: &Range<usize>| -> Vec<BlockSummary> {
            read_block(channels, range.clone()).iter().map(|row| summarise_block(row, range.start)).collect()
        };
        for parts in batch.par_iter().with_min_len(8).map(of_block).collect::<Vec<_>>() {
            gathered.iter_mut().zip(&parts).for_each(|(all, part)| all.add(part));
        }
    }
    Ok(channels.par_iter().zip(gathered).map(|(channel, all)| merge(channel, all)).collect())
}

fn summarise_block(values: &[f64], first: usize) -> BlockSummary {
    let whole = pulp::Arch::new().dispatch(
        #[inline(always)]
        || moments(values),
    );
    if !whole.sum.is_nan() {
        return whole;
    }
    let present: Vec<f64> = values.iter().copied().filter(|x| !x.is_nan()).collect();
    let mut missing = Vec::new();
    for index in (0..values.len()).filter(|&index| values[index].is_nan()) {
        extend_runs(&mut missing, first + index..first + index + 1);
    }
    BlockSummary { missing, ..moments(&present) }
}

#[inline(always)]
fn moments(values: &[f64]) -> BlockSummary {
    const LANES: usize = 8;
    // Sums about the first value keep their precision under a large offset.
    let origin = values.first().copied().unwrap_or(0.0);
    let mut min = [f64::INFINITY; LANES];
    let mut max = [f64::NEG_INFINITY; LANES];
    let mut sum = [0.0; LANES];
    let mut squares = [0.0; LANES];
    let (chunks, rest) = values.as_chunks::<LANES>();
    // The origin changes neither an extreme nor a sum, so it fills the last chunk.
    let last: [f64; LANES] = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(origin));
    for part in [chunks, &[last][..usize::from(!rest.is_empty())]] {
        for chunk in part {
            for lane in 0..LANES {
                let x = chunk[lane];
                min[lane] = if x < min[lane] { x } else { min[lane] };
                max[lane] = if x > max[lane] { x } else { max[lane] };
                sum[lane] += x - origin;
                squares[lane] += (x - origin) * (x - origin);
            }
        }
    }
    let count = values.len().max(1) as f64;
    let shift = sum.iter().sum::<f64>() / count;
    BlockSummary {
        min: min.into_iter().fold(f64::INFINITY, f64::min),
        max: max.into_iter().fold(f64::NEG_INFINITY, f64::max),
        sum: (origin + shift) * values.len() as f64,
        present: values.len(),
        deviation: (squares.iter().sum::<f64>() / count - shift * shift).max(0.0).sqrt(),
        missing: Vec::new(),
    }
}

fn extend_runs(runs: &mut Vec<Range<usize>>, next: Range<usize>) {
    match runs.last_mut() {
        Some(last) if last.end == next.start => last.end = next.end,
        _ => runs.push(next),
    }
}

fn merge(channel: &Channel, Gathered { min, max, blocks, missing: runs }: Gathered) -> Summary {
    let [min, max] = if min > max { [0.0; 2] } else { [min, max] };
    let mut deviations: Vec<f32> = blocks.iter().map(|block| block.deviation).filter(|&size| size > 0.0).collect();
    deviations.sort_unstable_by(f32::total_cmp);
    let usual_size = f64::from(deviations.get(deviations.len() / 2).copied().unwrap_or(0.0));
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
    let unusable = if railed.is_empty() { missing.clone() } else { bridges(union([runs, railed.clone()].concat())) };
    Summary { min, max, mean: sum / present.max(1) as f64, usual_size, missing, railed, unusable }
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
