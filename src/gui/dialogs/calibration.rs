//! Making a millimetre on screen a true one.

use eframe::egui::{Align2, Sense, Slider, Stroke, StrokeKind, Ui, vec2};

use super::confirm;
use crate::gui::command::{Command, Commands};
use crate::gui::session::ReadingHabits;
use crate::gui::theme::{palette, small_font};

/// The width of a bank card, by ISO/IEC 7810.
const CARD_MM: f32 = 85.6;

pub fn show(ui: &mut Ui, points_per_mm: &mut f32, commands: &mut Commands) {
    ui.heading("Calibrate the screen");
    ui.weak("Hold a bank card or a ruler to the screen, and move the slider until the box is as wide as the card.");
    let (room, _) = ui.allocate_exact_size(vec2(ui.available_width(), 70.0), Sense::hover());
    let card = room.with_max_x(room.left() + CARD_MM * *points_per_mm / ui.ctx().zoom_factor());
    let palette = palette(ui);
    ui.painter().rect(card, 6.0, palette.plot, Stroke::new(1.0, palette.accent), StrokeKind::Inside);
    ui.painter().text(card.center(), Align2::CENTER_CENTER, format!("{CARD_MM} mm"), small_font(), palette.text);
    ui.spacing_mut().slider_width = 330.0;
    let slider = Slider::new(points_per_mm, ReadingHabits::POINTS_PER_MM).fixed_decimals(2).text("Points a millimetre");
    ui.add(slider).on_hover_text("It decides the sensitivity in µV/mm and the paper speed in mm/s");
    if confirm(ui, "Apply", true, false, commands) {
        commands.push(Command::Calibrate(*points_per_mm));
    }
}
