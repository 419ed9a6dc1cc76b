//! The pipeline of the open recording, followed in the background, with progress, cancelling and undo.

mod saving;
mod suggestions;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Traces;
use super::history::History;
use super::results::{CLEANED, Cleaned, LOADED, PREPARED, Prepared, SEPARATED, SPAN_SEPARATED, Separated};
use crate::cleaning::{Cleaning, Fingerprint};
use crate::decomposition::Reduction;
use crate::error::ensure;
use crate::guard::Guard;
use crate::gui::jobs::{Following, Job, Task};
use crate::pipeline::stages::{FINGERPRINT, HARM, REDUCTION, SHARES_REMOVED, SUSPECTS, TRUE_SNR};
use crate::pipeline::{Analysis, Choices, Fit, Loaded, Part, Pipeline, SeparatedSpan, Source};
use crate::quality::Harm;
use crate::recording::IcaWeights;
use crate::screening::Suspect;
use crate::{Demo, Error, Method, Progress, ReadOptions, Recording, Rejection, Result};

pub struct Work {
    pub title: String,
    pub pipeline: Pipeline,
    /// Where the analysis was saved or opened.
    pub file: Option<PathBuf>,
    /// An analysis of this recording that was found beside it.
    pub saved_beside: Option<PathBuf>,
    /// Whatever else has been read into this work: positions, components, other runs, montages and models.
    pub inputs: Guard,
    /// The choices that are safe on disk.
    saved: Option<Choices>,
    pub history: History,
    /// As it was read.
    pub loaded: Arc<Traces>,
    /// These three are the latest that succeeded. Each stays on screen while the next is made, or if that fails.
    pub prepared: Arc<Prepared>,
    pub separated: Option<Arc<Separated>>,
    pub cleaned: Arc<Cleaned>,
    pub preparing: Following<Prepared>,
    pub reduction: Following<Reduction>,
    pub labelling: Following<Separated>,
    pub cleaning: Following<Cleaned>,
    /// While that runs on a long recording: its result for the span around the page.
    ahead: Task<(Choices, [f64; 2]), ([f64; 2], Cleaned)>,
    /// For a simulation: the signal-to-noise ratio before and after, in dB.
    pub score: Following<[f64; 2]>,
    pub harm: Following<Harm>,
    pub shares_removed: Following<Vec<f64>>,
    /// Kept at hand for saving.
    fingerprint: Following<Fingerprint>,
    suspects: Following<Vec<Suspect>>,
    fitting: Option<Job<Fitted>>,
    /// The place of the separated span whose components are shown, in the place of the whole recording's.
    pub open_span: Option<usize>,
    pub span_components: Following<Separated>,
    /// The other runs that the components were last fitted with.
    pub runs: Vec<PathBuf>,
}

enum Fitted {
    /// For components from elsewhere, with those that come marked as rejected.
    Whole(Arc<Fit>, Option<Rejection>),
    Span(SeparatedSpan),
}

impl Work {
    pub fn new(loaded: Loaded, progress: &Progress) -> Result<Self> {
        Self::of(Pipeline::new(loaded, Analysis::default()), progress)
    }

    /// A nonlinear mixture starts with the method that it is there to show.
    pub fn of_demo(demo: Demo, progress: &Progress) -> Result<Self> {
        let mut analysis = Analysis::default();
        match demo {
            Demo::CocktailParty => analysis.fit.method = Method::FastIca,
            Demo::PostNonlinear => analysis.fit.method = Method::PostNonlinear,
            Demo::TwoLayer | Demo::NoisyNonlinear => analysis.fit.method = Method::MisepNlfa,
            _ => {}
        }
        Self::of(Pipeline::new(Loaded::simulated(demo, Demo::SEED), analysis), progress)
    }

    /// `file` is the saved analysis that `pipeline` was opened from.
    pub fn restored(pipeline: Pipeline, file: &Path, progress: &Progress) -> Result<Self> {
        Ok(Self { file: Some(std::path::absolute(file)?), ..Self::of(pipeline, progress)? })
    }

