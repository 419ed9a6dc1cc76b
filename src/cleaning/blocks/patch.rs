//! One signal with one field, subtracted within one span.

use std::io;
use std::ops::Range;

use super::{Prepared, Request, Shelf, Shelved, within};
use crate::cleaning::Kind;
use crate::dsp::series::{add_scaled, overlap};
use crate::rows::Rows;

#[derive(Debug)]
pub struct Patch {
    kind: Kind,
    span: Range<usize>,
    /// Its rows, and its weight in each.
    weights: Vec<(usize, f32)>,
    signal: Shelved<f32>,
}

impl Patch {
    pub fn new(kind: Kind, span: Range<usize>, field: &[f32], signal: Vec<f32>, shelf: &Shelf) -> Self {
        let weights = field.iter().copied().enumerate().filter(|(_, weight)| *weight != 0.0).collect();
        Self { kind, span, weights, signal: shelf.put(signal) }
    }
}

impl Prepared for Vec<Patch> {
    fn changes(&self, kind: Kind, row: usize) -> bool {
        self.iter().filter(|patch| patch.kind == kind).flat_map(|patch| &patch.weights).any(|(own, _)| *own == row)
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let mut removed = None;
        let in_view = self.iter().filter(|patch| !overlap(&patch.span, &request.range).is_empty());
        for patch in in_view.filter(|patch| request.removes(patch.kind, &patch.span)) {
            let signal = patch.signal.get(within(&request.range, &patch.span))?;
            let removed = removed.get_or_insert_with(|| request.zeros());
            for &(row, weight) in &patch.weights {
                add_scaled(&mut removed.row_mut(row)[within(&patch.span, &request.range)], weight, &signal);
            }
        }
        Ok(removed)
    }
}
