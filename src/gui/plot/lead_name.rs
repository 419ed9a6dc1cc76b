//! Marking with the mouse: a span by dragging, a channel by its name.

use eframe::egui::{
    Align2, Color32, CursorIcon, Painter, Popup, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, pos2,
};

use super::TimeAxis;
use super::lanes::Lane;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, View};
use crate::gui::theme::{Palette, TIGHT, palette, small_font};
use crate::gui::widgets::clipped_text;
use crate::reading::Side;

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

/// A lane's name at the right of `rect`, struck through if it is bad. A click changes that: at once for a channel, and
/// through a menu of its electrodes for a lead.
pub fn lane_name(ui: &Ui, painter: &Painter, rect: Rect, lane: &Lane, bad: &[&String], commands: &mut Commands) {
    let name = &lane.name;
    let is_bad = lane.electrodes.iter().any(|electrode| bad.contains(&electrode));
    let response = ui.interact(rect, ui.scope_id().with((name, rect.top() as i32)), Sense::CLICK);
    let palette = palette(ui);
    let colour = match (is_bad, response.hovered()) {
        (true, _) => palette.warning,
        (false, true) => palette.accent,
        (false, false) => side_colour(lane.side, palette).unwrap_or(palette.text),
    };
    let at = pos2(rect.right() - TIGHT, rect.center().y);
    let text = clipped_text(painter, at, Align2::RIGHT_CENTER, name, small_font(), colour, rect.width() - TIGHT);
    if is_bad {
        painter.hline(text.x_range(), at.y, Stroke::new(1.0, colour));
    }
    let response = response.on_hover_cursor(CursorIcon::PointingHand);
    if let [channel] = &lane.electrodes[..] {
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_bad, format!("{name} is bad")));
        let effect = if is_bad { "take back the mark" } else { "mark it bad and leave it out of the fit" };
        let clicked = response.on_hover_text(format!("{channel}: click to {effect}")).clicked();
        return commands.extend(clicked.then(|| Edit::ToggleBad(channel.clone()).into()));
    }
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Lead {name}")));
    Popup::menu(&response.on_hover_text("Click to mark one of its electrodes bad")).show(|ui| {
        for electrode in &lane.electrodes {
            let tick = ui.checkbox(&mut bad.contains(&electrode), format!("{electrode} is bad"));
            commands.extend(tick.changed().then(|| Edit::ToggleBad(electrode.clone()).into()));
        }
    });
}

pub fn side_colour(side: Side, palette: &Palette) -> Option<Color32> {
    match side {
        Side::Left => Some(palette.left),
        Side::Right => Some(palette.right),
        Side::Neither => None,
    }
}
