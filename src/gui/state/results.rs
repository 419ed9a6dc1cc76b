//! What each stage of the work gives, made ready for the views.

use std::sync::Arc;

use super::Traces;
use crate::analysis::{Analysis, Cleaning, ModeStore, Preprocessed, Switched};
use crate::dsp::{Spectra, welch};
use crate::gui::plot::Maps;
use crate::labels::Assessment;
use crate::{Decomposition, Progress, Recording, Result, Step};

pub struct Prepared {
    pub made_with: Analysis,
    pub steps: Vec<Step>,
    pub result: Preprocessed,
    pub traces: Arc<Traces>,
}

pub struct Separated {
    pub decomposition: Decomposition,
    /// What was separated, and the analysis at that moment.
    pub input: Arc<Prepared>,
    pub analysis: Analysis,
    pub traces: Traces,
    pub spectra: Spectra,
    pub maps: Maps,
    pub assessments: Vec<Assessment>,
}

/// What a cleaning starts from: the components and their own input, even while they are stale.
#[derive(Clone)]
pub struct Basis {
    pub input: Arc<Prepared>,
    pub separated: Option<Arc<Separated>>,
}

pub struct Cleaned {
    /// The id of the components, or without any of the prepared recording, and the choices.
    pub made_from: (u64, Analysis),
    pub input: Arc<Prepared>,
    pub cleaning: Cleaning,
    pub after: Traces,
    pub removed: Traces,
}

impl Prepared {
    pub fn new(analysis: &Analysis, result: Preprocessed, loaded: &Arc<Traces>) -> Self {
        let (made_with, steps, recording) = (analysis.for_preparation(), analysis.steps(), result.recording.clone());
        let traces = match (made_with == Analysis::default(), steps.is_empty()) {
            (true, _) => loaded.clone(),
            (_, true) => Arc::new(loaded.with_same_scales(recording)),
            _ => Arc::new(Traces::new(recording)),
        };
        Self { made_with, steps, result, traces }
    }

    /// A simulation's truth after the same steps, with every value as it was decided for the recording.
    pub fn alike(&self, truth: &Recording, progress: &Progress) -> Result<Recording> {
        let steps = self.result.settled_steps.iter().map(|step| Switched { on: true, step: step.clone() });
        Ok(Analysis { preprocessing: steps.collect(), ..self.made_with.clone() }.prepare(truth, progress)?.recording)
    }
}

impl Cleaned {
    pub fn new(basis: &Basis, analysis: Analysis, store: &ModeStore, progress: &Progress) -> Result<Self> {
        let mut cleaning = basis.clean(&analysis, store, progress)?;
        // If the interpolation fails, its step says why and the export is refused.
        cleaning.after = analysis.finish(cleaning.after.clone()).unwrap_or(cleaning.after);
        let [after, removed] = [&cleaning.after, &cleaning.removed]
            .map(|recording| basis.input.traces.with_same_scales(recording.clone()));
        Ok(Self { made_from: (basis.id(), analysis), input: basis.input.clone(), cleaning, after, removed })
    }
}

impl Basis {
    pub fn id(&self) -> u64 {
        self.separated.as_ref().map_or(self.input.traces.id, |separated| separated.traces.id)
    }

    pub fn decomposition(&self) -> Option<&Decomposition> {
        self.separated.as_ref().map(|separated| &separated.decomposition)
    }

    pub fn clean(&self, analysis: &Analysis, store: &ModeStore, progress: &Progress) -> Result<Cleaning> {
        analysis.clean(&self.input.traces.recording, self.decomposition(), store, progress)
    }
}

impl Separated {
    pub fn new(
        decomposition: Decomposition,
        input: Arc<Prepared>,
        analysis: Analysis,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(Self {
            assessments: decomposition.assess(progress)?,
            spectra: welch(&decomposition.components.channels, &decomposition.usable, 2.0),
            traces: Traces::new(decomposition.components.clone()),
            maps: Maps::new(&decomposition),
            decomposition,
            input,
            analysis,
        })
    }
}
