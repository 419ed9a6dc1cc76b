//! The list of keys, and the version.

use eframe::egui::{Grid, ScrollArea, Ui};

use crate::gui::action::Action;
use crate::gui::command::{Command, Commands};

const MOUSE: [(&str, &str); 9] = [
    ("Hold F", "Show the recording as it was before the cleaning"),
    ("Right drag", "Measure duration, frequency and amplitude along a lead"),
    ("Click a trace", "Show the voltage map at that instant"),
    ("Wheel", "Scroll in time; over the names, through the channels"),
    ("Ctrl+wheel", "Zoom in time, about the pointer"),
    ("Drag", "Select a span, to remove its like, clean, separate, protect or annotate it"),
    ("Middle drag", "Move the traces"),
    ("Right click", "Inspect a component"),
    ("Click", "Reject or restore a component; on a name, change that lead"),
];

pub fn close(ui: &mut Ui, commands: &mut Commands) {
    commands.extend(ui.button("Close").on_hover_text("Escape closes it too").clicked().then_some(Command::CloseDialog));
}

pub fn keys(ui: &mut Ui, commands: &mut Commands) {
    ui.heading(Action::Keys.label());
    let keys: Vec<_> =
        Action::ALL.iter().filter_map(|action| Some((action.keys(ui.ctx())?, action.tooltip()))).collect();
    let height = ui.ctx().content_rect().height() - 170.0;
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true]).show(ui, |ui| {
        Grid::new("keys").num_columns(2).spacing([24.0, 0.0]).min_row_height(21.0).show(ui, |ui| {
            for (keys, effect) in MOUSE.map(|(what, effect)| (what.to_owned(), effect)).into_iter().chain(keys) {
                ui.label(keys);
                ui.weak(effect);
                ui.end_row();
            }
        });
    });
    close(ui, commands);
}

pub fn about(ui: &mut Ui, commands: &mut Commands) {
    ui.heading(concat!("Demix ", env!("CARGO_PKG_VERSION")));
    ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
    ui.weak(concat!("Free software under the ", env!("CARGO_PKG_LICENSE"), " licence."));
    close(ui, commands);
}
