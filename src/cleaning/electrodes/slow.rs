//! A block without its drift and most of its muscle, at a rate that is just enough for that.

use std::ops::Range;

use crate::cleaning::blocks::Block;
use crate::dsp::series::Band;
use crate::rows::Rows;

const BAND_HZ: Range<f64> = 1.0..15.0;
const MIN_RATE_HZ: f64 = 120.0;

pub struct Slow {
    pub rows: Rows<f32>,
    pub rate_hz: f64,
    /// The block's samples for each of these.
    step: usize,
}

impl Slow {
    pub fn of(block: &Block) -> Self {
        let step = ((block.rate_hz / MIN_RATE_HZ) as usize).max(1);
        Self {
            rows: block.thinned(&Band::new(BAND_HZ, block.rate_hz), step),
            rate_hz: block.rate_hz / step as f64,
            step,
        }
    }

    /// Its own samples for a span of the block's. There is at least one.
    pub fn samples(&self, span: &Range<usize>) -> Range<usize> {
        span.start / self.step..span.end.div_ceil(self.step)
    }

    /// Each row within a span of the block's samples.
    pub fn within(&self, span: &Range<usize>) -> impl Iterator<Item = &[f32]> {
        let samples = self.samples(span);
        self.rows.iter().map(move |row| &row[samples.clone()])
    }
}
