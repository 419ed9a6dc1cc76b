//! What the two kinds of fault share: the electrodes, and what the others predict of each.

use std::cell::OnceCell;

use nalgebra::{Cholesky, DVector, Dyn};

use super::limits::Limits;
use super::slow::Slow;
use super::subtract::Repair;
use super::{Repairs, noise, notices, pops};
use crate::cleaning::blocks::{Block, Outcome, Shelf, drop_unconnected, sites};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{add_scaled, covariance, loaded, peak_size, spans_of, strongest, typical_power};
use crate::stats::quantiles::median;

const LOADING: f64 = 0.05;
/// The picture of a fault shows this long on either side.
const SHOWN_S: f64 = 1.0;

pub struct Electrode {
    /// What the rows show when it alone moves by 1: itself, or the leads that it is part of.
    pub pattern: Vec<f32>,
    /// Zero where its place is not known.
    pub neighbours: usize,
}

pub struct Scalp<'a> {
    pub block: &'a Block,
    electrodes: Vec<Electrode>,
    /// Noise is looked for, and the prediction learned, in this.
    pub slow: Slow,
    /// Of the background's covariance. Most blocks never need it.
    factor: OnceCell<Option<Cholesky<f64, Dyn>>>,
}

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome {
    // A magnetometer's neighbours may show little of a true source, so the lack of a field proves nothing there.
    if block.is_magnetic() {
        return Outcome::nothing();
    }
    let note = drop_unconnected(block);
    if block.rows.len() < Limits::MIN_CHANNELS || block.training_s() < Limits::MIN_DURATION_S {
        let reason = format!(
            "that needs {} channels and {} s, to tell a pop from a spike",
            Limits::MIN_CHANNELS,
            Limits::MIN_DURATION_S
        );
        return Outcome { note, ..Outcome::skipped(reason) };
    }
    let scalp = Scalp { electrodes: electrodes(block), slow: Slow::of(block), block, factor: OnceCell::new() };
    let mut repairs = pops::find(&scalp);
    let spells = noise::find(&scalp, &repairs);
    // A spell holds whatever pops it has.
    repairs.retain(|pop| !spells.iter().any(|spell| spell.meets(&pop.pattern, &pop.span)));
    repairs.extend(spells);
    let repaired = repairs.iter().filter(|repair| repair.kind.doubt().is_none()).map(|repair| repair.span.clone());
    let mut groups = notices::find(block, &scalp.slow, &Vec::from_iter(repaired));
    if repairs.is_empty() {
        return Outcome { note, groups, ..Outcome::nothing() };
    }
    groups.extend(Group::merged(repairs.iter().map(|repair| group_of(repair, block)).collect()));
    Outcome { note, ..Outcome::of(Repairs(repairs), groups, block, shelf) }
}

fn group_of(repair: &Repair, block: &Block) -> Group {
    let Repair { kind, span, pattern, .. } = repair;
    let (centre, evidence) = match kind {
        Kind::ElectrodePop => (span.start, "An abrupt step that lasts, and that no other electrode shows."),
        Kind::NoisyElectrode => {
            (span.start.midpoint(span.end), "One electrode is far louder than usual, with no field.")
        }
        _ => (span.start.midpoint(span.end), "It has no field, but it is rhythmic or has few electrodes beside it."),
    };
    let event = block.event(span, &strongest(pattern, 0.5), peak_size(&repair.signal(block)));
    Group::new(*kind, Vec::from_iter(event), block.average(*kind, [centre], SHOWN_S), evidence)
}

fn electrodes(block: &Block) -> Vec<Electrode> {
    let count = block.rows.len();
    let sites = sites::find(&block.sensors, &block.rows);
    let placed = |site: &sites::Site| {
        let is_near =
            |other: &&sites::Site| other.direction.angle(&site.direction).to_degrees() < Limits::NEIGHBOUR_DEGREES;
        Electrode { pattern: site.pattern.clone(), neighbours: sites.iter().filter(is_near).count() - 1 }
    };
    let unplaced = (0..count).filter(|&row| sites.iter().all(|site| site.pattern[row] == 0.0));
    let alone =
        |row: usize| Electrode { pattern: (0..count).map(|other| f32::from(other == row)).collect(), neighbours: 0 };
    sites.iter().map(placed).chain(unplaced.map(alone)).collect()
}

impl Scalp<'_> {
    /// The electrode that best explains a `field` that is largest in `row`, and the largest share that it leaves.
    pub fn explain(&self, field: &[f32], row: usize) -> Option<(&Electrode, f32)> {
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

    /// The rows' weights in the part of an electrode's signal that the others do not predict.
    pub fn own_weights(&self, electrode: &Electrode) -> Option<Vec<f32>> {
        let factor = self.factor.get_or_init(|| {
            let spans = Vec::from_iter(spans_of(&self.block.is_training).iter().map(|span| self.slow.samples(span)));
            let background = loaded(covariance(&self.slow.rows, &spans), LOADING);
            // A large part that all channels share makes the prediction blind to the reference.
            let common = 100.0 * typical_power(&background);
            background.add_scalar(common).cholesky()
        });
        let pattern =
            DVector::from_iterator(self.slow.rows.count(), electrode.pattern.iter().map(|&weight| f64::from(weight)));
        let weights = factor.as_ref()?.solve(&pattern);
        let gain = weights.dot(&pattern);
        Some(weights.iter().map(|weight| (weight / gain) as f32).collect())
    }
}
