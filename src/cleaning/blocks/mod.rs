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
mod pass;
mod patch;
mod sensors;
mod shelf;
pub(super) mod sites;
mod tiles;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::value::{RawValue, to_raw_value};

pub use block::{Block, REACH_S, within};
pub use connected::drop_unconnected;
pub use leads::Lead;
pub use moving::drop_reference;
pub use pass::{Pass, Passed};
pub use patch::Patch;
pub use sensors::Sensors;
pub use shelf::{Shelf, Shelved};
pub use tiles::{Prepared, Request};

use super::{Cleaner, Group};

/// What a cleaner keeps of one block. See [`super::findings::Model`] for what that means for saved analyses.
pub trait BlockModel: Serialize + DeserializeOwned {
    /// Heads the reason why nothing was done, such as "Blinks were left alone".
    const SKIPPED: &str;

    /// `block` has the rows that finding left. `None` if the model does not suit it.
    fn prepare(&self, block: &mut Block, shelf: &Shelf) -> Option<Box<dyn Prepared>>;
}

/// One cleaner, or one example, as a [`Pass`] sees it.
pub struct Rules<'a> {
    cleaner: Option<Cleaner>,
    /// For the keys of all groups. Otherwise each set of sensors has its own.
    number: Option<usize>,
    skipped: &'static str,
    /// It may drop rows of its block.
    find: &'a (dyn Fn(&mut Block, &Shelf) -> Outcome + Sync),
    restore: fn(&RawValue, &mut Block, &Shelf) -> Option<Box<dyn Prepared>>,
}

impl<'a> Rules<'a> {
    pub fn new<M: BlockModel>(
        cleaner: Option<Cleaner>,
        find: &'a (dyn Fn(&mut Block, &Shelf) -> Outcome + Sync),
    ) -> Self {
        let restore = |model: &RawValue, block: &mut Block, shelf: &Shelf| {
            serde_json::from_str::<M>(model.get()).ok()?.prepare(block, shelf)
        };
        Self { cleaner, number: None, skipped: M::SKIPPED, find, restore }
    }

    pub fn numbered(self, number: usize) -> Self {
        Self { number: Some(number), ..self }
    }
}

/// What a cleaner makes of one block.
#[derive(Default)]
pub struct Outcome {
    /// The model as it is stored, and as it is subtracted.
    pub found: Option<(Box<RawValue>, Box<dyn Prepared>)>,
    pub groups: Vec<Group>,
    /// Why it did nothing, or only a part of its job. That is told if it holds for every block.
    pub skipped: Option<String>,
    /// Told if it holds for any block.
    pub note: Option<String>,
}

impl Outcome {
    pub fn nothing() -> Self {
        Self::default()
    }

    pub fn skipped(reason: impl Into<String>) -> Self {
        Self { skipped: Some(reason.into()), ..Self::nothing() }
    }

    pub fn of(model: impl BlockModel, groups: Vec<Group>, block: &mut Block, shelf: &Shelf) -> Self {
        model.prepare(block, shelf).map_or_else(Self::nothing, |prepared| Self::prepared(model, prepared, groups))
    }

    /// For a model that finding has prepared on its way.
    pub fn prepared(model: impl BlockModel, prepared: Box<dyn Prepared>, groups: Vec<Group>) -> Self {
        let stored = to_raw_value(&model).expect("a model holds only numbers, lists and names");
        Self { found: Some((stored, prepared)), groups, ..Self::nothing() }
    }
}
