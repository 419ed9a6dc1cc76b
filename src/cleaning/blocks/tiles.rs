//! What is removed, computed on demand in tiles of a fixed grid, so that no value depends on the span asked for.

use std::fmt::Debug;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::block::{Block, within};
use super::sensors::Sensors;
use crate::Recording;
use crate::cleaning::findings::{Removed, Subtraction};
use crate::cleaning::{Decision, Entry, Kind, Strength};
use crate::dsp::series::{add_scaled, mask_of, overlap, ramp, spans_of};
use crate::linalg::vectorised;
use crate::recent::Recent;
use crate::recording::{Derived, Samples};
use crate::rows::{Rows, split_on_grid};

/// Rounded up to a power of two samples, so that tiles, spans and the blocks of a filter fit into each other.
const MIN_TILE_S: f64 = 7.0;
/// Two blocks hand over to each other within this time on either side of their border.
const HANDOVER_S: f64 = 0.25;
/// The latest tiles are kept up to this many samples, since views and the next cleaner read them again.
const MAX_CACHED_SAMPLES: usize = 500_000;
/// A model that reads no input needs no long tiles to pay for its margins, so its tiles hold this many samples at most.
const MAX_PLAIN_TILE_SAMPLES: usize = 1 << 18;

/// A block's model, ready to give any span of what it removes.
pub trait Prepared: Debug + Send + Sync {
    /// Whether events of this kind ever change this one of the block's rows.
    fn changes(&self, kind: Kind, row: usize) -> bool;

    /// Whether it calls [`Request::input`].
    fn reads_input(&self) -> bool {
        false
    }

    /// What it removes from each of the block's rows, on the sensors' scale. None stands for nothing.
    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>>;
}

pub struct Request<'a> {
    sensors: &'a Arc<Sensors>,
    /// `None` for what the cleaner proposes.
    entries: Option<&'a [Entry]>,
    part: &'a Part,
    /// The samples wanted, counted from the start of the block.
    pub range: Range<usize>,
}

impl Request<'_> {
    pub fn zeros(&self) -> Rows<f32> {
        Rows::zeros(self.part.rows.len(), self.range.len())
    }

    /// Whether the event of this kind that is listed at these samples of the block is to go.
    pub fn removes(&self, kind: Kind, samples: &Range<usize>) -> bool {
        let Some(entries) = self.entries else { return kind.proposal() == Decision::Remove };
        entries.iter().any(|entry| entry.kind() == kind && entry.removes(self.span_s(samples)))
    }

    pub fn strength(&self, samples: &Range<usize>) -> Strength {
        self.entries
            .and_then(<[Entry]>::first)
            .map(|entry| entry.strengths.during(self.span_s(samples)))
            .unwrap_or_default()
    }

    fn span_s(&self, samples: &Range<usize>) -> [f64; 2] {
        let samples = self.part.origin + samples.start..self.part.origin + samples.end;
        self.sensors.timeline.span_s(&samples, self.sensors.rate_hz)
    }

    /// The same for what lasts throughout the block.
    pub fn removes_throughout(&self, kind: Kind) -> bool {
        self.removes(kind, &(self.part.core.start - self.part.origin..self.part.core.end - self.part.origin))
    }

    /// The block's rows around the wanted samples, and where that piece starts in the block.
    pub fn input(&self, margin: usize) -> (Block, usize) {
        self.input_around(&self.range, margin)
    }

    pub fn input_around(&self, range: &Range<usize>, margin: usize) -> (Block, usize) {
        let Part { origin, rows, .. } = self.part;
        let start = range.start.saturating_sub(margin);
        let end = (origin + range.end + margin).min(self.sensors.len());
        (Block::of_rows(self.sensors, rows, origin + start..end), start)
    }
}

/// A model with the place of its block.
#[derive(Debug)]
pub struct Part {
    model: Box<dyn Prepared>,
    origin: usize,
    core: Range<usize>,
    /// The core and the handovers.
    span: Range<usize>,
    rows: Vec<usize>,
    /// Where nothing may change, in the recording's samples: in one row, or in all.
    holes: Vec<(Option<usize>, Range<usize>)>,
}

