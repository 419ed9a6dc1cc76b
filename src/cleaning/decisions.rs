//! Deciding: Demix proposes, and the user has the last word, for a group or for one event.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::group::SLACK_S;
use super::protection::FADE_S;
use super::{Cleaner, Event, Group, GroupKey, Kind, Strength, Strengths};

/// What becomes of a group of events, or of one event.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Decision {
    /// It stays in the recording.
    Keep,
    /// It is subtracted.
    Remove,
}

/// Where the user has overruled Demix.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Decisions(Vec<Ruling>);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Ruling {
    group: GroupKey,
    /// A clock time within the one event that it is about. Unlike a number, that still holds if a filter is changed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    event_at_s: Option<f64>,
    decision: Decision,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Removed,
    Kept,
    /// It would be removed, but for a protected span.
    Protected,
}

/// A group, and what becomes of it.
#[derive(Debug, Clone)]
pub struct Entry {
    pub group: Arc<Group>,
    /// For the group as a whole. Single events may differ.
    pub decision: Decision,
    /// One for each event.
    pub states: Vec<State>,
    /// How hard muscle is filtered. Other kinds go whole or not at all.
    pub strengths: Strengths,
}

impl Decisions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// For one of the group's events, or else for all of them, whatever was decided about single ones.
    pub fn set(&mut self, group: &Group, event: Option<usize>, decision: Decision) {
        let span_s = event.and_then(|index| group.events[index].span_s);
        let is_replaced = |ruling: &Ruling| match span_s {
            Some([start_s, end_s]) => ruling.event_at_s.is_some_and(|at_s| (start_s..=end_s).contains(&at_s)),
            None => true,
        };
        self.0.retain(|ruling| ruling.group != group.key || !is_replaced(ruling));
        let holds_anyway = |strength| self.of_group(group.key, strength) == decision;
        if !Strength::ALL.into_iter().all(holds_anyway) {
            let event_at_s = span_s.map(|[start_s, end_s]| start_s.midpoint(end_s));
            self.0.push(Ruling { group: group.key, event_at_s, decision });
        }
    }

    /// Only those about some kinds.
    pub fn about(&self, is_wanted: impl Fn(Kind) -> bool) -> Self {
        Self(self.0.iter().filter(|ruling| is_wanted(ruling.group.kind)).cloned().collect())
    }

    /// For a group that leaves the list, after which the later ones of its kind move up.
    pub fn forget(&mut self, key: GroupKey) {
        self.0.retain(|ruling| ruling.group != key);
        let later =
            self.0.iter_mut().filter(|ruling| ruling.group.kind == key.kind && ruling.group.number > key.number);
        later.for_each(|ruling| ruling.group.number -= 1);
    }

    /// What is safe in another recording too: that a kind of artifact stays.
    pub fn for_others(&self) -> Self {
        let keeps_all = |ruling: &&Ruling| {
            ruling.event_at_s.is_none() && ruling.decision == Decision::Keep && ruling.group.kind.cleaner().is_some()
        };
        Self(self.0.iter().filter(keeps_all).cloned().collect())
    }

    fn of_group(&self, key: GroupKey, strength: Strength) -> Decision {
        let ruling = self.0.iter().find(|ruling| ruling.group == key && ruling.event_at_s.is_none());
        ruling.map_or(key.kind.proposal_at(strength), |ruling| ruling.decision)
    }

    pub fn applied_to(&self, group: Arc<Group>, protected_s: &[[f64; 2]], strengths: &Strengths) -> Entry {
        let decision = self.of_group(group.key, strengths.throughout);
        let state_of = |decision| if decision == Decision::Remove { State::Removed } else { State::Kept };
        let by_strength = Strength::ALL.map(|strength| state_of(self.of_group(group.key, strength)));
        let state = |event: &Event| by_strength[strengths.during(event.limits_s()) as usize];
        let mut states: Vec<State> = group.events.iter().map(state).collect();
        for ruling in self.0.iter().filter(|ruling| ruling.group == group.key) {
            let index = ruling.event_at_s.and_then(|at_s| event_during(&group, [at_s; 2]));
            if let Some(index) = index.filter(|&index| group.events[index].span_s.is_some()) {
                states[index] = state_of(ruling.decision);
            }
        }
        for (state, event) in states.iter_mut().zip(&group.events).filter(|(state, _)| **state == State::Removed) {
            if protected_s.iter().any(|&span_s| protects(span_s, event, group.key.kind)) {
                *state = State::Protected;
            }
        }
        let is_muscle = group.key.kind.cleaner() == Some(Cleaner::Muscle);
        Entry { group, decision, states, strengths: if is_muscle { strengths.clone() } else { Strengths::default() } }
    }
}

