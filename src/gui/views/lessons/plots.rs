//! The kinds of plot that the lessons share.

use std::f64::consts::TAU;

use eframe::egui::{Align2, Color32, Painter, Pos2, Rangef, Rect, Stroke, StrokeKind, Ui, pos2, vec2};
use nalgebra::DMatrix;

use crate::figures::{Axis, Body, Chart, Figure, Heat, Series, Style};
use crate::gui::plot::{RULER_HEIGHT, TimeAxis, diverging, ink_of, offer_figures};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::canvas;
use crate::lessons::{RATE_HZ, Signals};
use crate::report::Ink;
use crate::stats::standardised;
use crate::words;

const SHOWN_S: f64 = 3.0;
const TITLE_HEIGHT: f32 = 16.0;
/// A histogram and a wave's lane reach this many standard deviations to each side.
const REACH: f64 = 3.6;
const BINS: usize = 27;

pub struct Wave {
    pub title: String,
    pub values: Vec<f64>,
    pub colour: Color32,
}

impl Wave {
    pub fn rows(signals: &Signals, colour: Color32, title: impl Fn(usize) -> String) -> impl Iterator<Item = Self> {
        signals.row_iter().enumerate().map(move |(index, row)| Self {
            title: title(index),
            values: row.iter().copied().collect(),
            colour,
        })
    }
}

/// Paints a title and an empty plot below it, and gives a painter that stays within the plot.
pub fn framed(ui: &Ui, rect: Rect, title: &str) -> Painter {
    let inner = rect.with_min_y(rect.top() + TITLE_HEIGHT).shrink(1.0);
    let palette = palette(ui);
    ui.painter_at(rect).text(rect.left_top(), Align2::LEFT_TOP, title, small_font(), palette.text);
    ui.painter().rect(inner, 0.0, palette.plot, Stroke::new(1.0, palette.border), StrokeKind::Outside);
    canvas(ui, rect.with_max_y(inner.top()), title);
    ui.painter_at(inner)
}

/// Of standardised values.
fn densities(values: &[f64]) -> [f64; BINS] {
    let (mut densities, width) = ([0.0; BINS], 2.0 * REACH / BINS as f64);
    for value in values.iter().filter(|value| value.abs() < REACH) {
        densities[(((value + REACH) / width) as usize).min(BINS - 1)] += 1.0 / (values.len() as f64 * width);
    }
    densities
}

fn figures(name: &str, waves: &[Wave], palette: &Palette) -> [Figure; 2] {
    let course = |wave: &Wave| {
        let points = (0..)
            .zip(&wave.values)
            .take((SHOWN_S * RATE_HZ) as usize + 1)
            .map(|(t, &value)| [f64::from(t) / RATE_HZ, value]);
        Chart::new(&wave.title, vec![Series::line("Value", ink_of(wave.colour, palette), points)])
    };
    let centres = (0..BINS).map(|bin| (bin as f64 + 0.5) * 2.0 * REACH / BINS as f64 - REACH);
    let histogram = |wave: &Wave| {
        let bars = Series::line(
            "Density",
            Ink::After,
            centres.clone().zip(densities(&standardised(wave.values.clone()))).map(Into::into),
        );
        let bell = Series::line("Gaussian", Ink::Text, centres.clone().map(|x| [x, (-x * x / 2.0).exp() / TAU.sqrt()]));
        Chart::new(&wave.title, vec![bars.styled(Style::Bars), bell])
    };
    [
        Figure::over_time(name, &(0.0..SHOWN_S), waves.iter().map(course).collect()),
        Figure::new(
            format!("{name}: histograms"),
            Body::Charts("Value [SD]".into(), waves.iter().map(histogram).collect()),
        ),
    ]
}

/// One of two signals against the other, under the `lines`.
pub fn scatter_figure(title: &str, name: &str, signals: &Signals, lines: Vec<Series>) -> Figure {
    let dots = Series::line("Samples", Ink::Before, signals.column_iter().map(|point| [point[0], point[1]]));
    let series = [dots.styled(Style::Dots(1.0))].into_iter().chain(lines).collect();
    Figure::new(
        title,
        Body::Charts(
            format!("{name} 1").into(),
            vec![Chart { y: format!("{name} 2").into(), series, is_square: true }],
        ),
    )
}

