//! What the cleaning removed, and what it left in as doubtful.

use eframe::egui::{Label, ScrollArea, Ui};

use super::help::close;
use crate::gui::command::{Command, Commands};
use crate::gui::session::Work;
use crate::gui::widgets::{hint, sentence};
use crate::words;

pub fn list(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let cleaning = &work.cleaned.output.cleaning;
    ui.heading("Changes");
    let removed = cleaning.describe();
    ui.label(if removed.is_empty() {
        "Nothing is removed.".into()
    } else {
        format!("Removed: {}.", removed.join("; "))
    });
    for note in cleaning.steps().into_iter().flat_map(|(_, removal)| &removal.notes) {
        hint(ui, note);
    }
    ui.separator();
    let left_in = cleaning.left_in();
    ui.label(match left_in.len() {
        0 => "Nothing was left in as doubtful.".into(),
        count => format!("Left in: {}", words::count(count, "event")),
    });
    let height = ui.spacing().interact_size.y;
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().max_height(320.0).auto_shrink([false, true]).show_rows(
        ui,
        height,
        left_in.len(),
        |ui, rows| {
            for action in &left_in[rows] {
                let [time, channels, reason] = action.cells(&cleaning.before);
                ui.horizontal(|ui| {
                    let button = ui.small_button("Show").accessible_name(format!("Show {time}"));
                    if button.on_hover_text("Go to this time").clicked() {
                        commands.extend(action.span_s.map(|[start_s, _]| Command::GoTo(start_s)));
                        commands.push(Command::CloseDialog);
                    }
                    ui.label(time);
                    ui.add(Label::new(format!("{} In {channels}.", sentence(reason))).truncate());
                });
            }
        },
    );
    close(ui, commands);
}
