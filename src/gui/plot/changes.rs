//! Where the cleaning acted, on a time plot.

use eframe::egui::{Color32, Mesh, Painter, Rangef, Rect};

use super::TimeAxis;
use super::ribbon::Remark;
use crate::cleaning::Cleaning;
use crate::gui::theme::Palette;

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
}

/// The words for all that, since colour is not the only sign.
pub(super) fn remarks(cleaning: &Cleaning, palette: &Palette) -> Vec<Remark<'static>> {
    let removable = cleaning.entries.iter().filter(|entry| !entry.kind().is_notice());
    let left_in = removable.flat_map(|entry| entry.spans_s(false)).map(|span_s| (span_s, "left in"));
    let doubts = cleaning.cautions().into_iter().chain(left_in).map(|(span_s, text)| Remark {
        span_s,
        text,
        colour: palette.warning,
    });
    let protected =
        cleaning.protected_s.iter().map(|&span_s| Remark { span_s, text: "protected", colour: palette.annotation });
    doubts.chain(protected).collect()
}