impl Part {
    pub fn new(block: &Block, model: Box<dyn Prepared>) -> Self {
        let origin = block.range.start;
        let handover = block.samples(HANDOVER_S);
        let is_padding: Vec<bool> = mask_of(block.segments.clone(), block.len()).iter().map(|live| !live).collect();
        let mut holes: Vec<_> = spans_of(&is_padding).into_iter().map(|hole| (None, hole)).collect();
        for (row, own) in block.holes.iter().enumerate() {
            holes.extend(own.iter().map(|hole| (Some(row), hole.clone())));
        }
        Self {
            model,
            origin,
            core: block.core.clone(),
            span: overlap(&(block.core.start.saturating_sub(handover)..block.core.end + handover), &block.range),
            rows: block.rows.clone(),
            holes: holes.into_iter().map(|(row, hole)| (row, origin + hole.start..origin + hole.end)).collect(),
        }
    }

    /// This part's share at a sample. It adds up to 1 with its neighbour's.
    fn share(&self, sample: usize) -> f32 {
        let rise = |depth: usize, handover: usize| ramp((depth as f32 + 0.5) / (2 * handover) as f32);
        rise(sample - self.span.start, self.core.start - self.span.start)
            * rise(self.span.end - 1 - sample, self.span.end - self.core.end)
    }

    /// Subtracts what is proposed from all of its own `block`, which may have further rows.
    pub fn take_out_of(&self, block: &mut Block) -> io::Result<()> {
        let (sensors, len) = (block.sensors.clone(), block.len());
        let is_own = Vec::from_iter(block.rows.iter().map(|row| self.rows.contains(row)));
        let mut rows = Vec::from_iter(block.data_mut().iter_mut().zip(is_own).filter(|own| own.1).map(|own| own.0));
        let piece_len = MAX_PLAIN_TILE_SAMPLES.div_ceil(self.rows.len().next_power_of_two());
        split_on_grid(&mut rows, 0..len, piece_len).into_par_iter().try_for_each(|(rows, range)| {
            let removed = self.model.removed(&Request { sensors: &sensors, entries: None, part: self, range })?;
            rows.into_iter().zip(removed.iter().flat_map(Rows::iter)).for_each(|(to, from)| add_scaled(to, -1.0, from));
            io::Result::Ok(())
        })?;
        block.mend_holes();
        Ok(())
    }

    fn add_to(&self, Tiles { sensors, entries, .. }: &Tiles, tile: &Range<usize>, sums: &mut Option<Rows<f32>>) {
        let range = overlap(tile, &self.span);
        let local = range.start - self.origin..range.end - self.origin;
        let request = Request { sensors, entries: Some(entries), part: self, range: local };
        // If the shelf cannot be read, the samples are missing, so that they cannot pass for clean.
        let missing = |_| Some(Rows::from_fn(self.rows.len(), range.len(), |_, _| f32::NAN));
        let Some(mut removed) = self.model.removed(&request).unwrap_or_else(missing) else { return };
        for (row, hole) in &self.holes {
            for row in row.map_or(0..self.rows.len(), |row| row..row + 1) {
                removed.row_mut(row)[within(hole, &range)].fill(0.0);
            }
        }
        let is_alone = range == *tile && self.share(tile.start) == 1.0 && self.share(tile.end - 1) == 1.0;
        if is_alone && sums.is_none() && self.rows.len() == sensors.channels.len() {
            *sums = Some(removed);
            return;
        }
        let shares: Vec<f32> = range.clone().map(|sample| self.share(sample)).collect();
        let sums = sums.get_or_insert_with(|| Rows::zeros(sensors.channels.len(), tile.len()));
        for (values, &row) in removed.iter().zip(&self.rows) {
            let sums = &mut sums.row_mut(row)[within(&range, tile)];
            sums.iter_mut().zip(values).zip(&shares).for_each(|((sum, value), share)| *sum += share * value);
        }
    }
}

/// The blocks of one set of sensors.
#[derive(Debug)]
pub struct Parts {
    /// As in the keys of its groups.
    number: usize,
    sensors: Arc<Sensors>,
    /// In order of time.
    parts: Arc<[Part]>,
}

