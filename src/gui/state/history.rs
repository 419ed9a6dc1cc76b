//! Undo and redo.
//!
//! No edit registers itself. The state is compared with the last one whenever the pointer is at rest, so
//! every kind of change is covered and a whole drag is one step.

use std::sync::Arc;

use super::Separated;
use crate::analysis::Analysis;

/// Each may hold a decomposition and its preprocessed recording.
const MOST_STEPS: usize = 100;

#[derive(Clone, Default)]
pub struct Snapshot {
    pub analysis: Analysis,
    pub separated: Option<Arc<Separated>>,
}

impl PartialEq for Snapshot {
    fn eq(&self, other: &Self) -> bool {
        self.analysis == other.analysis
            && self.separated.as_ref().map(Arc::as_ptr) == other.separated.as_ref().map(Arc::as_ptr)
    }
}

#[derive(Default)]
pub struct History {
    past: Vec<Snapshot>,
    pub present: Snapshot,
    future: Vec<Snapshot>,
}

impl History {
    pub fn starting_at(present: Snapshot) -> Self {
        Self { present, ..Self::default() }
    }

    pub fn record(&mut self, now: Snapshot) {
        if now != self.present {
            self.past.push(std::mem::replace(&mut self.present, now));
            self.past.drain(..self.past.len().saturating_sub(MOST_STEPS));
            self.future.clear();
        }
    }

    pub fn can_go(&self, back: bool) -> bool {
        !if back { &self.past } else { &self.future }.is_empty()
    }

    pub fn go(&mut self, back: bool) -> Snapshot {
        let (from, to) = if back { (&mut self.past, &mut self.future) } else { (&mut self.future, &mut self.past) };
        if let Some(next) = from.pop() {
            to.push(std::mem::replace(&mut self.present, next));
        }
        self.present.clone()
    }
}
