//! The screen for an open recording: the steps, the tabs and the overview.

use eframe::egui::{Align, Button, CentralPanel, Frame, Layout, Margin, Panel, RichText, Ui, vec2};

use super::harm::warn_of_harm;
use super::stale::warn_if_stale;
use super::{classify, comparison, components, emd, evoked, inspector, page, quality, reading_bar, spectrum, steps};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::overview;
use crate::gui::session::{List, Tab, View, Work};
use crate::gui::theme;
use crate::gui::theme::{WIDE, palette};
use crate::gui::widgets::{act, act_with, callout, offer_picture, primary, sentence, waiting};
use crate::words;

const TABS: [(Tab, &str, &str); 8] = [
    (Tab::Signals, "Signals", "Read the recording at full width, and review what the cleaning changed"),
    (Tab::Clean, "Clean", "Reject components, and compare before and after"),
    (Tab::Inspect, "Inspect", "One component in detail"),
    (Tab::Spectrum, "Spectrum", "Power by frequency, before and after, and the filters' response"),
    (Tab::Emd, "EMD", "Split a channel or a component into intrinsic mode functions (IMFs), and remove some"),
    (Tab::Quality, "Quality", "Check that the noise went and the signal stayed, and write a report"),
    (Tab::Evoked, "Evoked", "The response to an event, from its trials"),
    (Tab::Classify, "Classify", "Tell states such as open and closed eyes apart"),
];

pub fn workbench(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    if let Err(error) = work.loaded.recording.verify() {
        CentralPanel::default_margins().show(ui, |ui| unavailable(ui, &error, commands));
        return;
    }
    if view.shows_steps {
        let side = Frame::new().fill(palette(ui).panel).inner_margin(Margin { left: 10, right: 2, top: 4, bottom: 0 });
        Panel::left("steps")
            .frame(side)
            .default_size(262.0)
            .size_range(240.0..=420.0)
            .show(ui, |ui| steps::show(ui, work, commands));
    }
    Panel::top("tabs").frame(theme::bar(ui)).show(ui, |ui| {
        ui.horizontal(|ui| tab_bar(ui, work, view, commands));
        if has_page(work, view) {
            reading_bar::show(ui, work, view, commands);
        }
    });
    if view.tab.is_over_time() && view.tab != Tab::Quality {
        let panel = Panel::bottom("overview").frame(theme::bar(ui)).show_separator_line(false);
        panel.show(ui, |ui| overview(ui, work, view));
    }
    CentralPanel::default().frame(theme::bar(ui)).show(ui, |ui| {
        offer_picture(ui, "The whole view", ui.max_rect());
        warn_on_opening(ui, work, commands);
        offer_own_components(ui, work, commands);
        show_tab(ui, work, view, commands);
    });
}

/// The first minutes of a recording that is still being opened. They can be read, and nothing can be changed.
pub fn preview(ui: &mut Ui, work: &Work, view: &mut View) {
    let mut ignored = Commands::new();
    view.list = None;
    CentralPanel::default().frame(theme::bar(ui)).show(ui, |ui| {
        reading_bar::show(ui, work, view, &mut ignored);
        ui.weak(format!(
            "These are the first {}. The annotations of the rest are being read.",
            words::duration(work.loaded.recording.duration_s())
        ));
        page::show(ui, work, view, &mut ignored);
    });
}

fn unavailable(ui: &mut Ui, error: &crate::Error, commands: &mut Commands) {
    ui.vertical_centered(|ui| {
        ui.add_space(ui.available_height() * 0.3);
        ui.heading("The recording's file has changed or gone");
        ui.label(sentence(error));
        ui.weak("Your marks and choices are as they were. Once the file is back, read it again.");
        ui.add_space(WIDE);
        act_with(ui, primary(ui, Action::Reload.label()).min_size(vec2(140.0, 32.0)), Action::Reload, commands);
        act(ui, Action::SaveAs, commands);
    });
}

fn warn_on_opening(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let Some(warning) = &work.pipeline.warning else { return };
    callout(ui, palette(ui).warning, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.label(&**warning);
            ui.add_enabled_ui(work.finished().is_ok(), |ui| {
                act_with(ui, Button::new("Save anew"), Action::Save, commands)
            });
        });
    });
}

fn offer_own_components(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let is_open = work.pipeline.choices.fit.is_none() && !work.analysis().removes_anything();
    if let Some(weights) = work.loaded.recording.origin.ica.as_ref().filter(|_| is_open) {
        callout(ui, palette(ui).accent, |ui| {
            ui.horizontal(|ui| {
                let count = words::count(weights.count(), "ICA component");
                ui.label(format!(
                    "This dataset holds {count}, of which {} marked as rejected.",
                    if weights.rejected.len() == 1 { "1 is".into() } else { format!("{} are", weights.rejected.len()) }
                ));
                act(ui, Action::UseOwnIca, commands);
            });
        });
    }
}

