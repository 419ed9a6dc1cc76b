//! The list of annotations beside the page: search, filter, go to, add, edit and delete.

use eframe::egui::{Button, ComboBox, TextEdit, Ui};

use super::list::{self, Entry};
use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, View, Work};
use crate::gui::theme::TIGHT;
use crate::gui::widgets::{act_with, hint};
use crate::{Annotation, words};

/// With more different texts, searching serves better than choosing.
const MAX_OFFERED: usize = 200;

pub fn show(ui: &mut Ui, work: &Work, view: &mut View, commands: &mut Commands) {
    let listed = view.events.listed(work);
    ui.spacing_mut().item_spacing.x = TIGHT;
    ui.horizontal(|ui| {
        let field = TextEdit::singleline(&mut view.events.search).hint_text("Search").desired_width(110.0);
        ui.add(field)
            .accessible_name("Search annotations")
            .on_hover_text("List only the annotations whose text holds this");
        let only = &mut view.events.only;
        let shown = only.as_deref().map_or("All texts".into(), |text| words::clipped(text, 14));
        let choice = ComboBox::from_id_salt("event text").width(110.0).selected_text(shown).show_ui(ui, |ui| {
            ui.selectable_value(only, None, "All texts");
            for (text, count) in listed.texts.iter().take(MAX_OFFERED) {
                ui.selectable_value(only, Some(text.clone()), format!("{} ({count})", words::excerpt(text)));
            }
        });
        choice.response.accessible_name("Filter annotations").on_hover_text("List only the annotations with one text");
    });
    ui.horizontal(|ui| {
        for (label, action) in [("Previous", Action::PreviousEvent), ("Next", Action::NextEvent)] {
            act_with(ui, Button::new(label), action, commands).accessible_name(action.label());
        }
        hint(ui, format!("{} of {}", listed.indices.len(), listed.annotations.len()));
    });
    view.events.current.take_if(|current| !listed.annotations.contains(current));
    ui.horizontal(|ui| editing(ui, view, commands));
    let event = |place: usize| &listed.annotations[listed.indices[place]];
    let reveals = std::mem::take(&mut view.events.reveal_current);
    let is_current = |place: usize| Some(event(place)) == view.events.current.as_ref();
    let reveal = reveals.then(|| (0..listed.indices.len()).find(|&place| is_current(place))).flatten();
    let entry = |place: usize| Entry {
        time: view.time.clock.time(event(place).onset_s, 1),
        text: words::clipped(&event(place).text, 200),
        detail: event(place)
            .duration_s
            .filter(|&duration_s| duration_s > 0.0)
            .map(|own| format!("for {}", words::duration(own)))
            .unwrap_or_default(),
        is_warning: event(place).marks_bad_data(),
        is_current: is_current(place),
    };
    if let Some(place) = list::show(ui, listed.indices.len(), reveal, entry) {
        view.events.go_to(event(place), &mut view.time);
        view.events.reveal_current = false;
    }
}

fn editing(ui: &mut Ui, view: &View, commands: &mut Commands) {
    let add = ui.button("Add…").accessible_name("Add an annotation");
    if add.on_hover_text("At the instant that you clicked, or else in the middle of the page").clicked() {
        let onset_s = view.reading.map_at_s.unwrap_or(view.time.start_s + view.time.length_s / 2.0);
        commands.push(Command::EditEvent(Annotation::new((1e3 * onset_s).round() / 1e3, None, ""), true));
    }
    let current = view.events.current.clone();
    ui.add_enabled_ui(current.is_some(), |ui| {
        let edit =
            ui.button("Edit…").accessible_name("Edit the annotation").on_hover_text("Change its text or its time");
        commands.extend(current.clone().filter(|_| edit.clicked()).map(|own| Command::EditEvent(own, false)));
        let delete = ui
            .button("Delete")
            .on_hover_text("Leave it out of the export. The input file keeps it, and Undo brings it back");
        commands.extend(delete.clicked().then(|| Edit::ReplaceAnnotation(current, None).into()));
    });
}
