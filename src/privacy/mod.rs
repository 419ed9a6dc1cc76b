//! What may leave in an anonymous output. Exports, records, reports, summaries and JSON all pass through here.

mod free_text;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde_json::Value;

use crate::formats::without_fif_texts;
use crate::recording::{AnnotationDetails, Channel, UNIX_TIMES_S, computed_from, read_block};
use crate::{Annotation, Recording, words};
use free_text::{is_event_code, is_plain_label, is_recurring_code};

/// The user's wish for an anonymous output, with the free text that they have looked at and want kept.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Anonymity {
    pub keeps_all_text: bool,
    pub kept: BTreeSet<String>,
}

/// Applies that wish to whatever is made from one recording.
#[derive(Debug, Clone)]
pub struct Anonymiser {
    wish: Anonymity,
    /// Each label that is withheld, the longest first, with the one that takes its place.
    labels: Vec<(String, String)>,
    names: Vec<String>,
}

/// Every different text in the recording that an anonymous output drops unless it is kept.
pub fn free_texts(recording: &Recording) -> Vec<String> {
    let fields = recording.channels.iter().flat_map(|own| [own.name(), own.unit(), &own.transducer, &own.prefilter]);
    let texts: BTreeSet<&str> = recording.annotations.iter().map(|annotation| annotation.text.as_str()).collect();
    let recurring = recurring_codes(&recording.annotations);
    let texts = texts.into_iter().filter(|text| !is_event_code(text) && !recurring.contains(*text));
    let all: BTreeSet<&str> = fields.filter(|field| !is_plain_label(field)).chain(texts).collect();
    all.into_iter().map(String::from).collect()
}

fn recurring_codes(annotations: &[Annotation]) -> BTreeSet<String> {
    const MIN_EVENTS: usize = 3;
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    annotations.iter().for_each(|annotation| *counts.entry(&annotation.text).or_default() += 1);
    counts.retain(|text, count| *count >= MIN_EVENTS && is_recurring_code(text));
    counts.into_keys().map(String::from).collect()
}

impl Anonymity {
    /// `names` are all that its channels have had.
    pub fn of(&self, names: &[&String], annotations: &[Annotation]) -> Anonymiser {
        let mut labels: Vec<(String, String)> = Vec::new();
        for (number, &name) in (1..).zip(names).filter(|(_, name)| !is_plain_label(name) && !self.keeps(name)) {
            let mut numbered = (number..).step_by(names.len()).map(|number| format!("ch{number}"));
            labels.push((name.clone(), numbered.find(|label| !names.contains(&label)).unwrap_or_default()));
        }
        labels.sort_by_key(|(label, _)| std::cmp::Reverse(label.len()));
        let mut wish = self.clone();
        wish.kept.extend(recurring_codes(annotations));
        Anonymiser { wish, labels, names: names.iter().copied().cloned().collect() }
    }

    fn keeps(&self, text: &str) -> bool {
        self.keeps_all_text || self.kept.contains(text)
    }
}

impl Anonymiser {
    pub fn allows(&self, text: &str) -> bool {
        self.wish.keeps(text) || is_event_code(text)
    }

    /// An annotation's text, or a code on a channel such as `STI101=5`, whose label is replaced as any other is.
    pub fn allows_event(&self, event: &str) -> bool {
        let is_code =
            |(name, code): (&str, &str)| self.names.iter().any(|own| own == name) && code.parse::<i64>().is_ok();
        self.allows(event) || event.rsplit_once('=').is_some_and(is_code)
    }

    /// One of Demix's own texts, in which labels may stand.
    pub fn text(&self, text: &str) -> String {
        self.labels.iter().fold(text.into(), |text, (label, numbered)| text.replace(label, numbered))
    }

    /// JSON in which labels may stand, as values or as the keys of positions and kinds.
    pub fn json(&self, value: &mut Value) {
        match value {
            Value::String(text) => *text = self.text(text),
            Value::Array(items) => items.iter_mut().for_each(|item| self.json(item)),
            Value::Object(fields) => {
                for (key, field) in
                    fields.iter_mut().filter(|(key, _)| !["format", "files", "packed"].contains(&key.as_str()))
                {
                    if let ("positions" | "kinds", Value::Object(by_label)) = (key.as_str(), &mut *field) {
                        *by_label =
                            std::mem::take(by_label).into_iter().map(|(label, own)| (self.text(&label), own)).collect();
                    }
                    self.json(field);
                }
            }
            _ => {}
        }
    }

