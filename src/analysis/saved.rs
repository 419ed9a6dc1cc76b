//! The saved analysis: a JSON file with the recording's identity, the choices, and the fitted matrices and networks.
//!
//! The matrices are stored, and not fitted again on opening, so that the rejected numbers always mean the
//! components that the user saw.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::decomposition::{Nonlinear, time_courses};
use super::selection::Selection;
use super::{Analysis, Decomposition, Loaded, Preprocessed, Source};
use crate::error::{ensure, invalid};
use crate::formats::{parse_versioned, read_text, save_text};
use crate::linalg::{from_rows, to_rows};
use crate::recording::summarise;
use crate::separation::{Convergence, Solver, Unmixing};
use crate::{Modality, Progress, Recording, Result};

pub const EXTENSION: &str = "demix";
const FORMAT: &str = "demix-analysis";
const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SavedAnalysis {
    format: String,
    version: u32,
    written_by: String,
    pub recording: Source,
    pub analysis: Analysis,
    fit: Option<SavedFit>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct SavedFit {
    /// Only if the analysis has changed since the fit.
    made_with: Option<Analysis>,
    modality: Modality,
    highpass_hz: f64,
    solver: Solver,
    convergence: Convergence,
    seconds: f64,
    notes: Vec<String>,
    /// Indices into the preprocessed recording's channels.
    channels: Vec<usize>,
    scales: Vec<f64>,
    usable: Vec<Range<usize>>,
    shares: Vec<f64>,
    /// Both with one row for each component.
    filters: Vec<Vec<f64>>,
    patterns: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    nonlinear: Option<Nonlinear>,
}

/// A decomposition with what led to it.
pub struct Fitted {
    pub made_with: Analysis,
    pub input: Preprocessed,
    pub decomposition: Decomposition,
}

impl SavedAnalysis {
    /// `fit` is a decomposition and the analysis as it was when that was made.
    pub fn new(recording: Source, analysis: &Analysis, fit: Option<(&Decomposition, &Analysis)>) -> Self {
        let fit = fit.map(|(d, made_with)| SavedFit {
            made_with: Some(made_with.clone()).filter(|then| then.for_fit() != analysis.for_fit()),
            modality: d.modality,
            highpass_hz: d.highpass_hz,
            solver: d.solver.clone(),
            convergence: d.convergence,
            seconds: d.seconds,
            notes: d.notes.clone(),
            channels: d.selection.fitted.clone(),
            scales: d.scales.clone(),
            usable: d.usable.clone(),
            shares: d.unmixing.shares.clone(),
            filters: to_rows(&d.unmixing.filters),
            patterns: to_rows(&d.unmixing.patterns.transpose()),
            nonlinear: d.nonlinear.clone(),
        });
        let written_by = concat!("Demix ", env!("CARGO_PKG_VERSION")).into();
        Self { format: FORMAT.into(), version: VERSION, written_by, recording, analysis: analysis.clone(), fit }
    }

    pub fn is_named(path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
    }

    pub fn write(&self, path: &Path, inputs: &[PathBuf]) -> Result<()> {
        save_text(path, inputs, &serde_json::to_string_pretty(self).map_err(|error| invalid!("{error}").writing(path))?)
    }

    pub fn read(path: &Path) -> Result<Self> {
        read_text(path)
            .and_then(|text| parse_versioned(&text, FORMAT, VERSION, "a saved analysis"))
            .map_err(|error| error.reading(path))
    }

    /// The decomposition again, if one was saved.
    pub fn restore(&self, loaded: &Loaded, progress: &Progress) -> Result<Option<Fitted>> {
        let Some(fit) = &self.fit else { return Ok(None) };
        let made_with = fit.made_with.clone().unwrap_or_else(|| self.analysis.clone());
        let input = made_with.prepare(&loaded.recording, progress)?;
        let decomposition = fit.rebuild(&input.recording, progress)?;
        decomposition.vet(&self.analysis.rejection)?;
        Ok(Some(Fitted { made_with, input, decomposition }))
    }
}

impl SavedFit {
    fn suits(&self, recording: &Recording) -> Option<bool> {
        let (first, width) = (recording.channels.get(*self.channels.first()?)?, self.channels.len());
        let is_alike =
            |&index: &usize| recording.channels.get(index).is_some_and(|channel| channel.rate_hz == first.rate_hz);
        let is_shaped =
            |rows: &[Vec<f64>]| rows.len() == self.shares.len() && rows.iter().all(|row| row.len() == width);
        let is_within = |stretch: &Range<usize>| !stretch.is_empty() && stretch.end <= first.len();
        let channels_suit =
            self.channels.iter().all(is_alike) && self.channels.is_sorted() && self.scales.len() == width;
        let times_suit = !self.usable.is_empty()
            && self.usable.iter().all(is_within)
            && (0.0..first.rate_hz / 2.0).contains(&self.highpass_hz);
        Some(
            channels_suit
                && times_suit
                && !self.shares.is_empty()
                && is_shaped(&self.filters)
                && is_shaped(&self.patterns)
                && self.nonlinear.is_none() == self.solver.method.is_linear()
                && self.nonlinear.iter().all(|model| model.suits(width, self.shares.len())),
        )
    }

    fn rebuild(&self, recording: &Recording, progress: &Progress) -> Result<Decomposition> {
        ensure!(
            self.suits(recording) == Some(true),
            "the saved analysis is damaged: its matrices do not suit the recording"
        );
        let selection = Selection {
            summaries: summarise(&recording.pick(&self.channels), progress)?,
            fitted: self.channels.clone(),
        };
        let unmixing = Unmixing {
            filters: from_rows(&self.filters),
            patterns: from_rows(&self.patterns).transpose(),
            shares: self.shares.clone(),
        };
        let Self { modality, highpass_hz, solver, convergence, seconds, notes, scales, usable, .. } = self.clone();
        Ok(Decomposition {
            components: time_courses(recording, &selection, &unmixing, self.nonlinear.as_ref()),
            nonlinear: self.nonlinear.clone(),
            history: Vec::new(),
            recording: recording.clone(),
            inherited_notes: notes.len(),
            modality,
            highpass_hz,
            selection,
            usable,
            scales,
            solver,
            unmixing,
            convergence,
            seconds,
            notes,
        })
    }
}
