//! Where the user is in the list of what the cleaning removes and doubts.

use std::sync::Arc;

use super::{Edit, TimeWindow, Work};
use crate::cleaning::{Average, Decision, Entry, Group, GroupKey, Order, Standing, State};
use crate::report::Drawing;

#[derive(Default)]
pub struct Review {
    pub order: Order,
    /// The group whose events are listed.
    pub open: Option<GroupKey>,
    /// An index into its events.
    pub current: Option<usize>,
    /// Set when the list is to scroll to that.
    pub reveal_current: bool,
    /// Presses of the keys for next and previous that wait for the cleaning.
    pub steps: isize,
    /// Kept, since a map takes longer than a frame may.
    pub maps: Vec<(Average, Drawing)>,
    sorted: Option<(Arc<Group>, Order, Arc<[Standing]>)>,
}

/// The doubtful first, since they wait for the user.
pub fn entries(work: &Work) -> Vec<&Entry> {
    let mut entries = Vec::from_iter(&work.cleaned.output.cleaning.entries);
    entries.sort_by_key(|entry| (entry.kind().is_notice(), entry.kind().proposal() == Decision::Remove));
    entries
}

impl Review {
    pub fn poll(&mut self, work: &Work, time: &mut TimeWindow) {
        while self.steps != 0 && work.cleaning.value().is_some() {
            self.step(work, self.steps > 0, time);
            self.steps -= self.steps.signum();
        }
    }

    pub fn open_entry<'a>(&self, work: &'a Work) -> Option<&'a Entry> {
        work.cleaned.output.cleaning.entries.iter().find(|entry| Some(entry.group.key) == self.open)
    }

    pub fn current_event<'a>(&self, work: &'a Work) -> Option<(&'a Entry, usize)> {
        self.open_entry(work).zip(self.current).filter(|(entry, index)| *index < entry.states.len())
    }

    /// The group's events in the order that is chosen.
    pub fn sorted(&mut self, group: &Arc<Group>) -> Arc<[Standing]> {
        self.sorted.take_if(|(known, order, _)| !Arc::ptr_eq(known, group) || *order != self.order);
        self.sorted.get_or_insert_with(|| (group.clone(), self.order, self.order.of(group).into())).2.clone()
    }

    pub fn go_to(&mut self, group: &Group, index: usize, time: &mut TimeWindow) {
        (self.open, self.current, self.reveal_current) = (Some(group.key), Some(index), true);
        group.events[index].span_s.into_iter().for_each(|span_s| time.bring_into_view(span_s));
    }

    /// From the end of one group on into the next.
    fn step(&mut self, work: &Work, forwards: bool, time: &mut TimeWindow) {
        let mut groups: Vec<&Arc<Group>> = entries(work).into_iter().map(|entry| &entry.group).collect();
        if !forwards {
            groups.reverse();
        }
        let first = groups.iter().position(|group| Some(group.key) == self.open);
        let mut current = self.current.filter(|_| first.is_some());
        for group in &groups[first.unwrap_or(0)..] {
            let mut indices: Vec<usize> = self.sorted(group).iter().map(|standing| standing.index).collect();
            if !forwards {
                indices.reverse();
            }
            let here = current.take().and_then(|current| indices.iter().position(|&index| index == current));
            if let Some(&next) = indices.get(here.map_or(0, |here| here + 1)) {
                return self.go_to(group, next, time);
            }
        }
    }

    /// Keeps the current event if it is removed, and removes it if it is kept.
    pub fn toggled(&self, work: &Work) -> Option<Edit> {
        let (entry, index) = self.current_event(work).filter(|_| work.cleaning.value().is_some())?;
        let decision = match entry.states[index] {
            State::Removed => Decision::Keep,
            State::Kept if entry.kind().is_notice() => return None,
            State::Kept => Decision::Remove,
            State::Protected => return None,
        };
        Some(Edit::Decide(entry.group.clone(), Some(index), decision))
    }
}
