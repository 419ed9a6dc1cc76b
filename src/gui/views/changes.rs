//! The list of what the cleaning changed and what it left in, beside the page.

use eframe::egui::{Button, RichText, Ui};

use super::list::{self, Entry};
use crate::cleaning::{Change, Order};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::review::{Row, holds, kind_of};
use crate::gui::session::{View, Work};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::{act_with, hint, primary, sentence, waiting};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    if !work.analysis().removes_anything() {
        ui.label("Nothing is removed yet.");
        if work.has_open_suggestions() {
            act_with(ui, primary(ui, "Remove artifacts"), Action::AcceptSuggestions, commands);
            hint(ui, "Each is removed only where it occurs, and listed here.");
        }
        return;
    }
    let Some(changes) = view.review.listed().cloned() else { return waiting(ui, view.review.changes.error()) };
    let left_in = changes.iter().filter(|change| change.action.is_left_in).count();
    ui.horizontal(|ui| {
        ui.label(format!("{} removed", changes.len() - left_in));
        ui.label(RichText::new(format!("{left_in} left in")).color(if left_in > 0 {
            palette(ui).warning
        } else {
            palette(ui).weak
        }));
    });
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (order, label, tooltip) in [
            (Order::Doubt, "By doubt", "What was left in, then the unusual, then those that are alike in groups"),
            (Order::Time, "By time", "From the start of the recording"),
            (Order::Size, "By size", "The largest change first"),
        ] {
            ui.selectable_value(&mut view.review.order, order, label).on_hover_text(tooltip);
        }
    });
    buttons(ui, work, view, commands);
    let reveals = std::mem::take(&mut view.review.reveal_current);
    let rows = view.review.rows();
    let current = view.review.current.map(Row::Change);
    let reveal = reveals.then(|| rows.iter().position(|&row| Some(row) == current.as_ref())).flatten();
    let entry = |place: usize| match rows[place] {
        Row::Change(index) => {
            Entry { is_current: view.review.current == Some(*index), ..entry(&changes[*index], work, view) }
        }
        Row::Group { kind, count } => Entry {
            time: format!("{} {count} alike", if view.review.unfolded.contains(kind) { "▾" } else { "▸" }),
            text: sentence(kind).trim_end_matches('.').into(),
            detail: "Of usual size, length and place".into(),
            ..Entry::default()
        },
    };
    match list::show(ui, rows.len(), reveal, entry).map(|place| rows[place].clone()) {
        Some(Row::Change(index)) => view.review.go_to(index, &mut view.time),
        Some(Row::Group { kind, .. }) if !view.review.unfolded.remove(&kind) => _ = view.review.unfolded.insert(kind),
        _ => {}
    }
}

fn is_protected(change: &Change, work: &Work) -> bool {
    change
        .action
        .span_s
        .is_some_and(|span_s| work.analysis().protected_s.iter().any(|&protected_s| holds(protected_s, span_s)))
}

fn buttons(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let current = view.review.current_change().filter(|change| change.action.span_s.is_some());
    let label = match current.map(|change| (change.action.is_left_in, is_protected(change, work))) {
        Some((true, true)) => "Unprotect",
        Some((true, false)) => "Protect",
        Some((false, true)) => "Remove",
        Some((false, false)) | None => "Restore",
    };
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        for (label, action) in [("Previous", Action::PreviousChange), ("Next", Action::NextChange)] {
            act_with(ui, Button::new(label), action, commands).accessible_name(action.label());
        }
        ui.add_enabled_ui(current.is_some(), |ui| {
            act_with(ui, Button::new(label), Action::RestoreChange, commands).on_disabled_hover_text(
                "Choose a change that has a time. What is removed throughout is switched off on the left",
            );
        });
    });
}

fn entry(change: &Change, work: &Work, view: &View) -> Entry {
    let action = &change.action;
    let recording = &work.cleaned.before.recording;
    let strongest = action.channels.first().and_then(|&index| recording.channels.get(index));
    let size = strongest.zip(action.size).map(|(channel, size)| channel.unit.format(size, 2));
    let state = is_protected(change, work).then_some(if action.is_left_in { "protected" } else { "restored" });
    let parts =
        [state.map(String::from), change.oddity.map(String::from), size, strongest.map(|channel| channel.name.clone())];
    Entry {
        time: action.span_s.map_or("Throughout".into(), |[start_s, _]| view.describe_time(work, start_s, 1)),
        text: sentence(kind_of(change)).trim_end_matches('.').into(),
        detail: parts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        is_warning: action.is_left_in || change.oddity.is_some(),
        is_struck: state.is_some() && !action.is_left_in,
        is_current: false,
    }
}