/// Whether the tab shows the channels as the reading bar says.
fn has_page(work: &Work, view: &View) -> bool {
    view.tab == Tab::Signals
        || (view.tab == Tab::Clean && (work.shown_components().is_some() || work.analysis().removes_anything()))
}

fn show_tab(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    match view.tab {
        Tab::Signals => {
            warn_of_harm(ui, work, commands);
            page::show(ui, work, view, commands);
        }
        Tab::Spectrum => spectrum::show(ui, work, view),
        Tab::Emd => emd::show(ui, work, view, commands),
        Tab::Quality => quality::show(ui, work, view, commands),
        Tab::Evoked => evoked::show(ui, work, view, commands),
        Tab::Classify => classify::show(ui, work, view, commands),
        Tab::Clean | Tab::Inspect => clean(ui, work, view, commands),
    }
}

fn tab_bar(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    ui.spacing_mut().item_spacing.x = 0.0;
    for (tab, label, tooltip) in TABS {
        let button = Button::selectable(view.tab == tab, RichText::new(label).size(14.5)).min_size(vec2(0.0, 26.0));
        if ui.add(button).on_hover_text(tooltip).clicked() {
            view.tab = tab;
        }
    }
    if !view.tab.is_over_time() {
        return;
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        ui.spacing_mut().item_spacing.x = theme::TIGHT;
        if has_page(work, view) {
            let tools = [
                (Action::Events, view.shows(List::Events)),
                (Action::Changes, view.shows(List::Changes)),
                (Action::Marking, view.marking),
                (Action::Measuring, view.reading.is_measuring),
            ];
            let is_roomy = ui.available_width() > 270.0;
            let mut switches = |ui: &mut Ui| {
                tools.into_iter().for_each(|(action, is_on)| {
                    _ = act_with(ui, Button::new(action.label()).selected(is_on), action, commands)
                });
            };
            return if is_roomy {
                switches(ui)
            } else {
                _ = ui.menu_button("Tools…", switches).response.on_hover_text("Lists, marking and measuring")
            };
        }
        let has_channels = view.tab == Tab::Inspect;
        let page = (format!("Page {} s", words::significant(view.time.length_s, 3)), [Action::ZoomIn, Action::ZoomOut]);
        let height = has_channels.then(|| ("Height".to_owned(), [Action::Flatter, Action::Taller]));
        for (label, [less, more]) in height.into_iter().chain([page]) {
            if ui.available_width() < 125.0 {
                break;
            }
            ui.add_space(theme::TIGHT);
            for (sign, action) in [("+", more), ("−", less)] {
                act_with(ui, Button::new(sign).min_size(vec2(24.0, 0.0)), action, commands)
                    .accessible_name(action.label());
            }
            ui.weak(label);
        }
    });
}

fn clean(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    if view.tab == Tab::Clean {
        components::scopes(ui, work, commands);
    }
    let shown = if view.tab == Tab::Clean { work.shown_components() } else { work.separated.as_ref() };
    let Some(separated) = shown else {
        if work.open_span.is_some() && view.tab == Tab::Clean {
            return waiting(ui, work.span_components.error());
        }
        if work.pipeline.choices.fit.is_some() {
            return waiting(ui, work.labelling.error());
        }
        if work.analysis().removes_anything() && view.tab == Tab::Clean {
            warn_of_harm(ui, work, commands);
            return comparison::show(ui, work, view, commands);
        }
        ui.vertical_centered(|ui| {
            ui.add_space(ui.available_height() * 0.35);
            ui.heading("No components yet");
            ui.weak("Separating splits the recording into components, such as blinks or mains hum, that you can click away.");
            ui.add_space(WIDE);
            ui.add_enabled_ui(work.can_separate(), |ui| {
                act_with(ui, primary(ui, "Separate now").min_size(vec2(140.0, 32.0)), Action::Separate, commands);
            });
            if work.has_open_suggestions() {
                ui.add_space(WIDE);
                ui.weak("Or let Demix find the artifacts, and remove each only where it occurs.");
                act_with(ui, Button::new("Remove artifacts"), Action::AcceptSuggestions, commands);
            }
        });
        return;
    };
    warn_if_stale(ui, work, commands);
    quality::warn_of_leak(ui, work, view, commands);
    warn_of_harm(ui, work, commands);
    if view.tab == Tab::Inspect {
        return inspector::show(ui, work, separated, view, commands);
    }
    let width = ui.available_width();
    let frame = Frame::new().inner_margin(Margin { right: 6, ..Margin::ZERO });
    let panel = Panel::left("components")
        .frame(frame)
        .default_size(0.53 * width)
        .size_range(420.0..=(width - 320.0).max(420.0));
    let list = panel.show(ui, |ui| components::show(ui, work, separated, view, commands));
    offer_picture(ui, "Components", list.response.rect);
    let frame = Frame::new().inner_margin(Margin { left: 6, ..Margin::ZERO });
    CentralPanel::default().frame(frame).show(ui, |ui| comparison::show(ui, work, view, commands));
}
