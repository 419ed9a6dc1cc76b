//! Pops and spells of noise in one electrode, repaired in its channels and at that time.
//!
//! Whatever the brain does reaches the neighbouring electrodes too. What has no such field is the electrode's own,
//! and is measured as the part of its signal that the other channels do not predict.

mod noise;
mod pops;

use std::cell::OnceCell;
use std::io;
use std::ops::Range;

use nalgebra::{Cholesky, DVector, Dyn};

use crate::cleaning::blocks::block::{Block, within};
use crate::cleaning::blocks::connected::drop_unconnected;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::shelf::{Shelf, Shelved};
use crate::cleaning::blocks::tiles::{Model, Request};
use crate::cleaning::blocks::{Fit, Mark, sites};
use crate::dsp::series::{
    Band, add_scaled, covariance, loaded, overlap, peak_size, spans_of, strongest, typical_power,
};
use crate::rows::Rows;
use crate::stats::quantiles::median;

/// With fewer channels the lack of a field shows nothing.
const MIN_CHANNELS: usize = 4;
const MIN_DURATION_S: f64 = 4.0;
/// Electrodes this near, in degrees, are neighbours. Those of the 10-20 system are 36° apart.
const NEIGHBOUR_DEGREES: f64 = 45.0;
/// Noise is looked for, and the prediction learned, in this band, which is below most muscle.
const SLOW_HZ: Range<f64> = 1.0..15.0;
const LOADING: f64 = 0.05;

struct Electrode {
    /// What the rows show when it alone moves by 1: itself, or the leads that it is part of.
    pattern: Vec<f32>,
    /// Zero where its place is not known.
    neighbours: usize,
}

/// What the two kinds of fault share.
struct Scalp<'a> {
    block: &'a Block,
    electrodes: Vec<Electrode>,
    slow: Rows<f32>,
    /// Of the background's covariance. Most blocks never need it.
    factor: OnceCell<Option<Cholesky<f64, Dyn>>>,
}

#[derive(Debug)]
struct Repair {
    start: usize,
    pattern: Vec<f32>,
    signal: Vec<f32>,
}

#[derive(Debug)]
struct Repairs(Vec<Kept>);

/// A [`Repair`] whose signal is on the shelf.
#[derive(Debug)]
struct Kept {
    span: Range<usize>,
    /// Its rows, and its weight in each.
    weights: Vec<(usize, f32)>,
    signal: Shelved<f32>,
}

pub fn fit(sensors: &Sensors, block: &mut Block, shelf: &Shelf) -> Fit {
    // A magnetometer's neighbours may show little of a true source, so the lack of a field proves nothing there.
    if sensors.is_magnetic {
        return Fit::default();
    }
    let notes = drop_unconnected(sensors, block).into_iter().collect();
    if block.rows.len() < MIN_CHANNELS || block.training_s() < MIN_DURATION_S {
        let reason = format!("that needs {MIN_CHANNELS} channels and {MIN_DURATION_S} s, to tell a pop from a spike");
        return Fit { notes, ..Fit::skipping(reason) };
    }
    let slow = block.filtered(&Band::new(SLOW_HZ, block.rate_hz));
    let scalp = Scalp { electrodes: electrodes(sensors, block), slow, block, factor: OnceCell::new() };
    let pops = pops::find(&scalp);
    let mut marks = Vec::new();
    let spells = noise::find(&scalp, &pops, &mut marks);
    // A spell of noise holds whatever pops it has.
    let pops = pops.into_iter().filter(|pop| !spells.iter().any(|spell| spell.meets(&pop.pattern, &pop.span())));
    let mut repairs: Vec<Repair> = pops.collect();
    marks.extend(repairs.iter().map(|pop| pop.mark("electrode pop")));
    marks.extend(spells.iter().map(|spell| spell.mark("noisy electrode")));
    repairs.extend(spells);
    let kept: Vec<Kept> = repairs.into_iter().map(|repair| repair.kept_on(shelf)).collect();
    let model = (!kept.is_empty()).then(|| Box::new(Repairs(kept)) as Box<dyn Model>);
    Fit { model, marks, notes, ..Fit::default() }
}

