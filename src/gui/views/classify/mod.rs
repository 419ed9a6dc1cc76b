//! The Classify view: the choices on the right, the paper's figure 4, and the scores under it.

mod controls;
mod figure;
mod scores;

pub use controls::show as side;

use eframe::egui::{CentralPanel, Color32, Frame, Label, Margin, Panel, RichText, Ui};

use crate::gui::command::Commands;
use crate::gui::session::classify::chosen;
use crate::gui::session::{View, Work};
use crate::gui::theme::{GAP, Palette, palette};
use crate::gui::widgets::{callout, legend, sentence};
use crate::words;

/// More classes than this are told apart by their names alone.
const MAX_IN_LEGEND: usize = 7;

fn class_colour(class: usize, palette: &Palette) -> Color32 {
    let Palette { after, removed, annotation, trace, warning, error, before, .. } = *palette;
    [after, removed, annotation, trace, warning, error, before][class % MAX_IN_LEGEND]
}

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    view.classify.follow_labels(work);
    if view.classify.shown.is_some() || view.classify.job.is_some() {
        let frame = Frame::new().inner_margin(Margin { top: 6, right: 8, ..Margin::ZERO });
        Panel::bottom("scores")
            .frame(frame)
            .resizable(false)
            .exact_size(148.0)
            .show(ui, |ui| scores::show(ui, &view.classify, chosen(work).settings.network));
    }
    CentralPanel::default().frame(Frame::new().inner_margin(Margin { right: 8, ..Margin::ZERO })).show(ui, |ui| {
        messages(ui, work, view);
        // The model's classes come first, so that they keep their colours.
        let mut classes = view.classify.shown.as_ref().map(|shown| shown.decisions.classes.clone()).unwrap_or_default();
        let others: Vec<String> =
            view.classify.class_names(&chosen(work)).into_iter().filter(|name| !classes.contains(name)).collect();
        classes.extend(others);
        ui.horizontal(|ui| heading(ui, &classes, view));
        figure::show(ui, work, &classes, view, commands);
    });
}

fn messages(ui: &mut Ui, work: &Work, view: &mut View) {
    let classify = &mut view.classify;
    if let Some(text) = classify.error.as_ref().map(sentence) {
        callout(ui, palette(ui).error, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label(text);
                if ui.button("Dismiss").on_hover_text("Hide this message").clicked() {
                    classify.error = None;
                }
            });
        });
    }
    let Some(shown) = classify.shown.clone().filter(|_| classify.job.is_none()) else { return };
    for note in &shown.decisions.notes {
        ui.colored_label(palette(ui).warning, note);
    }
    if classify.is_stale(work) {
        callout(ui, palette(ui).warning, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.label("This result is from earlier choices, labels or cleaning.");
                let label = if shown.setup.is_some() { "Train again" } else { "Apply again" };
                if ui.button(label).on_hover_text("With everything as it is now").clicked() {
                    if shown.setup.is_some() { classify.train(work) } else { classify.apply(shown.model.clone(), work) }
                }
            });
        });
    }
}

fn heading(ui: &mut Ui, classes: &[String], view: &View) {
    for (class, name) in classes.iter().enumerate().take(MAX_IN_LEGEND) {
        legend(ui, &words::excerpt(name), class_colour(class, palette(ui)));
    }
    let remark = match &view.classify.shown {
        _ if view.classify.job.is_some() => "",
        Some(shown) if shown.setup.is_some() => "Labelled time shows held-out decisions. Band power is scaled 0 to 1.",
        Some(_) => "Band power is scaled 0 to 1, as in the training.",
        None if classes.len() < 2 => "Label two states or more: drag over a span, and name its state.",
        None => "Press Train, or label more: drag over a span, and name its state.",
    };
    ui.add_space(GAP);
    ui.add(Label::new(RichText::new(remark).small().weak()).truncate());
}