    fn of(mut pipeline: Pipeline, progress: &Progress) -> Result<Self> {
        pipeline.imf_cache = crate::emd::ImfCache::keeping();
        // The steps of a saved analysis may fail or take long, so it first shows as it was separated, or else as loaded.
        let fit = pipeline.choices.fit.as_ref().filter(|_| !pipeline.has_output_within());
        let analysis = fit.map(|fit| fit.made_with.for_preprocessing()).unwrap_or_default();
        let untouched = pipeline.with(Choices { analysis, fit: None });
        Ok(Self {
            title: pipeline.loaded.source.title(),
            file: None,
            saved_beside: None,
            shares_removed: Following::default(),
            inputs: Guard::default(),
            saved: Some(pipeline.choices.clone()),
            history: History::starting_at(pipeline.choices.clone()),
            loaded: untouched.get(&LOADED, progress)?,
            prepared: untouched.get(&PREPARED, progress)?,
            cleaned: untouched.get(&CLEANED, progress)?,
            separated: fit.map(|_| pipeline.get(&SEPARATED, progress)).transpose()?,
            preparing: Following::default(),
            reduction: Following::default(),
            labelling: Following::default(),
            cleaning: Following::default(),
            ahead: Task::default(),
            score: Following::default(),
            harm: Following::default(),
            fingerprint: Following::default(),
            suspects: Following::default(),
            fitting: None,
            open_span: None,
            span_components: Following::default(),
            runs: Vec::new(),
            pipeline,
        })
    }

    pub fn analysis(&self) -> &Analysis {
        self.pipeline.analysis()
    }

    /// Brings the results up to date. Gives the outcome of a separation that has just ended.
    pub fn poll(&mut self) -> Option<Result<()>> {
        let outcome =
            Job::finished_or_cancelled(&mut self.fitting).map(|fitted| fitted.map(|fitted| self.take(fitted)));
        let pipeline = &self.pipeline;
        if let Some(prepared) = self.preparing.follow(&PREPARED, pipeline) {
            self.prepared = prepared.clone();
        }
        if let Some(cleaned) = self.cleaning.follow(&CLEANED, pipeline) {
            self.cleaned = cleaned.clone();
        }
        // A long cleaning gets the processor first, and its pass gives what is separated too.
        let waits = self.cleaning.progress().is_some() && pipeline.has_output_within();
        if waits {
            self.suspects.pause();
            self.reduction = Following::default();
        } else {
            self.suspects.follow(&SUSPECTS, pipeline);
            self.reduction.follow(&REDUCTION, pipeline);
        }

        // A click on the components of another fit would reject one that the user has not seen.
        self.separated.take_if(|shown| shown.fit != pipeline.choices.fit);
        if pipeline.choices.fit.is_none() || waits {
            self.labelling = Following::default();
        } else if let Some(separated) = self.labelling.follow(&SEPARATED, pipeline) {
            self.separated = Some(separated.clone());
        }
        self.open_span.take_if(|place| *place >= pipeline.analysis().separated_spans.len());
        match self.open_span {
            Some(place) => _ = self.span_components.follow(&SPAN_SEPARATED, &pipeline.up_to_span(place)),
            None => self.span_components = Following::default(),
        }
        if self.cleaning.value().is_some() {
            self.harm.follow_later(&HARM, pipeline);
            self.fingerprint.follow_later(&FINGERPRINT, pipeline);
            self.shares_removed.follow_later(&SHARES_REMOVED, pipeline);
        } else {
            self.shares_removed = Following::default();
            self.harm = Following::default();
        }
        if pipeline.loaded.truth.is_some() && (self.separated.is_some() || pipeline.analysis().removes_anything()) {
            self.score.follow_later(&TRUE_SNR, pipeline);
        } else {
            self.score = Following::default();
        }
        outcome
    }

    /// Cleans the page in view ahead of the rest. Call after [`Self::poll`].
    pub fn follow_page(&mut self, page_s: Range<f64>) {
        const GRID_S: f64 = 60.0;
        const MAX_PAGE_S: f64 = 300.0;
        let is_wanted = self.cleaning.progress().is_some() && page_s.end - page_s.start <= MAX_PAGE_S;
        if !(is_wanted && self.pipeline.has_output_within()) {
            return self.ahead = Task::default();
        }
        let span_s = [(page_s.start / GRID_S).floor(), (page_s.end / GRID_S).ceil()].map(|step| step * GRID_S);
        self.ahead.want_first((self.pipeline.choices.clone(), span_s), || {
            let (pipeline, prepared) = (self.pipeline.clone(), self.prepared.clone());
            move |progress| {
                let output = pipeline.output_within(span_s, progress)?;
                let before = Arc::new(prepared.traces.with_same_scales(output.before.clone()));
                // A step that is not through may yet change the channels.
                let count = |traces: &Traces| traces.recording.channels.len();
                ensure!(count(&before) == count(&prepared.traces), "the channels on screen are others");
                Ok((span_s, Cleaned::new(output, before)))
            }
        });
    }

