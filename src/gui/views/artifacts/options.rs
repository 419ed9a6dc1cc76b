//! How hard the automatic cleaners work, and which of them do.

use eframe::egui::{CollapsingHeader, Ui};

use crate::cleaning::Strength;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::segmented;

pub fn show(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if work.analysis().has_strengths() {
        let mut strengths = work.analysis().strength.clone();
        let choices = Strength::ALL.into_iter().zip(["Careful", "Usual", "Strong"]);
        ui.horizontal(|ui| {
            ui.label("Strength");
            segmented(
                ui,
                &mut strengths.throughout,
                choices.map(|(strength, label)| (strength, label, strength.describe())),
            );
        });
        commands.extend((strengths != work.analysis().strength).then(|| Edit::Strength(strengths).into()));
    }
    // One that is on stays in the list, even if it no longer suits the kind of recording.
    let mut cleaners = work.analysis().cleaners.clone();
    cleaners.extend(work.offered_cleaners());
    if cleaners.is_empty() {
        return;
    }
    let folded = CollapsingHeader::new("What to look for").show_unindented(ui, |ui| {
        for cleaner in cleaners {
            let mut is_on = work.analysis().cleaners.contains(&cleaner);
            let tooltip = format!("Remove {}, only where that is found", cleaner.describe());
            let tick =
                ui.checkbox(&mut is_on, cleaner.title()).accessible_name(format!("Remove {}", cleaner.describe()));
            commands.extend(tick.on_hover_text(tooltip).changed().then(|| Edit::ToggleCleaner(cleaner).into()));
        }
    });
    folded.header_response.on_hover_text("Switch single cleaners on or off");
}
