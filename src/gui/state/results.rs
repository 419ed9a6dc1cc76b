//! What each stage of the work gives, made ready for the views.

use std::sync::Arc;

use super::Traces;
use crate::analysis::{Analysis, Preprocessed};
use crate::dsp::{Spectra, welch};
use crate::gui::plot::Maps;
use crate::labels::Assessment;
use crate::{Decomposition, Progress, Result, Step};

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

pub struct Cleaned {
    /// The id of the components, and the choices.
    pub made_from: (u64, Analysis),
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
