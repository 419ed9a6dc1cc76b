//! Writing a result together with the record of how it was made.

use std::path::Path;

use super::stages::{FINGERPRINT, HARM};
use super::{EXTENSION, Pipeline, SavedAnalysis};
use crate::error::invalid;
use crate::preprocessing::not_interpolated;
use crate::privacy::Anonymity;
use crate::{Progress, Recording, Result, Saved};

/// What an export holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Cleaned,
    Removed,
    Components,
}

impl Part {
    /// With what its interpolation and its montage had to say.
    pub fn of(self, pipeline: &Pipeline, progress: &Progress) -> Result<(Recording, Vec<String>)> {
        let output = pipeline.output(progress)?;
        let recording = match self {
            Self::Cleaned => output.after,
            Self::Removed => output.removed,
            Self::Components => {
                let signals = pipeline.fresh_components(progress)?.decomposition.components.clone();
                return Ok((Recording { annotations: output.after.annotations, ..signals }, Vec::new()));
            }
        };
        let passed_over = not_interpolated(&recording, pipeline.analysis().interpolated_kinds())
            .filter(|_| pipeline.analysis().interpolate_bad);
        let (recording, mut warnings) = match &pipeline.analysis().montage {
            Some(montage) => montage.for_export(&recording)?,
            None => (recording, Vec::new()),
        };
        warnings.extend(passed_over);
        Ok((recording, warnings))
    }

    /// Writes it, without a record.
    pub fn save(
        self,
        pipeline: &Pipeline,
        path: &Path,
        anonymity: Option<&Anonymity>,
        progress: &Progress,
    ) -> Result<Saved> {
        check_record(pipeline, path, anonymity, progress)?;
        let (mut recording, mut warnings) = self.of(pipeline, progress)?;
        if let Some(anonymity) = anonymity {
            let (anonymous, more) = pipeline.anonymiser(anonymity).recording(&recording);
            recording = anonymous;
            warnings.extend(more);
        }
        let mut saved = recording.save(path, progress)?;
        saved.warnings.extend(warnings);
        Ok(saved)
    }
}

/// A record that the job has read cannot be replaced, so the export beside it may only be made again as it was.
fn check_record(pipeline: &Pipeline, path: &Path, anonymity: Option<&Anonymity>, progress: &Progress) -> Result<()> {
    let (record_path, guard) = (path.with_added_extension(EXTENSION), progress.guard());
    if !guard.is_input(&record_path) {
        return Ok(());
    }
    let record = SavedAnalysis::read(&record_path, &guard)?;
    let names_file = anonymity.is_some() && record.recording.file_name().is_some();
    if names_file || !record.repeats(pipeline, progress)? {
        let reason = "is an input, which Demix never overwrites, and would no longer describe it; choose another name";
        return Err(invalid!("its record {} {reason}", record_path.display()).writing(path));
    }
    Ok(())
}

/// Writes `clean.edf` and its record `clean.edf.demix`, a saved analysis that repeats the work.
pub fn export(
    pipeline: &Pipeline,
    part: Part,
    path: &Path,
    anonymity: Option<&Anonymity>,
    progress: &Progress,
) -> Result<Saved> {
    pipeline.output(progress)?;
    let harm = (part == Part::Cleaned).then(|| pipeline.get(&HARM, progress)).transpose()?;
    // Held for the record.
    let _fingerprint = pipeline.get(&FINGERPRINT, progress)?;
    let (record_path, record, guard) = (path.with_added_extension(EXTENSION), pipeline.to_saved(), progress.guard());
    let is_repeated = guard.is_input(&record_path);
    let mut saved = part.save(pipeline, path, anonymity, progress)?;
    saved.warnings.extend(harm.iter().flat_map(|harm| harm.warnings(&pipeline.analysis().limits)));
    if !is_repeated {
        match anonymity.map(|anonymity| pipeline.anonymiser(anonymity)) {
            Some(anonymiser) => record.write_anonymous(&anonymiser, &record_path, &guard),
            None => record.write(&record_path, &guard),
        }?;
        saved.files.push(record_path);
    }
    Ok(saved)
}
