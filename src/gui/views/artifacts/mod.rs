//! The one list of all that the cleaning removes and all that it doubts, beside the page.

mod card;
mod options;

use eframe::egui::{Button, RichText, Ui};

use super::list;
use crate::cleaning::{Entry, Kind, Order, Standing, State};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::review::entries;
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::{GAP, TIGHT, palette};
use crate::gui::widgets::{act_with, bold, hint, notes, scrolled, segmented};

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let entries = entries(work);
    view.review.maps.retain(|(average, _)| entries.iter().any(|entry| entry.group.average == *average));
    let is_ready = work.cleaning.value().is_some();
    if let Some(entry) = view.review.open_entry(work) {
        ui.add_enabled_ui(is_ready, |ui| events(ui, entry, work, view, commands));
        return;
    }
    verdict(ui, work, view);
    ui.add_space(TIGHT);
    scrolled(ui, |ui| {
        let remarks = &work.cleaned.output.cleaning.remarks;
        // A group that was asked for and is not there has its reason among the remarks.
        let (first, last) = remarks.split_at(if view.review.open.is_some() { remarks.len() } else { 0 });
        notes(ui, view.time.clock, first);
        ui.add_enabled_ui(is_ready, |ui| {
            entries.into_iter().for_each(|entry| card::show(ui, entry, work, view, commands))
        });
        notes(ui, view.time.clock, last);
        ui.add_space(GAP);
        options::show(ui, work, commands);
    });
}

/// The counts, as every part of the window says them.
pub fn counts(work: &Work) -> [String; 2] {
    let [removed, left_in] = work.cleaned.output.cleaning.counts();
    [format!("{removed} removed"), format!("{left_in} left in")]
}

fn verdict(ui: &mut Ui, work: &Work, view: &View) {
    let [removed, left_in] = counts(work);
    if !work.analysis().removes_anything() {
        ui.heading("Not cleaned yet");
        ui.label(match work.can_clean() {
            true => "Press Clean. Demix removes each artifact only where it occurs, and lists here what went and what it doubts.",
            false => "Demix has nothing to suggest for this recording. EMD can split a channel.",
        });
    } else if work.cleaning.value().is_none() {
        ui.heading(if work.cleaning.error().is_some() { "Not cleaned" } else { "Cleaning…" });
        let is_ahead = work.cleaned_ahead(view.time.span_s()).is_some();
        ui.label(if is_ahead { "This page is done. The rest follows." } else { "" });
    } else if work.cleaned.output.cleaning.counts()[1] > 0 {
        ui.heading(removed);
        ui.label(bold(format!("{left_in}: look, and decide")).color(palette(ui).warning));
    } else {
        ui.heading(removed);
        ui.weak(format!("{left_in}. An artifact that stays? Drag over it."));
    }
    score(ui, work);
}

/// For a simulation, whose truth is known.
pub fn score(ui: &mut Ui, work: &Work) {
    if work.pipeline.loaded.truth.is_some() && (work.analysis().removes_anything() || work.separated.is_some()) {
        let figures = work.score.value().map_or("…".into(), |score| format!("{:.1} → {:.1} dB", score[0], score[1]));
        let is_better = work.score.value().is_some_and(|score| score[1] > score[0]);
        let colour = if is_better { palette(ui).annotation } else { palette(ui).text };
        ui.label(RichText::new(format!("Signal to noise: {figures}")).color(colour)).on_hover_text(
            "Measured against the simulation's known clean signal, preprocessed alike. Higher is better",
        );
    }
}

fn events(ui: &mut Ui, entry: &Entry, work: &Work, view: &mut View, commands: &mut Commands) {
    ui.set_max_width(ui.available_width() - GAP);
    if ui.button("‹ All groups").on_hover_text("Back to the list of groups").clicked() {
        view.review.open = None;
    }
    card::show(ui, entry, work, view, commands);
    hint(ui, view.time.clock.reword(&entry.group.evidence.join(" ")));
    let orders = [
        (Order::Doubt, "By doubt", "The least alike, or the most unusual, first"),
        (Order::Time, "By time", "From the start of the recording"),
        (Order::Size, "By size", "The largest first"),
    ];
    view.review.reveal_current |= segmented(ui, &mut view.review.order, orders);
    let state = view.review.current_event(work).map(|(entry, index)| entry.states[index]);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        for (label, action) in [("Previous", Action::PreviousChange), ("Next", Action::NextChange)] {
            act_with(ui, Button::new(label), action, commands).accessible_name(action.label());
        }
        ui.add_enabled_ui(state.is_some_and(|state| state != State::Protected && !entry.kind().is_notice()), |ui| {
            let label = if state == Some(State::Kept) { "Remove this one" } else { "Keep this one" };
            act_with(ui, Button::new(label), Action::ToggleChange, commands)
                .on_disabled_hover_text("Choose an event that lies in no protected span");
        });
    });
    counter_example(ui, entry, work, view, commands);
    let sorted = view.review.sorted(&entry.group);
    let reveals = std::mem::take(&mut view.review.reveal_current);
    let reveal = reveals.then(|| sorted.iter().position(|own| Some(own.index) == view.review.current)).flatten();
    if let Some(place) = list::show(ui, sorted.len(), reveal, |place| row(entry, sorted[place], work, view)) {
        view.review.go_to(&entry.group, sorted[place].index, &mut view.time);
    }
}

/// Teaches the open example that its current match is none.
fn counter_example(ui: &mut Ui, entry: &Entry, work: &Work, view: &View, commands: &mut Commands) {
    let place = entry.group.key.number - 1;
    let Some(example) = work.analysis().examples.get(place).filter(|_| entry.kind() == Kind::Example) else { return };
    let span_s = view.review.current.and_then(|index| entry.group.events.get(index)?.span_s);
    let button = ui.add_enabled(span_s.is_some(), Button::new("Not like this one"));
    if let (true, Some(span_s)) =
        (button.on_hover_text("Keep it, and all that are more like it than like the example").clicked(), span_s)
    {
        commands.push(Edit::Example(place, Some(example.without_match(span_s))).into());
    }
}

fn row(entry: &Entry, Standing { index, oddity, .. }: Standing, work: &Work, view: &View) -> list::Entry {
    let event = &entry.group.events[index];
    let strongest = event.channels.first().and_then(|&index| work.cleaned.before.recording.channels.get(index));
    let size = strongest.zip(event.size).map(|(channel, size)| channel.unit.format(size, 2));
    let likeness = event.likeness.map(|likeness| format!("likeness {likeness:.2}"));
    let parts = [likeness, oddity.map(String::from), size, strongest.map(|channel| channel.name.clone())];
    let text = match entry.states[index] {
        State::Removed => "Removed",
        State::Kept if entry.kind().is_notice() => "Marked",
        State::Kept => "Left in",
        State::Protected => "Left in, protected",
    };
    list::Entry {
        time: event.span_s.map_or("Throughout".into(), |[start_s, _]| view.time.clock.time(start_s, 1)),
        text: text.into(),
        detail: parts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        is_warning: entry.states[index] != State::Removed || oddity.is_some(),
        is_current: view.review.current == Some(index),
    }
}
