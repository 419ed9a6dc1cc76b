//! The one bar above a page: the montage, the display filters, the sensitivity and the paper speed.

use eframe::egui::{Align, ComboBox, Layout, Ui};

use super::menus::menu_items;
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands, FileRequest};
use crate::gui::session::{Reading, View, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::segmented;
use crate::reading::{Definition, Display, DisplayFilters, Montage, ScaleGroup, Speed, Style, Version};
use crate::{Saved, words};

const SPEEDS_MM_PER_S: [f64; 6] = [10.0, 15.0, 25.0, 30.0, 50.0, 60.0];
const PAGES_S: [f64; 7] = [2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 60.0];
const PAGES_PER_S: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let has_versions = super::page::has_versions(work, view) && !view.side_by_side;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        ui.spacing_mut().button_padding.x = 6.0;
        montage(ui, work, &mut view.reading, commands);
        filters(ui, &mut view.reading.display.filters);
        sensitivity(ui, work, view, commands);
        speed(ui, view);
        let menu = ui.menu_button("Display…", |ui| options(ui, work, view, commands));
        menu.response.on_hover_text("Polarity, clock time, spectrogram, paging and more");
        let hidden = &mut view.reading.leads.hidden;
        if !hidden.is_empty()
            && ui.button(format!("Show {} hidden", hidden.len())).on_hover_text(words::list(&*hidden)).clicked()
        {
            hidden.clear();
        }
        if has_versions {
            let is_narrow = ui.available_width() < 250.0;
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| versions(ui, &mut view.reading, is_narrow));
        }
    });
}

fn choose(ui: &mut Ui, name: &str, tooltip: &str, shown: String, items: impl FnOnce(&mut Ui)) {
    let choice = ComboBox::from_id_salt(name).width(0.0).height(520.0).selected_text(shown).show_ui(ui, items);
    choice.response.accessible_name(name).on_hover_text(tooltip);
}

fn montage(ui: &mut Ui, work: &Work, reading: &mut Reading, commands: &mut Commands) {
    let is_as_recorded = reading.page(work.source()).derivation.is_as_recorded;
    let shown = if is_as_recorded {
        Montage::Recorded.name().into()
    } else {
        words::clipped(reading.display.montage.name(), 22)
    };
    let tooltip = "How the electrodes are paired on screen. It changes no data. O steps through them";
    choose(ui, "Montage", tooltip, shown, |ui| {
        for montage in reading.montages() {
            let name = montage.name().to_owned();
            ui.selectable_value(&mut reading.display.montage, montage, name);
        }
        ui.separator();
        menu_items(ui, &[Action::EditMontage], true, commands);
        if ui
            .button("Load a montage…")
            .on_hover_text("From a file that Demix saved, or a text with a lead on each line")
            .clicked()
        {
            commands.push(FileRequest::read(
                "Load a montage",
                "A text with a lead on each line, such as Fp1-F7.",
                |path, session| {
                    Definition::read(path, &session.work.inputs)
                        .map(|montage| session.view.reading.replace_montage(None, Some(montage)))
                },
            ));
        }
        if let Montage::Own(definition) = &reading.display.montage
            && ui.button("Save this montage…").on_hover_text("As a file that others can load").clicked()
        {
            commands.push(save_montage(work, definition.file_text()));
        }
    });
}

fn save_montage(work: &Work, text: String) -> Command {
    FileRequest::write(
        "Save the montage",
        "A text that Demix can load, here and with --montage.",
        work,
        ".montage",
        move |path, progress| {
            crate::formats::save_text(path, &progress.guard(), &text)
                .map(|()| Saved { files: vec![path.into()], warnings: Vec::new() })
        },
    )
}

fn filters(ui: &mut Ui, filters: &mut DisplayFilters) {
    let hertz = |hz: f64| format!("{} Hz", words::decimal(hz, 3));
    let with_time_constant = |hz: f64| {
        format!("{}, time constant {} s", hertz(hz), words::significant(DisplayFilters::time_constant_s(hz), 2))
    };
    let filter = |ui: &mut Ui, name: &str, value: &mut Option<f64>, usual: &[f64], describe: &dyn Fn(f64) -> String| {
        ui.vertical(|ui| {
            ui.label(crate::gui::widgets::bold(name));
            ui.selectable_value(value, None, "Off").accessible_name(format!("{name} off"));
            for &hz in usual {
                let choice = ui.selectable_value(value, Some(hz), hertz(hz));
                choice.accessible_name(format!("{name} {}", hertz(hz))).on_hover_text(describe(hz));
            }
        });
    };
    let band = match (filters.low_hz, filters.high_hz) {
        (Some(low), Some(high)) => format!("{}–{}", words::decimal(low, 3), hertz(high)),
        (Some(low), None) => format!("Above {}", hertz(low)),
        (None, Some(high)) => format!("Below {}", hertz(high)),
        (None, None) => "All frequencies".into(),
    };
    let shown = band + if filters.notch_hz.is_some() { ", notch" } else { "" };
    choose(ui, "Display filters", "They change only what is on screen", shown, |ui| {
        ui.horizontal_top(|ui| {
            filter(ui, "Low cut", &mut filters.low_hz, &DisplayFilters::LOW_CUTS_HZ, &with_time_constant);
            filter(ui, "High cut", &mut filters.high_hz, &DisplayFilters::HIGH_CUTS_HZ, &hertz);
            filter(ui, "Notch", &mut filters.notch_hz, &DisplayFilters::NOTCHES_HZ, &hertz);
        });
    });
}

