//! The export dialog: what to write, in which format, and where.

use std::path::PathBuf;

use eframe::egui::Ui;

use super::anonymity::AnonymityForm;
use super::{PathField, confirm, focus_and_enter};
use crate::cleaning::{Entry, Kind};
use crate::formats::Format;
use crate::gui::command::{Command, Commands, Pick};
use crate::gui::session::{Edit, Session, Work};
use crate::gui::theme::{TIGHT, palette};
use crate::gui::widgets::{callout, hint, sentence};
use crate::pipeline::Part;
use crate::reading::Clock;
use crate::reading::Montage;
use crate::{Recording, Step, words};

pub struct Export {
    pub part: Part,
    pub field: PathField,
    anonymity: AnonymityForm,
    /// The one on screen, or else the one that the export already has.
    montage: Montage,
    /// How the name of the decomposition ends, if that is written too.
    weights: Option<&'static str>,
}

fn suffix(part: Part) -> &'static str {
    match part {
        Part::Cleaned => "-clean.",
        Part::Removed => "-removed.",
        Part::Components => "-components.",
    }
}

pub fn about(format: Format) -> &'static str {
    match format {
        Format::Edf => "16 bits, with names, units, annotations and gaps. Nearly every program reads it.",
        Format::Bdf => "As EDF, with 24 bits. Choose it for wide ranges or large offsets.",
        Format::Csv => "Every value exactly, for spreadsheets and scripts. No annotations.",
        Format::Tsv => "As CSV, with tabs between the columns.",
        Format::Text => "As CSV, with spaces between the columns.",
        Format::Wav => "Samples only: no names, units, annotations or gaps.",
        Format::BrainVision => "BrainVision: three files, with 32-bit floats, names, units, positions and annotations.",
        Format::Fif => "For MNE: 32-bit floats, with kinds, positions, bad channels and annotations.",
        Format::Eeglab => "For EEGLAB: one file, with 32-bit floats in µV, positions and events.",
        Format::Matlab => "For MATLAB and SciPy: every value exactly, and all that is known about it.",
        Format::Npy => "For NumPy: every value exactly, a row for each channel, and nothing else.",
    }
}

impl Export {
    /// Beside the input and in its format, under another name.
    pub fn suggested(Session { work, view }: &Session) -> Self {
        let input = work.place();
        let format = Format::of_path(&input).unwrap_or(Format::Edf);
        let stem = input.file_stem().unwrap_or_default().to_string_lossy();
        let path = input.with_file_name(format!("{stem}{}{}", suffix(Part::Cleaned), format.extension()));
        Self {
            part: Part::Cleaned,
            field: PathField::new(&path),
            anonymity: AnonymityForm::default(),
            montage: work.analysis().montage.clone().unwrap_or_else(|| view.reading.display.montage.clone()),
            weights: None,
        }
    }

    pub fn show(&mut self, ui: &mut Ui, work: &Work, clock: Clock, commands: &mut Commands) {
        ui.heading("Export");
        self.choose_part(ui, work, clock);
        ui.separator();
        self.choose_format(ui);
        let field = self.field.show(ui, "Save as", Pick::NewFile, commands);
        self.extras(ui, work, commands);
        self.anonymity.show(ui, Some(&work.source().recording));
        hint(ui, "A record of what was done goes beside it, as a .demix file that reopens this analysis.");

        let verdict = work.finished_part(self.part).and_then(|recording| self.existing_files(&recording, work));
        let replaces = verdict.as_ref().is_ok_and(|files| !files.is_empty());
        let remark = match &verdict {
            Err(error) => Some((palette(ui).error, sentence(error))),
            Ok(files) => replaces.then(|| (palette(ui).warning, format!("This replaces {}.", words::list(files)))),
        };
        if let Some((colour, text)) = remark {
            callout(ui, colour, |ui| drop(ui.label(text)));
        }
        // Replacing a file takes a deliberate click.
        let entered = focus_and_enter(&field) && !replaces;
        if confirm(ui, if replaces { "Replace" } else { "Export" }, verdict.is_ok(), entered, commands) {
            commands.push(Command::Export {
                part: self.part,
                path: self.field.path(),
                anonymity: self.anonymity.wish(),
                weights: self.weights_path(),
            });
        }
    }

    /// The names of the files that the export would replace.
    fn existing_files(&self, recording: &Recording, work: &Work) -> crate::Result<Vec<String>> {
        let mut paths = recording.destinations(&self.field.path())?;
        paths.extend(self.weights_path());
        work.guard().check(&paths)?;
        let names = paths.iter().filter(|path| path.exists()).filter_map(|path| path.file_name());
        Ok(names.map(|name| name.to_string_lossy().into()).collect())
    }

