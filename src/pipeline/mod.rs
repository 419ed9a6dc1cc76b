//! From the user's choices to their results. Only this module knows the order of the stages.
//!
//! A caller changes the [`Choices`] and asks for a stage's result; [`stages`] lists them. Nothing is cleared by hand:
//! a result is kept under the choices that it depends on, and is not found again once those differ.

mod analysis;
mod annotations;
mod beside;
mod cache;
mod choices;
mod export;
#[cfg(any(feature = "gui", test))]
mod focus;
mod placing;
mod plan;
mod saved;
mod sharing;
mod source;
mod spans;
pub mod stages;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use analysis::{Analysis, ListedStep, Marks};
pub use beside::SavedBeside;
pub use cache::Stage;
pub use choices::{Choices, Fit};
pub use export::{Part, export};
pub use placing::place;
pub use plan::{Chosen, Plan, Reject};
pub use saved::{EXTENSION, SavedAnalysis};
pub use sharing::read_weights;
pub use source::{Loaded, Source};
pub use spans::{SPAN_COMPONENTS, SeparatedSpan};
pub use stages::Output;

use crate::cleaning::imfs_removed_from_components;
use crate::decomposition::FittedModel;
use crate::emd::ImfCache;
use crate::privacy::{Anonymiser, Anonymity};
use crate::recording::CleaningNote;
use crate::{Decomposition, Error, Progress, Recording, Result};
use cache::Cache;
use saved::Opened;
use stages::{ANNOTATED, CLEANED, COMPONENTS, Components, FOUND, INTERPOLATED, REDUCTION};

/// One recording, the choices for it, and its results. Clones share the results, also between threads.
#[derive(Clone)]
pub struct Pipeline {
    pub loaded: Arc<Loaded>,
    pub choices: Choices,
    pub imf_cache: ImfCache,
    /// Why the result of a saved analysis may not be the one that it was saved with.
    pub warning: Option<Arc<str>>,
    cache: Arc<Cache>,
    /// Of the saved analysis that this was opened from.
    opened: Option<Arc<Opened>>,
    /// See [`Self::only_instant`].
    only_instant: bool,
    /// The clock times at which the results hold, unless that is all of them. See [`Self::output_within`].
    focus_s: Option<[f64; 2]>,
}

impl Pipeline {
    pub fn new(loaded: Loaded, analysis: Analysis) -> Self {
        Self {
            loaded: Arc::new(loaded),
            choices: Choices { analysis, fit: None },
            imf_cache: ImfCache::default(),
            cache: Arc::default(),
            warning: None,
            opened: None,
            only_instant: false,
            focus_s: None,
        }
    }

    /// For a decomposition that was fitted elsewhere, to the recording that it holds.
    pub fn of_decomposition(decomposition: &Decomposition) -> Result<Self> {
        let mut analysis = Analysis::default();
        analysis.fit.modality = Some(decomposition.modality);
        let mut pipeline = Self::new(Loaded::in_memory(decomposition.recording.clone()), analysis);
        pipeline.choices.fit = Some(pipeline.keep_fit(decomposition.clone(), &Progress::default())?);
        Ok(pipeline)
    }

    pub fn analysis(&self) -> &Analysis {
        &self.choices.analysis
    }

    /// The same recording and results under other choices.
    pub fn with(&self, choices: Choices) -> Self {
        let Self { loaded, imf_cache, warning, cache, opened, .. } = self;
        Self {
            loaded: loaded.clone(),
            choices,
            imf_cache: imf_cache.clone(),
            warning: warning.clone(),
            cache: cache.clone(),
            opened: opened.clone(),
            only_instant: self.only_instant,
            focus_s: self.focus_s,
        }
    }

    pub fn with_analysis(&self, analysis: Analysis) -> Self {
        self.with(Choices { analysis, fit: self.choices.fit.clone() })
    }

