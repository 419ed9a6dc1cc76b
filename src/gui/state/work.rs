//! The analysis of the open recording, and the results that follow from it.
//!
//! Each result is keyed by what it was made from and is remade when that changes; no cache is cleared by
//! hand. The exception is the separation, which waits for the user, since it ends the choice of components.

use std::sync::Arc;

use super::Traces;
use crate::analysis::{Analysis, Preprocessed, Reduction, signal_to_noise_db};
use crate::dsp::{Spectra, welch};
use crate::gui::command::Edit;
use crate::gui::jobs::{Job, Task};
use crate::{Decomposition, Error, FitSettings, Progress, Recording, Rejection, Result, Step};

pub struct Work {
    pub title: String,
    /// As it was read.
    pub loaded: Arc<Traces>,
    pub analysis: Analysis,
    /// The latest preprocessing that succeeded. It stays on screen while the next one runs, or if that fails.
    pub prepared: Arc<Prepared>,
    pub preparing: Task<Vec<Step>, Prepared>,
    pub reduction: Task<(u64, FitSettings), Reduction>,
    pub separated: Option<Arc<Separated>>,
    pub cleaned: Option<Cleaned>,
    /// For a simulation: the signal-to-noise ratio before and after, in dB.
    pub score: Task<u64, [f64; 2]>,
    truth: Option<Recording>,
    wants_separation: bool,
    separating: Option<Job<Separated>>,
}

pub struct Prepared {
    pub steps: Vec<Step>,
    pub result: Preprocessed,
    pub traces: Arc<Traces>,
}

pub struct Separated {
    pub decomposition: Decomposition,
    /// What was separated, and the analysis at that moment.
    pub input: Arc<Prepared>,
    analysis: Analysis,
    pub traces: Traces,
    pub spectra: Spectra,
}

pub struct Cleaned {
    made_from: (u64, Rejection),
    pub after: Traces,
    pub removed: Traces,
}

impl Separated {
    fn new(decomposition: Decomposition, input: Arc<Prepared>, analysis: Analysis) -> Self {
        let spectra = welch(&decomposition.components.channels, &decomposition.usable, 2.0);
        Self { traces: Traces::new(decomposition.components.clone()), spectra, decomposition, input, analysis }
    }
}

impl Work {
    pub fn new(title: String, recording: Recording, truth: Option<Recording>) -> Self {
        let (result, loaded) = (Preprocessed::unchanged(&recording), Arc::new(Traces::new(recording)));
        Self {
            title,
            prepared: Arc::new(Prepared { steps: Vec::new(), result, traces: loaded.clone() }),
            loaded,
            analysis: Analysis::default(),
            preparing: Task::default(),
            reduction: Task::default(),
            separated: None,
            cleaned: None,
            score: Task::default(),
            truth,
            wants_separation: false,
            separating: None,
        }
    }

    /// The recording after preprocessing.
    pub fn source(&self) -> &Traces {
        &self.prepared.traces
    }

    pub fn running(&self) -> Option<&Progress> {
        self.preparing.progress().or(self.reduction.progress()).or(self.separating.as_ref().map(|job| &job.progress))
    }

    pub fn is_busy(&self) -> bool {
        self.wants_separation || self.score.progress().is_some()
    }

    /// Whether [`Self::source`] reflects the steps now listed.
    pub fn is_prepared(&self) -> bool {
        self.prepared.steps == self.analysis.steps()
    }

    /// Whether the components were made with other steps or settings than those now shown.
    pub fn is_stale(&self) -> bool {
        let now = &self.analysis;
        self.separated.as_ref().is_some_and(|s| s.analysis.fit != now.fit || s.input.steps != now.steps())
    }

    pub fn can_separate(&self) -> bool {
        (self.separated.is_none() || self.is_stale()) && !self.wants_separation && self.separating.is_none()
    }

    pub fn separate(&mut self) {
        if self.can_separate() {
            self.preparing.retry();
            self.reduction.retry();
            self.wants_separation = true;
        }
    }

