//! The analysis of the open recording, and the results that follow from it.
//!
//! Each result is keyed by what it was made from and is remade when that changes; no cache is cleared by
//! hand. The exception is the separation, which waits for the user, since it ends the choice of components.

mod following;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Traces;
use super::history::{History, Snapshot};
use super::results::{Basis, Cleaned, Prepared, Separated};
use crate::analysis::{
    Analysis, Cleaning, Fitted, Loaded, ModeStore, Preprocessed, Reduction, SavedAnalysis, Source, Suspect,
};
use crate::error::ensure;
use crate::gui::command::Edit;
use crate::gui::jobs::{Job, Task};
use crate::{Annotation, Demo, FitSettings, Method, Progress, Recording, Rejection, Result};

pub struct Work {
    pub title: String,
    pub identity: Source,
    /// Where the analysis was saved or opened.
    pub file: Option<PathBuf>,
    /// The state that is safe on disk.
    pub saved: Option<Snapshot>,
    pub history: History,
    suspects: Task<(), Vec<Suspect>>,
    /// Tried on the uncleaned recording, to tell early whether it can be done.
    pub interpolation: Task<(u64, bool), Recording>,
    /// As it was read.
    pub loaded: Arc<Traces>,
    pub analysis: Analysis,
    /// The latest preprocessing that succeeded. It stays on screen while the next one runs, or if that fails.
    pub prepared: Arc<Prepared>,
    pub preparing: Task<Analysis, Prepared>,
    pub reduction: Task<(u64, FitSettings), Reduction>,
    pub separated: Option<Arc<Separated>>,
    /// `None` while there are no components and no modes to remove. It stays on screen while the next is made.
    pub cleaned: Option<Arc<Cleaned>>,
    pub cleaning: Task<(u64, Analysis), Cleaned>,
    pub mode_store: ModeStore,
    /// For a simulation: the signal-to-noise ratio before and after, in dB.
    pub score: Task<u64, [f64; 2]>,
    truth: Option<Recording>,
    wants_separation: bool,
    separating: Option<Job<Separated>>,
}

impl Work {
    pub fn new(Loaded { source, recording, truth }: Loaded) -> Self {
        let (result, loaded) = (Preprocessed::unchanged(&recording), Arc::new(Traces::new(recording)));
        Self {
            title: source.title(),
            identity: source,
            file: None,
            saved: Some(Snapshot::default()),
            history: History::default(),
            suspects: Task::default(),
            interpolation: Task::default(),
            prepared: Arc::new(Prepared::new(&Analysis::default(), result, &loaded)),
            loaded,
            analysis: Analysis::default(),
            preparing: Task::default(),
            reduction: Task::default(),
            separated: None,
            cleaned: None,
            cleaning: Task::default(),
            mode_store: ModeStore::keeping(),
            score: Task::default(),
            truth,
            wants_separation: false,
            separating: None,
        }
    }

    /// A nonlinear mixture starts with the method that it is there to show.
    pub fn of_demo(demo: Demo) -> Self {
        let mut work = Self::new(Loaded::simulated(demo, Demo::SEED));
        match demo {
            Demo::PostNonlinear => work.analysis.fit.method = Method::PostNonlinear,
            Demo::TwoLayer | Demo::NoisyNonlinear => work.analysis.fit.method = Method::MisepNlfa,
            _ => {}
        }
        work.start_here();
        work
    }

    /// Makes the present state the saved one, and the end of undoing.
    fn start_here(&mut self) {
        (self.history, self.saved) = (History::starting_at(self.snapshot()), Some(self.snapshot()));
    }

    pub fn restored(
        loaded: Loaded,
        analysis: Analysis,
        fitted: Option<Fitted>,
        file: &Path,
        progress: &Progress,
    ) -> Result<Self> {
        let mut work = Self { analysis, file: Some(std::path::absolute(file)?), ..Self::new(loaded) };
        if let Some(Fitted { made_with, input, decomposition }) = fitted {
            work.prepared = Arc::new(Prepared::new(&made_with, input, &work.loaded));
            work.preparing = Task::done(made_with.for_preparation(), work.prepared.clone());
            work.separated = Some(Arc::new(Separated::new(decomposition, work.prepared.clone(), made_with, progress)?));
        }
        work.start_here();
        Ok(work)
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { analysis: self.analysis.clone(), separated: self.separated.clone() }
    }

