//! What the views show is what the pipeline would export, and their choices are part of the analysis.

use super::*;
use crate::gui::command::Command;
use crate::gui::session::Edit;
use crate::pipeline::Part;
use crate::{Annotation, Rejection};

impl Window {
    /// Without running a frame.
    pub(super) fn apply(&mut self, command: impl Into<Command>) {
        let ctx = self.harness.ctx.clone();
        self.harness.state_mut().state.apply(command.into(), &ctx);
    }

    fn save_and_reopen(&mut self) -> Self {
        let path = self.path("work.demix");
        self.apply(Command::Save(Some(path.clone())));
        let mut reopened = Self::new();
        reopened.drop_file(&path);
        reopened
    }
}

#[test]
fn an_annotation_keeps_the_filtered_traces_and_the_svd() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.add_step("High-pass", &[]);
    let traces = window.session().work.source().id;
    let reduction = window.session().work.reduction.value().unwrap().clone();
    window.apply(Edit::Annotate(vec![Annotation::new(1.0, None, "cough")]));
    window.harness.run_steps(1);
    let work = &window.session().work;
    assert!(work.running().is_none());
    assert_eq!(work.source().id, traces);
    assert!(Arc::ptr_eq(work.reduction.value().unwrap(), &reduction));
    assert!(work.source().recording.annotations.iter().any(|annotation| annotation.text == "cough"));
}

#[test]
fn an_edit_during_an_export_stays_unsaved() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 1");
    window.apply(Command::Export { part: Part::Cleaned, path: window.path("a.edf"), anonymity: None, weights: None });
    window.apply(Edit::Reject(Rejection::of([1, 2])));
    window.settle();
    assert!(window.shows("Exported"));
    assert!(window.session().work.is_unsaved());

    window.export("b.edf");
    assert!(!window.session().work.is_unsaved());
}

#[test]
fn evoked_shows_no_waves_from_stale_components() {
    let mut window = Window::separated(Demo::Eeg);
    window.apply(Edit::Annotate((1..9).map(|k| Annotation::new(f64::from(5 * k), None, "cue")).collect()));
    window.click_each(&["Reject component 1", "More", "Evoked"]);
    assert!(window.shows("Coherent average"));
    window.add_step("High-pass", &[]);
    assert!(window.shows("These components are from earlier settings"));
    assert!(!window.shows("Coherent average"));
    window.click("Keep these");
    assert!(window.shows("Coherent average"));
}

#[test]
fn the_choices_in_evoked_are_saved_and_undone() {
    let mut window = Window::with_demo(Demo::Evoked);
    window.click("Next six");
    assert!(!window.session().work.is_unsaved(), "looking is not worth a question");
    assert!(window.save_and_reopen().shows("Coherent average of 6 trials"));
    window.apply(crate::gui::action::Action::Undo);
    window.settle();
    assert!(window.shows("Coherent average of 150 trials"));
}

#[test]
fn the_choices_in_classify_are_saved() {
    let mut window = Window::with_demo(Demo::EyeState);
    window.click_each(&["Network", "MLANS"]);
    window.fill("Channels to read", "O2");
    let mut reopened = window.save_and_reopen();
    reopened.click("Train");
    let model = &reopened.session().view.classify.shown.as_ref().unwrap().model;
    assert_eq!(model.network().label(), "MLANS");
    assert_eq!(model.channels(), ["O2"]);
}

#[test]
fn undo_brings_back_the_components_of_an_earlier_fit() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 1");
    let then = window.after().recording.channels[0].values();
    window.add_step("High-pass", &[]);
    window.click("Separate again");
    assert!(window.rejected().is_empty());
    for _ in 0..2 {
        window.apply(crate::gui::action::Action::Undo);
        window.settle();
    }
    assert_eq!(window.rejected(), [1]);
    assert_eq!(window.after().recording.channels[0].values(), then);
}
