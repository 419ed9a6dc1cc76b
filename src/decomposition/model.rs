//! What a fit has learned, without the recording: small enough for undo, and stored in a saved analysis.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::nonlinear::Nonlinear;
use super::{Decomposition, time_courses};
use crate::error::ensure;
use crate::linalg::{from_rows, to_rows};
use crate::recording::{IcaWeights, summarise};
use crate::sampling::Selection;
use crate::separation::{Convergence, History, Solver, Unmixing};
use crate::{Modality, Progress, Recording, Result};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FittedModel {
    modality: Modality,
    highpass_hz: f64,
    solver: Solver,
    convergence: Convergence,
    seconds: f64,
    notes: Vec<String>,
    /// Indices into the preprocessed recording's channels.
    channels: Vec<usize>,
    /// Their labels, each with its factor to volts or tesla, so that the matrices can serve another recording.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    labels: Vec<(String, f64)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    made_by: Option<String>,
    scales: Vec<f64>,
    usable: Vec<Range<usize>>,
    /// What is taken out of each channel before the unmixing. Without these, it is the mean of the whole channel.
    #[serde(default)]
    means: Vec<f64>,
    shares: Vec<f64>,
    /// Both with one row for each component.
    filters: Vec<Vec<f64>>,
    patterns: Vec<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    nonlinear: Option<Nonlinear>,
    #[serde(skip)]
    history: History,
    /// How many of the last notes are about the separation itself.
    #[serde(skip)]
    own_notes: usize,
}

impl FittedModel {
    pub fn of(decomposition: &Decomposition) -> Self {
        Self {
            modality: decomposition.modality,
            highpass_hz: decomposition.highpass_hz,
            solver: decomposition.solver.clone(),
            convergence: decomposition.convergence,
            seconds: decomposition.seconds,
            notes: decomposition.notes.clone(),
            channels: decomposition.selection.fitted.clone(),
            labels: decomposition
                .recording
                .pick(&decomposition.selection.fitted)
                .iter()
                .map(|own| (own.name.clone(), own.si_factor()))
                .collect(),
            made_by: decomposition.made_by.clone(),
            scales: decomposition.scales.clone(),
            usable: decomposition.usable.clone(),
            means: decomposition.selection.summaries.iter().map(|summary| summary.mean).collect(),
            shares: decomposition.unmixing.shares.clone(),
            filters: to_rows(&decomposition.unmixing.filters),
            patterns: to_rows(&decomposition.unmixing.patterns.transpose()),
            nonlinear: decomposition.nonlinear.clone(),
            history: decomposition.history.clone(),
            own_notes: decomposition.own_notes().len(),
        }
    }

    /// An analysis of version 1 has none, and needs its recording for them.
    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    /// With no component marked as rejected.
    pub fn weights(&self) -> Result<IcaWeights> {
        ensure!(
            self.nonlinear.is_none(),
            "a nonlinear decomposition holds only for the recording that it was fitted to"
        );
        let width = self.labels.len();
        let is_shaped =
            |rows: &[Vec<f64>]| rows.len() == self.shares.len() && rows.iter().all(|row| row.len() == width);
        let damaged = "the saved analysis is damaged: its matrices do not suit its channels";
        ensure!(is_shaped(&self.filters) && is_shaped(&self.patterns), "{damaged}");
        let (labels, factors): (Vec<String>, Vec<f64>) = self.labels.iter().cloned().unzip();
        let weights = IcaWeights {
            labels,
            unmixing: from_rows(&self.filters),
            mixing: from_rows(&self.patterns).transpose(),
            rejected: Vec::new(),
            made_by: self.made_by.clone().unwrap_or_else(|| format!("{} in Demix", self.solver.method.label())),
        };
        ensure!(weights.is_sound(), "{damaged}");
        Ok(weights.rescaled(&factors))
    }

    /// The decomposition again. `recording` is the one that was fitted.
    pub fn apply(&self, recording: &Recording, progress: &Progress) -> Result<Decomposition> {
        ensure!(self.is_valid_for(recording), "the saved analysis is damaged: its matrices do not suit the recording");
        let mut summaries = summarise(&recording.pick(&self.channels), progress)?;
        summaries.iter_mut().zip(&self.means).for_each(|(summary, &mean)| summary.mean = mean);
        let len = recording.channels[self.channels[0]].len();
        let selection = Selection { fitted: self.channels.clone(), summaries };
        let unmixing = Unmixing {
            filters: from_rows(&self.filters),
            patterns: from_rows(&self.patterns).transpose(),
            shares: self.shares.clone(),
        };
        Ok(Decomposition {
            components: time_courses(recording, &selection, &unmixing, self.solver.method, self.nonlinear.as_ref()),
            recording: recording.clone(),
            modality: self.modality,
            highpass_hz: self.highpass_hz,
            selection,
            usable: self.usable.iter().map(|segment| segment.start..segment.end.min(len)).collect(),
            scales: self.scales.clone(),
            solver: self.solver.clone(),
            made_by: self.made_by.clone(),
            unmixing,
            nonlinear: self.nonlinear.clone(),
            history: self.history.clone(),
            convergence: self.convergence,
            seconds: self.seconds,
            notes: self.notes.clone(),
            inherited_notes: self.notes.len() - self.own_notes,
        })
    }

    fn is_valid_for(&self, recording: &Recording) -> bool {
        let Some(first) = self.channels.first().and_then(|&index| recording.channels.get(index)) else { return false };
        let width = self.channels.len();
        let count = self.shares.len();
        let is_alike =
            |&index: &usize| recording.channels.get(index).is_some_and(|channel| channel.rate_hz == first.rate_hz);
        let is_shaped = |rows: &[Vec<f64>]| rows.len() == count && rows.iter().all(|row| row.len() == width);
        // The first release took the last row of some tables' headers for a sample.
        let is_within =
            |segment: &Range<usize>| segment.start < segment.end.min(first.len()) && segment.end <= first.len() + 1;

        let channels_suit =
            self.channels.iter().all(is_alike) && self.channels.is_sorted() && self.scales.len() == width;
        let times_suit = !self.usable.is_empty()
            && self.usable.iter().all(is_within)
            && (0.0..first.rate_hz / 2.0).contains(&self.highpass_hz);
        let matrices_suit = count > 0 && is_shaped(&self.filters) && is_shaped(&self.patterns);
        let networks_suit = self.nonlinear.is_none() == self.solver.method.is_linear()
            && self.nonlinear.iter().all(|model| model.is_valid_for(width, count));
        channels_suit && times_suit && matrices_suit && networks_suit
    }
}
