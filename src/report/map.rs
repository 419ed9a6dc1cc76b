//! One value for each channel as a map with contours, or without positions as bars.

use std::f32::consts::TAU;
use std::sync::Arc;

use super::drawing::{Anchor, Drawing, Frame, Ink, Point, Shape};
use crate::dsp::Layout;

/// Contours lie at these shares of the strongest colour, on either side of zero.
const LEVELS: [f32; 7] = [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75];
/// A smaller map has no contours, and a much larger one also shows its sensors and its sides.
const MIN_WITH_CONTOURS: f32 = 56.0;
const MIN_WITH_SENSORS: f32 = 100.0;

/// For a colour bar and its labels.
pub const BAR_ROOM: f32 = 74.0;

/// Values from −1 to 1: a field if there is a layout, and otherwise one for each channel.
pub struct Topomap(Arc<[f32]>);

pub fn largest(values: &[f64]) -> f64 {
    values.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()))
}

impl Topomap {
    /// `strongest` gets the strongest colour.
    pub fn new(layout: Option<&Layout>, values: &[f64], strongest: f64) -> Self {
        let values = layout.map_or(values.to_vec(), |layout| layout.field(values));
        Self(values.iter().map(|value| (value / strongest).clamp(-1.0, 1.0) as f32).collect())
    }

    /// `room` is square.
    pub fn draw(&self, drawing: &mut Drawing, room: Frame, layout: Option<&Layout>) {
        let Some(layout) = layout else { return self.draw_bars(drawing, room) };
        let radius = if layout.head.is_some() { 0.43 } else { 0.5 };
        let at = |[x, y]: [f64; 2]| room.at(0.5 + radius * x as f32, 0.5 - radius * y as f32);
        let [width, height] = layout.half;
        let frame = Frame { min: at([-width, height]), max: at([width, -height]) };
        drawing.shapes.push(Shape::Field { frame, values: self.0.clone(), is_round: layout.head.is_some() });
        let is_faint = self.0.iter().all(|value| value.abs() < 0.15);
        for level in LEVELS.into_iter().filter(|_| room.width() >= MIN_WITH_CONTOURS && !is_faint) {
            let is_inside = |[x, y]: &Point| layout.head.is_none() || (x - 0.5).hypot(y - 0.5) <= 0.5;
            for line in joined(contour(&self.0, level).into_iter().filter(|ends| ends.iter().all(is_inside))) {
                let opacity = if level == 0.0 { 0.75 } else { 0.4 };
                drawing.stroke(line.into_iter().map(|[x, y]| frame.at(x, y)), Ink::OnField, 0.8, opacity);
            }
        }
        match layout.head {
            Some(head) => {
                let rim = (0..=48u8).map(|step| (TAU * f32::from(step) / 48.0).sin_cos());
                drawing.line(rim.map(|(x, y)| at([x, y].map(|part| f64::from(part) * head))), Ink::Weak);
                drawing.line(
                    [[-0.14, 0.99], [0.0, 1.14], [0.14, 0.99]].map(|place| at(place.map(|x| x * head))),
                    Ink::Weak,
                );
            }
            None => drawing.outline(frame, Ink::Weak),
        }
        if room.width() > MIN_WITH_SENSORS {
            let dots =
                layout.sensors.iter().map(|&sensor| Shape::Dot { at: at(sensor), radius: 1.1, ink: Ink::OnField });
            drawing.shapes.extend(dots);
            let [left, right] = if layout.head.is_some() { ["L", "R"] } else { ["R", "L"] };
            drawing.text([room.min[0], room.min[1] + 5.0], Anchor::Start, left, Ink::Weak);
            drawing.text([room.max[0], room.min[1] + 5.0], Anchor::End, right, Ink::Weak);
        }
    }

