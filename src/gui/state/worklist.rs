//! The recordings of one folder, and which of them are done.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::batch::gather;
use crate::pipeline::{EXTENSION, SavedBeside};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    New,
    Saved,
    Exported,
}

pub struct Worklist {
    pub folder: PathBuf,
    pub entries: Vec<(PathBuf, Status)>,
    /// The one that was last asked for, even if it did not open, so that a bad file can be passed.
    pub current: Option<usize>,
}

impl Status {
    pub fn describe(self) -> &'static str {
        match self {
            Self::New => "Not done",
            Self::Saved => "Analysis saved",
            Self::Exported => "Exported",
        }
    }
}

impl Worklist {
    /// Exports, which have their records beside them, are no work to be done.
    pub fn of(folder: &Path) -> Result<Self> {
        let folder = std::path::absolute(folder)?;
        let recordings = gather(std::slice::from_ref(&folder))?;
        // Those of a BIDS dataset lie in many folders.
        let folders: BTreeSet<&Path> = recordings.iter().filter_map(|path| path.parent()).collect();
        let saved: Vec<SavedBeside> = folders.into_iter().flat_map(SavedBeside::all_in).collect();
        let entry = |path: PathBuf| {
            let own = saved.iter().filter(|saved| saved.belongs_to(&path));
            let status = own.map(|saved| if saved.is_of_export { Status::Exported } else { Status::Saved }).max();
            (path, status.unwrap_or(Status::New))
        };
        let is_export = |path: &PathBuf| {
            saved.iter().any(|saved| saved.path == path.with_added_extension(EXTENSION) && !saved.belongs_to(path))
        };
        let recordings = recordings.into_iter().filter(|path| !is_export(path));
        Ok(Self { entries: recordings.map(entry).collect(), folder, current: None })
    }

    pub fn place_of(&self, recording: &Path) -> Option<usize> {
        let recording = std::path::absolute(recording).ok()?;
        self.entries.iter().position(|(path, _)| *path == recording)
    }

    /// Wherever the file went.
    pub fn mark(&mut self, recording: &Path, status: Status) {
        if let Some(place) = self.place_of(recording) {
            self.entries[place].1 = status.max(self.entries[place].1);
        }
    }

    /// Before any is opened, the next is the first that is not done.
    pub fn neighbour(&self, forwards: bool) -> Option<&PathBuf> {
        let place = match self.current {
            Some(current) => current.checked_add_signed(if forwards { 1 } else { -1 })?,
            None => self.entries.iter().position(|(_, status)| *status != Status::Exported).filter(|_| forwards)?,
        };
        Some(&self.entries.get(place)?.0)
    }

    pub fn done_count(&self) -> usize {
        self.entries.iter().filter(|(_, status)| *status == Status::Exported).count()
    }
}
