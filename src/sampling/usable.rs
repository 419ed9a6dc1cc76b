//! Which times a fit learns from: not gaps, missing or railed samples, spans marked bad or gross outliers.

use std::ops::Range;

use rayon::prelude::*;

use super::Selection;
use crate::dsp::Envelope;
use crate::recording::{Channel, Summary};
use crate::rows::{blocks, total, union};
use crate::stats::quantile;
use crate::{Progress, Recording, Result, words};

/// Outliers are sought in windows of this length.
const WINDOW_S: f64 = 0.25;
/// A channel's usual swing is measured over this many windows, which hold at least one heartbeat.
const WINDOWS_PER_SWING: usize = 8;
/// Blinks reach about 15 times the usual swing, and must stay in.
const OUTLIER_SWINGS: f32 = 30.0;
/// What is more common than this is no outlier, and is for the fit to separate.
const MAX_OUTLYING: f64 = 0.05;
/// Shorter segments hold too little to filter.
const MIN_STRETCH_LEN: usize = 8;
/// In a long recording the usual swing is taken from about this many values, spread over it.
const MAX_VALUES_FOR_SWING: usize = 16_000_000;
/// Between two looks at whether the job is cancelled.
const MAX_BATCH_VALUES: usize = 4_000_000;

/// Unbroken segments of samples, in order.
pub fn segments(
    recording: &Recording,
    selection: &Selection,
    keep_outliers: bool,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<Range<usize>>> {
    let channels = recording.pick(&selection.fitted);
    let rate_hz = channels[0].rate_hz;
    let len = channels[0].len();
    let mut segments = recording.timeline.ranges(rate_hz, len);
    let mut leave_out = |holes: Vec<Range<usize>>, what: &dyn Fn() -> String| {
        let before = total(&segments);
        segments = subtract(&segments, holes);
        let lost_s = (before - total(&segments)) as f64 / rate_hz;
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
        let outliers = gross_outliers(&channels, &selection.summaries, progress)?;
        let clock = |range: &Range<usize>| words::decimal(recording.timeline.clock_s(range.start as f64 / rate_hz), 1);
        let times = words::list(outliers.iter().map(clock));
        leave_out(outliers, &|| format!("of gross outliers, at {times} s"));
    }
    segments.retain(|segment| segment.len() >= MIN_STRETCH_LEN);
    Ok(segments)
}

pub fn only_within(segments: &[Range<usize>], wanted: Range<usize>) -> Vec<Range<usize>> {
    let parts = segments.iter().map(|segment| segment.start.max(wanted.start)..segment.end.min(wanted.end));
    parts.filter(|part| part.len() >= MIN_STRETCH_LEN).collect()
}

/// Windows in which some channel swings far more than it usually does.
fn gross_outliers(channels: &[Channel], summaries: &[Summary], progress: &Progress) -> Result<Vec<Range<usize>>> {
    let len = channels[0].len();
    let window_len = ((WINDOW_S * channels[0].rate_hz) as usize).max(16);
    let may_exceed =
        |place: usize, swing: f32| summaries[place].max - summaries[place].min > (OUTLIER_SWINGS * swing).into();
    let picked = |places: &[usize]| Vec::from_iter(places.iter().map(|&place| channels[place].clone()));
    let step = (len * channels.len()).div_ceil(MAX_VALUES_FOR_SWING);
    // A channel that never swings so far need not be read again. For most, one window of each few shows that already,
    // though that saves nothing where whole blocks must be computed.
    let mut places: Vec<usize> = (0..channels.len()).collect();
    if !channels.iter().any(|channel| channel.samples.is_computed()) {
        let least = usual_swings(channels, window_len, 1, step, progress)?;
        places.retain(|&place| may_exceed(place, least[place]));
    }
    let swings = usual_swings(&picked(&places), window_len, WINDOWS_PER_SWING, step, progress)?;
    let suspects = places.into_iter().zip(swings).filter(|&(place, swing)| swing > 0.0 && may_exceed(place, swing));
    let (places, limits): (Vec<usize>, Vec<f32>) =
        suspects.map(|(place, swing)| (place, OUTLIER_SWINGS * swing)).unzip();
    let searched = picked(&places);
    let most = (MAX_OUTLYING * len.div_ceil(window_len) as f64) as usize;
    let mut found: Vec<Vec<Range<usize>>> = vec![Vec::new(); places.len()];
    let batch_len = (MAX_BATCH_VALUES / channels.len()).max(1).next_multiple_of(window_len);
    for batch in blocks(0..len, batch_len).into_iter().filter(|_| !places.is_empty()) {
        progress.advance(batch.start, len)?;
        let windows = blocks(batch, window_len);
        for ((own, extents), &limit) in found.iter_mut().zip(Envelope::from_samples(&searched, &windows).0).zip(&limits)
        {
            let outlying = windows.iter().zip(extents).filter(|(_, [low, high])| high - low > limit);
            let room = (most + 1).saturating_sub(own.len());
            own.extend(outlying.map(|(window, _)| window.clone()).take(room));
        }
    }
    Ok(union(found.into_iter().filter(|own| own.len() <= most).flatten().collect()))
}

/// For each channel, the median of the largest swing in the first `windows` of each few. It takes every `step`th few.
fn usual_swings(
    channels: &[Channel],
    window_len: usize,
    windows: usize,
    step: usize,
    progress: &Progress,
) -> Result<Vec<f32>> {
    let segments = blocks(0..channels.first().map_or(0, Channel::len), WINDOWS_PER_SWING * window_len);
    let step = step.min(segments.len().div_ceil(64));
    let swings_in = |segment: &Range<usize>| -> Result<Vec<f32>> {
        progress.check()?;
        let largest = |extents: &Vec<[f32; 2]>| extents.iter().map(|[low, high]| high - low).fold(0.0, f32::max);
        let mut columns = blocks(segment.clone(), window_len);
        columns.truncate(windows);
        Ok(Envelope::from_samples(channels, &columns).0.iter().map(largest).collect())
    };
    let swings = segments.par_iter().step_by(step.max(1)).map(swings_in).collect::<Result<Vec<_>>>()?;
    let median = |place: usize| quantile(swings.iter().map(|all| f64::from(all[place])), 0.5) as f32;
    Ok((0..channels.len()).map(median).collect())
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
