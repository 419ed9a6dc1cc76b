//! Writing a result together with the record of how it was made.

use std::path::{Path, PathBuf};

use super::stages::{COMPONENTS, HARM};
use super::{EXTENSION, Pipeline};
use crate::{Progress, Recording, Result, Saved};

/// What an export holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Cleaned,
    Removed,
    Components,
}

impl Part {
    pub fn of(self, pipeline: &Pipeline, progress: &Progress) -> Result<Recording> {
        let output = pipeline.output(progress)?;
        Ok(match self {
            Self::Cleaned => output.after,
            Self::Removed => output.removed,
            Self::Components => {
                let courses = pipeline.get(&COMPONENTS, progress)?.decomposition.components.clone();
                Recording { annotations: output.after.annotations, ..courses }
            }
        })
    }
}

/// Writes `clean.edf` and its record `clean.edf.demix`, a saved analysis that repeats the work.
///
/// `inputs` are never replaced.
pub fn export(
    pipeline: &Pipeline,
    part: Part,
    path: &Path,
    anonymise: bool,
    inputs: &[PathBuf],
    progress: &Progress,
) -> Result<Saved> {
    let result = part.of(pipeline, progress)?;
    let harm = (part == Part::Cleaned).then(|| pipeline.get(&HARM, progress)).transpose()?;
    let mut record = pipeline.to_saved();
    let mut saved = if anonymise { result.anonymised().save(path, progress)? } else { result.save(path, progress)? };
    saved.warnings.extend(harm.iter().flat_map(|harm| harm.warnings(&pipeline.analysis().limits)));
    if anonymise {
        record.recording = record.recording.anonymous();
        let reminder = "Annotations and the file's name are kept as they are; check them for personal details.";
        saved.warnings.extend((!result.annotations.is_empty()).then(|| reminder.into()));
    }
    // The export is complete, so a record that cannot be written is only a warning.
    let record_path = path.with_added_extension(EXTENSION);
    match record.write(&record_path, inputs) {
        Ok(()) => saved.files.push(record_path),
        Err(error) => saved.warnings.push(format!("The record of what was done is not written: {error}.")),
    }
    Ok(saved)
}
