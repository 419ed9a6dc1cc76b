//! The report's plots of the reduction, the components and the channels.

use std::ops::Range;

use super::axes::Axes;
use super::drawing::{Anchor, Drawing, Frame, Ink, Point};
use super::map::{Topomap, largest};
use crate::dsp::{Envelope, Layout, welch};
use crate::recording::Channel;
use crate::stats::quantile;
use crate::{Decomposition, Recording, words};

const LANE: f32 = 44.0;
/// With more samples than this for each point of width, only each column's lowest and highest are drawn.
const MAX_JOINED_PER_PIXEL: f32 = 4.0;

pub fn singular_values(values: &[f64], kept: usize, size: Point) -> Drawing {
    let mut drawing = Drawing::new(size);
    let lowest = (values[values.len() - 1] / values[0]).max(1e-6);
    let axes = Axes {
        is_logarithmic: true,
        ..Axes::filling(size, 0.4..values.len() as f64 + 0.6, (lowest / 2.0).min(0.09)..1.3)
    };
    axes.draw(&mut drawing, "Singular values against the largest", "");
    for (place, value) in values.iter().enumerate() {
        let x = place as f64 + 1.0;
        let ink = if place < kept { Ink::After } else { Ink::Before };
        drawing.fill(axes.place(x - 0.4, 0.0), axes.place(x + 0.4, value / values[0]), ink);
    }
    axes.legend(&mut drawing, &[("Separated", Ink::After), ("Remainder", Ink::Before)]);
    drawing
}

/// Clock time and value, about the median.
fn trace(recording: &Recording, channel: &Channel, span_s: &Range<f64>, width: f32) -> Vec<[f64; 2]> {
    let samples = recording.timeline.samples_in(span_s.clone(), channel.rate_hz, channel.len());
    let clock_s = |index: usize| recording.timeline.clock_s(index as f64 / channel.rate_hz);
    let mut points: Vec<[f64; 2]> = if samples.len() as f32 <= MAX_JOINED_PER_PIXEL * width {
        samples.clone().zip(channel.samples.to_vec(samples)).map(|(index, value)| [clock_s(index), value]).collect()
    } else {
        let columns = crate::rows::blocks(samples.clone(), (samples.len() as f32 / width) as usize);
        let extremes = Envelope::from_samples(std::slice::from_ref(channel), &columns).0.remove(0);
        columns
            .iter()
            .zip(extremes)
            .flat_map(|(column, ends)| ends.map(|value| [clock_s(column.start), value.into()]))
            .collect()
    };
    let middles = points.chunks(2).map(|pair| (pair[0][1] + pair[pair.len() - 1][1]) / 2.0);
    let level = quantile(middles.filter(|value| value.is_finite()), 0.5);
    points.iter_mut().for_each(|point| point[1] -= level);
    points
}

fn reach(points: &[[f64; 2]]) -> f64 {
    points.iter().map(|point| point[1].abs()).filter(|size| size.is_finite()).fold(f64::MIN_POSITIVE, f64::max)
}

/// Its map, its time course during `span_s`, and its spectrum.
pub fn component(
    decomposition: &Decomposition,
    layout: Option<&Layout>,
    index: usize,
    span_s: &Range<f64>,
    size: Point,
) -> Drawing {
    let mut drawing = Drawing::new(size);
    let pattern = decomposition.topomap(index);
    let [width, height] = size;
    Topomap::new(layout, &pattern, largest(&pattern)).draw(
        &mut drawing,
        Frame { min: [4.0, 6.0], max: [height - 8.0, height - 6.0] },
        layout,
    );
    let placed = |axes: Axes, left: f32, right: f32| Axes {
        frame: Frame { min: [left, axes.frame.min[1]], max: [right, axes.frame.max[1]] },
        ..axes
    };

    let course = &decomposition.components.channels[index];
    let points = trace(&decomposition.components, course, span_s, width / 2.0);
    let axes = placed(
        Axes::filling(size, span_s.clone(), -1.05 * reach(&points)..1.05 * reach(&points)),
        height + 26.0,
        0.7 * width,
    );
    axes.draw(&mut drawing, "Time course [standard deviations]", "s");
    drawing.stroke(points.iter().map(|&[time_s, value]| axes.place(time_s, value)), Ink::Removed, 0.8, 1.0);

    let spectra = welch(std::slice::from_ref(course), &decomposition.usable, 2.0);
    let density = &spectra.density[0];
    let peak = largest(&spectra.density[0]);
    let peak_hz = density.iter().position(|&power| power == peak).unwrap_or(0) as f64 * spectra.step_hz;
    let highest_hz = (course.rate_hz / 2.0).min(f64::max(100.0, 1.3 * peak_hz));
    let axes = Axes {
        is_logarithmic: true,
        ..placed(Axes::filling(size, 0.0..highest_hz, 9e-7..2.0), 0.7 * width + 44.0, width - 1.0)
    };
    axes.draw(&mut drawing, "Power against its peak", "Hz");
    let bins = density.iter().enumerate().skip(1).take((highest_hz / spectra.step_hz) as usize);
    drawing.line(bins.map(|(bin, power)| axes.place(bin as f64 * spectra.step_hz, power / peak)), Ink::Removed);
    drawing
}

/// Each channel in a lane of its own, with the scale beside its name.
pub fn before_and_after(versions: [&Recording; 2], channels: &[usize], span_s: &Range<f64>, width: f32) -> Drawing {
    let size = [width, LANE * channels.len() as f32 + 34.0];
    let mut drawing = Drawing::new(size);
    let mut axes = Axes::filling(size, span_s.clone(), 0.0..channels.len() as f64);
    axes.frame.min[0] = 84.0;
    axes.draw_without_y(&mut drawing, "The channels that changed most", "s");
    axes.legend(&mut drawing, &[("Before", Ink::Before), ("After", Ink::After)]);
    for (lane, &index) in channels.iter().rev().enumerate() {
        let traces = versions.map(|recording| trace(recording, &recording.channels[index], span_s, width));
        let channel = &versions[0].channels[index];
        let centre = lane as f64 + 0.5;
        let reach = reach(&traces[0]).max(reach(&traces[1]));
        for (points, ink) in traces.iter().zip([Ink::Before, Ink::After]) {
            drawing.stroke(
                points.iter().map(|&[time_s, value]| axes.place(time_s, centre + 0.5 * value / reach)),
                ink,
                0.8,
                1.0,
            );
        }
        let [x, y] = axes.place(span_s.start, centre);
        drawing.text([x - 5.0, y - 7.0], Anchor::End, words::clipped(&channel.name, 12), Ink::Text);
        drawing.text([x - 5.0, y + 7.0], Anchor::End, format!("±{}", channel.unit.format(reach, 2)), Ink::Weak);
    }
    drawing
}
