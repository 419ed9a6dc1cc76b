//! Giving a channel another name.

use eframe::egui::{TextEdit, Ui};

use super::{confirm, focus_and_enter};
use crate::gui::command::{Command, Commands};
use crate::gui::session::{Edit, Work};
use crate::gui::theme::palette;

pub struct NameForm {
    /// As it was loaded.
    old: String,
    new: String,
}

impl NameForm {
    pub fn new(work: &Work, old: String) -> Self {
        let renamed = work.analysis().marks.renamed.iter().find(|[own, _]| *own == old);
        Self { new: renamed.map_or(&old, |[_, new]| new).clone(), old }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading(format!("Rename {}", self.old));
        ui.weak(
            "A usual name, such as Fz or ECG, also gives it its type and its position. The export gets the new name.",
        );
        let field =
            ui.add(TextEdit::singleline(&mut self.new)).accessible_name("New name").on_hover_text("Type it here");
        let new = self.new.trim();
        let is_other = |shown: &&str| work.analysis().marks.loaded_name(shown) != self.old;
        let is_taken =
            work.source().recording.channels.iter().map(|own| own.name()).filter(is_other).any(|name| name == new);
        if is_taken {
            ui.colored_label(palette(ui).error, "Another channel has that name. To exchange two, swap them.");
        }
        if confirm(ui, "Rename", !(new.is_empty() || is_taken), focus_and_enter(&field), commands) {
            commands.extend([Edit::Rename([self.old.clone(), new.into()]).into(), Command::CloseDialog]);
        }
    }
}
