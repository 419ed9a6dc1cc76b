//! Demix takes the noise out of EEG, MEG, MCG and ECG recordings.
//!
//! Open a [`Recording`], fit a [`Decomposition`], and save what is left without the unwanted components:
//!
//! ```
//! use demix::{Decomposition, Demo, FitSettings, Progress, Rejection};
//!
//! # fn main() -> demix::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("clean.edf");
//! let progress = Progress::default();
//! let recording = Demo::Eeg.simulate(1).recording; // or Recording::open
//! let decomposition = Decomposition::fit(&recording, &FitSettings::default(), &progress)?;
//! let saved = decomposition.clean(&Rejection::of([1]))?.save(&path, &progress)?;
//! assert!(saved.warnings.is_empty());
//! # Ok(())
//! # }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Parts of the engine serve only the window.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod batch;
mod classify;
mod cleaning;
mod cli;
mod comparison;
mod decomposition;
mod derivative;
mod detect;
mod dsp;
mod emd;
mod error;
mod evoked;
mod figures;
mod formats;
mod guard;
#[cfg(feature = "gui")]
mod gui;
mod labels;
#[cfg(feature = "gui")]
mod lessons;
mod library;
mod linalg;
mod memory;
mod pipeline;
mod preprocessing;
mod privacy;
mod progress;
mod quality;
mod reading;
mod recent;
mod recording;
mod report;
mod rows;
mod sampling;
mod screening;
mod separation;
mod simulate;
mod sound;
mod stats;
#[cfg(test)]
mod testing;
mod words;

pub use cleaning::{
    ArtifactGroup, Cleaner, Decision, Example, Kind as ArtifactKind, Measure as ArtifactMeasure, Rejection, Strength,
};
#[doc(hidden)]
pub use cli::main;
pub use decomposition::{Decomposition, FitSettings};
pub use error::{Error, Question, Result};
pub use formats::{Orientation, ReadOptions, SampleType, Saved};
#[cfg(feature = "gui")]
#[doc(hidden)]
pub use gui::start as start_window;
pub use labels::{ComponentLabel, Label};
pub use library::{Artifacts, CleanSettings, Cleaned, QualityFigure};
pub use preprocessing::{Filter, Step};
pub use progress::Progress;
pub use quality::Verdict;
pub use recording::{Annotation, Channel, ChannelKind, Modality, Recording};
pub use separation::{Contrast, HiddenUnit, Lags, Method, NetworkSettings};
pub use simulate::{Demo, Simulation};
