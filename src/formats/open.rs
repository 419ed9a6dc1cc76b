//! Opening a recording: find its main file, tell its format, and hand it to that reader.

use std::fs::File;
use std::io::Seek;
use std::path::Path;

use super::detect::{self, Content};
use super::format::{READ_EXTENSIONS, extension};
use super::options::ReadOptions;
use super::{
    assemble, binary, brainvision, edf, eeglab, egi, fif, gdf, kit, limits, mat, nihon_kohden, npy, raw, table, wav,
    wfdb, xdf,
};
use crate::error::{ensure, invalid};
use crate::{Progress, Recording, Result};

/// Whether the name is that of a recording, and not of the samples that belong to a header beside them.
pub fn names_recording(path: &Path) -> bool {
    READ_EXTENSIONS.contains(&extension(path).as_str()) && detect::header_of(path).is_none()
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
}

fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    progress.begin("Reading")?;
    options.check()?;
    let metadata = std::fs::metadata(path)?;
    ensure!(!metadata.is_dir(), "{}", detect::folder_remedy(path));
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
        // Raw samples may look like text, or like a header without a signature.
        Content::Table if options.sample_type.is_none() => table::read(file, options, progress),
        Content::Egi if options.sample_type.is_none() => egi::read(file, size, progress),
        Content::Gdf if options.sample_type.is_none() => gdf::read(file, size, progress),
        Content::NihonKohden if options.sample_type.is_none() => nihon_kohden::read(file, size, path, progress),
        Content::Table | Content::Egi | Content::Gdf | Content::NihonKohden | Content::Unknown => {
            raw::read(file, size, detect::orphan_hint(path), options, progress)
        }
    }?;
    assemble::finish(&mut recording, options)?;
    Ok(recording)
}
