//! The events of a recording: its annotations, and the codes on its trigger channels.

use std::collections::BTreeMap;

use super::Channel;
use super::triggers::onsets;
use crate::error::ensure;
use crate::{ChannelKind, Error, Progress, Recording, Result, words};

/// The clock times of each event, in order. Code 5 on the channel Status is the event `Status=5`.
#[derive(Debug)]
pub struct Events(BTreeMap<String, Vec<f64>>);

impl Events {
    pub fn of(recording: &Recording, progress: &Progress) -> Result<Self> {
        progress.begin("Finding events")?;
        let mut events: BTreeMap<String, Vec<f64>> = BTreeMap::new();
        for annotation in recording.annotations.iter() {
            events.entry(annotation.text.clone()).or_default().push(annotation.onset_s);
        }
        for channel in recording.channels.iter().filter(|channel| channel.kind == ChannelKind::Trigger) {
            for (code, samples) in onsets(channel, progress)? {
                let times_s = samples.iter().map(|&sample| recording.timeline.clock_s(sample as f64 / channel.rate_hz));
                events.entry(format!("{}={code}", channel.name)).or_insert_with(|| times_s.collect());
            }
        }
        // Recorders that log an event on two ways list it twice, and it would count as two trials.
        let fastest_hz = recording.channels.iter().map(Channel::rate_hz).fold(1.0, f64::max);
        for onsets_s in events.values_mut() {
            onsets_s.dedup_by(|next_s, last_s| (*next_s - *last_s).abs() < 0.5 / fastest_hz);
        }
        Ok(Self(events))
    }

    /// Each name, and how often it occurs.
    pub fn counts(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.iter().map(|(name, onsets_s)| (name.as_str(), onsets_s.len()))
    }

    /// Ignoring case and spaces, which BrainVision pads its markers with.
    pub fn are_alike(first: &str, second: &str) -> bool {
        let bare = |text: &str| text.to_lowercase().replace(char::is_whitespace, "");
        bare(first) == bare(second)
    }

    /// By the exact name, or else by one that is alike.
    pub fn find(&self, name: &str) -> Result<(&str, &[f64])> {
        ensure!(!self.0.is_empty(), NotFound: "the recording has no events: no annotations, and no codes on a trigger channel");
        let alike: Vec<_> = self.0.iter().filter(|(known, _)| Self::are_alike(known, name)).collect();
        let found = self.0.get_key_value(name).or((alike.len() == 1).then(|| alike[0]));
        found.map(|(name, onsets_s)| (name.as_str(), onsets_s.as_slice())).ok_or_else(|| {
            let known = self.counts().map(|(name, count)| format!("\"{}\" ({count})", words::excerpt(name)));
            Error::NotFound(format!("there is no event \"{name}\"; the events are {}", words::list(known)))
        })
    }
}