    fn weights_path(&self) -> Option<PathBuf> {
        let mut name = self.field.path().with_extension("").into_os_string();
        name.push(self.weights?);
        Some(name.into())
    }

    fn extras(&mut self, ui: &mut Ui, work: &Work, commands: &mut Commands) {
        if self.montage != Montage::Recorded && self.part != Part::Components {
            let mut as_leads = work.analysis().montage.is_some();
            let tick = ui.checkbox(&mut as_leads, format!("As the leads of the montage: {}", self.montage.name()));
            if tick.on_hover_text("Otherwise the export holds the electrodes as they were recorded. Display filters are never exported").changed() {
            commands.push(Edit::Montage(as_leads.then(|| self.montage.clone())).into());
        }
        }
        if work.separated.as_ref().is_some_and(|separated| separated.decomposition().is_linear()) {
            ui.horizontal(|ui| {
                ui.label("Also the decomposition");
                for (ending, label, tooltip) in [
                    (None, "No", "The .demix record holds it in any case"),
                    (Some("-ica.fif"), "For MNE", "An -ica.fif beside the export, with the rejected components marked"),
                    (
                        Some("-ica.set"),
                        "For EEGLAB",
                        "A dataset of the recording before cleaning, with the rejected components marked",
                    ),
                ] {
                    ui.radio_value(&mut self.weights, ending, label).on_hover_text(tooltip);
                }
            });
        }
    }

    fn choose_part(&mut self, ui: &mut Ui, work: &Work, clock: Clock) {
        let before = self.part;
        ui.horizontal(|ui| {
            for (part, label, tooltip) in [
                (Part::Cleaned, "Cleaned recording", "The recording without all that is removed"),
                (Part::Removed, "What was removed", "The original minus the cleaned recording"),
                (Part::Components, "Component time courses", "One channel for each component"),
            ] {
                ui.add_enabled_ui(
                    part == Part::Cleaned
                        || work.separated.is_some()
                        || (part == Part::Removed && work.analysis().removes_anything()),
                    |ui| ui.radio_value(&mut self.part, part, label).on_hover_text(tooltip),
                );
            }
        });
        if let Some((start, end)) = self.field.typed.rsplit_once(suffix(before)) {
            self.field.typed = format!("{start}{}{end}", suffix(self.part));
        }
        if !work.prepared.preprocessed.settled_steps.is_empty() {
            hint(
                ui,
                format!(
                    "Preprocessed: {}.",
                    clock.reword(&words::list(work.prepared.preprocessed.settled_steps.iter().map(Step::describe)))
                ),
            );
        }
        if let Some(cleaned) = work.cleaning.value().filter(|_| self.part != Part::Components) {
            let cleaning = &cleaned.output.cleaning;
            let is_component = |entry: &&Entry| matches!(entry.kind(), Kind::Component | Kind::SvdRemainder);
            let entries = || cleaning.entries.iter().filter(|entry| !is_component(entry));
            let removed = entries().filter(|entry| entry.removes_anything()).map(Entry::describe);
            let left_in =
                entries().filter(|entry| entry.removed_count() < entry.states.len() && !entry.kind().is_notice());
            let idle = work.analysis().cleaners.iter().filter(|&&cleaner| cleaning.found_by(cleaner).next().is_none());
            for (verb, names) in [
                ("Removed", removed.collect::<Vec<_>>()),
                ("Left in", left_in.map(Entry::describe_left_in).collect()),
                ("Looked for, and not found or not tested", idle.map(|cleaner| cleaner.describe().into()).collect()),
            ] {
                if !names.is_empty() {
                    ui.label(clock.reword(&format!("{verb}: {}.", names.join("; "))));
                }
            }
        }
        let rejection = &work.analysis().rejection;
        if self.part == Part::Components {
            ui.label("All components, rejected or not. They have no unit.");
        } else if !rejection.is_empty() {
            ui.label(clock.reword(&format!("Rejected: {}.", rejection.describe())));
        } else if !work.analysis().removes_anything() {
            ui.label("Nothing is removed.");
        }
    }

    fn choose_format(&mut self, ui: &mut Ui) {
        let current = Format::of_path(&self.field.path()).ok();
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = TIGHT;
            ui.label("Format");
            for format in Format::ALL {
                let choice = ui.selectable_label(current == Some(format), format.extension().to_uppercase());
                if choice.on_hover_text(about(format)).clicked() {
                    self.field.typed = self.field.path().with_extension(format.extension()).to_string_lossy().into();
                }
            }
        });
        hint(ui, current.map_or("", about));
    }
}
