//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::format::Format;
use crate::Result;
use crate::error::ensure;

const PREFIX: &str = ".demix-";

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
        let destination = validate_destination(path, inputs)?;
        let mut builder = tempfile::Builder::new();
        // Temporary files are private by default; an export should be like any other new file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let existing = fs::metadata(&destination).ok().map(|existing| existing.permissions());
        if let Some(permissions) = &existing {
            builder.permissions(permissions.clone());
        }
        // The bare kind keeps the temporary name out of the message.
        let temporary = builder.prefix(PREFIX).tempfile_in(folder_of(&destination));
        let temporary = temporary.map_err(|error| std::io::Error::from(error.kind()))?;
        if let Some(permissions) = existing {
            // The umask has taken some away. A file system without permissions refuses this, and loses nothing.
            _ = temporary.as_file().set_permissions(permissions);
        }
        Ok(Self { temporary, destination })
    }

    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    pub fn commit(self) -> Result<()> {
        PendingSet::alone(self)?.commit()
    }
}

/// The complete files of one recording, safe on the disk and yet to take their names.
///
/// Several files cannot be renamed in one step. So the header is first replaced by one that names temporary links to
/// the new parts, then the parts take their names, and then the final header does. At every moment the header
/// describes a whole recording, the old or the new.
pub struct PendingSet {
    /// In the order in which they take their names.
    steps: Vec<Pending>,
    links: Vec<TempPath>,
}

impl PendingSet {
    pub fn alone(file: Pending) -> Result<Self> {
        Self::synced(vec![file], Vec::new())
    }

    /// `text` gives the header for any names of the `parts`.
    pub fn with_header(
        mut header: Pending,
        parts: Vec<Pending>,
        names: &[String],
        text: impl Fn(&[String]) -> String,
    ) -> Result<Self> {
        header.file().write_all(text(names).as_bytes())?;
        let link = |part: &Pending| {
            let make = |path: &Path| fs::hard_link(part.temporary.path(), path);
            let made = tempfile::Builder::new().prefix(PREFIX).make_in(folder_of(&header.destination), make);
            made.ok().map(NamedTempFile::into_temp_path)
        };
        // A file system without links, such as FAT, leaves only the renames in quick succession.
        let links: Vec<TempPath> = parts.iter().map(link).collect::<Option<_>>().unwrap_or_default();
        let mut steps = Vec::new();
        if !links.is_empty() {
            let names: Vec<String> =
                links.iter().filter_map(|link| Some(link.file_name()?.display().to_string())).collect();
            let mut interim = Pending::create(&header.destination, &[])?;
            interim.file().write_all(text(&names).as_bytes())?;
            steps.push(interim);
        }
        steps.extend(parts.into_iter().chain([header]));
        Self::synced(steps, links)
    }

    fn synced(steps: Vec<Pending>, links: Vec<TempPath>) -> Result<Self> {
        steps.iter().try_for_each(|step| step.temporary.as_file().sync_all())?;
        Ok(Self { steps, links })
    }

    pub fn commit(self) -> Result<()> {
        self.commit_first(usize::MAX)
    }

    /// Takes at most `count` steps. Unless all are taken, the links stay, since the header may name them.
    pub(super) fn commit_first(mut self, count: usize) -> Result<()> {
        let is_whole = count >= self.steps.len();
        for step in self.steps.into_iter().take(count) {
            step.temporary.persist(&step.destination).map_err(|failure| failure.error)?;
            self.links.iter_mut().for_each(|link| link.disable_cleanup(true));
        }
        self.links.iter_mut().filter(|_| is_whole).for_each(|link| link.disable_cleanup(false));
        Ok(())
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// What can be told without writing. Gives the real path: following a link keeps it a link.
pub fn validate_destination(path: &Path, inputs: &[PathBuf]) -> Result<PathBuf> {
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
    save_bytes(path, inputs, text.as_bytes())
}

pub fn save_bytes(path: &Path, inputs: &[PathBuf], bytes: &[u8]) -> Result<()> {
    let mut pending = Pending::create(path, inputs)?;
    let written = pending.file().write_all(bytes).map_err(Into::into);
    written.and_then(|()| pending.commit()).map_err(|error| error.writing(path))
}
