//! The pass over an EEG or MEG that its five cleaners share, and the search for an example's like.
//!
//! An artifact is removed only when, and in the band where, it is present, and it is learned only from evidence that
//! a brain is unlikely to give. Subtracting a component was rejected: none is pure, so that removes brain signal at
//! all times and frequencies.
//!
//! A cleaner sees one [`Block`] of a few minutes at a time, which bounds the memory and follows a patient who falls
//! asleep.

mod block;
mod connected;
mod leads;
mod moving;
mod patch;
mod sensors;
mod shelf;
pub(super) mod sites;
mod tiles;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use block::{Block, within};
pub use connected::drop_unconnected;
pub use leads::Lead;
pub use moving::drop_reference;
pub use patch::Patch;
pub use sensors::Sensors;
pub use shelf::{Shelf, Shelved};
pub use tiles::{Prepared, Request};

use super::Group;
use super::findings::{Found, Model, Subtraction, damaged, suits};
use crate::{Modality, Progress, Recording, Result};
use sensors::Scaled;
use tiles::{Part, Parts};

/// Blocks that are in memory together hold about this many samples.
const MAX_LOADED_SAMPLES: usize = 6_000_000;

/// What a cleaner keeps of one block. See [`Model`] for what that means for saved analyses.
pub trait BlockModel: Serialize + DeserializeOwned + Send + Sync {
    /// For the progress, such as "Looking for blinks".
    const FINDING: &str;
    /// Heads the reason why nothing was done, such as "Blinks were left alone".
    const SKIPPED: &str;

    /// `block` has the rows that finding left. `None` if the model does not suit it.
    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>>;
}

/// What a cleaner makes of one block.
pub struct Outcome<M> {
    pub found: Option<(M, Box<dyn Prepared>)>,
    pub groups: Vec<Group>,
    /// Why it did nothing, or only a part of its job. That is told if it holds for every block.
    pub skipped: Option<String>,
    /// Told if it holds for any block.
    pub note: Option<String>,
}

impl<M: BlockModel> Outcome<M> {
    pub fn nothing() -> Self {
        Self { found: None, groups: Vec::new(), skipped: None, note: None }
    }

    pub fn skipped(reason: impl Into<String>) -> Self {
        Self { skipped: Some(reason.into()), ..Self::nothing() }
    }

    pub fn of(model: M, groups: Vec<Group>, block: &mut Block, shelf: &Shelf) -> Self {
        let Some(prepared) = model.prepare(block, shelf) else { return Self::nothing() };
        Self { found: Some((model, prepared)), groups, ..Self::nothing() }
    }
}

/// Each set of sensors with the number of its groups, and the blocks in which something was found.
#[derive(Serialize, Deserialize)]
pub struct ByBlocks<M>(Vec<(usize, Scaled, Vec<Placed<M>>)>);

#[derive(Serialize, Deserialize)]
struct Placed<M> {
    range: Range<usize>,
    core: Range<usize>,
    rows: Vec<usize>,
    model: M,
}

pub struct Pass<'a> {
    pub recording: &'a Recording,
    pub modality: Modality,
    pub progress: &'a Progress,
    /// For the keys of all groups. Otherwise each set of sensors has its own.
    pub number: Option<usize>,
}

