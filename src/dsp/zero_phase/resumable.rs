//! The filter's histories at the edges of blocks, from which any block can be filtered again on its own.
//!
//! The result is that of filtering the whole signal, to the last bit. Filtering each block with a margin was rejected:
//! a slow high-pass needs margins of minutes.

use std::ops::Range;

use super::{History, Kernel, beyond_end, entering, returning};
use crate::dsp::extension::Extension;
use crate::dsp::{Cascade, Ends};
use crate::recent::Recent;
use crate::rows::{Rows, on_grid, split_off};

/// Short blocks stay in the processor's cache, and make a short read cheap.
const MIN_BLOCK_LEN: usize = 1024;
/// Blocks grow until the histories of all channels take no more than this.
const WANTED_HISTORY_BYTES: usize = 24 << 20;

/// Writes some of the rows that are to be filtered, over a range.
pub trait Input: Fn(&[usize], Range<usize>, &mut [&mut [f64]]) {}

impl<F: Fn(&[usize], Range<usize>, &mut [&mut [f64]])> Input for F {}

/// For up to [`super::LANES`] rows. It is ready once [`Self::run_forwards`] has reached the end and
/// [`Self::run_backwards`] the start. Those go in steps, so that all batches of channels can share each read of the file.
#[derive(Debug)]
pub struct Resumable {
    cascade: Cascade,
    kernel: Kernel,
    ends: Ends,
    all_rows: Vec<usize>,
    blocks: Vec<Block>,
    /// For each block, the histories on entering it from before, and then those on entering it from behind.
    histories: Vec<History>,
    /// Whole blocks, of which only a part was asked for.
    latest: Recent<usize, Rows<f64>>,
}

#[derive(Debug)]
struct Block {
    range: Range<usize>,
    segment: Range<usize>,
}

impl Resumable {
    /// For `batches` of channels with `len` samples. It is a power of two.
    pub fn block_len(cascade: &Cascade, batches: usize, len: usize) -> usize {
        let lanes_per_block = 4 * (cascade.sections.len() + 1);
        let within_budget = batches * len * lanes_per_block * size_of::<super::Lanes>() / WANTED_HISTORY_BYTES;
        // Beyond this, the cached blocks would take more than the histories do.
        let balanced = (len * lanes_per_block / (rayon::current_num_threads() + 1)).isqrt();
        (within_budget.min(balanced) * 3 / 4).max(MIN_BLOCK_LEN).next_power_of_two()
    }

    /// Each of the `segments` is filtered on its own.
    pub fn new(cascade: &Cascade, ends: Ends, rows: usize, segments: &[Range<usize>], block_len: usize) -> Self {
        let blocks_of = |segment: &Range<usize>| {
            let segment = segment.clone();
            on_grid(segment.clone(), block_len).into_iter().map(move |range| Block { range, segment: segment.clone() })
        };
        let blocks: Vec<Block> = segments.iter().flat_map(blocks_of).collect();
        Self {
            cascade: cascade.clone(),
            kernel: Kernel::new(cascade),
            ends,
            all_rows: (0..rows).collect(),
            histories: vec![History::default(); blocks.len() * 2 * (cascade.sections.len() + 1)],
            blocks,
            latest: Recent::new(0),
        }
    }

    /// Where in `histories` those on entering a block are.
    fn place(&self, block: usize, is_from_behind: bool) -> Range<usize> {
        let count = self.cascade.sections.len() + 1;
        let first = (2 * block + usize::from(is_from_behind)) * count;
        first..first + count
    }

    fn keep(&mut self, block: usize, is_from_behind: bool, histories: &[History]) {
        let place = self.place(block, is_from_behind);
        self.histories[place].copy_from_slice(histories);
    }

    fn reaching(&self, range: &Range<usize>) -> Range<usize> {
        let first = self.blocks.partition_point(|block| block.range.end <= range.start);
        first..self.blocks.partition_point(|block| block.range.start < range.end).max(first)
    }