    /// The result for this page, if it is there ahead of the whole recording's.
    pub fn cleaned_ahead(&self, page_s: Range<f64>) -> Option<&Cleaned> {
        let ([start_s, end_s], cleaned) = &**self.ahead.value()?;
        (*start_s <= page_s.start && page_s.end <= *end_s).then_some(cleaned)
    }

    /// The cleaning whose events this page shows.
    pub fn cleaning_on(&self, page_s: Range<f64>) -> &Cleaning {
        &self.cleaned_ahead(page_s).unwrap_or(&self.cleaned).output.cleaning
    }

    fn take(&mut self, fitted: Fitted) {
        let choices = &mut self.pipeline.choices;
        let (fit, marked) = match fitted {
            Fitted::Whole(fit, marked) => (fit, marked),
            Fitted::Span(span) => {
                self.open_span = Some(choices.analysis.separated_spans.len());
                return choices.analysis.separated_spans.push(span);
            }
        };
        self.open_span = None;
        choices.set_fit(fit.clone());
        if let Some(marked) = marked {
            choices.analysis.fit = fit.made_with.fit.clone();
            choices.analysis.rejection = marked;
        }
    }

    /// Applies the components that `find` gives, in the background.
    pub fn use_weights(&mut self, find: impl FnOnce(&Pipeline, &Progress) -> Result<IcaWeights> + Send + 'static) {
        self.retry();
        let pipeline = self.pipeline.clone();
        self.fitting = Some(Job::guarded(self.inputs.clone(), move |progress| {
            let choices = pipeline.with_weights(&find(&pipeline, progress)?, progress)?;
            pipeline.with(choices.clone()).get(&SEPARATED, progress)?;
            Ok(Fitted::Whole(choices.fit.ok_or(Error::Internal)?, Some(choices.analysis.rejection)))
        }));
    }

    pub fn use_own_weights(&mut self) {
        if let Some(weights) = self.loaded.recording.origin.ica.clone() {
            self.use_weights(move |_, _| Ok((*weights).clone()));
        }
    }

    /// The same choices on the file as it is now.
    pub fn reloaded(pipeline: &Pipeline, file: Option<PathBuf>, progress: &Progress) -> Result<Self> {
        let Source::File { path: Some(path), read, .. } = &pipeline.loaded.source else { return Err(Error::Internal) };
        let loaded = Loaded::file(path, read, progress)?;
        ensure!(!loaded.recording.channels.is_empty(), "the file holds no signal now");
        let fresh = Pipeline::new(loaded, Analysis::default()).with(pipeline.choices.clone());
        Ok(Self { file, saved: None, ..Self::of(fresh, progress)? })
    }

    /// Those that the status bar may show, in the order of the stages.
    pub fn jobs(&self) -> impl Iterator<Item = &Progress> {
        let fitting = self.fitting.as_ref().map(|job| &job.progress);
        let jobs = [
            self.preparing.progress(),
            self.reduction.progress(),
            fitting,
            self.labelling.progress(),
            self.span_components.progress(),
            self.cleaning.progress(),
        ];
        jobs.into_iter().flatten()
    }

    /// A job that only waits for another has no stage of its own to show.
    pub fn running(&self) -> Option<&Progress> {
        self.jobs().find(|job| !job.stage().is_empty()).or(self.jobs().next())
    }

    pub fn is_busy(&self) -> bool {
        let jobs = [self.suspects.progress(), self.score.progress(), self.harm.progress(), self.fingerprint.progress()];
        jobs.iter().any(Option::is_some) || self.shares_removed.progress().is_some()
    }

