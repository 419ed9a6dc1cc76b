//! The shared time axis: where a time lies on screen, its ruler, and moving along it with the mouse.

use std::ops::Range;

use eframe::egui::{Align2, Painter, Rangef, Response, Stroke, pos2};

use super::round_down;
use crate::gui::session::TimeWindow;
use crate::gui::theme::{Palette, small_font};
use crate::words;

pub const RULER_HEIGHT: f32 = 18.0;

#[derive(Clone)]
pub struct TimeAxis {
    pub span_s: Range<f64>,
    pub x: Rangef,
}

impl TimeAxis {
    pub fn x_of(&self, time_s: f64) -> f32 {
        let share = (time_s - self.span_s.start) / (self.span_s.end - self.span_s.start);
        self.x.min + share.clamp(-100.0, 100.0) as f32 * self.x.span()
    }

    pub fn time_at(&self, x: f32) -> f64 {
        self.span_s.start + f64::from((x - self.x.min) / self.x.span()) * (self.span_s.end - self.span_s.start)
    }

    /// Round times with room for their labels.
    fn ticks(&self) -> impl Iterator<Item = (f32, String)> {
        let room = 3.0 * (16.0 + 6.0 * words::decimal(self.span_s.end, 0).len() as f32) + 20.0;
        let widest_s = (self.span_s.end - self.span_s.start) * f64::from(room / self.x.span().max(room));
        let (unit_s, unit) =
            [(3600.0, "h"), (60.0, "min")].into_iter().find(|(s, _)| widest_s >= *s).unwrap_or((1.0, "s"));
        let step = round_down(widest_s / unit_s);
        let first = (self.span_s.start / unit_s / step).ceil();
        let values = (0..200).map(move |k| (first + f64::from(k)) * step);
        let within = values.take_while(move |value| value * unit_s <= self.span_s.end);
        within.map(move |value| (self.x_of(value * unit_s), format!("{} {unit}", words::decimal(value, 7))))
    }

    pub fn paint_grid(&self, painter: &Painter, y: Rangef, palette: &Palette) {
        for (x, _) in self.ticks() {
            painter.vline(painter.round_to_pixel_center(x), y, Stroke::new(1.0, palette.grid));
        }
    }

    pub fn paint_ruler(&self, painter: &Painter, top: f32, palette: &Palette) {
        let mut free_from = f32::NEG_INFINITY;
        for (x, label) in self.ticks() {
            painter.vline(painter.round_to_pixel_center(x), top..=top + 3.0, Stroke::new(1.0, palette.weak));
            let galley = painter.layout_no_wrap(label, small_font(), palette.weak);
            let half = galley.size().x / 2.0;
            let rect = Align2::CENTER_TOP
                .anchor_size(pos2(x.max(self.x.min + half).min(self.x.max - half), top + 3.0), galley.size());
            if rect.left() > free_from {
                free_from = rect.right() + 4.0;
                painter.galley(rect.min, galley, palette.weak);
            }
        }
    }
}

/// Dragging and a sideways wheel scroll, and Ctrl+wheel zooms about the pointer.
pub fn navigate(response: &Response, x: Rangef, time: &mut TimeWindow, wheel_scrolls: bool) {
    let mut moved = response.drag_delta().x;
    if let Some(pointer) = response.hover_pos() {
        let (wheel, zoom) = response.ctx.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()));
        moved += wheel.x + if wheel_scrolls { wheel.y } else { 0.0 };
        if zoom != 1.0 {
            time.resize(time.length_s / f64::from(zoom), f64::from(((pointer.x - x.min) / x.span()).clamp(0.0, 1.0)));
        }
    }
    if moved != 0.0 {
        time.scroll(-f64::from(moved / x.span()));
    }
}
