//! Targeted removal of artifacts from EEG and MEG.
//!
//! An artifact is removed only when, and in the band where, it is present, and it is learned only from evidence that
//! a brain is unlikely to give. Subtracting a component was rejected: none is pure, so that removes brain signal at
//! all times and frequencies.
//!
//! Each method learns from one [`Block`] of a few minutes at a time, which bounds the memory and follows a patient
//! who falls asleep. It leaves a small [`Model`] for each, from which any span of what it removes is computed.

pub(super) mod block;
pub(super) mod connected;
pub(super) mod sensors;
pub(super) mod shelf;
pub(super) mod sites;
pub(super) mod tiles;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::{electrodes, eyes, heartbeat, mains, muscle};
use crate::recording::Samples;
use crate::{Modality, Progress, Recording, Result, words};
use block::Block;
use sensors::Sensors;
use shelf::Shelf;
use tiles::{Model, Part, Tiles};

/// Blocks that are in memory together hold about this many samples.
const MAX_LOADED_SAMPLES: usize = 6_000_000;

/// What can be removed, in the order in which that works best.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Artifact {
    Mains,
    Electrodes,
    Eyes,
    Heartbeat,
    Muscle,
}

/// What is taken out of a recording, and where and why.
#[derive(Debug, Default)]
pub struct Found {
    /// For each channel that changes, its index and what to subtract from it.
    pub removed: Vec<(usize, Samples)>,
    /// In order of time.
    pub events: Vec<Event>,
    pub notes: Vec<String>,
}

/// A place where something was removed, or was left in because it may be cerebral.
#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    /// In clock time.
    pub span_s: Range<f64>,
    /// From the channel in which it is largest.
    pub channels: Vec<usize>,
    /// Such as "blink".
    pub reason: &'static str,
    /// In the unit of the first channel.
    pub size: f64,
    pub is_left_in: bool,
}

/// An [`Event`] in the samples, rows and scale of a block.
#[derive(Debug)]
pub(super) struct Mark {
    pub range: Range<usize>,
    pub rows: Vec<usize>,
    pub reason: &'static str,
    pub size: f32,
    pub is_left_in: bool,
}

/// What a method makes of one block.
#[derive(Default)]
pub(super) struct Fit {
    pub model: Option<Box<dyn Model>>,
    pub marks: Vec<Mark>,
    /// Why the method did nothing, or only a part of its job. It is told if that holds for every block.
    pub skipped: Vec<String>,
    /// Told if they hold for any block.
    pub notes: Vec<String>,
}

impl Fit {
    pub(super) fn skipping(reason: impl Into<String>) -> Self {
        Self { skipped: vec![reason.into()], ..Self::default() }
    }
}

impl Artifact {
    /// Reads the whole recording once. The samples of the result are computed as they are read.
    pub fn find(self, recording: &Recording, modality: Modality, progress: &Progress) -> Result<Found> {
        self.find_with(&Shelf::default(), recording, modality, progress)
    }

    pub(super) fn find_with(
        self,
        shelf: &Shelf,
        recording: &Recording,
        modality: Modality,
        progress: &Progress,
    ) -> Result<Found> {
        progress.begin(self.stage())?;
        let mut found = Found::default();
        let sets = Sensors::all_of(recording, modality, progress)?;
        if sets.is_empty() {
            found.notes.push(format!("{}: there is no EEG or MEG channel that is not marked bad.", self.heading()));
        }
        for sensors in sets {
            self.find_in(recording, sensors, shelf, &mut found, progress)?;
        }
        found.removed.sort_by_key(|(index, _)| *index);
        found.events.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
        Ok(found)
    }

