//! Several runs as one recording, with a break between each and the next.

use std::ops::Range;

use crate::error::ensure;
use crate::recording::{Channel, Segment, Timeline, computed, read_block};
use crate::rows::Rows;
use crate::rows::end_to_end;
use crate::{Annotation, Recording, Result, words};

/// The first run's signals at its main rate, which every run must have. Each run comes with its name, for an error.
pub fn concatenate(runs: &[(String, Recording)]) -> Result<Recording> {
    let first = &runs[0].1;
    let like = first.pick(&first.signal_groups().into_iter().next().unwrap_or_default());
    ensure!(!like.is_empty(), NotEnoughData: "{} holds no signal", runs[0].0);
    let parts = runs.iter().map(|(title, run)| counterparts(&like, run).map_err(|error| error.in_step(title)));
    let parts: Vec<Vec<Channel>> = parts.collect::<Result<_>>()?;
    let places = end_to_end(&parts.iter().map(|part| 0..part[0].len()).collect::<Vec<_>>());
    let mut joined = Recording::default();
    let mut segments = Vec::new();
    let mut end_s = 0.0;
    for ((_, run), place) in runs.iter().zip(&places) {
        let shift_s = end_s - run.span_s().start;
        let first_s = place.start as f64 / like[0].rate_hz;
        let moved = |own: &Segment| Segment { stored_s: first_s + own.stored_s, clock_s: own.clock_s + shift_s };
        segments.extend(run.timeline.segments().iter().map(moved));
        joined.annotate(run.annotations.iter().map(|own| Annotation { onset_s: own.onset_s + shift_s, ..own.clone() }));
        joined.origin.open_files.extend_from_slice(&run.origin.open_files);
        end_s = run.span_s().end + shift_s;
    }
    joined.timeline = Timeline::new(segments);
    let is_bad: Vec<bool> = (0..like.len()).map(|row| parts.iter().any(|part| part[row].bad)).collect();
    let len = places[places.len() - 1].end;
    let samples = computed(like.len(), len, move |rows, range| read(&parts, &places, rows, range));
    let channel = |((channel, samples), bad): ((&Channel, _), bool)| Channel { bad, ..channel.with_samples(samples) };
    joined.channels = like.iter().zip(samples).zip(is_bad).map(channel).collect();
    Ok(joined)
}

fn counterparts(like: &[Channel], run: &Recording) -> Result<Vec<Channel>> {
    let lacking = words::list(like.iter().map(Channel::name).filter(|name| run.find_channel(name).is_err()));
    ensure!(lacking.is_empty(), NotFound: "it lacks channels that the first run has, or has them twice: {lacking}");
    let counterpart = |wanted: &Channel| {
        let own = &run.channels[run.find_channel(&wanted.name)?];
        ensure!(
            own.rate_hz == wanted.rate_hz && own.unit.base() == wanted.unit.base(),
            "{} is in \"{}\" at {} Hz, and in the first run in \"{}\" at {} Hz",
            own.name,
            own.unit,
            own.rate_hz,
            wanted.unit,
            wanted.rate_hz
        );
        Ok(own.clone())
    };
    like.iter().map(counterpart).collect()
}

/// In the first run's units.
fn read(parts: &[Vec<Channel>], places: &[Range<usize>], rows: &[usize], range: Range<usize>) -> Rows<f64> {
    let mut out = Rows::zeros(rows.len(), range.len());
    for (part, place) in
        parts.iter().zip(places).filter(|(_, place)| place.start < range.end && place.end > range.start)
    {
        let shared = place.start.max(range.start)..place.end.min(range.end);
        let wanted: Vec<Channel> = rows.iter().map(|&row| part[row].clone()).collect();
        let block = read_block(&wanted, shared.start - place.start..shared.end - place.start);
        for ((to, from), &row) in out.iter_mut().zip(block.iter()).zip(rows) {
            let factor = part[row].unit.factor() / parts[0][row].unit.factor();
            to[shared.start - range.start..].iter_mut().zip(from).for_each(|(to, value)| *to = value * factor);
        }
    }
    out
}
