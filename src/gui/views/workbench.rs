//! The screen for an open recording: the tabs, and for each its main view and its side panel.

use std::path::PathBuf;

use eframe::egui::{Button, CentralPanel, Frame, Margin, Panel, Ui, vec2};

use super::{annotations, artifacts, check, classify, components, emd, evoked, inspector, notices, page};
use super::{reading_bar, recording, spectrum, tabs, voltage_map};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::plot::overview;
use crate::gui::session::{Pane, Tab, View, Work};
use crate::gui::theme;
use crate::gui::theme::{GAP, TIGHT, WIDE, palette};
use crate::gui::widgets::{act, act_with, primary, scrolled, segmented, sentence};
use crate::words;

/// `recovered` is unsaved work on this recording, from before a crash.
pub fn workbench(ui: &mut Ui, work: &Work, view: &mut View, recovered: Option<&PathBuf>, commands: &mut Commands) {
    if let Err(error) = work.loaded.recording.verify() {
        CentralPanel::default_margins().show(ui, |ui| unavailable(ui, &error, commands));
        return;
    }
    let notices = notices::gather(work, view, recovered);
    let bar = Panel::top("tabs").frame(theme::bar(ui).inner_margin(Margin { top: 0, ..theme::bar(ui).inner_margin }));
    let bar = bar.show(ui, |ui| tabs::show(ui, work, view, commands)).response.rect;
    if view.shows_side {
        let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin { left: 10, right: 2, top: 6, bottom: 0 });
        Panel::right("side").frame(frame).default_size(310.0).size_range(300.0..=520.0).show(ui, |ui| {
            // Nothing in it may widen it, or the page would move.
            let room = ui.allocate_space(ui.available_size()).1;
            let ui = &mut ui.new_child(eframe::egui::UiBuilder::new().max_rect(room));
            if view.tab.has_page() {
                voltage_map::beside(ui, work, view);
            }
            notices::show(ui, notices, view, commands);
            CentralPanel::no_frame().show(ui, |ui| ui.push_id(view.tab as usize, |ui| side(ui, work, view, commands)));
        });
    } else if let Some(count) = Some(notices::count(&notices, view)).filter(|&count| count > 0) {
        let room = eframe::egui::Rect::from_center_size(bar.center(), vec2(110.0, 24.0));
        let button = Button::new(words::count(count, "notice")).fill(palette(ui).warning.gamma_multiply(0.3));
        view.shows_side |= ui.place(room, button).on_hover_text("Show the side panel, which lists them").clicked();
    }
    CentralPanel::default().frame(theme::bar(ui)).show(ui, |ui| {
        if view.tab.is_over_time() && view.tab != Tab::Check {
            let frame = Frame::new().inner_margin(Margin { top: TIGHT as i8, ..Margin::ZERO });
            Panel::bottom("overview").frame(frame).show_separator_line(false).show(ui, |ui| overview(ui, work, view));
        }
        if view.tab.has_page() {
            reading_bar::show(ui, work, view, commands);
        }
        match view.tab {
            Tab::Read => page::show(ui, work, view, 0.0, commands),
            Tab::Components => components::show(ui, work, view, commands),
            Tab::Inspect => inspector::show(ui, work, view, commands),
            Tab::Matrices => components::matrices::show(ui, work, view, commands),
            Tab::Scatter => components::scatter::show(ui, work, view, commands),
            Tab::Emd => emd::show(ui, work, view, commands),
            Tab::Check => check::show(ui, work, view, commands),
            Tab::Spectrum => spectrum::show(ui, work, view),
            Tab::Evoked => evoked::show(ui, work, view, commands),
            Tab::Classify => classify::show(ui, work, view, commands),
        }
    });
}

fn side(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    match view.tab {
        Tab::Read => panes(ui, work, view, commands),
        Tab::Components | Tab::Inspect | Tab::Matrices | Tab::Scatter => {
            scrolled(ui, |ui| components::side(ui, work, view, commands))
        }
        Tab::Emd => scrolled(ui, |ui| emd::side(ui, work, view, commands)),
        Tab::Check => check::side(ui, work, view, commands),
        Tab::Spectrum => scrolled(ui, |ui| spectrum::side(ui, work, view, commands)),
        Tab::Evoked => scrolled(ui, |ui| evoked::side(ui, work, view, commands)),
        Tab::Classify => scrolled(ui, |ui| classify::side(ui, work, view, commands)),
    }
}

fn panes(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let choices = [
        (Pane::Artifacts, Action::Artifacts.label(), Action::Artifacts.tooltip()),
        (Pane::Annotations, Action::Annotations.label(), Action::Annotations.tooltip()),
        (Pane::Recording, "Recording", "Its facts, channel types, bad channels, and filters that change the data"),
    ];
    segmented(ui, &mut view.pane, choices);
    ui.add_space(GAP / 2.0);
    match view.pane {
        Pane::Artifacts => artifacts::show(ui, work, view, commands),
        Pane::Annotations => annotations::show(ui, work, view, commands),
        Pane::Recording => scrolled(ui, |ui| recording::show(ui, work, view.time.clock, commands)),
    }
}

/// A recording whose annotations are still being gathered. It can be read, and nothing can be changed.
pub fn preview(ui: &mut Ui, work: &Work, view: &mut View) {
    let mut ignored = Commands::new();
    CentralPanel::default().frame(theme::bar(ui)).show(ui, |ui| {
        reading_bar::show(ui, work, view, &mut ignored);
        ui.weak("The annotations are still being read.");
        page::show(ui, work, view, 0.0, &mut ignored);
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
