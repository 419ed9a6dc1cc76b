//! Which recording an analysis belongs to, and finding it again.

mod checksum;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::invalid;
use crate::formats::Opening;
use crate::privacy::Anonymiser;
use crate::{Demo, Error, Progress, ReadOptions, Recording, Result};
use checksum::Checksum;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Source {
    File {
        /// Absent from an anonymous record, since a file's name often names the patient.
        path: Option<PathBuf>,
        /// Of the recording's files, one after another.
        sha256: Checksum,
        read: ReadOptions,
    },
    Simulated {
        demo: Demo,
        seed: u64,
    },
    /// Handed over by a program. It cannot be found again, so it is never stored.
    #[serde(skip)]
    Memory,
}

/// A recording with its identity.
pub struct Loaded {
    pub source: Source,
    pub recording: Recording,
    /// The clean signal of a simulation.
    pub truth: Option<Recording>,
}

impl Loaded {
    pub fn file(path: &Path, read: &ReadOptions, progress: &Progress) -> Result<Self> {
        Self::opened(Opening::new(path, read, progress)?, path, read, progress)
    }

    /// The `opening` is that of `path` with the options `read`.
    pub fn opened(opening: Opening, path: &Path, read: &ReadOptions, progress: &Progress) -> Result<Self> {
        let is_short = opening.is_short;
        let mut recording = opening.recording(progress)?;
        if is_short {
            recording.hold_samples(progress).map_err(|error| error.reading(path))?;
        }
        let sha256 = Checksum::start(&recording.origin.own_files()).map_err(|error| error.reading(path))?;
        // JSON cannot hold a path that is not Unicode; such a recording is located by hand.
        let path = recording.origin.path.clone().filter(|path| path.to_str().is_some());
        Ok(Self { source: Source::File { path, sha256, read: read.clone() }, recording, truth: None })
    }

    pub fn in_memory(recording: Recording) -> Self {
        Self { source: Source::Memory, recording, truth: None }
    }

    pub fn simulated(demo: Demo, seed: u64) -> Self {
        let simulation = demo.simulate(seed);
        Self {
            source: Source::Simulated { demo, seed },
            recording: simulation.recording,
            truth: demo.has_clean_truth().then_some(simulation.truth),
        }
    }
}

impl Source {
    pub fn title(&self) -> String {
        match self {
            Self::Simulated { demo, .. } => demo.title().into(),
            Self::Memory => "a recording".into(),
            Self::File { path, .. } => path
                .as_deref()
                .and_then(Path::file_name)
                .map_or("a recording".into(), |name| name.to_string_lossy().into()),
        }
    }

    pub fn file_name(&self) -> Option<&str> {
        let Self::File { path, .. } = self else { return None };
        // The analysis may have been saved on a system with other separators.
        path.as_ref()?.to_str()?.rsplit(['/', '\\']).next()
    }

    /// Looks at `located` if given, and otherwise where it was and beside the `analysis` file.
    pub fn load(&self, analysis: &Path, located: Option<&Path>, progress: &Progress) -> Result<Loaded> {
        let (path, sha256, read) = match self {
            Self::Simulated { demo, seed } => return Ok(Loaded::simulated(*demo, *seed)),
            Self::File { path, sha256, read } => (path, sha256, read),
            Self::Memory => return Err(Error::MissingRecording { reason: "it was not read from a file".into() }),
        };
        let name = self.file_name();
        let places = match located {
            Some(located) => vec![located.to_owned()],
            None => path.iter().cloned().chain(name.map(|name| analysis.with_file_name(name))).collect(),
        };
        let present: Vec<&PathBuf> = places.iter().filter(|place| place.exists()).collect();
        let mut fault = None;
        for place in &present {
            match Loaded::file(place, read, progress) {
                Ok(loaded) if loaded.source.has_checksum(sha256, progress)? => return Ok(loaded),
                Ok(_) => {}
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(error) => fault = fault.or(Some(format!(" ({error})"))),
            }
        }
        let reason = match (present.first(), places.first()) {
            (Some(changed), _) => invalid!(
                "{} has changed since the analysis was saved, or is another recording{}",
                changed.display(),
                fault.unwrap_or_default()
            ),
            (None, Some(place)) => invalid!("there is no file at {}", place.display()),
            (None, None) => invalid!("the analysis holds only its checksum"),
        };
        Err(Error::MissingRecording { reason: reason.to_string() })
    }

    /// The file where it was, unchecked, unless it was changed after the `analysis` file was written.
    #[cfg(any(feature = "gui", test))]
    pub(super) fn load_if_older(&self, analysis: &Path, progress: &Progress) -> Option<Loaded> {
        let Self::File { path: Some(path), read, .. } = self else { return None };
        let changed = |path: &Path| path.metadata().and_then(|about| about.modified()).ok();
        (changed(path)? <= changed(analysis)?).then(|| Loaded::file(path, read, progress).ok())?
    }

    /// Wherever the two lie.
    pub(super) fn is_same_recording(&self, stored: &Self, progress: &Progress) -> Result<bool> {
        match (self, stored) {
            (Self::File { read: own, .. }, Self::File { sha256, read, .. }) => {
                let own = ReadOptions { is_before_version_3: read.is_before_version_3, ..own.clone() };
                Ok(own == *read && self.has_checksum(sha256, progress)?)
            }
            _ => Ok(self == stored),
        }
    }

    fn has_checksum(&self, wanted: &Checksum, progress: &Progress) -> Result<bool> {
        let Self::File { sha256, .. } = self else { return Ok(false) };
        sha256.wait(progress).map(|()| sha256 == wanted)
    }

    pub fn anonymous(&self, anonymiser: &Anonymiser) -> Self {
        match self.clone() {
            Self::File { sha256, mut read, .. } => {
                for name in [&mut read.variable, &mut read.stream] {
                    name.take_if(|name| !anonymiser.allows(name));
                }
                Self::File { path: None, sha256, read }
            }
            other => other,
        }
    }
}
