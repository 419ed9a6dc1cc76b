//! Painting one line.

use eframe::egui::epaint::Vertex;
use eframe::egui::{Color32, Mesh, Painter, Pos2, Stroke, pos2};

use super::TimeAxis;
use crate::gui::session::{Line, Shape};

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
            let width = axis.x.span() / columns.len() as f32;
            let mut first = 0;
            for run in columns.split(|[low, high]| low > high) {
                let spans: Vec<[f32; 2]> = run
                    .iter()
                    .map(|&[low, high]| [y_of(low.into()), y_of(high.into())])
                    .map(|[a, b]| [a.min(b), a.max(b)])
                    .collect();
                if !spans.is_empty() {
                    painter.add(band(&spans, axis.x.min + first as f32 * width, width, colour));
                }
                first += run.len() + 1;
            }
        }
    }
}

/// Adjacent columns, each from its top to its bottom, as one strip with vertices at the columns' centres.
///
/// A thin band fades out above and below, which keeps a shallow slope smooth. A thick one would gain nothing
/// visible from that, and takes a third of the memory without it.
fn band(spans: &[[f32; 2]], left: f32, width: f32, colour: Color32) -> Mesh {
    let is_thin = spans.iter().map(|[top, bottom]| bottom - top).sum::<f32>() < 1.5 * spans.len() as f32;
    let last = spans.len() - 1;
    // The first and last column also get their outer edge.
    let column = |number: usize| {
        let k = number.saturating_sub(1).min(last);
        let x = left + (number as f32 - 0.5).clamp(0.0, spans.len() as f32) * width;
        // Each column reaches to its neighbour, or a steep slope would fall apart into dots.
        let before = spans[k.saturating_sub(1)];
        (x, spans[k][0].min(before[1]), spans[k][1].max(before[0]))
    };
    let vertex = |x: f32, y: f32, colour| Vertex::untextured(pos2(x, y), colour);
    let columns = (0..spans.len() + 2).map(column);
    let clear = Color32::TRANSPARENT;
    match is_thin {
        true => strip(columns.map(|(x, top, bottom)| {
            [
                vertex(x, top - 1.0, clear),
                vertex(x, top, colour),
                vertex(x, bottom, colour),
                vertex(x, bottom + 1.0, clear),
            ]
        })),
        false => strip(columns.map(|(x, top, bottom)| [vertex(x, top - 0.5, colour), vertex(x, bottom + 0.5, colour)])),
    }
}

/// Joins each column of vertices to the next.
fn strip<const COUNT: usize>(columns: impl Iterator<Item = [Vertex; COUNT]>) -> Mesh {
    let vertices = Vec::from_iter(columns);
    let step = COUNT as u32;
    let mut indices = Vec::with_capacity(6 * (COUNT - 1) * vertices.len());
    for column in 1..vertices.len() as u32 {
        for right in column * step..(column + 1) * step - 1 {
            let left = right - step;
            indices.extend([left, left + 1, right, left + 1, right, right + 1]);
        }
    }
    Mesh { indices, vertices: vertices.into_flattened(), ..Mesh::default() }
}
