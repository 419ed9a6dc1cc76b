//! The steps of the analysis, from the recording to the rejection, each with its settings.

use eframe::egui::{
    Align, Align2, Button, CollapsingHeader, ComboBox, DragValue, Frame, Grid, Layout, Margin, RichText, ScrollArea,
    Sense, Stroke, TextEdit, Ui, vec2,
};

use super::singular_values;
use crate::analysis::Reduction;
use crate::gui::command::{Action, Commands, Edit};
use crate::gui::state::Work;
use crate::gui::theme::{GAP, TIGHT, palette, small_font};
use crate::gui::widgets::{act, act_with, hint, paint_tick, primary, sentence};
use crate::{Error, FitSettings, Modality, words};

pub fn show(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let mut settings = work.analysis.fit.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin { right: GAP as i8, ..Margin::ZERO }).show(ui, |ui| {
            recording(ui, work);
            reduce(ui, work, &mut settings, commands);
            separate(ui, work, &mut settings, commands);
            reject(ui, work, commands);
        });
    });
    if settings != work.analysis.fit {
        commands.push(Edit::Fit(settings).into());
    }
}

fn heading(ui: &mut Ui, number: usize, title: &str, done: bool, summary: &str) {
    if number > 1 {
        ui.separator();
    }
    ui.horizontal(|ui| {
        let (palette, centre) = (palette(ui), ui.allocate_exact_size(vec2(18.0, 18.0), Sense::hover()).0.center());
        if done {
            ui.painter().circle_filled(centre, 9.0, palette.accent);
            paint_tick(ui.painter(), centre, palette.on_accent);
        } else {
            ui.painter().circle_stroke(centre, 8.5, Stroke::new(1.0, palette.weak));
            ui.painter().text(centre, Align2::CENTER_CENTER, number, small_font(), palette.text);
        }
        ui.label(RichText::new(title).size(15.0));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.weak(summary));
    });
}

/// Notes are there to be read, so a single one is shown; several fold away under their count.
fn notes(ui: &mut Ui, id: &str, notes: &[String]) {
    let list = |ui: &mut Ui| {
        notes.iter().for_each(|note| drop(ui.label(RichText::new(note).small().color(palette(ui).warning))))
    };
    if notes.len() > 1 {
        let title = RichText::new(words::count(notes.len(), "note")).color(palette(ui).warning);
        CollapsingHeader::new(title)
            .id_salt(id)
            .show_unindented(ui, list)
            .header_response
            .on_hover_text(notes.join("\n\n"));
    } else {
        list(ui);
    }
}

