//! The border between finding and subtracting.
//!
//! Finding applies rules, which any release may improve. It ends in groups and a [`Model`], which a saved analysis
//! stores. Subtracting sees only those and the recording, and must give the same samples in every later release.

use std::fmt::Debug;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Cleaner, Entry, Group};
use crate::detect::faults::Fault;
use crate::formats::Packed;
use crate::recording::Samples;
use crate::{Error, Progress, Recording, Result};

/// All that subtraction needs besides the recording, such as spans, maps and line frequencies. It holds no samples.
pub trait Model: Serialize + DeserializeOwned {
    /// The very subtraction that came with it when it was found.
    fn restore(self, recording: &Recording, progress: &Progress) -> Result<Box<dyn Subtraction>>;
}

/// It must be the same on any number of threads.
pub struct Found<M> {
    pub groups: Vec<Group>,
    pub model: M,
    pub subtraction: Box<dyn Subtraction>,
    /// Why a part of the job was skipped.
    pub notes: Vec<String>,
}

/// For each channel that changes: its index, and what is removed from it. Samples are computed as they are read, and
/// do not depend on how the recording is cut into spans.
pub type Removed = Vec<(usize, Samples)>;

pub trait Subtraction: Debug + Send + Sync {
    /// Takes no time. What it gives for one event does not depend on what becomes of the others.
    fn removed(&self, entries: &[Entry]) -> Removed;

    /// The same, measured in `recording` and not in what the earlier cleaners proposed to leave, if it can be.
    fn removed_from(&self, _recording: &Recording, entries: &[Entry]) -> Removed {
        self.removed(entries)
    }

    /// The sensors that were left out for a fault. The result has them marked bad.
    fn faults(&self) -> &[(usize, Fault)] {
        &[]
    }
}

/// One cleaner's findings, as a saved analysis holds them.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stored {
    /// `None` for the matches of an example.
    pub cleaner: Option<Cleaner>,
    pub notes: Vec<String>,
    /// The groups and the model.
    packed: Packed,
}

#[derive(Debug)]
pub struct Findings {
    pub groups: Vec<Arc<Group>>,
    pub subtraction: Box<dyn Subtraction>,
    pub stored: Stored,
}

/// What all finding starts from. With what a saved analysis has `stored`, nothing is found anew.
pub struct Search<'a> {
    pub cleaner: Option<Cleaner>,
    pub recording: &'a Recording,
    pub stored: Option<&'a Stored>,
    pub progress: &'a Progress,
}

impl Findings {
    pub(super) fn of<M: Model>(
        Search { cleaner, recording, stored, progress }: Search,
        find: impl FnOnce() -> Result<Found<M>>,
    ) -> Result<Self> {
        if let Some(stored) = stored {
            let (groups, model): (_, M) = stored.unpack(cleaner, recording)?;
            return Ok(Self { groups, subtraction: model.restore(recording, progress)?, stored: stored.clone() });
        }
        let Found { groups, model, subtraction, notes } = find()?;
        let groups: Vec<Arc<Group>> = Group::merged(groups).into_iter().map(Arc::new).collect();
        Ok(Self { stored: Stored::of(cleaner, notes, &groups, &model)?, groups, subtraction })
    }
}

impl Stored {
    pub(super) fn of(
        cleaner: Option<Cleaner>,
        notes: Vec<String>,
        groups: &[Arc<Group>],
        model: &impl Serialize,
    ) -> Result<Self> {
        Ok(Self { cleaner, notes, packed: Packed::of(&(groups, model))? })
    }

    /// Its groups and its model, if they are that `cleaner`'s and suit the recording.
    pub(super) fn unpack<M: DeserializeOwned>(
        &self,
        cleaner: Option<Cleaner>,
        recording: &Recording,
    ) -> Result<(Vec<Arc<Group>>, M)> {
        let (groups, model): (Vec<Arc<Group>>, M) = self.packed.unpack().ok_or_else(damaged)?;
        let named = groups.iter().flat_map(|group| &group.events).flat_map(|event| &event.channels);
        suits(self.cleaner == cleaner && named.max().is_none_or(|&index| index < recording.channels.len()))?;
        Ok((groups, model))
    }
}

/// For what a model takes for granted about its recording.
pub(super) fn suits(holds: bool) -> Result<()> {
    if holds { Ok(()) } else { Err(damaged()) }
}

pub(super) fn damaged() -> Error {
    crate::error::invalid!(
        "the saved analysis is damaged: its findings do not suit the recording. Use it as the settings of a new cleaning"
    )
}
