//! Writing a result together with the record of how it was made.

use std::path::{Path, PathBuf};

use super::SavedAnalysis;
use super::saved::EXTENSION;
use crate::recording::HeaderDetails;
use crate::{Progress, Recording, Result, Saved};

impl Recording {
    /// Without the header's patient and recording fields and the start date and time. Annotations stay.
    pub fn anonymised(&self) -> Self {
        let mut anonymous = Self { start: None, ..self.clone() };
        anonymous.origin.header = self.origin.header.clone().map(|details| {
            let (patient, recording) = ("X X X X".into(), "Startdate X X X X".into());
            HeaderDetails { patient, recording, plus: true, ..details }
        });
        anonymous
    }
}

/// Where the record of an export goes: `clean.edf` gets `clean.edf.demix`.
fn record_path(export: &Path) -> PathBuf {
    export.with_added_extension(EXTENSION)
}

/// The record is itself a saved analysis, so opening it repeats the work. `inputs` are never replaced.
pub fn export(
    result: &Recording,
    mut record: SavedAnalysis,
    path: &Path,
    anonymise: bool,
    inputs: &[PathBuf],
    progress: &Progress,
) -> Result<Saved> {
    let mut saved = if anonymise { result.anonymised().save(path, progress)? } else { result.save(path, progress)? };
    if anonymise {
        record.recording = record.recording.anonymous();
        let reminder = "Annotations and the file's name are kept as they are; check them for personal details.";
        saved.warnings.extend((!result.annotations.is_empty()).then(|| reminder.into()));
    }
    // The export is complete, so a record that cannot be written is only a warning.
    match record.write(&record_path(path), inputs) {
        Ok(()) => saved.files.push(record_path(path)),
        Err(error) => saved.warnings.push(format!("The record of what was done is not written: {error}.")),
    }
    Ok(saved)
}
