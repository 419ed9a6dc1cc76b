//! The list of what the cleaning changed, and where the user is in it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Edit, TimeWindow, Work};
use crate::cleaning::{Change, Order};
use crate::gui::jobs::Following;
use crate::pipeline::Stage;
use crate::pipeline::stages::CLEANED;

/// Protecting a span leaves the list as it is.
static CHANGES: Stage<Vec<Change>> = Stage {
    inputs: |choices| {
        let mut inputs = (CLEANED.inputs)(choices);
        inputs.analysis.protected_s.clear();
        inputs
    },
    run: |pipeline, progress| Ok(pipeline.get(&CLEANED, progress)?.changes()),
    is_instant: |_| false,
};

#[derive(Debug, Clone, PartialEq)]
pub enum Row {
    /// An index into the changes.
    Change(usize),
    /// Heads those of one kind that are alike.
    Group { kind: String, count: usize },
}

#[derive(Default)]
pub struct Review {
    pub changes: Following<Vec<Change>>,
    pub order: Order,
    /// The kinds whose groups are unfolded.
    pub unfolded: BTreeSet<String>,
    /// An index into the changes.
    pub current: Option<usize>,
    /// Set when the list is to scroll to it.
    pub reveal_current: bool,
    /// Presses of the keys for next and previous that wait for the list.
    pub steps: isize,
    listed: Option<(Arc<Vec<Change>>, Order)>,
    /// With every group unfolded.
    all_rows: Vec<Row>,
}

/// Such as "blink", or "left in, may be cerebral: rhythmic run".
pub fn kind_of(change: &Change) -> String {
    format!("{}{}", if change.action.is_left_in { "left in, " } else { "" }, change.action.reason)
}

impl Review {
    pub fn poll(&mut self, work: &Work, is_in_view: bool, time: &mut TimeWindow) {
        if !is_in_view {
            return self.changes.pause();
        }
        let Some(changes) = self.changes.follow(&CHANGES, &work.pipeline).cloned() else { return };
        let is_same = self.listed.as_ref().is_some_and(|(listed, _)| Arc::ptr_eq(listed, &changes));
        self.current = self.current.filter(|_| is_same);
        if !is_same || self.listed.as_ref().is_some_and(|(_, order)| *order != self.order) {
            self.all_rows = rows(&changes, self.order);
            self.listed = Some((changes, self.order));
            self.reveal_current = true;
        }
        while self.steps != 0 {
            self.step(self.steps > 0, time);
            self.steps -= self.steps.signum();
        }
    }

    /// Those that the rows refer to, unless they are being made again.
    pub fn listed(&self) -> Option<&Arc<Vec<Change>>> {
        let (listed, _) = self.listed.as_ref()?;
        self.changes.value().filter(|changes| Arc::ptr_eq(changes, listed))
    }

    pub fn current_change(&self) -> Option<&Change> {
        self.listed()?.get(self.current?)
    }

    /// The rows that are not folded away.
    pub fn rows(&self) -> Vec<&Row> {
        let mut rows = Vec::new();
        let mut next = 0;
        while let Some(row) = self.all_rows.get(next) {
            rows.push(row);
            next += match row {
                Row::Group { kind, count } if !self.unfolded.contains(kind) => count + 1,
                _ => 1,
            };
        }
        rows
    }

    pub fn go_to(&mut self, index: usize, time: &mut TimeWindow) {
        let Some(change) = self.listed().and_then(|changes| changes.get(index)).cloned() else { return };
        self.current = Some(index);
        self.reveal_current = true;
        self.unfolded.extend((change.is_routine && self.order == Order::Doubt).then(|| kind_of(&change)));
        change.action.span_s.into_iter().for_each(|span_s| time.bring_into_view(span_s));
    }

    fn step(&mut self, forwards: bool, time: &mut TimeWindow) {
        let here = self.all_rows.iter().position(|row| Some(row) == self.current.map(Row::Change).as_ref());
        let index = |row: &Row| if let Row::Change(index) = row { Some(*index) } else { None };
        let found = match forwards {
            true => self.all_rows[here.map_or(0, |here| here + 1)..].iter().find_map(index),
            false => self.all_rows[..here.unwrap_or(0)].iter().rev().find_map(index),
        };
        found.into_iter().for_each(|index| self.go_to(index, time));
    }

    /// Protects the current change's span, or lifts the protection that holds it.
    pub fn toggled_protection(&self, work: &Work) -> Option<Edit> {
        let span_s = self.current_change()?.action.span_s?;
        let mut spans_s = work.analysis().protected_s.clone();
        let count = spans_s.len();
        spans_s.retain(|&protected_s| !holds(protected_s, span_s));
        spans_s.extend((spans_s.len() == count).then_some(span_s));
        Some(Edit::Protect(spans_s))
    }
}

pub fn holds([from_s, to_s]: [f64; 2], [start_s, end_s]: [f64; 2]) -> bool {
    from_s <= start_s && end_s <= to_s
}

/// By doubt, those that are alike come last, in a group for each kind.
fn rows(changes: &[Change], order: Order) -> Vec<Row> {
    let mut single = Vec::new();
    let mut groups: BTreeMap<(bool, String), Vec<Row>> = BTreeMap::new();
    for index in order.of(changes) {
        let change = &changes[index];
        match change.is_routine && order == Order::Doubt {
            true => groups.entry((!change.action.is_left_in, kind_of(change))).or_default().push(Row::Change(index)),
            false => single.push(Row::Change(index)),
        }
    }
    let is_left_in = |row: &Row| matches!(row, Row::Change(index) if changes[*index].action.is_left_in);
    let doubtful = if order == Order::Doubt { single.partition_point(is_left_in) } else { 0 };
    let mut removed = single.split_off(doubtful);
    for ((is_removed, kind), members) in groups {
        let rows = if is_removed { &mut removed } else { &mut single };
        rows.push(Row::Group { kind, count: members.len() });
        rows.extend(members);
    }
    [single, removed].concat()
}
