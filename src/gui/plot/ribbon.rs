//! A strip of texts above or below the traces, so that no text lies among them.

use eframe::egui::{Align2, Color32, Painter, Rangef, Stroke, pos2};

use super::{TimeAxis, paint_spans};
use crate::gui::theme::{GAP, TIGHT, small_font};
use crate::gui::widgets::clipped_text;
use crate::reading::ribbon::{Label, stagger};

pub const ROW_HEIGHT: f32 = 16.0;
/// With more in view, none could be read.
const MAX_LABELS: usize = 300;

pub struct Remark<'a> {
    pub span_s: [f64; 2],
    pub text: &'a str,
    pub colour: Color32,
}

/// A line runs down from each through `lines`, if they are few. How many texts found no room stands left of the strip.
/// Texts keep out of what is `taken`. Gives the room that they take.
pub fn paint(
    painter: &Painter,
    axis: &TimeAxis,
    y: Rangef,
    lines: Option<Rangef>,
    mut remarks: Vec<Remark>,
    taken: &[Rangef],
    weak: Color32,
) -> Vec<Rangef> {
    remarks.retain(|own| own.span_s[1] >= axis.span_s.start && own.span_s[0] < axis.span_s.end);
    remarks.sort_by(|a, b| a.span_s[0].total_cmp(&b.span_s[0]));
    let count = |number: usize| {
        painter.text(
            pos2(axis.x.min - TIGHT, y.center()),
            Align2::RIGHT_CENTER,
            format!("+{number}"),
            small_font(),
            weak,
        )
    };
    if remarks.len() > MAX_LABELS {
        count(remarks.len());
        paint_spans(painter, axis, y, remarks.iter().map(|own| own.span_s), remarks[0].colour.gamma_multiply(0.4));
        return Vec::new();
    }
    let max_width = 0.6 * axis.x.span();
    let width = |text: &str| painter.layout_no_wrap(text.into(), small_font(), weak).size().x.min(max_width) + GAP;
    let x = |time_s: f64| painter.round_to_pixel_center(axis.x.clamp(axis.x_of(time_s)));
    let labels =
        Vec::from_iter(remarks.iter().map(|own| Label { text: own.text, x: x(own.span_s[0]), width: width(own.text) }));
    let (places, left_out) = stagger(&labels, axis.x.max, (y.span() / ROW_HEIGHT).round() as usize);
    let is_sparse = (remarks.len() as f32) < axis.x.span() / 12.0;
    let (mut rooms, mut hidden) = (Vec::new(), left_out.len());
    for ((Remark { span_s, text, colour }, place), label) in remarks.iter().zip(places).zip(&labels) {
        let stroke = Stroke::new(1.0, colour.gamma_multiply(0.6));
        painter.hline(x(span_s[0]) - 0.5..=x(span_s[1]) + 0.5, y.max - 1.0, Stroke::new(2.0, stroke.color));
        if let Some(lines) = lines.filter(|_| is_sparse && span_s[0] >= axis.span_s.start) {
            painter.vline(x(span_s[0]), lines, stroke);
        }
        let Some((row, left)) = place else { continue };
        let room = Rangef::new(left, left + label.width);
        if taken.iter().any(|other| other.intersects(room)) {
            hidden += 1;
            continue;
        }
        rooms.push(room);
        let foot = y.max - row as f32 * ROW_HEIGHT - 0.5;
        painter.line(vec![pos2(x(span_s[0]), foot), pos2(left, foot), pos2(left, foot - ROW_HEIGHT + TIGHT)], stroke);
        clipped_text(painter, pos2(left + 3.0, foot), Align2::LEFT_BOTTOM, text, small_font(), *colour, max_width);
    }
    if hidden > 0 {
        count(hidden);
    }
    rooms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_text_in_room_that_is_taken_gives_way() {
        let axis = TimeAxis { span_s: 0.0..10.0, x: Rangef::new(0.0, 1000.0), clock: Default::default() };
        let remark = |time_s: f64| Remark { span_s: [time_s; 2], text: "left in", colour: Color32::RED };
        let mut rooms = Vec::new();
        drop(egui_kittest::Harness::new_ui(|ui| {
            let (y, taken) = (Rangef::new(0.0, ROW_HEIGHT), [Rangef::new(380.0, 600.0)]);
            rooms = paint(ui.painter(), &axis, y, None, [1.0, 4.0, 8.0].map(remark).into(), &taken, Color32::RED);
        }));
        assert_eq!(Vec::from_iter(rooms.iter().map(|room| room.min.floor())), [100.0, 800.0]);
    }
}
