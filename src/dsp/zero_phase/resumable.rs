//! The filter's memory at the edges of blocks, from which any block can be filtered again on its own.
//!
//! The result is that of filtering the whole signal, to the last bit. Filtering each block with a margin was rejected:
//! a slow high-pass needs margins of minutes.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;

use super::{Extensions, Lanes, State};
use crate::dsp::{Cascade, Ends};
use crate::rows::{Rows, blocks};

/// Short blocks stay in the processor's cache, and make a short read cheap.
const MIN_BLOCK_LEN: usize = 1024;
/// Blocks grow until the memories of all channels take no more than this.
const WANTED_MEMORY_BYTES: usize = 16 << 20;

type Memory = Vec<[Lanes; 2]>;

/// It is ready once [`Self::run_forwards`] has reached the end and [`Self::run_backwards`] the start. Those go in
/// steps, so that all batches of channels can share each read of the file.
#[derive(Debug)]
pub struct Resumable {
    cascade: Cascade,
    ends: Ends,
    blocks: Vec<Block>,
    /// Where the present pass stands, the memory there, and what follows the segment that it is in.
    next: usize,
    memory: Memory,
    tail: Vec<Lanes>,
    latest: Mutex<LruCache<usize, Arc<Rows<f64>>>>,
}

#[derive(Debug)]
struct Block {
    range: Range<usize>,
    segment: Range<usize>,
    /// On entering the block from before and from behind.
    forwards: Memory,
    backwards: Memory,
}

fn at(rows: &Rows<f64>, t: usize) -> Lanes {
    std::array::from_fn(|lane| if lane < rows.count() { rows.row(lane)[t] } else { 0.0 })
}

fn cached_blocks() -> usize {
    rayon::current_num_threads() + 2
}

/// In each method, `input` gives any stretch of up to [`super::LANES`] rows.
impl Resumable {
    /// For `batches` of channels with `len` samples. A power of two, so that a filter of a filter reads whole blocks.
    pub fn block_len(cascade: &Cascade, batches: usize, len: usize) -> usize {
        let lanes_per_block = 4 * cascade.sections.len();
        let within_budget = batches * len * lanes_per_block * size_of::<Lanes>() / WANTED_MEMORY_BYTES;
        // Beyond this, the cached blocks would take more than the memories do.
        let balanced = (len * lanes_per_block / cached_blocks()).isqrt();
        (within_budget.min(balanced) * 3 / 4).max(MIN_BLOCK_LEN).next_power_of_two()
    }

    /// Each of the `segments` is filtered on its own.
    pub fn new(cascade: &Cascade, ends: Ends, segments: &[Range<usize>], block_len: usize) -> Self {
        let mut all = Vec::new();
        for segment in segments.iter().filter(|segment| !segment.is_empty()) {
            all.extend(blocks(segment.start / block_len * block_len..segment.end, block_len).into_iter().map(|cell| {
                Block {
                    range: cell.start.max(segment.start)..cell.end,
                    segment: segment.clone(),
                    forwards: Vec::new(),
                    backwards: Vec::new(),
                }
            }));
        }
        let latest = Mutex::new(LruCache::new(NonZeroUsize::new(cached_blocks()).unwrap_or(NonZeroUsize::MIN)));
        Self { cascade: cascade.clone(), ends, blocks: all, next: 0, memory: Vec::new(), tail: Vec::new(), latest }
    }

    /// Goes on through the blocks that start before sample `end`.
    pub fn run_forwards(&mut self, end: usize, input: impl Fn(Range<usize>) -> Rows<f64>) {
        let cascade = &self.cascade;
        let mut state = State { cascade, memory: std::mem::take(&mut self.memory) };
        while let Some(block) = self.blocks.get_mut(self.next).filter(|block| block.range.start < end) {
            if block.range.start == block.segment.start {
                (state, self.tail) = entering(cascade, self.ends, &block.segment, &input);
            }
            block.forwards = state.memory.clone();
            let mut samples = input(block.range.clone());
            state.run_rows(&mut Vec::from_iter(samples.iter_mut()), false);
            if block.range.end == block.segment.end {
                state.run(&mut self.tail);
                self.tail.reverse();
                let level = self.tail.first().copied().unwrap_or_else(|| at(&samples, samples.len() - 1));
                let mut returning = State::resting_at(cascade, level);
                returning.run(&mut self.tail);
                block.backwards = returning.memory;
            }
            self.next += 1;
        }
        self.memory = state.memory;
    }

    /// Goes back through the blocks that start at sample `start` or later.
    pub fn run_backwards(&mut self, start: usize, input: impl Fn(Range<usize>) -> Rows<f64>) {
        while let Some(block) = self.blocks[..self.next].last().filter(|block| block.range.start >= start) {
            self.next -= 1;
            if block.range.start > block.segment.start {
                self.blocks[self.next - 1].backwards = block.filtered(&self.cascade, input(block.range.clone())).1;
            }
        }
    }

    /// The filtered samples of these `rows`.
    pub fn read(&self, rows: &[usize], range: Range<usize>, input: impl Fn(Range<usize>) -> Rows<f64>) -> Rows<f64> {
        let mut out = Rows::zeros(rows.len(), range.len());
        let lock = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let first = self.blocks.partition_point(|block| block.range.end <= range.start);
        for block in self.blocks[first..].iter().take_while(|block| block.range.start < range.end) {
            let known = lock().get(&block.range.start).cloned();
            let samples = known.unwrap_or_else(|| {
                let samples = Arc::new(block.filtered(&self.cascade, input(block.range.clone())).0);
                lock().put(block.range.start, samples.clone());
                samples
            });
            let from = block.range.start.max(range.start);
            let to = block.range.end.min(range.end);
            for (target, &row) in out.iter_mut().zip(rows) {
                target[from - range.start..to - range.start]
                    .copy_from_slice(&samples.row(row)[from - block.range.start..to - block.range.start]);
            }
        }
        out
    }
}

/// The filter's state at the segment's first sample, and what is to follow its last.
fn entering<'a>(
    cascade: &'a Cascade,
    ends: Ends,
    segment: &Range<usize>,
    input: &impl Fn(Range<usize>) -> Rows<f64>,
) -> (State<'a>, Vec<Lanes>) {
    let len = segment.len();
    let reach = (cascade.settling_len() + 1).max(256).min(len);
    let start = input(segment.start..segment.start + reach);
    let end = input(segment.end - reach..segment.end);
    let value = |row, t: usize| if t < reach { start.row(row)[t] } else { end.row(row)[t + reach - len] };
    let Extensions { mut head, tail, slope } = Extensions::new(cascade, ends, start.count(), len, value);
    let mut state = State::drifting(cascade, head.first().copied().unwrap_or_else(|| at(&start, 0)), slope);
    state.run(&mut head);
    (state, tail)
}

impl Block {
    /// With the memory on leaving the block backwards.
    fn filtered(&self, cascade: &Cascade, mut samples: Rows<f64>) -> (Rows<f64>, Memory) {
        let mut rows = Vec::from_iter(samples.iter_mut());
        State { cascade, memory: self.forwards.clone() }.run_rows(&mut rows, false);
        let mut state = State { cascade, memory: self.backwards.clone() };
        state.run_rows(&mut rows, true);
        (samples, state.memory)
    }
}
