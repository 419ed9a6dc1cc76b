//! The window's own stages: the pipeline's results, made ready for drawing.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Edit, Traces};
use crate::dsp::{Layout, Spectra, welch};
use crate::labels::{ComponentLabel, label_components};
use crate::pipeline::stages::{ANNOTATED, COMPONENTS, Components, INTERPOLATED, LABELS, PREPROCESSED};
use crate::pipeline::{Analysis, Choices, Fit, Output, Pipeline, SPAN_COMPONENTS, Stage};
use crate::preprocessing::Preprocessed;
use crate::report::{Drawing, Frame, Topomap, largest};
use crate::{Decomposition, Progress, Rejection, Result};

pub static LOADED: Stage<Traces> = Stage {
    inputs: |_| Choices::default(),
    run: |pipeline, _| Ok(Traces::new(pipeline.loaded.recording.clone())),
    is_instant: |_| false,
};

/// Marks alone keep the scales of the recording as it was loaded.
static UNANNOTATED: Stage<Traces> = Stage {
    inputs: |choices| (PREPROCESSED.inputs)(choices),
    run: |pipeline, progress| {
        let recording = pipeline.get(&PREPROCESSED, progress)?.recording.clone();
        if pipeline.analysis().preprocessing.is_empty() {
            return Ok(pipeline.get(&LOADED, progress)?.with_same_scales(recording));
        }
        Ok(Traces::new(recording))
    },
    is_instant: |choices| choices.analysis.preprocessing.is_empty(),
};

pub struct Prepared {
    pub preprocessed: Arc<Preprocessed>,
    /// With all annotations.
    pub traces: Traces,
}

pub static PREPARED: Stage<Prepared> = Stage {
    inputs: |choices| (ANNOTATED.inputs)(choices),
    run: |pipeline, progress| {
        let annotated = pipeline.get(&ANNOTATED, progress)?;
        let traces = pipeline.get(&UNANNOTATED, progress)?.with_same_samples((*annotated).clone());
        Ok(Prepared { preprocessed: pipeline.get(&PREPROCESSED, progress)?, traces })
    },
    is_instant: |_| true,
};

pub struct Separated {
    pub fit: Option<Arc<Fit>>,
    /// Its place among the separated spans, unless it is of the whole recording.
    pub span: Option<usize>,
    components: Arc<Components>,
    /// The recording that was separated, before any cleaner.
    pub input: Arc<Traces>,
    pub traces: Traces,
    pub spectra: Spectra,
    pub maps: Topomaps,
    pub labels: Arc<Vec<ComponentLabel>>,
    pub suggested: Rejection,
}

impl Separated {
    fn new(
        components: Arc<Components>,
        labels: Arc<Vec<ComponentLabel>>,
        pipeline: &Pipeline,
        progress: &Progress,
    ) -> Result<Self> {
        let decomposition = &components.decomposition;
        Ok(Self {
            fit: pipeline.choices.fit.clone(),
            span: None,
            input: pipeline.get(&UNANNOTATED, progress)?,
            labels,
            suggested: Rejection::default(),
            spectra: welch(&decomposition.components.channels, &decomposition.usable, 2.0),
            traces: Traces::new(decomposition.components.clone()),
            maps: Topomaps::new(decomposition),
            components,
        })
    }

    /// Those that are rejected whole.
    pub fn rejected<'a>(&self, analysis: &'a Analysis) -> &'a BTreeSet<usize> {
        static NONE: BTreeSet<usize> = BTreeSet::new();
        let in_span = |place: usize| analysis.separated_spans.get(place).map_or(&NONE, |span| &span.rejected);
        self.span.map_or(&analysis.rejection.components, in_span)
    }

    /// Rejects these components whole, or restores them.
    pub fn edit(&self, analysis: &Analysis, numbers: &BTreeSet<usize>, are_rejected: bool) -> Edit {
        let rejected = if are_rejected { self.rejected(analysis) | numbers } else { self.rejected(analysis) - numbers };
        let mut rejection = analysis.rejection.clone();
        numbers.iter().for_each(|&number| rejection.restore(number));
        match self.span {
            Some(place) => Edit::RejectInSpan(place, Some(rejected)),
            None => Edit::Reject(Rejection { components: rejected, ..rejection }),
        }
    }

    pub fn decomposition(&self) -> &Decomposition {
        &self.components.decomposition
    }
}

pub static SEPARATED: Stage<Separated> = Stage {
    inputs: |choices| (COMPONENTS.inputs)(choices),
    run: |pipeline, progress| {
        let separated =
            Separated::new(pipeline.get(&COMPONENTS, progress)?, pipeline.get(&LABELS, progress)?, pipeline, progress)?;
        Ok(Separated { suggested: pipeline.suggested_components(progress)?, ..separated })
    },
    is_instant: |_| false,
};

/// Of the last of the separated spans.
pub static SPAN_SEPARATED: Stage<Separated> = Stage {
    inputs: |choices| (SPAN_COMPONENTS.inputs)(choices),
    run: |pipeline, progress| {
        let components = pipeline.get(&SPAN_COMPONENTS, progress)?;
        let labels = Arc::new(label_components(&components.decomposition, progress)?);
        let span = pipeline.analysis().separated_spans.len().checked_sub(1);
        Ok(Separated { span, ..Separated::new(components, labels, pipeline, progress)? })
    },
    is_instant: |_| false,
};

/// While stale components are rejected, this is of the recording that they were made from.
pub struct Cleaned {
    pub output: Arc<Output>,
    pub before: Arc<Traces>,
    pub after: Traces,
    pub removed: Traces,
}

impl Cleaned {
    pub fn new(output: Arc<Output>, before: Arc<Traces>) -> Self {
        let [after, removed] = [&output.after, &output.removed].map(|own| before.with_same_scales(own.clone()));
        Self { output, before, after, removed }
    }
}

pub static CLEANED: Stage<Cleaned> = Stage {
    inputs: |choices| (INTERPOLATED.inputs)(choices),
    run: |pipeline, progress| {
        Ok(Cleaned::new(pipeline.get(&INTERPOLATED, progress)?, pipeline.get(&UNANNOTATED, progress)?))
    },
    is_instant: |_| true,
};

pub struct Topomaps {
    layout: Option<Layout>,
    maps: Vec<Topomap>,
}

impl Topomaps {
    pub fn new(decomposition: &Decomposition) -> Self {
        let layout = decomposition.layout();
        let patterns = (0..decomposition.count()).map(|index| decomposition.topomap(index));
        Self {
            maps: patterns.map(|pattern| Topomap::new(layout.as_ref(), &pattern, largest(&pattern))).collect(),
            layout,
        }
    }

    pub fn have_positions(&self) -> bool {
        self.layout.is_some()
    }

    pub fn caption(&self) -> &'static str {
        match self.layout.as_ref().map(|layout| layout.head) {
            None => "Weight in each channel",
            Some(Some(_)) => "Topomap, from above",
            Some(None) => "Topomap, from the front",
        }
    }

    pub fn drawing(&self, component: usize, size: [f32; 2]) -> Drawing {
        let mut drawing = Drawing::new(size);
        self.maps[component].draw(&mut drawing, Frame { min: [0.0; 2], max: size }, self.layout.as_ref());
        drawing
    }
}
