//! Keeping each result up to date with what it is made from.

use std::sync::Arc;

use super::Work;
use crate::analysis::{Reduction, screen, signal_to_noise_db};
use crate::gui::jobs::{Job, Task};
use crate::gui::state::results::{Cleaned, Prepared, Separated};
use crate::{Decomposition, Error, Progress, Recording, Rejection, Result};

impl Work {
    /// Brings the results up to date. Gives the outcome of a separation that has just ended.
    pub fn poll(&mut self) -> Option<Result<()>> {
        self.suspects.want((), || {
            let loaded = self.loaded.clone();
            move |progress: &Progress| screen(&loaded.recording, progress)
        });
        self.follow_steps();
        let outcome = self.start_separation().map(Err).or_else(|| self.finish_separation());
        self.follow_rejection();
        outcome
    }

    fn follow_steps(&mut self) {
        let prepared = self.preparing.want(self.analysis.for_preparation(), || {
            let (loaded, analysis) = (self.loaded.clone(), self.analysis.clone());
            move |progress: &Progress| {
                Ok(Prepared::new(&analysis, analysis.prepare(&loaded.recording, progress)?, &loaded))
            }
        });
        if let Some(prepared) = prepared {
            self.prepared = prepared.clone();
        }
        let (source, settings) = (&self.prepared.traces, &self.analysis.fit);
        self.interpolation.want((source.id, self.analysis.interpolate_bad), || {
            let (analysis, recording) = (self.analysis.clone(), source.recording.clone());
            move |_: &Progress| analysis.finish(recording)
        });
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
            Separated::new(
                Decomposition::from_reduction(&reduction, &analysis.fit, progress)?,
                input,
                analysis,
                progress,
            )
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
        let (basis, wanted) = (self.basis(), self.analysis.for_cleaning());
        let quick = wanted.quick_part();
        let is_quick = quick == wanted;
        if is_quick {
            self.cleaning = Task::default();
            if basis.separated.is_none() {
                return self.cleaned = None;
            }
        }
        let made_from = self.cleaned.as_ref().map(|cleaned| &cleaned.made_from);
        if made_from.is_none_or(|(id, analysis)| *id != basis.id() || (is_quick && *analysis != quick)) {
            self.cleaned = Cleaned::new(&basis, quick, &self.mode_store, &Progress::default()).ok().map(Arc::new);
        }
        if self.awaits_basis() {
            self.cleaning.pause();
        } else if !is_quick {
            let cleaned = self.cleaning.want((basis.id(), wanted.clone()), || {
                let store = self.mode_store.clone();
                move |progress: &Progress| Cleaned::new(&basis, wanted, &store, progress)
            });
            self.cleaned = cleaned.cloned().or(self.cleaned.take());
        }
        if let (Some(truth), Some(cleaned), Some(separated)) = (&self.truth, &self.cleaned, &self.separated) {
            let input = &cleaned.input;
            self.score.want(cleaned.after.id, || {
                let recordings = [&input.traces.recording, &cleaned.after.recording].map(Recording::clone);
                let (truth, input) = (truth.clone(), input.clone());
                let fitted = separated.decomposition.selection.fitted.clone();
                move |progress: &Progress| {
                    let truth = input.alike(&truth, progress)?;
                    Ok(recordings.map(|recording| signal_to_noise_db(&recording, &truth, &fitted)))
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Loaded, ModeStep, Switched};
    use crate::{Demo, Filter, Step};

    #[test]
    fn modes_are_not_sifted_from_a_recording_whose_steps_are_still_running() {
        let mut work = Work::new(Loaded::simulated(Demo::Eeg, 1));
        work.analysis.preprocessing.push(Switched { on: true, step: Step::Filter(Filter::HighPass(1.0)) });
        work.analysis.modes.push(ModeStep::default());
        while !work.is_prepared() {
            assert!(work.cleaning.progress().is_none());
            work.poll();
        }
        assert!(work.cleaning.progress().is_some() || work.cleaning.value().is_some());
    }
}