    /// What stands for the notes on reading, which may quote anything in a file and the names of files.
    pub fn notes_on_reading(&self, loaded: &Recording) -> Option<String> {
        let count = loaded.notes.len();
        (count > 0).then(|| format!("Left out, since they may name files: {} on reading.", words::count(count, "note")))
    }

    /// A span that is marked bad stays so, whatever else its text said.
    pub fn annotations(&self, annotations: &[Annotation]) -> Vec<Annotation> {
        let passed = |annotation: &Annotation| {
            let channels = annotation.channels().iter().map(|label| self.text(label)).collect();
            let (text, marker) = match self.allows(&annotation.text) {
                true => (annotation.text.as_str(), annotation.details().and_then(|details| details.marker.clone())),
                false => (annotation.marks_bad_data().then_some("BAD")?, None),
            };
            let marker = marker.filter(|parts| self.wish.keeps(text) || parts.iter().all(|part| self.allows(part)));
            let details = AnnotationDetails { channels, marker, ..AnnotationDetails::default() };
            Some(Annotation::new(annotation.onset_s, annotation.duration_s, text).with_details(details))
        };
        annotations.iter().filter_map(passed).collect()
    }

    /// With what the user should know of it. That quotes nothing which is withheld.
    pub fn recording(&self, recording: &Recording) -> (Recording, Vec<String>) {
        let mut anonymous = recording.anonymised();
        anonymous.annotations = self.annotations(&anonymous.annotations).into();
        anonymous.notes.clear();
        let mut clocks = Vec::new();
        for channel in &mut anonymous.channels {
            channel.name = self.text(&channel.name);
            let allows = |text: &str| self.wish.keeps(text) || is_plain_label(text);
            [&mut channel.transducer, &mut channel.prefilter]
                .into_iter()
                .filter(|text| !allows(text))
                .for_each(String::clear);
            if !allows(channel.unit()) {
                channel.unit = Default::default();
            }
            if let Some(start) = start_of_clock(channel) {
                *channel = counted_from(start, channel);
                clocks.push(channel.name.clone());
            }
        }
        if let Some(details) = &mut anonymous.origin.fif {
            without_fif_texts(Arc::make_mut(details));
        }
        anonymous.origin.ica = None;
        anonymous.origin.new_reference = recording.origin.new_reference.as_deref().map(|labels| self.text(labels));
        anonymous.origin.cleanings.iter_mut().for_each(|note| note.removed = self.text(&note.removed));
        let withheld = free_texts(recording).into_iter().filter(|text| !self.wish.keeps(text)).count();
        let mut warnings = Vec::new();
        warnings.extend((withheld > 0).then(|| {
            let texts = words::count(withheld, "free text");
            format!("Dropped from the annotations and the channels' fields, in case of personal details: {texts}.")
        }));
        warnings.extend((!self.labels.is_empty()).then(|| {
            format!(
                "Labels that are free text are now numbers: {}.",
                words::list(self.labels.iter().map(|(_, new)| new))
            )
        }));
        warnings.extend(
            (!clocks.is_empty())
                .then(|| format!("These told the date, and now count from 0: {}.", words::list(clocks))),
        );
        (anonymous, warnings)
    }
}

/// The first value of a channel that tells the time: by its name, or by counting seconds or their fractions since 1970.
fn start_of_clock(channel: &Channel) -> Option<f64> {
    const EXAMINED: usize = 4096;
    let mut values = channel.samples.to_vec(0..EXAMINED.min(channel.len()));
    values.retain(|value| value.is_normal());
    let first = *values.first()?;
    let spread = values.iter().fold(0.0, |most: f64, value| most.max((value - first).abs()));
    let longest_s = 2.0 * EXAMINED as f64 / channel.rate_hz + 60.0;
    let is_unix_time = |scale: f64| UNIX_TIMES_S.contains(&(first * scale)) && spread * scale <= longest_s;
    let is_named =
        !channel.kind.is_signal() && ["time", "date"].iter().any(|word| channel.name.to_lowercase().contains(word));
    (is_named || [1.0, 1e-3, 1e-6, 1e-9].into_iter().any(is_unix_time)).then_some(first)
}

fn counted_from(start: f64, channel: &Channel) -> Channel {
    let shifted = computed_from(vec![channel.clone()], channel.len(), move |wanted, range| {
        let mut block = read_block(wanted, range);
        // A clock that was not yet set stays at 0, or it would give the start away.
        block.iter_mut().flatten().filter(|value| **value != 0.0).for_each(|value| *value -= start);
        block
    });
    Channel { samples: shifted[0].clone(), preferred_calibration: None, ..channel.clone() }
}
