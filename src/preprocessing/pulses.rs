//! Drawing a line through each stimulation pulse. A filter would spread the pulse over the response that follows it.

use std::ops::Range;

use super::holes::within;
use crate::error::ensure;
use crate::recording::{Channel, Events, Timeline, computed_from, read_block};
use crate::rows::{Rows, union};
use crate::{Progress, Recording, Result, words};

/// A longer span is no pulse, and was most likely given in milliseconds.
const MAX_SPAN_S: f64 = 1.0;

/// Samples that are replaced, and the two that the line joins. At the edge of a segment those are the same.
struct Line {
    replaced: Range<usize>,
    ends: [usize; 2],
}

/// It counts from each event.
pub fn check_span([from_s, to_s]: [f64; 2]) -> Result<()> {
    ensure!(from_s < to_s, "the start must be before the end");
    ensure!(
        to_s - from_s <= MAX_SPAN_S,
        "a pulse may last {MAX_SPAN_S} s at most, and this span lasts {}",
        words::duration(to_s - from_s)
    );
    Ok(())
}

pub fn bridge(recording: &mut Recording, event: &str, span_s: [f64; 2], progress: &Progress) -> Result<String> {
    check_span(span_s)?;
    let events = Events::of(recording, progress)?;
    let onsets_s = events.find(event)?.1;
    progress.begin("Bridging pulses")?;
    let mut replaced_s = 0.0;
    for group in recording.signal_groups() {
        let channels = recording.pick(&group);
        let (len, rate_hz) = (channels[0].len(), channels[0].rate_hz);
        let lines = lines(&recording.timeline, &channels[0], onsets_s, span_s);
        if lines.is_empty() {
            continue;
        }
        replaced_s = f64::max(replaced_s, lines.iter().map(|line| line.replaced.len() as f64 / rate_hz).sum());
        let bridged = computed_from(channels.clone(), len, move |wanted, range| read(wanted, &lines, range));
        let bridged = Vec::from_iter(channels.iter().zip(bridged).map(|(own, samples)| own.with_samples(samples)));
        for (index, samples) in group.into_iter().zip(super::excerpt(&bridged, 0..len, bridged.len(), progress)?) {
            recording.channels[index].samples = samples;
        }
    }
    ensure!(replaced_s > 0.0, "no sample lies between the ends of that span; make it longer");
    let count = words::count(onsets_s.len(), "pulse");
    Ok(format!("Straight lines replace {count}, {} in all.", words::duration(replaced_s)))
}

/// In order. Those that would overlap are one, and none crosses a gap.
fn lines(timeline: &Timeline, channel: &Channel, onsets_s: &[f64], span_s: [f64; 2]) -> Vec<Line> {
    let (len, rate_hz) = (channel.len(), channel.rate_hz);
    let between = |onset_s: &f64| {
        let stored_s = timeline.stored_s(*onset_s);
        let [first, last] = span_s.map(|offset_s| ((stored_s + offset_s) * rate_hz).round());
        let is_recorded = (timeline.clock_s(stored_s) - onset_s).abs() < 1.0 / rate_hz;
        Some((first + 1.0) as usize..last as usize).filter(|range| is_recorded && !range.is_empty())
    };
    let pulses = union(onsets_s.iter().filter_map(between).collect());
    let mut lines = Vec::new();
    for segment in timeline.ranges(rate_hz, len) {
        for replaced in within(&pulses, &segment) {
            let before = (replaced.start > segment.start).then(|| replaced.start - 1);
            let after = Some(replaced.end).filter(|&end| end < segment.end);
            lines.extend(before.or(after).zip(after.or(before)).map(|ends| Line { replaced, ends: ends.into() }));
        }
    }
    lines
}

fn read(channels: &[Channel], lines: &[Line], range: Range<usize>) -> Rows<f64> {
    let lines = &lines[lines.partition_point(|line| line.replaced.end <= range.start)..];
    let lines = &lines[..lines.partition_point(|line| line.replaced.start < range.end)];
    let first = lines.first().map_or(range.start, |line| range.start.min(line.ends[0]).min(line.replaced.start));
    let end = lines.last().map_or(range.end, |line| range.end.max(line.ends[1] + 1).max(line.replaced.end));
    let mut block = read_block(channels, first..end);
    for values in block.iter_mut() {
        for Line { replaced, ends } in lines {
            let [from, to] = ends.map(|index| values[index - first]);
            for (step, index) in (1..).zip(replaced.clone()) {
                values[index - first] = from + (to - from) * f64::from(step) / (replaced.len() + 1) as f64;
            }
        }
    }
    Rows::from_fn(channels.len(), range.len(), |row, t| block.row(row)[range.start - first + t])
}
