//! Markers: a type, a description, a position and a size in samples, a channel and, for a new segment, a date.
//!
//! An annotation's text is "type/description", as in MNE, except that a comment is its description alone.

use chrono::NaiveDateTime;

use super::{Ini, as_field, fields};
use crate::formats::assemble;
use crate::formats::joined::Joined;
use crate::recording::{AnnotationDetails, Channel};
use crate::{Annotation, Recording, words};

const SEGMENT: &str = "New Segment";
const COMMENT: &str = "Comment";
const BAD: &str = "Bad Interval";
const DATE: &str = "%Y%m%d%H%M%S%6f";
/// The types that other programs act on.
const TYPES: [&str; 7] = ["Stimulus", "Response", BAD, "SyncStatus", "Time 0", "DC Correction", "Scanner"];

pub fn read(text: &str, recording: &mut Recording) {
    let (rate_hz, len) = (recording.channels[0].rate_hz, recording.channels[0].len());
    let mut entries: Vec<_> = Ini::parse(text).0.remove("marker infos").into_iter().flatten().collect();
    entries.sort_by(|(a, _), (b, _)| (a.len(), a).cmp(&(b.len(), b)));
    let (mut marks, mut segments, mut unreadable) = (Vec::new(), Vec::new(), 0);
    for (_, entry) in entries {
        let [kind, description, position, size, channel, date] = fields(entry);
        let Ok(sample) = position.parse().map(|position: usize| position.saturating_sub(1)) else {
            unreadable += 1;
            continue;
        };
        let text = match (kind.as_str(), description.as_str()) {
            (SEGMENT, _) => {
                segments.push((sample, NaiveDateTime::parse_from_str(&date, DATE).ok()));
                continue;
            }
            (only, "") | (COMMENT | "", only) => only.into(),
            (BAD, own) if own.starts_with("BAD") => own.into(),
            _ => format!("{kind}/{description}"),
        };
        // Channel 0 stands for all.
        let channel = channel.parse::<usize>().ok().and_then(|number| recording.channels.get(number.checked_sub(1)?));
        let channels = channel.map(|channel| channel.name.clone()).into_iter().collect();
        let details = AnnotationDetails { channels, marker: Some([kind, description]), ..AnnotationDetails::default() };
        marks.push((sample, size.parse().ok().filter(|&size: &u64| size > 1), text, details));
    }
    if unreadable > 0 {
        recording.notes.push(format!("Skipped as unreadable: {}.", words::count(unreadable, "marker")));
    }

    segments.sort_by_key(|&(sample, _)| sample);
    recording.start =
        segments.first().and_then(|&(sample, date)| assemble::later_by(date?, -(sample as f64) / rate_hz));
    let pause = |place: usize| {
        let ((before, then), (sample, now)) = (segments[place.saturating_sub(1)], segments[place]);
        let passed_s = now.zip(then).map_or(0.0, |(now, then)| (now - then).as_seconds_f64());
        let pause_s = passed_s - (sample - before) as f64 / rate_hz;
        (sample, if pause_s * rate_hz < 0.5 { 0.0 } else { pause_s })
    };
    let timeline = assemble::broken_at((0..segments.len()).map(pause), rate_hz, len);
    recording.annotate(marks.into_iter().map(|(sample, size, text, details)| {
        let onset_s = timeline.clock_s(sample as f64 / rate_hz);
        let end_s = |size: u64| timeline.clock_s((sample as f64 + size as f64 - 1.0) / rate_hz) + 1.0 / rate_hz;
        Annotation::new(onset_s, size.map(|size| end_s(size) - onset_s), text).with_details(details)
    }));
    recording.timeline = timeline;
}

/// The entries of the section "Marker Infos".
pub fn write(joined: &Joined, channels: &[Channel]) -> String {
    let rate_hz = channels[0].rate_hz;
    let mut lost_s = 0.0;
    let segment = |&(sample, pause_s): &(usize, f64)| {
        lost_s += pause_s;
        let date = joined.start.and_then(|start| assemble::later_by(start, sample as f64 / rate_hz + lost_s));
        let date = date.map(|date| format!(",{}", date.format(DATE))).unwrap_or_default();
        (sample, format!("{SEGMENT},,{},1,0{date}", sample + 1))
    };
    let mut entries: Vec<(usize, String)> = [(0, 0.0)].iter().chain(&joined.breaks).map(segment).collect();
    for annotation in &joined.annotations {
        let [kind, description] = type_and_description(annotation).map(as_field);
        let [sample, size] =
            [annotation.onset_s, annotation.duration_s.unwrap_or(0.0)].map(|s| (s * rate_hz).round() as usize);
        // A marker has one channel, so an annotation of several gets a marker for each.
        let number = |name: &String| channels.iter().position(|channel| channel.name == *name).map(|index| index + 1);
        let mut numbers: Vec<usize> = annotation.channels().iter().filter_map(number).collect();
        numbers.extend(annotation.channels().is_empty().then_some(0));
        let entry = |number| (sample, format!("{kind},{description},{},{},{number}", sample + 1, size.max(1)));
        entries.extend(numbers.into_iter().map(entry));
    }
    entries.sort_by_key(|&(sample, _)| sample);
    entries.iter().enumerate().map(|(k, (_, entry))| format!("Mk{}={entry}\n", k + 1)).collect()
}

fn type_and_description(annotation: &Annotation) -> [&str; 2] {
    if let Some([kind, description]) = annotation.details().and_then(|details| details.marker.as_ref()) {
        return [kind, description];
    }
    let text = annotation.text.as_str();
    match text.split_once('/').filter(|(kind, rest)| TYPES.contains(kind) && !rest.is_empty()) {
        Some((kind, description)) => [kind, description],
        None => [if text.starts_with("BAD") { BAD } else { COMMENT }, text],
    }
}
