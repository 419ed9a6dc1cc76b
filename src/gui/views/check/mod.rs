//! The Check tab: did the noise go, and did the signal stay?

mod events;
mod figures;
mod groups;
mod plots;

use eframe::egui::{ScrollArea, Ui};

use crate::gui::command::Commands;
use crate::gui::session::{View, Work};
use crate::gui::widgets::waiting;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let error = work.cleaning.error().or(view.quality.measuring.error());
    let Some(quality) = view.quality.shown.clone().filter(|_| error.is_none()) else {
        return waiting(ui, error);
    };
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
