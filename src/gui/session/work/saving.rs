//! What of the work is on disk, and which files a job must not write over.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Work;
use crate::Result;
use crate::guard::Guard;
use crate::pipeline::{Choices, Pipeline};

impl Work {
    /// What is only looked at, or comes back with one click, is not worth a question.
    pub fn is_unsaved(&self) -> bool {
        let decided = |choices: &Choices| {
            let mut choices = choices.clone();
            (choices.analysis.evoked, choices.analysis.classify) = (None, None);
            if choices.analysis.rejection.is_empty() {
                (choices.fit, choices.analysis.fit) = (None, Default::default());
            }
            choices
        };
        let mut now = decided(&self.pipeline.choices);
        let is_saved = self.saved.as_ref().is_some_and(|saved| decided(saved) == now);
        now.analysis.cleaners.clear();
        !is_saved && (self.file.is_some() || now != Choices::default())
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.pipeline.to_saved().write(path, &self.guard_for_saving())?;
        self.pipeline.warning = None;
        self.file = Some(path.into());
        self.saved = Some(self.pipeline.choices.clone());
        Ok(())
    }

    /// `written` is on disk. This work may have been edited since, or be that of another recording.
    pub fn mark_saved(&mut self, written: &Pipeline) {
        if Arc::ptr_eq(&written.loaded, &self.pipeline.loaded) && written.choices == self.pipeline.choices {
            self.saved = Some(written.choices.clone());
        }
    }

    /// For a job that writes something of this work.
    pub fn guard(&self) -> Guard {
        let guard = self.guard_for_saving();
        guard.protect(&self.file);
        guard
    }

    /// For a job that saves the analysis, which may replace the one that was opened.
    pub fn guard_for_saving(&self) -> Guard {
        let guard = self.inputs.for_next_job(self.file.as_deref());
        guard.protect(self.loaded.recording.origin.files());
        guard
    }

    /// For recovered work, whose file is not one to save to.
    pub fn forget_file(&mut self) {
        self.file = None;
        self.saved = None;
    }

    /// The recording's path, or one like it for a demo, from which new files take their names.
    pub fn place(&self) -> PathBuf {
        let here = || std::env::current_dir().unwrap_or_default().join(self.title.replace(' ', "-").to_lowercase());
        self.loaded.recording.origin.path.clone().unwrap_or_else(here)
    }
}
