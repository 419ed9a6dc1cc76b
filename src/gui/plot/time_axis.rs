//! The shared time axis: where a time lies on screen, its ruler, and moving along it with the mouse.

use std::ops::Range;

use chrono::{NaiveDateTime, Timelike};
use eframe::egui::{Align2, Painter, Rangef, Response, Stroke, pos2};

use super::round_down;
use crate::gui::session::TimeWindow;
use crate::gui::theme::{Palette, small_font};
use crate::reading::time_of_day;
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

    /// As [`Self::ticks`], at round times of the day.
    fn ticks_of_day(&self, start: NaiveDateTime) -> Vec<(f32, String)> {
        const STEPS_S: [f64; 14] =
            [1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0, 10_800.0, 21_600.0];
        const ROOM: f32 = 84.0;
        let least_s = (self.span_s.end - self.span_s.start) * f64::from(ROOM / self.x.span().max(ROOM));
        let step_s = match least_s {
            ..0.2 => round_down(3.5 * least_s),
            _ => {
                STEPS_S.into_iter().find(|&step_s| step_s >= least_s).unwrap_or((least_s / 43_200.0).ceil() * 43_200.0)
            }
        };
        let offset_s = f64::from(start.num_seconds_from_midnight()) + f64::from(start.nanosecond()) * 1e-9;
        let first = ((self.span_s.start + offset_s) / step_s - 1e-9).ceil();
        let times_s = (0..200)
            .map(|k| (first + f64::from(k)) * step_s - offset_s)
            .take_while(|&time_s| time_s <= self.span_s.end);
        let label = |time_s: f64| {
            let text = time_of_day(start, time_s, (-step_s.log10()).ceil().max(0.0) as usize);
            if step_s >= 60.0 { text[..5].into() } else { text }
        };
        times_s.map(|time_s| (self.x_of(time_s), label(time_s))).collect()
    }

    /// A line at each second, and fainter ones at each fifth where there is room. A page too long for that gets the
    /// usual grid. `start` is there if times are those of the day.
    pub fn paint_paper(&self, painter: &Painter, y: Rangef, start: Option<NaiveDateTime>, palette: &Palette) {
        let points_per_s = f64::from(self.x.span()) / (self.span_s.end - self.span_s.start);
        if !(12.0..1500.0).contains(&points_per_s) {
            let ticks = start.map_or_else(|| self.ticks().collect(), |start| self.ticks_of_day(start));
            return ticks.into_iter().for_each(|(x, _)| {
                _ = painter.vline(painter.round_to_pixel_center(x), y, Stroke::new(1.0, palette.grid))
            });
        }
        let offset_s = start.map_or(0.0, |start| f64::from(start.nanosecond()) * 1e-9);
        let [first, last] =
            [self.span_s.start, self.span_s.end].map(|time_s| (5.0 * (time_s + offset_s)).floor() as i64);
        for fifth in (first + 1..=last).filter(|fifth| fifth % 5 == 0 || points_per_s > 70.0) {
            let colour = if fifth % 5 == 0 { palette.border } else { palette.grid.gamma_multiply(0.6) };
            painter.vline(
                painter.round_to_pixel_center(self.x_of(fifth as f64 / 5.0 - offset_s)),
                y,
                Stroke::new(1.0, colour),
            );
        }
    }

    pub fn paint_grid(&self, painter: &Painter, y: Rangef, palette: &Palette) {
        for (x, _) in self.ticks() {
            painter.vline(painter.round_to_pixel_center(x), y, Stroke::new(1.0, palette.grid));
        }
    }

    pub fn paint_ruler(&self, painter: &Painter, top: f32, palette: &Palette) {
        self.paint_clock(painter, top, None, palette);
    }

    /// A ruler with the times of the day, if the recording's `start` is given.
    pub fn paint_clock(&self, painter: &Painter, top: f32, start: Option<NaiveDateTime>, palette: &Palette) {
        let mut free_from = f32::NEG_INFINITY;
        for (x, label) in start.map_or_else(|| self.ticks().collect(), |start| self.ticks_of_day(start)) {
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
