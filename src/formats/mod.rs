//! Reading and writing files. Reading is tolerant and notes each repair; writing is strict.

mod detect;
mod edf;
mod output;
mod positions;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wav;

use std::fs::File;
use std::path::{Path, PathBuf};

pub use output::{check_destination, save_text, vet_destination};
pub use positions::{Positions, read_positions};
pub use table::{save_columns, save_table};
pub use text::read_text;

use crate::error::{ensure, invalid};
use crate::{Progress, Recording, Result, words};
use detect::Content;
use output::Pending;

/// What a file may leave unsaid.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sampling rate, for a table that states none. A rate is never guessed.
    pub rate_hz: Option<f64>,
}

/// What [`Recording::save`] did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The files written: one, or one for each rate if the format holds only one.
    pub files: Vec<PathBuf>,
    /// What the format could not carry or had to change, in plain words.
    pub warnings: Vec<String>,
}

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Edf,
    Bdf,
    Csv,
    Tsv,
    Text,
    Wav,
}

/// The extensions that an open dialog offers. Any file is tried by its content.
pub const READ_EXTENSIONS: &[&str] = &["edf", "bdf", "rec", "csv", "tsv", "txt", "dat", "asc", "wav"];

impl Format {
    pub const ALL: [Self; 6] = [Self::Edf, Self::Bdf, Self::Csv, Self::Tsv, Self::Text, Self::Wav];

    pub fn of_path(path: &Path) -> Result<Self> {
        let extension = extension(path);
        let named = |format: &Self| format.extension() == extension || (*format == Self::Text && extension == "dat");
        Self::ALL.into_iter().find(named).ok_or_else(|| {
            let known = Self::ALL.map(|format| format!(".{}", format.extension())).join(", ");
            invalid!("the name does not end in a format that Demix writes; use one of {known}")
        })
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Edf => "edf",
            Self::Bdf => "bdf",
            Self::Csv => "csv",
            Self::Tsv => "tsv",
            Self::Text => "txt",
            Self::Wav => "wav",
        }
    }

    fn holds_many_rates(self) -> bool {
        matches!(self, Self::Edf | Self::Bdf)
    }

    fn write(
        self,
        recording: &Recording,
        file: &mut File,
        warnings: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<()> {
        match self {
            Self::Edf => edf::write(recording, edf::Width::Edf, file, warnings, progress),
            Self::Bdf => edf::write(recording, edf::Width::Bdf, file, warnings, progress),
            Self::Csv => table::write(recording, b',', file, warnings, progress),
            Self::Tsv => table::write(recording, b'\t', file, warnings, progress),
            Self::Text => table::write(recording, b' ', file, warnings, progress),
            Self::Wav => wav::write(recording, file, warnings, progress),
        }
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Recording {
    /// Reads an EDF, BDF, WAV or table file, whichever its content is.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let path = path.as_ref();
        let mut recording = read(path, options, progress).map_err(|error| error.reading(path))?;
        recording.origin.path = Some(std::path::absolute(path)?);
        Ok(recording)
    }

    /// Writes the format that the extension names: `edf`, `bdf`, `csv`, `tsv`, `txt` or `wav`.
    ///
    /// An existing file is replaced in one step, once the new one is complete. The file that the recording
    /// came from is never replaced.
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<Saved> {
        let path = path.as_ref();
        write(self, path, progress).map_err(|error| error.writing(path))
    }

    /// The files that [`Self::save`] would write, each with its channels. The commonest rate gets `path`.
    pub(crate) fn destinations(&self, path: &Path) -> Result<Vec<(PathBuf, Vec<usize>)>> {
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

fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    progress.begin("Reading")?;
    if let Some(rate_hz) = options.rate_hz {
        ensure!((1e-6..=1e9).contains(&rate_hz), "{rate_hz} Hz is not a sampling rate; give a positive number");
    }
    let metadata = std::fs::metadata(path)?;
    ensure!(!metadata.is_dir(), "it is a folder");
    ensure!(metadata.is_file(), "it is a device or a pipe, not a file");
    ensure!(metadata.len() > 0, "the file is empty");

    let mut file = File::open(path)?;
    let mut recording = match detect::content(&mut file, &extension(path))? {
        Content::Edf => edf::read(file, metadata.len(), progress)?,
        Content::Wav => wav::read(file, metadata.len(), progress)?,
        Content::Text => table::read(file, options.rate_hz, progress)?,
    };
    if let (Some(given), Some(channel)) = (options.rate_hz, recording.channels.first())
        && channel.rate_hz != given
    {
        let stated = recording.describe_rates();
        recording.notes.push(format!("The file states its own rate, {stated}, so the {given} Hz given is not used."));
    }
    Ok(recording)
}

fn write(recording: &Recording, path: &Path, progress: &Progress) -> Result<Saved> {
    let format = Format::of_path(path)?;
    ensure!(recording.duration_s() > 0.0, "the recording holds no signal");
    let (mut saved, mut complete) = (Saved::default(), Vec::new());
    for (path, channels) in recording.destinations(path)? {
        let mut pending = Pending::create(&path, recording.origin.path.as_slice())?;
        let mut warnings = Vec::new();
        format.write(&recording.with_channels(recording.pick(&channels)), pending.file(), &mut warnings, progress)?;
        warnings.retain(|warning| !saved.warnings.contains(warning));
        saved.warnings.extend(warnings);
        saved.files.push(path);
        complete.push(pending);
    }
    if saved.files.len() > 1 {
        let rates = recording.describe_rates();
        saved.warnings.push(format!("This format holds one sampling rate, so each of {rates} has its own file."));
    }
    progress.check()?;
    complete.into_iter().try_for_each(Pending::commit)?;
    Ok(saved)
}

/// What a format without annotations or a start time leaves behind.
fn context_of(recording: &Recording) -> Vec<String> {
    let annotations =
        (!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation"));
    annotations.into_iter().chain(recording.start.map(|_| "the start time".into())).collect()
}

/// Readers turn an infinite value into a missing one, and say so.
fn note_infinite(count: usize, notes: &mut Vec<String>) {
    notes.extend((count > 0).then(|| format!("Read as missing: {}.", words::count(count, "infinite value"))));
}
