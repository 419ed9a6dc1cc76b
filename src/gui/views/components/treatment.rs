//! What the cleaning does to the artifact that one component shows.

use crate::cleaning::{Cleaner, GroupKey, Kind};
use crate::gui::session::{Separated, Work};
use crate::labels::Label;
use crate::words;

#[derive(Default)]
pub struct Treatment {
    /// `None` if nothing of it is removed.
    pub status: Option<String>,
    /// Where it is removed, if not throughout.
    pub spans_s: Vec<[f64; 2]>,
    /// Whether the user rejected the component itself.
    pub is_by_hand: bool,
    /// Whether it is suggested, but the cleaner of its kind of artifact removed nothing.
    pub is_left_in: bool,
}

impl Treatment {
    pub fn of(work: &Work, separated: &Separated, index: usize) -> Self {
        let number = index + 1;
        if separated.span.is_some() {
            let is_by_hand = separated.rejected(work.analysis()).contains(&number);
            return Self { status: is_by_hand.then(|| "Rejected here".into()), is_by_hand, ..Self::default() };
        }
        let rejection = &work.analysis().rejection;
        let cleaning = &work.cleaned.output.cleaning;
        if rejection.touches(number) {
            let own =
                cleaning.entries.iter().filter(|entry| entry.group.key == GroupKey { kind: Kind::Component, number });
            let status = match rejection.within.get(&number) {
                _ if rejection.components.contains(&number) => "Rejected".into(),
                Some(spans_s) => format!("Rejected in {}", words::count(spans_s.len(), "span")),
                None if rejection.targeted.contains_key(&number) => "Where it occurs".into(),
                None => "Some IMFs out".into(),
            };
            let spans_s = own.flat_map(|entry| entry.spans_s(true)).collect();
            return Self { status: Some(status), spans_s, is_by_hand: true, is_left_in: false };
        }

        let label = &separated.labels[index];
        if cleaning.removes_by(Cleaner::Environment) {
            // That cleaner removes the interference as a whole, and no component by its number.
            let is_removed = label.suggested && label.label != Label::ChannelNoise;
            return Self { status: is_removed.then(|| "Room removed".into()), ..Self::default() };
        }
        let is_on = |cleaner: &Cleaner| work.analysis().cleaners.contains(cleaner);
        let Some(cleaner) = Cleaner::of_label(label.label).filter(is_on) else { return Self::default() };
        Self {
            status: cleaning.removes_by(cleaner).then(|| "Where it occurs".into()),
            spans_s: cleaning.found_by(cleaner).flat_map(|entry| entry.spans_s(true)).collect(),
            is_by_hand: false,
            is_left_in: !cleaning.removes_by(cleaner) && label.suggested,
        }
    }
}
