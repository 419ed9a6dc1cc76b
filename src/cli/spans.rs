//! `--separate`: spans with components of their own.

use serde_json::json;

use super::parsers::time_span;
use super::{Outcome, describe, reject};
use crate::labels::label_components;
use crate::pipeline::{Chosen, Pipeline, SPAN_COMPONENTS};
use crate::{Progress, Result, words};

#[derive(clap::Args)]
pub struct SpanArgs {
    /// Give this span of seconds components of its own, list them, and subtract those after the colon there alone,
    /// such as 20,30:1,4,muscle; may be repeated
    #[arg(long, value_name = "START,END[:LIST]", value_parser = span, allow_hyphen_values = true)]
    pub separate: Vec<([f64; 2], Chosen)>,
}

fn span(text: &str) -> Result<([f64; 2], Chosen), String> {
    let (span, list) = text.split_once(':').unwrap_or((text, "none"));
    Ok((time_span(span)?.into(), reject::chosen(list)?))
}

impl SpanArgs {
    pub fn separate(&self, pipeline: &mut Pipeline, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
        let mut listed = Vec::new();
        for (span_s, chosen) in &self.separate {
            let mut span = pipeline.separate_span(*span_s, progress)?;
            pipeline.choices.analysis.separated_spans.push(span.clone());
            let decomposition = &pipeline.get(&SPAN_COMPONENTS, progress)?.decomposition;
            let labels = label_components(decomposition, progress)?;
            outcome.say(format!("From {}: {}", words::span(span.span_s), decomposition.describe()));
            describe::labels(&labels, outcome);
            span.rejected = chosen.among(&labels);
            listed.push(json!({ "span_s": span.span_s, "labels": labels, "rejected": span.rejected }));
            pipeline.choices.analysis.separated_spans.pop();
            pipeline.choices.analysis.separated_spans.push(span);
        }
        outcome.report(json!({ "separated_spans": listed }));
        Ok(())
    }
}
