//! The list of a cleaning as programs and scripts get it.

use serde::Serialize;

use super::{Cleaning, Decision, Entry, Event, Kind, Measure, State};
use crate::Result;
use crate::error::ensure;

/// Like events, and what becomes of them. These are the `groups` of `demix clean --json`.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ArtifactGroup {
    /// Its place in the list, from 1. The same recording and settings give the same numbers.
    pub id: usize,
    /// What it is taken for.
    pub kind: Kind,
    /// In plain words, such as "blink" or "component 3".
    pub name: String,
    /// What Demix does with it unless it is overruled.
    pub proposal: Decision,
    /// Whether any of its events is subtracted.
    pub removed: bool,
    /// The names of those that it affects, the most affected first.
    pub channels: Vec<String>,
    /// The start and the end of each event, in order of time.
    pub spans_s: Vec<[f64; 2]>,
    /// For each event, whether it is subtracted.
    pub events_removed: Vec<bool>,
    /// For each event, how well it matches the example, up to 1. Empty for other kinds.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub likeness: Vec<f32>,
    /// Sentences for and against.
    pub evidence: Vec<String>,
    /// The numbers behind the proposal, where its average was judged.
    pub measures: Vec<Measure>,
}

impl Cleaning {
    pub fn groups(&self) -> Vec<ArtifactGroup> {
        let whole_s = self.before.span_s();
        let span_s = |event: &Event| event.span_s.unwrap_or([whole_s.start, whole_s.end]);
        let listed = |(id, entry): (usize, &Entry)| ArtifactGroup {
            id,
            kind: entry.kind(),
            name: entry.group.name().into(),
            proposal: entry.kind().proposal(),
            removed: entry.removes_anything(),
            channels: entry.group.channels().iter().map(|&index| self.before.channels[index].name.clone()).collect(),
            spans_s: entry.group.events.iter().map(span_s).collect(),
            events_removed: entry.states.iter().map(|state| *state == State::Removed).collect(),
            likeness: entry.group.events.iter().filter_map(|event| event.likeness).collect(),
            evidence: entry.group.evidence.clone(),
            measures: entry.group.measures.clone(),
        };
        (1..).zip(&self.entries).map(listed).collect()
    }

    /// A group and the index of one of its events, by their numbers. Both count from 1.
    pub fn numbered(&self, id: usize, event: Option<usize>) -> Result<(&Entry, Option<usize>)> {
        let count = self.entries.len();
        ensure!((1..=count).contains(&id), NotFound: "there is no group {id}; this cleaning has {count}");
        let entry = &self.entries[id - 1];
        ensure!(!entry.kind().is_notice(), "group {id} only marks {}, which cannot be subtracted", entry.kind().name());
        let count = entry.states.len();
        let number = event.unwrap_or(1);
        ensure!((1..=count).contains(&number), NotFound: "group {id} has no event {number}; it has {count}");
        Ok((entry, event.map(|number| number - 1)))
    }
}