fn electrodes(sensors: &Sensors, block: &Block) -> Vec<Electrode> {
    let count = block.rows.len();
    let sites = sites::find(sensors, &block.rows);
    let placed = |site: &sites::Site| {
        let is_near = |other: &&sites::Site| other.direction.angle(&site.direction).to_degrees() < NEIGHBOUR_DEGREES;
        Electrode { pattern: site.pattern.clone(), neighbours: sites.iter().filter(is_near).count() - 1 }
    };
    let unplaced = (0..count).filter(|&row| sites.iter().all(|site| site.pattern[row] == 0.0));
    let alone =
        |row: usize| Electrode { pattern: (0..count).map(|other| f32::from(other == row)).collect(), neighbours: 0 };
    sites.iter().map(placed).chain(unplaced.map(alone)).collect()
}

impl Scalp<'_> {
    /// The electrode that best explains a `field` that is largest in `row`, and the largest share that it leaves.
    fn explain(&self, field: &[f32], row: usize) -> Option<(&Electrode, f32)> {
        let common = median(field.iter().copied());
        let size = field[row] - common;
        let leaves = |electrode: &Electrode| {
            let mut rest: Vec<f32> = field.iter().map(|value| value - common).collect();
            add_scaled(&mut rest, -size / electrode.pattern[row], &electrode.pattern);
            peak_size(&rest) / size.abs().max(f32::MIN_POSITIVE)
        };
        let candidates = self.electrodes.iter().filter(|electrode| electrode.pattern[row] != 0.0);
        candidates.map(|electrode| (electrode, leaves(electrode))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The part of an electrode's signal that the others do not predict.
    fn own_signal(&self, electrode: &Electrode, rows: &Rows<f32>, range: Range<usize>) -> Option<Vec<f32>> {
        let factor = self.factor.get_or_init(|| {
            let background = loaded(covariance(&self.slow, &spans_of(&self.block.is_training)), LOADING);
            // A large part that all channels share makes the prediction blind to the reference.
            let common = 100.0 * typical_power(&background);
            background.add_scalar(common).cholesky()
        });
        let pattern = DVector::from_iterator(rows.count(), electrode.pattern.iter().map(|&weight| f64::from(weight)));
        let weights = factor.as_ref()?.solve(&pattern);
        let gain = weights.dot(&pattern);
        let mut signal = vec![0.0; range.len()];
        for (weight, row) in weights.iter().zip(rows.iter()) {
            add_scaled(&mut signal, (weight / gain) as f32, &row[range.clone()]);
        }
        Some(signal)
    }
}

impl Repair {
    fn span(&self) -> Range<usize> {
        self.start..self.start + self.signal.len()
    }

    fn meets(&self, pattern: &[f32], span: &Range<usize>) -> bool {
        self.pattern == pattern && !overlap(&self.span(), span).is_empty()
    }

    fn kept_on(self, shelf: &Shelf) -> Kept {
        let weights = self.pattern.iter().copied().enumerate().filter(|(_, weight)| *weight != 0.0).collect();
        Kept { span: self.span(), weights, signal: shelf.put(self.signal) }
    }

    fn mark(&self, reason: &'static str) -> Mark {
        let rows = strongest(&self.pattern, 0.5);
        Mark { range: self.span(), rows, reason, size: peak_size(&self.signal), is_left_in: false }
    }
}

impl Model for Repairs {
    fn changes(&self, row: usize) -> bool {
        self.0.iter().flat_map(|repair| &repair.weights).any(|(own, _)| *own == row)
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let mut removed = None;
        for repair in self.0.iter().filter(|repair| !overlap(&repair.span, &request.range).is_empty()) {
            let signal = repair.signal.get(within(&request.range, &repair.span))?;
            let removed = removed.get_or_insert_with(|| request.zeros());
            for &(row, weight) in &repair.weights {
                add_scaled(&mut removed.row_mut(row)[within(&repair.span, &request.range)], weight, &signal);
            }
        }
        Ok(removed)
    }
}
