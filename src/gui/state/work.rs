//! The analysis of the open recording, and the results that follow from it.
//!
//! Each result is keyed by what it was made from and is remade when that changes; no cache is cleared by
//! hand. The exception is the separation, which waits for the user, since it ends the choice of components.

use std::sync::Arc;

use super::Traces;
use crate::analysis::{Analysis, Reduction, signal_to_noise_db};
use crate::dsp::{Spectra, welch};
use crate::gui::command::Edit;
use crate::gui::jobs::{Job, Task};
use crate::{Decomposition, FitSettings, Progress, Recording, Rejection, Result};

pub struct Work {
    pub title: String,
    pub source: Traces,
    pub analysis: Analysis,
    pub reduction: Task<FitSettings, Reduction>,
    pub separated: Option<Arc<Separated>>,
    pub cleaned: Option<Cleaned>,
    /// For a simulation: the signal-to-noise ratio before and after, in dB.
    pub score: Task<u64, [f64; 2]>,
    truth: Option<Recording>,
    wants_separation: bool,
    separating: Option<Job<Separated>>,
}

pub struct Separated {
    pub decomposition: Decomposition,
    pub traces: Traces,
    pub spectra: Spectra,
}

pub struct Cleaned {
    made_from: (u64, Rejection),
    pub after: Traces,
    pub removed: Traces,
}

impl Separated {
    fn new(decomposition: Decomposition) -> Self {
        let spectra = welch(&decomposition.components.channels, &decomposition.usable, 2.0);
        Self { traces: Traces::new(decomposition.components.clone()), spectra, decomposition }
    }
}

impl Work {
    pub fn new(title: String, recording: Recording, truth: Option<Recording>) -> Self {
        Self {
            title,
            source: Traces::new(recording),
            analysis: Analysis::default(),
            reduction: Task::default(),
            separated: None,
            cleaned: None,
            score: Task::default(),
            truth,
            wants_separation: false,
            separating: None,
        }
    }

    pub fn running(&self) -> Option<&Progress> {
        self.reduction.progress().or(self.separating.as_ref().map(|job| &job.progress))
    }

    pub fn is_busy(&self) -> bool {
        self.wants_separation || self.score.progress().is_some()
    }

    /// Whether the components were made with other settings than those now shown.
    pub fn is_stale(&self) -> bool {
        self.separated.as_ref().is_some_and(|separated| separated.decomposition.settings != self.analysis.fit)
    }

    pub fn can_separate(&self) -> bool {
        (self.separated.is_none() || self.is_stale()) && !self.wants_separation && self.separating.is_none()
    }

    pub fn separate(&mut self) {
        if self.can_separate() {
            self.reduction.retry();
            self.wants_separation = true;
        }
    }

    pub fn edit(&mut self, edit: Edit) {
        let Analysis { fit, rejection } = &mut self.analysis;
        match edit {
            Edit::Fit(settings) => *fit = settings,
            Edit::Toggle(number) => {
                if !rejection.components.remove(&number) {
                    rejection.components.insert(number);
                }
            }
            Edit::DropRemainder(drop) => rejection.drop_remainder = drop,
            Edit::RestoreAll => *rejection = Rejection::default(),
            Edit::RevertSettings => {
                if let Some(separated) = &self.separated {
                    fit.clone_from(&separated.decomposition.settings);
                }
            }
        }
    }

    /// Brings the results up to date. Gives the outcome of a separation that has just ended.
    pub fn poll(&mut self) -> Option<Result<()>> {
        let outcome = self.poll_separation();
        self.follow_rejection();
        outcome
    }

    fn poll_separation(&mut self) -> Option<Result<()>> {
        let settings = &self.analysis.fit;
        let reduction = self.reduction.want(settings.for_reduction(), || {
            let (recording, settings) = (self.source.recording.clone(), settings.clone());
            move |progress: &Progress| Reduction::run(&recording, &settings, progress)
        });
        if let Some(reduction) = reduction.filter(|_| self.wants_separation).cloned() {
            let settings = settings.clone();
            self.wants_separation = false;
            self.separating = Some(Job::start(move |progress| {
                Decomposition::from_reduction(&reduction, &settings, progress).map(Separated::new)
            }));
        } else if let Some(error) = self.reduction.error().filter(|_| self.wants_separation) {
            self.wants_separation = false;
            return Some(Err(error.clone()));
        }
        Some(Job::finished(&mut self.separating)?.map(|separated| {
            // The old numbers would name other components.
            self.analysis.rejection = Rejection::default();
            self.separated = Some(Arc::new(separated));
        }))
    }

    fn follow_rejection(&mut self) {
        let Some(separated) = &self.separated else { return };
        let made_from = (separated.traces.id, self.analysis.rejection.clone());
        if self.cleaned.as_ref().is_none_or(|cleaned| cleaned.made_from != made_from) {
            self.cleaned = separated.decomposition.cleaning(&made_from.1).ok().map(|cleaning| Cleaned {
                made_from,
                after: self.source.with_same_scales(cleaning.after),
                removed: self.source.with_same_scales(cleaning.removed),
            });
        }
        if let (Some(truth), Some(cleaned)) = (&self.truth, &self.cleaned) {
            self.score.want(cleaned.after.id, || {
                let recordings = [&self.source.recording, &cleaned.after.recording].map(Recording::clone);
                let (truth, fitted) = (truth.clone(), separated.decomposition.selection.fitted.clone());
                move |_: &Progress| Ok(recordings.map(|recording| signal_to_noise_db(&recording, &truth, &fitted)))
            });
        }
    }
}
