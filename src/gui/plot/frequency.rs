//! Charts over frequency: spectra and filter responses.

use eframe::egui::{Color32, Id, Ui};
use egui_plot::{AxisHints, GridInput, GridMark, HoverPosition, Line, Plot};

use super::{ink_of, offer_figures};
use crate::figures::{Axis, Figure, Series, round_marks};
use crate::gui::theme::{palette, small_font};
use crate::report::Ink;
use crate::words;

const RESPONSE_FLOOR_DB: f64 = -80.0;

#[derive(Clone, Copy, PartialEq)]
pub struct FrequencyAxis {
    pub lowest_hz: f64,
    pub highest_hz: f64,
    pub logarithmic: bool,
}

pub struct Curve {
    pub name: &'static str,
    pub colour: Color32,
    /// Frequency and value.
    pub points: Vec<[f64; 2]>,
}

/// About `count` round marks.
fn even_marks(input: &GridInput, count: f64) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    let marks = round_marks(low..high, 2.0 * count as f32).into_iter();
    marks.map(|(value, _)| GridMark { value, step_size: high - low }).collect()
}

/// Marks at 1, 2 and 5 of each decade, or at whole decades where many are in view.
fn decade_marks(input: GridInput) -> Vec<GridMark> {
    let low = input.bounds.0.max(-40.0);
    let high = input.bounds.1.min(40.0);
    let within: &[f64] = match high - low {
        ..0.8 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0],
        ..4.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let decades = (low.floor() as i32..=high.ceil() as i32).filter(|decade| high - low < 12.0 || decade % 2 == 0);
    let values = decades.flat_map(|decade| within.iter().map(move |step| f64::from(decade) + step.log10()));
    values
        .filter(|value| (low - 1e-9..=high + 1e-9).contains(value))
        .map(|value| GridMark { value, step_size: high - low })
        .collect()
}

impl FrequencyAxis {
    fn x(self, hz: f64) -> f64 {
        if self.logarithmic { hz.log10() } else { hz }
    }

    fn hz(self, x: f64) -> f64 {
        if self.logarithmic { 10f64.powf(x) } else { x }
    }

    /// Dense enough to show a notch.
    pub fn frequencies(self) -> impl Iterator<Item = f64> {
        let low = self.x(self.lowest_hz);
        let high = self.x(self.highest_hz);
        (0..=4000).map(move |k| self.hz(low + (high - low) * f64::from(k) / 4000.0))
    }

    fn figure(self, title: &str, y: Axis, series: Vec<Series>) -> Figure {
        let x = Axis::from("Frequency [Hz]").over(self.lowest_hz..self.highest_hz).logarithmic(self.logarithmic);
        Figure::chart(title, x, y, series)
    }

    /// Charts of one axis zoom together, and start afresh when the axis changes.
    fn chart<'a>(self, ui: &Ui, name: &str, y: AxisHints<'a>) -> Plot<'a> {
        let key = (self.lowest_hz.to_bits(), self.highest_hz.to_bits(), self.logarithmic);
        let count = f64::from(ui.available_width() / 160.0).clamp(2.0, 6.0);
        let x = AxisHints::new_x().formatter(move |mark, range| {
            // A label at the very edge would be cut off.
            let is_at_edge = range.end() - mark.value < 0.02 * (range.end() - range.start());
            if is_at_edge { String::new() } else { format!("{} Hz", words::significant(self.hz(mark.value), 4)) }
        });
        Plot::new((name, key))
            .link_axis(Id::unique((ui.scope_id(), key)), [true, false])
            .default_x_bounds(self.x(self.lowest_hz), self.x(self.highest_hz))
            .custom_x_axes(vec![x.tick_label_font(small_font())])
            .custom_y_axes(vec![y.tick_label_font(small_font()).min_thickness(62.0)])
            .x_grid_spacer(move |input| if self.logarithmic { decade_marks(input) } else { even_marks(&input, count) })
            .grid_color(palette(ui).border)
            .allow_zoom([true, false])
            .allow_drag([true, false])
            .allow_scroll([true, false])
            .allow_axis_zoom_drag(false)
            .allow_boxed_zoom(false)
    }

    fn read_out(self, position: &HoverPosition, value: impl Fn(f64) -> String) -> Option<String> {
        let HoverPosition::NearDataPoint { plot_name, position, .. } = position else { return None };
        Some(format!("{plot_name}\n{} at {} Hz", value(position.y), words::significant(self.hz(position.x), 4)))
    }

    /// Values on a logarithmic axis. What lies far below `floor` is cut off.
    pub fn show_spectra(self, ui: &mut Ui, height: f32, [subject, unit]: [&str; 2], floor: f64, curves: Vec<Curve>) {
        let top = curves.iter().flat_map(|curve| &curve.points).map(|point| point[1]).fold(floor, f64::max);
        offer_figures(ui, || {
            let line = |own: &Curve| Series::line(own.name, ink_of(own.colour, palette(ui)), own.points.clone());
            let y = Axis::from(format!("Spectral density [{unit}]")).logarithmic(true).over(floor..2.0 * top);
            [self.figure("Spectrum", y, curves.iter().map(line).collect()).noting(format!("{subject}."))]
        });
        let y = AxisHints::new_y().label(unit).formatter(|mark, _| words::significant(10f64.powf(mark.value), 2));
        let plot =
            self.chart(ui, "spectra", y).height(height).y_grid_spacer(decade_marks).label_formatter(|position| {
                self.read_out(position, |y| format!("{} {unit}", words::significant(10f64.powf(y), 3)))
            });
        let shown = plot.show(ui, move |plot| {
            plot.set_plot_bounds_y(floor.log10()..=top.log10() + 0.3);
            for Curve { name, colour, points } in curves {
                let points = points.iter().map(|&[hz, value]| [self.x(hz), value.max(floor / 10.0).log10()]);
                plot.line(Line::new(name, points.collect::<Vec<_>>()).color(colour).width(1.3));
            }
        });
        shown.response.accessible_name("Spectrum plot");
    }

    pub fn show_response(self, ui: &mut Ui, height: f32, gain_db: impl Fn(f64) -> f64) {
        let points: Vec<[f64; 2]> =
            self.frequencies().map(|hz| [self.x(hz), gain_db(hz).max(RESPONSE_FLOOR_DB - 20.0)]).collect();
        offer_figures(ui, || {
            let line = Series::line("Filters", Ink::Mark, self.frequencies().map(|hz| [hz, gain_db(hz)]));
            [self.figure("Filter response", Axis::from("Gain [dB]").over(RESPONSE_FLOOR_DB..8.0), vec![line])]
        });
        let y = AxisHints::new_y().label("Filter gain [dB]");
        let colour = palette(ui).annotation;
        let plot = self
            .chart(ui, "response", y)
            .height(height)
            .y_grid_spacer(|input| even_marks(&input, 4.0))
            .label_formatter(|position| self.read_out(position, |y| format!("{y:.1} dB")));
        let shown = plot.show(ui, move |plot| {
            plot.set_plot_bounds_y(RESPONSE_FLOOR_DB + 2.0..=8.0);
            plot.line(Line::new("Gain", points).color(colour).width(1.5));
        });
        shown.response.accessible_name("Filter response");
    }
}
