//! The recordings of a folder: as a list, and as a pager in the top bar.

use eframe::egui::{Align, Button, Layout, RichText, ScrollArea, Ui, vec2};

use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};
use crate::gui::state::{Status, Worklist};
use crate::gui::theme::{WIDE, palette};
use crate::gui::widgets::{act, act_with, primary};

pub fn show(ui: &mut Ui, list: &Worklist, commands: &mut Commands) {
    ui.heading(format!("{} of {} done", list.done_count(), list.entries.len()));
    ui.weak(list.folder.to_string_lossy());
    ui.add_space(WIDE);
    ui.horizontal(|ui| {
        ui.add_enabled_ui(list.neighbour(true).is_some(), |ui| {
            act_with(
                ui,
                primary(ui, Action::NextRecording.label()).min_size(vec2(140.0, 32.0)),
                Action::NextRecording,
                commands,
            )
        });
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            [Action::Open, Action::OpenFolder].into_iter().for_each(|action| _ = act(ui, action, commands));
        });
    });
    ui.separator();
    rows(ui, list, ui.available_height(), commands);
}

fn rows(ui: &mut Ui, list: &Worklist, height: f32, commands: &mut Commands) {
    const ROW_HEIGHT: f32 = 28.0;
    ScrollArea::vertical().max_height(height).show_rows(ui, ROW_HEIGHT, list.entries.len(), |ui, places| {
        for place in places {
            let (path, status) = &list.entries[place];
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let colour = if *status == Status::Exported { palette(ui).annotation } else { palette(ui).weak };
            let row = Button::selectable(list.current == Some(place), &*name)
                .right_text(RichText::new(status.describe()).color(colour));
            let row = ui.add(row.truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT)));
            let row = row.accessible_name(format!("{name}: {}", status.describe())).on_hover_text("Open it");
            commands.extend(row.clicked().then(|| Command::Open(path.clone(), Default::default())));
        }
    });
}

/// From right to left.
pub fn pager(ui: &mut Ui, list: &Worklist, commands: &mut Commands) {
    let arrow = |ui: &mut Ui, sign: &str, action: Action, commands: &mut Commands| {
        ui.add_enabled_ui(list.neighbour(action == Action::NextRecording).is_some(), |ui| {
            act_with(ui, Button::new(sign).frame_when_inactive(false), action, commands).accessible_name(action.label())
        });
    };
    arrow(ui, "›", Action::NextRecording, commands);
    let place = list.current.map_or("–".into(), |place| (place + 1).to_string());
    let menu = ui.menu_button(format!("{place} of {}", list.entries.len()), |ui| {
        ui.set_width(380.0);
        rows(ui, list, 480.0, commands);
    });
    menu.response.on_hover_text("The recordings of this folder, and which are done");
    arrow(ui, "‹", Action::PreviousRecording, commands);
}
