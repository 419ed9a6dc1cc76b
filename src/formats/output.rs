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
        // Following a link keeps it a link.
        let destination = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        // Temporary files are private by default; an export should be like any other new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        if let Ok(existing) = fs::metadata(&destination) {
            ensure!(existing.is_file(), "it is a folder or a device, not a file");
            ensure!(
                !inputs.iter().any(|input| same_file::is_same_file(input, &destination).unwrap_or(false)),
                "it is the input, which Demix never overwrites; choose another name"
            );
            ensure!(!existing.permissions().readonly(), "it exists and is read-only");
            builder.permissions(existing.permissions());
        }
        let folder = destination.parent().unwrap_or(Path::new("."));
        ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
        // The bare kind keeps the temporary name out of the message.
        let temporary = builder.prefix(".demix-").tempfile_in(folder).map_err(|e| std::io::Error::from(e.kind()))?;
        Ok(Self { temporary, destination })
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

/// Fails now for what would make saving a recording there fail after a long fit.
pub fn check_destination(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    Pending::create(path, inputs)?;
    Format::of_path(path).map(drop).map_err(|error| error.writing(path))
}
