//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use super::flusher::{Flusher, unless_refused};
use super::format::{Format, extension};
use crate::error::invalid;
use crate::guard::{Complete, Guard};
use crate::{Progress, Result};

const PREFIX: &str = ".demix-";
const IN_USE: &str = "it is open in another program; close it there, or choose another name";
/// The codes of Windows for a file that is held open. A rename reports that as denied access too.
const SHARING_VIOLATION: i32 = 32;
const ACCESS_DENIED: i32 = 5;

/// A file being written beside its destination. Dropped without [`Self::commit`], it leaves nothing.
pub struct Pending {
    temporary: NamedTempFile,
    destination: PathBuf,
    flusher: Option<Flusher>,
}

impl Pending {
    pub fn create(path: &Path, guard: &Guard) -> Result<Self> {
        Self::beside(guard.claim(path)?).map_err(|error| error.writing(path))
    }

    fn beside(destination: PathBuf) -> Result<Self> {
        #[cfg(windows)]
        crate::error::ensure!(!is_held_open(&destination), "{IN_USE}");
        // Opened here, since tempfile would make it private, and an export should be like any other new file.
        let mut options = File::options();
        options.read(true).write(true).create_new(true);
        let existing = fs::metadata(&destination).ok();
        #[cfg(unix)]
        if existing.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        // The bare kind keeps the temporary name out of the message.
        let temporary =
            tempfile::Builder::new().prefix(PREFIX).make_in(folder_of(&destination), |path| options.open(path));
        let temporary = temporary.map_err(|error| io::Error::from(error.kind()))?;
        existing.inspect(|existing| take_over_access(temporary.as_file(), existing));
        Ok(Self { temporary, destination, flusher: None })
    }

    pub fn file(&mut self) -> &mut File {
        self.temporary.as_file_mut()
    }

    /// As [`Self::file`], for samples, of which there may be gigabytes.
    pub fn file_for_samples(&mut self) -> Result<&mut File> {
        self.flusher = Some(Flusher::start(self.temporary.as_file())?);
        Ok(self.file())
    }

    fn finish(mut self) -> io::Result<(TempPath, PathBuf)> {
        self.flusher.take().map_or(Ok(()), Flusher::finish)?;
        unless_refused(self.temporary.as_file().sync_all())?;
        Ok((self.temporary.into_temp_path(), self.destination))
    }

    pub fn commit(self, guard: &Guard) -> Result<()> {
        Complete::alone(self)?.commit(guard)
    }
}

/// Unlike tempfile's, the standard library's rename takes paths of any length on Windows.
pub(super) fn take_name(mut temporary: TempPath, destination: &Path) -> Result<()> {
    let is_in_use =
        |error: &io::Error| cfg!(windows) && matches!(error.raw_os_error(), Some(SHARING_VIOLATION | ACCESS_DENIED));
    match patiently(|| fs::rename(&temporary, destination), is_in_use) {
        Err(error) if is_in_use(&error) => return Err(invalid!("{IN_USE}").writing(destination)),
        renamed => renamed.map_err(|error| crate::Error::from(error).writing(destination))?,
    }
    temporary.disable_cleanup(true);
    Ok(())
}

/// A second, temporary name. A file system without links, such as FAT, gives none.
pub(super) fn link_to(file: &Path) -> Option<TempPath> {
    let made = tempfile::Builder::new().prefix(PREFIX).make_in(folder_of(file), |path| fs::hard_link(file, path));
    made.ok().map(NamedTempFile::into_temp_path)
}

/// A file system without owners or permissions refuses this, and loses nothing.
fn take_over_access(file: &File, existing: &fs::Metadata) {
    #[cfg(not(unix))]
    let permissions = existing.permissions();
    #[cfg(unix)]
    let permissions = {
        use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
        let (group, mode) = (Some(existing.gid()), existing.mode());
        _ = fchown(file, Some(existing.uid()), group).or_else(|_| fchown(file, None, group));
        let has_group = file.metadata().is_ok_and(|own| own.gid() == existing.gid());
        // Another group gets no more than everybody had.
        fs::Permissions::from_mode(if has_group { mode } else { mode & (!0o070 | mode << 3) })
    };
    _ = file.set_permissions(permissions);
}

impl Complete {
    pub fn alone(file: Pending) -> Result<Self> {
        Self::synced(vec![file], Vec::new())
    }

    /// `text` gives the header for any names of the `parts`.
    ///
    /// Several files cannot be renamed in one step. So the header is first replaced by one that names temporary links
    /// to the new parts, then the parts take their names, and then the final header does. At every moment the header
    /// describes a whole recording, the old or the new.
    pub fn with_header(
        mut header: Pending,
        parts: Vec<Pending>,
        names: &[String],
        text: impl Fn(&[String]) -> String,
    ) -> Result<Self> {
        header.file().write_all(text(names).as_bytes())?;
        let links = parts.iter().map(|part| link_to(part.temporary.path()));
        let links: Vec<TempPath> = links.collect::<Option<_>>().unwrap_or_default();
        let mut steps = Vec::new();
        if !links.is_empty() {
            let names: Vec<String> =
                links.iter().filter_map(|link| Some(link.file_name()?.display().to_string())).collect();
            let mut interim = Pending::beside(header.destination.clone())?;
            interim.file().write_all(text(&names).as_bytes())?;
            steps.push(interim);
        }
        steps.extend(parts.into_iter().chain([header]));
        Self::synced(steps, links)
    }

