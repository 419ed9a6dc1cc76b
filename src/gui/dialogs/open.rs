//! Asking for a path, and for the rate of a table that states none.

use std::path::PathBuf;

use eframe::egui::{TextEdit, Ui};

use super::{confirm, focus_and_enter, typed_path};
use crate::ReadOptions;
use crate::gui::command::{Command, Commands};
use crate::gui::widgets::hint;

pub struct PathForm {
    pub typed: String,
    pub no_system_dialog: bool,
}

impl PathForm {
    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.heading("Open a recording");
        if self.no_system_dialog {
            ui.weak("This system offers no file dialog. Type the path, or drop the file on the window.");
        }
        let label = ui.label("Path of the file");
        let field = ui.add(TextEdit::singleline(&mut self.typed).desired_width(f32::INFINITY)).labelled_by(label.id);
        let path = typed_path(&self.typed);
        let (is_empty, exists) = (self.typed.trim().is_empty(), path.is_file());
        hint(ui, if is_empty || exists { "EDF, BDF, WAV, CSV or another table" } else { "There is no such file" });
        if confirm(ui, "Open", exists, focus_and_enter(&field), commands) {
            commands.push(Command::Open(path, ReadOptions::default()));
        }
    }
}

pub struct RateForm {
    pub path: PathBuf,
    pub reason: String,
    pub typed: String,
}

impl RateForm {
    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        ui.heading("What is the sampling rate?");
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        ui.label(format!("{name} does not settle it: {}.", self.reason));
        let field = ui.horizontal(|ui| {
            let label = ui.label("Samples per second (Hz)");
            ui.add(TextEdit::singleline(&mut self.typed).desired_width(100.0)).labelled_by(label.id)
        });
        let rate_hz = self.typed.trim().parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0);
        hint(ui, "A number such as 256 or 512.5. The recorder's manual or settings give it.");
        if confirm(ui, "Open", rate_hz.is_some(), focus_and_enter(&field.inner), commands) {
            commands.push(Command::Open(self.path.clone(), ReadOptions { rate_hz }));
        }
    }
}