    fn stage(self) -> &'static str {
        match self {
            Self::Mains => "Looking for mains hum",
            Self::Electrodes => "Looking for faulty electrodes",
            Self::Eyes => "Looking for blinks",
            Self::Heartbeat => "Looking for the heartbeat",
            Self::Muscle => "Looking for muscle",
        }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Mains => "Mains hum was left alone",
            Self::Electrodes => "No electrode was repaired",
            Self::Eyes => "Blinks were left alone",
            Self::Heartbeat => "The heartbeat was left alone",
            Self::Muscle => "Muscle was left alone",
        }
    }

    fn fit(self, recording: &Recording, sensors: &Sensors, block: &mut Block, shelf: &Shelf) -> Fit {
        if block.rows.is_empty() {
            return Fit::skipping("the channels are flat");
        }
        match self {
            Self::Mains => mains::fit(block, shelf),
            Self::Electrodes => electrodes::fit(sensors, block, shelf),
            Self::Eyes => eyes::fit(recording, sensors, block, shelf),
            Self::Heartbeat => heartbeat::fit(recording, sensors, block, shelf),
            Self::Muscle => muscle::fit(sensors, block, shelf),
        }
    }

    fn find_in(
        self,
        recording: &Recording,
        sensors: Sensors,
        shelf: &Shelf,
        found: &mut Found,
        progress: &Progress,
    ) -> Result<()> {
        let cores = block::cut(&sensors);
        let block_size = sensors.channels.len() * cores.first().map_or(1, Range::len);
        let done = AtomicUsize::new(0);
        let fit_block = |core: &Range<usize>| {
            let mut block = Block::around(&sensors, core.clone(), progress)?;
            let mut fit = self.fit(recording, &sensors, &mut block, shelf);
            progress.advance(done.fetch_add(1, Relaxed) + 1, cores.len())?;
            let events = block.events(recording, &sensors, &std::mem::take(&mut fit.marks));
            let part = fit.model.take().map(|model| Part::new(&block, model));
            Ok((fit, events, part))
        };
        let mut parts = Vec::new();
        let mut events = Vec::new();
        let mut reasons: BTreeMap<String, usize> = BTreeMap::new();
        let mut blocks_skipped = 0;
        for (fit, own_events, part) in few_at_a_time(&cores, MAX_LOADED_SAMPLES / block_size, fit_block)? {
            events.extend(own_events);
            parts.extend(part);
            blocks_skipped += usize::from(!fit.skipped.is_empty());
            fit.skipped.into_iter().for_each(|reason| *reasons.entry(reason).or_default() += 1);
            for note in fit.notes {
                if !found.notes.contains(&note) {
                    found.notes.push(note);
                }
            }
        }
        if let Some((reason, _)) = reasons.iter().max_by_key(|(_, count)| **count)
            && blocks_skipped == cores.len()
        {
            let channels = if sensors.is_alone { String::new() } else { format!(" in {}", sensors.describe()) };
            found.notes.push(format!("{}{channels}: {reason}.", self.heading()));
        }
        found.events.extend(joined(events));
        found.removed.extend(Tiles::into_samples(sensors, parts));
        Ok(())
    }
}

/// What `work` gives for each item, in order. No more than `most` are in hand at once, and at least one.
fn few_at_a_time<T: Sync, R: Send>(items: &[T], most: usize, work: impl Fn(&T) -> Result<R> + Sync) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let take_turns = |_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < items.len());
        indices.map(|index| Ok((index, work(&items[index])?))).collect::<Result<Vec<_>>>()
    };
    let hands = most.clamp(1, rayon::current_num_threads());
    // A single hand would otherwise stay outside the pool, and hand every small step over to it.
    let all_hands = (0..hands).into_par_iter().with_max_len(1).map(take_turns);
    let shares: Vec<_> = rayon::scope(|_| all_hands.collect::<Result<_>>())?;
    let mut results: Vec<(usize, R)> = shares.into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Makes one event of those that go on from one block into the next.
fn joined(mut events: Vec<Event>) -> Vec<Event> {
    const SLACK_S: f64 = 1e-6;
    events.sort_by(|a, b| a.reason.cmp(b.reason).then(a.span_s.start.total_cmp(&b.span_s.start)));
    events.dedup_by(|next, last| {
        let goes_on = next.reason == last.reason && (next.span_s.start - last.span_s.end).abs() < SLACK_S;
        if goes_on {
            last.span_s.end = next.span_s.end;
            last.size = last.size.max(next.size);
            next.channels.retain(|channel| !last.channels.contains(channel));
            last.channels.append(&mut next.channels);
        }
        goes_on
    });
    events
}

impl Sensors {
    /// Such as "the 60 EEG channels at 256 Hz".
    fn describe(&self) -> String {
        let noun = if self.is_magnetic { "MEG channel" } else { "EEG channel" };
        format!("the {} at {} Hz", words::count(self.channels.len(), noun), words::decimal(self.rate_hz, 4))
    }
}
