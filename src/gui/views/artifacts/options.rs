//! The cleaners that find their artifacts themselves. They need no components.

use eframe::egui::{Button, Ui};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::TIGHT;
use crate::gui::views::changes::counts;
use crate::gui::widgets::{act_with, hint};

pub fn checkboxes(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    // One that is on stays in the list, even if it no longer suits the kind of recording.
    let mut cleaners = work.analysis().cleaners.clone();
    cleaners.extend(work.offered_cleaners());
    if !cleaners.is_empty() {
        hint(ui, "Find these, and remove each only where it occurs");
    }
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = [1.5 * TIGHT, 0.0].into();
        for cleaner in cleaners {
            let mut is_on = work.analysis().cleaners.contains(&cleaner);
            let tooltip = format!("Remove {}, only where that is found", cleaner.describe());
            let tick =
                ui.checkbox(&mut is_on, cleaner.title()).accessible_name(format!("Remove {}", cleaner.describe()));
            commands.extend(tick.on_hover_text(tooltip).changed().then(|| Edit::ToggleCleaner(cleaner).into()));
        }
    });
}

pub fn changes(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if !work.analysis().finds_anything() {
        return;
    }
    ui.horizontal(|ui| {
        act_with(ui, Button::new("Review…"), Action::Changes, commands);
        if work.cleaning.value().is_some() {
            counts(ui, work);
        }
    });
}
