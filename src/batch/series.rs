//! The summary of a series of recordings of the heart: each one's verdict and figures, and their course.

use std::path::Path;

use crate::batch::{self, Check};
use crate::formats::save_text;
use crate::guard::Guard;
use crate::quality::{Overall, Verdict};
use crate::report::blocks::{Block, Row, Tone, table};
use crate::report::{Axes, Drawing, Ink, Point, Shape, WIDTH, html, plot};
use crate::{Result, words};

type Course = (&'static str, &'static str, fn(&Check) -> Option<f64>);

/// Each with the name of its file and its title.
pub const COURSES: [Course; 4] = [
    ("snr", "Signal to noise [dB]", |check| check.snr_db),
    ("bad-sensors", "Bad sensors", |check| Some(check.bad_sensors.len() as f64)),
    ("r-angle", "Angle of the R map [°]", |check| check.r_angle_degrees),
    ("t-angle", "Angle of the T map [°]", |check| check.t_angle_degrees),
];

/// Over the rows' numbers. A file that does not pass is marked.
pub fn course_plot(rows: &[batch::Row], (_, title, value): Course, size: Point) -> Drawing {
    let mut drawing = Drawing::new(size);
    let values = Vec::from_iter(rows.iter().map(|row| row.check.as_ref().and_then(value).unwrap_or(f64::NAN)));
    let (low, high) =
        (values.iter().copied().fold(f64::NAN, f64::min), values.iter().copied().fold(f64::NAN, f64::max));
    let margin = (0.2 * (high - low)).max(1.0);
    let y = if low.is_nan() { 0.0..1.0 } else { low - margin..high + margin };
    let axes = Axes::filling(size, 0.5..rows.len() as f64 + 0.5, y);
    axes.draw(&mut drawing, title, "");
    // The files have whole numbers.
    let is_fraction = |shape: &Shape| matches!(shape, Shape::Text { at, text, .. } if at[1] > axes.frame.max[1] + 4.0 && text.contains('.'));
    drawing.shapes.retain(|shape| !is_fraction(shape));
    let points = Vec::from_iter((1..).zip(&values).map(|(number, &value)| axes.place(f64::from(number), value)));
    drawing.stroke(points.iter().copied(), Ink::After, 1.2, 1.0);
    for (at, row) in points.into_iter().zip(rows).filter(|(at, _)| at[1].is_finite()) {
        let passes = row.check.as_ref().is_some_and(|check| check.verdict == Overall::Pass);
        drawing.shapes.push(Shape::Dot { at, radius: 3.0, ink: if passes { Ink::After } else { Ink::Removed } });
    }
    drawing
}

pub fn save_series(rows: &[batch::Row], path: &Path, guard: &Guard) -> Result<()> {
    let row = |(number, row): (usize, &batch::Row)| {
        let [verdict, figures @ ..] = row.check_cells();
        let shown = match row.check.as_ref().map(|check| check.verdict) {
            Some(Overall::Pass) => Verdict::Within,
            Some(Overall::Untested) => Verdict::Uncertain,
            _ => Verdict::Outside,
        };
        let cells = [verdict, format!("{number}. {}", row.name())].into_iter().chain(figures).collect();
        Row { cells, verdict: Some((0, shown)), ..Row::default() }
    };
    let [verdict, snr, sensors, r, t] = Check::TITLES;
    let columns = [(verdict, 0.13), ("File", 0.25), (snr, 0.12), (sensors, 0.26), (r, 0.12), (t, 0.12)];
    let plots = COURSES.map(|course| plot(course.0, course_plot(rows, course, [WIDTH / 2.0, 150.0])));
    let remarks = (1..).zip(rows).map(|(number, row)| [format!("{number}. {}", row.name()), row.remarks()].into());
    let blocks = [
        Block::Text(Tone::Plain, batch::describe(rows)),
        table(&columns, (1..).zip(rows).map(row)),
        Block::Heading("From file to file".into()),
        Block::Plots(&plots),
        Block::Heading("Remarks".into()),
        table(&[("File", 0.25), ("", 0.75)], remarks),
    ];
    save_text(path, guard, &html::page("Summary of a series", &words::count(rows.len(), "recording"), &blocks)?)
}