/// A single wave is kept whole as soon as the span touches it. Of anything else the span keeps only its own part.
fn protects([from_s, to_s]: [f64; 2], event: &Event, kind: Kind) -> bool {
    let [start_s, end_s] = event.limits_s();
    match kind.tails_s() {
        Some([before_s, after_s]) => start_s - before_s < to_s + FADE_S && from_s - FADE_S < end_s + after_s,
        None => from_s <= start_s && end_s <= to_s,
    }
}

fn event_during(group: &Group, [start_s, end_s]: [f64; 2]) -> Option<usize> {
    let index = group.events.partition_point(|event| event.limits_s()[1] <= start_s + SLACK_S);
    group.events.get(index).filter(|event| event.limits_s()[0] < end_s - SLACK_S).map(|_| index)
}

impl Entry {
    pub fn kind(&self) -> Kind {
        self.group.key.kind
    }

    pub fn events(&self) -> impl Iterator<Item = (&Event, State)> {
        self.group.events.iter().zip(self.states.iter().copied())
    }

    /// Of the events that are removed, or of those that are not.
    pub fn spans_s(&self, are_removed: bool) -> impl Iterator<Item = [f64; 2]> {
        let wanted = self.events().filter(move |(_, state)| (*state == State::Removed) == are_removed);
        wanted.filter_map(|(event, _)| event.span_s)
    }

    pub fn removed_count(&self) -> usize {
        self.states.iter().filter(|state| **state == State::Removed).count()
    }

    pub fn is_as_proposed(&self) -> bool {
        let is_removed = self.decision == Decision::Remove;
        self.decision == self.kind().proposal()
            && self.strengths.is_usual()
            && self.states.iter().all(|state| (*state == State::Removed) == is_removed)
    }

    pub fn removes_anything(&self) -> bool {
        self.states.contains(&State::Removed)
    }

    /// Whether the event at that time is subtracted.
    pub fn removes(&self, span_s: [f64; 2]) -> bool {
        let state = event_during(&self.group, span_s).map(|index| self.states[index]);
        state.map_or(self.decision == Decision::Remove, |state| state == State::Removed)
    }

    /// What is removed, such as "blink (42)" or "mains hum".
    pub fn describe(&self) -> String {
        self.with_count(self.removed_count())
    }

    pub fn describe_left_in(&self) -> String {
        self.with_count(self.states.len() - self.removed_count())
    }

    fn with_count(&self, count: usize) -> String {
        match self.group.events[..] {
            [Event { span_s: None, .. }] => self.group.name().into(),
            _ => format!("{} ({count})", self.group.name()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::State::*;
    use super::*;

    fn group(kind: Kind) -> Arc<Group> {
        let event = |at_s: f64| Event::new(Some([at_s, at_s + 0.5]), vec![0], None);
        Arc::new(Group::new(kind, [1.0, 5.0, 9.0].map(event).into(), Default::default(), ""))
    }

    #[test]
    fn an_event_overrules_its_group_until_the_group_is_decided_again() {
        let waves = group(Kind::FrontalWave);
        let mut decisions = Decisions::default();
        decisions.set(&waves, Some(1), Decision::Remove);
        assert_eq!(decisions.applied_to(waves.clone(), &[], &Strengths::default()).states, [Kept, Removed, Kept]);
        decisions.set(&waves, None, Decision::Remove);
        decisions.set(&waves, Some(0), Decision::Keep);
        assert_eq!(decisions.applied_to(waves.clone(), &[], &Strengths::default()).states, [Kept, Removed, Removed]);
        assert_eq!(decisions.applied_to(group(Kind::Blink), &[], &Strengths::default()).states, [Removed; 3]);
        decisions.set(&waves, None, Decision::Keep);
        assert!(decisions.is_empty());
    }

    #[test]
    fn a_strong_span_removes_blink_like_waves_unless_the_user_keeps_them() {
        let waves = group(Kind::BlinkLikeWave);
        let (mut decisions, mut strengths) = (Decisions::default(), Strengths::default());
        strengths.set([4.0, 10.0], Strength::Strong);
        assert_eq!(decisions.applied_to(waves.clone(), &[], &strengths).states, [Kept, Removed, Removed]);
        decisions.set(&waves, Some(2), Decision::Keep);
        assert_eq!(decisions.applied_to(waves, &[], &strengths).states, [Kept, Removed, Kept]);
    }

    #[test]
    fn a_protected_span_keeps_a_blink_whose_tail_it_touches_but_no_more_of_muscle_than_it_holds() {
        let states = |kind| Decisions::default().applied_to(group(kind), &[[2.0, 6.0]], &Strengths::default()).states;
        assert_eq!(states(Kind::Blink), [Protected, Protected, Removed]);
        assert_eq!(states(Kind::MuscleBurst), [Removed, Protected, Removed]);
    }
}
