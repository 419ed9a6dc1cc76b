//! The paper's figure 4 on the shared time axis: true state, signal, features, posteriors and decision.

use std::ops::Range;

use eframe::egui::{Align2, Color32, Mesh, Painter, Rangef, Rect, Response, Ui, pos2};

use super::class_colour;
use crate::classify::classifier::Prediction;
use crate::classify::{Decisions, Inputs, Span};
use crate::figures::{Axis, Chart, Figure, Series, Style};
use crate::gui::command::Commands;
use crate::gui::plot::{
    LaneFrame, Placement, RULER_HEIGHT, TimeAxis, fitted, navigate, offer_figures, paint_line, paint_selection, pixels,
    select_span,
};
use crate::gui::session::classify::{Classified, chosen};
use crate::gui::session::{Line, Shape, View, Work};
use crate::gui::theme::{GAP, Palette, TIGHT, palette, small_font};
use crate::gui::widgets::{canvas, clipped_text};
use crate::report::Ink;

const GUTTER: f32 = 84.0;
const STRIP_HEIGHT: f32 = 20.0;

/// Hands out the rows of the figure from the top down.
struct Rows<'a> {
    ui: &'a Ui,
    frame: LaneFrame<'a>,
    top: f32,
}

impl Rows<'_> {
    /// `names` are spread over the row's height, or stand close together if `packed`.
    fn next(&mut self, height: f32, names: &[String], packed: bool) -> Painter {
        let y = Rangef::new(self.top.round(), (self.top + height).round());
        let left = self.frame.axis.x.min - GAP;
        let step = if packed { 14.0 } else { height / names.len() as f32 };
        for (place, name) in names.iter().enumerate().filter(|_| step >= 9.0) {
            let at = pos2(left, y.center() + (place as f32 - (names.len() - 1) as f32 / 2.0) * step);
            let colour = if packed && place > 0 { palette(self.ui).weak } else { palette(self.ui).text };
            clipped_text(self.ui.painter(), at, Align2::RIGHT_CENTER, name, small_font(), colour, GUTTER - GAP);
        }
        self.top += height + TIGHT + 1.0;
        self.frame.paint(self.ui, y)
    }
}

pub fn show(ui: &mut Ui, work: &Work, classes: &[String], view: &mut View, commands: &mut Commands) {
    let whole = ui.available_rect_before_wrap().shrink(1.0);
    let x = Rangef::new((whole.left() + GUTTER).round(), whole.right().round());
    let palette = palette(ui);
    let plot = Rect::from_x_y_ranges(x, whole.top()..=whole.bottom() - RULER_HEIGHT);
    if plot.width() < 40.0 || plot.height() < 100.0 {
        return;
    }
    let response = canvas(ui, plot, "States over time");
    if !select_span(&response, &TimeAxis::of(&view.time, x), view, commands) {
        navigate(&response, x, &mut view.time, true);
    }
    let axis = &TimeAxis::of(&view.time, x);
    let classify = &view.classify;
    let mut rows = Rows { ui, frame: LaneFrame { axis, marked: &work.source().recording }, top: plot.top() };
    let truth = classify.offer.value().map(|offer| offer.labels.spans(classes)).unwrap_or_default();
    paint_spans(&rows.next(STRIP_HEIGHT, &["True state".into()], true), axis, &truth, classes, palette);

    match &classify.shown {
        None => paint_signal(plot.bottom() - rows.top, &mut rows, work, &chosen(work).channels),
        Some(shown) => {
            offer_figures(ui, || [figure(shown, &truth, classes, &axis.span_s)]);
            // The signal and each posterior get one share of the height, and the features two.
            let stages = 1.0 + f32::from(shown.model.network().has_filter());
            let share = (plot.bottom() - rows.top - STRIP_HEIGHT - (2.0 + stages) * (TIGHT + 1.0)) / (3.0 + stages);
            paint_signal(0.8 * share, &mut rows, work, &shown.model.channels());
            paint_features(2.2 * share, &mut rows, shown);
            paint_posteriors(share, &mut rows, shown);
            let strip = rows.next(STRIP_HEIGHT, &["Decision".into()], true);
            paint_spans(&strip, axis, &shown.decisions.decided, classes, palette);
            read_out(response, axis, &shown.decisions);
        }
    }
    axis.paint_ruler(ui.painter(), plot.bottom(), palette);
    paint_selection(ui.painter(), axis, plot.y_range(), view, palette);
}

