//! What a nonlinear fit learned: the sensors' curves, or how its training went.

use eframe::egui::Ui;
use egui_plot::{Line, LineStyle};

use crate::Decomposition;
use crate::gui::plot::chart;
use crate::gui::theme::palette;
use crate::gui::widgets::{hint, legend};

pub fn title(decomposition: &Decomposition) -> &'static str {
    if decomposition.solver.method.uses_networks() {
        "Training"
    } else {
        "Learned sensor curves; dashed is a linear sensor"
    }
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
    let palette = palette(ui);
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
    let line = |name: &str, points: &[[f64; 2]]| {
        Line::new(name, points.iter().map(|point| point.map(|x| x * factor)).collect::<Vec<_>>())
    };
    let colours = [palette.after, palette.removed];
    ui.horizontal(|ui| curves.iter().zip(colours).for_each(|((name, _), colour)| legend(ui, name, colour)));
    let shown =
        chart(ui, "sensor curves", &format!("Reading [{unit}]"), &format!("Corrected [{unit}]")).show(ui, |plot| {
            for (rank, (name, points)) in curves.iter().enumerate().rev() {
                let (colour, width) = colours.get(rank).map_or((palette.border, 1.0), |&colour| (colour, 2.0));
                plot.line(line(name, points).color(colour).width(width));
            }
            plot.line(line("Linear", &[[low; 2], [high; 2]]).color(palette.weak).style(LineStyle::dashed_dense()));
        });
    shown.response.accessible_name("Sensor curves chart");
}

/// The stages follow each other along the epochs. Each has a cost of its own.
fn training(ui: &mut Ui, decomposition: &Decomposition) {
    let history = &decomposition.history;
    let colours = [palette(ui).after, palette(ui).removed];
    if history.is_empty() {
        hint(ui, "A saved analysis holds the trained networks, but not how their training went.");
        return;
    }
    ui.horizontal(|ui| history.iter().zip(colours).for_each(|((name, _), colour)| legend(ui, name, colour)));
    let shown = chart(ui, "training", "Epoch", "Cost [nat]").show(ui, |plot| {
        let mut epochs = 1u32..;
        for ((name, costs), colour) in history.iter().zip(colours) {
            let points: Vec<[f64; 2]> =
                costs.iter().zip(&mut epochs).map(|(&cost, epoch)| [epoch.into(), cost]).collect();
            plot.line(Line::new(*name, points).color(colour).width(1.5));
        }
    });
    shown.response.accessible_name("Training chart");
}
