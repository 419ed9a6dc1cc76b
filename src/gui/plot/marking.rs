//! Marking with the mouse: a span by dragging, a channel by its name.

use eframe::egui::{Align2, CursorIcon, Painter, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2};

use super::TimeAxis;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, View};
use crate::gui::theme::{TIGHT, palette, small_font};
use crate::gui::widgets::clipped_text;

/// Follows a drag that selects a span, and gives whether this drag is one.
pub fn select_span(response: &Response, axis: &TimeAxis, view: &mut View, commands: &mut Commands) -> bool {
    let time_at = |x: f32| (axis.time_at(axis.x.clamp(x)) * 1e3).round() / 1e3;
    let (origin, shift) = response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
    if response.drag_started() && (shift || view.marking) {
        view.selection_s = origin.map(|origin| [time_at(origin.x); 2]);
    }
    let Some(selection) = view.selection_s.as_mut().filter(|_| response.dragged() || response.drag_stopped()) else {
        return false;
    };
    selection[1] = response.interact_pointer_pos().map_or(selection[1], |pointer| time_at(pointer.x));
    if response.drag_stopped() {
        let span_s = selection[0].min(selection[1])..selection[0].max(selection[1]);
        commands.extend((!span_s.is_empty()).then_some(Command::ChooseForSpan(span_s)));
        view.selection_s = None;
    }
    true
}

/// A channel's name at the right of `rect`, struck through if it is bad. A click changes that.
pub fn channel_name(ui: &Ui, painter: &Painter, rect: Rect, name: &str, is_bad: bool, commands: &mut Commands) {
    let response = ui.interact(rect, ui.scope_id().with((name, rect.top() as i32)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_bad, format!("{name} is bad")));
    let palette = palette(ui);
    let colour = if is_bad {
        palette.warning
    } else if response.hovered() {
        palette.accent
    } else {
        palette.text
    };
    let at = pos2(rect.right() - TIGHT, rect.center().y);
    let text = clipped_text(painter, at, Align2::RIGHT_CENTER, name, small_font(), colour, rect.width() - TIGHT);
    if is_bad {
        painter.hline(text.x_range(), at.y, Stroke::new(1.0, colour));
    }
    let tooltip = format!(
        "{name}: click to {}",
        if is_bad { "take back the mark" } else { "mark it bad and leave it out of the fit" }
    );
    commands.extend(
        response
            .on_hover_cursor(CursorIcon::PointingHand)
            .on_hover_text(tooltip)
            .clicked()
            .then(|| Edit::ToggleBad(name.into()).into()),
    );
}
