//! Opening a recording: find its main file, tell its format, and hand it to that reader.

use std::fs::File;
use std::io::Seek;
use std::path::{Path, PathBuf};

use super::detect::{self, Content};
use super::format::{READ_EXTENSIONS, extension};
use super::options::ReadOptions;
use super::{
    assemble, bids, binary, brainvision, cleanings, ctf, curry, edf, eeglab, egi, fif, gdf, kit, limits, mat, mff,
    neuroscan, nihon_kohden, npy, persyst, raw, table, wav, wfdb, xdf,
};
use crate::error::{ensure, invalid};
use crate::{Progress, Recording, Result};

/// Up to this size, loading takes no time to speak of.
const MAX_LOADED_BYTES: u64 = 96 << 20;
/// A channel of an EDF lies in long runs, so for a few passes over a larger one, loading would gain nothing.
const MAX_LOADED_EDF_BYTES: u64 = 8 << 20;

/// Whether the name is that of a recording, and not of the samples that belong to a header beside them.
pub fn names_recording(path: &Path) -> bool {
    READ_EXTENSIONS.contains(&extension(path).as_str()) && detect::header_of(path).is_none()
}

/// A recording of which only what is quick to find has been read. The annotations of an EDF+ are spread over all of
/// its file, so they are gathered when they are asked for.
pub struct Opening {
    /// As it was given, and as it is on the disk.
    path: PathBuf,
    named: PathBuf,
    /// The file or folder that describes the recording.
    main: PathBuf,
    options: ReadOptions,
    read: Recording,
    unread: Option<edf::Lists>,
    /// Whether work on it is better done on samples in memory, where they outlast their file.
    pub is_short: bool,
}

/// The whole recording, with long samples left in their file.
pub fn open_on_demand(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    Opening::new(path, options, progress)?.recording(progress)
}

impl Opening {
    /// Long samples stay in their file. See [`Recording::verify`].
    pub fn new(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        let is_edf = matches!(extension(path).as_str(), "edf" | "bdf" | "rec");
        let usual = if is_edf { MAX_LOADED_EDF_BYTES } else { MAX_LOADED_BYTES };
        let max_loaded_bytes = options.max_loaded_bytes.or(Some(usual));
        let opening = Self::with(path, ReadOptions { max_loaded_bytes, ..options.clone() }, progress)?;
        let fits = opening.unread.as_ref().is_some_and(|lists| lists.file.len() <= MAX_LOADED_BYTES);
        Ok(Self { is_short: is_edf && fits && options.max_loaded_bytes.is_none(), ..opening })
    }

    fn with(path: &Path, options: ReadOptions, progress: &Progress) -> Result<Self> {
        let named = std::path::absolute(path).map_err(|error| crate::Error::from(error).reading(path))?;
        // Without the slash that a shell puts after a folder.
        let named: PathBuf = named.components().collect();
        // Samples whose layout is stated were opened as raw binary before these formats were read.
        let is_overruled =
            |main: &PathBuf| options.channel_count.is_some() && (main.is_dir() || extension(main) == "lay");
        let main =
            detect::header_of(&named).filter(|main| named.is_file() && !is_overruled(main)).unwrap_or(named.clone());
        let (read, unread) = read(&main, &options, progress).map_err(|error| error.reading(path))?;
        Ok(Self { path: path.into(), named, main, options, read, unread, is_short: false })
    }

    /// The recording without its annotations and breaks, if those take long to find and its clock needs none of them.
    pub fn signals(&self, progress: &Progress) -> Result<Option<Recording>> {
        let is_slow = |lists: &&edf::Lists| self.options.reads_on_demand(lists.file.len());
        let Some(lists) = self.unread.as_ref().filter(is_slow) else { return Ok(None) };
        let Some(stamps) = lists.only_stamp(progress).map_err(|error| error.reading(&self.path))? else {
            return Ok(None);
        };
        let mut recording = self.read.clone();
        lists.set_clock(&mut recording, &stamps);
        self.finished(recording, progress).map(Some)
    }

    pub fn recording(self, progress: &Progress) -> Result<Recording> {
        self.finished(self.own_contents(progress)?, progress)
    }

    /// What the file itself holds, without the side files of BIDS.
    pub fn own_contents(&self, progress: &Progress) -> Result<Recording> {
        let mut recording = self.read.clone();
        let completed = self.unread.iter().try_for_each(|lists| lists.complete(&mut recording, progress));
        completed.map(|()| recording).map_err(|error| error.reading(&self.path))
    }

