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
mod time;
mod traces;
mod view;
mod work;

pub use edit::Edit;
pub use quality::{CheckPage, QualityState};
pub use reading::{Reading, ReadingHabits, VoltageMaps};
pub use results::{Separated, Topomaps};
pub use time::TimeWindow;
pub use traces::{Line, Shape, Traces};
pub use view::{Inspected, Pane, SpectrumOf, Tab, View};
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
            Action::Separate => work.separate(false),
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
            Action::ToggleChange if view.shows(Pane::Artifacts) => {
                view.review.toggled(work).into_iter().for_each(|edit| work.edit(edit))
            }
            Action::Clean if view.tab.offers_cleaning() => {
                work.clean();
                view.pane = Pane::Artifacts;
            }
            Action::KeepPage if view.tab.has_page() => {
                let (mut file, page) = (work.analysis().patient_file.clone(), view.page_view());
                file.pages.retain(|old| {
                    (old.span_s, &old.display, old.version) != (page.span_s, &page.display, page.version)
                });
                file.pages.insert(file.pages.partition_point(|old| old.span_s[0] <= page.span_s[0]), page);
                work.edit(Edit::PatientFile(file));
            }
            Action::Undo | Action::Redo => work.travel(action == Action::Undo),
            Action::NextComponent => view.select((view.selected + 1).min(last)),
            Action::PreviousComponent => view.select(view.selected.min(last).saturating_sub(1)),
            // A key must not change what cannot be seen.
            Action::ToggleComponent if !matches!(view.tab, Tab::Components | Tab::Inspect) => {}
            Action::ToggleComponent => {
                work.toggled(view.selected.min(last) + 1).into_iter().for_each(|edit| work.edit(edit))
            }
            _ => view.act(action),
        }
    }
}

/// What unsaved work stands in the way of.
pub enum Next {
    Show(Option<Box<Session>>),
    Quit,
}
