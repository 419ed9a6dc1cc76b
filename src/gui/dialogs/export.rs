//! The export dialog: what to write, in which format, and where.

use std::path::{Path, PathBuf};

use eframe::egui::{Button, TextEdit, Ui};

use super::{confirm, focus_and_enter, typed_path};
use crate::formats::{Format, vet_destination};
use crate::gui::command::{Command, Commands};
use crate::gui::state::Work;
use crate::gui::theme::palette;
use crate::gui::widgets::{callout, hint, sentence};
use crate::{Error, Recording, Step, words};

#[derive(Clone)]
pub struct Export {
    pub part: Part,
    pub typed: String,
    pub no_system_dialog: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Cleaned,
    Removed,
    Components,
}

impl Part {
    /// Nothing while the components are out of date, since the screen then shows two states at once.
    pub fn of(self, work: &Work) -> Option<&Recording> {
        match (self, &work.cleaned) {
            _ if work.is_stale() || !work.is_prepared() => None,
            (Self::Cleaned, None) => Some(&work.source().recording),
            (Self::Cleaned, Some(cleaned)) => Some(&cleaned.after.recording),
            (Self::Removed, cleaned) => cleaned.as_ref().map(|cleaned| &cleaned.removed.recording),
            (Self::Components, _) => work.separated.as_ref().map(|separated| &separated.traces.recording),
        }
    }

    fn suffix(self) -> &'static str {
        match self {
            Self::Cleaned => "-clean.",
            Self::Removed => "-removed.",
            Self::Components => "-components.",
        }
    }
}

fn about(format: Format) -> &'static str {
    match format {
        Format::Edf => "16 bits, with names, units, annotations and gaps. Nearly every program reads it.",
        Format::Bdf => "As EDF, with 24 bits. Choose it for wide ranges or large offsets.",
        Format::Csv => "Every value exactly, for spreadsheets and scripts. No annotations.",
        Format::Tsv => "As CSV, with tabs between the columns.",
        Format::Text => "As CSV, with spaces between the columns.",
        Format::Wav => "Samples only: no names, units, annotations or gaps.",
    }
}

impl Export {
    /// Beside the input and in its format, under another name.
    pub fn suggested(work: &Work) -> Self {
        let input = work.source().recording.origin.path.clone();
        let input = input.unwrap_or_else(|| {
            std::env::current_dir().unwrap_or_default().join(work.title.replace(' ', "-").to_lowercase())
        });
        let format = Format::of_path(&input).unwrap_or(Format::Edf);
        let stem = input.file_stem().unwrap_or_default().to_string_lossy();
        let path = input.with_file_name(format!("{stem}{}{}", Part::Cleaned.suffix(), format.extension()));
        Self { part: Part::Cleaned, typed: path.to_string_lossy().into(), no_system_dialog: false }
    }

    pub fn path(&self) -> PathBuf {
        typed_path(&self.typed)
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        ui.heading("Export");
        self.choose_part(ui, work);
        ui.separator();
        self.choose_format(ui);
        let field = ui.horizontal(|ui| {
            let label = ui.label("Save as");
            let field = TextEdit::singleline(&mut self.typed).desired_width(ui.available_width() - 90.0);
            let field = ui.add(field).labelled_by(label.id).on_hover_text("The extension decides the format");
            let browse = ui.add_enabled(!self.no_system_dialog, Button::new("Browse…"));
            commands.extend(
                browse
                    .on_hover_text("Choose the place in the system's dialog")
                    .clicked()
                    .then_some(Command::BrowseExport),
            );
            field
        });
        if self.no_system_dialog {
            hint(ui, "This system offers no file dialog, so type the path.");
        }

        let verdict = self.part.of(work).map(|recording| existing_files(recording, &self.path()));
        let replaces = matches!(&verdict, Some(Ok(files)) if !files.is_empty());
        let remark = match &verdict {
            None => Some((
                palette(ui).error,
                if work.is_prepared() {
                    "The settings have changed since separating. Separate again, or keep the old components."
                } else {
                    "The preprocessing has not finished. See its step on the left."
                }
                .into(),
            )),
            Some(Err(Error::Write { reason, .. })) => Some((palette(ui).error, sentence(reason))),
            Some(Err(error)) => Some((palette(ui).error, sentence(error))),
            Some(Ok(files)) => {
                replaces.then(|| (palette(ui).warning, format!("This replaces {}.", words::list(files))))
            }
        };
        if let Some((colour, text)) = remark {
            callout(ui, colour, |ui| drop(ui.label(text)));
        }
        // Replacing a file takes a deliberate click.
        let entered = focus_and_enter(&field.inner) && !replaces;
        if confirm(ui, if replaces { "Replace" } else { "Export" }, matches!(verdict, Some(Ok(_))), entered, commands) {
            commands.push(Command::Export(self.clone()));
        }
    }

    fn choose_part(&mut self, ui: &mut Ui, work: &Work) {
        let before = self.part;
        ui.horizontal(|ui| {
            for (part, label, tooltip) in [
                (Part::Cleaned, "Cleaned recording", "The recording without the rejected components"),
                (Part::Removed, "What was removed", "The original minus the cleaned recording"),
                (Part::Components, "Component time courses", "One channel for each component"),
            ] {
                ui.add_enabled_ui(part.of(work).is_some(), |ui| {
                    ui.radio_value(&mut self.part, part, label).on_hover_text(tooltip)
                });
            }
        });
        if let Some((start, end)) = self.typed.rsplit_once(before.suffix()) {
            self.typed = format!("{start}{}{end}", self.part.suffix());
        }
        if !work.prepared.steps.is_empty() {
            hint(ui, format!("Preprocessed: {}.", words::list(work.prepared.steps.iter().map(Step::describe))));
        }
        let rejection = &work.analysis.rejection;
        hint(
            ui,
            match self.part {
                Part::Components => "All components, rejected or not. They have no unit.".into(),
                _ if rejection.is_empty() => "Nothing is rejected.".into(),
                _ => format!("Rejected: {}.", rejection.describe()),
            },
        );
    }

    fn choose_format(&mut self, ui: &mut Ui) {
        let current = Format::of_path(&self.path()).ok();
        ui.horizontal(|ui| {
            ui.label("Format");
            for format in Format::ALL {
                let choice = ui.selectable_label(current == Some(format), format.extension().to_uppercase());
                if choice.on_hover_text(about(format)).clicked() {
                    self.typed = self.path().with_extension(format.extension()).to_string_lossy().into();
                }
            }
        });
        hint(ui, current.map_or("", about));
    }
}

/// The names of the files that the export would replace.
fn existing_files(recording: &Recording, path: &Path) -> crate::Result<Vec<String>> {
    let mut existing = Vec::new();
    for (path, _) in recording.destinations(path)? {
        vet_destination(&path, recording.origin.path.as_slice())?;
        existing.extend(path.file_name().filter(|_| path.exists()).map(|name| name.to_string_lossy().into_owned()));
    }
    Ok(existing)
}
