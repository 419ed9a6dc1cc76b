//! Asking for a path.

use std::path::PathBuf;

use eframe::egui::Ui;

use super::{PathField, confirm, focus_and_enter};
use crate::ReadOptions;
use crate::gui::command::{Command, Commands};
use crate::gui::state::Pick;
use crate::gui::widgets::hint;

pub enum Purpose {
    Recording,
    Positions,
    /// The recording of a saved analysis, with why it was not found.
    Locate {
        analysis: PathBuf,
        reason: String,
    },
}

pub struct PathForm {
    purpose: Purpose,
    pub field: PathField,
}

impl PathForm {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, field: PathField::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        let (title, about) = match &self.purpose {
            Purpose::Recording => {
                ("Open a recording", "EDF, BDF, WAV, CSV or another table, or a saved analysis.".into())
            }
            Purpose::Positions => {
                ("Load sensor positions", ".locs, .sfp, .elc, or a table with name, x, y and z.".into())
            }
            Purpose::Locate { reason, .. } => {
                ("Where is this analysis's recording?", format!("It was not found: {reason}."))
            }
        };
        ui.heading(title);
        ui.weak(about);
        let (field, path) = (self.field.show(ui, "Path of the file", Pick::File, commands), self.field.path());
        hint(ui, if self.field.typed.trim().is_empty() || path.is_file() { "" } else { "There is no such file" });
        if confirm(ui, "Open", path.is_file(), focus_and_enter(&field), commands) {
            commands.push(match &self.purpose {
                Purpose::Recording => Command::Open(path, ReadOptions::default()),
                Purpose::Positions => Command::LoadPositions(path),
                Purpose::Locate { analysis, .. } => Command::Locate(analysis.clone(), path),
            });
        }
    }
}
