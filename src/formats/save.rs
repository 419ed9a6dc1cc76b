//! Saving a recording: a file for each rate where the format needs that, all complete before any takes its name.

use std::path::{Path, PathBuf};

use super::format::Format;
use super::output::Pending;
use super::{brainvision, edf, eeglab, fif, losses, mat, npy, table, wav};
use crate::error::ensure;
use crate::guard::{Complete, Guard};
use crate::{Progress, Recording, Result, words};

/// What [`Recording::save`] did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The files written. A format may be made of several, or need one for each rate.
    pub files: Vec<PathBuf>,
    /// What the format could not carry or had to change, in plain words.
    pub warnings: Vec<String>,
}

impl Format {
    /// The other files that go with the one at `path`.
    pub(super) fn parts(self, path: &Path) -> Vec<PathBuf> {
        if self == Self::BrainVision { brainvision::parts(path).into() } else { Vec::new() }
    }

    pub(super) fn write(
        self,
        recording: &Recording,
        path: &Path,
        guard: &Guard,
        warnings: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Complete> {
        let mut pending = Pending::create(path, guard)?;
        let file = pending.file_for_samples()?;
        warnings.extend(losses::warning(recording, self));
        let mut recording = recording.clone();
        if matches!(self, Self::Fif | Self::Eeglab) {
            recording = losses::without_amplifier_state(&recording, warnings);
        }
        if matches!(self, Self::Fif | Self::Eeglab | Self::BrainVision) {
            recording = losses::with_unique_names(&recording, warnings);
        }
        let recording = &recording;
        match self {
            Self::Edf => edf::write(recording, edf::Width::Edf, file, warnings, progress),
            Self::Bdf => edf::write(recording, edf::Width::Bdf, file, warnings, progress),
            Self::Csv => table::write(recording, b',', file, warnings, progress),
            Self::Tsv => table::write(recording, b'\t', file, warnings, progress),
            Self::Text => table::write(recording, b' ', file, warnings, progress),
            Self::Wav => wav::write(recording, file, warnings, progress),
            Self::BrainVision => return brainvision::write(recording, path, pending, guard, warnings, progress),
            Self::Fif => fif::write(recording, file, warnings, progress),
            Self::Eeglab => eeglab::write(recording, file, warnings, progress),
            Self::Matlab => mat::write::write(recording, file, progress),
            Self::Npy => npy::write(recording, file, warnings, progress),
        }?;
        Complete::alone(pending)
    }
}

impl Recording {
    /// Writes the format that the extension names: `edf`, `bdf`, `csv`, `tsv`, `txt`, `wav`, `vhdr`, `fif`, `set`,
    /// `mat` or `npy`.
    ///
    /// An existing file is replaced in one step, once the new one is complete. The files that the recording
    /// came from are never replaced.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<Saved> {
        let path = path.as_ref();
        write(self, path, progress).map_err(|error| error.writing(path))
    }

    /// The files that [`Self::save`] would write.
    pub(crate) fn destinations(&self, path: &Path) -> Result<Vec<PathBuf>> {
        let format = Format::of_path(path)?;
        let with_parts = |(path, _): (PathBuf, _)| [vec![path.clone()], format.parts(&path)].concat();
        Ok(self.split_by_rate(path)?.into_iter().flat_map(with_parts).collect())
    }

    /// Each path with its channels. The commonest rate gets `path`.
    fn split_by_rate(&self, path: &Path) -> Result<Vec<(PathBuf, Vec<usize>)>> {
        if Format::of_path(path)?.holds_many_rates() {
            return Ok(vec![(path.into(), (0..self.channels.len()).collect())]);
        }
        let named = |(rank, group): (usize, Vec<usize>)| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("_{}Hz.", words::decimal(self.channels[group[0]].rate_hz, 6)));
            name.push(path.extension().unwrap_or_default());
            (if rank == 0 { path.into() } else { path.with_file_name(name) }, group)
        };
        Ok(self.rate_groups().into_iter().enumerate().map(named).collect())
    }
}

fn write(recording: &Recording, path: &Path, progress: &Progress) -> Result<Saved> {
    let format = Format::of_path(path)?;
    ensure!(recording.duration_s() > 0.0, "the recording holds no signal");
    let (mut saved, mut complete) = (Saved { files: recording.destinations(path)?, ..Saved::default() }, Vec::new());
    let guard = progress.guard();
    guard.protect(recording.origin.files());
    guard.check(&saved.files)?;
    for (path, channels) in recording.split_by_rate(path)? {
        let mut warnings = Vec::new();
        complete.push(format.write(
            &recording.with_channels(recording.pick(&channels)),
            &path,
            &guard,
            &mut warnings,
            progress,
        )?);
        warnings.retain(|warning| !saved.warnings.contains(warning));
        saved.warnings.extend(warnings);
    }
    if complete.len() > 1 {
        let rates = recording.describe_rates();
        saved.warnings.push(format!("This format holds one sampling rate, so each of {rates} has its own file."));
    }
    progress.check()?;
    recording.verify()?;
    complete.into_iter().try_for_each(|files| files.commit(&guard))?;
    Ok(saved)
}