    pub fn edit(&mut self, edit: Edit) {
        let Analysis { preprocessing, fit, rejection } = &mut self.analysis;
        match edit {
            Edit::Steps(steps) => *preprocessing = steps,
            Edit::Fit(settings) => *fit = settings,
            Edit::Toggle(number) => {
                if !rejection.components.remove(&number) {
                    rejection.components.insert(number);
                }
            }
            Edit::Reject(whole) => *rejection = whole,
            Edit::RevertSettings => {
                if let Some(separated) = &self.separated {
                    (*preprocessing, *fit) = (separated.analysis.preprocessing.clone(), separated.analysis.fit.clone());
                }
            }
        }
    }

    /// Brings the results up to date. Gives the outcome of a separation that has just ended.
    pub fn poll(&mut self) -> Option<Result<()>> {
        self.follow_steps();
        let outcome = self.start_separation().map(Err).or_else(|| self.finish_separation());
        self.follow_rejection();
        outcome
    }

    fn follow_steps(&mut self) {
        let steps = self.analysis.steps();
        let prepared = self.preparing.want(steps.clone(), || {
            let loaded = self.loaded.clone();
            move |progress: &Progress| {
                let result = Preprocessed::run(&loaded.recording, &steps, progress)?;
                let traces = if steps.is_empty() { loaded } else { Arc::new(Traces::new(result.recording.clone())) };
                Ok(Prepared { steps, result, traces })
            }
        });
        if let Some(prepared) = prepared {
            self.prepared = prepared.clone();
        }
        let (source, settings) = (&self.prepared.traces, &self.analysis.fit);
        self.reduction.want((source.id, settings.for_reduction()), || {
            let (source, settings) = (source.clone(), settings.clone());
            move |progress: &Progress| Reduction::run(&source.recording, &settings, progress)
        });
    }

    /// Waits for the steps and the SVD. Gives the error if one of them failed.
    fn start_separation(&mut self) -> Option<Error> {
        if !self.wants_separation || self.preparing.progress().is_some() || self.reduction.progress().is_some() {
            return None;
        }
        self.wants_separation = false;
        if let Some(error) = self.preparing.error().or(self.reduction.error()) {
            return Some(error.clone());
        }
        let (reduction, input, analysis) =
            (self.reduction.value()?.clone(), self.prepared.clone(), self.analysis.clone());
        self.separating = Some(Job::start(move |progress| {
            Ok(Separated::new(Decomposition::from_reduction(&reduction, &analysis.fit, progress)?, input, analysis))
        }));
        None
    }

    fn finish_separation(&mut self) -> Option<Result<()>> {
        Some(Job::finished(&mut self.separating)?.map(|separated| {
            // The old numbers would name other components.
            self.analysis.rejection = Rejection::default();
            self.separated = Some(Arc::new(separated));
        }))
    }

    fn follow_rejection(&mut self) {
        let Some(separated) = &self.separated else { return };
        let (input, made_from) = (&separated.input, (separated.traces.id, self.analysis.rejection.clone()));
        if self.cleaned.as_ref().is_none_or(|cleaned| cleaned.made_from != made_from) {
            self.cleaned = separated.decomposition.cleaning(&made_from.1).ok().map(|cleaning| Cleaned {
                made_from,
                after: input.traces.with_same_scales(cleaning.after),
                removed: input.traces.with_same_scales(cleaning.removed),
            });
        }
        if let (Some(truth), Some(cleaned)) = (&self.truth, &self.cleaned) {
            self.score.want(cleaned.after.id, || {
                let recordings = [&input.traces.recording, &cleaned.after.recording].map(Recording::clone);
                let (truth, steps) = (truth.clone(), input.result.settled_steps.clone());
                let fitted = separated.decomposition.selection.fitted.clone();
                move |progress: &Progress| {
                    let truth = truth.preprocess(&steps, progress)?;
                    Ok(recordings.map(|recording| signal_to_noise_db(&recording, &truth, &fitted)))
                }
            });
        }
    }
}
