//! Reading and writing files. Reading is tolerant and notes each repair; writing is strict.

mod assemble;
mod binary;
mod brainvision;
mod companions;
mod detect;
mod edf;
mod eeglab;
mod fif;
mod joined;
mod kit;
mod limits;
mod mat;
mod matrix;
mod npy;
mod options;
mod output;
mod positions;
mod raw;
mod stamps;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod versioned;
mod wav;
mod wfdb;
mod xdf;

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};

pub use limits::CHANNELS as MAX_CHANNELS;
pub use mat::read_arrays;
pub use options::{Orientation, ReadOptions, SampleType};
pub use output::{check_destination, save_bytes, save_text, validate_destination};
pub use positions::{Positions, read_positions};
pub use table::{save_columns, save_table};
pub use text::{preview_text, read_text};
pub use versioned::parse_versioned;

use crate::error::{ensure, invalid};
use crate::{Progress, Recording, Result, words};
use detect::Content;
use joined::Joined;
use output::{Pending, PendingSet};

/// What [`Recording::save`] did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Saved {
    /// The files written. A format may be made of several, or need one for each rate.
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
    BrainVision,
    Fif,
    Eeglab,
    Matlab,
    Npy,
}

/// The extensions that an open dialog offers. Any file is tried by its content.
pub const READ_EXTENSIONS: &[&str] = &[
    "edf", "bdf", "rec", "csv", "tsv", "txt", "dat", "asc", "wav", "vhdr", "set", "fif", "con", "sqd", "hea", "mat",
    "npy", "xdf", "bin", "raw",
];

/// Whether the name is that of a recording, and not of the samples that belong to a header beside them.
pub fn names_recording(path: &Path) -> bool {
    READ_EXTENSIONS.contains(&extension(path).as_str()) && detect::header_of(path).is_none()
}

impl Format {
    pub const ALL: [Self; 11] = {
        use Format::*;
        [Edf, Bdf, Csv, Tsv, Text, Wav, BrainVision, Fif, Eeglab, Matlab, Npy]
    };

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
            Self::BrainVision => "vhdr",
            Self::Fif => "fif",
            Self::Eeglab => "set",
            Self::Matlab => "mat",
            Self::Npy => "npy",
        }
    }

    fn holds_many_rates(self) -> bool {
        matches!(self, Self::Edf | Self::Bdf)
    }

    /// The other files that go with the one at `path`.
    fn parts(self, path: &Path) -> Vec<PathBuf> {
        if self == Self::BrainVision { brainvision::parts(path).into() } else { Vec::new() }
    }

    fn write(
        self,
        recording: &Recording,
        path: &Path,
        warnings: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<PendingSet> {
        let mut pending = Pending::create(path, &recording.origin.files())?;
        let file = pending.file();
        match self {
            Self::Edf => edf::write(recording, edf::Width::Edf, file, warnings, progress),
            Self::Bdf => edf::write(recording, edf::Width::Bdf, file, warnings, progress),
            Self::Csv => table::write(recording, b',', file, warnings, progress),
            Self::Tsv => table::write(recording, b'\t', file, warnings, progress),
            Self::Text => table::write(recording, b' ', file, warnings, progress),
            Self::Wav => wav::write(recording, file, warnings, progress),
            Self::BrainVision => return brainvision::write(recording, path, pending, warnings, progress),
            Self::Fif => fif::write(recording, file, warnings, progress),
            Self::Eeglab => eeglab::write(recording, file, warnings, progress),
            Self::Matlab => mat::write::write(recording, file, progress),
            Self::Npy => npy::write(recording, file, warnings, progress),
        }?;
        PendingSet::alone(pending)
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

impl Recording {
    /// Reads a file in whichever format its content is. Of a recording in several files, any one may be named.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let named = std::path::absolute(&path).map_err(|error| crate::Error::from(error).reading(path.as_ref()))?;
        let main = detect::header_of(&named).filter(|_| named.is_file()).unwrap_or(named.clone());
        let mut recording = read(&main, options, progress).map_err(|error| error.reading(path.as_ref()))?;
        if main != named && !recording.origin.companions.contains(&named) {
            let [header, own] = [main, named].map(|path| path.file_name().unwrap_or_default().display().to_string());
            return Err(
                invalid!("the header {header} beside it names other files, and not {own}").reading(path.as_ref())
            );
        }
        recording.origin.path = Some(main);
        Ok(recording)
    }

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

fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    progress.begin("Reading")?;
    options.check()?;
    let metadata = std::fs::metadata(path)?;
    ensure!(!metadata.is_dir(), "it is a folder");
    ensure!(metadata.is_file(), "it is a device or a pipe, not a file");
    ensure!(metadata.len() > 0, "the file is empty");
    let size = metadata.len();
    limits::size(size, limits::BYTES)?;

    let mut file = File::open(path)?;
    let content = detect::content(&binary::take(&mut file, 4096)?, path);
    // A stated layout outranks a misleading name.
    let content = content.or_else(|error| options.sample_type.map(|_| Content::Unknown).ok_or(error))?;
    file.rewind()?;
    let mut recording = match content {
        Content::Edf => edf::read(file, size, progress),
        Content::Wav => wav::read(file, size, progress),
        Content::BrainVision => brainvision::read(path, progress),
        Content::Wfdb => wfdb::read(path, progress),
        Content::Matlab => {
            let mut variables = mat::load(path, progress)?;
            match eeglab::dataset(&mut variables) {
                Some(dataset) => eeglab::read(dataset, path, progress),
                None => mat::read(variables, options, progress),
            }
        }
        Content::Fif => fif::read(path, progress),
        Content::Kit => kit::read(file, size, progress),
        Content::Npy => npy::read(file, size, options, progress),
        Content::Xdf => xdf::read(file, size, options, progress),
        // Some samples look like text.
        Content::Table if options.sample_type.is_none() => table::read(file, options, progress),
        Content::Table | Content::Unknown => raw::read(file, size, detect::orphan_hint(path), options, progress),
    }?;
    assemble::finish(&mut recording, options)?;
    Ok(recording)
}

fn write(recording: &Recording, path: &Path, progress: &Progress) -> Result<Saved> {
    let format = Format::of_path(path)?;
    ensure!(recording.duration_s() > 0.0, "the recording holds no signal");
    let (mut saved, mut complete) = (Saved { files: recording.destinations(path)?, ..Saved::default() }, Vec::new());
    for (path, channels) in recording.split_by_rate(path)? {
        let mut warnings = Vec::new();
        complete.push(format.write(
            &recording.with_channels(recording.pick(&channels)),
            &path,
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
    complete.into_iter().try_for_each(PendingSet::commit)?;
    Ok(saved)
}

/// What a format without annotations or a start time leaves behind.
fn context_of(recording: &Recording) -> Vec<String> {
    let annotations =
        (!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation"));
    annotations.into_iter().chain(recording.start.map(|_| "the start time".into())).collect()
}
