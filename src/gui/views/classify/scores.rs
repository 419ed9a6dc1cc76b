//! Accuracy, the confusion matrices and the training curve, side by side.

use eframe::egui::{Grid, RichText, ScrollArea, Ui};

use crate::classify::classifier::Network;
use crate::classify::classifier::{FILTER_STAGE, FOLDS, Score};
use crate::figures::{Axis, Body, Figure, Heat};
use crate::gui::plot::{offer_figures, training_curve};
use crate::gui::session::classify::{Classified, Classify};
use crate::gui::theme::{GAP, WIDE};
use crate::gui::widgets::hint;
use crate::words;

const FILTER_LOSS: &str = "Filter's error";
const CURVE_WIDTH: f32 = 230.0;

pub fn show(ui: &mut Ui, classify: &Classify, network: Network) {
    let height = ui.available_height();
    let shown = classify.shown.as_ref();
    if let Some(progress) = classify.job.as_ref().map(|job| &job.progress) {
        let label = if progress.stage() == FILTER_STAGE { FILTER_LOSS } else { network.loss_name() };
        return training_curve(ui, height, label, &progress.curve());
    }
    let Some(shown) = shown else { return };
    ui.horizontal_top(|ui| {
        let width = ui.available_width() - if shown.curves.is_empty() { 0.0 } else { CURVE_WIDTH };
        ScrollArea::both().max_width(width.max(0.0)).max_height(height).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().interact_size = [0.0, 16.0].into();
            if shown.scores.is_empty() {
                ui.weak(
                    "An accuracy needs a recording that is labelled with the model's classes and did not train it.",
                );
                return;
            }
            ui.horizontal_top(|ui| {
                ui.vertical(|ui| accuracy(ui, shown));
                ui.add_space(WIDE);
                ui.vertical(|ui| confusion(ui, shown));
            });
        });
        if !shown.curves.is_empty() {
            ui.vertical(|ui| curves(ui, shown));
        }
    });
}

/// Which of `labels` is chosen. It is of no weight, so egui remembers it.
fn switch(ui: &mut Ui, title: &str, labels: &[&str], first: usize, tooltip: &str) -> usize {
    let id = ui.scope_id().with((title, labels.len()));
    let mut chosen = ui.data(|data| data.get_temp(id)).unwrap_or(first);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding = [5.0, 0.0].into();
        ui.spacing_mut().interact_size.y = 16.0;
        ui.strong(title).on_hover_text(tooltip);
        ui.add_space(GAP);
        for (place, label) in labels.iter().enumerate().filter(|_| labels.len() > 1) {
            let choice = ui.selectable_value(&mut chosen, place, *label).accessible_name(format!("{title}: {label}"));
            choice.on_hover_text(tooltip);
        }
    });
    ui.data_mut(|data| data.insert_temp(id, chosen));
    chosen
}

fn versions(shown: &Classified) -> &'static [&'static str] {
    &["Raw", "Cleaned"][..shown.scores.len()]
}

fn accuracy(ui: &mut Ui, shown: &Classified) {
    let scores = &shown.scores;
    let (title, tooltip) = match shown.setup {
        Some(_) => (
            "Held-out accuracy",
            format!(
                "Each class's time is cut into {FOLDS} blocks, and each block is classified by a network that was trained \
                 without it. The figure shows those decisions. The model that you save is trained on all the blocks"
            ),
        ),
        None => {
            ("Accuracy on these labels", "This is held-out time only if the model was trained on other time".into())
        }
    };
    ui.strong(title).on_hover_text(tooltip);
    Grid::new("accuracy").spacing([WIDE, 2.0]).show(ui, |ui| {
        if shown.setup.is_some() {
            ui.label("");
            versions(shown).iter().for_each(|version| _ = ui.weak(*version));
            ui.end_row();
        }
        let mut row = |name: &str, is_main: bool, rate: fn(&Score) -> Option<f64>| {
            let Some(rates) = scores.iter().map(rate).collect::<Option<Vec<f64>>>() else { return };
            let text = |text: String| if is_main { RichText::new(text) } else { RichText::new(text).weak() };
            ui.label(text(name.into()));
            rates.iter().for_each(|rate| _ = ui.label(text(format!("{:.1}%", 100.0 * rate))));
            ui.end_row();
        };
        row("Decisions", true, |score| Some(score.accuracy));
        row("Before the filter", false, |score| score.accuracy_before_filter);
        row("Commonest class", false, |score| Some(score.commonest));
    });
    let advice = if shown.setup.is_some() && scores.len() == 1 { " Clean, and train again to compare." } else { "" };
    hint(ui, format!("{}.{advice}", words::count(scores[scores.len() - 1].windows, "window")));
}

fn confusion(ui: &mut Ui, shown: &Classified) {
    let tooltip = "Counts of windows: a row for each true class, a column for each decision";
    let score = &shown.scores[switch(ui, "Confusion", versions(shown), shown.scores.len() - 1, tooltip)];
    let names: Vec<String> = shown.decisions.classes.iter().map(|name| words::excerpt(name)).collect();
    offer_figures(ui, || {
        let [x, y] = ["Decided", "True"].map(|label| Axis { label: label.into(), ..Axis::named(names.clone()) });
        let values =
            nalgebra::DMatrix::from_fn(names.len(), names.len(), |row, column| score.confusion[row][column] as f64);
        let figure = Figure::new("Confusion", Body::Heat(Heat { x, y, values, key: Some("Windows".into()) }));
        [figure.noting(format!("{:.1}% of the decisions are right.", 100.0 * score.accuracy))]
    });
    Grid::new("confusion").spacing([GAP + 2.0, 2.0]).show(ui, |ui| {
        hint(ui, "true ↓ decided →");
        names.iter().for_each(|name| _ = ui.weak(name));
        ui.end_row();
        for (name, counts) in names.iter().zip(&score.confusion) {
            ui.weak(name);
            counts.iter().for_each(|count| _ = ui.label(count.to_string()));
            ui.end_row();
        }
    });
}

fn curves(ui: &mut Ui, shown: &Classified) {
    let stages = &["Network", "Filter"][..shown.curves.len()];
    let stage = switch(ui, "Training", stages, 0, "What each step of the training left of the error");
    training_curve(
        ui,
        ui.available_height(),
        [shown.model.network().loss_name(), FILTER_LOSS][stage],
        &shown.curves[stage],
    );
}