    fn draw_bars(&self, drawing: &mut Drawing, room: Frame) {
        drawing.fill(room.min, room.max, Ink::Paper);
        drawing.outline(room, Ink::Border);
        let room = Frame { min: room.at(0.06, 0.06), max: room.at(0.96, 0.94) };
        let width = 1.0 / self.0.len() as f32;
        for (place, &value) in self.0.iter().enumerate() {
            let left = place as f32 * width;
            let ink = if value < 0.0 { Ink::After } else { Ink::Removed };
            let right = left + (0.8 * width).max(1.0 / room.width());
            drawing.fill(room.at(left, 0.5), room.at(right, 0.5 - value / 2.0), ink);
        }
        drawing.line([room.at(0.0, 0.5), room.at(1.0, 0.5)], Ink::Before);
    }
}

/// Right of the maps in `room`. `strongest` is the value of the strongest colour, with its unit.
pub fn draw_colour_bar(drawing: &mut Drawing, room: Frame, strongest: &str) {
    let bar = Frame { min: [room.max[0] + 8.0, room.at(0.0, 0.1)[1]], max: [room.max[0] + 18.0, room.at(0.0, 0.9)[1]] };
    let shade = |k: usize| 1.0 - 2.0 * (k / Layout::SIDE) as f32 / (Layout::SIDE - 1) as f32;
    let values = (0..Layout::SIDE.pow(2)).map(shade).collect();
    drawing.shapes.push(Shape::Field { frame: bar, values, is_round: false });
    drawing.outline(bar, Ink::Border);
    for (down, text) in [(0.0, format!("+{strongest}")), (0.5, "0".into()), (1.0, format!("−{strongest}"))] {
        drawing.text([bar.max[0] + 4.0, bar.at(0.0, down)[1]], Anchor::Start, text, Ink::Weak);
    }
}

impl Drawing {
    /// For a drawing of maps that share a scale.
    pub fn with_colour_bar(mut self, strongest: &str) -> Self {
        let room = Frame { min: [0.0; 2], max: self.size };
        draw_colour_bar(&mut self, room, strongest);
        self.size[0] += BAR_ROOM;
        self
    }
}

/// By marching squares: the pieces of the line at `level`, in shares of the field's width and height.
fn contour(values: &[f32], level: f32) -> Vec<[Point; 2]> {
    let side = Layout::SIDE;
    let mut pieces = Vec::new();
    let place = |index: usize| [index % side, index / side].map(|step| step as f32 / (side - 1) as f32);
    for corner in (0..side * (side - 1)).filter(|corner| corner % side < side - 1) {
        let edges = [(0, 1), (1, side + 1), (side, side + 1), (0, side)].map(|(a, b)| (corner + a, corner + b));
        let crossed = edges.into_iter().filter(|&(a, b)| (values[a] > level) != (values[b] > level));
        let crossings = crossed.map(|(a, b)| {
            let share = (level - values[a]) / (values[b] - values[a]);
            [0, 1].map(|axis| place(a)[axis] + share * (place(b)[axis] - place(a)[axis]))
        });
        pieces.extend_from_slice(crossings.collect::<Vec<Point>>().as_chunks::<2>().0);
    }
    pieces
}

/// Neighbouring cells find the very same point on the edge between them.
fn joined(pieces: impl Iterator<Item = [Point; 2]>) -> Vec<Vec<Point>> {
    let mut lines: Vec<Vec<Point>> = Vec::new();
    for ends in pieces {
        let [first, mut second] = ends.map(|end| {
            let touching = lines.iter().position(|line| line[0] == end || line[line.len() - 1] == end);
            let mut line = touching.map_or(vec![end], |place| lines.swap_remove(place));
            if line[0] == end {
                line.reverse();
            }
            line
        });
        second.reverse();
        lines.push([first, second].concat());
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_contour_of_a_cone_is_one_circle() {
        let from_middle = |index: usize| ((index % 33) as f32 / 32.0 - 0.5).hypot((index / 33) as f32 / 32.0 - 0.5);
        let lines = joined(contour(&(0..33 * 33).map(from_middle).collect::<Vec<_>>(), 0.3).into_iter());
        assert!(lines.len() == 1);
        assert!(lines[0].len() > 40);
        assert!(lines[0].first() == lines[0].last());
        assert!(lines[0].iter().all(|[x, y]| ((x - 0.5).hypot(y - 0.5) - 0.3).abs() < 0.002));
    }
}
