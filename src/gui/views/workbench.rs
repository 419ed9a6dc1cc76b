//! The screen for an open recording: the steps, the tabs and the overview.

use eframe::egui::{Align, Button, CentralPanel, Frame, Layout, Margin, Panel, RichText, Ui, vec2};

use super::harm::warn_of_harm;
use super::stale::warn_if_stale;
use super::{classify, comparison, components, emd, evoked, inspector, quality, spectrum, steps};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::{Column, Stack, lanes, overview};
use crate::gui::session::{Tab, View, Work};
use crate::gui::theme;
use crate::gui::theme::{WIDE, palette};
use crate::gui::widgets::{act_with, offer_picture, primary, toggle, waiting};
use crate::words;

const TABS: [(Tab, &str, &str); 8] = [
    (Tab::Signals, "Signals", "The recording's channels"),
    (Tab::Clean, "Clean", "Reject components, and compare before and after"),
    (Tab::Inspect, "Inspect", "One component in detail"),
    (Tab::Spectrum, "Spectrum", "Power by frequency, before and after, and the filters' response"),
    (Tab::Emd, "EMD", "Split a channel or a component into intrinsic mode functions (IMFs), and remove some"),
    (Tab::Quality, "Quality", "Check that the noise went and the signal stayed, and write a report"),
    (Tab::Evoked, "Evoked", "The response to an event, from its trials"),
    (Tab::Classify, "Classify", "Tell states such as open and closed eyes apart"),
];

pub fn workbench(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let side = Frame::new().fill(palette(ui).panel).inner_margin(Margin { left: 10, right: 2, top: 4, bottom: 0 });
    Panel::left("steps")
        .frame(side)
        .default_size(262.0)
        .size_range(240.0..=420.0)
        .show(ui, |ui| steps::show(ui, work, commands));
    Panel::top("tabs").frame(theme::bar(ui)).show(ui, |ui| ui.horizontal(|ui| tab_bar(ui, work, view, commands)));
    if view.tab.is_over_time() && view.tab != Tab::Quality {
        let panel = Panel::bottom("overview").frame(theme::bar(ui)).show_separator_line(false);
        panel.show(ui, |ui| overview(ui, work.source(), &work.cleaned.output.cleaning, &mut view.time));
    }
    CentralPanel::default().frame(theme::bar(ui)).show(ui, |ui| {
        offer_picture(ui, "The whole view", ui.max_rect());
        show_tab(ui, work, view, commands);
    });
}

fn show_tab(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    match view.tab {
        Tab::Signals => signals(ui, work, view, commands),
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
        let has_channels = matches!(view.tab, Tab::Signals | Tab::Clean | Tab::Inspect);
        let offers_loaded = view.tab == Tab::Signals && can_compare(work);
        let is_roomy = ui.available_width() > 400.0 + if offers_loaded { 85.0 } else { 0.0 };
        let mut switches = |ui: &mut Ui| {
            act_with(ui, Button::new(Action::Butterfly.label()).selected(view.butterfly), Action::Butterfly, commands);
            act_with(ui, Button::new(Action::Marking.label()).selected(view.marking), Action::Marking, commands);
            if offers_loaded {
                toggle(
                    ui,
                    &mut view.show_loaded,
                    "As loaded",
                    "Draw the recording before preprocessing behind it, in grey",
                );
            }
        };
        match (has_channels, is_roomy) {
            (true, true) => switches(ui),
            (true, false) => _ = ui.menu_button("More", switches).response.on_hover_text("Butterfly plot and marking"),
            (false, _) => {}
        }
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

fn can_compare(work: &Work) -> bool {
    !work.prepared.preprocessed.settled_steps.is_empty()
        && work.loaded.recording.channels.len() == work.source().recording.channels.len()
}

fn signals(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let order: Vec<usize> = (0..work.source().recording.channels.len()).collect();
    let layers = match view.show_loaded && can_compare(work) {
        true => {
            vec![("As loaded", &*work.loaded, palette(ui).before), ("Preprocessed", work.source(), palette(ui).trace)]
        }
        false => match work.result().filter(|_| work.separated.is_none() && work.analysis().removes_anything()) {
            Some(after) => vec![("Before", work.source(), palette(ui).before), ("After", after, palette(ui).after)],
            None => vec![("Value", work.source(), palette(ui).trace)],
        },
    };
    let columns = [Column { title: None, layers }];
    let lanes = lanes(work.source(), &order, view.butterfly);
    Stack { name: "Channels", lanes: &lanes, columns: &columns, work }.show(ui, ui.max_rect(), view, commands);
}

fn clean(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let Some(separated) = &work.separated else {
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
