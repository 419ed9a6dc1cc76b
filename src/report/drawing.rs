//! A plot as plain shapes, which the window paints and the report writes as SVG.
//!
//! What a technician signs off in the report is then the very plot that they looked at.

use std::sync::Arc;

/// In points, with y down.
pub type Point = [f32; 2];

/// A colour by its role, which each theme fills in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Paper,
    Grid,
    Border,
    Text,
    Weak,
    Before,
    After,
    Removed,
    Mark,
    /// The sides of the head.
    Left,
    Right,
    /// Dark in every theme, for what lies on a field's own colours.
    OnField,
    /// Of [`diverging`], in hundredths. The same in every theme.
    Shade(i8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lettering {
    Plain,
    Bold,
    Title,
    /// It reads from the bottom up, as beside a y axis.
    Upright,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Frame {
    pub min: Point,
    pub max: Point,
}

#[derive(Debug, Clone)]
pub enum Shape {
    Line {
        points: Vec<Point>,
        ink: Ink,
        width: f32,
        opacity: f32,
    },
    /// Centred on `at` from top to bottom.
    Text {
        at: Point,
        anchor: Anchor,
        text: String,
        ink: Ink,
        lettering: Lettering,
    },
    Box {
        frame: Frame,
        ink: Ink,
    },
    Dot {
        at: Point,
        radius: f32,
        ink: Ink,
    },
    /// `Layout::SIDE` rows of as many values from −1 to 1, whose outermost lie on the frame.
    Field {
        frame: Frame,
        values: Arc<[f32]>,
        is_round: bool,
    },
}

#[derive(Debug, Clone)]
pub struct Drawing {
    pub size: Point,
    pub shapes: Vec<Shape>,
}

/// No point is dropped that lies further than this from the line that is drawn.
const TOLERANCE: f32 = 0.25;

impl Ink {
    pub fn in_print(self) -> [u8; 3] {
        let hex: u32 = match self {
            Self::Shade(hundredths) => return diverging(f32::from(hundredths) / 100.0),
            Self::Paper => 0xffffff,
            Self::Grid => 0xe9ecf0,
            Self::Border => 0xc4cbd3,
            Self::Text | Self::OnField => 0x151b22,
            Self::Weak => 0x505b68,
            Self::Before => 0xa0a8b2,
            Self::After => 0x0060a0,
            Self::Removed => 0xc85200,
            Self::Mark => 0x007a59,
            Self::Left => 0x12478a,
            Self::Right => 0x9c2a22,
        };
        [16, 8, 0].map(|shift| (hex >> shift) as u8)
    }
}

impl Shape {
    pub fn text(&self) -> Option<&str> {
        if let Self::Text { text, .. } = self { Some(text) } else { None }
    }
}

impl Anchor {
    /// The share of a text that lies before its place.
    pub fn share(self) -> f32 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

impl Lettering {
    pub fn is_bold(self) -> bool {
        matches!(self, Self::Bold | Self::Title)
    }

    /// Against plain text.
    pub fn size(self) -> f32 {
        if self == Self::Title { 1.8 } else { 1.0 }
    }
}

impl Frame {
    pub fn width(self) -> f32 {
        self.max[0] - self.min[0]
    }

    pub fn height(self) -> f32 {
        self.max[1] - self.min[1]
    }

    /// Both shares from 0 to 1, from the top left.
    pub fn at(self, across: f32, down: f32) -> Point {
        [self.min[0] + across * self.width(), self.min[1] + down * self.height()]
    }
}

impl Drawing {
    pub fn new(size: Point) -> Self {
        Self { size, shapes: Vec::new() }
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Point>, ink: Ink) {
        self.stroke(points, ink, 1.0, 1.0);
    }

    /// A point that is not a number breaks the line.
    pub fn stroke(&mut self, points: impl IntoIterator<Item = Point>, ink: Ink, width: f32, opacity: f32) {
        let points: Vec<Point> = points.into_iter().collect();
        for run in points.split(|point| !(point[0] + point[1]).is_finite()).filter(|run| run.len() > 1) {
            self.shapes.push(Shape::Line { points: simplified(run), ink, width, opacity });
        }
    }

    pub fn outline(&mut self, frame: Frame, ink: Ink) {
        self.line([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]].map(|[x, y]| frame.at(x, y)), ink);
    }

    pub fn text(&mut self, at: Point, anchor: Anchor, text: impl Into<String>, ink: Ink) {
        self.lettered(at, anchor, text, ink, Lettering::Plain);
    }

    pub fn lettered(&mut self, at: Point, anchor: Anchor, text: impl Into<String>, ink: Ink, lettering: Lettering) {
        self.shapes.push(Shape::Text { at, anchor, text: text.into(), ink, lettering });
    }

    /// Shapes and lines grow by `factor`, and then move to `origin`. The letters keep their size.
    pub fn add_scaled(&mut self, other: &Self, factor: f32, origin: Point) {
        let place = |point: &mut Point| *point = [0, 1].map(|axis| origin[axis] + factor * point[axis]);
        for mut shape in other.shapes.iter().cloned() {
            match &mut shape {
                Shape::Line { points, width, .. } => {
                    points.iter_mut().for_each(place);
                    *width *= factor.min(1.0);
                }
                Shape::Text { at, .. } => place(at),
                Shape::Dot { at, radius, .. } => {
                    place(at);
                    *radius *= factor;
                }
                Shape::Box { frame, .. } | Shape::Field { frame, .. } => {
                    [&mut frame.min, &mut frame.max].into_iter().for_each(place)
                }
            }
            self.shapes.push(shape);
        }
    }

    /// Between two opposite corners.
    pub fn fill(&mut self, a: Point, b: Point, ink: Ink) {
        let frame = Frame { min: [a[0].min(b[0]), a[1].min(b[1])], max: [a[0].max(b[0]), a[1].max(b[1])] };
        self.shapes.push(Shape::Box { frame, ink });
    }
}

/// Douglas and Peucker's method.
fn simplified(points: &[Point]) -> Vec<Point> {
    let mut kept = vec![points[0]];
    let mut ends = vec![points.len() - 1];
    let mut start = 0;
    while let Some(&end) = ends.last() {
        let [x, y] = points[start];
        let [dx, dy] = [0, 1].map(|axis| points[end][axis] - points[start][axis]);
        let distance = |place: usize| {
            let px = points[place][0] - x;
            let py = points[place][1] - y;
            let along = ((px * dx + py * dy) / (dx * dx + dy * dy).max(1e-12)).clamp(0.0, 1.0);
            (px - along * dx).powi(2) + (py - along * dy).powi(2)
        };
        match (start + 1..end).map(|place| (distance(place), place)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((furthest, place)) if furthest > TOLERANCE * TOLERANCE => ends.push(place),
            _ => {
                kept.push(points[end]);
                start = end;
                ends.pop();
            }
        }
    }
    kept
}

/// Blue at −1 through near white to red at 1.
pub fn diverging(value: f32) -> [u8; 3] {
    let stops: [[u8; 3]; 3] = match value < 0.0 {
        true => [[0xf6; 3], [0x7a, 0xb4, 0xd8], [0x14, 0x4f, 0x96]],
        false => [[0xf6; 3], [0xf0, 0x9a, 0x72], [0xa8, 0x1c, 0x24]],
    };
    let size = 2.0 * value.abs().min(1.0);
    let (from, to, share) = if size < 1.0 { (stops[0], stops[1], size) } else { (stops[1], stops[2], size - 1.0) };
    [0, 1, 2].map(|part| (f32::from(from[part]) * (1.0 - share) + f32::from(to[part]) * share).round() as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_straight_run_loses_its_points_and_a_spike_of_one_sample_stays() {
        let points: Vec<Point> =
            (0..1000u16).map(|t| [f32::from(t) / 10.0, if t == 400 { 30.0 } else { 0.0 }]).collect();
        assert_eq!(simplified(&points), [0, 399, 400, 401, 999].map(|t| points[t]));
    }
}