    /// Undoes or redoes one step.
    pub fn travel(&mut self, back: bool) {
        self.history.record(self.snapshot());
        (self.wants_separation, self.separating) = (false, None);
        Snapshot { analysis: self.analysis, separated: self.separated } = self.history.go(back);
    }

    /// Components that nobody has chosen among are a click away, so they alone are not worth a question.
    pub fn is_unsaved(&self) -> bool {
        self.saved.as_ref() != Some(&self.snapshot()) && (self.analysis != Analysis::default() || self.file.is_some())
    }

    pub fn to_saved(&self) -> SavedAnalysis {
        let fit = self.separated.as_ref().map(|separated| (&separated.decomposition, &separated.analysis));
        SavedAnalysis::new(self.identity.clone(), &self.analysis, fit)
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        self.to_saved().write(path, &self.input_files())?;
        (self.file, self.saved) = (Some(path.into()), Some(self.snapshot()));
        Ok(())
    }

    /// The files that must never be written to.
    pub fn input_files(&self) -> Vec<PathBuf> {
        self.loaded.recording.origin.files()
    }

    /// For recovered work, whose file is not one to save to.
    pub fn forget_file(&mut self) {
        (self.file, self.saved) = (None, None);
    }

    /// The recording's path, or one like it for a demo, from which new files take their names.
    pub fn place(&self) -> PathBuf {
        let here = || std::env::current_dir().unwrap_or_default().join(self.title.replace(' ', "-").to_lowercase());
        self.loaded.recording.origin.path.clone().unwrap_or_else(here)
    }

    /// Also turns on the refinement if the suggestions call for it.
    pub fn accept_suggestions(&mut self) {
        let open = self.open_suggestions();
        self.analysis.rejection.components.extend(open);
        let refines =
            |of: &Arc<Separated>| of.decomposition.can_refine() && Rejection::suggested(&of.assessments).refine;
        self.analysis.rejection.refine |= self.separated.as_ref().is_some_and(refines);
    }

    /// The numbers of the components that are suggested and not yet rejected.
    pub fn open_suggestions(&self) -> Vec<usize> {
        let (suggested, done) =
            (self.separated.as_ref().map(|s| Rejection::suggested(&s.assessments)), &self.analysis.rejection);
        let is_open = |number: &usize| !done.touches(*number);
        suggested.into_iter().flat_map(|all| all.components).filter(is_open).collect()
    }

    /// Channels and spans that look bad and are not yet marked.
    pub fn open_suspects(&self) -> Vec<&Suspect> {
        let marks = &self.analysis.marks;
        let is_open = |suspect: &&Suspect| match suspect {
            Suspect::Channel { index, .. } => !marks.is_bad(&self.loaded.recording.channels[*index]),
            Suspect::Span { span_s, .. } => !marks.annotations.contains(&Annotation::bad(span_s.clone())),
        };
        self.suspects.value().into_iter().flat_map(|all| all.iter()).filter(is_open).collect()
    }

    /// The recording as an export would hold it.
    pub fn result(&self) -> &Traces {
        self.cleaned.as_ref().filter(|_| !self.is_stale()).map_or(self.source(), |cleaned| &cleaned.after)
    }

    /// The names of the channels that the file or the user calls bad.
    pub fn bad_channels(&self) -> Vec<&String> {
        let channels = self.loaded.recording.channels.iter();
        channels.filter(|channel| self.analysis.marks.is_bad(channel)).map(|channel| &channel.name).collect()
    }

    /// The recording after preprocessing.
    pub fn source(&self) -> &Traces {
        &self.prepared.traces
    }

    pub fn basis(&self) -> Basis {
        let input = self.separated.as_ref().map_or(&self.prepared, |separated| &separated.input);
        Basis { input: input.clone(), separated: self.separated.clone() }
    }

    /// Whether [`Self::basis`] is about to be replaced. Slow work on it would only hold up its successor.
    pub fn awaits_basis(&self) -> bool {
        self.separated.is_none() && self.preparing.progress().is_some()
    }