fn figure(shown: &Classified, truth: &[Span], classes: &[String], span_s: &Range<f64>) -> Figure {
    let decisions = &shown.decisions;
    let course = |name: &str, ink: Ink, value: &dyn Fn(&Prediction) -> f64| {
        let point = |k: usize| [decisions.starts_s[k] + decisions.window_s / 2.0, value(&decisions.predictions[k])];
        Series::line(name, ink, in_view(decisions, span_s).map(point))
    };
    let states = |label: &str, spans: &[Span], classes: &[String]| {
        let shown = spans.iter().filter(|own| own.span_s.end > span_s.start && own.span_s.start < span_s.end);
        let ends = shown.flat_map(|own| {
            let (start_s, end_s, row) =
                (own.span_s.start.max(span_s.start), own.span_s.end.min(span_s.end), own.class as f64 + 1.0);
            [[start_s, row], [end_s, row], [end_s, f64::NAN]]
        });
        let series = Series::line("State", Ink::Text, ends).styled(Style::Line(4.0));
        Chart::new(Axis { label: label.into(), ..Axis::named(classes.to_vec()) }, vec![series])
    };
    let mut charts = vec![states("True state", truth, classes)];
    let (bands, channels) = (shown.model.band_names(), shown.model.channels());
    for (band, name) in bands.iter().enumerate() {
        let feature = |(place, channel): (usize, &String)| {
            course(channel, Ink::Weak, &|own| own.scaled[place * bands.len() + band]).among("Scaled power")
        };
        charts.push(Chart::new(name, channels.iter().enumerate().map(feature).collect()));
    }
    let inks = [Ink::After, Ink::Removed, Ink::Mark, Ink::Right, Ink::Left].into_iter().cycle();
    let posterior = |((class, name), ink): ((usize, &String), Ink)| course(name, ink, &|own| own.last()[class]);
    charts.push(Chart::new("Posterior", decisions.classes.iter().enumerate().zip(inks).map(posterior).collect()));
    charts.push(states("Decision", &decisions.decided, &decisions.classes));
    Figure::over_time("States over time", span_s, charts)
}

fn paint_spans(painter: &Painter, axis: &TimeAxis, spans: &[Span], classes: &[String], palette: &Palette) {
    let y = painter.clip_rect().y_range();
    let mut mesh = Mesh::default();
    let behind_texts = painter.add(eframe::egui::Shape::Noop);
    for Span { span_s, class } in
        spans.iter().filter(|s| s.span_s.end > axis.span_s.start && s.span_s.start < axis.span_s.end)
    {
        let x = Rangef::new(axis.x_of(span_s.start), axis.x_of(span_s.end)).intersection(axis.x);
        mesh.add_colored_rect(Rect::from_x_y_ranges(x, y), class_colour(*class, palette));
        if x.span() > 24.0 {
            let at = pos2(x.min + 3.0, y.center());
            clipped_text(
                painter,
                at,
                Align2::LEFT_CENTER,
                &classes[*class],
                small_font(),
                palette.plot,
                x.span() - 4.0,
            );
        }
    }
    painter.set(behind_texts, mesh);
}

/// The first channel that is read, after the cleaning.
fn paint_signal(height: f32, rows: &mut Rows, work: &Work, labels: &[String]) {
    let traces = work.result().unwrap_or(work.source());
    let axis = rows.frame.axis;
    let index = Inputs::find(&traces.recording, labels).map_or(0, |inputs| inputs.first_index);
    let lines = traces.lines(&[index], axis.span_s.clone(), pixels(rows.ui.painter(), axis));
    let channel = &traces.recording.channels[index];
    let line = lines.as_ref().map(|lines| &lines[0]);
    let size = line.map(Line::extent).map(|(low, high)| format!("↕ {}", channel.unit.format(high - low, 2)));
    let painter = rows.next(height, &[channel.name.clone(), size.unwrap_or_default()], true);
    let Some(line) = line else { return painter.ctx().request_repaint_after_secs(0.05) };
    let placement = fitted(line, line.extent(), painter.clip_rect().y_range().shrink(2.0));
    paint_line(&painter, axis, line, placement, palette(rows.ui).trace);
}

