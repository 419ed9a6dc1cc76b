//! The events of a recording: its annotations, and the codes on its trigger channels.

use std::collections::BTreeMap;

use crate::error::ensure;
use crate::recording::Channel;
use crate::rows::blocks;
use crate::{ChannelKind, Error, Progress, Recording, Result, words};

/// A channel with more codes than this carries an analogue signal.
const MAX_CODES: usize = 256;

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

    /// By the exact name, or else ignoring case and spaces, which BrainVision pads its markers with.
    pub fn find(&self, name: &str) -> Result<(&str, &[f64])> {
        ensure!(!self.0.is_empty(), NotFound: "the recording has no events: no annotations, and no codes on a trigger channel");
        let bare = |text: &str| text.to_lowercase().replace(char::is_whitespace, "");
        let alike: Vec<_> = self.0.iter().filter(|(known, _)| bare(known) == bare(name)).collect();
        let found = self.0.get_key_value(name).or((alike.len() == 1).then(|| alike[0]));
        found.map(|(name, onsets_s)| (name.as_str(), onsets_s.as_slice())).ok_or_else(|| {
            let known = self.counts().map(|(name, count)| format!("\"{}\" ({count})", words::excerpt(name)));
            Error::NotFound(format!("there is no event \"{name}\"; the events are {}", words::list(known)))
        })
    }
}

/// The samples at which the channel changes to each code but 0.
fn onsets(channel: &Channel, progress: &Progress) -> Result<BTreeMap<i64, Vec<usize>>> {
    let mut onsets = BTreeMap::<i64, Vec<usize>>::new();
    let mut last = None;
    for range in blocks(0..channel.len(), 65_536) {
        progress.advance(range.start, channel.len())?;
        for (sample, value) in range.clone().zip(channel.samples.to_vec(range)) {
            let Some(code) = channel.trigger_code(value) else { continue };
            if last.replace(code).is_some_and(|last| last != code) && code != 0 {
                onsets.entry(code).or_default().push(sample);
            }
        }
        if onsets.len() > MAX_CODES {
            return Ok(BTreeMap::new());
        }
    }
    Ok(onsets)
}
