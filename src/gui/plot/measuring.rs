//! The measuring cursor: a drag along a lead gives duration, frequency and amplitude.

use eframe::egui::{CursorIcon, Painter, PointerButton, Rect, Response, Stroke, StrokeKind, pos2};

use super::stack::Placed;
use super::{TimeAxis, pixels};
use crate::gui::session::{Reading, Traces};
use crate::gui::theme::Palette;
use crate::reading::Measurement;

/// Follows a drag that measures, and gives whether this drag is one.
pub fn follow(response: &Response, axis: &TimeAxis, placed: &[Placed], reading: &mut Reading) -> bool {
    let (origin, shift) = response.ctx.input(|input| (input.pointer.press_origin(), input.modifiers.shift));
    let is_tool = reading.is_measuring && !shift;
    if is_tool && response.hovered() {
        response.ctx.set_cursor_icon(CursorIcon::Crosshair);
    }
    let is_measuring =
        response.dragged_by(PointerButton::Secondary) || (is_tool && response.dragged_by(PointerButton::Primary));
    if let (true, Some(origin), Some(pointer)) = (is_measuring, origin, response.interact_pointer_pos()) {
        let distance = |own: &&Placed| (own.placement.centre_y - origin.y).abs();
        let nearest =
            placed.iter().filter(|own| own.lane.channels.len() == 1).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let span_s = [origin.x.min(pointer.x), origin.x.max(pointer.x) + 1e-3].map(|x| axis.time_at(axis.x.clamp(x)));
        if let Some(own) = nearest {
            reading.measurements.pop_if(|_| !response.drag_started());
            reading.measurements.push(Measurement { lead: own.lane.name.clone(), span_s });
        }
    }
    is_measuring
}

/// A box around each that is on the page. Gives their spans and their words.
pub fn paint(
    painter: &Painter,
    axis: &TimeAxis,
    placed: &[Placed],
    traces: &Traces,
    all: &[Measurement],
    palette: &Palette,
) -> Vec<([f64; 2], String)> {
    let paint = |measurement: &Measurement| {
        let home = placed.iter().find(|own| own.lane.name == measurement.lead)?;
        let level = traces.lines(&home.lane.channels[..1], axis.span_s.clone(), pixels(painter, axis))?[0].level;
        let y_of = |value: f64| {
            home.placement.centre_y - ((value - level) * home.placement.points_per_unit).clamp(-1e4, 1e4) as f32
        };
        let [low, high] = measurement.extent(&traces.recording).unwrap_or([level; 2]).map(y_of);
        let [left, right] = measurement.span_s.map(|time_s| axis.x_of(time_s));
        let (fill, stroke) = (palette.accent.gamma_multiply(0.12), Stroke::new(1.0, palette.accent));
        painter.rect(Rect::from_two_pos(pos2(left, low), pos2(right, high)), 0.0, fill, stroke, StrokeKind::Outside);
        Some((measurement.span_s, measurement.describe(&traces.recording)))
    };
    all.iter().filter(|own| own.overlaps([axis.span_s.start, axis.span_s.end])).filter_map(paint).collect()
}
