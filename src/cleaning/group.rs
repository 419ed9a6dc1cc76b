//! What finding gives: groups of like events, as plain data.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Kind, Measure};
use crate::dsp::series::{add_scaled, dot, peak_size, strongest};
use crate::rows::Rows;

/// Clock times that differ by less than this are the same.
pub(super) const SLACK_S: f64 = 1e-6;
/// Enough for a small picture.
const MAX_WAVEFORM_LEN: usize = 128;
/// Each block of a long recording may have reasons of its own.
const MAX_EVIDENCE: usize = 4;

/// What tells a group from the others, also when it is found anew after a change of the filters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct GroupKey {
    pub kind: Kind,
    /// From 1: the example, the component, the separated span, the step that removes IMFs, or else the set of sensors.
    pub number: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub key: GroupKey,
    /// In order of time, and apart from each other.
    pub events: Vec<Event>,
    pub average: Average,
    /// Sentences for and against. They name no channel, since an anonymous record cannot change them.
    pub evidence: Vec<String>,
    /// In a long recording, those of the first block that has any.
    pub measures: Vec<Measure>,
    /// For what the user chose by hand, such as "component 3".
    #[serde(skip)]
    pub title: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    /// Clock times; `None` for the whole recording.
    pub span_s: Option<[f64; 2]>,
    /// Indices into the recording, the most affected first if that is known.
    pub channels: Vec<usize>,
    /// In the unit of the first of the channels.
    pub size: Option<f64>,
    /// How well it matches an example, up to 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub likeness: Option<f32>,
}

/// The averaged event, or the largest if the events [differ in their waveforms](Kind::has_one_waveform).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Average {
    /// Indices into the recording, and the weight of each. The largest is 1.
    pub channels: Vec<usize>,
    pub map: Vec<f32>,
    /// In the channel whose weight is 1, in its unit. It may be empty.
    pub waveform: Vec<f32>,
    pub duration_s: f64,
    /// How many events went into it.
    pub count: usize,
}

impl Event {
    pub fn new(span_s: Option<[f64; 2]>, channels: Vec<usize>, size: Option<f64>) -> Self {
        Self { span_s, channels, size, likeness: None }
    }

    /// Makes one that lasts throughout say so.
    pub fn forget_span_if_it_is(&mut self, whole_s: &Range<f64>) {
        self.span_s.take_if(|[start_s, end_s]| *start_s <= whole_s.start + SLACK_S && *end_s >= whole_s.end - SLACK_S);
    }

    /// One that lasts throughout has no limits.
    pub fn limits_s(&self) -> [f64; 2] {
        self.span_s.unwrap_or([f64::MIN, f64::MAX])
    }
}

impl Group {
    /// The evidence for what the user has chosen.
    pub const BY_HAND: &str = "Chosen by the user.";

    pub fn new(kind: Kind, events: Vec<Event>, average: Average, evidence: impl Into<String>) -> Self {
        let (key, evidence) = (GroupKey { kind, number: 1 }, vec![evidence.into()]);
        let mut group = Self { key, events, average, evidence, measures: Vec::new(), title: None };
        group.join_events();
        group
    }

    pub fn by_hand(kind: Kind, number: usize, title: String, events: Vec<Event>, average: Average) -> Self {
        Self { key: GroupKey { kind, number }, title: Some(title), ..Self::new(kind, events, average, Self::BY_HAND) }
    }

    pub fn name(&self) -> &str {
        self.title.as_deref().unwrap_or(self.key.kind.name())
    }

    /// Such as "blink", or "may be cerebral: frontal wave".
    pub fn reason(&self) -> String {
        self.key.kind.doubt().map_or(self.name().into(), |doubt| format!("{doubt}: {}", self.name()))
    }

    /// Those of all its events, from the one in which most events are largest.
    pub fn channels(&self) -> Vec<usize> {
        let mut counts: Vec<(usize, usize)> = Vec::new();
        for (rank, &channel) in self.events.iter().flat_map(|event| event.channels.iter().enumerate()) {
            match counts.iter_mut().find(|(known, _)| *known == channel) {
                Some((_, count)) => *count += usize::from(rank == 0),
                None => counts.push((channel, usize::from(rank == 0))),
            }
        }
        counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        counts.into_iter().map(|(channel, _)| channel).collect()
    }

    /// One group for each key, in their order.
    pub fn merged(mut parts: Vec<Self>) -> Vec<Self> {
        parts.retain(|part| !part.events.is_empty());
        parts.sort_by_key(|part| part.key);
        parts.dedup_by(|next, last| {
            if next.key != last.key {
                return false;
            }
            last.events.append(&mut next.events);
            last.average.add(std::mem::take(&mut next.average), last.key.kind);
            next.evidence.retain(|sentence| !last.evidence.contains(sentence));
            last.evidence.append(&mut next.evidence);
            last.evidence.truncate(MAX_EVIDENCE);
            if last.measures.is_empty() {
                last.measures.append(&mut next.measures);
            }
            true
        });
        parts.iter_mut().for_each(Self::join_events);
        parts
    }

