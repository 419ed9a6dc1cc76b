//! Opening a mixture of files, and playing a signal.

use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::{Opened, State};
use crate::error::invalid;
use crate::figures::file_stem;
use crate::gui::command::FileUse;
use crate::gui::jobs::Job;
use crate::gui::session::Work;
use crate::pipeline::Loaded;
use crate::sound::save_audible;
use crate::{Progress, ReadOptions, Recording};

/// What has been played. The files go when Demix ends.
#[derive(Default)]
pub struct Sounds {
    folder: Option<TempDir>,
    /// A player may hold its file open, so each gets a new name.
    count: usize,
}

impl Sounds {
    fn next_path(&mut self, name: &str) -> std::io::Result<PathBuf> {
        let folder = self.folder.take().map_or_else(|| TempDir::with_prefix("demix-sounds-"), Ok)?;
        self.count += 1;
        Ok(self.folder.insert(folder).path().join(format!("{}-{}.wav", self.count, file_stem(name))))
    }
}

impl State {
    pub(super) fn listen(&mut self, recording: Recording, index: usize, start_s: f64) {
        let path = match self.sounds.next_path(&recording.channels[index].name) {
            Ok(path) => path,
            Err(error) => return self.report(&crate::Error::from(error).in_step("a folder for the sound")),
        };
        let play = move |path: &std::path::Path, progress: &Progress| {
            let saved = save_audible(&recording, index, start_s, path, progress)?;
            open::that_detached(path)
                .map_err(|error| invalid!("no player could be started for {}: {error}", path.display()))?;
            Ok(saved)
        };
        self.use_file(path, FileUse::Write(Arc::new(play)));
    }

    pub(super) fn open_mixture(&mut self, recording: Recording, path: PathBuf) {
        self.dialog = None;
        let guard = self.session.as_ref().map(|session| session.work.guard()).unwrap_or_default();
        self.opening = Some(Job::guarded(guard, move |progress| {
            recording.save(&path, progress)?;
            let work = Work::new(Loaded::file(&path, &ReadOptions::default(), progress)?, progress)?;
            Ok(Opened::Work(Box::new(work), Some((std::path::absolute(path)?, ReadOptions::default()))))
        }));
    }
}
