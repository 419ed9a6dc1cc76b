//! Each channel's wave, at every beat of one shape.

use std::io;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::cleaning::Kind;
use crate::cleaning::blocks::{Block, Patch, Prepared, Request, Shelf, Shelved, within};
use crate::dsp::series::{add_scaled, overlap, peak_size};
use crate::rows::Rows;

/// Beats of one shape.
#[derive(Debug, Serialize, Deserialize)]
pub struct Train {
    /// A few waveforms whose peak lies `before` samples from their start, and for each row its weights of them.
    pub shapes: Vec<Vec<f32>>,
    pub weights: Vec<Vec<f32>>,
    /// The same weights for the heart lead, if there is one.
    pub in_lead: Vec<f32>,
    pub before: usize,
    /// Each one's sample and size.
    pub beats: Vec<(usize, f32)>,
}

impl Train {
    /// What a beat of size 1 adds to each row.
    pub fn waves(&self) -> Rows<f32> {
        let mut waves = Rows::zeros(self.weights.len(), self.shapes[0].len());
        for (wave, weights) in waves.iter_mut().zip(&self.weights) {
            weights.iter().zip(&self.shapes).for_each(|(&weight, shape)| add_scaled(wave, weight, shape));
        }
        waves
    }

    /// Takes the wave that has these `weights` out of `values`, at each beat.
    pub fn take_out(&self, weights: &[f32], values: &mut [f32]) {
        let mut wave = vec![0.0; self.shapes[0].len()];
        weights.iter().zip(&self.shapes).for_each(|(&weight, shape)| add_scaled(&mut wave, weight, shape));
        for &(time, size) in &self.beats {
            add_scaled(
                &mut values[time.saturating_sub(self.before)..],
                -size,
                &wave[self.before.saturating_sub(time)..],
            );
        }
    }

    pub fn prepared(&self, kind: Kind, block: &Block, shelf: &Shelf) -> Waves {
        let waves = self.waves();
        let beat = |&(time, size): &(usize, f32)| {
            let segment = block.segments.iter().find(|segment| segment.contains(&time))?;
            let span = overlap(&(time.saturating_sub(self.before)..time + waves.len() - self.before), segment);
            Some(Beat { first: span.start + self.before - time, span, size })
        };
        Waves {
            kind,
            values: shelf.put(waves.iter().collect::<Vec<_>>().concat()),
            len: waves.len(),
            beats: self.beats.iter().filter_map(beat).collect(),
            changes: waves.iter().map(|wave| peak_size(wave) > 0.0).collect(),
        }
    }
}

#[derive(Debug)]
pub struct Waves {
    kind: Kind,
    /// Row after row.
    values: Shelved<f32>,
    len: usize,
    beats: Box<[Beat]>,
    changes: Vec<bool>,
}

#[derive(Debug)]
struct Beat {
    span: Range<usize>,
    /// Where that starts in the wave.
    first: usize,
    size: f32,
}

/// The trains, and the odd beats.
impl Prepared for (Vec<Waves>, Vec<Patch>) {
    fn changes(&self, kind: Kind, row: usize) -> bool {
        self.1.changes(kind, row) || self.0.iter().any(|waves| waves.kind == kind && waves.changes[row])
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let mut removed = self.1.removed(request)?;
        for waves in &self.0 {
            let values = waves.values.get(0..waves.changes.len() * waves.len)?;
            let in_view = waves.beats.iter().filter(|beat| !overlap(&beat.span, &request.range).is_empty());
            for beat in in_view.filter(|beat| request.removes(waves.kind, &beat.span)) {
                let removed = removed.get_or_insert_with(|| request.zeros());
                let first = beat.first + within(&request.range, &beat.span).start;
                for (row, wave) in removed.iter_mut().zip(values.chunks(waves.len)) {
                    add_scaled(&mut row[within(&beat.span, &request.range)], beat.size, &wave[first..]);
                }
            }
        }
        Ok(removed)
    }
}
