//! A chart's frame, grid and labelled axes.

use std::ops::Range;

use super::drawing::{Anchor, Drawing, Frame, Ink, Point};
use crate::words::{self, round_down};

/// Room for the title, and for the labels of each axis.
const TOP: f32 = 17.0;
const LEFT: f32 = 40.0;
const BOTTOM: f32 = 17.0;
const TITLE_ROOM: f32 = 160.0;

#[derive(Clone)]
pub struct Axes {
    pub frame: Frame,
    pub x: Range<f64>,
    pub y: Range<f64>,
    pub is_logarithmic: bool,
}

fn round_marks(range: &Range<f64>, count: f32) -> impl Iterator<Item = f64> {
    let step = round_down((range.end - range.start) / f64::from(count.max(1.0)));
    let first = (range.start / step).ceil();
    let end = range.end;
    (0..50).map(move |k| (first + f64::from(k)) * step).take_while(move |mark| *mark <= end)
}

impl Axes {
    pub fn filling(size: Point, x: Range<f64>, y: Range<f64>) -> Self {
        let widened =
            |range: Range<f64>| if range.end > range.start { range } else { range.start - 1.0..range.start + 1.0 };
        let frame =
            Frame { min: [LEFT, TOP], max: [(size[0] - 1.0).max(LEFT + 1.0), (size[1] - BOTTOM).max(TOP + 1.0)] };
        Self { frame, x: widened(x), y: widened(y), is_logarithmic: false }
    }

    /// A value beyond the y axis lies on its end.
    pub fn place(&self, x: f64, y: f64) -> Point {
        let scale = |y: f64| if self.is_logarithmic { y.max(1e-300).ln() } else { y };
        let up = (scale(y) - scale(self.y.start)) / (scale(self.y.end) - scale(self.y.start));
        self.frame.at(((x - self.x.start) / (self.x.end - self.x.start)) as f32, 1.0 - up.clamp(0.0, 1.0) as f32)
    }

    pub fn x_at(&self, across: f32) -> f64 {
        self.x.start + f64::from((across - self.frame.min[0]) / self.frame.width()) * (self.x.end - self.x.start)
    }

    /// `title` should name the y axis's unit.
    pub fn draw(&self, drawing: &mut Drawing, title: &str, x_unit: &str) {
        self.draw_with(drawing, title, x_unit, self.y_marks());
    }

    pub fn draw_without_y(&self, drawing: &mut Drawing, title: &str, x_unit: &str) {
        self.draw_with(drawing, title, x_unit, Vec::new());
    }

    fn draw_with(&self, drawing: &mut Drawing, title: &str, x_unit: &str, y_marks: Vec<f64>) {
        let Frame { min, max } = self.frame;
        drawing.fill(min, max, Ink::Paper);
        drawing.text([min[0], min[1] - 9.0], Anchor::Start, title, Ink::Text);
        for mark in round_marks(&self.x, self.frame.width() / 105.0) {
            let [x, _] = self.place(mark, self.y.start);
            drawing.line([[x, min[1]], [x, max[1]]], Ink::Grid);
            if x < max[0] - 20.0 {
                drawing.text(
                    [x, max[1] + 9.0],
                    Anchor::Middle,
                    format!("{} {x_unit}", words::significant(mark, 5)).trim_end(),
                    Ink::Weak,
                );
            }
        }
        for mark in y_marks {
            let [_, y] = self.place(self.x.start, mark);
            drawing.line([[min[0], y], [max[0], y]], Ink::Grid);
            let is_long = mark != 0.0 && !(0.01..1e5).contains(&mark.abs());
            drawing.text(
                [min[0] - 4.0, y],
                Anchor::End,
                if is_long { format!("{mark:.0e}") } else { words::significant(mark, 3) },
                Ink::Weak,
            );
        }
        drawing.outline(self.frame, Ink::Border);
    }

    fn y_marks(&self) -> Vec<f64> {
        if !self.is_logarithmic {
            return round_marks(&self.y, self.frame.height() / 55.0).collect();
        }
        let decades = self.y.start.log10().ceil() as i32..=self.y.end.log10().floor() as i32;
        let step = 1 + (decades.clone().count() as f32 * 20.0 / self.frame.height()) as usize;
        decades.step_by(step).map(|decade| 10f64.powi(decade)).collect()
    }

    /// From the right end of the title's line, as far as there is room.
    pub fn legend(&self, drawing: &mut Drawing, entries: &[(&str, Ink)]) {
        let mut x = self.frame.max[0];
        let y = self.frame.min[1] - 9.0;
        for &(name, ink) in entries.iter().rev() {
            x -= 6.2 * name.chars().count() as f32;
            if x < self.frame.min[0] + TITLE_ROOM {
                break;
            }
            drawing.text([x, y], Anchor::Start, name, Ink::Weak);
            drawing.stroke([[x - 16.0, y], [x - 4.0, y]], ink, 2.5, 1.0);
            x -= 24.0;
        }
    }
}
