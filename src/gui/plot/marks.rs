//! Annotations and gaps on a time plot. Only those in view are drawn, and at most one for each pixel.

use eframe::egui::{Align2, Mesh, Painter, Rangef, Rect, Shape, pos2};

use super::TimeAxis;
use crate::gui::theme::{Palette, small_font};
use crate::gui::widgets::clipped_text;
use crate::{Annotation, Recording};

/// The strip above the traces that holds the annotations' texts.
pub const RIBBON_HEIGHT: f32 = 17.0;

/// `ribbon` is where texts go; without one, only gaps and bad spans are shaded.
pub fn paint_marks(
    painter: &Painter,
    axis: &TimeAxis,
    y: Rangef,
    ribbon: Option<Rangef>,
    recording: &Recording,
    palette: &Palette,
) {
    let across = |start_s, end_s| Rangef::new(axis.x_of(start_s).max(axis.x.min), axis.x_of(end_s).min(axis.x.max));
    for gap in recording.timeline.gaps_s().filter(|gap| gap.end > axis.span_s.start && gap.start < axis.span_s.end) {
        let rect = Rect::from_x_y_ranges(across(gap.start, gap.end), y);
        painter.rect_filled(rect.expand2([0.5, 0.0].into()), 0.0, palette.control.gamma_multiply(0.7));
        if rect.width() > 30.0 && ribbon.is_some() {
            painter.text(rect.center(), Align2::CENTER_CENTER, "gap", small_font(), palette.weak);
        }
    }

    let started = &recording.annotations[..recording.annotations.partition_point(|a| a.onset_s < axis.span_s.end)];
    let in_view = started.iter().filter(|a| a.end_s() >= axis.span_s.start && (ribbon.is_some() || a.marks_bad_data()));
    let mut shown: Vec<(&Annotation, Rangef)> = in_view.map(|a| (a, across(a.onset_s, a.end_s()))).collect();
    shown.dedup_by(|(_, x), (_, before)| x.min - before.min < 1.0 && x.max - before.max < 1.0);
    let is_sparse = (shown.len() as f32) < axis.x.span() / 12.0;
    // One mesh, since a shape for each of a thousand marks would cost more than the traces.
    let mut mesh = Mesh::default();
    let behind_texts = painter.add(Shape::Noop);
    for (k, &(annotation, x)) in shown.iter().enumerate() {
        let colour = if annotation.marks_bad_data() { palette.warning } else { palette.annotation };
        if annotation.marks_bad_data() {
            mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), colour.gamma_multiply(0.14));
        }
        let Some(ribbon) = ribbon else { continue };
        mesh.add_colored_rect(Rect::from_x_y_ranges(x, ribbon), colour.gamma_multiply(0.12));
        if annotation.onset_s >= axis.span_s.start {
            let reach = ribbon.min..=if is_sparse { y.max } else { ribbon.max };
            mesh.add_colored_rect(
                Rect::from_x_y_ranges(x.min.floor()..=x.min.floor() + 1.0, reach),
                colour.gamma_multiply(0.6),
            );
        }
        let room = shown.get(k + 1).map_or(axis.x.max, |(_, next)| next.min) - x.min - 5.0;
        if room > 14.0 {
            clipped_text(
                painter,
                pos2(x.min + 3.0, ribbon.center()),
                Align2::LEFT_CENTER,
                &annotation.text,
                small_font(),
                colour,
                room,
            );
        }
    }
    painter.set(behind_texts, mesh);
}
