//! How trials are cut, and which are used.

use eframe::egui::{Button, ComboBox, DragValue, TextEdit, Ui};

use crate::evoked::{EpochSettings, EvokedSettings, TrialNumbers};
use crate::gui::command::Commands;
use crate::gui::command::FileRequest;
use crate::gui::session::Work;
use crate::gui::session::evoked::{Evoked, next_few};
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{number_field, section, sentence};
use crate::words;

pub fn show(ui: &mut Ui, work: &Work, evoked: &mut Evoked, settings: &mut EvokedSettings, commands: &mut Commands) {
    ui.spacing_mut().item_spacing.x = TIGHT;
    section(ui, "Epochs", |_| {});
    ui.horizontal(|ui| subject(ui, work, evoked, settings));
    times(ui, &mut settings.epochs);
    ui.horizontal(|ui| swing(ui, work, &mut settings.epochs));
    section(ui, "Few trials", |_| {});
    ui.horizontal(|ui| trials(ui, evoked, &mut settings.trials));
    ui.add_space(GAP);
    save(ui, work, evoked, commands);
    if let Err(error) = evoked.typed_trials.parse::<TrialNumbers>() {
        ui.colored_label(palette(ui).error, sentence(error));
    }
}

fn subject(ui: &mut Ui, work: &Work, evoked: &Evoked, all: &mut EvokedSettings) {
    let settings = &mut all.epochs;
    let list =
        |name, shown: String| ComboBox::from_id_salt(name).width(120.0).height(400.0).truncate().selected_text(shown);
    let choice = list("trial channel", settings.channel.clone()).show_ui(ui, |ui| {
        for channel in &work.source().recording.channels {
            ui.selectable_value(&mut settings.channel, channel.name.clone(), &channel.name);
        }
    });
    choice.response.accessible_name("Channel of the trials").on_hover_text("It is taken from the cleaned recording");
    ui.label("at");
    let choice = list("event", words::excerpt(&settings.event)).show_ui(ui, |ui| {
        for (name, count) in evoked.events.value().iter().flat_map(|events| events.counts()) {
            if ui.selectable_label(settings.event == name, format!("{} ({count})", words::excerpt(name))).clicked() {
                settings.event = name.into();
                all.trials = TrialNumbers::default();
            }
        }
    });
    choice.response.accessible_name("Event").on_hover_text("An annotation's text, or a code on a trigger channel");
}

fn times(ui: &mut Ui, settings: &mut EpochSettings) {
    let span = |ui: &mut Ui, name: &str, [start_s, end_s]: &mut [f64; 2]| {
        let field = |ui: &mut Ui, value: &mut f64, end: &str| {
            let field = DragValue::new(value).speed(0.01).max_decimals(3).suffix(" s").update_while_editing(false);
            ui.add(field).accessible_name(format!("{name} {end}")).on_hover_text("In seconds from the event");
        };
        field(ui, start_s, "start");
        ui.label("to");
        field(ui, end_s, "end");
    };
    ui.horizontal(|ui| {
        ui.label("Window");
        span(ui, "Window", &mut settings.window_s);
    });
    ui.horizontal(|ui| {
        let mut is_on = settings.baseline_s.is_some();
        if ui.checkbox(&mut is_on, "Baseline").on_hover_text("Subtract each trial's mean over this span").changed() {
            settings.baseline_s =
                is_on.then(|| EpochSettings::usual_baseline_s(settings.window_s).unwrap_or([-0.2, 0.0]));
        }
        if let Some(baseline_s) = &mut settings.baseline_s {
            span(ui, "Baseline", baseline_s);
        }
    });
}

fn trials(ui: &mut Ui, evoked: &mut Evoked, chosen: &mut TrialNumbers) {
    let text_of = |numbers: &TrialNumbers| numbers.last().map(|_| numbers.to_string()).unwrap_or_default();
    if evoked.typed_trials.parse().is_ok_and(|typed: TrialNumbers| typed != *chosen) {
        evoked.typed_trials = text_of(chosen);
    }
    let label = ui.label("Trials");
    let field = ui.add(TextEdit::singleline(&mut evoked.typed_trials).hint_text("all").desired_width(100.0));
    let field = field.labelled_by(label.id).on_hover_text("Their numbers, such as 1-6,9");
    if let (true, Ok(typed)) = (field.changed(), evoked.typed_trials.parse()) {
        *chosen = typed;
    }
    let next = ui.button("Next six").on_hover_text("See what six trials give, against all the others");
    if let (true, Some(waves)) = (next.clicked(), &evoked.shown) {
        *chosen = next_few(waves, chosen);
        evoked.typed_trials = text_of(chosen);
    }
    if ui.button("All").accessible_name("All trials").on_hover_text("Use every usable trial").clicked() {
        *chosen = TrialNumbers::default();
        evoked.typed_trials.clear();
    }
}

fn swing(ui: &mut Ui, work: &Work, settings: &mut EpochSettings) {
    let traces = work.source();
    let Some(index) = traces.recording.channels.iter().position(|channel| channel.name == settings.channel) else {
        return;
    };
    let channel = &traces.recording.channels[index];
    let usual = traces.scales.swings[index];
    let mut is_on = settings.max_swing.is_some();
    let tooltip = "Leave out trials that swing too far from peak to peak, as with a blink";
    if ui.checkbox(&mut is_on, "Limit swing").on_hover_text(tooltip).changed() {
        settings.max_swing = is_on.then(|| crate::gui::plot::round_down(4.0 * usual));
    }
    if let Some(largest) = &mut settings.max_swing {
        let field =
            DragValue::new(largest).range(0.0..=f64::MAX).speed(0.01 * usual).suffix(format!(" {}", channel.unit));
        let field = field.custom_formatter(|value, _| words::significant(value, 3)).update_while_editing(false);
        number_field(ui, "at most", field, tooltip);
    }
}

fn save(ui: &mut Ui, work: &Work, evoked: &Evoked, commands: &mut Commands) {
    let about = "Every estimate, the mean's 95% limits and the average of all trials, with the event at 0 s";
    let button = ui.add_enabled(evoked.finished().is_some(), Button::new("Save waves…"));
    let button = button
        .on_hover_text(about)
        .on_disabled_hover_text("The waves, or the cleaning that they are cut from, are not finished");
    if let Some(waves) = evoked.finished().filter(|_| button.clicked()) {
        let recording = waves.to_recording();
        let write = move |path: &std::path::Path, progress: &crate::Progress| recording.save(path, progress);
        commands.push(FileRequest::write("Save waves", &sentence(about), work, "-evoked.csv", write));
    }
}