fn recording(ui: &mut Ui, work: &Work) {
    let recording = &work.source.recording;
    heading(ui, 1, "Recording", true, &words::duration(recording.duration_s()));
    let mut facts = vec![recording.origin.format.clone(), words::count(recording.channels.len(), "channel")];
    facts.extend((!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation")));
    facts.extend(recording.timeline.has_gaps().then(|| words::count(recording.timeline.gaps_s().count(), "gap")));
    let facts = hint(ui, facts.join(" · "));
    if let Some(start) = recording.start {
        facts.on_hover_text(format!("Recorded from {start}"));
    }
    notes(ui, "reading", recording.notes());
}

fn reduce(ui: &mut Ui, work: &Work, settings: &mut FitSettings, commands: &mut Commands) {
    let reduction = work.reduction.value();
    let summary = reduction.map(|r| format!("{} → {}", r.selection.fitted.len(), r.count(settings)));
    heading(ui, 2, "Reduce by SVD", reduction.is_some(), &summary.unwrap_or_default());
    match (reduction, work.reduction.error()) {
        (Some(reduction), _) => cut(ui, reduction, settings),
        (_, Some(Error::Cancelled)) => drop(hint(ui, "Cancelled. Separate starts it again.")),
        (_, Some(error)) => drop(ui.colored_label(palette(ui).error, sentence(error))),
        // As high as the plot, so that the settings below stay under the pointer while it is remade.
        (None, None) => drop(ui.add_sized([ui.available_width(), 138.0], eframe::egui::Spinner::new().size(20.0))),
    }
    let folded = CollapsingHeader::new("What the fit learns from")
        .show_unindented(ui, |ui| training(ui, work, settings, commands));
    folded
        .header_response
        .on_hover_text("The kind of recording, its channels, and the high-pass of the copy that is fitted");
    notes(ui, "reducing", reduction.map_or(&[], |reduction| &reduction.notes));
}

fn cut(ui: &mut Ui, reduction: &Reduction, settings: &mut FitSettings) {
    let (subspace, before) = (&reduction.subspace, reduction.count(settings));
    let mut count = singular_values::show(ui, subspace, before).unwrap_or(before);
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

fn training(ui: &mut Ui, work: &Work, settings: &mut FitSettings, commands: &mut Commands) {
    let recording = &work.source.recording;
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
}

fn separate(ui: &mut Ui, work: &Work, settings: &mut FitSettings, commands: &mut Commands) {
    let is_current = work.separated.is_some() && !work.is_stale();
    heading(ui, 3, "Separate", is_current, if work.is_stale() { "out of date" } else { settings.method.label() });
    let folded = CollapsingHeader::new("Method settings").show_unindented(ui, |ui| lags(ui, work, settings));
    folded.header_response.on_hover_text("For experts. The defaults suit most recordings");
    ui.add_space(TIGHT);
    ui.add_enabled_ui(work.can_separate(), |ui| {
        let label = Action::Separate.label();
        let button = if work.can_separate() { primary(ui, label) } else { Button::new(label) };
        ui.vertical_centered_justified(|ui| {
            act_with(ui, button.min_size(vec2(0.0, 28.0)), Action::Separate, commands)
                .on_disabled_hover_text("The components are up to date with these settings");
        });
    });
    if let Some(separated) = work.separated.as_ref().filter(|_| is_current) {
        notes(ui, "separating", separated.decomposition.own_notes());
    }
}

fn lags(ui: &mut Ui, work: &Work, settings: &mut FitSettings) {
    let id = ui.scope_id().with("lags");
    let current = settings.lags.as_ref().map(ToString::to_string).unwrap_or_default();
    let mut text = ui.data(|data| data.get_temp::<String>(id)).unwrap_or(current);
    let default = work.reduction.value().map(|reduction| reduction.default_lags().to_string()).unwrap_or_default();
    let response = ui.horizontal(|ui| {
        let label = ui.label("Lags");
        ui.add(TextEdit::singleline(&mut text).hint_text(default))
            .labelled_by(label.id)
            .on_hover_text("In samples: 100 for 1 to 100, a range such as 5-50, or a list such as 1,2,10-20")
    });
    let parsed = Some(text.trim()).filter(|text| !text.is_empty()).map(str::parse).transpose();
    // What is being typed is kept as it is until it is valid and the field is left.
    let is_draft = response.inner.has_focus() || parsed.is_err();
    ui.data_mut(|data| if is_draft { _ = data.insert_temp(id, text) } else { data.remove::<String>(id) });
    match parsed {
        Ok(lags) => settings.lags = lags,
        Err(error) => drop(ui.label(RichText::new(sentence(error)).small().color(palette(ui).error))),
    }
}

fn reject(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let rejection = &work.analysis.rejection;
    let Some(separated) = &work.separated else { return heading(ui, 4, "Reject", false, "") };
    let decomposition = &separated.decomposition;
    heading(
        ui,
        4,
        "Reject",
        !rejection.is_empty(),
        &format!("{} of {}", rejection.components.len(), decomposition.count()),
    );
    if rejection.is_empty() {
        hint(ui, "Nothing is rejected, so the recording is unchanged.");
    } else {
        ui.horizontal(|ui| {
            hint(ui, format!("Removes {:.1}% of the variance", 100.0 * decomposition.removed_share(rejection)));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let restore =
                    ui.small_button("Restore").accessible_name("Restore all").on_hover_text("Put every component back");
                commands.extend(restore.clicked().then_some(Edit::RestoreAll.into()));
            });
        });
    }
    let mut drop_remainder = rejection.drop_remainder;
    let tooltip = "Also remove everything beyond the cut. That is sensor noise, but may be weak signal too";
    if ui.checkbox(&mut drop_remainder, "Drop the SVD remainder too").on_hover_text(tooltip).changed() {
        commands.push(Edit::DropRemainder(drop_remainder).into());
    }
    if let Some([before, after]) = work.score.value().map(|score| **score) {
        ui.colored_label(palette(ui).annotation, format!("Signal to noise: {before:.1} → {after:.1} dB"))
            .on_hover_text("Measured against the simulation's known clean signal. Higher is better");
    }
}