    fn synced(steps: Vec<Pending>, links: Vec<TempPath>) -> Result<Self> {
        Ok(Self { steps: steps.into_iter().map(Pending::finish).collect::<io::Result<_>>()?, links })
    }

    /// Now, or with the rest of the set that the job is writing.
    pub fn commit(self, guard: &Guard) -> Result<()> {
        match &mut *guard.waiting() {
            Some(waiting) => waiting.push(self),
            None => self.commit_first(usize::MAX)?,
        }
        Ok(())
    }

    /// Takes at most `count` steps. Unless all are taken, the links stay, since the header may name them.
    pub(super) fn commit_first(mut self, count: usize) -> Result<()> {
        let is_whole = count >= self.steps.len();
        for (temporary, destination) in self.steps.into_iter().take(count) {
            take_name(temporary, &destination)?;
            self.links.iter_mut().for_each(|link| link.disable_cleanup(true));
        }
        self.links.iter_mut().filter(|_| is_whole).for_each(|link| link.disable_cleanup(false));
        Ok(())
    }
}

/// Tries for about a second, since virus scanners and indexers hold a new file for a moment.
fn patiently(mut attempt: impl FnMut() -> io::Result<()>, may_pass: impl Fn(&io::Error) -> bool) -> io::Result<()> {
    for pause_ms in [10, 30, 100, 300, 600] {
        match attempt() {
            Err(error) if may_pass(&error) => std::thread::sleep(Duration::from_millis(pause_ms)),
            settled => return settled,
        }
    }
    attempt()
}

/// Asks for the right that replacing the file will need. So a recording of several files is refused before any changes.
#[cfg(windows)]
fn is_held_open(path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;
    const RIGHT_TO_DELETE: u32 = 0x1_0000;
    let is_in_use = |error: &io::Error| error.raw_os_error() == Some(SHARING_VIOLATION);
    let ask = || File::options().access_mode(RIGHT_TO_DELETE).open(path).map(drop);
    patiently(ask, is_in_use).is_err_and(|error| is_in_use(&error))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new("."))
}

/// What a file is to hold, which decides how its name may end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Recording,
    Report,
    Weights,
    Other,
}

impl Holds {
    pub fn check_name(self, path: &Path) -> Result<()> {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let verdict = match self {
            Self::Recording => Format::of_path(path).map(drop),
            Self::Report if !["html", "htm", "pdf", "json"].contains(&extension(path).as_str()) => {
                Err(invalid!("a report's name ends in .html, .pdf or .json"))
            }
            Self::Weights if !["-ica.fif", "_ica.fif", ".set"].iter().any(|ending| name.ends_with(ending)) => {
                Err(invalid!("a decomposition's name ends in -ica.fif for MNE, or in .set for EEGLAB"))
            }
            _ => Ok(()),
        };
        verdict.map_err(|error| error.writing(path))
    }
}

/// Fails now for what would make writing fail after a long fit. Call it once the inputs are open.
pub fn plan(outputs: &[(Holds, Option<&PathBuf>)], progress: &Progress) -> Result<()> {
    let mut files = Vec::new();
    for (holds, path) in outputs.iter().filter_map(|&(holds, path)| Some((holds, path?))) {
        files.push(path.clone());
        files
            .extend(Format::of_path(path).iter().filter(|_| holds == Holds::Recording).flat_map(|own| own.parts(path)));
        progress.guard().check(&files)?;
        holds.check_name(path)?;
        // Only a trial tells whether the folder takes a new file.
        Pending::create(path, &Guard::default())?;
    }
    Ok(())
}

pub fn save_text(path: &Path, guard: &Guard, text: &str) -> Result<()> {
    save_bytes(path, guard, text.as_bytes())
}

pub fn save_bytes(path: &Path, guard: &Guard, bytes: &[u8]) -> Result<()> {
    let mut pending = Pending::create(path, guard)?;
    let written = pending.file().write_all(bytes).map_err(Into::into);
    written.and_then(|()| pending.commit(guard)).map_err(|error| error.writing(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_failure_that_may_pass_is_tried_again() {
        let attempts_and_success = |may_pass: bool| {
            let mut attempts = 0;
            let attempt = || {
                attempts += 1;
                if attempts < 3 { Err(io::ErrorKind::ResourceBusy.into()) } else { Ok(()) }
            };
            let succeeded = patiently(attempt, |_| may_pass).is_ok();
            (attempts, succeeded)
        };
        assert_eq!(attempts_and_success(true), (3, true));
        assert_eq!(attempts_and_success(false), (1, false));
    }
}
