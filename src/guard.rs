//! Keeping a job from writing over a file that it reads, or over another of its results.
//!
//! Readers tell the guard what they read, and no file is written without asking it. So a command lists nothing itself.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use crate::Result;
use crate::error::{ensure, invalid};

pub const TAKEN: &str = "another result of this job goes there too; each needs a file of its own";

/// The files of one job. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct Guard {
    files: Arc<Mutex<Files>>,
    /// While a set is being written: those of its files that are complete.
    waiting: Arc<Mutex<Option<Vec<Complete>>>>,
}

/// Files that are safe on the disk and yet to take their names. Dropped, they leave nothing.
#[derive(Debug)]
pub struct Complete {
    /// Each with its destination, in the order in which they take their names.
    pub steps: Vec<(TempPath, PathBuf)>,
    /// What a header names meanwhile.
    pub links: Vec<TempPath>,
}

#[derive(Debug, Clone, Default)]
struct Files {
    inputs: BTreeSet<PathBuf>,
    outputs: Vec<PathBuf>,
}

impl Guard {
    /// The job reads these, and so must never write them.
    pub fn protect(&self, inputs: impl IntoIterator<Item = impl Into<PathBuf>>) {
        self.files().inputs.extend(inputs.into_iter().map(Into::into));
    }

    /// For a further job on the same inputs, which may replace this one's results, and the file `except`.
    #[cfg(feature = "gui")]
    pub fn for_next_job(&self, except: Option<&Path>) -> Self {
        let next = Self::default();
        next.protect(self.files().inputs.iter().filter(|input| !except.is_some_and(|own| is_same(own, input))));
        next
    }

    /// Whether the job may write all of these, as far as can be told without writing.
    pub fn check(&self, paths: &[impl AsRef<Path>]) -> Result<()> {
        let mut trial = self.files().clone();
        paths.iter().try_for_each(|path| trial.claim(path.as_ref()).map(drop))
    }

    /// The job writes this now. Gives the real path: following a link keeps it a link.
    pub fn claim(&self, path: &Path) -> Result<PathBuf> {
        self.files().claim(path)
    }

    pub fn is_input(&self, path: &Path) -> bool {
        path.exists() && self.files().inputs.iter().any(|input| is_same(path, input))
    }

    pub fn waiting(&self) -> MutexGuard<'_, Option<Vec<Complete>>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn files(&self) -> MutexGuard<'_, Files> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files {
    fn claim(&mut self, path: &Path) -> Result<PathBuf> {
        let real = self.admit(path).map_err(|error| error.writing(path))?;
        self.outputs.push(real.clone());
        Ok(real)
    }

    fn admit(&self, path: &Path) -> Result<PathBuf> {
        if let Some(sign) = sign_that_windows_forbids(path).filter(|_| cfg!(windows)) {
            return Err(invalid!("Windows allows no {sign} in the name of a file; choose another name"));
        }
        let mut real = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        if let Ok(existing) = fs::metadata(&real) {
            ensure!(existing.is_file(), "it is a folder or a device, not a file");
            ensure!(
                !self.inputs.iter().any(|input| is_same(&real, input)),
                "it is an input, which Demix never overwrites; choose another name"
            );
            ensure!(!existing.permissions().readonly(), "it exists and is read-only");
        } else if let Some((folder, name)) = real.parent().zip(real.file_name()) {
            ensure!(folder.is_dir(), "the folder {} does not exist", folder.display());
            real = fs::canonicalize(folder).unwrap_or(folder.into()).join(name);
        }
        // A batch may have thousands, so the disk is asked only about a file that is there.
        let (own, exists) = (spelling(&real), real.exists());
        let is_taken = |output: &PathBuf| spelling(output) == own || (exists && is_same(&real, output));
        ensure!(!self.outputs.iter().any(is_taken), "{TAKEN}");
        Ok(real)
    }
}

fn is_same(a: &Path, b: &Path) -> bool {
    same_file::is_same_file(a, b).unwrap_or(false)
}

/// A file that is yet to be made has no identity, so its real path stands in for that.
pub fn spelling(path: &Path) -> Cow<'_, OsStr> {
    if cfg!(any(windows, target_os = "macos")) {
        path.as_os_str().to_ascii_lowercase().into()
    } else {
        path.as_os_str().into()
    }
}

/// A colon is the likely one, from a time of day. NTFS would take what follows it as a hidden stream of another file.
fn sign_that_windows_forbids(path: &Path) -> Option<char> {
    path.file_name()?.to_string_lossy().chars().find(|&sign| r#"<>:"|?*"#.contains(sign))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_colon_counts_in_the_name_and_not_in_the_drive() {
        assert_eq!(sign_that_windows_forbids(Path::new("C:/EEG/night 10:30.edf")), Some(':'));
        assert_eq!(sign_that_windows_forbids(Path::new("C:/EEG/脳波 [1].edf")), None);
    }
}