    /// Events that overlap become one, since they can only be subtracted or kept together.
    fn join_events(&mut self) {
        self.events.sort_by(|a, b| a.limits_s()[0].total_cmp(&b.limits_s()[0]));
        self.events.dedup_by(|next, last| {
            if next.limits_s()[0] > last.limits_s()[1] + SLACK_S {
                return false;
            }
            last.span_s = last.span_s.zip(next.span_s).map(|(last, next)| [last[0], last[1].max(next[1])]);
            last.likeness = last.likeness.zip(next.likeness).map(|(last, next)| last.min(next));
            if next.size > last.size {
                last.size = next.size;
                std::mem::swap(&mut last.channels, &mut next.channels);
            }
            next.channels.retain(|channel| !last.channels.contains(channel));
            last.channels.append(&mut next.channels);
            true
        });
    }
}

impl Average {
    /// A source that has this weight in each of the `channels`, in their units, and these values.
    pub fn of_source(channels: &[usize], pattern: &[f64], values: &[f32], rate_hz: f64) -> Self {
        let peak = pattern.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        let finite = |value: f64| if (value as f32).is_finite() { value as f32 } else { 0.0 };
        let shown = values.iter().step_by(values.len().div_ceil(MAX_WAVEFORM_LEN).max(1));
        Self {
            channels: channels.to_vec(),
            map: pattern.iter().map(|weight| finite(weight / peak)).collect(),
            waveform: shown.map(|&value| finite(f64::from(value) * peak)).collect(),
            duration_s: values.len() as f64 / rate_hz,
            count: 1,
        }
    }

    /// Of an epoch with a row for each of the `channels`, whose units become the rows' when multiplied by `scales`.
    pub fn of_epoch(kind: Kind, channels: &[usize], scales: &[f64], epoch: &Rows<f32>, rate_hz: f64) -> Self {
        let powers: Vec<f32> = epoch.iter().map(|row| dot(row, row)).collect();
        let Some(&largest) = strongest(&powers, 0.0).first() else { return Self::default() };
        let lead = epoch.row(largest);
        let weight = |row: &[f32]| if kind.has_one_waveform() { dot(row, lead) } else { dot(row, row).sqrt() };
        let unit = f64::from(weight(lead)) * scales[largest];
        let pattern: Vec<f64> = epoch.iter().map(|row| f64::from(weight(row)) / unit).collect();
        Self::of_source(channels, &pattern, lead, rate_hz)
    }

    /// The index of the channel that the waveform belongs to.
    pub fn channel(&self) -> Option<usize> {
        strongest(&self.map, 0.0).first().map(|&place| self.channels[place])
    }

    fn add(&mut self, other: Self, kind: Kind) {
        let is_alike = self.channels == other.channels && self.waveform.len() == other.waveform.len();
        if !(kind.has_one_waveform() && is_alike) {
            if (other.count, peak_size(&other.waveform)) > (self.count, peak_size(&self.waveform)) {
                *self = other;
            }
            return;
        }
        self.count += other.count;
        let share = other.count as f32 / self.count as f32;
        // A field with two poles may be largest at either.
        let sign = dot(&self.map, &other.map).signum();
        for (own, added) in [(&mut self.map, &other.map), (&mut self.waveform, &other.waveform)] {
            own.iter_mut().for_each(|value| *value *= 1.0 - share);
            add_scaled(own, sign * share, added);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_of_one_kind_merge_with_their_averages_and_events_that_overlap_become_one() {
        let part = |spans_s: &[[f64; 2]], channel: usize, size: f32| {
            let event = |&span_s| Event::new(Some(span_s), vec![channel], Some(size.into()));
            let average = Average::of_source(&[0, 1], &[1.0, 0.5], &[0.0, size], 2.0);
            Group::new(Kind::Blink, spans_s.iter().map(event).collect(), average, "It blinks.")
        };
        let [merged] = &Group::merged(vec![part(&[[5.0, 6.0], [1.0, 2.0]], 0, 10.0), part(&[[6.0, 7.0]], 1, 30.0)])[..]
        else {
            panic!("one kind gives one group")
        };
        assert_eq!(merged.events[0].span_s, Some([1.0, 2.0]));
        assert_eq!(merged.events[1], Event::new(Some([5.0, 7.0]), vec![1, 0], Some(30.0)));
        assert_eq!((&merged.average.waveform[..], &merged.average.map[..]), (&[0.0, 20.0][..], &[1.0, 0.5][..]));
        assert_eq!(merged.evidence, ["It blinks."]);
    }
}
