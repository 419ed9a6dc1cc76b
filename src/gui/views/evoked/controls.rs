//! The two rows of controls: how trials are cut, and which are used.

use eframe::egui::{Align, Button, ComboBox, DragValue, Layout, TextEdit, Ui};

use crate::analysis::trials::{Cutting, Picks};
use crate::gui::command::Commands;
use crate::gui::dialogs::FileForm;
use crate::gui::state::Work;
use crate::gui::state::evoked::Evoked;
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{number_field, sentence};
use crate::words;

pub fn show(ui: &mut Ui, work: &Work, evoked: &mut Evoked, commands: &mut Commands) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        subject(ui, work, evoked);
        ui.add_space(GAP);
        times(ui, &mut evoked.cutting);
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        picks(ui, evoked);
        ui.add_space(GAP);
        swing(ui, work, &mut evoked.cutting);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| save(ui, work, evoked, commands));
    });
    if let Err(error) = evoked.typed_picks.parse::<Picks>() {
        ui.colored_label(palette(ui).error, sentence(error));
    }
}

fn subject(ui: &mut Ui, work: &Work, evoked: &mut Evoked) {
    let (channels, cutting) = (&work.result().recording.channels, &mut evoked.cutting);
    let list =
        |name, shown: String| ComboBox::from_id_salt(name).width(120.0).height(400.0).truncate().selected_text(shown);
    let name = channels.get(cutting.channel).map(|channel| channel.name.clone());
    let choice = list("trial channel", name.unwrap_or_default()).show_ui(ui, |ui| {
        for (index, channel) in channels.iter().enumerate() {
            ui.selectable_value(&mut cutting.channel, index, &channel.name);
        }
    });
    choice.response.accessible_name("Channel of the trials").on_hover_text("It is taken from the cleaned recording");
    ui.label("at");
    let choice = list("event", words::excerpt(&cutting.event)).show_ui(ui, |ui| {
        for (name, count) in evoked.events.value().iter().flat_map(|events| events.counts()) {
            if ui.selectable_label(cutting.event == name, format!("{} ({count})", words::excerpt(name))).clicked() {
                cutting.event = name.into();
                evoked.typed_picks.clear();
            }
        }
    });
    choice.response.accessible_name("Event").on_hover_text("An annotation's text, or a code on a trigger channel");
}

fn times(ui: &mut Ui, cutting: &mut Cutting) {
    let span = |ui: &mut Ui, name: &str, [start_s, end_s]: &mut [f64; 2]| {
        let field = |ui: &mut Ui, value: &mut f64, end: &str| {
            let field = DragValue::new(value).speed(0.01).max_decimals(3).suffix(" s").update_while_editing(false);
            ui.add(field).accessible_name(format!("{name} {end}")).on_hover_text("In seconds from the event");
        };
        field(ui, start_s, "start");
        ui.label("to");
        field(ui, end_s, "end");
    };
    ui.label("Window");
    span(ui, "Window", &mut cutting.window_s);
    ui.add_space(GAP);
    let mut is_on = cutting.baseline_s.is_some();
    if ui.checkbox(&mut is_on, "Baseline").on_hover_text("Subtract each trial's mean over this span").changed() {
        cutting.baseline_s = is_on.then(|| Cutting::usual_baseline_s(cutting.window_s).unwrap_or([-0.2, 0.0]));
    }
    if let Some(baseline_s) = &mut cutting.baseline_s {
        span(ui, "Baseline", baseline_s);
    }
}

fn picks(ui: &mut Ui, evoked: &mut Evoked) {
    let label = ui.label("Trials");
    let field = ui.add(TextEdit::singleline(&mut evoked.typed_picks).hint_text("all").desired_width(120.0));
    field.labelled_by(label.id).on_hover_text("Their numbers, such as 1-6,9");
    if ui.button("Next six").on_hover_text("See what six trials give, against all the others").clicked() {
        evoked.choose_next_few();
    }
    if ui.button("All").accessible_name("All trials").on_hover_text("Use every usable trial").clicked() {
        evoked.typed_picks.clear();
    }
}

fn swing(ui: &mut Ui, work: &Work, cutting: &mut Cutting) {
    let (traces, mut is_on) = (work.result(), cutting.largest_swing.is_some());
    let Some(channel) = traces.recording.channels.get(cutting.channel) else { return };
    let usual = traces.scales.swings[cutting.channel];
    let tooltip = "Leave out trials that swing too far from peak to peak, as with a blink";
    if ui.checkbox(&mut is_on, "Limit swing").on_hover_text(tooltip).changed() {
        cutting.largest_swing = is_on.then(|| crate::gui::plot::round_down(4.0 * usual));
    }
    if let Some(largest) = &mut cutting.largest_swing {
        let field =
            DragValue::new(largest).range(0.0..=f64::MAX).speed(0.01 * usual).suffix(format!(" {}", channel.unit));
        let field = field.custom_formatter(|value, _| words::significant(value, 3)).update_while_editing(false);
        number_field(ui, "at most", field, tooltip);
    }
}

fn save(ui: &mut Ui, work: &Work, evoked: &Evoked, commands: &mut Commands) {
    let about = "Every estimate, the mean's 95% limits and the average of all trials, with the event at 0 s";
    let button = ui.add_enabled(evoked.finished().is_some() && work.finished().is_ok(), Button::new("Save waves…"));
    let button = button
        .on_hover_text(about)
        .on_disabled_hover_text("The waves, or the cleaning that they are cut from, are not finished");
    if let Some(waves) = evoked.finished().filter(|_| button.clicked()) {
        let recording = waves.to_recording();
        let write = move |path: &std::path::Path, progress: &crate::Progress| recording.save(path, progress);
        commands.push(FileForm::write("Save waves", &sentence(about), work, "-evoked.csv", write));
    }
}
