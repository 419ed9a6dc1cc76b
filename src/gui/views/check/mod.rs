//! The Quality view: did the noise go, and did the signal stay?

mod events;
mod figures;
mod groups;
mod plots;

use eframe::egui::{CentralPanel, Frame, Margin, Panel, RichText, ScrollArea, Ui};

use super::stale::warn_if_out_of_date;
use crate::gui::command::Commands;
use crate::gui::plot::paint_drawing;
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{callout, canvas, waiting};
use crate::quality::{Loss, Quality};

const MAX_MAPS: usize = 3;
const MAP_SIZE: [f32; 2] = [52.0, 44.0];

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    warn_if_out_of_date(ui, work, commands);
    let error = work.cleaning.error().or(view.quality.measuring.error());
    let Some(quality) = view.quality.shown.clone().filter(|_| error.is_none()) else {
        return waiting(ui, error);
    };
    warn_of_leak(ui, work, view, commands);
    super::harm::warn_of_harm(ui, work, commands);
    let is_current = view.quality.measuring.value().is_some();
    let side = Panel::right("figures").frame(Frame::new().inner_margin(Margin { left: 8, ..Margin::ZERO }));
    side.default_size(330.0)
        .size_range(300.0..=480.0)
        .show(ui, |ui| figures::show(ui, work, &quality, view.quality.group, is_current, commands));
    CentralPanel::default().frame(Frame::new().inner_margin(Margin { right: 8, ..Margin::ZERO })).show(ui, |ui| {
        let height = ui.available_height();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            // Old figures must not be signed off as those of the new choice.
            ui.multiply_opacity(if is_current { 1.0 } else { 0.5 });
            let top = ui.cursor().top();
            events::show(ui, work, &quality, view, commands);
            groups::show(ui, &quality, &work.analysis().limits, &mut view.quality);
            plots::show(ui, &quality, &mut view.quality, height - (ui.cursor().top() - top));
        });
    });
}

pub fn warn_of_leak(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let Some(quality) = view.quality.measuring.value() else { return };
    let (Some(leak), Some(warning)) = (&quality.leak, quality.leak_warning(&work.analysis().limits)) else { return };
    // Below the view, so that the components stay under the pointer when it comes and goes.
    let panel = Panel::bottom("leak")
        .frame(Frame::new().inner_margin(Margin { top: 4, ..Margin::ZERO }))
        .show_separator_line(false);
    panel.show(ui, |ui| {
        callout(ui, palette(ui).error, |ui| {
            ui.horizontal_wrapped(|ui| {
                leak.losses.iter().take(MAX_MAPS).for_each(|loss| show_map(ui, quality, loss));
                ui.label(RichText::new(warning).color(palette(ui).error));
                let rejected = leak.components.iter().filter(|(number, _)| work.analysis().rejection.touches(*number));
                let label = if leak.components.len() == 1 { "Restore it" } else { "Restore them" };
                if !leak.components.is_empty()
                    && ui.button(label).on_hover_text("Put back what carries the heart").clicked()
                {
                    commands.extend(rejected.map(|&(number, _)| Edit::Toggle(number).into()));
                }
            });
        })
    });
}

fn show_map(ui: &mut Ui, quality: &Quality, loss: &Loss) {
    let rect = ui.allocate_space(MAP_SIZE.into()).1;
    paint_drawing(ui.painter(), rect.min, &quality.loss_map(loss, MAP_SIZE), palette(ui));
    canvas(ui, rect, &format!("Map of what is lost: {}", loss.title())).on_hover_text(loss.describe());
}
