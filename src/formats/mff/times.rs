//! When things happened: the epochs of recording, the events, and the segments of a segmented file.

use chrono::{DateTime, FixedOffset};
use roxmltree::Node;

use crate::Annotation;
use crate::formats::assemble;
use crate::formats::entries::{self, number};
use crate::formats::xml::{all, text_of};
use crate::recording::Timeline;

pub struct Clock {
    pub start: Option<DateTime<FixedOffset>>,
    ticks_per_s: f64,
    rate_hz: f64,
}

impl Clock {
    /// Early files count nanoseconds and later ones microseconds, as the decimals of their start show.
    pub fn new(record_time: &str, rate_hz: f64) -> Self {
        let decimals =
            record_time.split_once('.').map_or(0, |(_, rest)| rest.bytes().take_while(u8::is_ascii_digit).count());
        Self { start: record_time.parse().ok(), ticks_per_s: if decimals == 9 { 1e9 } else { 1e6 }, rate_hz }
    }

    fn seconds(&self, node: Node, name: &str) -> Option<f64> {
        Some(number(text_of(node, name))? / self.ticks_per_s)
    }

    /// `starts` are the first samples of the blocks.
    pub fn timeline(&self, epochs: Node, starts: &[usize], len: usize) -> Timeline {
        let epoch = |node| {
            let first = *starts.get(text_of(node, "firstBlock").parse::<usize>().ok()?.checked_sub(1)?)?;
            let lost_s = self.seconds(node, "beginTime")? - first as f64 / self.rate_hz;
            (lost_s.abs() < crate::formats::limits::CLOCK_S).then_some((first, lost_s))
        };
        let epochs: Vec<(usize, f64)> = all(epochs, "epoch").filter_map(epoch).collect();
        let pause = |pair: &[(usize, f64)]| {
            let pause_s = pair[1].1 - pair[0].1;
            (pair[1].0, if pause_s * self.rate_hz < 0.5 { 0.0 } else { pause_s })
        };
        let timeline = assemble::broken_at(epochs.windows(2).map(pause), self.rate_hz, len);
        timeline.shifted_by(epochs.first().map_or(0.0, |&(_, lost_s)| lost_s.max(0.0)))
    }

    pub fn events(&self, track: Node, notes: &mut Vec<String>) -> Vec<Annotation> {
        let event = |node| {
            let time: DateTime<FixedOffset> = text_of(node, "beginTime").parse().ok()?;
            let text = ["code", "label"].map(|name| text_of(node, name)).into_iter().find(|text| !text.is_empty())?;
            // An instant is given one sample or one millisecond.
            let duration_s = self.seconds(node, "duration").filter(|&own| own > 1.001 * (1.0 / self.rate_hz).max(1e-3));
            Some(Annotation::new((time - self.start?).as_seconds_f64(), duration_s, text))
        };
        let events: Vec<Annotation> = all(track, "event").filter_map(event).collect();
        entries::note_unreadable(all(track, "event").count() - events.len(), "event", notes);
        events
    }

    /// Each segment's category at its event, and a bad span for one that was rejected.
    pub fn segments(&self, categories: Node) -> Vec<Annotation> {
        let mut annotations = Vec::new();
        for category in categories.children() {
            for segment in all(category, "seg") {
                let [begin_s, end_s, event_s] =
                    ["beginTime", "endTime", "evtBegin"].map(|name| self.seconds(segment, name));
                annotations
                    .extend(event_s.or(begin_s).map(|at_s| Annotation::new(at_s, None, text_of(category, "name"))));
                let span_s = begin_s.zip(end_s).filter(|_| segment.attribute("status") == Some("bad"));
                annotations.extend(span_s.map(|(begin_s, end_s)| Annotation::bad(begin_s..end_s)));
            }
        }
        annotations
    }
}
