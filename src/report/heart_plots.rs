//! The plots that tell the heart from the environment: each shape of beat, where each component is, and what was lost.

use super::Plot;
use super::beat_plots::draw_cursors;
use super::contents::{WIDTH, plot};
use super::drawing::{Anchor, Drawing, Frame, Ink, Point};
use super::map::{Topomap, largest};
use crate::decomposition::Decomposition;
use crate::detect::Averaged;
use crate::labels::ComponentLabel;
use crate::quality::{Cursors, Group, Loss, Quality};

const LINE: f32 = 14.0;
const PLACES_PER_ROW: usize = 6;

impl Quality {
    pub fn loss_map(&self, loss: &Loss, size: Point) -> Drawing {
        let mut drawing = Drawing::new(size);
        let layout = self.layout.as_ref();
        Topomap::new(layout, &loss.map, largest(&loss.map)).draw(
            &mut drawing,
            Frame { min: [0.0; 2], max: size },
            layout,
        );
        drawing
    }
}

/// Every channel's average before and after, and the maps at its peaks. `suffix` ends each plot's name.
pub fn averages(quality: &Quality, averaged: &Averaged, suffix: &str) -> Vec<Plot> {
    let butterflies = [("before", false), ("after", true)].map(|(version, is_after)| {
        plot(format!("average-{version}{suffix}"), quality.butterfly(averaged, is_after, [WIDTH / 2.0, 210.0]))
    });
    let maps = averaged.peaks.iter().take(2).map(|&(name, column)| {
        let drawing = quality.map_pair(averaged, name, column, [0.4 * WIDTH, 170.0]);
        plot(format!("map-{}{suffix}", name.to_lowercase()), drawing)
    });
    butterflies.into_iter().chain(maps).collect()
}

/// The usual beat of an MCG on its array, with its intervals, and as a field at each peak.
pub fn usual_beat(quality: &Quality, cursors: &Cursors) -> Vec<Plot> {
    let Some(Group { averaged, .. }) = quality.groups.first().filter(|_| !quality.array.sensors.is_empty()) else {
        return Vec::new();
    };
    let size = [WIDTH, 200.0];
    let mut intervals = plot("intervals", quality.interval_plot(averaged, size));
    draw_cursors(&mut intervals.drawing, &quality.interval_axes(averaged, size), cursors);
    intervals.caption = Some(format!("{}. These are measurements, and no diagnosis.", cursors.describe()));
    let mut peaks = averaged.peaks.clone();
    peaks.sort_by_key(|&(_, column)| column);
    let fields = peaks.into_iter().filter(|_| quality.layout.is_some()).map(|(name, column)| {
        plot(
            format!("field-{}", name.to_lowercase()),
            quality.field_plot(averaged, name, column, true, [WIDTH / 3.0, 175.0]),
        )
    });
    [intervals]
        .into_iter()
        .chain(fields)
        .chain([plot("beat-on-array", quality.array_plot(averaged, [WIDTH, 440.0]))])
        .collect()
}

pub fn other_groups(quality: &Quality) -> Vec<Plot> {
    let of_group = |group: &Group| {
        let suffix = format!("-group-{}", group.name.to_ascii_lowercase());
        let mut plots = averages(quality, &group.averaged, &suffix);
        plots[0].caption = Some(format!("{}, before", group.title()));
        plots[1].caption = Some(format!("{}, after", group.title()));
        plots.push(plot(format!("map-per-sensor{suffix}"), quality.sensor_map(&group.noise, [0.2 * WIDTH, 170.0])));
        plots
    };
    quality.groups.iter().skip(1).flat_map(of_group).collect()
}

pub fn losses(quality: &Quality) -> Vec<Plot> {
    let of_loss = |(index, loss): (usize, &Loss)| {
        let mut drawing = Drawing::new([WIDTH, 110.0]);
        drawing.shapes = quality.loss_map(loss, [140.0, 110.0]).shapes;
        Plot { name: format!("lost-{}", index + 1), caption: Some(loss.describe()), drawing }
    };
    quality.leak.iter().flat_map(|leak| &leak.losses).enumerate().map(of_loss).collect()
}

/// The map of each component that has a place, over its label and distance.
pub fn places(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Vec<Plot> {
    let placed: Vec<_> = labels.iter().enumerate().filter_map(|(k, one)| Some((k, one, one.place.as_ref()?))).collect();
    if placed.is_empty() {
        return Vec::new();
    }
    let layout = decomposition.layout();
    let width = WIDTH / PLACES_PER_ROW as f32;
    let map_height = 0.7 * width;
    let height = map_height + 3.0 * LINE;
    let mut drawing = Drawing::new([WIDTH, height * placed.len().div_ceil(PLACES_PER_ROW) as f32]);
    for (cell, (index, label, place)) in placed.into_iter().enumerate() {
        let left = width * (cell % PLACES_PER_ROW) as f32;
        let top = height * (cell / PLACES_PER_ROW) as f32;
        let map = decomposition.topomap(index);
        let frame = Frame { min: [left + 6.0, top], max: [left + width - 6.0, top + map_height] };
        Topomap::new(layout.as_ref(), &map, largest(&map)).draw(&mut drawing, frame, layout.as_ref());
        let fit = match &place.dipole {
            Some(dipole) => format!("Dipole fits {:.0}%", 100.0 * dipole.goodness_of_fit),
            None => format!("Uniform {:.0}%", 100.0 * place.uniform_share),
        };
        let title = format!("{}: {}", index + 1, label.title_and_place());
        for (text, line, ink) in [(title, 0.7, Ink::Text), (fit, 1.7, Ink::Weak)] {
            drawing.text([left + width / 2.0, top + map_height + line * LINE], Anchor::Middle, text, ink);
        }
    }
    let caption = "A distance is that from the fitted current dipole to the nearest sensor. \
                   Uniform is the share of a map that a uniform field and its gradients explain.";
    vec![Plot { name: "places".into(), caption: Some(caption.into()), drawing }]
}
