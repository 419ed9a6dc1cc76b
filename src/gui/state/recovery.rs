//! Keeping unsaved work on disk, so that it survives a crash.
//!
//! Each window writes its own file and holds a lock beside it. A file whose lock is free was left by a
//! window that is gone.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::Error;
use crate::error::invalid;
use crate::guard::Guard;
use crate::gui::jobs::Job;
use crate::gui::session::Work;
use crate::pipeline::{Choices, EXTENSION, SavedAnalysis, Source};

#[derive(Default)]
pub struct Recovery {
    own: Option<(PathBuf, File)>,
    written: Option<Choices>,
    /// A failure is told once, and not again after every change.
    has_failed: bool,
    writing: Option<Job<()>>,
    /// Left by windows that crashed, each with its recording.
    pub found: Vec<(PathBuf, Source)>,
}

/// A network drive locks only what is open for writing. Where there are no locks at all, work is offered and not lost.
fn is_free(lock: &Path) -> bool {
    let file = File::options().read(true).write(true).open(lock);
    file.is_ok_and(|file| !matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

impl Recovery {
    /// Without a folder that can be written, nothing is kept.
    pub fn in_folder(folder: Option<PathBuf>) -> Self {
        let Some(folder) = folder.filter(|folder| fs::create_dir_all(folder).is_ok()) else { return Self::default() };
        let mut found = Vec::new();
        for lock in fs::read_dir(&folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            if lock.extension().is_some_and(|e| e == "lock") && is_free(&lock) {
                match SavedAnalysis::read(&lock.with_extension(EXTENSION), &Guard::default()) {
                    Ok(saved) => found.push((lock.with_extension(EXTENSION), saved.recording)),
                    Err(_) => _ = fs::remove_file(lock),
                }
            }
        }
        let lock = tempfile::Builder::new().prefix("unsaved-").suffix(".lock").tempfile_in(folder).ok();
        let own = lock.and_then(|lock| lock.keep().ok()).inspect(|(file, _)| _ = file.try_lock());
        Self { own: own.map(|(file, path)| (path.with_extension(EXTENSION), file)), found, ..Self::default() }
    }

    /// The unsaved work on this recording, if some was found.
    pub fn of(&self, work: &Work) -> Option<&PathBuf> {
        let own = &work.pipeline.loaded.source;
        let is_own = |source: &Source| match (source, own) {
            (Source::File { path, .. }, Source::File { path: own, .. }) => path == own,
            _ => source == own,
        };
        self.found.iter().find(|(_, source)| is_own(source)).map(|(path, _)| path)
    }

    pub fn is_busy(&self) -> bool {
        self.writing.is_some()
    }

    /// Brings the file up to date with the work, or removes it if nothing is unsaved. Gives the first failure.
    pub fn follow(&mut self, work: Option<&Work>) -> Option<Error> {
        let failure = Job::finished(&mut self.writing).and_then(Result::err).filter(|_| !self.has_failed);
        self.has_failed |= failure.is_some();
        let failure = failure.map(|error| invalid!("{error}"));
        let unsaved = work.filter(|work| work.is_unsaved());
        let Some((path, _)) = self.own.as_ref().filter(|_| self.writing.is_none()) else { return failure };
        if unsaved.map(|work| &work.history.present) != self.written.as_ref() {
            self.written = unsaved.map(|work| work.history.present.clone());
            let path = path.clone();
            let saved = unsaved.map(|work| work.pipeline.to_saved());
            self.writing = Some(Job::start(move |progress| match saved {
                Some(saved) => saved.write(&path, &progress.guard()),
                None if path.exists() => Ok(fs::remove_file(path)?),
                None => Ok(()),
            }));
        }
        failure
    }

    /// Deletes a file that was found. Gives whether it was one.
    pub fn forget(&mut self, path: &Path) -> bool {
        let Some(place) = self.found.iter().position(|(found, _)| found == path) else { return false };
        self.found.remove(place);
        let _ = (fs::remove_file(path), fs::remove_file(path.with_extension("lock")));
        true
    }

    pub fn wait(&mut self) {
        drop(self.writing.take().map(Job::wait));
    }
}
