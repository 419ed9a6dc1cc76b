//! Reading each block once for all cleaners. Each of them sees it without what the earlier ones propose to remove.
//!
//! No block depends on another, so the few around a page give the same there as all of them do.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::block::{self, Block};
use super::sensors::{Scaled, Sensors};
use super::tiles::{Part, Parts};
use super::{Outcome, Rules, Shelf};
use crate::cleaning::Group;
use crate::cleaning::findings::{Findings, Stored, damaged, suits};
use crate::dsp::series::overlap;
use crate::{Modality, Progress, Recording, Result};

/// Blocks that are in memory together hold about this many samples.
const MAX_LOADED_SAMPLES: usize = 6_000_000;
/// What is removed from a sample depends on the earlier cleaners' work this far away: a tile and its margin.
const FOCUS_MARGIN_S: f64 = 20.0;

/// One set of sensors, with what belongs to each block in which something was found. It is stored as a list.
#[derive(Deserialize)]
struct OfSet<T> {
    /// As in the keys of its groups.
    number: usize,
    scaled: Scaled,
    blocks: Vec<T>,
}

impl Serialize for OfSet<Placed> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.number, &self.scaled, &self.blocks).serialize(serializer)
    }
}

#[derive(Serialize, Deserialize)]
struct Placed {
    range: Range<usize>,
    core: Range<usize>,
    rows: Vec<usize>,
    model: Box<RawValue>,
}

pub struct Pass<'a> {
    pub recording: &'a Recording,
    pub modality: Modality,
    /// The clock times at which the result must hold, unless that is all of them.
    pub focus_s: Option<[f64; 2]>,
    pub progress: &'a Progress,
}

/// One cleaner's findings, which are yet to be put on top of the earlier ones'.
pub struct Passed {
    pub groups: Vec<Arc<Group>>,
    pub stored: Stored,
    sets: Vec<OfSet<Part>>,
}

impl Passed {
    /// `recording` is what the earlier cleaners propose to leave.
    pub fn on(self, recording: &Recording) -> Findings {
        let of_set =
            |own: OfSet<Part>| Parts::new(own.number, Arc::new(Sensors::new(recording, own.scaled)), own.blocks);
        let subtraction = Box::new(Vec::from_iter(self.sets.into_iter().map(of_set)));
        Findings { groups: self.groups, subtraction, stored: self.stored }
    }
}

