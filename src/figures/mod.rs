//! A plot as its data and its labels, from which it is drawn at any size and saved.

mod axis;
mod chart;
mod draw;
mod heat;
mod of_fit;
mod of_imfs;
mod of_quality;
mod save;
mod scatter;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use nalgebra::DMatrix;

pub use axis::{Axis, round_marks};
pub use save::{ENDINGS, SIDES_MM, USUAL_SIZE_MM, file_stem};
pub use scatter::Signal;

use crate::Recording;
use crate::dsp::Envelope;
use crate::report::{Drawing, Ink};

/// Of more samples than this, a trace holds only the lowest and highest of each few.
const MAX_POINTS: usize = 40_000;

#[derive(Clone)]
pub struct Figure {
    /// Also its name in lists and for its file.
    pub title: String,
    /// What a reader must know of the data.
    pub note: String,
    pub body: Body,
}

#[derive(Clone)]
pub enum Body {
    /// One above the other, over one x axis.
    Charts(Axis, Vec<Chart>),
    Heat(Heat),
    /// It is only enlarged. With the cells of its data.
    Drawn(Drawing, Vec<Vec<String>>),
}

#[derive(Clone)]
pub struct Chart {
    pub y: Axis,
    pub series: Vec<Series>,
    /// Whether a unit is as long on both axes, so that angles are true.
    pub is_square: bool,
}

/// The first row is on top if the rows have names, and otherwise at the start of the y axis's range.
#[derive(Clone)]
pub struct Heat {
    pub x: Axis,
    pub y: Axis,
    pub values: DMatrix<f64>,
    /// What the colours stand for. Without it, each column has a scale of its own.
    pub key: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Of this width.
    Line(f32),
    /// Of this radius.
    Dots(f32),
    Bars,
}

type Points = LazyLock<Vec<[f64; 2]>, Box<dyn FnOnce() -> Vec<[f64; 2]> + Send>>;

#[derive(Clone)]
pub struct Series {
    pub name: String,
    pub ink: Ink,
    pub style: Style,
    /// For one of many that are alike: what the legend calls them all.
    pub family: Option<String>,
    /// A recording is read only once the figure is drawn.
    points: Arc<Points>,
}

impl Series {
    fn lazy(name: String, ink: Ink, points: impl FnOnce() -> Vec<[f64; 2]> + Send + 'static) -> Self {
        Self { name, ink, style: Style::Line(1.0), family: None, points: Arc::new(LazyLock::new(Box::new(points))) }
    }

    /// A y that is not a number breaks the line.
    pub fn line(name: impl Into<String>, ink: Ink, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let points = Vec::from_iter(points);
        Self::lazy(name.into(), ink, move || points).styled(Style::Line(1.4))
    }

    /// At 1, 2, 3 and so on.
    pub fn counted(name: impl Into<String>, ink: Ink, values: impl IntoIterator<Item = f64>) -> Self {
        Self::line(name, ink, (1..).zip(values).map(|(place, value)| [f64::from(place), value]))
    }

    /// One channel against clock time.
    pub fn trace(name: &str, ink: Ink, recording: &Recording, index: usize, span_s: &Range<f64>) -> Self {
        let (channel, timeline) = (recording.channels[index].clone(), recording.timeline.clone());
        let (rate_hz, len) = (channel.rate_hz, channel.len());
        let within = timeline.samples_in(span_s.clone(), rate_hz, len);
        let step = if within.len() > MAX_POINTS { within.len().div_ceil(MAX_POINTS / 2) } else { 1 };
        let name = if step > 1 { format!("{name} (extremes of each {step} samples)") } else { name.into() };
        Self::lazy(name, ink, move || {
            let time_s = |index: usize| timeline.clock_s(index as f64 / rate_hz);
            let runs = timeline
                .ranges(rate_hz, len)
                .into_iter()
                .map(|run| run.start.max(within.start)..run.end.min(within.end));
            let mut points: Vec<[f64; 2]> = Vec::new();
            for run in runs.filter(|run| !run.is_empty()) {
                points.extend(points.last().map(|last| [last[0] + 1.0 / rate_hz, f64::NAN]));
                if step == 1 {
                    points.extend(run.clone().zip(channel.samples.to_vec(run)).map(|(t, value)| [time_s(t), value]));
                    continue;
                }
                let columns = crate::rows::blocks(run, step);
                let extremes = Envelope::from_samples(std::slice::from_ref(&channel), &columns).0.remove(0);
                for (column, ends) in columns.iter().zip(extremes) {
                    points.extend(
                        ends.map(|end| [time_s(column.start), if end.is_finite() { end.into() } else { f64::NAN }]),
                    );
                }
            }
            points
        })
    }

    pub fn styled(self, style: Style) -> Self {
        Self { style, ..self }
    }

    pub fn among(self, family: &str) -> Self {
        Self { family: Some(family.into()), ..self }
    }

    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }
}

impl Chart {
    pub fn new(y: impl Into<Axis>, series: Vec<Series>) -> Self {
        Self { y: y.into(), series, is_square: false }
    }

    /// One channel, under its name.
    pub fn of_channel(recording: &Recording, index: usize, span_s: &Range<f64>, name: &str, ink: Ink) -> Self {
        let channel = &recording.channels[index];
        Self::new(Axis::of(&channel.name, &channel.unit), vec![Series::trace(name, ink, recording, index, span_s)])
    }
}

impl Figure {
    pub fn new(title: impl Into<String>, body: Body) -> Self {
        Self { title: title.into(), note: String::new(), body }
    }

    pub fn chart(title: impl Into<String>, x: impl Into<Axis>, y: impl Into<Axis>, series: Vec<Series>) -> Self {
        Self::new(title, Body::Charts(x.into(), vec![Chart::new(y, series)]))
    }

    pub fn over_time(title: impl Into<String>, span_s: &Range<f64>, charts: Vec<Chart>) -> Self {
        Self::new(title, Body::Charts(Axis::from("Time [s]").over(span_s.clone()), charts))
    }

    pub fn noting(self, note: impl Into<String>) -> Self {
        Self { note: format!("{} {}", self.note, note.into()).trim().into(), ..self }
    }

    /// A figure leaves the program, so it must say itself that its data is not real.
    pub fn noting_origin(self, recording: &Recording) -> Self {
        if recording.origin.format == "simulated" { self.noting("The data is simulated.") } else { self }
    }
}
