//! The warning under a cleaning that changes the calmest seconds or adds signal.

use eframe::egui::{Frame, Margin, Panel, Ui};

use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::callout;

pub fn warn_of_harm(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let warnings = work.harm.value().map(|harm| harm.warnings(&work.analysis().limits)).unwrap_or_default();
    if warnings.is_empty() {
        return;
    }
    let whole = &work.analysis().rejection.components;
    // Below the view, so that the components stay under the pointer when it comes and goes.
    let frame = Frame::new().inner_margin(Margin { top: 4, ..Margin::ZERO });
    Panel::bottom("harm").frame(frame).show_separator_line(false).show(ui, |ui| {
        callout(ui, palette(ui).warning, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(warnings.join(" "));
                let label = if whole.len() == 1 {
                    "Remove it only where it occurs"
                } else {
                    "Remove them only where they occur"
                };
                let tooltip = "Leave the rejected components in at all other times, and outside their artifact's band";
                if !whole.is_empty() && ui.button(label).on_hover_text(tooltip).clicked() {
                    commands.push(Edit::Target(whole.iter().copied().collect()).into());
                }
            });
        });
    });
}