    fn unfiltered(&self, range: Range<usize>, input: &impl Input) -> Rows<f64> {
        let mut samples = Rows::zeros(self.all_rows.len(), range.len());
        input(&self.all_rows, range, &mut samples.slices_mut());
        samples
    }

    /// Goes on through `range`, which is made of whole blocks.
    pub fn run_forwards(&mut self, range: Range<usize>, input: impl Input) {
        let mut buffer = Rows::zeros(0, 0);
        for index in self.reaching(&range) {
            let range = self.blocks[index].range.clone();
            let segment = self.blocks[index].segment.clone();
            if range.start == segment.start {
                let extension = Extension::new(&self.cascade, self.ends, segment.len());
                let start = self.unfiltered(segment.start..segment.start + extension.reach(), &input);
                self.keep(index, false, &entering(&self.kernel, &extension, &start.slices()));
            }
            input(&self.all_rows, range.clone(), &mut buffer.reshaped(self.all_rows.len(), range.len()).slices_mut());
            let mut histories = self.histories[self.place(index, false)].to_vec();
            self.kernel.pass_over::<false>(&mut histories, &buffer.slices());
            if range.end < segment.end {
                self.keep(index + 1, false, &histories);
            } else {
                let extension = Extension::new(&self.cascade, self.ends, segment.len());
                let end = self.unfiltered(segment.end - extension.reach()..segment.end, &input);
                let tail = beyond_end(&extension, &end.slices());
                self.keep(index, true, &returning(&self.kernel, histories, tail));
            }
        }
    }

    /// Goes back through `range`, which is made of whole blocks, and writes its filtered samples.
    pub fn run_backwards(&mut self, range: Range<usize>, input: impl Input, out: &mut [&mut [f64]]) {
        for index in self.reaching(&range).rev() {
            let own = &self.blocks[index].range;
            let mut rows: Vec<_> = out.iter_mut().map(|row| &mut row[own.start - range.start..][..own.len()]).collect();
            let histories = self.filter(index, &self.all_rows, &input, &mut rows);
            if own.start > self.blocks[index].segment.start {
                self.keep(index - 1, true, &histories);
            }
        }
    }

    /// Writes the filtered samples of these `rows`.
    pub fn read(&self, rows: &[usize], range: Range<usize>, input: impl Input, out: &mut [&mut [f64]]) {
        let mut rest: Vec<&mut [f64]> = out.iter_mut().map(|row| &mut **row).collect();
        for index in self.reaching(&range) {
            let own = &self.blocks[index].range;
            let shared = own.start.max(range.start)..own.end.min(range.end);
            let mut targets = split_off(&mut rest, shared.len());
            if shared == *own && rows.len() <= self.all_rows.len() {
                self.filter(index, rows, &input, &mut targets);
                continue;
            }
            let whole = self.latest.get(index, || {
                let mut whole = Rows::zeros(self.all_rows.len(), own.len());
                self.filter(index, &self.all_rows, &input, &mut whole.slices_mut());
                whole
            });
            for (target, &row) in targets.into_iter().zip(rows) {
                target.copy_from_slice(&whole.row(row)[shared.start - own.start..][..shared.len()]);
            }
        }
    }

    /// Gives the histories on leaving the block backwards.
    fn filter(&self, block: usize, rows: &[usize], input: &impl Input, out: &mut [&mut [f64]]) -> Vec<History> {
        let of_rows = |is_from_behind: bool| -> Vec<History> {
            let all = &self.histories[self.place(block, is_from_behind)];
            let picked =
                |lanes: super::Lanes| std::array::from_fn(|lane| rows.get(lane).map_or(0.0, |&row| lanes[row]));
            if rows == self.all_rows {
                all.to_vec()
            } else {
                all.iter().map(|own| History(own.0.map(picked))).collect()
            }
        };
        input(rows, self.blocks[block].range.clone(), out);
        self.kernel.both_ways(of_rows(false), |_| of_rows(true), out)
    }
}