    /// All files of the recording at `path`, which the guard then protects. No sample is loaded that need not be.
    pub fn files_of(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Vec<PathBuf>> {
        let mut opening = Self::with(path, ReadOptions { max_loaded_bytes: Some(0), ..options.clone() }, progress)?;
        opening.unread = None;
        Ok(opening.recording(progress)?.origin.files())
    }

    fn finished(&self, mut recording: Recording, progress: &Progress) -> Result<Recording> {
        let Self { path, named, main, options, .. } = self;
        if !options.is_before_version_3 {
            bids::apply(&mut recording, main);
        }
        assemble::finish(&mut recording, options)
            .and_then(|()| recording.verify())
            .map_err(|error| error.reading(path))?;
        if main != named && main.is_file() && !recording.origin.companions.contains(named) {
            let [header, own] = [main, named].map(|path| path.file_name().unwrap_or_default().display().to_string());
            return Err(invalid!("the header {header} beside it names other files, and not {own}").reading(path));
        }
        recording.origin.path = Some(main.clone());
        cleanings::gather(&mut recording);
        progress.guard().protect(recording.origin.files());
        Ok(recording)
    }
}

impl Recording {
    /// Reads a file in whichever format its content is. Of a recording in several files, any one may be named.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Self> {
        Opening::with(path.as_ref(), options.clone(), progress)?.recording(progress)
    }
}

fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<(Recording, Option<edf::Lists>)> {
    progress.begin("Reading")?;
    options.check()?;
    let metadata = std::fs::metadata(path)?;
    if metadata.is_dir() {
        return match extension(path).as_str() {
            "ds" => ctf::read(path, options, progress),
            "mff" => mff::read(path, options, progress),
            _ if bids::is_dataset(path) => Err(invalid!("it is a whole BIDS dataset; name one of its recordings")),
            _ => Err(invalid!("it is a folder")),
        }
        .map(|recording| (recording, None));
    }
    ensure!(metadata.is_file(), "it is a device or a pipe, not a file");
    ensure!(metadata.len() > 0, "the file is empty");
    ensure!(
        extension(path) != "demix",
        "it is a saved analysis, not a recording; demix clean and the window open those"
    );
    let size = metadata.len();

    let mut file = File::open(path)?;
    let content = detect::content(&binary::take(&mut file, 4096)?, path);
    // A stated layout outranks a misleading name.
    let content = content.or_else(|error| options.sample_type.map(|_| Content::Unknown).ok_or(error))?;
    file.rewind()?;
    let whole_bytes = loaded_bytes(&content, options, size);
    whole_bytes.into_iter().try_for_each(limits::memory)?;
    let mut recording = match content {
        Content::Edf => return edf::read(file, size, path, options, progress).map(|(own, lists)| (own, Some(lists))),
        Content::Wav => wav::read(file, size, path, options, progress),
        Content::BrainVision => brainvision::read(path, options, progress),
        Content::Wfdb => wfdb::read(path, options, progress),
        Content::Matlab => {
            let mut variables = mat::load(path, progress)?;
            match eeglab::dataset(&mut variables) {
                Some(dataset) => eeglab::read(dataset, path, options, progress),
                None => mat::read(variables, options, progress),
            }
        }
        Content::Fif => fif::read(path, options, progress),
        Content::Kit => kit::read(file, size, path, options, progress),
        Content::Npy => npy::read(file, size, path, options, progress),
        Content::Xdf => xdf::read(file, size, options, progress),
        Content::Persyst => persyst::read(path, options, progress),
        Content::Neuroscan if options.channel_count.is_none() => neuroscan::read(file, size, path, options, progress),
        Content::Curry if options.channel_count.is_none() => curry::read(path, size, options, progress),
        // Raw samples may look like text, or like a header without a signature.
        Content::Table if options.sample_type.is_none() => table::read(file, options, progress),
        Content::Egi if options.sample_type.is_none() => egi::read(file, size, progress),
        Content::Gdf if options.sample_type.is_none() => gdf::read(file, size, path, options, progress),
        Content::NihonKohden if options.sample_type.is_none() => {
            nihon_kohden::read(file, size, path, options, progress)
        }
        Content::Table
        | Content::Egi
        | Content::Gdf
        | Content::NihonKohden
        | Content::Neuroscan
        | Content::Curry
        | Content::Unknown => raw::read(path, size, detect::orphan_hint(path), options, progress),
    }?;
    if whole_bytes.is_some() && size > MAX_LOADED_BYTES && options.max_loaded_bytes.is_some() {
        let note =
            "This format is loaded whole. As EDF, BDF, BrainVision or FIF it would open at once, in little memory.";
        recording.notes.push(note.into());
    }
    Ok((recording, None))
}

/// About the memory that reading takes, for a format whose samples cannot be found without reading all of it.
fn loaded_bytes(content: &Content, options: &ReadOptions, size: u64) -> Option<u64> {
    match content {
        // The text, and eight bytes for each number in it.
        Content::Table if options.sample_type.is_none() => Some(size.saturating_mul(3)),
        Content::Egi if options.sample_type.is_none() => Some(size),
        Content::Matlab | Content::Xdf => Some(size),
        _ => None,
    }
}
