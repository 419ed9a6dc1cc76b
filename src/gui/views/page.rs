//! The Signals tab: the recording at full width, before and after its cleaning.

use eframe::egui::{Frame, Label, Margin, Panel, RichText, Ui};

use super::{changes, events, voltage_map};
use crate::gui::command::Commands;
use crate::gui::plot::{Column, Stack, page_lanes, points_per_mm};
use crate::gui::session::{List, Page, Version, View, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::{callout, offer_picture};

/// Whether there is an "after" that belongs to the channels on screen.
pub fn has_versions(work: &Work) -> bool {
    work.analysis().changes_anything() && work.cleaned.before.id == work.source().id && !work.is_out_of_date()
}

pub fn can_show_loaded(work: &Work) -> bool {
    !work.prepared.preprocessed.settled_steps.is_empty()
        && work.loaded.recording.channels.len() == work.source().recording.channels.len()
}

/// What the montage had to leave out.
pub fn notes(ui: &mut Ui, page: &Page) {
    for note in &page.derivation.notes {
        ui.add(Label::new(RichText::new(note).small().color(palette(ui).warning)).truncate());
    }
}

fn offer_notch(ui: &mut Ui, work: &Work, view: &mut View) {
    let notch_hz = &mut view.reading.display.filters.notch_hz;
    let is_as_loaded = work.analysis().steps().is_empty() && !work.analysis().removes_anything();
    let Some(hum_hz) = view.reading.hum_hz.filter(|&hz| is_as_loaded && *notch_hz != Some(hz)) else { return };
    callout(ui, palette(ui).warning, |ui| {
        ui.horizontal(|ui| {
            ui.label(format!("Mains hum at {hum_hz} Hz hides the signal."));
            if ui.button("Turn the notch on").on_hover_text("It changes only what is on screen").clicked() {
                *notch_hz = Some(hum_hz);
            }
        });
    });
}

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    if let Some(list) = view.list {
        let frame = Frame::new().inner_margin(Margin { left: 8, ..Margin::ZERO });
        Panel::right("list").frame(frame).default_size(310.0).size_range(290.0..=460.0).show(ui, |ui| match list {
            List::Changes => changes::show(ui, work, view, commands),
            List::Events => events::show(ui, work, view, commands),
        });
    }
    offer_notch(ui, work, view);
    let source = work.source();
    let page = view.reading.page(source);
    notes(ui, &page);
    let palette = palette(ui);
    let cleaned = &work.cleaned;
    let versions = match view.reading.shown_version() {
        _ if view.show_loaded && can_show_loaded(work) => {
            vec![("As loaded", &*work.loaded, palette.before), ("Preprocessed", source, palette.trace)]
        }
        _ if !has_versions(work) => vec![("Value", source, palette.trace)],
        Version::Before => vec![("Before", source, palette.trace)],
        Version::After => vec![("After", &cleaned.after, palette.after)],
        Version::Both => vec![("Before", source, palette.before), ("After", &cleaned.after, palette.after)],
        Version::Removed => vec![("Removed", &cleaned.removed, palette.removed)],
    };
    let drawn: Vec<_> = versions.into_iter().map(|(name, traces, colour)| (name, page.of(traces), colour)).collect();
    let columns = [Column {
        title: None,
        layers: drawn.iter().map(|(name, traces, colour)| (*name, &**traces, *colour)).collect(),
    }];
    let order: Vec<usize> = (0..page.derivation.leads.len()).collect();
    let lanes = page_lanes(&page, source, &order, &view.reading, view.butterfly, points_per_mm(ui, view));
    let rect = ui.available_rect_before_wrap();
    offer_picture(ui, "The page", rect);
    // An earlier result must not be taken for that of the present choices.
    ui.multiply_opacity(if has_versions(work) && work.cleaning.value().is_none() { 0.5 } else { 1.0 });
    Stack { name: "Channels", lanes: &lanes, columns: &columns, work, is_page: true }.show(ui, rect, view, commands);
    voltage_map::show(ui, rect, work, view);
}
