//! Asking for a path.

use std::path::PathBuf;

use eframe::egui::{Button, Ui};

use super::{ImportForm, PathField, confirm, focus_and_enter};
use crate::ReadOptions;
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::widgets::hint;
use crate::pipeline::SavedAnalysis;

pub enum Purpose {
    Recording,
    Positions,
    EmptyRoom,
    Annotations,
    Weights,
    /// The recording of a saved analysis, with why it was not found.
    Locate {
        analysis: PathBuf,
        reason: String,
    },
}

pub struct PathForm {
    purpose: Purpose,
    pub field: PathField,
    /// Takes the dialog's place once a preview is asked for.
    import: Option<Box<ImportForm>>,
}

impl PathForm {
    pub fn new(purpose: Purpose) -> Self {
        Self { purpose, field: PathField::default(), import: None }
    }

    pub fn show(&mut self, ui: &mut Ui, commands: &mut Commands) {
        if let Some(import) = &mut self.import {
            return import.show(ui, commands);
        }
        let (title, about) = match &self.purpose {
            Purpose::Recording => {
                ("Open a recording", "EDF, BDF, BrainVision, EEGLAB, FIF, KIT, CTF, EGI, Curry, Neuroscan, Persyst, WFDB, XDF, MATLAB, NumPy, WAV, a table, raw binary, a saved analysis, a folder of recordings, or a BIDS dataset.".into())
            }
            Purpose::Positions => {
                ("Load sensor positions", ".locs, .sfp, .elc, or a table with name, x, y and z.".into())
            }
            Purpose::EmptyRoom => {
                ("Load an empty room", "A run of this array without a patient. It is read as the open recording was.".into())
            }
            Purpose::Annotations => {
                ("Add annotations", "A hypnogram in EDF+, another recording, or a table with onset, duration and description.".into())
            }
            Purpose::Weights => ("Use components from a file", "A saved analysis (.demix), MNE's -ica.fif or EEGLAB's .set. Channels are matched by name.".into()),
            Purpose::Locate { reason, .. } => {
                ("Where is this analysis's recording?", format!("It was not found: {reason}."))
            }
        };
        ui.heading(title);
        ui.weak(about);
        let field = self.field.show(ui, "Path of the file", Pick::File, commands);
        let path = self.field.path();
        let is_there =
            path.is_file() || (path.is_dir() && matches!(self.purpose, Purpose::Recording | Purpose::Locate { .. }));
        hint(ui, if self.field.typed.trim().is_empty() || is_there { "" } else { "There is no such file" });
        if matches!(self.purpose, Purpose::Recording) {
            let preview = ui.add_enabled(path.is_file() && !SavedAnalysis::is_named(&path), Button::new("Preview…"));
            if preview.on_hover_text("Look at the file first, give its unit, or swap its rows and columns").clicked() {
                self.import = Some(Box::new(ImportForm::new(path.clone())));
            }
        }
        if confirm(ui, "Open", is_there, focus_and_enter(&field), commands) {
            commands.push(match &self.purpose {
                Purpose::Recording => Command::Open(path, ReadOptions::default()),
                Purpose::Positions => Command::LoadPositions(path),
                Purpose::EmptyRoom => Command::LoadEmptyRoom(path),
                Purpose::Annotations => Command::AddAnnotations(path),
                Purpose::Weights => Command::UseWeights(path),
                Purpose::Locate { analysis, .. } => Command::Locate(analysis.clone(), path),
            });
        }
    }
}
