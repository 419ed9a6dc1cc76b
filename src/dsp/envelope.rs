//! The lowest and highest value in each pixel column of a trace.
//!
//! Plain decimation was rejected: it lets a one-sample spike vanish. A [`Pyramid`] makes the cost depend on
//! the number of pixels, not on the length shown.

use std::ops::Range;

use rayon::prelude::*;

use crate::linalg::extremes;
use crate::recording::{Channel, samples_of, visit_rows};
use crate::rows::{block_len, blocks, total};
use crate::{Progress, Result};

/// Lowest and highest. Where there is no sample, the lowest exceeds the highest.
type Extent = [f32; 2];
const EMPTY: Extent = [f32::INFINITY, f32::NEG_INFINITY];
const BRANCHING: usize = 8;

fn union(a: Extent, b: Extent) -> Extent {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn extent(values: &[f64]) -> Extent {
    extremes(values).map(|value| value as f32)
}

/// For each channel, the extent of each column.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Envelope(pub Vec<Vec<Extent>>);

impl Envelope {
    /// Reads every sample of `columns`, which are in order. The channels share a rate.
    pub fn from_samples(channels: &[Channel], columns: &[Range<usize>]) -> Self {
        let samples = total(columns);
        let per_block = (block_len(channels.len()) * columns.len() / samples.max(1)).max(1);
        let parts: Vec<Vec<Vec<Extent>>> = columns
            .par_chunks(per_block)
            .map(|columns| {
                let first = columns[0].start;
                let mut rows = vec![Vec::new(); channels.len()];
                visit_rows(&samples_of(channels), first..columns[columns.len() - 1].end, |place, row| {
                    rows[place] = columns.iter().map(|c| extent(&row[c.start - first..c.end - first])).collect();
                });
                rows
            })
            .collect();
        Self((0..channels.len()).map(|k| parts.iter().flat_map(|part| &part[k]).copied().collect()).collect())
    }
}

/// Extents of whole channels at ever coarser steps.
#[derive(Debug)]
pub struct Pyramid {
    /// By channel, then by level.
    levels: Vec<Vec<Vec<Extent>>>,
    finest: usize,
}

impl Pyramid {
    /// Samples per cell of the finest level, which bounds the memory. Narrower columns are read from the samples.
    pub fn finest(channels: usize, len: usize) -> usize {
        const MAX_CELLS: usize = 3_000_000;
        (channels * len / MAX_CELLS).max(32).next_power_of_two()
    }

    /// The channels share a rate.
    pub fn build(channels: &[Channel], progress: &Progress) -> Result<Self> {
        let len = channels.first().map_or(0, Channel::len);
        let cell_len = Self::finest(channels.len(), len);
        let mut finest: Vec<Vec<Extent>> =
            channels.iter().map(|_| Vec::with_capacity(len.div_ceil(cell_len))).collect();
        for batch in blocks(0..len, (4_000_000 / channels.len().max(1)).max(1).next_multiple_of(cell_len)) {
            progress.advance(batch.start, len)?;
            let part = Envelope::from_samples(channels, &blocks(batch, cell_len));
            finest.iter_mut().zip(part.0).for_each(|(cells, more)| cells.extend(more));
        }
        let coarser = |cells: &Vec<Extent>| {
            (cells.len() > 1).then(|| cells.chunks(BRANCHING).map(|c| c.iter().copied().fold(EMPTY, union)).collect())
        };
        Ok(Self {
            levels: finest.into_iter().map(|cells| std::iter::successors(Some(cells), coarser).collect()).collect(),
            finest: cell_len,
        })
    }

    /// Column edges move to the nearest cell, by less than a column, and no cell is skipped.
    pub fn envelope(&self, channels: &[usize], columns: &[Range<usize>]) -> Envelope {
        let widest = columns.iter().map(Range::len).max().unwrap_or(0);
        let rows = channels.iter().map(|&channel| {
            let levels = &self.levels[channel];
            let level = ((widest / self.finest / 2).max(1).ilog(BRANCHING) as usize).min(levels.len() - 1);
            let cells = &levels[level];
            let step = self.finest * BRANCHING.pow(level as u32);
            let end = columns.last().map_or(0, |last| last.end);
            let extents = columns.iter().map(|column| {
                let first = column.start / step;
                let last = if column.end == end { end.div_ceil(step) } else { (column.end / step).max(first + 1) };
                let within = if column.is_empty() { &[][..] } else { &cells[first..last] };
                within.iter().copied().fold(EMPTY, union)
            });
            extents.collect()
        });
        Envelope(rows.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_sample_spike_shows_at_every_zoom() {
        for spike in [0, 31_337, 99_999] {
            let mut values = vec![0.0; 100_000];
            values[spike] = 7.0;
            values[50_000] = f64::NAN;
            let channels = [Channel::new("x", "", 100.0, values)];
            let pyramid = Pyramid::build(&channels, &Progress::default()).unwrap();
            for width in [33, 100, 1234, 100_000] {
                let columns = blocks(0..100_000, width);
                for envelope in [pyramid.envelope(&[0], &columns), Envelope::from_samples(&channels, &columns)] {
                    let found = envelope.0[0].iter().position(|extent| extent[1] == 7.0).unwrap();
                    assert!(found.abs_diff(spike / width) <= 1);
                    assert!(envelope.0[0].iter().all(|extent| extent[0] == 0.0));
                }
            }
        }
    }
}
