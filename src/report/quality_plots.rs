//! The plots of a cleaning's quality.

use super::axes::Axes;
use super::drawing::{Anchor, Drawing, Frame, Ink, Point, Shape};
use super::map::{Topomap, largest};
use crate::detect::Averaged;
use crate::dsp::Spectrum;
use crate::quality::Quality;
use crate::words;

const HIGHEST_HZ: f64 = 200.0;
const LINE: f32 = 14.0;

impl Quality {
    /// Before and after share these, so that they can be compared by eye.
    pub fn butterfly_axes(&self, averaged: &Averaged, size: Point) -> Axes {
        let low = averaged.before.min().min(averaged.after.min());
        let high = averaged.before.max().max(averaged.after.max());
        let [start_ms, end_ms] = [0, averaged.window.len() - 1].map(|column| 1000.0 * averaged.time_s(column));
        let factor = self.unit.fitted_to(high.max(-low)).1;
        let margin = 0.06 * (high - low);
        Axes::filling(size, start_ms..end_ms, factor * (low - margin)..factor * (high + margin))
    }

    pub fn butterfly(&self, averaged: &Averaged, is_after: bool, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let axes = self.butterfly_axes(averaged, size);
        let (unit, factor) = self.unit.fitted_to(averaged.before.amax().max(averaged.after.amax()));
        let (name, average, ink) =
            if is_after { ("after", &averaged.after, Ink::After) } else { ("before", &averaged.before, Ink::Weak) };
        let unit = if unit.as_str().is_empty() { String::new() } else { format!(" [{unit}]") };
        axes.draw(&mut drawing, &format!("Averaged {}, {name}{unit}", self.event_name()), "ms");
        let opacity = (3.0 / (average.nrows() as f32).sqrt()).min(1.0);
        for row in average.row_iter() {
            let points = row
                .iter()
                .enumerate()
                .map(|(column, value)| axes.place(1000.0 * averaged.time_s(column), factor * value));
            drawing.stroke(points, ink, 0.9, opacity);
        }
        for &(name, column) in &averaged.peaks {
            let [x, top] = axes.place(1000.0 * averaged.time_s(column), f64::MAX);
            drawing.stroke([[x, top], [x, axes.frame.max[1]]], Ink::Mark, 1.0, 0.5);
            drawing.text([x + 6.0, top + 8.0], Anchor::Start, name, Ink::Mark);
        }
        drawing
    }

    /// Before and after side by side, to one scale.
    pub fn map_pair(&self, averaged: &Averaged, name: &str, column: usize, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let maps = averaged.maps(column);
        let layout = self.layout.as_ref();
        let strongest = largest(&maps.concat());
        let title =
            format!("{name} at {:.0} ms, ±{}", 1000.0 * averaged.time_s(column), self.unit.format(strongest, 2));
        drawing.text([size[0] / 2.0, LINE / 2.0], Anchor::Middle, title, Ink::Text);
        let side = (size[0] / 2.0 - 10.0).min(size[1] - 3.0 * LINE).max(8.0);
        for (values, (version, left)) in
            maps.iter().zip([("Before", size[0] / 2.0 - side - 8.0), ("After", size[0] / 2.0 + 8.0)])
        {
            let room = Frame { min: [left, LINE + 1.0], max: [left + side, LINE + 1.0 + side] };
            Topomap::new(layout, values, strongest).draw(&mut drawing, room, layout);
            let angle = layout.filter(|_| self.is_cardiac).and_then(|layout| layout.angle_degrees(values));
            let angle = angle.map(|degrees| format!(" {}°", words::decimal(degrees, 0))).unwrap_or_default();
            drawing.text(
                [left + side / 2.0, side + 1.5 * LINE],
                Anchor::Middle,
                format!("{version}{angle}"),
                Ink::Weak,
            );
        }
        // That of a heart is among its figures, where it is measured without the cooler.
        if !self.is_cardiac {
            let likeness = format!("Correlation {:.3}", averaged.correlation(column));
            drawing.text([size[0] / 2.0, side + 2.5 * LINE], Anchor::Middle, likeness, Ink::Weak);
        }
        drawing
    }