impl Pass<'_> {
    /// `find` may drop rows of its block.
    pub fn run<M: BlockModel>(
        &self,
        find: impl Fn(&mut Block, &Shelf) -> Outcome<M> + Sync,
    ) -> Result<Found<ByBlocks<M>>> {
        let Self { recording, modality, progress, .. } = *self;
        progress.begin(M::FINDING)?;
        let shelf = Shelf::default();
        let sets = Sensors::all_of(recording, modality, progress)?;
        let (mut models, mut subtraction, mut groups, mut notes) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        if sets.is_empty() {
            notes.push(format!("{}: there is no EEG, MEG or MCG channel that is not marked bad.", M::SKIPPED));
        }
        for (number, sensors) in (1..).zip(&sets) {
            let number = self.number.unwrap_or(number);
            let find_in = |core: &Range<usize>| {
                let mut block = Block::around(sensors, core.clone(), progress)?;
                let mut outcome = match block.rows.is_empty() {
                    true => Outcome::skipped("the channels are flat"),
                    false => find(&mut block, &shelf),
                };
                let found = outcome.found.take().map(|(model, prepared)| {
                    let (range, rows) = (block.range.clone(), block.rows.clone());
                    (Placed { range, core: core.clone(), rows, model }, Part::new(&block, prepared))
                });
                Ok((outcome, found))
            };
            let (outcomes, found): (Vec<_>, Vec<_>) =
                few_at_a_time(sensors, &block::cut(sensors), progress, find_in)?.into_iter().unzip();
            let channels = if sets.len() == 1 { String::new() } else { format!(" in {}", sensors.describe()) };
            let skipped = commonest_reason(&outcomes).map(|reason| format!("{}{channels}: {reason}.", M::SKIPPED));
            for mut outcome in outcomes {
                outcome.groups.iter_mut().for_each(|group| group.key.number = number);
                groups.append(&mut outcome.groups);
                notes.extend(outcome.note.filter(|note| !notes.contains(note)));
            }
            notes.extend(skipped);
            let (placed, parts): (Vec<_>, Vec<_>) = found.into_iter().flatten().unzip();
            models.push((number, sensors.scaled.clone(), placed));
            subtraction.push(Parts::new(number, sensors.clone(), parts));
        }
        let whole_s = recording.span_s();
        let mut groups = Group::merged(groups);
        groups.iter_mut().flat_map(|group| &mut group.events).for_each(|event| event.forget_span_if_it_is(&whole_s));
        Ok(Found { groups, model: ByBlocks(models), subtraction: Box::new(subtraction), notes })
    }
}

impl<M: BlockModel> Model for ByBlocks<M> {
    fn restore(self, recording: &Recording, progress: &Progress) -> Result<Box<dyn Subtraction>> {
        progress.begin("Repeating the cleaning")?;
        let shelf = Shelf::default();
        let mut subtraction = Vec::new();
        for (number, scaled, placed) in self.0 {
            suits(scaled.suits(recording))?;
            let sensors = Arc::new(Sensors::new(recording, scaled));
            let restore = |Placed { range, core, rows, model }: &Placed<M>| {
                let mut block = Block::read(&sensors, range.clone(), core.clone(), progress)?;
                block.keep(&Vec::from_iter(block.rows.iter().map(|row| rows.contains(row))));
                let prepared = model.prepare(&mut block, &shelf);
                progress.check()?;
                Ok(Part::new(&block, prepared.ok_or_else(damaged)?))
            };
            let parts = few_at_a_time(&sensors, &placed, progress, restore)?;
            subtraction.push(Parts::new(number, sensors, parts));
        }
        Ok(Box::new(subtraction))
    }
}

/// `None` unless every block was skipped.
fn commonest_reason<M>(outcomes: &[Outcome<M>]) -> Option<&String> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    for outcome in outcomes {
        *counts.entry(outcome.skipped.as_ref()?).or_default() += 1;
    }
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(reason, _)| reason)
}

/// What `work` gives for each item, in order. Each loads a block, so only a few are in hand at once.
fn few_at_a_time<T: Sync, R: Send>(
    sensors: &Sensors,
    items: &[T],
    progress: &Progress,
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let [next, done] = [0, 0].map(AtomicUsize::new);
    let work_on = |index: usize| {
        let result = work(&items[index])?;
        progress.advance(done.fetch_add(1, Relaxed) + 1, items.len()).map(|()| (index, result))
    };
    let take_turns = |_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&index| index < items.len());
        indices.map(work_on).collect::<Result<Vec<_>>>()
    };
    let block_size = sensors.channels.len() * block::cut(sensors).first().map_or(1, Range::len);
    let hands = (MAX_LOADED_SAMPLES / block_size).clamp(1, rayon::current_num_threads());
    // A single hand would otherwise stay outside the pool, and hand every small step over to it.
    let all_hands = (0..hands).into_par_iter().with_max_len(1).map(take_turns);
    let shares: Vec<_> = rayon::scope(|_| all_hands.collect::<Result<_>>())?;
    let mut results: Vec<(usize, R)> = shares.into_iter().flatten().collect();
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}
