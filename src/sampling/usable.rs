//! Which times a fit learns from: not gaps, missing or railed samples, spans marked bad or gross outliers.

use std::ops::Range;

use rayon::prelude::*;

use super::Selection;
use crate::dsp::Envelope;
use crate::recording::Channel;
use crate::rows::blocks;
use crate::{Progress, Recording, Result, words};

/// Outliers are sought in windows of this length.
const WINDOW_S: f64 = 0.25;
/// A channel's usual swing is measured over this many windows, which hold at least one heartbeat.
const WINDOWS_PER_SWING: usize = 8;
/// Blinks reach about 15 times the usual swing, and must stay in.
const OUTLIER_SWINGS: f32 = 30.0;
/// What is more common than this is no outlier, and is for the fit to separate.
const MAX_OUTLYING: f64 = 0.05;
/// Shorter stretches hold too little to filter.
const MIN_STRETCH_LEN: usize = 8;

/// Unbroken stretches of samples, in order.
pub fn stretches(
    recording: &Recording,
    selection: &Selection,
    keep_outliers: bool,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<Range<usize>>> {
    let channels = recording.pick(&selection.fitted);
    let rate_hz = channels[0].rate_hz;
    let len = channels[0].len();
    let mut stretches = recording.timeline.ranges(rate_hz, len);
    let mut leave_out = |holes: Vec<Range<usize>>, what: &dyn Fn() -> String| {
        let before = total(&stretches);
        stretches = subtract(&stretches, holes);
        let lost_s = (before - total(&stretches)) as f64 / rate_hz;
        notes.extend((lost_s > 0.0).then(|| format!("The fit leaves out {} {}.", words::duration(lost_s), what())));
    };

    let lacking =
        || selection.fitted.iter().zip(&selection.summaries).filter(|(_, summary)| !summary.missing.is_empty());
    leave_out(lacking().flat_map(|(_, summary)| &summary.missing).map(|run| run.range.clone()).collect(), &|| {
        format!("where samples of {} are missing", recording.names(lacking().map(|(&index, _)| index)))
    });

    let railed = || selection.fitted.iter().zip(&selection.summaries).filter(|(_, summary)| !summary.railed.is_empty());
    leave_out(railed().flat_map(|(_, summary)| summary.railed.clone()).collect(), &|| {
        format!("where the amplifier is railed in {}", recording.names(railed().map(|(&index, _)| index)))
    });

    let marked = recording.annotations.iter().filter(|annotation| annotation.marks_bad_data());
    let marked = marked.map(|a| recording.timeline.samples_in(a.onset_s..a.end_s(), rate_hz, len));
    leave_out(marked.collect(), &|| "annotated as bad".into());

    if !keep_outliers {
        let outliers = gross_outliers(&channels, progress)?;
        let clock = |range: &Range<usize>| words::decimal(recording.timeline.clock_s(range.start as f64 / rate_hz), 1);
        let times = words::list(outliers.iter().map(clock));
        leave_out(outliers, &|| format!("of gross outliers, at {times} s"));
    }
    stretches.retain(|stretch| stretch.len() >= MIN_STRETCH_LEN);
    Ok(stretches)
}

pub fn total(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).sum()
}

/// Windows in which some channel swings far more than it usually does.
fn gross_outliers(channels: &[Channel], progress: &Progress) -> Result<Vec<Range<usize>>> {
    let windows = blocks(0..channels[0].len(), ((WINDOW_S * channels[0].rate_hz) as usize).max(16));
    let mut swings = vec![Vec::new(); channels.len()];
    for batch in windows.chunks(4096) {
        progress.check()?;
        for (swings, extents) in swings.iter_mut().zip(Envelope::from_samples(channels, batch).0) {
            swings.extend(extents.iter().map(|[low, high]| (high - low).max(0.0)));
        }
    }
    let most = (MAX_OUTLYING * windows.len() as f64) as usize;
    let outlying = |swings: &Vec<f32>| {
        let mut usual: Vec<f32> =
            swings.chunks(WINDOWS_PER_SWING).map(|c| c.iter().copied().fold(0.0, f32::max)).collect();
        let middle = usual.len() / 2;
        let limit = OUTLIER_SWINGS * *usual.select_nth_unstable_by(middle, f32::total_cmp).1;
        let found: Vec<usize> = (0..swings.len()).filter(|&k| swings[k] > limit).collect();
        if found.len() <= most && limit > 0.0 { found } else { Vec::new() }
    };
    let mut found: Vec<usize> = swings.par_iter().flat_map_iter(outlying).collect();
    found.sort_unstable();
    found.dedup();
    Ok(found.chunk_by(|a, b| a + 1 == *b).map(|run| windows[run[0]].start..windows[run[run.len() - 1]].end).collect())
}

/// What is left of the ordered `ranges` outside `holes`.
fn subtract(ranges: &[Range<usize>], mut holes: Vec<Range<usize>>) -> Vec<Range<usize>> {
    holes.retain(|hole| !hole.is_empty());
    holes.sort_by_key(|hole| hole.start);
    let mut holes = holes.into_iter().peekable();
    let mut left = Vec::new();
    let mut covered_to = 0;
    for range in ranges {
        while let Some(hole) = holes.next_if(|hole| hole.start < range.end) {
            left.push(range.start.max(covered_to)..hole.start);
            covered_to = covered_to.max(hole.end);
        }
        left.push(range.start.max(covered_to)..range.end);
    }
    left.retain(|range| !range.is_empty());
    left
}

#[cfg(test)]
mod tests {
    use super::subtract;

    #[test]
    fn holes_may_overlap_each_other_and_several_ranges() {
        let left = subtract(&[0..10, 10..20, 30..40], vec![8..12, 2..3, 9..11, 18..35, 5..5]);
        assert_eq!(left, [0..2, 3..8, 12..18, 35..40]);
    }
}
