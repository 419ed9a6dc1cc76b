//! A path that can be typed or browsed for.

use std::path::{Path, PathBuf};

use eframe::egui::{Button, Response, TextEdit, Ui};

use crate::gui::command::{Command, Commands, Pick};
use crate::gui::widgets::hint;

/// Keeps the fields of one dialog aligned.
const LABEL_WIDTH: f32 = 90.0;

#[derive(Clone, Default)]
pub struct PathField {
    pub typed: String,
    pub no_system_dialog: bool,
}

impl PathField {
    pub fn new(path: &Path) -> Self {
        Self { typed: path.to_string_lossy().into(), no_system_dialog: false }
    }

    /// As people type or paste it: perhaps in quotes, perhaps from the home folder.
    pub fn path(&self) -> PathBuf {
        let text = self.typed.trim().trim_matches(['"', '\'']);
        match (text.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => text.into(),
        }
    }

    pub fn show(&mut self, ui: &mut Ui, label: &str, pick: Pick, commands: &mut Commands) -> Response {
        let field = ui.horizontal(|ui| {
            let label = ui.label(label);
            ui.add_space((LABEL_WIDTH - label.rect.width()).max(0.0));
            let field = TextEdit::singleline(&mut self.typed).desired_width(ui.available_width() - 90.0);
            let field = ui.add(field).labelled_by(label.id).on_hover_text("Type or paste a path");
            let browse = ui.add_enabled(!self.no_system_dialog, Button::new("Browse…"));
            commands.extend(
                browse.on_hover_text("Choose it in the system's dialog").clicked().then_some(Command::Browse(pick)),
            );
            field
        });
        if self.no_system_dialog {
            hint(ui, "This system offers no file dialog, so type the path.");
        }
        field.inner
    }
}
