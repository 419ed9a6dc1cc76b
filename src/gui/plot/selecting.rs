//! Selecting a span with a drag.

use eframe::egui::{Painter, PointerButton, Rangef, Rect, Response};

use super::TimeAxis;
use crate::gui::command::{Command, Commands};
use crate::gui::session::View;
use crate::gui::theme::Palette;

/// Follows a drag that selects a span, and gives whether this drag is one.
pub fn select_span(response: &Response, axis: &TimeAxis, view: &mut View, commands: &mut Commands) -> bool {
    let time_at = |x: f32| (axis.time_at(axis.x.clamp(x)) * 1e3).round() / 1e3;
    if response.drag_started_by(PointerButton::Primary) {
        view.selection_s =
            response.ctx.input(|input| input.pointer.press_origin()).map(|origin| [time_at(origin.x); 2]);
    }
    let Some(selection) = view.selection_s.as_mut().filter(|_| response.dragged() || response.drag_stopped()) else {
        return false;
    };
    selection[1] = response.interact_pointer_pos().map_or(selection[1], |pointer| time_at(pointer.x));
    let span_s = selection[0].min(selection[1])..selection[0].max(selection[1]);
    commands.extend((response.drag_stopped() && !span_s.is_empty()).then_some(Command::ChooseForSpan(span_s)));
    true
}

pub fn paint_selection(painter: &Painter, axis: &TimeAxis, y: Rangef, view: &View, palette: &Palette) {
    if let Some([from, to]) = view.selection_s.map(|span_s| span_s.map(|time_s| axis.x_of(time_s))) {
        painter.rect_filled(
            Rect::from_x_y_ranges(from.min(to)..=from.max(to), y),
            0.0,
            palette.accent.gamma_multiply(0.2),
        );
    }
}