    pub fn anonymiser(&self, anonymity: &Anonymity) -> Anonymiser {
        let loaded = self.loaded.recording.channels.iter().map(|channel| &channel.name);
        let marks = &self.analysis().marks;
        let added = self.analysis().preprocessing.iter().filter_map(|entry| entry.step.added_reference());
        let names = Vec::from_iter(loaded.chain(marks.renamed.iter().map(|[_, new]| new)).chain(added));
        anonymity.of(&names, &[&self.loaded.recording.annotations[..], &marks.annotations].concat())
    }

    /// Separates the recording with the present settings. The result counts once [`Choices::set_fit`] takes it.
    pub fn fit(&self, progress: &Progress) -> Result<Arc<Fit>> {
        let reduction = self.get(&REDUCTION, progress)?;
        self.keep_fit(Decomposition::from_reduction(&reduction, &self.analysis().fit, progress)?, progress)
    }

    /// Separates the recording, unless there are components already.
    pub fn ensure_components(&mut self, progress: &Progress) -> Result<Arc<Components>> {
        if self.choices.fit.is_none() {
            self.choices.fit = Some(self.fit(progress)?);
        }
        self.get(&COMPONENTS, progress)
    }

    fn keep_fit(&self, decomposition: Decomposition, progress: &Progress) -> Result<Arc<Fit>> {
        let fit = Arc::new(Fit { made_with: self.analysis().clone(), model: FittedModel::of(&decomposition) });
        let fitted = self.with(Choices { analysis: self.analysis().clone(), fit: Some(fit.clone()) });
        let input = self.with(stages::before_separation(self.analysis())).get(&FOUND, progress)?;
        fitted.put(&COMPONENTS, Arc::new(Components { decomposition, _input: input }));
        Ok(fit)
    }

    /// The components, if the recording is separated as the present settings say.
    pub fn components(&self, progress: &Progress) -> Result<Option<Arc<Components>>> {
        let fit = self.choices.fit.as_ref().filter(|_| !self.choices.is_stale());
        fit.map(|_| self.get(&COMPONENTS, progress)).transpose()
    }

    /// For what cannot do without them.
    pub fn fresh_components(&self, progress: &Progress) -> Result<Arc<Components>> {
        if self.choices.is_stale() { Err(Error::OutOfDate) } else { self.get(&COMPONENTS, progress) }
    }

    /// The components' time courses without the IMFs that are rejected.
    pub fn component_signals(&self, progress: &Progress) -> Result<Recording> {
        let signals = &self.get(&COMPONENTS, progress)?.decomposition.components;
        imfs_removed_from_components(&self.analysis().rejection, signals, &self.imf_cache, progress)
    }

    /// What an export holds. It is refused while it rests on stale components.
    pub fn output(&self, progress: &Progress) -> Result<Output> {
        if self.choices.is_out_of_date() {
            return Err(Error::OutOfDate);
        }
        let output = self.get(&INTERPOLATED, progress)?;
        if let Some(error) = &output.failure {
            return Err(error.clone());
        }
        let mut output = output.with_annotations_of(&*self.get(&ANNOTATED, progress)?);
        let removed = output.cleaning.describe();
        output.after.origin.cleanings.extend((!removed.is_empty()).then(|| CleaningNote::new(false, &removed)));
        output.removed.origin.cleanings.push(CleaningNote::new(true, &removed));
        Ok(output)
    }

    /// What a classifier compares: the recording before the cleaning, and after it if anything is removed.
    pub fn raw_and_cleaned(&self, progress: &Progress) -> Result<(Recording, Option<Recording>)> {
        let Output { before, after, .. } = self.output(progress)?;
        Ok(if self.analysis().removes_anything() { (before, Some(after)) } else { (after, None) })
    }

    /// What reading, preprocessing, separating and cleaning had to say.
    pub fn notes(&self, progress: &Progress) -> Result<Vec<String>> {
        let mut notes = self.loaded.recording.notes().to_vec();
        notes.extend(self.warning.as_deref().map(String::from));
        notes.extend_from_slice(&self.get(&stages::PREPROCESSED, progress)?.notes);
        if let Some(components) = self.components(progress)? {
            notes.extend_from_slice(components.decomposition.notes());
        }
        notes.extend(self.get(&CLEANED, progress)?.notes());
        Ok(notes)
    }
}