impl Parts {
    pub fn new(number: usize, sensors: Arc<Sensors>, parts: Vec<Part>) -> Self {
        Self { number, sensors, parts: parts.into() }
    }

    fn removed(&self, sensors: &Arc<Sensors>, entries: &[Entry]) -> Removed {
        let parts = &self.parts;
        let is_wanted = |entry: &&Entry| entry.group.key.number == self.number && entry.removes_anything();
        let entries: Vec<Entry> = entries.iter().filter(is_wanted).cloned().collect();
        let count = sensors.channels.len();
        let mut changes = vec![false; count];
        for part in parts.iter() {
            for (place, &row) in part.rows.iter().enumerate() {
                changes[row] = changes[row] || entries.iter().any(|entry| part.model.changes(entry.kind(), place));
            }
        }
        let mut tile_len = ((MIN_TILE_S * sensors.rate_hz) as usize).next_power_of_two();
        if !parts.iter().any(|part| part.model.reads_input()) {
            tile_len = tile_len.min(MAX_PLAIN_TILE_SAMPLES.div_ceil(count.next_power_of_two()));
        }
        let latest = Recent::new(MAX_CACHED_SAMPLES / (tile_len * count));
        let tiles: Arc<dyn Derived> =
            Arc::new(Tiles { sensors: sensors.clone(), parts: parts.clone(), entries, tile_len, latest });
        let changed = (0..count).filter(|&row| changes[row]);
        changed.map(|row| (sensors.scaled.indices[row], Samples::Derived(tiles.clone(), row))).collect()
    }
}

impl Subtraction for Vec<Parts> {
    fn removed(&self, entries: &[Entry]) -> Removed {
        self.iter().flat_map(|parts| parts.removed(&parts.sensors, entries)).collect()
    }

    fn removed_from(&self, recording: &Recording, entries: &[Entry]) -> Removed {
        let sensors = |parts: &Parts| Arc::new(Sensors::new(recording, parts.sensors.scaled.clone()));
        self.iter().flat_map(|parts| parts.removed(&sensors(parts), entries)).collect()
    }
}

#[derive(Debug)]
struct Tiles {
    sensors: Arc<Sensors>,
    parts: Arc<[Part]>,
    entries: Vec<Entry>,
    tile_len: usize,
    latest: Recent<usize, Option<Rows<f32>>>,
}

impl Tiles {
    fn tile_range(&self, index: usize) -> Range<usize> {
        index * self.tile_len..((index + 1) * self.tile_len).min(self.sensors.len())
    }

    fn compute(&self, range: &Range<usize>) -> Option<Rows<f32>> {
        let first = self.parts.partition_point(|part| part.span.end <= range.start);
        let mut sums = None;
        for part in self.parts[first..].iter().take_while(|part| part.span.start < range.end) {
            part.add_to(self, range, &mut sums);
        }
        sums
    }

    /// Adds `sign` times what is removed.
    fn add(&self, sign: f64, rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
        for index in range.start / self.tile_len..range.end.div_ceil(self.tile_len) {
            let tile_range = self.tile_range(index);
            let tile = self.latest.get(index, || self.compute(&tile_range));
            let Some(tile) = &*tile else { continue };
            for (to, &row) in out.iter_mut().zip(rows) {
                let factor = sign / self.sensors.scaled.scales[row];
                let from = &tile.row(row)[within(&range, &tile_range)];
                let to = &mut to[within(&tile_range, &range)];
                vectorised(
                    #[inline(always)]
                    move || to.iter_mut().zip(from).for_each(|(to, &from)| *to += f64::from(from) * factor),
                );
            }
        }
    }
}

impl Derived for Tiles {
    fn len(&self) -> usize {
        self.sensors.len()
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        let mut out = Rows::zeros(rows.len(), range.len());
        self.add(1.0, rows, range, &mut out.slices_mut());
        out
    }

    fn subtract_from(&self, rows: &[usize], range: Range<usize>, out: &mut [&mut [f64]]) {
        self.add(-1.0, rows, range, out);
    }

    fn is_artifact(&self) -> bool {
        true
    }
}
