//! What the cleaning takes from one component.

use crate::cleaning::{GroupKey, Kind};
use crate::gui::session::{Separated, Work};
use crate::words;

/// Less of a component's variance is not worth a word.
const MIN_SHARE: f64 = 0.1;

#[derive(Default)]
pub struct Treatment {
    /// `None` if next to nothing of it is removed.
    pub status: Option<String>,
    /// Where it is rejected, if not throughout.
    pub spans_s: Vec<[f64; 2]>,
    /// Whether the user rejected the component itself.
    pub is_by_hand: bool,
}

impl Treatment {
    pub fn of(work: &Work, separated: &Separated, index: usize) -> Self {
        let number = index + 1;
        if separated.span.is_some() {
            let is_by_hand = separated.rejected(work.analysis()).contains(&number);
            return Self { status: is_by_hand.then(|| "Rejected here".into()), is_by_hand, ..Self::default() };
        }
        let rejection = &work.analysis().rejection;
        if !rejection.touches(number) {
            let share =
                work.shares_removed.value().and_then(|shares| shares.get(index)).filter(|&&share| share >= MIN_SHARE);
            return Self {
                status: share.map(|share| format!("{}% removed", (100.0 * share).floor())),
                ..Self::default()
            };
        }
        let status = match rejection.within.get(&number) {
            _ if rejection.components.contains(&number) => "Rejected".into(),
            Some(spans_s) => format!("Rejected in {}", words::count(spans_s.len(), "span")),
            None if rejection.targeted.contains_key(&number) => "Where it occurs".into(),
            None => "Some IMFs out".into(),
        };
        let entries = work.cleaned.output.cleaning.entries.iter();
        let own = entries.filter(|entry| entry.group.key == GroupKey { kind: Kind::Component, number });
        Self { status: Some(status), spans_s: own.flat_map(|entry| entry.spans_s(true)).collect(), is_by_hand: true }
    }
}
