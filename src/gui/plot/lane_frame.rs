//! The frame of a plot over time whose traces each fill the room that they are given.

use eframe::egui::{Painter, Rangef, Rect, Stroke, StrokeKind, Ui};

use super::{Placement, TimeAxis, paint_marks};
use crate::Recording;
use crate::gui::session::Line;
use crate::gui::theme::palette;

pub struct LaneFrame<'a> {
    pub axis: &'a TimeAxis,
    /// For its gaps and bad spans.
    pub marked: &'a Recording,
}

impl LaneFrame<'_> {
    /// Paints the background and the grid, and gives a painter that stays within them.
    pub fn paint(&self, ui: &Ui, y: Rangef) -> Painter {
        let rect = Rect::from_x_y_ranges(self.axis.x, y);
        let palette = palette(ui);
        ui.painter().rect(rect, 0.0, palette.plot, Stroke::new(1.0, palette.border), StrokeKind::Outside);
        let painter = ui.painter_at(rect);
        self.axis.paint_grid(&painter, y, palette);
        paint_marks(&painter, self.axis, y, self.marked, palette);
        painter
    }
}

pub fn joint_extent<'a>(lines: impl IntoIterator<Item = &'a Line>) -> (f64, f64) {
    lines.into_iter().map(Line::extent).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default()
}

/// Places `line` so that the values from `low` to `high` fill `y`.
pub fn fitted(line: &Line, (low, high): (f64, f64), y: Rangef) -> Placement {
    // A constant gets no scale at which its rounding error would show.
    let points_per_unit = f64::from(y.span()) / (high - low).max(1e-9 * high.abs()).max(1e-300);
    Placement { centre_y: y.center() + (((low + high) / 2.0 - line.level) * points_per_unit) as f32, points_per_unit }
}
