//! What the cleaning does to the artifact that one component shows.

use crate::cleaning::AnyCleaner;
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
        let rejection = &work.analysis().rejection;
        let cleaning = &work.cleaned.output.cleaning;
        if rejection.touches(number) {
            let own = cleaning.actions().filter(|action| action.component == Some(number));
            let status = match rejection.within.get(&number) {
                _ if rejection.components.contains(&number) => "Rejected".into(),
                Some(spans_s) => format!("Rejected in {}", words::count(spans_s.len(), "span")),
                None if rejection.targeted.contains_key(&number) => "Where it occurs".into(),
                None => "Some IMFs out".into(),
            };
            let spans_s = own.filter_map(|action| action.span_s).collect();
            return Self { status: Some(status), spans_s, is_by_hand: true, is_left_in: false };
        }

        let label = &separated.labels[index];
        let steps = cleaning.steps();
        if let Some((_, removal)) = steps.iter().find(|(cleaner, _)| matches!(cleaner, AnyCleaner::Room(_))) {
            // That cleaner removes the room as a whole, and no component by its number.
            let is_removed = label.suggested && label.label != Label::ChannelNoise && !removal.channels.is_empty();
            return Self { status: is_removed.then(|| "Room removed".into()), ..Self::default() };
        }
        let Some((_, removal)) = steps.iter().find(|(cleaner, _)| cleaner.target() == Some(label.label)) else {
            return Self::default();
        };
        let removed: Vec<_> = cleaning.actions_of(removal).filter(|action| !action.is_left_in).collect();
        Self {
            status: (!removed.is_empty()).then(|| "Where it occurs".into()),
            spans_s: removed.iter().filter_map(|action| action.span_s).collect(),
            is_by_hand: false,
            is_left_in: removed.is_empty() && label.suggested,
        }
    }
}
