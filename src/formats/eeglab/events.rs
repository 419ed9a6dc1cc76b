//! Events and epochs. Latencies count samples from 1, and a boundary lies half a sample before the data resumes.

use crate::formats::assemble;
use crate::formats::joined::Joined;
use crate::formats::mat::Value;
use crate::formats::mat::write::Unnamed;
use crate::recording::{AnnotationDetails, Fields};
use crate::{Annotation, Recording};

/// The type of the event that marks a break in the data.
const BOUNDARY: &str = "boundary";
/// The same where all types are numbers.
const NUMERIC_BOUNDARY: &str = "-99";

/// These follow from an annotation's time.
const TIMING_FIELDS: [&str; 3] = ["latency", "duration", "epoch"];

/// Gives the time and the duration of each boundary.
pub fn read(recording: &mut Recording, events: &Value, is_epoched: bool) -> Vec<(f64, f64)> {
    let rate_hz = recording.channels[0].rate_hz;
    let mut annotations = Vec::new();
    let mut breaks = Vec::new();
    let mut boundaries_s = Vec::new();
    for index in 0..events.elements() {
        let latency = events.at(index, "latency").number().unwrap_or(f64::NAN);
        let text = events.at(index, "type").label();
        let duration_s = events.at(index, "duration").number().filter(|&len| len > 0.0).map(|len| len / rate_hz);
        if text.eq_ignore_ascii_case(BOUNDARY) || text == NUMERIC_BOUNDARY {
            let sample = (latency - 1.0).ceil() as usize;
            breaks.push((sample, 0.0));
            boundaries_s.extend(duration_s.map(|duration_s| (sample as f64 / rate_hz, duration_s)));
        } else {
            let details = AnnotationDetails { fields: other_fields(events, index), ..AnnotationDetails::default() };
            annotations.push(Annotation::new((latency - 1.0) / rate_hz, duration_s, text).with_details(details));
        }
    }
    recording.annotate(annotations);
    if !is_epoched {
        recording.timeline = assemble::broken_at(breaks, rate_hz, recording.channels[0].len());
    }
    boundaries_s
}

/// The type is among them, so that a number stays one.
fn other_fields(events: &Value, index: usize) -> Fields {
    let others = events.fields().iter().filter(|(name, _)| !TIMING_FIELDS.contains(&name.as_str()));
    others.filter_map(|(name, values)| Some((name.clone(), Unnamed::of(values.get(index)?).named("")))).collect()
}

/// Segments of one length that are written as epochs.
#[derive(Clone, Copy)]
pub struct Epochs {
    pub count: usize,
    pub len: usize,
    pub first_s: f64,
}

pub struct Event<'a> {
    text: &'a str,
    latency: f64,
    duration: f64,
    fields: &'a [(String, Vec<u8>)],
}

/// In order of time. The breaks between epochs are no boundaries.
pub fn list<'a>(recording: &Recording, joined: &'a Joined, epochs: Option<Epochs>) -> Vec<Event<'a>> {
    let rate_hz = recording.channels[0].rate_hz;
    let event = |annotation: &'a Annotation| Event {
        text: &annotation.text,
        latency: annotation.onset_s * rate_hz + 1.0,
        duration: annotation.duration_s.unwrap_or(0.0) * rate_hz,
        fields: annotation.details().map_or(&[], |details| &details.fields),
    };
    let mut events: Vec<Event> = joined.annotations.iter().map(event).collect();
    let cuts_s = recording.origin.eeglab.as_ref().map_or(&[][..], |details| &details.boundaries_s);
    let breaks = joined.breaks.iter().zip(&recording.timeline.segments()[1..]).filter(|_| epochs.is_none());
    for (&(sample, pause_s), segment) in breaks {
        let here = cuts_s.iter().filter(|(time_s, _)| (time_s - segment.clock_s).abs() < 1e-6);
        let duration_s = pause_s + here.map(|(_, duration_s)| duration_s).sum::<f64>();
        events.push(Event {
            text: BOUNDARY,
            latency: sample as f64 + 0.5,
            duration: duration_s * rate_hz,
            fields: &[],
        });
    }
    events.sort_by(|a, b| a.latency.total_cmp(&b.latency));
    events
}

impl Event<'_> {
    fn epoch(&self, epochs: Epochs) -> usize {
        ((self.latency - 1.0 + 1e-6) as usize / epochs.len).min(epochs.count - 1)
    }

    fn field(&self, name: &str, epochs: Option<Epochs>) -> Vec<u8> {
        if let Some((_, bytes)) = self.fields.iter().find(|(own, _)| own == name) {
            return bytes.clone();
        }
        let value = match name {
            "type" => Unnamed::text(self.text),
            "latency" => Unnamed::row([self.latency]),
            "duration" => Unnamed::row([self.duration]),
            "epoch" => Unnamed::row(epochs.map(|epochs| self.epoch(epochs) as f64 + 1.0)),
            _ => Unnamed::row(None),
        };
        value.named("")
    }
}

/// The variable `event`.
pub fn as_structs(events: &[Event], epochs: Option<Epochs>) -> Unnamed {
    let mut names = vec!["type", "latency", "duration"];
    names.extend(epochs.map(|_| "epoch"));
    for (name, _) in events.iter().flat_map(|event| event.fields) {
        if !names.contains(&name.as_str()) {
            names.push(name);
        }
    }
    let values = events.iter().flat_map(|event| names.iter().flat_map(|name| event.field(name, epochs)));
    Unnamed::structs_of_bytes(&names, events.len(), values.collect())
}

/// The variable `epoch`: the events of each, with their times in milliseconds from its zero.
pub fn by_epoch(events: &[Event], epochs: Epochs, rate_hz: f64) -> Unnamed {
    let describe = |epoch: usize| {
        let first = events.partition_point(|event| event.epoch(epochs) < epoch);
        let end = events.partition_point(|event| event.epoch(epochs) <= epoch);
        let own = &events[first..end];
        let each = |value: &dyn Fn(&Event) -> f64| Unnamed::cells(own.iter().map(|event| Unnamed::row([value(event)])));
        let start = (epoch * epochs.len) as f64 + 1.0;
        [
            Unnamed::row((first..end).map(|index| index as f64 + 1.0)),
            Unnamed::texts(own.iter().map(|event| event.text)),
            each(&|event| 1e3 * ((event.latency - start) / rate_hz + epochs.first_s)),
            each(&|event| 1e3 * event.duration / rate_hz),
        ]
    };
    Unnamed::structs(["event", "eventtype", "eventlatency", "eventduration"], (0..epochs.count).map(describe).collect())
}
