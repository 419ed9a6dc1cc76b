//! Where the cleaning acted, on a time plot.

use eframe::egui::{Align2, Color32, Mesh, Painter, Rangef, Rect, pos2};

use super::TimeAxis;
use crate::cleaning::Cleaning;
use crate::gui::theme::{Palette, small_font};

const BAR_HEIGHT: f32 = 3.0;

/// Each span in view as a box, at least a point wide. Those that touch are joined, since there may be thousands.
pub fn paint_spans(
    painter: &Painter,
    axis: &TimeAxis,
    y: Rangef,
    spans_s: impl Iterator<Item = [f64; 2]>,
    colour: Color32,
) {
    let in_view = spans_s.filter(|[start_s, end_s]| *end_s >= axis.span_s.start && *start_s <= axis.span_s.end);
    let across = |[start_s, end_s]: [f64; 2]| {
        let left = axis.x_of(start_s).max(axis.x.min);
        Rangef::new(left, axis.x_of(end_s).max(left + 1.0).min(axis.x.max))
    };
    let mut spans: Vec<Rangef> = in_view.map(across).collect();
    spans.sort_by(|a, b| a.min.total_cmp(&b.min));
    spans.dedup_by(|next, last| {
        let touches = next.min <= last.max;
        last.max = if touches { last.max.max(next.max) } else { last.max };
        touches
    });
    let mut mesh = Mesh::default();
    spans.into_iter().for_each(|x| mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), colour));
    painter.add(mesh);
}

/// Bars along the lower edge for what was removed, a second row for what was left in, and a tint on spans that are protected or
/// to be read with care.
pub fn paint_changes(painter: &Painter, axis: &TimeAxis, y: Rangef, cleaning: &Cleaning, palette: &Palette) {
    paint_spans(painter, axis, y, cleaning.protected_s.iter().copied(), palette.annotation.gamma_multiply(0.12));
    let cautions = cleaning.cautions();
    paint_spans(painter, axis, y, cautions.iter().map(|(span_s, _)| *span_s), palette.warning.gamma_multiply(0.07));
    let removable = || cleaning.entries.iter().filter(|entry| !entry.kind().is_notice());
    let spans_s = |is_left_in: bool| removable().flat_map(move |entry| entry.spans_s(!is_left_in));
    let row =
        |number: f32| Rangef::new(y.max - (number + 1.0) * BAR_HEIGHT - number, y.max - number * (BAR_HEIGHT + 1.0));
    paint_spans(painter, axis, row(0.0), spans_s(false), palette.removed);
    paint_spans(painter, axis, row(1.0), spans_s(true), palette.warning);
    if y.span() < 60.0 {
        return;
    }
    // Colour is not the only sign.
    let mut free_from = axis.x.min;
    let mut in_view = Vec::from_iter(
        cautions.iter().filter(|([start_s, end_s], _)| *end_s > axis.span_s.start && *start_s < axis.span_s.end),
    );
    in_view.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for ([start_s, end_s], text) in in_view {
        let left = axis.x_of(*start_s).max(free_from);
        if left < axis.x_of(*end_s) {
            free_from =
                painter.text(pos2(left + 2.0, y.min), Align2::LEFT_TOP, text, small_font(), palette.warning).right()
                    + 6.0;
        }
    }
    let mut free_from = axis.x.min;
    let mut named: Vec<_> = spans_s(true).map(|span_s| (span_s, "left in", palette.warning)).collect();
    named.extend(cleaning.protected_s.iter().map(|&span_s| (span_s, "protected", palette.annotation)));
    named.retain(|([start_s, end_s], ..)| *end_s > axis.span_s.start && *start_s < axis.span_s.end);
    named.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    for ([start_s, _], text, colour) in named {
        let left = axis.x_of(start_s).max(axis.x.min);
        if left >= free_from {
            let at = pos2(left + 1.0, row(1.0).min);
            free_from = painter.text(at, Align2::LEFT_BOTTOM, text, small_font(), colour).right() + 6.0;
        }
    }
}
