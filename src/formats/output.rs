//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::Format;
use crate::Result;
use crate::error::ensure;

/// A file being written beside its destination. Dropped without [`Self::commit`], it leaves nothing.
pub struct Pending {
    temporary: NamedTempFile,
    destination: PathBuf,
}

impl Pending {
    pub fn create(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        Self::beside(path, inputs).map_err(|error| error.writing(path))
    }

    fn beside(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        let destination = vet_destination(path, inputs)?;
        let mut builder = tempfile::Builder::new();
        // Temporary files are private by default; an export should be like any other new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        if let Ok(existing) = fs::metadata(&destination) {
            builder.permissions(existing.permissions());
        }
        // The bare kind keeps the temporary name out of the message.
        let temporary = builder.prefix(".demix-").tempfile_in(folder_of(&destination));
        Ok(Self { temporary: temporary.map_err(|error| std::io::Error::from(error.kind()))?, destination })
    }

    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    pub fn commit(self) -> Result<()> {
        self.temporary.as_file().sync_all()?;
        self.temporary.persist(&self.destination).map_err(|failure| failure.error)?;
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// What can be told without writing. Gives the real path: following a link keeps it a link.
pub fn vet_destination(path: &Path, inputs: &[PathBuf]) -> Result<PathBuf> {
    let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    if let Ok(existing) = fs::metadata(&destination) {
        ensure!(existing.is_file(), "it is a folder or a device, not a file");
        ensure!(
            !inputs.iter().any(|input| same_file::is_same_file(input, &destination).unwrap_or(false)),
            "it is the input, which Demix never overwrites; choose another name"
        );
        ensure!(!existing.permissions().readonly(), "it exists and is read-only");
    }
    ensure!(folder_of(&destination).is_dir(), "the folder {} does not exist", folder_of(&destination).display());
    Ok(destination)
}

/// Fails now for what would make saving a recording there fail after a long fit.
pub fn check_destination(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    Pending::create(path, inputs)?;
    Format::of_path(path).map(drop).map_err(|error| error.writing(path))
}

pub fn save_text(path: &Path, inputs: &[PathBuf], text: &str) -> Result<()> {
    let mut pending = Pending::create(path, inputs)?;
    let written = std::io::Write::write_all(pending.file(), text.as_bytes()).map_err(Into::into);
    written.and_then(|()| pending.commit()).map_err(|error| error.writing(path))
}
