//! Asking for what a file does not say about itself.

use std::path::PathBuf;

use eframe::egui::{TextEdit, Ui};

use super::{confirm, focus_and_enter};
use crate::ReadOptions;
use crate::gui::command::{Command, Commands};
use crate::gui::widgets::hint;

pub struct ImportForm {
    pub path: PathBuf,
    pub reason: String,
    pub typed: String,
}

impl ImportForm {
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
            commands.push(Command::Open(self.path.clone(), ReadOptions { rate_hz, ..ReadOptions::default() }));
        }
    }
}