    /// Starts again whatever failed or was cancelled.
    pub fn retry(&mut self) {
        self.preparing.retry();
        self.reduction.retry();
        self.labelling.retry();
        self.span_components.retry();
        self.cleaning.retry();
    }

    /// Why the cleaning on screen is not the one that is chosen. A failure of the steps is told beside those.
    pub fn cleaning_error(&self) -> Option<&Error> {
        self.labelling.error().or(self.cleaning.error()).filter(|_| self.preparing.error().is_none())
    }

    pub fn can_separate(&self) -> bool {
        let is_imported = self.separated.as_ref().is_some_and(|shown| shown.decomposition().made_by.is_some());
        (self.pipeline.choices.can_improve_fit() || is_imported)
            && self.loaded.recording.channels.len() > 1
            && self.fitting.is_none()
    }

    /// With `rejects_suggested`, what Demix suggests is then rejected at once.
    pub fn separate(&mut self, rejects_suggested: bool) {
        if !self.can_separate() {
            return;
        }
        self.retry();
        let mut pipeline = self.pipeline.clone();
        self.fitting = Some(Job::start(move |progress| {
            let fit = pipeline.fit(progress)?;
            // Made here too, so that the old components stay until the new ones can be shown.
            pipeline.choices.set_fit(fit.clone());
            let separated = pipeline.get(&SEPARATED, progress)?;
            Ok(Fitted::Whole(fit, rejects_suggested.then(|| separated.suggested.clone())))
        }));
    }

    pub fn separate_span(&mut self, span_s: [f64; 2]) {
        let pipeline = self.pipeline.clone();
        self.fitting = Some(Job::start(move |progress| pipeline.separate_span(span_s, progress).map(Fitted::Span)));
    }

    /// Those in the list of components.
    pub fn shown_components(&self) -> Option<&Arc<Separated>> {
        if self.open_span.is_some() { self.span_components.value() } else { self.separated.as_ref() }
    }

    /// Undoes or redoes one step.
    pub fn travel(&mut self, back: bool) {
        self.history.record(&self.pipeline.choices);
        self.fitting = None;
        self.pipeline.choices = self.history.go(back);
    }

    /// Those that the file or the user calls bad, by the names that they were loaded with.
    pub fn bad_channels(&self) -> Vec<&String> {
        let channels = self.loaded.recording.channels.iter();
        channels.filter(|channel| self.analysis().marks.is_bad(channel)).map(|channel| &channel.name).collect()
    }

    /// The recording after preprocessing.
    pub fn source(&self) -> &Traces {
        &self.prepared.traces
    }

    /// The recording as an export would hold it, unless that is not [finished](Self::finished).
    pub fn result(&self) -> Option<&Traces> {
        self.cleaning.value().filter(|_| !self.is_out_of_date()).map(|cleaned| &cleaned.after)
    }

    /// Whether every choice that is listed has been carried out, and otherwise why not.
    pub fn finished(&self) -> Result<()> {
        self.loaded.recording.verify()?;
        ensure!(self.is_prepared(), "the preprocessing has not finished");
        if self.is_out_of_date() {
            return Err(Error::OutOfDate);
        }
        if let Some(error) = self.cleaning_error().or(self.cleaned.output.failure.as_ref()) {
            return Err(error.clone());
        }
        ensure!(
            self.cleaning.value().is_some() && self.labelling.progress().is_none(),
            "the cleaning has not finished"
        );
        Ok(())
    }

    /// Takes no time, since it is refused until all is at hand.
    pub fn finished_part(&self, part: Part) -> Result<Recording> {
        self.finished()?;
        let pipeline = self.pipeline.only_instant();
        Ok(part.of(&pipeline, &Progress::default())?.0)
    }

    /// Whether [`Self::source`] reflects the steps now listed.
    pub fn is_prepared(&self) -> bool {
        self.preparing.value().is_some()
    }

    pub fn is_out_of_date(&self) -> bool {
        self.pipeline.choices.is_out_of_date()
    }

    pub fn is_stale(&self) -> bool {
        self.pipeline.choices.is_stale()
    }

    /// Those with which its file was read, for others like it.
    pub fn read_options(&self) -> ReadOptions {
        match &self.pipeline.loaded.source {
            Source::File { read, .. } => read.clone(),
            _ => Default::default(),
        }
    }
}
