//! From the user's choices to their results. Only this module knows the order of the stages.
//!
//! A caller changes the [`Choices`] and asks for a stage's result; [`stages`] lists them. Nothing is cleared by hand:
//! a result is kept under the choices that it depends on, and is not found again once those differ.

mod analysis;
mod cache;
mod export;
mod saved;
mod sharing;
mod source;
pub mod stages;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use analysis::{Analysis, ListedStep, Marks, place};
pub use cache::Stage;
pub use export::{Part, export};
pub use saved::{EXTENSION, SavedAnalysis};
pub use sharing::read_weights;
pub use source::{Loaded, Source};
pub use stages::Output;

use crate::cleaning::{AnyCleaner, Input, Suggestion, imfs_removed_from_components};
use crate::decomposition::FittedModel;
use crate::emd::ImfCache;
use crate::recording::CleaningNote;
use crate::{Decomposition, Error, Progress, Recording, Result};
use cache::Cache;
use stages::{ANNOTATED, CLEANED, COMPONENTS, Components, INTERPOLATED, REDUCTION, SUGGESTION};

/// All that results are made from, besides the recording. It holds no samples, so undo can keep many.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    pub analysis: Analysis,
    /// A separation is a choice too: it waits for the user, since it ends the meaning of component numbers.
    pub fit: Option<Arc<Fit>>,
}

#[derive(Debug)]
pub struct Fit {
    /// The analysis when it was made.
    pub made_with: Analysis,
    pub model: FittedModel,
}

impl PartialEq for Fit {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Choices {
    /// Whether the components were made with other marks, steps or settings than the present ones.
    pub fn is_stale(&self) -> bool {
        self.fit.as_ref().is_some_and(|fit| fit.made_with.for_fit() != self.analysis.for_fit())
    }

    /// Whether a new separation would differ. One that predates a cleaner such as that of mains is still valid.
    pub fn can_improve_fit(&self) -> bool {
        let early = |analysis: &Analysis| stages::before_separation(&Self { analysis: analysis.clone(), fit: None });
        self.is_stale() || self.fit.as_ref().is_none_or(|fit| early(&fit.made_with) != early(&self.analysis))
    }

    /// The old numbers would name other components, so nothing stays rejected.
    pub fn set_fit(&mut self, fit: Arc<Fit>) {
        self.analysis.rejection = Default::default();
        self.fit = Some(fit);
    }

    /// A component that is already rejected in some way stays as it is.
    pub fn accept(&mut self, suggestion: &Suggestion) {
        let rejection = &mut self.analysis.rejection;
        let touched = rejection.touched();
        rejection.components.extend(suggestion.rejection.components.difference(&touched));
        rejection.refine |= suggestion.rejection.refine;
        suggestion.cleaners.iter().for_each(|cleaner| self.analysis.add_cleaner(cleaner.clone()));
    }
}

/// One recording, the choices for it, and its results. Clones share the results, also between threads.
#[derive(Clone)]
pub struct Pipeline {
    pub loaded: Arc<Loaded>,
    pub choices: Choices,
    pub imf_cache: ImfCache,
    cache: Arc<Cache>,
    /// See [`Self::only_instant`].
    only_instant: bool,
}

impl Pipeline {
    pub fn new(loaded: Loaded, analysis: Analysis) -> Self {
        Self {
            loaded: Arc::new(loaded),
            choices: Choices { analysis, fit: None },
            imf_cache: ImfCache::default(),
            cache: Arc::default(),
            only_instant: false,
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
        Self {
            loaded: self.loaded.clone(),
            choices,
            imf_cache: self.imf_cache.clone(),
            cache: self.cache.clone(),
            only_instant: self.only_instant,
        }
    }

    pub fn with_analysis(&self, analysis: Analysis) -> Self {
        self.with(Choices { analysis, fit: self.choices.fit.clone() })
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

    /// As [`Self::ensure_components`], but a recording with too few channels is left without.
    pub fn separate_if_possible(&mut self, progress: &Progress) -> Result<()> {
        if self.loaded.recording.signal_groups().first().is_some_and(|group| group.len() > 1) {
            self.ensure_components(progress)?;
        }
        Ok(())
    }

    fn keep_fit(&self, decomposition: Decomposition, progress: &Progress) -> Result<Arc<Fit>> {
        let fit = Arc::new(Fit { made_with: self.analysis().clone(), model: FittedModel::of(&decomposition) });
        let fitted = self.with(Choices { analysis: self.analysis().clone(), fit: Some(fit.clone()) });
        let input = fitted.with(stages::before_separation(&fitted.choices)).get(&CLEANED, progress)?;
        fitted.put(&COMPONENTS, Components { decomposition, input });
        Ok(fit)
    }

    /// The components, if the recording is separated.
    pub fn components(&self, progress: &Progress) -> Result<Option<Arc<Components>>> {
        self.choices.fit.as_ref().map(|_| self.get(&COMPONENTS, progress)).transpose()
    }

    /// The cleaners that suit this kind of recording and find their artifacts themselves.
    pub fn offered_cleaners(&self, progress: &Progress) -> Result<Vec<AnyCleaner>> {
        let recording = &self.get(&stages::PREPROCESSED, progress)?.recording;
        Ok(Suggestion::cleaners_for(self.analysis().modality_of(recording)))
    }

    /// Chooses what Demix suggests, as `--reject auto` does. Too little data to separate does not stop the cleaners
    /// that need no components.
    pub fn accept_suggestions(&mut self, progress: &Progress) -> Result<()> {
        let offered = self.offered_cleaners(progress)?;
        offered.iter().for_each(|cleaner| self.choices.analysis.add_cleaner(cleaner.clone()));
        match self.ensure_components(progress) {
            Err(Error::NotEnoughData(_)) if !offered.is_empty() => return Ok(()),
            other => other?,
        };
        let suggestion = self.get(&SUGGESTION, progress)?;
        self.choices.accept(&suggestion);
        Ok(())
    }

    /// The components' time courses without the IMFs that are rejected.
    pub fn component_courses(&self, progress: &Progress) -> Result<Recording> {
        let Components { decomposition, input } = &*self.get(&COMPONENTS, progress)?;
        let input = Input {
            recording: &input.after,
            modality: decomposition.modality,
            decomposition: Some(decomposition),
            imf_cache: &self.imf_cache,
        };
        imfs_removed_from_components(&self.analysis().rejection, &input, progress)
    }

    /// What an export holds. It is refused while the components are out of date.
    pub fn output(&self, progress: &Progress) -> Result<Output> {
        if self.choices.is_stale() {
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
        notes.extend_from_slice(&self.get(&stages::PREPROCESSED, progress)?.notes);
        if let Some(components) = self.components(progress)? {
            notes.extend_from_slice(components.decomposition.notes());
        }
        notes.extend(self.get(&CLEANED, progress)?.notes());
        Ok(notes)
    }
}
