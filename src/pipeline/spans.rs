//! "Separate here": a span with components of its own, which act in that span only.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::stages::{Components, SUBTRACTED};
use super::{Analysis, Choices, Pipeline, Stage};
use crate::cleaning::Cleaning;
use crate::decomposition::FittedModel;
use crate::error::{ensure, invalid};
use crate::preprocessing::Preprocessed;
use crate::{Decomposition, FitSettings, Method, Progress, Recording, Result, Step, words};

/// A shorter span gives no steady components, and a longer one would not be held in memory.
const MIN_SPAN_S: f64 = 2.0;
const MAX_SPAN_S: f64 = 300.0;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SeparatedSpan {
    /// In clock time.
    pub span_s: [f64; 2],
    /// Counted from 1.
    pub rejected: BTreeSet<usize>,
    fit: Arc<SpanFit>,
}

#[derive(Debug, Serialize, Deserialize)]
struct SpanFit {
    /// See [`signal_choices`].
    made_with: Analysis,
    #[serde(flatten)]
    model: FittedModel,
}

impl PartialEq for SeparatedSpan {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.fit, &other.fit) && self.rejected == other.rejected
    }
}

/// The choices under which a span's matrices mean the same.
fn signal_choices(analysis: &Analysis) -> Analysis {
    let mut choices = Analysis { positions: Default::default(), ..analysis.for_preprocessing() };
    choices.marks.annotations.clear();
    choices.marks.deleted.clear();
    choices
}

impl SeparatedSpan {
    pub fn is_stale(&self, analysis: &Analysis) -> bool {
        self.fit.made_with != signal_choices(analysis)
    }

    /// The components of this span of `cleaning`'s result.
    fn components(&self, cleaning: &Cleaning, progress: &Progress) -> Result<Decomposition> {
        self.fit.model.apply(&page(&cleaning.after, self.span_s, progress)?, progress)
    }

    /// `analysis` ends with this span, and `earlier` is its cleaning without it.
    pub(super) fn subtract(
        &self,
        earlier: Arc<Cleaning>,
        analysis: &Analysis,
        progress: &Progress,
    ) -> Result<Cleaning> {
        if self.rejected.is_empty() || self.is_stale(analysis) {
            let mut same = earlier.then(Vec::new(), &Vec::new(), true);
            same.remarks
                .extend((!self.rejected.is_empty()).then(|| format!("Nothing is subtracted: {}.", self.staleness())));
            return Ok(same);
        }
        let page = self.components(&earlier, progress)?;
        earlier.without_span_components(analysis.separated_spans.len(), &page, &self.rejected)
    }

    fn staleness(&self) -> String {
        format!(
            "the components of {} were made with other filters or channels. Separate that span again",
            words::span(self.span_s)
        )
    }
}

fn page(recording: &Recording, [start_s, end_s]: [f64; 2], progress: &Progress) -> Result<Recording> {
    Ok(Preprocessed::run(recording, &[Step::Crop(start_s, end_s)], progress)?.recording)
}

/// The components of the last of the separated spans, whichever of them are rejected.
pub static SPAN_COMPONENTS: Stage<Components> = Stage {
    inputs: |choices| {
        let mut inputs = (SUBTRACTED.inputs)(choices);
        inputs.analysis.imfs.clear();
        inputs.analysis.separated_spans.last_mut().into_iter().for_each(|last| last.rejected.clear());
        inputs
    },
    run: |pipeline, progress| {
        let last = pipeline.analysis().separated_spans.last().ok_or_else(|| invalid!("no span is separated"))?;
        ensure!(!last.is_stale(pipeline.analysis()), "{}", last.staleness());
        let earlier = pipeline.get(&SUBTRACTED, progress)?;
        Ok(Components { decomposition: last.components(&earlier, progress)?, _input: earlier.proposal.clone() })
    },
    is_instant: |_| false,
};

impl Pipeline {
    /// Separates what the cleaning leaves of a span. The result counts once it is added to the analysis.
    pub fn separate_span(&self, span_s: [f64; 2], progress: &Progress) -> Result<SeparatedSpan> {
        ensure!(
            !self.choices.is_out_of_date(),
            "the rejected components are out of date; separate the whole recording again first"
        );
        let analysis = Analysis { imfs: Vec::new(), ..self.analysis().clone() };
        let after = &self.with_analysis(analysis).get(&SUBTRACTED, progress)?.after;
        after.validate_span("the span to separate", span_s)?;
        let whole_s = after.span_s();
        let span_s = [span_s[0].max(whole_s.start), span_s[1].min(whole_s.end)];
        ensure!(
            (MIN_SPAN_S..=MAX_SPAN_S).contains(&(span_s[1] - span_s[0])),
            "a span to separate must last {MIN_SPAN_S} to {MAX_SPAN_S} s, which {} does not",
            words::span(span_s)
        );
        let usual = &self.analysis().fit;
        let method = if usual.method.is_linear() { usual.method } else { Method::default() };
        // The gross moments are what the user wants to take apart.
        let settings = FitSettings { method, span_s: None, keep_outliers: true, ..usual.clone() };
        let model = FittedModel::of(&Decomposition::fit(&page(after, span_s, progress)?, &settings, progress)?);
        let fit = Arc::new(SpanFit { made_with: signal_choices(self.analysis()), model });
        Ok(SeparatedSpan { span_s, rejected: BTreeSet::new(), fit })
    }

    /// The one for which [`SPAN_COMPONENTS`] gives those of the span at this place in the list.
    pub fn up_to_span(&self, index: usize) -> Self {
        let mut choices: Choices = self.choices.clone();
        choices.analysis.separated_spans.truncate(index + 1);
        self.with(choices)
    }
}