/// A row for each band, with a line for each channel.
fn paint_features(height: f32, rows: &mut Rows, shown: &Classified) {
    let bands = shown.model.band_names();
    let channels = shown.model.channels().len();
    let painter = rows.next(height, &bands, false);
    let palette = palette(rows.ui);
    let top = painter.clip_rect().top();
    let step = painter.clip_rect().height() / bands.len() as f32;
    for band in 0..bands.len() {
        let y = Rangef::new(top + band as f32 * step, top + (band + 1) as f32 * step);
        painter.hline(rows.frame.axis.x, y.max.round() + 0.5, (1.0, palette.grid));
        let colour = palette.trace.gamma_multiply((1.5 / channels as f32).clamp(0.25, 1.0));
        for feature in (0..channels).map(|channel| channel * bands.len() + band) {
            paint_course(&painter, rows.frame.axis, y, &shown.decisions, colour, |prediction| {
                prediction.scaled[feature]
            });
        }
    }
}

fn paint_posteriors(height: f32, rows: &mut Rows, shown: &Classified) {
    let mut paint = |name: &str, posteriors: fn(&Prediction) -> &[f64]| {
        let painter = rows.next(height, &[name.into(), "0 to 1".into()], true);
        for class in 0..shown.decisions.classes.len() {
            let y = painter.clip_rect().y_range();
            let colour = class_colour(class, palette(rows.ui));
            paint_course(&painter, rows.frame.axis, y, &shown.decisions, colour, |prediction| {
                posteriors(prediction)[class]
            });
        }
    };
    paint("Posteriors", |prediction| &prediction.posteriors);
    if shown.model.network().has_filter() {
        paint("Filtered", Prediction::last);
    }
}

/// The windows in view, and one beyond each edge.
fn in_view(decisions: &Decisions, span_s: &Range<f64>) -> Range<usize> {
    let place = |time_s: f64| decisions.starts_s.partition_point(|&start_s| start_s < time_s);
    place(span_s.start).saturating_sub(2)..(place(span_s.end) + 1).min(decisions.starts_s.len())
}

/// A value from 0 to 1 at each window's centre, or the lowest and highest at each pixel.
fn paint_course(
    painter: &Painter,
    axis: &TimeAxis,
    y: Rangef,
    decisions: &Decisions,
    colour: Color32,
    value: impl Fn(&Prediction) -> f64,
) {
    let windows = in_view(decisions, &axis.span_s);
    let pixels = pixels(painter, axis);
    let points =
        windows.clone().map(|k| [decisions.starts_s[k] + decisions.window_s / 2.0, value(&decisions.predictions[k])]);
    let shape = if windows.len() <= 2 * pixels {
        let points: Vec<[f64; 2]> = points.collect();
        let unbroken = points.chunk_by(|a, b| b[0] - a[0] < 1.5 * decisions.window_s);
        Shape::Samples(unbroken.flat_map(|run| run.iter().copied().chain([[f64::NAN; 2]])).collect())
    } else {
        let mut columns = vec![[f32::INFINITY, f32::NEG_INFINITY]; pixels];
        for [time_s, value] in points {
            let column = ((axis.x_of(time_s) - axis.x.min) / axis.x.span() * pixels as f32) as usize;
            let [low, high] = &mut columns[column.min(pixels - 1)];
            *low = low.min(value as f32);
            *high = high.max(value as f32);
        }
        Shape::Columns(columns)
    };
    let placement = Placement { centre_y: y.center(), points_per_unit: f64::from(y.span() - 6.0).max(1.0) };
    paint_line(painter, axis, &Line { shape, level: 0.5 }, placement, colour);
}

fn read_out(response: Response, axis: &TimeAxis, decisions: &Decisions) {
    let Some(time_s) = response.hover_pos().filter(|_| !response.dragged()).map(|at| axis.time_at(at.x)) else {
        return;
    };
    let started = decisions.starts_s.partition_point(|&start_s| start_s <= time_s).checked_sub(1);
    let Some(window) = started.filter(|&k| time_s < decisions.starts_s[k] + decisions.window_s) else { return };
    let start_s = decisions.starts_s[window];
    let prediction = &decisions.predictions[window];
    response.on_hover_ui_at_pointer(|ui| {
        ui.set_min_width(150.0);
        ui.label(format!(
            "{}: {}",
            axis.clock.span([start_s, start_s + decisions.window_s]),
            decisions.classes[prediction.class()]
        ));
        for (name, posterior) in decisions.classes.iter().zip(prediction.last()).take(super::MAX_IN_LEGEND) {
            ui.weak(format!("{name}: {:.0}%", 100.0 * posterior));
        }
    });
}