fn sensitivity(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let style = view.reading.style;
    let chosen = &mut view.reading.display.sensitivity;
    let applies = |group: &ScaleGroup| style.is_about(group.kind) && group.unit.is_known() && group.unit.base() == "V";
    let can_be_set = !view.butterfly && work.source().scales.groups.iter().any(applies);
    let shown = chosen.filter(|_| can_be_set).map_or("Auto scale".into(), |own| style.describe_sensitivity(own));
    let shown = shown + if view.reading.display.is_negative_up { ", − up" } else { "" };
    choose(ui, "Sensitivity", "The height of the traces. + and − step through it", shown, |ui| {
        ui.selectable_value(chosen, None, "Automatic").on_hover_text("By the size of the signal");
        for &step in style.sensitivities().iter().filter(|_| can_be_set) {
            ui.selectable_value(chosen, Some(step), style.describe_sensitivity(step));
        }
        ui.separator();
        menu_items(ui, &[Action::Taller, Action::Flatter], true, commands);
    });
}

fn speed(ui: &mut Ui, view: &mut View) {
    let describe = |speed: Speed| match speed {
        Speed::MmPerS(mm_per_s) => format!("{mm_per_s} mm/s"),
        Speed::PageS(length_s) => format!("{} s a page", words::significant(length_s, 3)),
    };
    let now = view.time.speed();
    choose(ui, "Paper speed", "How much time a page holds. [ and ] zoom further", describe(now), |ui| {
        for speed in PAGES_S.map(Speed::PageS).into_iter().chain(SPEEDS_MM_PER_S.map(Speed::MmPerS)) {
            if ui.selectable_label(speed == now, describe(speed)).clicked() {
                view.reading.display.speed = speed;
                view.time.set_speed(speed);
            }
        }
    });
}

fn options(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let reading = &mut view.reading;
    if reading.style != Style::Magnetic {
        ui.checkbox(&mut reading.display.is_negative_up, "Negative up").on_hover_text("As clinical EEG is drawn");
    }
    ui.add_enabled_ui(work.loaded.recording.start.is_some(), |ui| {
        let tick = ui.checkbox(&mut reading.display.shows_time_of_day, "Clock time");
        tick.on_hover_text("The time of day, not seconds from the start")
            .on_disabled_hover_text("The file has no start time");
    });
    ui.checkbox(&mut reading.display.shows_spectrogram, "Spectrogram")
        .on_hover_text("In the strip below, for each side of the head");
    ui.checkbox(&mut view.butterfly, Action::Butterfly.label()).on_hover_text(Action::Butterfly.tooltip());
    if super::page::can_show_loaded(work) {
        ui.checkbox(&mut view.show_loaded, "As loaded")
            .on_hover_text("Draw the recording before preprocessing behind it, in grey");
    }
    ui.checkbox(&mut view.side_by_side, "Side by side").on_hover_text("Give before, after and removed a plot each");
    ui.separator();
    menu_items(ui, &[Action::Paging], true, commands);
    for rate in PAGES_PER_S {
        let label =
            if rate > 1.0 { format!("{rate} pages a second") } else { format!("A page every {} s", rate.recip()) };
        ui.radio_value(&mut view.reading.habits.pages_per_s, rate, label)
            .on_hover_text("How fast pages turn by themselves");
    }
    ui.separator();
    menu_items(ui, &[Action::Calibrate, Action::Pages], true, commands);
    if ui.button("Back to the usual display").on_hover_text("For this kind of recording").clicked() {
        view.reading.display = Display::usual(view.reading.style);
        view.time.set_speed(view.reading.display.speed);
        view.gain = 1.0;
    }
}

fn versions(ui: &mut Ui, reading: &mut Reading, is_narrow: bool) {
    const VERSIONS: [(Version, &str, &str); 4] = [
        (Version::Before, "Before", "The recording before the cleaning. Hold F for a glance at it"),
        (Version::After, "After", "The recording as it will be exported"),
        (Version::Both, "Both", "After, with before behind it in grey"),
        (Version::Removed, "Removed", "What is taken out: before minus after"),
    ];
    let mut shown = reading.shown_version();
    if is_narrow {
        let (_, label, tooltip) = VERSIONS[shown as usize];
        choose(ui, "Version", tooltip, label.into(), |ui| {
            VERSIONS
                .into_iter()
                .for_each(|(version, label, _)| _ = ui.selectable_value(&mut reading.version, version, label));
        });
    } else if segmented(ui, &mut shown, VERSIONS) {
        reading.version = shown;
    }
}
