//! The choice of which shape of heartbeat is averaged and judged.

use eframe::egui::{RichText, Ui};

use crate::gui::session::QualityState;
use crate::gui::theme::palette;
use crate::gui::widgets::hint;
use crate::quality::{Limits, Quality, Verdict};

pub fn show(ui: &mut Ui, quality: &Quality, limits: &Limits, state: &mut QualityState) {
    if quality.groups.len() < 2 {
        return;
    }
    ui.horizontal_wrapped(|ui| {
        hint(ui, "Shapes of beat");
        for (index, group) in quality.groups.iter().enumerate() {
            let has_failed = group.figures.iter().any(|figure| figure.verdict(limits) == Verdict::Outside);
            let text = match has_failed {
                true => RichText::new(format!("{} (!)", group.title())).color(palette(ui).error),
                false => RichText::new(group.title()),
            };
            let tip = if has_failed { ". One of its figures is outside your limits" } else { "" };
            let button = ui.selectable_value(&mut state.group, index, text);
            if button.on_hover_text(format!("Show the average and the figures of these beats{tip}")).changed() {
                state.drawings.clear();
            }
        }
    });
}
