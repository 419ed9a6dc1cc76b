//! The channels as a page, before and after their cleaning.

use eframe::egui::{Rect, Ui, UiBuilder, vec2};

use super::voltage_map;
use crate::cleaning::most_changed_channels;
use crate::gui::command::Commands;
use crate::gui::plot::{Column, Stack};
use crate::gui::session::{Tab, Traces, View, Work};
use crate::gui::theme::palette;
use crate::reading::{PageLanes, Version};

/// Beside stale components, that is the recording that they were made from.
fn before<'a>(work: &'a Work, view: &View) -> &'a Traces {
    if view.tab == Tab::Components && work.is_out_of_date() { &work.cleaned.before } else { work.source() }
}

/// Whether there is an "after" that belongs to the channels on screen.
pub fn has_versions(work: &Work, view: &View) -> bool {
    let is_shown = view.tab == Tab::Components || !work.is_out_of_date();
    let is_there = work.cleaned.before.id == before(work, view).id || work.cleaned_ahead(view.time.span_s()).is_some();
    work.analysis().changes_anything() && is_there && is_shown
}

pub fn can_show_loaded(work: &Work) -> bool {
    !work.prepared.preprocessed.settled_steps.is_empty()
        && work.loaded.recording.channels.len() == work.source().recording.channels.len()
}

/// The traces start at least `gutter` from the left.
pub fn show(ui: &mut Ui, work: &Work, view: &mut View, gutter: f32, commands: &mut Commands) {
    let (ahead, palette) = (work.cleaned_ahead(view.time.span_s()), palette(ui));
    let page = view.reading.page(before(work, view));
    let (source, cleaned) = ahead.map_or((before(work, view), &*work.cleaned), |own| (&own.before, own));
    let is_split = view.side_by_side && has_versions(work, view);
    let [after, removed] = [("After", &cleaned.after, palette.after), ("Removed", &cleaned.removed, palette.removed)];
    let versions = match view.reading.shown_version() {
        _ if is_split => vec![("Before", source, palette.trace), after, removed],
        _ if view.show_loaded && can_show_loaded(work) => {
            vec![("As loaded", &*work.loaded, palette.before), ("Preprocessed", source, palette.trace)]
        }
        _ if !has_versions(work, view) => vec![("Value", source, palette.trace)],
        Version::Before => vec![("Before", source, palette.trace)],
        Version::After => vec![after],
        Version::Both => vec![("Before", source, palette.before), after],
        Version::Removed => vec![removed],
    };
    let drawn = Vec::from_iter(versions.into_iter().map(|(name, traces, colour)| (name, page.of(traces), colour)));
    let layers = drawn.iter().map(|(name, traces, colour)| (*name, &**traces, *colour));
    let columns = match is_split {
        true => layers.map(|layer| Column { title: Some((layer.0, layer.2)), layers: vec![layer] }).collect(),
        false => vec![Column { title: None, layers: layers.collect() }],
    };
    let order = match work.separated.as_ref().filter(|separated| separated.input.id == source.id) {
        Some(separated) if view.tab == Tab::Components && page.derivation.is_as_recorded => {
            let fit = separated.decomposition();
            let mut order = match view.most_changed_first {
                true => most_changed_channels(&work.analysis().rejection, fit),
                false => (0..page.derivation.leads.len()).collect(),
            };
            // Whoever separates a few chosen channels wants to see those first.
            if work.analysis().fit.channels.is_some() {
                order.sort_by_key(|index| !fit.selection.fitted.contains(index));
            }
            order
        }
        _ => (0..page.derivation.leads.len()).collect(),
    };
    let (reading, leads) = (&view.reading, page.of(source));
    let page_lanes = PageLanes {
        electrodes: &source.recording,
        derivation: &page.derivation,
        leads: &leads.recording,
        scales: &page.scales,
        style: reading.style,
        display: &reading.display,
        settings: &reading.leads,
    };
    let lanes = page_lanes.lanes(&order, view.butterfly);

    let whole = ui.available_rect_before_wrap();
    // Butterfly plots are wide and low, so they go one above the other.
    let per_row = if view.butterfly { 1 } else { columns.len() };
    let size = vec2(whole.width(), whole.height() / (columns.len() / per_row) as f32);
    for (row, columns) in columns.chunks(per_row).enumerate() {
        let rect = Rect::from_min_size(whole.min + vec2(0.0, row as f32 * size.y), size);
        let mut ui = ui.new_child(UiBuilder::new().id_salt(row).max_rect(rect));
        // An earlier result must not be taken for that of the present choices.
        let is_earlier = has_versions(work, view) && work.cleaning.value().is_none() && ahead.is_none();
        ui.multiply_opacity(if is_earlier { 0.5 } else { 1.0 });
        Stack { name: "The page", about: "", lanes: &lanes, columns, work, is_page: true }
            .show(&mut ui, rect, gutter, view, commands);
    }
    if !view.shows_side {
        voltage_map::over(ui, whole, work, view);
    }
}
