//! Epochs: one channel's samples around each event of one name.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Events;
use crate::error::ensure;
use crate::recording::Channel;
use crate::{Progress, Recording, Result, words};

/// Bounds the trials at 160 MB.
const MAX_VALUES: f64 = 2e7;

/// How to cut. Times are in seconds from the event, and a span holds its start but not its end.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct EpochSettings {
    /// Its label.
    pub channel: String,
    pub event: String,
    pub window_s: [f64; 2],
    /// Each trial's mean over this span is subtracted from it.
    pub baseline_s: Option<[f64; 2]>,
    /// A trial that swings more from peak to peak, in the channel's unit, is left out.
    pub max_swing: Option<f64>,
}

#[derive(Debug)]
pub struct Epoch {
    /// Counts the events of its name from 1, so it does not change when other trials are left out.
    pub number: usize,
    pub values: Vec<f64>,
}

/// There is at least one.
#[derive(Debug)]
pub struct Epochs {
    pub(super) recording: Recording,
    channel: usize,
    pub settings: EpochSettings,
    /// In samples from the event.
    window: Range<i64>,
    pub usable: Vec<Epoch>,
    /// How many events there are, usable or not.
    pub events: usize,
    /// Which trials were left out, and why.
    pub notes: Vec<String>,
}

impl EpochSettings {
    /// The part of the window before the event, if there is one.
    pub fn usual_baseline_s([start_s, end_s]: [f64; 2]) -> Option<[f64; 2]> {
        (start_s < 0.0).then_some([start_s, end_s.min(0.0)])
    }
}

fn offsets(name: &str, [start_s, end_s]: [f64; 2], recording: &Recording, rate_hz: f64) -> Result<Range<i64>> {
    let longest_s = recording.duration_s();
    ensure!(
        start_s.abs().max(end_s.abs()) <= longest_s,
        "the {name} reaches further from the event than the recording's length of {}",
        words::duration(longest_s)
    );
    let offsets = (start_s * rate_hz).round() as i64..(end_s * rate_hz).round() as i64;
    ensure!(!offsets.is_empty(), "the {name} from {start_s} to {end_s} s holds no sample at {rate_hz} Hz");
    Ok(offsets)
}

impl Epochs {
    pub fn extract(
        recording: &Recording,
        events: &Events,
        settings: &EpochSettings,
        progress: &Progress,
    ) -> Result<Self> {
        progress.begin("Extracting epochs")?;
        let exact = recording.channels.iter().position(|channel| channel.name == settings.channel);
        let index = exact.map_or_else(|| recording.find_channel(&settings.channel), Ok)?;
        let channel = &recording.channels[index];
        let timeline = &recording.timeline;
        let (event, onsets_s) = events.find(&settings.event)?;
        let rate_hz = channel.rate_hz;
        let window = offsets("window", settings.window_s, recording, rate_hz)?;
        let baseline = settings.baseline_s.map(|span_s| offsets("baseline", span_s, recording, rate_hz)).transpose()?;
        ensure!(
            (window.end - window.start) as f64 * onsets_s.len() as f64 <= MAX_VALUES,
            "{} trials of this length are too many samples; shorten the window or resample",
            onsets_s.len()
        );
        let segments = timeline.ranges(rate_hz, channel.len());
        let marked = recording.annotations.iter().filter(|mark| mark.marks_bad_data() && mark.text != event);
        let marked: Vec<_> =
            marked.map(|mark| timeline.samples_in(mark.onset_s..mark.end_s(), rate_hz, channel.len())).collect();

        let read = |onset_s: f64, offsets: &Range<i64>| -> Result<Vec<f64>, &'static str> {
            // The clock runs on within a segment, so only the segment that holds the whole span can give it.
            let within = |(segment, samples): (&crate::recording::Segment, &Range<usize>)| {
                let at = ((onset_s - segment.clock_s) * rate_hz).round();
                let [start, end] = [offsets.start, offsets.end].map(|offset| at + offset as f64);
                (start >= 0.0 && end <= samples.len() as f64)
                    .then(|| samples.start + start as usize..samples.start + end as usize)
            };
            let range = timeline.segments().iter().zip(&segments).find_map(within).ok_or("not wholly recorded")?;
            if marked.iter().any(|bad| bad.start < range.end && range.start < bad.end.max(bad.start + 1)) {
                return Err("marked as bad");
            }
            Some(channel.samples.to_vec(range))
                .filter(|values| values.iter().all(|x| x.is_finite()))
                .ok_or("missing samples")
        };
        let trial = |onset_s: f64| {
            let mut values = read(onset_s, &window)?;
            let (low, high) = values.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
            if settings.max_swing.is_some_and(|largest| high - low > largest) {
                return Err("too large a swing");
            }
            if let Some(baseline) = baseline.as_ref().map(|offsets| read(onset_s, offsets)).transpose()? {
                let level = baseline.iter().sum::<f64>() / baseline.len() as f64;
                values.iter_mut().for_each(|x| *x -= level);
            }
            Ok(values)
        };

        let mut usable = Vec::new();
        let mut left_out = std::collections::BTreeMap::<_, Vec<usize>>::new();
        for (number, &onset_s) in (1..).zip(onsets_s) {
            progress.advance(number, onsets_s.len())?;
            match trial(onset_s) {
                Ok(values) => usable.push(Epoch { number, values }),
                Err(reason) => left_out.entry(reason).or_default().push(number),
            }
        }
        let reasons: Vec<_> =
            left_out.iter().map(|(reason, numbers)| format!("{} ({reason})", words::list(numbers))).collect();
        ensure!(!usable.is_empty(), NotEnoughData: "no trial is usable: {}", reasons.join("; "));
        let mut notes =
            Vec::from_iter((!reasons.is_empty()).then(|| format!("Trials left out: {}.", reasons.join("; "))));
        notes.extend(channel.bad.then(|| format!("{} is marked as bad.", channel.name)));
        let settings = EpochSettings { event: event.into(), ..settings.clone() };
        Ok(Self {
            recording: recording.clone(),
            channel: index,
            settings,
            window,
            usable,
            events: onsets_s.len(),
            notes,
        })
    }

    pub fn channel(&self) -> &Channel {
        &self.recording.channels[self.channel]
    }

    /// Of each sample, from the event.
    pub fn times_s(&self) -> Vec<f64> {
        self.window.clone().map(|offset| offset as f64 / self.channel().rate_hz).collect()
    }
}
