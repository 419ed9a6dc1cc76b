//! The top of every screen: the menus, whose recording this is, and the next step.

use eframe::egui::{Align, Button, Label, Layout, RichText, Ui, vec2};

use super::{menus, worklist};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Session, Tab, Work};
use crate::gui::state::State;
use crate::gui::theme::{GAP, WIDE};
use crate::gui::widgets::{act_with, bold, primary};
use crate::words;

const HEIGHT: f32 = 30.0;

pub fn top_bar(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.allocate_ui_with_layout(vec2(ui.available_width(), HEIGHT), Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_height(HEIGHT);
        ui.allocate_ui(vec2(186.0, 24.0), |ui| menus::show(ui, state, commands));
        let Some(session) = state.session.as_ref().filter(|_| !state.lessons.is_open) else { return };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            steps(ui, session, commands);
            ui.add_space(GAP);
            state.worklist.iter().for_each(|list| worklist::pager(ui, list, commands));
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add_space(WIDE);
                identity(ui, &session.work, state.preferences.hides_patient);
            });
        });
    });
}

/// From right to left.
fn steps(ui: &mut Ui, Session { work, view }: &Session, commands: &mut Commands) {
    let is_cleaned = work.analysis().removes_anything() && !work.is_out_of_date();
    let next = match view.tab {
        Tab::Components if work.separated.is_none() && work.open_span.is_none() || work.is_stale() => None,
        Tab::Check if is_cleaned => None,
        Tab::Matrices | Tab::Scatter | Tab::Evoked | Tab::Classify => None,
        _ if is_cleaned => Some(Action::Export),
        tab => (tab.offers_cleaning() && work.can_clean()).then_some(Action::Clean),
    };
    let mut step = |ui: &mut Ui, action: Action| {
        let button = if next == Some(action) { primary(ui, action.label()) } else { Button::new(action.label()) };
        act_with(ui, button.min_size(vec2(88.0, 28.0)), action, commands)
    };
    step(ui, Action::Export);
    if view.tab.offers_cleaning() {
        let why_not = if is_cleaned { "All that Demix suggests is applied" } else { "Demix has nothing to suggest" };
        ui.add_enabled_ui(work.can_clean(), |ui| step(ui, Action::Clean).on_disabled_hover_text(why_not));
    }
}

fn identity(ui: &mut Ui, work: &Work, hides_patient: bool) {
    let (loaded, recording) = (&work.loaded.recording, &work.source().recording);
    let patient = Some(loaded.origin.patient.describe()).filter(|patient| !(hides_patient || patient.is_empty()));
    let parts = [
        patient,
        Some(work.title.clone() + if work.is_unsaved() { " (unsaved)" } else { "" }),
        loaded.start.filter(|_| !hides_patient).map(|start| start.format("%Y-%m-%d %H:%M").to_string()),
        Some(words::duration(recording.duration_s())),
        Some(recording.describe_kinds()),
        Some(recording.describe_rates()),
    ];
    let parts = Vec::from_iter(parts.into_iter().flatten());
    ui.add(Label::new(bold(&parts[0])).truncate());
    if ui.available_width() > 40.0 {
        ui.add(Label::new(RichText::new(parts[1..].join(" · ")).weak()).truncate());
    }
}
