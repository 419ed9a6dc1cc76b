//! The small text files of a CTF folder: markers, classes of trials, bad spans, bad channels and electrodes.

use std::collections::{HashMap, HashSet};

use super::header::{Header, in_metres};
use crate::formats::entries::{self, lines, numbers};
use crate::recording::Channel;
use crate::{Annotation, ChannelKind};

/// Without the number of the system, as in `MLC11` for `MLC11-606`.
pub fn short_name(name: &str) -> &str {
    name.rsplit_once('-').filter(|(_, serial)| serial.parse::<u32>().is_ok()).map_or(name, |(short, _)| short)
}

impl Header {
    /// Of a time from the trigger of a trial, which counts from 0.
    fn time_s(&self, trial: f64, from_trigger_s: f64) -> f64 {
        (trial * self.trial_len as f64 + self.lead_len) / self.rate_hz + from_trigger_s
    }

    /// Markers and classes both have a name and a list. A marker's rows give a trial and a time, a class's only a trial.
    pub fn listed(&self, text: &str, notes: &mut Vec<String>) -> Vec<Annotation> {
        let trial_s = self.trial_len as f64 / self.rate_hz;
        let (mut name, mut is_in_list, mut annotations, mut unreadable) = ("", false, Vec::new(), 0);
        let mut lines = lines(text);
        while let Some(line) = lines.next() {
            if line == "NAME:" {
                name = lines.next().unwrap_or_default();
            }
            if line.ends_with(':') {
                is_in_list = line.starts_with("LIST OF");
            } else if is_in_list && !line.starts_with("TRIAL NUMBER") {
                match numbers(line).as_deref() {
                    Some(&[trial]) => annotations.push(Annotation::new(trial * trial_s, Some(trial_s), name)),
                    Some(&[trial, time_s]) => annotations.push(Annotation::new(self.time_s(trial, time_s), None, name)),
                    _ => unreadable += 1,
                }
            }
        }
        entries::note_unreadable(unreadable, "marker", notes);
        annotations
    }

    /// Here the trials count from 1.
    pub fn bad_spans(&self, text: &str, notes: &mut Vec<String>) -> Vec<Annotation> {
        let span = |line| {
            let [trial, start_s, end_s] = *numbers(line)?.first_chunk()?;
            Some(Annotation::bad(self.time_s(trial - 1.0, start_s)..self.time_s(trial - 1.0, end_s)))
        };
        let spans: Vec<Annotation> = lines(text).filter_map(span).collect();
        entries::note_unreadable(lines(text).count() - spans.len(), "bad span", notes);
        spans
    }
}

pub fn mark_bad(channels: &mut [Channel], text: &str) {
    let names: HashSet<&str> = lines(text).map(short_name).collect();
    channels.iter_mut().for_each(|channel| channel.bad = names.contains(short_name(&channel.name)));
}

/// Each line has a number, a name and a point.
pub fn place_electrodes(channels: &[Channel], positions: &mut [Option<[f64; 3]>], text: &str) {
    let entry = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [_, name, x, y, z] = words[..] else { return None };
        Some((name.to_lowercase(), in_metres([entries::number(x)?, entries::number(y)?, entries::number(z)?])))
    };
    let points: HashMap<String, [f64; 3]> = lines(text).filter_map(entry).collect();
    for (channel, position) in channels.iter().zip(positions).filter(|(own, _)| own.kind != ChannelKind::Meg) {
        *position = points.get(&short_name(&channel.name).to_lowercase()).copied().or(*position);
    }
}
