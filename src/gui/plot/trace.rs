//! Painting one line.

use eframe::egui::{Color32, Mesh, Painter, Pos2, Rect, Stroke, pos2};

use super::TimeAxis;
use crate::gui::state::{Line, Shape};

/// Samples at least this far apart are marked by dots.
const DOT_SPACING: f32 = 7.0;

/// Where values go on screen.
#[derive(Clone, Copy)]
pub struct Placement {
    pub centre_y: f32,
    pub points_per_unit: f64,
}

pub fn pixels(painter: &Painter, axis: &TimeAxis) -> usize {
    (axis.x.span() * painter.pixels_per_point()).round().max(1.0) as usize
}

pub fn paint_line(painter: &Painter, axis: &TimeAxis, line: &Line, placement: Placement, colour: Color32) {
    // Far outside the plot, coordinates would lose their precision.
    let y_of =
        |value: f64| placement.centre_y - ((value - line.level) * placement.points_per_unit).clamp(-1e4, 1e4) as f32;
    match &line.shape {
        Shape::Samples(samples) => {
            for run in samples.split(|sample| sample[1].is_nan()).filter(|run| !run.is_empty()) {
                let points: Vec<Pos2> =
                    run.iter().map(|&[time_s, value]| pos2(axis.x_of(time_s), y_of(value))).collect();
                if points.get(1).is_none_or(|second| second.x - points[0].x >= DOT_SPACING) {
                    painter.extend(points.iter().map(|&point| eframe::egui::Shape::circle_filled(point, 1.8, colour)));
                }
                painter.line(points, Stroke::new(1.0, colour));
            }
        }
        Shape::Columns(columns) => {
            let (width, mut mesh) = (axis.x.span() / columns.len() as f32, Mesh::default());
            let mut previous: Option<[f32; 2]> = None;
            for (k, &[low, high]) in columns.iter().enumerate() {
                let present = (low <= high).then(|| [y_of(high.into()), y_of(low.into())]);
                if let Some([top, bottom]) = present {
                    // Each column reaches to its neighbour, or a steep slope would fall apart into dots.
                    let [top, bottom] =
                        previous.map_or([top, bottom], |before| [top.min(before[1]), bottom.max(before[0])]);
                    let left = axis.x.min + k as f32 * width;
                    soft_column(&mut mesh, Rect::from_min_max(pos2(left, top), pos2(left + width, bottom)), colour);
                }
                previous = present;
            }
            painter.add(mesh);
        }
    }
}

/// A column that fades out over one point above and below, which keeps a shallow slope smooth.
fn soft_column(mesh: &mut Mesh, rect: Rect, colour: Color32) {
    let first = mesh.vertices.len() as u32;
    let clear = Color32::TRANSPARENT;
    for (y, colour) in
        [(rect.top() - 1.0, clear), (rect.top(), colour), (rect.bottom(), colour), (rect.bottom() + 1.0, clear)]
    {
        mesh.colored_vertex(pos2(rect.left(), y), colour);
        mesh.colored_vertex(pos2(rect.right(), y), colour);
    }
    for corner in first..first + 6 {
        mesh.add_triangle(corner, corner + 1, corner + 2);
    }
}
