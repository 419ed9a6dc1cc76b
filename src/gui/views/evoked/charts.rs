//! The three charts over the time from the event.

use eframe::egui::Ui;

use crate::evoked::{Estimator, Waves};
use crate::figures::{Axis, Figure, Series, Style};
use crate::gui::plot::{ink_of, show_figure};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::hint;
use crate::report::Ink;
use crate::words;

/// More single trials than this are a solid band.
const MAX_DRAWN: usize = 40;

/// Waves as the charts draw them: in a unit that suits their size.
struct Axes {
    trials: String,
    times_s: Vec<f64>,
    y: Axis,
    factor: f64,
}

impl Axes {
    fn new(waves: &Waves) -> Self {
        let unit = &waves.trials.channel().unit;
        let peak = waves.average.mean.iter().fold(0.0f64, |peak, x| peak.max(x.abs()));
        let (unit, factor) = if (0.1..10_000.0).contains(&peak) { (unit.clone(), 1.0) } else { unit.fitted_to(peak) };
        Self {
            trials: format!("Of {}.", words::count(waves.chosen.len(), "trial")),
            times_s: waves.trials.times_s(),
            y: Axis::of(waves.trials.channel().name(), &unit),
            factor,
        }
    }

    fn line(&self, name: &str, wave: &[f64], ink: Ink, width: f32) -> Series {
        let points = self.times_s.iter().zip(wave).map(|(&time_s, value)| [time_s, value * self.factor]);
        Series::line(name, ink, points).styled(Style::Line(width))
    }

    fn show(&self, ui: &mut Ui, title: &str, series: Vec<Series>) {
        let figure = Figure::chart(title, "Time from the event [s]", self.y.clone(), series).noting(&self.trials);
        show_figure(ui, &format!("{title} chart"), ui.available_height(), &figure);
    }
}

pub fn single_trials(ui: &mut Ui, waves: &Waves) {
    let axes = Axes::new(waves);
    let stride = waves.chosen.len().div_ceil(MAX_DRAWN);
    let chosen = waves.trials.usable.iter().filter(|trial| waves.chosen.binary_search(&trial.number).is_ok());
    let drawn: Vec<_> = chosen.step_by(stride).collect();
    let some = if stride > 1 { format!("; {} are drawn", drawn.len()) } else { String::new() };
    hint(ui, format!("Single trials and their mean: {}{some}", waves.describe()));
    let trials = drawn
        .iter()
        .map(|trial| axes.line(&format!("Trial {}", trial.number), &trial.values, Ink::Weak, 0.8).among("Trials"));
    axes.show(ui, "Single trials", trials.chain([axes.line("Mean", &waves.average.mean, Ink::After, 2.0)]).collect());
}

pub fn average(ui: &mut Ui, waves: &Waves) {
    let axes = Axes::new(waves);
    let mean = &waves.average.mean;
    let band = if waves.average.margin.is_some() { ", with its 95% confidence interval" } else { "" };
    hint(ui, format!("Coherent average of {}{band}", words::count(waves.chosen.len(), "trial")));
    let mut series = Vec::new();
    if let Some(margin) = &waves.average.margin {
        for (name, sign) in [("Lower limit", -1.0), ("Upper limit", 1.0)] {
            let limit = Vec::from_iter(mean.iter().zip(margin).map(|(mean, margin)| mean + sign * margin));
            series.push(axes.line(name, &limit, Ink::Before, 1.0).among("95% interval"));
        }
    }
    series.push(axes.line("Mean", mean, Ink::After, 2.0));
    axes.show(ui, "Average", series);
}

pub fn estimates(ui: &mut Ui, waves: &Waves, wanted: &mut Vec<Estimator>) {
    let axes = Axes::new(waves);
    let palette = palette(ui);
    hint(
        ui,
        match waves.of_all {
            Some(_) => "Estimates from the chosen trials; r is the correlation with the mean of the other trials",
            None => "Estimates from all trials. Press Next six to see what a few of them give",
        },
    );
    let mut lines = Vec::new();
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        let looks = [(palette.after, 1.2), (palette.removed, 1.2), (palette.annotation, 2.4)];
        for (estimator, (colour, width)) in Estimator::ALL.into_iter().zip(looks) {
            if let Err(refusal) = estimator.validate(waves.chosen.len(), axes.times_s.len()) {
                ui.weak(format!("No {}", estimator.label())).on_hover_text(refusal.to_string());
                continue;
            }
            let estimate = waves.estimates.iter().find(|estimate| estimate.estimator == estimator);
            let name = estimate.map_or(estimator.label(), |estimate| estimate.label());
            let agreement = estimate.and_then(|estimate| estimate.agreement).map(|r| format!(" r {r:.2}"));
            let label = eframe::egui::RichText::new(format!("{name}{}", agreement.unwrap_or_default())).color(colour);
            let mut is_drawn = wanted.contains(&estimator);
            if ui.checkbox(&mut is_drawn, label).on_hover_text(estimator.about()).changed() {
                let is_wanted = |other: &Estimator| if *other == estimator { is_drawn } else { wanted.contains(other) };
                *wanted = Estimator::ALL.into_iter().filter(is_wanted).collect();
            }
            lines.extend(
                estimate
                    .filter(|_| is_drawn)
                    .map(|estimate| axes.line(name, &estimate.wave, ink_of(colour, palette), width)),
            );
        }
        if let Some(of_all) = &waves.of_all {
            lines.insert(0, axes.line(&format!("All {}", waves.trials.usable.len()), of_all, Ink::Before, 4.0));
        }
    });
    axes.show(ui, "Estimates", lines);
}
