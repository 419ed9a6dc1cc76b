//! Joining the blocks of a table, each of which has a header of its own, into one recording.

use crate::error::ensure;
use crate::formats::limits;
use crate::recording::{Segment, Timeline};
use crate::{Annotation, Recording, Result, words};

/// `may_continue` says that a block may go on where the last one ended. Otherwise there is a break, at least.
pub fn join(mut blocks: Vec<Recording>, may_continue: bool) -> Result<Recording> {
    if blocks.len() == 1 {
        return Ok(blocks.remove(0));
    }
    let mut joined = blocks[0].clone();
    let rate_hz = joined.channels[0].rate_hz;
    let mut rows: Vec<Vec<f64>> = vec![Vec::new(); joined.channels.len()];
    let mut segments: Vec<Segment> = Vec::new();
    let mut annotations = Vec::new();
    let mut end_s = None;
    for (index, block) in blocks.into_iter().enumerate() {
        validate(&joined, &block, index + 1)?;
        let own_s = block.span_s();
        let (begin_s, continues) = match end_s {
            Some(end_s) => place(&joined, &block, end_s, may_continue),
            None => (own_s.start, false),
        };
        let shift_s = begin_s - own_s.start;
        let stored_s = rows[0].len() as f64 / rate_hz;
        let moved = |own: &Segment| Segment { stored_s: own.stored_s + stored_s, clock_s: own.clock_s + shift_s };
        segments.extend(block.timeline.segments().iter().skip(usize::from(continues)).map(moved));
        annotations
            .extend(block.annotations.iter().map(|own| Annotation { onset_s: own.onset_s + shift_s, ..own.clone() }));
        end_s = Some(own_s.end + shift_s);

        for ((row, channel), first) in rows.iter_mut().zip(&block.channels).zip(&joined.channels) {
            // LabChart's unit follows the range, which may be changed between blocks.
            let factor = channel.unit.factor() / first.unit.factor();
            row.extend(channel.values().into_iter().map(|value| value * factor));
        }
        for note in block.notes {
            if !joined.notes.contains(&note) {
                joined.notes.push(note);
            }
        }
    }
    for (channel, row) in joined.channels.iter_mut().zip(rows) {
        channel.samples = row.into();
    }
    if segments.len() > 1 {
        let count = words::count(segments.len(), "block");
        joined.notes.push(format!("It was recorded in {count}. No filter or lag crosses from one to the next."));
    }
    joined.timeline = Timeline::new(segments);
    joined.annotations = annotations.into();
    Ok(joined)
}

fn validate(first: &Recording, block: &Recording, number: usize) -> Result<()> {
    const REMEDY: &str = "export the blocks one by one";
    let facts = |recording: &Recording| -> Vec<(String, String)> {
        recording.channels.iter().map(|channel| (channel.name.clone(), channel.unit.base().to_owned())).collect()
    };
    ensure!(facts(first) == facts(block), "block {number} has other channels or units than the first; {REMEDY}");
    ensure!(
        (block.channels[0].rate_hz / first.channels[0].rate_hz - 1.0).abs() < 1e-3,
        "block {number} was recorded at {} and the first at {}; {REMEDY}",
        block.describe_rates(),
        first.describe_rates()
    );
    Ok(())
}

/// When the block begins on the clock of the first, and whether it goes on from `end_s` without a break.
fn place(first: &Recording, block: &Recording, end_s: f64, may_continue: bool) -> (f64, bool) {
    let tolerance_s = 0.5 / first.channels[0].rate_hz;
    let by_clock_s = block.span_s().start;
    let by_date_s = first.start.zip(block.start).map(|(first, own)| (own - first).as_seconds_f64() + by_clock_s);
    let candidates_s = || by_date_s.into_iter().chain([by_clock_s]);
    if may_continue && candidates_s().any(|begin_s| (begin_s - end_s).abs() < tolerance_s) {
        return (end_s, true);
    }
    (candidates_s().find(|begin_s| (end_s..limits::CLOCK_S).contains(begin_s)).unwrap_or(end_s), false)
}
