//! Asking where a view's own result goes, or comes from.

use std::path::Path;

use eframe::egui::Ui;

use super::{PathField, confirm, focus_and_enter};
use crate::Result;
use crate::error::ensure;
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::command::{FileRequest, FileUse};
use crate::gui::session::Work;
use crate::gui::theme::palette;
use crate::gui::widgets::sentence;

pub struct FileForm {
    request: FileRequest,
    pub field: PathField,
    chosen: usize,
}

impl FileForm {
    pub fn new(request: FileRequest) -> Self {
        Self { field: PathField::new(&request.suggested), request, chosen: 0 }
    }

    pub fn show(&mut self, ui: &mut Ui, work: Option<&Work>, commands: &mut Commands) {
        ui.heading(&self.request.title);
        ui.weak(&self.request.about);
        if self.request.choices.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                for (place, (name, _)) in self.request.choices.iter().enumerate() {
                    ui.radio_value(&mut self.chosen, place, name).on_hover_text("What goes into the file");
                }
            });
        }
        ask_for_path(ui, &mut self.field, &self.request.choices[self.chosen].1, work, commands);
    }
}

fn validate(path: &Path, then: &FileUse, work: Option<&Work>) -> Result<()> {
    match then {
        FileUse::Write(_) => work.map(Work::guard).unwrap_or_default().check(&[path])?,
        FileUse::Read(_) => ensure!(path.is_file(), "there is no such file"),
    }
    Ok(())
}

/// The end of a dialog: the path, what is wrong with it, and the buttons.
pub fn ask_for_path(ui: &mut Ui, typed: &mut PathField, then: &FileUse, work: Option<&Work>, commands: &mut Commands) {
    let writes = matches!(then, FileUse::Write(_));
    let (label, pick) = if writes { ("Save as", Pick::NewFile) } else { ("Path of the file", Pick::File) };
    let field = typed.show(ui, label, pick, commands);
    let path = typed.path();
    let verdict = validate(&path, then, work);
    let replaces = writes && path.exists();
    match &verdict {
        Err(_) if typed.typed.trim().is_empty() => {}
        Err(error) => _ = ui.colored_label(palette(ui).error, sentence(error)),
        Ok(()) if replaces => _ = ui.colored_label(palette(ui).warning, "This replaces a file of that name."),
        Ok(()) => {}
    }
    let verb = match (writes, replaces) {
        (false, _) => "Open",
        (true, false) => "Save",
        (true, true) => "Replace",
    };
    if confirm(ui, verb, verdict.is_ok(), focus_and_enter(&field) && !replaces, commands) {
        commands.push(Command::UseFile(path, then.clone()));
    }
}
