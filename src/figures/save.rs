//! A figure as a file: drawn, or its data as CSV.

use std::ops::RangeInclusive;
use std::path::Path;

use super::{Axis, Body, Chart, Figure, Heat, Series};
use crate::error::{ensure, invalid};
use crate::formats::{extension, save_bytes, save_table};
use crate::guard::Guard;
use crate::report::{FONT_SIZE, Point, Shape, fonts};
use crate::{Result, Saved};

pub const ENDINGS: [&str; 4] = ["svg", "pdf", "png", "csv"];
pub const SIDES_MM: RangeInclusive<f32> = 40.0..=600.0;
pub const USUAL_SIZE_MM: Point = [160.0, 100.0];
/// So that the letters have 8 points at every size.
const UNITS_PER_MM: f32 = 72.0 / 25.4 * FONT_SIZE / 8.0;

/// Such as `lag-2-before` for "Lag 2, before".
pub fn file_stem(title: &str) -> String {
    let words = title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    Vec::from_iter(words.take(8)).join("-").to_lowercase()
}

fn cell(value: f64) -> String {
    if value.is_finite() { ryu::Buffer::new().format(value).into() } else { String::new() }
}

impl Axis {
    fn cell(&self, value: f64) -> String {
        self.names.get((value as usize).wrapping_sub(1)).cloned().unwrap_or_else(|| cell(value))
    }
}

impl Figure {
    /// In the format that the name ends in.
    pub fn save(&self, path: &Path, size_mm: Point, guard: &Guard) -> Result<Saved> {
        let ending = extension(path);
        let mut saved = Saved { files: vec![path.into()], warnings: Vec::new() };
        if ending == "csv" {
            return save_table(path, guard, self.cells().into_iter()).map(|()| saved);
        }
        let (shortest, longest) = SIDES_MM.into_inner();
        ensure!(
            size_mm.iter().all(|side| SIDES_MM.contains(side)),
            "a figure's sides are {shortest} to {longest} mm long"
        );
        let drawing = self.drawing(size_mm.map(|side| side * UNITS_PER_MM));
        let bytes = match ending.as_str() {
            "svg" => drawing.svg_to_print(&self.title, size_mm).map(String::into_bytes),
            "pdf" => drawing.pdf_to_print(size_mm),
            "png" => drawing.png_to_print(size_mm),
            _ => Err(invalid!("a figure's name ends in .svg, .pdf or .png, and that of its data in .csv")),
        };
        save_bytes(path, guard, &bytes.map_err(|error| error.writing(path))?)?;
        saved.warnings.extend(fonts::warning(drawing.shapes.iter().filter_map(Shape::text)));
        Ok(saved)
    }

    /// The usual size, with the height that its rows need.
    pub fn suited_size_mm(&self) -> Point {
        let rows_mm = match &self.body {
            Body::Charts(_, charts) => (14.0 * charts.len() as f32).min(200.0).max(4.0 * charts.len() as f32),
            Body::Heat(heat) if (1..5).contains(&heat.y.names.len()) => {
                return [USUAL_SIZE_MM[0], 13.0 * heat.y.names.len() as f32 + 36.0];
            }
            Body::Heat(heat) => 3.5 * heat.y.names.len().min(50) as f32,
            Body::Drawn(..) => 0.0,
        };
        [USUAL_SIZE_MM[0], (rows_mm + 35.0).round().clamp(USUAL_SIZE_MM[1], *SIDES_MM.end())]
    }

    pub fn cells(&self) -> Vec<Vec<String>> {
        match &self.body {
            Body::Charts(x, charts) => chart_cells(x, charts),
            Body::Heat(heat) => heat_cells(heat),
            Body::Drawn(_, cells) => cells.clone(),
        }
    }
}

/// A column for each series, behind one of x unless that is the same as for the series before.
fn chart_cells(x: &Axis, charts: &[Chart]) -> Vec<Vec<String>> {
    let mut columns: Vec<Vec<String>> = Vec::new();
    let mut last: Option<&Series> = None;
    for (chart, series) in charts.iter().flat_map(|chart| chart.series.iter().map(move |series| (chart, series))) {
        let xs = |series: &Series| Vec::from_iter(series.points().iter().map(|point| point[0]));
        if last.replace(series).is_none_or(|last| xs(last) != xs(series)) {
            columns
                .push([x.label.clone()].into_iter().chain(xs(series).into_iter().map(|value| x.cell(value))).collect());
        }
        let title = format!("{}: {}", series.name, chart.y.label);
        columns.push([title].into_iter().chain(series.points().iter().map(|point| cell(point[1]))).collect());
    }
    let len = columns.iter().map(Vec::len).max().unwrap_or(0);
    (0..len).map(|row| columns.iter().map(|column| column.get(row).cloned().unwrap_or_default()).collect()).collect()
}

/// Rows and columns go by their names, or else by their middles.
fn heat_cells(Heat { x, y, values, key }: &Heat) -> Vec<Vec<String>> {
    let title = |axis: &Axis, place: usize, count: usize| {
        let middle = || cell(axis.fitted([].into_iter(), 0.0).value((place as f64 + 0.5) / count as f64));
        axis.names.get(place).cloned().unwrap_or_else(middle)
    };
    let corner = if y.label.is_empty() {
        String::new()
    } else {
        format!("{} by {} and {}", key.as_deref().unwrap_or_default(), y.label, x.label)
    };
    let head = [corner].into_iter().chain((0..values.ncols()).map(|column| title(x, column, values.ncols())));
    let rows = values.row_iter().enumerate().map(|(place, row)| {
        [title(y, place, values.nrows())].into_iter().chain(row.iter().copied().map(cell)).collect()
    });
    [head.collect()].into_iter().chain(rows).collect()
}
