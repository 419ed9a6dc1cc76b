//! The menu that plays a channel or a component.

use eframe::egui::{ScrollArea, Ui};

use crate::gui::command::{Command, Commands};
use crate::gui::session::{View, Work};

pub fn menu(ui: &mut Ui, work: &Work, view: &View, commands: &mut Commands) {
    let cleaned = work.result().filter(|_| work.analysis().removes_anything());
    let groups = [
        ("Component", work.shown_components().map(|separated| &separated.traces)),
        ("Channel", Some(work.source())),
        ("Cleaned", cleaned),
    ];
    let menu = ui.menu_button("Listen…", |ui| {
        ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
            for (group, recording) in groups.into_iter().filter_map(|(group, traces)| Some((group, &traces?.recording)))
            {
                for (index, channel) in recording.channels.iter().enumerate() {
                    let is_clicked = ui.button(format!("{group} {}", channel.name)).clicked();
                    commands.extend(
                        is_clicked.then(|| Command::Listen(Box::new(recording.clone()), index, view.time.start_s)),
                    );
                }
            }
        })
    });
    menu.response.on_hover_text("Play a channel or a component in the system's player, from the start of the page");
}