/// The first seconds of each, and beside it its histogram against a Gaussian's.
pub fn waves(ui: &Ui, rect: Rect, name: &str, waves: impl IntoIterator<Item = Wave>) {
    let waves: Vec<Wave> = waves.into_iter().collect();
    let palette = palette(ui);
    offer_figures(ui, || figures(name, &waves, palette));
    let height = (rect.height() - RULER_HEIGHT) / waves.len() as f32;
    let split = rect.right() - 76.0;
    let axis =
        TimeAxis { span_s: 0.0..SHOWN_S, clock: Default::default(), x: Rangef::new(rect.left() + 1.0, split - 1.0) };
    for (place, Wave { title, values, colour }) in waves.into_iter().enumerate() {
        let y = Rangef::new(rect.top() + place as f32 * height + 2.0, rect.top() + (place + 1) as f32 * height);
        let painter = framed(ui, Rect::from_x_y_ranges(rect.left()..=split, y), &title);
        let values = standardised(values);
        let inner = painter.clip_rect();
        let reach =
            values.iter().take((SHOWN_S * RATE_HZ) as usize).fold(REACH, |reach, value| reach.max(1.05 * value.abs()));
        let y_of = |value: f64| inner.center().y - (value / reach) as f32 * inner.height() / 2.0;
        axis.paint_grid(&painter, inner.y_range(), palette);
        let points = values.iter().enumerate().take((SHOWN_S * RATE_HZ) as usize + 1);
        painter.line(
            points.map(|(t, &value)| pos2(axis.x_of(t as f64 / RATE_HZ), y_of(value))).collect(),
            Stroke::new(1.1, colour),
        );

        let side = Rect::from_x_y_ranges(split + TIGHT..=rect.right(), inner.y_range());
        let painter = ui.painter_at(side);
        let width = 2.0 * REACH / BINS as f64;
        let (counts, bell) = (densities(&values), TAU.sqrt().recip());
        let tallest = counts.iter().copied().fold(0.0, f64::max);
        let x_of = |count: f64| side.left() + (count / tallest.max(bell)) as f32 * side.width();
        for (bin, &count) in counts.iter().enumerate() {
            let low = bin as f64 * width - REACH;
            painter.rect_filled(
                Rect::from_two_pos(pos2(side.left(), y_of(low)), pos2(x_of(count), y_of(low + width))),
                0.0,
                colour.gamma_multiply(0.55),
            );
        }
        let curve = (-30..=30)
            .map(|step| f64::from(step) * REACH / 30.0)
            .map(|value| pos2(x_of(bell * (-value * value / 2.0).exp()), y_of(value)));
        painter.line(curve.collect(), Stroke::new(1.0, palette.weak));
    }
    let foot = rect.bottom() - RULER_HEIGHT;
    axis.paint_ruler(ui.painter(), foot, palette);
    ui.painter().text(pos2(split + GAP, foot + 3.0), Align2::LEFT_TOP, "Histogram", small_font(), palette.weak);
}

/// One signal against the other, with equal scales.
pub struct Scatter {
    pub painter: Painter,
    points_per_unit: f32,
}

impl Scatter {
    pub fn new(ui: &Ui, rect: Rect, title: &str, signals: &Signals, reach: f32) -> Self {
        let side = rect.width().min(rect.height() - TITLE_HEIGHT);
        let painter = framed(ui, Rect::from_min_size(rect.min, vec2(side, side + TITLE_HEIGHT)), title);
        let inner = painter.clip_rect();
        let palette = palette(ui);
        let scatter = Self { painter, points_per_unit: inner.width() / 2.0 / reach };
        for step in -(reach as i8)..=reach as i8 {
            let at = scatter.place([step.into(); 2]);
            let stroke = Stroke::new(1.0, if step == 0 { palette.border } else { palette.grid });
            scatter.painter.vline(at.x, inner.y_range(), stroke);
            scatter.painter.hline(inner.x_range(), at.y, stroke);
            scatter.painter.text(pos2(at.x, inner.bottom()), Align2::CENTER_BOTTOM, step, small_font(), palette.weak);
        }
        for point in signals.column_iter() {
            scatter.painter.circle_filled(scatter.place([point[0], point[1]]), 1.1, palette.trace.gamma_multiply(0.35));
        }
        scatter
    }

    pub fn place(&self, [x, y]: [f64; 2]) -> Pos2 {
        self.painter.clip_rect().center() + self.points_per_unit * vec2(x as f32, -y as f32)
    }

    pub fn value(&self, place: Pos2) -> [f64; 2] {
        let offset = (place - self.painter.clip_rect().center()) / self.points_per_unit;
        [offset.x.into(), (-offset.y).into()]
    }
}

/// Values from −1 to 1 as colours, and as numbers if there is room.
pub fn matrix(ui: &Ui, rect: Rect, title: &str, matrix: &DMatrix<f64>) {
    let side = rect.width().min(rect.height() - TITLE_HEIGHT);
    let painter = framed(ui, Rect::from_min_size(rect.min, vec2(side, side + TITLE_HEIGHT)), title);
    offer_figures(ui, || {
        let [x, y] = [(); 2].map(|()| Axis::named((1..=matrix.nrows()).map(|number| format!("Signal {number}"))));
        [Figure::new(title, Body::Heat(Heat { x, y, values: matrix.clone(), key: Some("Covariance".into()) }))]
    });
    let size = painter.clip_rect().size() / matrix.nrows() as f32;
    for (place, &value) in matrix.iter().enumerate() {
        let corner = vec2((place / matrix.nrows()) as f32, (place % matrix.nrows()) as f32) * size;
        let cell = Rect::from_min_size(painter.clip_rect().min + corner, size);
        painter.rect_filled(cell, 0.0, diverging(value as f32));
        if size.x > 32.0 {
            let ink = if value.abs() > 0.7 { Color32::WHITE } else { Color32::BLACK };
            painter.text(cell.center(), Align2::CENTER_CENTER, words::decimal(value, 2), small_font(), ink);
        }
    }
}
