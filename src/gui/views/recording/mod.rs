//! The recording's facts, and all that is done to it before any cleaning.

pub mod preprocess;

use eframe::egui::Ui;

use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::widgets::{act, hint, notes, section};
use crate::reading::Clock;
use crate::{Modality, words};

pub fn show(ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
    let recording = &work.loaded.recording;
    let mut facts =
        vec![recording.origin.format.clone(), words::duration(recording.duration_s()), recording.describe_rates()];
    facts.extend((!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation")));
    facts.extend(recording.timeline.has_gaps().then(|| words::count(recording.timeline.gaps_s().count(), "gap")));
    ui.label(facts.join(" · "));
    notes(ui, clock, recording.notes());
    section(ui, "Channels", |_| {});
    ui.label(work.source().recording.describe_kinds());
    ui.horizontal_wrapped(|ui| [Action::ChannelTypes, Action::LoadPositions].map(|action| act(ui, action, commands)));
    if work.analysis().modality_of(&work.source().recording) == Modality::Mcg {
        empty_room(ui, work, commands);
    }
    marks(ui, work, commands);
    preprocess::show(ui, work, clock, commands);
}

fn empty_room(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    section(ui, "Empty room", |_| {});
    let room = work.analysis().empty_room.as_ref();
    hint(ui, room.map_or("A run without a patient shows the room's fields.".into(), |room| room.describe() + "."));
    ui.horizontal_wrapped(|ui| {
        act(ui, Action::EmptyRoom, commands);
        if room.is_some() && ui.button("Forget it").on_hover_text("Clean without the empty room").clicked() {
            commands.push(Edit::EmptyRoom(None).into());
        }
    });
}

fn marks(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let analysis = work.analysis();
    let (marks, bad) = (&analysis.marks, work.bad_channels());
    let count =
        bad.len() + marks.annotations.len() + marks.swapped.len() + marks.renamed.len() + analysis.marked_span_count();
    section(ui, "Marks", |ui| _ = hint(ui, format!("{count} marked, {} suggested", work.open_suspects().len())));
    act(ui, Action::BadChannels, commands);
    if !bad.is_empty() {
        let mut interpolate = analysis.interpolate_bad;
        let tooltip =
            "After cleaning, rebuild each bad electrode or sensor from the others. Otherwise it is exported as it is";
        let changed = ui.checkbox(&mut interpolate, "Interpolate bad channels").on_hover_text(tooltip).changed();
        commands.extend(changed.then_some(Edit::Interpolate(interpolate).into()));
    }
}
