//! The saved analyses that lie beside recordings, from which it can be told which are done.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{SavedAnalysis, Source};

#[derive(Debug, Clone, PartialEq)]
pub struct SavedBeside {
    pub path: PathBuf,
    /// The name of its recording's file. An anonymous record has none.
    recording: Option<String>,
    /// Whether it is the record of an export that is still there.
    pub is_of_export: bool,
}

impl SavedBeside {
    /// The latest first. What cannot be read is passed over.
    pub fn all_in(folder: &Path) -> Vec<Self> {
        #[derive(Deserialize)]
        struct Head {
            recording: Source,
        }
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> =
            entries.map(|entry| entry.path()).filter(|path| SavedAnalysis::is_named(path)).collect();
        paths.sort_by_cached_key(|path| std::cmp::Reverse(path.metadata().and_then(|data| data.modified()).ok()));
        let read = |path: PathBuf| {
            let text = std::fs::read(Some(&path).filter(|path| path.is_file())?).ok()?;
            let Head { recording } = serde_json::from_slice(&text).ok()?;
            Some(Self {
                recording: recording.file_name().map(String::from),
                is_of_export: path.with_extension("").is_file(),
                path,
            })
        };
        paths.into_iter().filter_map(read).collect()
    }

    /// By the names alone. Opening it checks the contents.
    pub fn belongs_to(&self, recording: &Path) -> bool {
        let text = |name: Option<&std::ffi::OsStr>| name.unwrap_or_default().to_string_lossy().into_owned();
        match &self.recording {
            Some(name) => *name == text(recording.file_name()),
            None => text(self.path.file_name()).starts_with(&(text(recording.file_stem()) + "-clean.")),
        }
    }
}
