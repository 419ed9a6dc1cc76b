//! Saving the analysis, also as the question before unsaved work would be lost.

use eframe::egui::{Button, Ui};

use super::{PathField, confirm_or, focus_and_enter};
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::session::{Next, Work};
use crate::gui::theme::palette;
use crate::gui::widgets::sentence;
use crate::pipeline::{EXTENSION, SavedAnalysis};

pub struct SaveForm {
    pub field: PathField,
    pub then: Option<Next>,
}

impl SaveForm {
    pub fn new(work: &Work, then: Option<Next>) -> Self {
        Self {
            field: PathField::new(&work.file.clone().unwrap_or_else(|| work.place().with_extension(EXTENSION))),
            then,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading(if self.then.is_some() {
            format!("Save your work on {} first?", work.title)
        } else {
            "Save the analysis".into()
        });
        ui.weak("The file holds the marks, steps, components and choices. The recording itself stays as it is.");
        let field = self.field.show(ui, "Save as", Pick::NewFile, commands);
        let typed = self.field.path();
        let path = if SavedAnalysis::is_named(&typed) { typed } else { typed.with_added_extension(EXTENSION) };
        let verdict = work.guard_for_saving().check(&[&path]);
        let replaces = path.exists() && work.file.as_ref() != Some(&path);
        match &verdict {
            Err(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
            Ok(()) if replaces => _ = ui.colored_label(palette(ui).warning, "This replaces a file of that name."),
            Ok(()) => {}
        }
        let discard = |ui: &mut Ui, commands: &mut Commands| {
            let button = Button::new("Don't save").min_size([0.0, 26.0].into());
            if self.then.is_some() && ui.add(button).on_hover_text("Go on, and lose the unsaved work").clicked() {
                commands.push(Command::Save(None));
            }
        };
        let entered = focus_and_enter(&field) && !replaces;
        if confirm_or(ui, if replaces { "Replace" } else { "Save" }, verdict.is_ok(), entered, commands, discard) {
            commands.push(Command::Save(Some(path)));
        }
    }
}