    pub fn sensor_map(&self, values: &[f64], size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let layout = self.layout.as_ref();
        let strongest = largest(values);
        drawing.text([size[0] / 2.0, LINE / 2.0], Anchor::Middle, self.per_sensor_title(), Ink::Text);
        let side = (size[0] - 4.0).min(size[1] - 3.0 * LINE).max(8.0);
        let room = Frame { min: [(size[0] - side) / 2.0, LINE], max: [(size[0] + side) / 2.0, LINE + side] };
        // Noise that is alike in all sensors is the best result, and gets no colour.
        let usual = if self.groups.is_empty() { 0.0 } else { crate::stats::quantile(values.iter().copied(), 0.5) };
        let excess = Vec::from_iter(values.iter().map(|value| (value - usual).max(0.0)));
        Topomap::new(layout, &excess, (strongest - usual).max(3.0 * usual)).draw(&mut drawing, room, layout);
        let lines = match values.iter().position(|&value| value == strongest) {
            Some(worst) => [
                format!("Up to {}", self.unit.format(strongest, 2)),
                format!("in {}", words::clipped(&self.names[worst], 12)),
            ],
            None => ["Nothing".into(), String::new()],
        };
        for (text, line) in lines.into_iter().zip([1.5, 2.5]) {
            drawing.text([size[0] / 2.0, side + line * LINE], Anchor::Middle, text, Ink::Weak);
        }
        drawing
    }

    pub fn spectrum_axes(&self, size: Point) -> Axes {
        let [before, _] = &self.spectra;
        let highest_hz = (before.step_hz * before.values.len().saturating_sub(1) as f64).min(HIGHEST_HZ);
        let highest_hz = highest_hz.min(if self.lines.lines.iter().any(|line| line.frequency_hz > 98.0) {
            HIGHEST_HZ
        } else {
            100.0
        });
        let shown = |spectrum| points(spectrum, highest_hz).map(|point| point[1]).filter(|value| *value > 0.0);
        let top = self.spectra.iter().flat_map(shown).fold(f64::MIN_POSITIVE, f64::max);
        // A filter's stop band falls without end, so the quietest tenth is cut off.
        let floor =
            self.spectra.iter().map(|spectrum| crate::stats::quantile(shown(spectrum), 0.1)).fold(top, f64::min);
        Axes { is_logarithmic: true, ..Axes::filling(size, 0.0..highest_hz, (floor / 2.0).max(1e-7 * top)..3.0 * top) }
    }

    pub fn spectrum_plot(&self, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let axes = self.spectrum_axes(size);
        let subject = if self.is_cardiac && self.averaged.is_some() { "Noise spectrum" } else { "Spectrum" };
        axes.draw(&mut drawing, &format!("{subject} [{}]", self.spectra[0].unit), "Hz");
        for (spectrum, ink) in self.spectra.iter().zip([Ink::Before, Ink::After]) {
            drawing.stroke(points(spectrum, axes.x.end).map(|[hz, value]| axes.place(hz, value)), ink, 1.1, 1.0);
        }
        for line in self.lines.lines.iter().filter(|line| line.frequency_hz < axes.x.end) {
            let [x, y] = axes.place(line.frequency_hz, self.spectra[0].at(line.frequency_hz).unwrap_or_default());
            drawing.shapes.push(Shape::Dot {
                at: [x, y - 3.0],
                radius: 2.0,
                ink: if line.source == "mains" { Ink::Mark } else { Ink::Removed },
            });
        }
        let cooler = self.lines.cooler_hz.map(|hz| format!("Cooler {} Hz", words::significant(hz, 3)));
        let mains = self.lines.mains_hz.map(|hz| format!("Mains {hz} Hz"));
        let entries = [
            (Some("Before"), Ink::Before),
            (Some("After"), Ink::After),
            (cooler.as_deref(), Ink::Removed),
            (mains.as_deref(), Ink::Mark),
        ];
        axes.legend(
            &mut drawing,
            &entries.into_iter().filter_map(|(name, ink)| Some((name?, ink))).collect::<Vec<_>>(),
        );
        drawing
    }
}

fn points(spectrum: &Spectrum, highest_hz: f64) -> impl Iterator<Item = [f64; 2]> {
    let all = spectrum.values.iter().enumerate().skip(1).map(|(bin, &value)| [bin as f64 * spectrum.step_hz, value]);
    all.take_while(move |point| point[0] <= highest_hz)
}
