//! The list of what the cleaning removes and what it leaves in, beside the page.

mod card;

use eframe::egui::{Button, RichText, ScrollArea, Ui};

use super::list;
use crate::cleaning::{Entry, Kind, Order, Standing, State, Strength};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::review::entries;
use crate::gui::session::{Edit, View, Work};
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
    let entries = entries(work);
    if work.cleaning.value().is_none() {
        if entries.is_empty() {
            return waiting(ui, work.cleaning.error());
        }
        ui.disable();
    }
    view.review.maps.retain(|(average, _)| entries.iter().any(|entry| entry.group.average == *average));
    if let Some(entry) = view.review.open_entry(work) {
        return events(ui, entry, work, view, commands);
    }
    ui.horizontal(|ui| counts(ui, work));
    strength(ui, work, commands);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        entries.into_iter().for_each(|entry| card::show(ui, entry, work, view, commands));
    });
}

pub fn counts(ui: &mut Ui, work: &Work) {
    let [removed, left_in] = work.cleaned.output.cleaning.counts();
    ui.label(format!("{removed} removed"));
    let colour = if left_in > 0 { palette(ui).warning } else { palette(ui).weak };
    ui.label(RichText::new(format!("{left_in} left in")).color(colour));
}

fn strength(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    if !work.analysis().has_strengths() {
        return;
    }
    let mut strengths = work.analysis().strength.clone();
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = TIGHT;
        ui.weak("Strength");
        for strength in Strength::ALL {
            let name = sentence(strength.name());
            ui.selectable_value(&mut strengths.throughout, strength, name.trim_end_matches('.'))
                .on_hover_text(strength.describe());
        }
    });
    commands.extend((strengths != work.analysis().strength).then(|| Edit::Strength(strengths).into()));
}

fn events(ui: &mut Ui, entry: &Entry, work: &Work, view: &mut View, commands: &mut Commands) {
    if ui.button("‹ All groups").on_hover_text("Back to the list of groups").clicked() {
        view.review.open = None;
    }
    card::show(ui, entry, work, view, commands);
    hint(ui, entry.group.evidence.join(" "));
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for (order, label, tooltip) in [
            (Order::Doubt, "By doubt", "The least alike, or the most unusual, first"),
            (Order::Time, "By time", "From the start of the recording"),
            (Order::Size, "By size", "The largest first"),
        ] {
            let choice = ui.selectable_value(&mut view.review.order, order, label).on_hover_text(tooltip);
            view.review.reveal_current |= choice.changed();
        }
    });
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
        time: event.span_s.map_or("Throughout".into(), |[start_s, _]| view.describe_time(work, start_s, 1)),
        text: text.into(),
        detail: parts.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        is_warning: entry.states[index] != State::Removed || oddity.is_some(),
        is_current: view.review.current == Some(index),
    }
}
