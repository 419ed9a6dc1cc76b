//! The warning above every view whose components are out of date.

use eframe::egui::{Button, Ui};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{act_with, callout};

/// For a view that shows no components, and so minds only if stale ones are rejected.
pub fn warn_if_out_of_date(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if work.is_out_of_date() {
        warn_if_stale(ui, work, commands);
    }
}

pub fn warn_if_stale(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if work.is_stale() {
        callout(ui, palette(ui).warning, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label("These components are from earlier settings or marks. New ones start with nothing rejected.");
                act_with(ui, Button::new("Separate again"), Action::Separate, commands);
                let revert =
                    ui.button("Keep these").on_hover_text("Go back to the settings that made these components");
                commands.extend(revert.clicked().then_some(Edit::RevertSettings.into()));
            });
        });
    }
}
