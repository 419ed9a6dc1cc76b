//! The three charts over the time from the event.

use eframe::egui::{Color32, Ui};
use egui_plot::{FilledArea, Line, LineStyle, PlotUi, VLine};

use crate::evoked::{Estimator, Waves};
use crate::gui::plot::chart;
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::{hint, legend};
use crate::words;

/// More single trials than this are a solid band.
const MAX_DRAWN: usize = 40;
const MAX_POINTS: usize = 1200;

/// Waves as the charts draw them: in a unit that suits their size, and thinned if they are long.
struct Axes {
    times_s: Vec<f64>,
    unit: String,
    factor: f64,
}

impl Axes {
    fn new(waves: &Waves) -> Self {
        let unit = &waves.trials.channel().unit;
        let peak = waves.average.mean.iter().fold(0.0f64, |peak, x| peak.max(x.abs()));
        let (unit, factor) = if (0.1..10_000.0).contains(&peak) { (unit.clone(), 1.0) } else { unit.fitted_to(peak) };
        Self { times_s: waves.trials.times_s(), unit: unit.to_string(), factor }
    }

    fn stride(&self) -> usize {
        self.times_s.len().div_ceil(MAX_POINTS)
    }

    /// Of each stride it keeps the lowest and the highest sample, so that no peak is lost.
    fn line(&self, name: &str, wave: &[f64], colour: Color32, width: f32) -> Line<'static> {
        let extremes = |cell: std::ops::Range<usize>| {
            let by_value = |a: &usize, b: &usize| wave[*a].total_cmp(&wave[*b]);
            let mut both: Vec<usize> = cell.clone().min_by(by_value).into_iter().chain(cell.max_by(by_value)).collect();
            both.sort_unstable();
            both.dedup();
            both
        };
        let places = crate::rows::blocks(0..wave.len(), self.stride()).into_iter().flat_map(extremes);
        Line::new(name, places.map(|t| [self.times_s[t], wave[t] * self.factor]).collect::<Vec<_>>())
            .color(colour)
            .width(width)
    }

    fn show(&self, ui: &mut Ui, name: &str, contents: impl FnOnce(&mut PlotUi)) {
        let event = VLine::new("Event", 0.0).color(palette(ui).before).style(LineStyle::dashed_dense());
        let shown = chart(ui, name, "Time from the event [s]", &self.unit)
            .set_margin_fraction([0.0, 0.05].into())
            .show(ui, |plot| {
                if self.times_s[0] < 0.0 && self.times_s[self.times_s.len() - 1] > 0.0 {
                    plot.vline(event);
                }
                contents(plot);
            });
        shown.response.accessible_name(name);
    }
}

pub fn single_trials(ui: &mut Ui, waves: &Waves) {
    let axes = Axes::new(waves);
    let palette = palette(ui);
    let stride = waves.chosen.len().div_ceil(MAX_DRAWN);
    let chosen = waves.trials.usable.iter().filter(|trial| waves.chosen.binary_search(&trial.number).is_ok());
    let drawn: Vec<_> = chosen.step_by(stride).collect();
    let some = if stride > 1 { format!("; {} are drawn", drawn.len()) } else { String::new() };
    hint(ui, format!("Single trials and their mean: {}{some}", waves.describe()));
    let colour = palette.trace.gamma_multiply((1.2 / (drawn.len() as f32).sqrt()).min(0.5));
    axes.show(ui, "Single trials chart", |plot| {
        drawn
            .iter()
            .for_each(|trial| plot.line(axes.line(&format!("Trial {}", trial.number), &trial.values, colour, 1.0)));
        plot.line(axes.line("Mean", &waves.average.mean, palette.after, 2.0));
    });
}

pub fn average(ui: &mut Ui, waves: &Waves) {
    let axes = Axes::new(waves);
    let colour = palette(ui).after;
    let mean = &waves.average.mean;
    let band = if waves.average.margin.is_some() { ", with its 95% confidence interval" } else { "" };
    hint(ui, format!("Coherent average of {}{band}", words::count(waves.chosen.len(), "trial")));
    axes.show(ui, "Average chart", |plot| {
        if let Some(margin) = &waves.average.margin {
            let thinned =
                |value: &dyn Fn(usize) -> f64| (0..mean.len()).step_by(axes.stride()).map(value).collect::<Vec<_>>();
            let [lower, upper] = [-1.0, 1.0].map(|sign| thinned(&|t| (mean[t] + sign * margin[t]) * axes.factor));
            let area = FilledArea::new("95% interval", &thinned(&|t| axes.times_s[t]), &lower, &upper);
            plot.add(area.fill_color(colour.gamma_multiply(0.2)));
        }
        plot.line(axes.line("Mean", mean, colour, 2.0));
    });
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
            lines.extend(estimate.filter(|_| is_drawn).map(|estimate| axes.line(name, &estimate.wave, colour, width)));
        }
        if let Some(of_all) = &waves.of_all {
            legend(ui, &format!("All {}", waves.trials.usable.len()), palette.before);
            lines.insert(0, axes.line("All trials", of_all, palette.before, 4.0));
        }
    });
    axes.show(ui, "Estimates chart", |plot| lines.into_iter().for_each(|line| plot.line(line)));
}
