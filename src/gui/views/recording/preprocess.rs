//! The preprocessing steps: each can be switched off, changed, moved or removed.

use eframe::egui::{Align, Button, Layout, RichText, Ui};

use crate::gui::command::{Command, Commands};
use crate::gui::dialogs::step_choices;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::{hint, notes, section};
use crate::reading::Clock;

pub fn show(ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
    section(ui, "Preprocessing", |ui| {
        let menu = ui.menu_button("Add…", |ui| {
            for (label, tooltip, step) in step_choices(&work.source().recording) {
                commands
                    .extend(ui.button(label).on_hover_text(tooltip).clicked().then_some(Command::EditStep(None, step)));
            }
        });
        menu.response.on_hover_text("Optional: a filter, a crop, another rate, fewer channels or another reference");
    });

    let mut steps = work.analysis().preprocessing.clone();
    let mut removed = None;
    for (place, entry) in work.analysis().preprocessing.iter().enumerate() {
        let name = clock.reword(&entry.step.describe());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = TIGHT;
            ui.checkbox(&mut steps[place].on, "")
                .accessible_name(format!("Apply {name}"))
                .on_hover_text("Switch it off or on");
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let mut small = |sign: &str, what: &str| {
                    let button = ui.add(Button::new(sign).small().frame_when_inactive(false));
                    button.accessible_name(format!("{what}: {name}")).on_hover_text(what).clicked()
                };
                if small("×", "Remove") {
                    removed = Some(place);
                }
                if place > 0 && small("↑", "Apply earlier") {
                    steps.swap(place, place - 1);
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    let text =
                        if entry.on { RichText::new(&name) } else { RichText::new(&name).weak().strikethrough() };
                    let button = ui.add(Button::new(text).frame_when_inactive(false).truncate());
                    let clicked = button.on_hover_text("Change this step").clicked();
                    commands.extend(clicked.then(|| Command::EditStep(Some(place), entry.step.clone())));
                });
            });
        });
    }
    if let Some(place) = removed {
        steps.remove(place);
    }
    commands.extend((steps != work.analysis().preprocessing).then(|| Edit::Steps(steps).into()));

    if work.analysis().preprocessing.is_empty() {
        hint(ui, "None. Unlike the display filters, these steps change the export.");
    }
    notes(ui, clock, &work.prepared.preprocessed.notes);
}
