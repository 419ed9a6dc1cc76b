//! A component that counts only within some spans, with smooth edges.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use crate::recording::{Channel, Derived, Samples, Timeline, read_block};
use crate::rows::Rows;

/// The edges lie inside a span, so that nothing outside it changes.
const EDGE_S: f64 = 0.1;

#[derive(Debug)]
struct Gate {
    input: Channel,
    spans: Vec<Range<usize>>,
}

pub fn gated(input: &Channel, timeline: &Timeline, spans_s: &[[f64; 2]]) -> Channel {
    let spans = spans_s
        .iter()
        .map(|&[start_s, end_s]| timeline.samples_in(start_s..end_s, input.rate_hz, input.len()))
        .collect();
    input.with_samples(Samples::Derived(Arc::new(Gate { input: input.clone(), spans }), 0))
}

/// From 0 at the ends of `span`, which holds `index`, to 1 inside it.
pub fn opening(span: &Range<usize>, index: usize, rate_hz: f64) -> f64 {
    let depth = (index - span.start + 1).min(span.end - index);
    let edge = EDGE_S * rate_hz;
    0.5 - 0.5 * (PI * (depth as f64 / edge.min(span.len() as f64 / 4.0)).min(1.0)).cos()
}

impl Derived for Gate {
    fn len(&self) -> usize {
        self.input.len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let near: Vec<&Range<usize>> =
            self.spans.iter().filter(|span| span.start < range.end && span.end > range.start).collect();
        let opening = |index: usize| {
            let around = near.iter().filter(|span| span.contains(&index));
            around.map(|span| opening(span, index, self.input.rate_hz)).fold(0.0, f64::max)
        };
        let mut block = read_block(&vec![self.input.clone(); rows.len()], range.clone());
        for row in block.iter_mut() {
            row.iter_mut().zip(range.clone()).for_each(|(x, t)| *x *= opening(t));
        }
        block
    }
}
