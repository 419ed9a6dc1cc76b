//! Targeted removal of artifacts from EEG and MEG.
//!
//! An artifact is removed only when, and in the band where, it is present, and it is learned only from evidence that
//! a brain is unlikely to give. Subtracting a component was rejected: none is pure, so that removes brain signal at
//! all times and frequencies.
//!
//! Each method learns from one [`Section`] of a few minutes at a time, which bounds the memory and follows a patient
//! who falls asleep. It leaves a small [`Model`] for each, from which any span of what it removes is computed.

mod connected;
mod electrodes;
mod eyes;
mod group;
mod heart;
mod mains;
mod muscle;
mod quantiles;
mod section;
mod series;
mod shelf;
mod sites;
#[cfg(test)]
mod tests;
mod tiles;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use crate::recording::Samples;
use crate::{Modality, Progress, Recording, Result, words};
use group::Group;
use section::Section;
use shelf::Shelf;
use tiles::{Model, Part, Tiles};

/// Sections that are in memory together hold about this many samples.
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

/// An [`Event`] in the samples, rows and scale of a section.
#[derive(Debug)]
struct Mark {
    range: Range<usize>,
    rows: Vec<usize>,
    reason: &'static str,
    size: f32,
    is_left_in: bool,
}

/// What a method makes of one section.
#[derive(Default)]
struct Fit {
    model: Option<Box<dyn Model>>,
    marks: Vec<Mark>,
    /// Why the method did nothing, or only a part of its job. It is told if that holds for every section.
    stood_back: Vec<String>,
    /// Told if they hold for any section.
    notes: Vec<String>,
}

impl Fit {
    fn standing_back(reason: impl Into<String>) -> Self {
        Self { stood_back: vec![reason.into()], ..Self::default() }
    }
}

impl Artifact {
    /// Reads the whole recording once. The samples of the result are computed as they are read.
    pub fn find(self, recording: &Recording, modality: Modality, progress: &Progress) -> Result<Found> {
        self.find_with(&Shelf::default(), recording, modality, progress)
    }

    fn find_with(self, shelf: &Shelf, recording: &Recording, modality: Modality, progress: &Progress) -> Result<Found> {
        progress.begin(self.stage())?;
        let mut found = Found::default();
        let groups = Group::all_of(recording, modality, progress)?;
        if groups.is_empty() {
            found.notes.push(format!("{}: there is no EEG or MEG channel that is not marked bad.", self.heading()));
        }
        for group in groups {
            self.find_in(recording, group, shelf, &mut found, progress)?;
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

    fn fit(self, recording: &Recording, group: &Group, section: &mut Section, shelf: &Shelf) -> Fit {
        if section.rows.is_empty() {
            return Fit::standing_back("the channels are flat");
        }
        match self {
            Self::Mains => mains::fit(section, shelf),
            Self::Electrodes => electrodes::fit(group, section, shelf),
            Self::Eyes => eyes::fit(recording, group, section, shelf),
            Self::Heartbeat => heart::fit(recording, group, section, shelf),
            Self::Muscle => muscle::fit(group, section, shelf),
        }
    }

    fn find_in(
        self,
        recording: &Recording,
        group: Group,
        shelf: &Shelf,
        found: &mut Found,
        progress: &Progress,
    ) -> Result<()> {
        let cores = section::cut(&group);
        let section_size = group.channels.len() * cores.first().map_or(1, Range::len);
        let done = AtomicUsize::new(0);
        let fit_section = |core: &Range<usize>| {
            let mut section = Section::around(&group, core.clone(), progress)?;
            let mut fit = self.fit(recording, &group, &mut section, shelf);
            progress.advance(done.fetch_add(1, Relaxed) + 1, cores.len())?;
            let events = section.events(recording, &group, &std::mem::take(&mut fit.marks));
            let part = fit.model.take().map(|model| Part::new(&section, model));
            Ok((fit, events, part))
        };
        let mut parts = Vec::new();
        let mut events = Vec::new();
        let mut reasons: BTreeMap<String, usize> = BTreeMap::new();
        let mut sections_stood_back = 0;
        for (fit, own_events, part) in few_at_a_time(&cores, MAX_LOADED_SAMPLES / section_size, fit_section)? {
            events.extend(own_events);
            parts.extend(part);
            sections_stood_back += usize::from(!fit.stood_back.is_empty());
            fit.stood_back.into_iter().for_each(|reason| *reasons.entry(reason).or_default() += 1);
            for note in fit.notes {
                if !found.notes.contains(&note) {
                    found.notes.push(note);
                }
            }
        }
        if let Some((reason, _)) = reasons.iter().max_by_key(|(_, count)| **count)
            && sections_stood_back == cores.len()
        {
            let channels = if group.is_alone { String::new() } else { format!(" in {}", group.describe()) };
            found.notes.push(format!("{}{channels}: {reason}.", self.heading()));
        }
        found.events.extend(joined(events));
        found.removed.extend(Tiles::into_samples(group, parts));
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

/// Makes one event of those that go on from one section into the next.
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

impl Group {
    /// Such as "the 60 EEG channels at 256 Hz".
    fn describe(&self) -> String {
        let noun = if self.is_magnetic { "MEG channel" } else { "EEG channel" };
        format!("the {} at {} Hz", words::count(self.channels.len(), noun), words::decimal(self.rate_hz, 4))
    }
}
