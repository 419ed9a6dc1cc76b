//! What a nonlinear fit learned: the sensors' curves, or how its training went.

use eframe::egui::Ui;

use crate::Decomposition;
use crate::figures::{Axis, Figure, Series};
use crate::gui::plot::show_figure;
use crate::gui::widgets::hint;
use crate::report::Ink;

const INKS: [Ink; 2] = [Ink::After, Ink::Removed];

pub fn title(decomposition: &Decomposition) -> &'static str {
    if decomposition.solver.method.uses_networks() { "Training" } else { "Learned sensor curves" }
}

pub fn show(ui: &mut Ui, decomposition: &Decomposition, index: usize) {
    if decomposition.solver.method.uses_networks() {
        training(ui, decomposition)
    } else {
        curves(ui, decomposition, index)
    }
}

/// The channels that the component weighs on most stand out. The others of their unit are faint.
fn curves(ui: &mut Ui, decomposition: &Decomposition, index: usize) {
    let channels = &decomposition.recording.channels;
    let order = decomposition.strongest_channels(index);
    let unit = &channels[order[0]].unit;
    let curve = |&channel: &usize| {
        let place =
            decomposition.selection.fitted.binary_search(&channel).ok().filter(|_| channels[channel].unit == *unit)?;
        Some((&channels[channel].name, decomposition.sensor_curve(place)?))
    };
    let curves: Vec<_> = order.iter().filter_map(curve).collect();
    let readings = || curves.iter().flat_map(|(_, points)| points).map(|point| point[0]);
    let low = readings().fold(f64::MAX, f64::min);
    let high = readings().fold(f64::MIN, f64::max);
    let (unit, factor) =
        if (0.1..10_000.0).contains(&(high - low)) { (unit.clone(), 1.0) } else { unit.fitted_to(high - low) };
    let line = |name: &str, ink: Ink, points: &[[f64; 2]]| {
        Series::line(name, ink, points.iter().map(|point| point.map(|x| x * factor)))
    };
    let mut series = vec![line("Linear", Ink::Weak, &[[low; 2], [high; 2]])];
    series.extend(curves.iter().skip(INKS.len()).map(|(name, points)| line(name, Ink::Before, points).among("Others")));
    series.extend(curves.iter().zip(INKS).map(|((name, points), ink)| line(name, ink, points)));
    let figure =
        Figure::chart("Learned sensor curves", Axis::of("Reading", &unit), Axis::of("Corrected", &unit), series);
    show_figure(ui, "Sensor curves chart", ui.available_height(), &figure);
}

/// The stages follow each other along the epochs. Each has a cost of its own.
fn training(ui: &mut Ui, decomposition: &Decomposition) {
    let history = &decomposition.history;
    if history.is_empty() {
        hint(ui, "A saved analysis holds the trained networks, but not how their training went.");
        return;
    }
    let (mut epochs, mut series) = (1u32.., Vec::new());
    for ((name, costs), ink) in history.iter().zip(INKS) {
        series.push(Series::line(*name, ink, costs.iter().zip(&mut epochs).map(|(&cost, epoch)| [epoch.into(), cost])));
    }
    show_figure(ui, "Training chart", ui.available_height(), &Figure::chart("Training", "Epoch", "Cost [nat]", series));
}
