//! Which class holds when: from annotations, or from the values of a label column.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::{ensure, invalid};
use crate::rows::blocks;
use crate::{Annotation, ChannelKind, Recording, Result, words};

/// Starts the text of an exported decision, so that it is never taken for a true label.
pub const PREDICTED: &str = "predicted: ";
/// A channel with more values than this is a signal.
const MAX_VALUES: usize = 100;

pub fn is_prediction(annotation: &Annotation) -> bool {
    annotation.text.starts_with(PREDICTED)
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Classes {
    /// The channel whose values are the classes. Without one, the annotations' texts are.
    pub column: Option<String>,
    /// If empty, all that the recording suggests.
    pub names: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Span {
    pub span_s: Range<f64>,
    pub class: usize,
}

/// An annotation for each run of one value.
fn runs_of(recording: &Recording, column: &str) -> Result<Vec<Annotation>> {
    let found = recording.find_channel(column);
    let channel = &recording.channels
        [found.map_err(|error| invalid!("{error}. A column of text is read as annotations, and needs no naming"))?];
    let mut runs: Vec<Annotation> = Vec::new();
    let mut seen: Vec<String> = Vec::new();
    for block in
        recording.timeline.ranges(channel.rate_hz, channel.len()).into_iter().flat_map(|all| blocks(all, 1 << 20))
    {
        let mut start = block.start;
        for run in channel.samples.to_vec(block).chunk_by(|a, b| a == b) {
            let onset_s = recording.timeline.clock_s(start as f64 / channel.rate_hz);
            start += run.len();
            if run[0].is_nan() {
                continue;
            }
            // Rounding undoes what storing whole numbers as an EDF's steps did to them.
            let text = words::decimal(run[0], 2);
            seen.extend((!seen.contains(&text)).then(|| text.clone()));
            ensure!(
                seen.len() <= MAX_VALUES,
                "{} has over {MAX_VALUES} values, so it is no label column",
                channel.name
            );
            runs.push(Annotation::new(onset_s, Some(run.len() as f64 / channel.rate_hz), text));
        }
    }
    Ok(runs)
}

fn lasts(annotation: &Annotation) -> bool {
    annotation.end_s() > annotation.onset_s
}

/// Each text once and in order, numbers by their value, so that a class has the same place in every recording.
fn texts<'a>(annotations: impl Iterator<Item = &'a Annotation>) -> Vec<String> {
    let unique: BTreeSet<&String> = annotations.map(|annotation| &annotation.text).collect();
    let mut texts: Vec<String> = unique.into_iter().cloned().collect();
    let value = |text: &String| text.parse().unwrap_or(f64::INFINITY);
    texts.sort_by(|a, b| value(a).total_cmp(&value(b)));
    texts
}

/// The annotations that may give classes.
pub struct Labels {
    annotations: Vec<Annotation>,
    end_s: f64,
}

impl Labels {
    pub fn texts(&self) -> Vec<String> {
        texts(self.annotations.iter())
    }

    /// The texts of spans. Those of moments are events more often than states.
    pub fn suggested(&self) -> Vec<String> {
        texts(self.annotations.iter().filter(|annotation| lasts(annotation)))
    }

    /// In order of onset. An annotation without a duration lasts until the next of any of the classes.
    pub fn spans(&self, names: &[String]) -> Vec<Span> {
        let class_of = |annotation: &Annotation| names.iter().position(|name| *name == annotation.text);
        let own: Vec<(&Annotation, usize)> = self.annotations.iter().filter_map(|a| Some((a, class_of(a)?))).collect();
        let mut spans: Vec<Span> = Vec::new();
        for (place, &(annotation, class)) in own.iter().enumerate() {
            let next_s = own.get(place + 1).map_or(self.end_s, |(next, _)| next.onset_s);
            let end_s = if lasts(annotation) { annotation.end_s() } else { next_s };
            match spans.last_mut().filter(|last| last.class == class && annotation.onset_s <= last.span_s.end + 1e-6) {
                Some(last) => last.span_s.end = last.span_s.end.max(end_s),
                None => spans.push(Span { span_s: annotation.onset_s..end_s, class }),
            }
        }
        spans
    }
}

impl Classes {
    /// Turns to the first trigger channel if no column is named and no annotation could give a class.
    pub fn or_label_column(self, recording: &Recording) -> Self {
        let is_unlabelled = self.column.is_none() && self.labels(recording).is_ok_and(|own| own.annotations.is_empty());
        let trigger = recording.channels.iter().find(|channel| is_unlabelled && channel.kind == ChannelKind::Trigger);
        Self { column: self.column.or(trigger.map(|channel| channel.name.clone())), ..self }
    }

    pub fn labels(&self, recording: &Recording) -> Result<Labels> {
        let annotations = match &self.column {
            Some(column) => runs_of(recording, column)?,
            None => {
                recording.annotations.iter().filter(|a| !a.marks_bad_data() && !is_prediction(a)).cloned().collect()
            }
        };
        Ok(Labels { annotations, end_s: recording.span_s().end })
    }

    /// The classes to train on, and their spans.
    pub(super) fn resolve(&self, recording: &Recording) -> Result<(Vec<String>, Vec<Span>)> {
        let labels = self.labels(recording)?;
        let known = labels.texts();
        let names = if self.names.is_empty() { labels.suggested() } else { self.names.clone() };
        ensure!(!known.is_empty(), "nothing gives the classes; annotate spans of each state, or choose a label column");
        let known_list = words::list(known.iter().map(|text| format!("\"{}\"", words::excerpt(text))));
        for (place, name) in names.iter().enumerate() {
            ensure!(known.contains(name), "nothing is labelled \"{name}\"; the labels are {known_list}");
            ensure!(!names[..place].contains(name), "the class \"{name}\" is named twice");
        }
        ensure!(
            names.len() >= 2,
            "telling states apart takes at least two classes, not {}; the labels are {known_list}",
            names.len()
        );
        let spans = labels.spans(&names);
        Ok((names, spans))
    }
}
