//! The steps of the analysis, from the recording to the rejection, each with its settings.

mod cleaners;
mod emd;
mod preprocess;
mod reduce;
mod reject;
mod separate;
mod singular_values;

use eframe::egui::{
    Align, Align2, CollapsingHeader, Frame, Label, Layout, Margin, RichText, ScrollArea, Sense, Stroke, Ui, vec2,
};

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::theme::{GAP, palette, small_font};
use crate::gui::widgets::{act, hint, paint_tick, sentence};
use crate::words;

pub fn show(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let mut settings = work.analysis().fit.clone();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        Frame::new().inner_margin(Margin { right: GAP as i8, ..Margin::ZERO }).show(ui, |ui| {
            recording(ui, work);
            marks(ui, work, commands);
            preprocess::show(ui, work, commands);
            reduce::show(ui, work, &mut settings, commands);
            separate::show(ui, work, &mut settings, commands);
            reject::show(ui, work, commands);
            emd::show(ui, work, commands);
        });
    });
    if settings != work.analysis().fit {
        commands.push(Edit::Fit(settings).into());
    }
}

fn heading(ui: &mut Ui, number: usize, title: &str, done: bool, beside: impl FnOnce(&mut Ui)) {
    if number > 1 {
        ui.separator();
    }
    ui.horizontal(|ui| {
        let palette = palette(ui);
        let centre = ui.allocate_exact_size(vec2(18.0, 18.0), Sense::hover()).0.center();
        if done {
            ui.painter().circle_filled(centre, 9.0, palette.accent);
            paint_tick(ui.painter(), centre, palette.on_accent);
        } else {
            ui.painter().circle_stroke(centre, 8.5, Stroke::new(1.0, palette.weak));
            ui.painter().text(centre, Align2::CENTER_CENTER, number, small_font(), palette.text);
        }
        ui.label(RichText::new(title).size(15.0));
        ui.with_layout(Layout::right_to_left(Align::Center), beside);
    });
}

fn summary(text: impl Into<String>) -> impl FnOnce(&mut Ui) {
    |ui| _ = ui.weak(text.into())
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
    let recording = &work.loaded.recording;
    heading(ui, 1, "Recording", true, summary(words::duration(recording.duration_s())));
    let mut facts = vec![recording.origin.format.clone(), words::count(recording.channels.len(), "channel")];
    facts.extend((!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation")));
    facts.extend(recording.timeline.has_gaps().then(|| words::count(recording.timeline.gaps_s().count(), "gap")));
    let facts = hint(ui, facts.join(" · "));
    if let Some(start) = recording.start {
        facts.on_hover_text(format!("Recorded from {start}"));
    }
    notes(ui, "reading", recording.notes());
}

fn marks(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let marks = &work.analysis().marks;
    let suspects = work.open_suspects().len();
    ui.horizontal(|ui| {
        act(ui, Action::Kinds, commands);
        let kinds = RichText::new(work.source().recording.describe_kinds()).small().weak();
        ui.add(Label::new(kinds).truncate());
    });
    ui.horizontal(|ui| {
        act(ui, Action::Marks, commands);
        hint(
            ui,
            format!(
                "{} marked",
                work.bad_channels().len()
                    + marks.annotations.len()
                    + marks.swapped.len()
                    + work.analysis().marked_span_count()
            ),
        );
        if suspects > 0 {
            ui.label(RichText::new(format!("{suspects} suggested")).small().color(palette(ui).warning));
        }
    });
    let mut interpolate = work.analysis().interpolate_bad;
    if !work.bad_channels().is_empty() {
        let tooltip = "After cleaning, rebuild each bad EEG channel from the others. Otherwise it is exported as it is";
        let changed = ui.checkbox(&mut interpolate, "Interpolate bad channels").on_hover_text(tooltip).changed();
        commands.extend(changed.then_some(Edit::Interpolate(interpolate).into()));
    }
    if let Some(error) = &work.cleaned.output.failure {
        ui.colored_label(palette(ui).error, sentence(error));
    }
}
