//! The SVD: where to cut, and what the fit learns from.

use eframe::egui::{CollapsingHeader, ComboBox, DragValue, Grid, Ui};

use super::singular_values;
use crate::decomposition::Reduction;
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::Work;
use crate::gui::theme::palette;
use crate::gui::widgets::{act, hint, notes, section, sentence};
use crate::reading::Clock;
use crate::{Error, FitSettings, Modality, words};

pub fn show(ui: &mut Ui, work: &Work, clock: Clock, settings: &mut FitSettings, commands: &mut Commands) {
    let reduction = work.reduction.value();
    let summary = reduction.map(|r| format!("{} → {}", r.selection.fitted.len(), r.count(settings)));
    section(ui, "Reduce by SVD", |ui| _ = ui.weak(summary.unwrap_or_default()));
    match (reduction, work.reduction.error()) {
        (Some(reduction), _) => cut(ui, reduction, settings),
        (_, Some(Error::Cancelled)) => drop(hint(ui, "Cancelled. Separate starts it again.")),
        (_, Some(_)) if work.source().recording.channels.len() == 1 => {
            drop(hint(ui, "Separating takes two channels or more. EMD splits a single one."))
        }
        (_, Some(_)) if work.preparing.error().is_some() => drop(hint(ui, "It waits for the preprocessing.")),
        (_, Some(error)) => drop(ui.colored_label(palette(ui).error, sentence(error))),
        // As high as the plot, so that the settings below stay under the pointer while it is remade.
        (None, None) => drop(ui.add_sized([ui.available_width(), 140.0], eframe::egui::Spinner::new().size(20.0))),
    }
    if let Some(highpass_hz) = reduction.map(|reduction| reduction.highpass_hz).filter(|&hz| hz > 0.0) {
        hint(ui, format!("The fit learns from a copy high-passed at {} Hz.", words::significant(highpass_hz, 3)));
    }
    // It folds itself after each separation, which makes room for what is removed.
    let folded = CollapsingHeader::new("What the fit learns from")
        .id_salt(work.separated.as_ref().map(|separated| separated.traces.id))
        .show_unindented(ui, |ui| training(ui, work, clock, settings, commands));
    folded
        .header_response
        .on_hover_text("The kind of recording, its channels, and the high-pass of the copy that is fitted");
    notes(ui, clock, reduction.map_or(&[], |reduction| &reduction.notes));
}

fn cut(ui: &mut Ui, reduction: &Reduction, settings: &mut FitSettings) {
    let subspace = &reduction.subspace;
    let before = reduction.count(settings);
    let mut count = singular_values::show(ui, reduction, before).unwrap_or(before);
    ui.horizontal(|ui| {
        let label = ui.label("Keep");
        ui.add(DragValue::new(&mut count).range(1..=subspace.rank).speed(0.1).update_while_editing(false))
            .labelled_by(label.id)
            .on_hover_text(format!("The number of components, at most the data's rank of {}", subspace.rank));
        let percent = (1e4 * subspace.kept_share(count) + 1e-6).floor() / 100.0;
        ui.colored_label(palette(ui).annotation, format!("{percent}% of the variance"));
    });
    if count != before {
        settings.components = Some(count).filter(|&count| count != reduction.count(&FitSettings::default()));
    }
}

fn training(ui: &mut Ui, work: &Work, clock: Clock, settings: &mut FitSettings, commands: &mut Commands) {
    let recording = &work.source().recording;
    let guessed = Modality::guess(&recording.channels);
    let modality = settings.modality.unwrap_or(guessed);
    Grid::new("training").num_columns(2).show(ui, |ui| {
        let label = ui.label("Kind");
        let choice = ComboBox::from_id_salt("modality").selected_text(modality.label()).show_ui(ui, |ui| {
            for option in Modality::ALL {
                if ui.selectable_label(option == modality, option.label()).clicked() {
                    settings.modality = Some(option).filter(|&option| option != guessed);
                }
            }
        });
        choice
            .response
            .labelled_by(label.id)
            .on_hover_text("Decides which channels are fitted, the high-pass and the lags");
        ui.end_row();

        let rate_hz = recording.channels[recording.rate_groups()[0][0]].rate_hz;
        let mut highpass_hz = settings.highpass_hz_for(modality, rate_hz);
        let label = ui.label("High-pass");
        let value =
            DragValue::new(&mut highpass_hz).range(0.0..=0.45 * rate_hz).speed(0.02).max_decimals(2).suffix(" Hz");
        let tooltip =
            "Drift spoils a fit, so it learns from a high-passed copy. The export keeps its slow waves. 0 turns it off";
        if ui.add(value.update_while_editing(false)).labelled_by(label.id).on_hover_text(tooltip).changed() {
            settings.highpass_hz = Some(highpass_hz);
        }
        ui.end_row();
    });
    ui.checkbox(&mut settings.keep_outliers, "Include gross outliers")
        .on_hover_text("A few huge spikes can take over a fit, so those moments are normally left out of it");
    act(ui, Action::ChooseChannels, commands);
    ui.horizontal(|ui| match settings.span_s {
        None => _ = act(ui, Action::FitPage, commands),
        Some(span_s) => {
            ui.label(format!("Only {}", clock.span(span_s)));
            if ui
                .small_button("×")
                .accessible_name("Fit on all of it")
                .on_hover_text("Learn from the whole recording")
                .clicked()
            {
                settings.span_s = None;
            }
        }
    });
}
