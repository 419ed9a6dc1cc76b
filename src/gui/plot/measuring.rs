//! The measuring cursor: a drag along a lead gives duration, frequency and amplitude.

use eframe::egui::{
    Align2, CursorIcon, Frame, Label, PointerButton, Rect, Response, RichText, Stroke, StrokeKind, Ui, pos2, vec2,
};

use super::TimeAxis;
use super::stack::Placed;
use crate::gui::session::{Measurement, Reading, Traces};
use crate::gui::theme::{RADIUS, palette};
use crate::words;

/// Follows a drag that measures, and gives whether this drag is one.
pub fn follow(response: &Response, axis: &TimeAxis, placed: &[Placed], reading: &mut Reading) -> bool {
    if reading.is_measuring && response.hovered() {
        response.ctx.set_cursor_icon(CursorIcon::Crosshair);
    }
    let is_measuring = response.dragged_by(PointerButton::Secondary) || (reading.is_measuring && response.dragged());
    let time_at = |x: f32| axis.time_at(axis.x.clamp(x));
    if is_measuring
        && response.drag_started()
        && let Some(origin) = response.ctx.input(|input| input.pointer.press_origin())
    {
        let distance = |own: &&Placed| (own.placement.centre_y - origin.y).abs();
        let nearest =
            placed.iter().filter(|own| own.lane.channels.len() == 1).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let from_s = time_at(origin.x);
        reading.measurement = nearest.map(|own| Measurement { lead: own.lane.name.clone(), from_s, to_s: from_s });
    }
    if let (true, Some(measurement), Some(pointer)) =
        (is_measuring, &mut reading.measurement, response.interact_pointer_pos())
    {
        measurement.to_s = time_at(pointer.x);
    }
    is_measuring
}

/// It measures `traces` as they are drawn, filters and all. `within` is the plot.
pub fn show(ui: &mut Ui, within: Rect, axis: &TimeAxis, placed: &[Placed], traces: &Traces, measurement: &Measurement) {
    let span_s = measurement.from_s.min(measurement.to_s)..measurement.from_s.max(measurement.to_s);
    let is_on_page = !span_s.is_empty() && span_s.start < axis.span_s.end && span_s.end > axis.span_s.start;
    let Some(home) = placed.iter().find(|own| own.lane.name == measurement.lead).filter(|_| is_on_page) else { return };
    let pixels = ((axis.x_of(span_s.end) - axis.x_of(span_s.start)) as usize).clamp(1, 2000);
    let Some(lines) = traces.lines(&home.lane.channels[..1], span_s.clone(), pixels) else { return };
    let Some((low, high)) = lines[0].extent_within(&span_s) else { return };
    let level = traces.lines(&home.lane.channels[..1], axis.span_s.clone(), 400).map_or(0.0, |page| page[0].level);
    let y_of = |value: f64| {
        home.placement.centre_y - ((value - level) * home.placement.points_per_unit).clamp(-1e4, 1e4) as f32
    };
    let rect = Rect::from_two_pos(pos2(axis.x_of(span_s.start), y_of(low)), pos2(axis.x_of(span_s.end), y_of(high)));
    let palette = palette(ui);
    let painter = ui.painter_at(within);
    painter.rect(rect, 0.0, palette.accent.gamma_multiply(0.12), Stroke::new(1.0, palette.accent), StrokeKind::Outside);
    let duration_s = span_s.end - span_s.start;
    let duration = if duration_s < 1.0 { format!("{:.0} ms", 1e3 * duration_s) } else { format!("{duration_s:.2} s") };
    let text = format!(
        "{}: {duration}, {} Hz, {} peak to peak",
        home.lane.name,
        words::significant(duration_s.recip(), 3),
        home.lane.unit.format(high - low, 3)
    );
    let size =
        painter.layout_no_wrap(text.clone(), crate::gui::theme::small_font(), palette.text).size() + vec2(14.0, 8.0);
    let is_high = rect.top() - size.y - 6.0 < within.top();
    let at = if is_high { rect.center_bottom() + vec2(0.0, 6.0 + size.y) } else { rect.center_top() - vec2(0.0, 6.0) };
    let at = at.max(within.min + vec2(size.x / 2.0, size.y)).min(within.max - vec2(size.x / 2.0, 0.0));
    let room = Align2::CENTER_BOTTOM.anchor_size(at, size);
    painter.add(
        Frame::new()
            .fill(palette.panel)
            .stroke(Stroke::new(1.0, palette.accent))
            .corner_radius(RADIUS)
            .paint(room.shrink(1.0)),
    );
    ui.place(room, Label::new(RichText::new(text).small()).extend());
}
