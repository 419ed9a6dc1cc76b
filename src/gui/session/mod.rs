//! An open recording: the work on it, and how it is looked at.

pub mod classify;
mod edit;
pub mod emd;
mod events;
pub mod evoked;
mod history;
pub mod lessons;
mod quality;
mod reading;
mod results;
pub mod review;
mod traces;
mod view;
mod work;

pub use edit::Edit;
pub use quality::QualityState;
pub use reading::{Measurement, Page, Reading, ReadingHabits, Version, VoltageMaps};
pub use results::{Separated, Topomaps};
pub use traces::{Line, Shape, Traces};
pub use view::{Inspected, Layer, List, SpectrumOf, Tab, TimeWindow, View};
pub use work::Work;

use super::action::Action;
use crate::FitSettings;

pub struct Session {
    pub work: Work,
    pub view: View,
}

impl Session {
    pub fn act(&mut self, action: Action) {
        let Self { work, view } = self;
        let last = work.shown_components().map_or(0, |separated| separated.decomposition().count() - 1);
        match action {
            Action::Separate => work.separate(),
            Action::UseOwnIca => work.use_own_weights(),
            Action::FitPage => {
                let page_s = view.time.span_s();
                work.edit(Edit::Fit(FitSettings {
                    span_s: Some([page_s.start, page_s.end]),
                    ..work.analysis().fit.clone()
                }));
            }
            Action::NextEvent | Action::PreviousEvent => {
                view.events.step(action == Action::NextEvent, work, &mut view.time)
            }
            Action::ToggleChange if view.shows(List::Changes) => {
                view.review.toggled(work).into_iter().for_each(|edit| work.edit(edit))
            }
            Action::AcceptSuggestions if view.tab == Tab::Signals => work.accept_suggestions(),
            Action::Undo | Action::Redo => work.travel(action == Action::Undo),
            Action::NextComponent => view.select((view.selected + 1).min(last)),
            Action::PreviousComponent => view.select(view.selected.min(last).saturating_sub(1)),
            // A key must not change what cannot be seen.
            Action::ToggleComponent | Action::AcceptSuggestions if !matches!(view.tab, Tab::Clean | Tab::Inspect) => {}
            Action::ToggleComponent => {
                work.toggled(view.selected.min(last) + 1).into_iter().for_each(|edit| work.edit(edit))
            }
            Action::AcceptSuggestions => work.accept_suggestions(),
            _ => view.act(action),
        }
    }
}

/// What unsaved work stands in the way of.
pub enum Next {
    Show(Option<Box<Session>>),
    Quit,
}
