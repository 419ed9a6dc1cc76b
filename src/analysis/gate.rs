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

impl Derived for Gate {
    fn len(&self) -> usize {
        self.input.len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let near: Vec<&Range<usize>> =
            self.spans.iter().filter(|span| span.start < range.end && span.end > range.start).collect();
        let opening = |index: usize| {
            let of_span = |span: &&Range<usize>| {
                let (depth, edge) = ((index - span.start + 1).min(span.end - index), EDGE_S * self.input.rate_hz);
                0.5 - 0.5 * (PI * (depth as f64 / edge.min(span.len() as f64 / 4.0)).min(1.0)).cos()
            };
            near.iter().filter(|span| span.contains(&index)).map(of_span).fold(0.0, f64::max)
        };
        let mut block = read_block(&vec![self.input.clone(); rows.len()], range.clone());
        for row in block.iter_mut() {
            row.iter_mut().zip(range.clone()).for_each(|(x, t)| *x *= opening(t));
        }
        block
    }
}
