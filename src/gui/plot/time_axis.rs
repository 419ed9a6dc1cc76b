//! The shared time axis: where a time lies on screen, its ruler, and moving along it with the mouse.

use std::ops::Range;

use eframe::egui::{Align2, Painter, Rangef, Response, Stroke, pos2};

use crate::gui::session::TimeWindow;
use crate::gui::theme::{Palette, small_font};
use crate::reading::Clock;

pub const RULER_HEIGHT: f32 = 20.0;

#[derive(Clone)]
pub struct TimeAxis {
    pub span_s: Range<f64>,
    pub x: Rangef,
    pub clock: Clock,
}

impl TimeAxis {
    pub fn of(time: &TimeWindow, x: Rangef) -> Self {
        Self { span_s: time.span_s(), x, clock: time.clock }
    }

    pub fn x_of(&self, time_s: f64) -> f32 {
        let share = (time_s - self.span_s.start) / (self.span_s.end - self.span_s.start);
        self.x.min + share.clamp(-100.0, 100.0) as f32 * self.x.span()
    }

    pub fn time_at(&self, x: f32) -> f64 {
        self.span_s.start + f64::from((x - self.x.min) / self.x.span()) * (self.span_s.end - self.span_s.start)
    }

    /// Round times with room for their labels.
    fn ticks(&self) -> impl Iterator<Item = (f32, String)> {
        const ROOM: f32 = 72.0;
        let min_step_s = (self.span_s.end - self.span_s.start) * f64::from(ROOM / self.x.span().max(ROOM));
        self.clock.ticks(&self.span_s, min_step_s).into_iter().map(|(time_s, label)| (self.x_of(time_s), label))
    }

    /// A line at each second, and fainter ones at each fifth where there is room. A page too long for that gets the
    /// usual grid.
    pub fn paint_paper(&self, painter: &Painter, y: Rangef, palette: &Palette) {
        let points_per_s = f64::from(self.x.span()) / (self.span_s.end - self.span_s.start);
        if !(12.0..1500.0).contains(&points_per_s) {
            return self.paint_grid(painter, y, palette);
        }
        let fifths = (points_per_s > 70.0).then_some((0.2, palette.grid.gamma_multiply(0.6)));
        for (step_s, colour) in fifths.into_iter().chain([(1.0, palette.border)]) {
            for time_s in self.clock.multiples(&self.span_s, step_s) {
                painter.vline(painter.round_to_pixel_center(self.x_of(time_s)), y, Stroke::new(1.0, colour));
            }
        }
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
