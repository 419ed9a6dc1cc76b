//! The Check tab: did the noise go, and did the signal stay?

mod beat;
mod events;
mod figures;
mod groups;
mod plots;
mod sensors;

use eframe::egui::{ScrollArea, Ui};

use crate::gui::command::Commands;
use crate::gui::session::{CheckPage, View, Work};
use crate::gui::widgets::{segmented, waiting};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let error = work.cleaning.error().or(view.quality.measuring.error());
    let Some(quality) = view.quality.shown.clone().filter(|_| error.is_none()) else {
        return waiting(ui, error);
    };
    let state = &mut view.quality;
    let pages = [
        (CheckPage::Figures, "Before and after", "The beats, their average, its maps and the spectrum"),
        (CheckPage::Array, "Beat on the array", "Every sensor's averaged beat in its place"),
        (CheckPage::Field, "Field and intervals", "The field map through the beat, its currents, and PQ, QRS and QT"),
        (CheckPage::Sensors, "Sensors", "Which are bad, and the noise of each"),
    ];
    let is_array = !quality.array.sensors.is_empty();
    if is_array {
        segmented(ui, &mut state.page, pages);
    }
    if is_array && state.page != CheckPage::Figures {
        ui.multiply_opacity(if state.measuring.value().is_some() { 1.0 } else { 0.5 });
        if state.page == CheckPage::Sensors {
            return sensors::show(ui, work, &quality, state, commands);
        }
        groups::show(ui, &quality, &work.analysis().limits, state);
        return match quality.groups.get(state.group) {
            Some(group) if state.page == CheckPage::Array => beat::on_array(ui, work, &quality, group, state, commands),
            Some(group) => beat::as_field(ui, work, &quality, group, state, commands),
            None => _ = ui.label("No heartbeat was found."),
        };
    }
    let height = ui.available_height();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        // Old figures must not be signed off as those of the new choice.
        ui.multiply_opacity(if view.quality.measuring.value().is_some() { 1.0 } else { 0.5 });
        let top = ui.cursor().top();
        events::show(ui, work, &quality, view, commands);
        groups::show(ui, &quality, &work.analysis().limits, &mut view.quality);
        plots::show(ui, &quality, &mut view.quality, height - (ui.cursor().top() - top));
    });
}

pub fn side(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let has_failed = work.cleaning.error().or(view.quality.measuring.error()).is_some();
    match view.quality.shown.as_ref().filter(|_| !has_failed) {
        Some(quality) => figures::show(ui, work, quality, view, commands),
        None => _ = ui.heading(if has_failed { "Not measured" } else { "Measuring…" }),
    }
}
