//! What to remove from a recording that nobody has looked at. Commands, batches and the library all choose this way.

use std::collections::BTreeSet;

use super::Pipeline;
use super::stages::{COMPONENTS, FOUND, LABELS, PREPROCESSED};
use crate::cleaning::{Band, Cleaner, ImfRemoval, can_refine, suggested_components};
use crate::error::ensure;
use crate::labels::{ComponentLabel, Label};
use crate::recording::IcaWeights;
use crate::{Error, Method, Progress, Rejection, Result, words};

/// Components by their numbers, and all that have one of some labels.
#[derive(Debug, Clone, Default)]
pub struct Chosen {
    pub numbers: BTreeSet<usize>,
    pub labels: Vec<Label>,
}

impl Chosen {
    pub fn among(&self, labels: &[ComponentLabel]) -> BTreeSet<usize> {
        let labelled = (1..).zip(labels).filter(|(_, found)| self.labels.contains(&found.label));
        labelled.map(|(number, _)| number).chain(self.numbers.iter().copied()).collect()
    }
}

#[derive(Debug, Clone)]
pub enum Reject {
    /// What Demix suggests.
    Auto,
    These(Rejection),
    Labelled(Chosen),
    /// After PCA, each with the number of components that the common part has.
    Common(usize),
    Individual(usize),
}

#[derive(Debug, Clone, Default)]
pub struct Plan {
    /// Switched on. If there are any, [`Reject::Auto`] adds no others.
    pub cleaners: Vec<Cleaner>,
    /// Components from elsewhere, in the place of a fit.
    pub weights: Option<IcaWeights>,
    /// Takes the place of whatever components were rejected. The next three fields add to it.
    pub reject: Option<Reject>,
    pub targeted: Vec<usize>,
    pub within: Vec<(usize, [f64; 2])>,
    pub imfs: Vec<ImfRemoval>,
    /// Overrules whether the rejected components are refined.
    pub refine: Option<bool>,
    /// Separate even if no component is rejected, unless there is too little data for that.
    pub wants_components: bool,
}

impl Plan {
    pub fn auto() -> Self {
        Self { reject: Some(Reject::Auto), ..Self::default() }
    }

    pub fn names_components(&self) -> bool {
        !(self.targeted.is_empty() && self.within.is_empty() && self.imfs.is_empty())
            || self.refine == Some(true)
            || self.reject.as_ref().is_some_and(|reject| !matches!(reject, Reject::Auto))
    }

    pub fn apply(&self, pipeline: &mut Pipeline, progress: &Progress) -> Result<()> {
        let offered = pipeline.offered_cleaners(progress)?;
        for cleaner in &self.cleaners {
            let names = words::list(offered.iter().map(|cleaner| cleaner.name()));
            let names = if names.is_empty() { "none" } else { &names };
            ensure!(
                offered.contains(cleaner),
                "this kind of recording has no cleaner \"{}\"; it has {names}",
                cleaner.name()
            );
        }
        let is_auto = matches!(self.reject, Some(Reject::Auto));
        let cleaners = if is_auto && self.cleaners.is_empty() { offered } else { &self.cleaners };
        pipeline.choices.accept(cleaners, &Rejection::default());
        pipeline.analysis().validate_strength(&pipeline.get(&PREPROCESSED, progress)?.recording)?;
        if let Some(weights) = &self.weights {
            pipeline.choices = pipeline.with_weights(weights, progress)?;
        }
        let needs_components = self.names_components() || (is_auto && offered.is_empty());
        if needs_components || self.wants_components {
            // First, since that pass gives what is separated too.
            pipeline.get(&FOUND, progress)?;
            match pipeline.ensure_components(progress) {
                Err(Error::NotEnoughData(_)) if !needs_components => {}
                other => _ = other?,
            }
        }
        let mut rejection = pipeline.analysis().rejection.clone();
        if let Some(reject) = &self.reject {
            rejection = reject.rejection(pipeline, progress)?.with_options_of(&rejection);
        }
        for &number in &self.targeted {
            pipeline.fresh_components(progress)?.decomposition.validate_number(number)?;
            rejection.target(number, Band::of(pipeline.get(&LABELS, progress)?[number - 1].label));
        }
        self.within.iter().for_each(|&(number, span_s)| rejection.add_span(number, span_s));
        if !self.imfs.is_empty() {
            rejection.set_imfs([&rejection.imfs[..], &self.imfs].concat());
        }
        rejection.refine = self.refine.unwrap_or(rejection.refine);
        ensure!(
            self.refine != Some(true) || can_refine(&pipeline.fresh_components(progress)?.decomposition),
            "--refine needs a linear separation of an MCG or an ECG; if it is one, say so with --modality"
        );
        let is_empty = rejection.is_empty();
        pipeline.choices.analysis.rejection = rejection;
        if is_empty { Ok(()) } else { pipeline.ensure_components(progress).map(drop) }
    }
}

impl Reject {
    fn rejection(&self, pipeline: &Pipeline, progress: &Progress) -> Result<Rejection> {
        let count_beside = |common: usize| {
            let decomposition = &pipeline.fresh_components(progress)?.decomposition;
            let count = decomposition.count();
            ensure!(decomposition.solver.method == Method::Pca, "the common and individual parts need --method pca");
            ensure!(common <= count, "the common part cannot have {common} components, since there are {count}");
            Ok(count)
        };
        match *self {
            Self::Auto => pipeline.suggested_components(progress),
            Self::These(ref rejection) => Ok(rejection.clone()),
            Self::Labelled(ref chosen) => {
                pipeline.fresh_components(progress)?;
                Ok(Rejection::of(chosen.among(&pipeline.get(&LABELS, progress)?)))
            }
            Self::Common(common) => count_beside(common).map(|_| Rejection::common_part(common)),
            Self::Individual(common) => count_beside(common).map(|count| Rejection::individual_part(common, count)),
        }
    }
}

impl Pipeline {
    /// The cleaners that suit this kind of recording.
    pub fn offered_cleaners(&self, progress: &Progress) -> Result<&'static [Cleaner]> {
        Ok(Cleaner::all_for(self.analysis().modality_of(&self.get(&PREPROCESSED, progress)?.recording)))
    }

    /// None where there are cleaners, since those harm less than rejecting components whole.
    pub fn suggested_components(&self, progress: &Progress) -> Result<Rejection> {
        if !self.offered_cleaners(progress)?.is_empty() {
            return Ok(Rejection::default());
        }
        let components = self.get(&COMPONENTS, progress)?;
        Ok(suggested_components(&components.decomposition, &self.get(&LABELS, progress)?))
    }
}