    /// The cleaned recording and what was removed, once they reflect every choice that is listed.
    pub fn finished(&self) -> Result<Cleaning> {
        ensure!(self.is_prepared(), "the preprocessing has not finished. See its step on the left");
        ensure!(
            !self.is_stale(),
            "the settings have changed since separating. Separate again, or keep the old components"
        );
        self.interpolation.error().or(self.cleaning.error()).cloned().map_or(Ok(()), Err)?;
        let Some(cleaned) = &self.cleaned else {
            return Ok(Cleaning {
                after: self.analysis.finish(self.source().recording.clone())?,
                ..Cleaning::unchanged(&self.source().recording)
            });
        };
        ensure!(cleaned.made_from.1 == self.analysis.for_cleaning(), "the cleaning has not finished");
        // Annotations may have been added since the fit.
        let annotated = |traces: &Traces| Recording {
            annotations: self.source().recording.annotations.clone(),
            ..traces.recording.clone()
        };
        Ok(Cleaning {
            after: annotated(&cleaned.after),
            removed: annotated(&cleaned.removed),
            ..cleaned.cleaning.clone()
        })
    }

    pub fn running(&self) -> Option<&Progress> {
        self.preparing
            .progress()
            .or(self.reduction.progress())
            .or(self.separating.as_ref().map(|job| &job.progress))
            .or(self.cleaning.progress())
    }

    pub fn is_busy(&self) -> bool {
        self.wants_separation
            || self.interpolation.progress().is_some()
            || self.suspects.progress().is_some()
            || self.score.progress().is_some()
    }

    /// Whether [`Self::source`] reflects the steps now listed.
    pub fn is_prepared(&self) -> bool {
        self.prepared.made_with == self.analysis.for_preparation()
    }

    /// Whether the components were made with other steps or settings than those now shown.
    pub fn is_stale(&self) -> bool {
        self.separated.as_ref().is_some_and(|s| s.analysis.for_fit() != self.analysis.for_fit())
    }

    pub fn can_separate(&self) -> bool {
        let is_wanted = self.separated.is_none() || self.is_stale();
        is_wanted && self.loaded.recording.channels.len() > 1 && !self.wants_separation && self.separating.is_none()
    }

    pub fn separate(&mut self) {
        if self.can_separate() {
            self.preparing.retry();
            self.reduction.retry();
            self.wants_separation = true;
        }
    }

    pub fn edit(&mut self, edit: Edit) {
        let Analysis { positions, marks, preprocessing, fit, rejection, modes, interpolate_bad, corrections, limits } =
            &mut self.analysis;
        match (edit, &self.separated) {
            (Edit::ToggleBad(name), _) => self
                .loaded
                .recording
                .channels
                .iter()
                .find(|channel| channel.name == name)
                .into_iter()
                .for_each(|channel| marks.toggle(channel)),
            (Edit::Annotate(annotations), _) => marks.annotations.extend(annotations),
            (Edit::RemoveAnnotation(place), _) => _ = marks.annotations.remove(place),
            (Edit::Interpolate(on), _) => *interpolate_bad = on,
            (Edit::Steps(steps), _) => *preprocessing = steps,
            (Edit::Fit(settings), _) => *fit = settings,
            (Edit::Modes(steps), _) => *modes = steps,
            (Edit::Correct(new), _) => *corrections = new,
            (Edit::Limits(new), _) => *limits = new,
            (Edit::Retry, _) => self.cleaning.retry(),
            (_, None) => {}
            (Edit::Toggle(number), _) => rejection.toggle(number),
            (Edit::Reject(whole), Some(separated)) => {
                if separated.decomposition.vet(&whole).is_ok() {
                    *rejection = whole;
                }
            }
            (Edit::RevertSettings, Some(separated)) => {
                let then = separated.analysis.clone();
                // Plain annotations have no part in a fit, so they stay.
                marks.annotations.retain(|annotation| !annotation.marks_bad_data());
                marks.annotations.extend(then.marks.annotations.into_iter().filter(Annotation::marks_bad_data));
                marks.good_channels = then.marks.good_channels;
                (*positions, marks.bad_channels, *preprocessing, *fit) =
                    (then.positions, then.marks.bad_channels, then.preprocessing, then.fit);
            }
        }
    }
}
