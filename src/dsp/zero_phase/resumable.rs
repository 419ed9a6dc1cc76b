//! The filter's memory at the edges of short blocks, from which any block can be filtered again on its own.
//!
//! The result is that of filtering the whole signal, to the last bit. Filtering each block with a margin was rejected:
//! a slow high-pass needs margins of minutes.

use std::ops::Range;

use super::{Extensions, Lanes, State};
use crate::Result;
use crate::dsp::{Cascade, Ends};
use crate::rows::{Rows, blocks};

const BLOCK: usize = 512;

#[derive(Debug)]
pub struct Resumable {
    cascade: Cascade,
    blocks: Vec<Block>,
}

#[derive(Debug)]
struct Block {
    range: Range<usize>,
    /// On entering the block from before and from behind.
    forwards: Vec<[Lanes; 2]>,
    backwards: Vec<[Lanes; 2]>,
}

fn as_lanes(rows: &Rows<f64>) -> Vec<Lanes> {
    let mut samples = vec![Lanes::default(); rows.len()];
    for (lane, row) in rows.iter().enumerate() {
        samples.iter_mut().zip(row).for_each(|(to, &value)| to[lane] = value);
    }
    samples
}

impl Resumable {
    /// `input` gives any stretch of up to [`super::LANES`] rows, and is asked for each block twice. Each of the
    /// `segments` is filtered on its own. `tick` gets the length of each block, and may cancel.
    pub fn new(
        cascade: &Cascade,
        ends: Ends,
        segments: &[Range<usize>],
        input: impl Fn(Range<usize>) -> Rows<f64>,
        tick: impl Fn(usize) -> Result<()>,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for segment in segments.iter().filter(|segment| !segment.is_empty()) {
            let len = segment.len();
            let reach = (cascade.settling_len() + 1).max(256).min(segment.len());
            let start = input(segment.start..segment.start + reach);
            let end = input(segment.end - reach..segment.end);
            let value = |row, t: usize| if t < reach { start.row(row)[t] } else { end.row(row)[t + reach - len] };
            let Extensions { mut head, mut tail, slope } = Extensions::new(cascade, ends, start.count(), len, value);

            let mut state =
                State::drifting(cascade, head.first().copied().unwrap_or_else(|| as_lanes(&start)[0]), slope);
            state.run(&mut head);
            let mut own = Vec::new();
            let mut last = Lanes::default();
            // Edges on one grid let a filter of a filter read whole blocks.
            for cell in blocks(segment.start / BLOCK * BLOCK..segment.end, BLOCK) {
                let range = cell.start.max(segment.start)..cell.end;
                tick(range.len())?;
                let forwards = state.memory.clone();
                let mut samples = as_lanes(&input(range.clone()));
                state.run(&mut samples);
                last = samples[samples.len() - 1];
                own.push(Block { range, forwards, backwards: Vec::new() });
            }
            state.run(&mut tail);

            tail.reverse();
            let mut state = State::resting_at(cascade, tail.first().copied().unwrap_or(last));
            state.run(&mut tail);
            for block in own.iter_mut().rev() {
                tick(block.range.len())?;
                block.backwards = state.memory.clone();
                state.memory = block.filtered(cascade, &input(block.range.clone())).1;
            }
            all.extend(own);
        }
        Ok(Self { cascade: cascade.clone(), blocks: all })
    }

    /// Gives `visit` the filtered samples of `range` in pieces, each with its first index. `input` is as it was.
    pub fn read(
        &self,
        range: Range<usize>,
        input: impl Fn(Range<usize>) -> Rows<f64>,
        mut visit: impl FnMut(usize, &[Lanes]),
    ) {
        let first = self.blocks.partition_point(|block| block.range.end <= range.start);
        for block in self.blocks[first..].iter().take_while(|block| block.range.start < range.end) {
            let samples = block.filtered(&self.cascade, &input(block.range.clone())).0;
            let from = block.range.start.max(range.start);
            let to = block.range.end.min(range.end);
            visit(from, &samples[from - block.range.start..to - block.range.start]);
        }
    }
}

impl Block {
    /// With the memory on leaving the block backwards.
    fn filtered(&self, cascade: &Cascade, input: &Rows<f64>) -> (Vec<Lanes>, Vec<[Lanes; 2]>) {
        let mut samples = as_lanes(input);
        State { cascade, memory: self.forwards.clone() }.run(&mut samples);
        samples.reverse();
        let mut state = State { cascade, memory: self.backwards.clone() };
        state.run(&mut samples);
        samples.reverse();
        (samples, state.memory)
    }
}