impl Pass<'_> {
    pub fn find(&self, all_rules: &[Rules]) -> Result<Vec<Passed>> {
        let Self { recording, modality, progress, .. } = *self;
        progress.begin("Looking for artifacts")?;
        let shelf = Shelf::default();
        let sets = Sensors::all_of(recording, modality, progress)?;
        // For each cleaner, each set and each block.
        let mut all = Vec::from_iter(all_rules.iter().map(|_| Vec::new()));
        for sensors in &sets {
            let cores = Vec::from_iter(block::cut(sensors).into_iter().filter(|core| self.wants(sensors, core)));
            let find_in = |core: &Range<usize>| {
                let whole = Block::around(sensors, core.clone(), progress)?;
                in_turn(whole, all_rules.len(), |turn, mut block| {
                    let mut outcome = match block.rows.is_empty() {
                        true => Outcome::skipped("the channels are flat"),
                        false => (all_rules[turn].find)(&mut block, &shelf),
                    };
                    // What a cancelled cleaner gives is incomplete, and must not be subtracted.
                    progress.check()?;
                    let (model, prepared) = outcome.found.take().unzip();
                    let Block { range, core, rows, .. } = &block;
                    let placed = model.map(|model| Placed {
                        range: range.clone(),
                        core: core.clone(),
                        rows: rows.clone(),
                        model,
                    });
                    Ok(((outcome, placed), prepared.map(|prepared| Part::new(&block, prepared))))
                })
            };
            let blocks = few_at_a_time(sensors, &cores, progress, find_in)?;
            all.iter_mut().zip(by_cleaner(blocks, all_rules.len())).for_each(|(own, blocks)| own.push(blocks));
        }
        all_rules.par_iter().zip(all).map(|(rules, found)| self.gathered(rules, &sets, found)).collect()
    }

    fn gathered(&self, rules: &Rules, sets: &[Arc<Sensors>], found: Vec<Vec<Turn<Finding>>>) -> Result<Passed> {
        let (mut models, mut prepared) = (Vec::new(), Vec::new());
        let (mut groups, mut notes) = (Vec::new(), Vec::new());
        if sets.is_empty() {
            notes.push(format!("{}: there is no EEG, MEG or MCG channel that is not marked bad.", rules.skipped));
        }
        for ((number, sensors), blocks) in (1..).zip(sets).zip(found) {
            let number = rules.number.unwrap_or(number);
            let ((outcomes, placed), parts): ((Vec<_>, Vec<_>), Vec<_>) = blocks.into_iter().unzip();
            let channels = if sets.len() == 1 { String::new() } else { format!(" in {}", sensors.describe()) };
            let skipped = commonest_reason(&outcomes).map(|reason| format!("{}{channels}: {reason}.", rules.skipped));
            for mut outcome in outcomes {
                outcome.groups.iter_mut().for_each(|group| group.key.number = number);
                groups.append(&mut outcome.groups);
                notes.extend(outcome.note.filter(|note| !notes.contains(note)));
            }
            notes.extend(skipped);
            models.push(OfSet {
                number,
                scaled: sensors.scaled.clone(),
                blocks: placed.into_iter().flatten().collect(),
            });
            prepared.push(OfSet {
                number,
                scaled: sensors.scaled.clone(),
                blocks: parts.into_iter().flatten().collect(),
            });
        }
        let whole_s = self.recording.span_s();
        let mut groups = Group::merged(groups);
        groups.iter_mut().flat_map(|group| &mut group.events).for_each(|event| event.forget_span_if_it_is(&whole_s));
        let groups = Vec::from_iter(groups.into_iter().map(Arc::new));
        Ok(Passed { stored: Stored::of(rules.cleaner, notes, &groups, &models)?, groups, sets: prepared })
    }

    /// The very subtractions that came with the findings of one pass, and nothing is found anew.
    pub fn restore(&self, all_rules: &[Rules], stored: &[Stored]) -> Result<Vec<Passed>> {
        let Self { recording, progress, .. } = *self;
        progress.begin("Repeating the cleaning")?;
        let shelf = Shelf::default();
        let unpack = |(rules, stored): (&Rules, &Stored)| {
            let (groups, models): (_, Vec<OfSet<Placed>>) = stored.unpack(rules.cleaner, recording)?;
            Ok((Passed { groups, stored: stored.clone(), sets: Vec::new() }, models))
        };
        let unpacked: Vec<_> = all_rules.par_iter().zip(stored).map(unpack).collect::<Result<_>>()?;
        let (mut all, models): (Vec<_>, Vec<_>) = unpacked.into_iter().unzip();
        suits(all.len() == all_rules.len() && models.iter().all(|own| own.len() == models[0].len()))?;
        for (set, OfSet { scaled, .. }) in models.iter().take(1).flatten().enumerate() {
            suits(scaled.suits(recording) && models.iter().all(|own| own[set].scaled.indices == scaled.indices))?;
            let sensors = Arc::new(Sensors::new(recording, scaled.clone()));
            // Each block with what each cleaner has stored of it.
            let mut blocks: BTreeMap<_, (&Placed, Vec<Option<&Placed>>)> = BTreeMap::new();
            for (turn, own) in models.iter().enumerate() {
                for placed in own[set].blocks.iter().filter(|placed| self.wants(&sensors, &placed.core)) {
                    let key = (placed.core.start, placed.range.start, placed.range.end);
                    blocks.entry(key).or_insert_with(|| (placed, vec![None; models.len()])).1[turn] = Some(placed);
                }
            }
            let restore = |(Placed { range, core, .. }, turns): &(&Placed, Vec<Option<&Placed>>)| {
                in_turn(
                    Block::read(&sensors, range.clone(), core.clone(), progress)?,
                    turns.len(),
                    |turn, mut block| {
                        let Some(Placed { rows, model, .. }) = turns[turn] else { return Ok(((), None)) };
                        block.keep(rows);
                        let prepared = (all_rules[turn].restore)(model, &mut block, &shelf);
                        progress.check()?;
                        Ok(((), Some(Part::new(&block, prepared.ok_or_else(damaged)?))))
                    },
                )
            };
            let blocks = few_at_a_time(&sensors, &Vec::from_iter(blocks.into_values()), progress, restore)?;
            for ((passed, own), blocks) in all.iter_mut().zip(&models).zip(by_cleaner(blocks, models.len())) {
                let blocks = blocks.into_iter().filter_map(|((), part)| part).collect();
                passed.sets.push(OfSet { number: own[set].number, scaled: scaled.clone(), blocks });
            }
        }
        Ok(all)
    }

    fn wants(&self, sensors: &Sensors, core: &Range<usize>) -> bool {
        self.focus_s.is_none_or(|span_s| {
            let [start, end] = span_s.map(|time_s| sensors.timeline.stored_s(time_s) * sensors.rate_hz);
            let margin = FOCUS_MARGIN_S * sensors.rate_hz;
            !overlap(core, &((start - margin) as usize..(end + margin) as usize)).is_empty()
        })
    }
}

/// What one cleaner makes of one block, and what it would subtract there.
type Turn<T> = (T, Option<Part>);
type Finding = (Outcome, Option<Placed>);

/// Shows the block to each of `count` cleaners, and after each takes out what it proposes to remove.
fn in_turn<T>(mut block: Block, count: usize, visit: impl Fn(usize, Block) -> Result<Turn<T>>) -> Result<Vec<Turn<T>>> {
    let mut turns = Vec::new();
    for turn in 0..count - 1 {
        let (result, part) = visit(turn, block.clone())?;
        part.iter().try_for_each(|part| part.take_out_of(&mut block))?;
        turns.push((result, part));
    }
    // The last may change the samples without a copy.
    turns.push(visit(count - 1, block)?);
    Ok(turns)
}

fn by_cleaner<T>(blocks: Vec<Vec<T>>, count: usize) -> Vec<Vec<T>> {
    let mut cleaners = Vec::from_iter((0..count).map(|_| Vec::new()));
    for turns in blocks {
        cleaners.iter_mut().zip(turns).for_each(|(own, turn)| own.push(turn));
    }
    cleaners
}

/// `None` unless every block was skipped.
fn commonest_reason(outcomes: &[Outcome]) -> Option<&String> {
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
