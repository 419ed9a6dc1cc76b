//! The high-passed copy that a fit learns from.

use std::ops::Range;

use rayon::prelude::*;

use crate::dsp::{Cascade, LANES, filter_rows};
use crate::linalg::{moments, vectorised};
use crate::recording::{Channel, SPAN_LEN, read_block, read_len, samples_of, visit_rows};
use crate::rows::{Rows, blocks, end_to_end, on_grid, split_off, split_on_grid, total};
use crate::separation::Training;
use crate::{Progress, Result};

/// Bounds the copy at 128 MB.
const MAX_VALUES: usize = 32_000_000;
const MAX_SAMPLES: usize = 500_000;
/// A recording too long to fit whole is represented by about this many pieces.
const PIECES: usize = 32;

/// All of `segments` if they are short enough, and otherwise pieces spread evenly over them.
pub fn sample(segments: &[Range<usize>], channels: usize) -> Vec<Range<usize>> {
    let budget = (MAX_VALUES / channels).min(MAX_SAMPLES);
    let share = budget as f64 / total(segments) as f64;
    if share >= 1.0 {
        return segments.to_vec();
    }
    let mut seen = 0;
    let mut taken = 0;
    let mut pieces: Vec<_> = segments.iter().flat_map(|segment| blocks(segment.clone(), budget / PIECES)).collect();
    pieces.retain(|piece| {
        seen += piece.len();
        let take = (taken + piece.len() / 2) as f64 <= seen as f64 * share;
        taken += if take { piece.len() } else { 0 };
        take
    });
    pieces
}

/// As [`sample`], for measures that need long unbroken pieces: about `piece` samples each, and `budget` in all.
pub fn sample_in_pieces(segments: &[Range<usize>], piece: usize, budget: usize) -> Vec<Range<usize>> {
    if total(segments) <= budget {
        return segments.to_vec();
    }
    let piece = piece.max(256).min(budget);
    let mut pieces: Vec<_> = segments.iter().flat_map(|segment| blocks(segment.clone(), piece)).collect();
    let longest = pieces.iter().map(Range::len).max().unwrap_or(1);
    pieces.retain(|piece| 2 * piece.len() > longest);
    let count = (budget / longest).min(pieces.len());
    (0..count).map(|k| pieces[(2 * k + 1) * pieces.len() / (2 * count)].clone()).collect()
}

/// Each channel's mean over the segments, which lack no sample.
pub fn means(channels: &[Channel], segments: &[Range<usize>]) -> Vec<f64> {
    let mut sums = vec![0.0; channels.len()];
    let samples = samples_of(channels);
    let of_span = |span: Range<usize>| {
        let mut sums = vec![0.0; samples.len()];
        for range in on_grid(span, read_len(samples.len())) {
            visit_rows(&samples, range, |place, values| sums[place] += moments(values).sum);
        }
        sums
    };
    let spans: Vec<Range<usize>> = segments.iter().flat_map(|segment| on_grid(segment.clone(), SPAN_LEN)).collect();
    for parts in spans.into_par_iter().map(of_span).collect::<Vec<_>>() {
        sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
    }
    sums.into_iter().map(|sum| sum / total(segments) as f64).collect()
}

/// Copies the segments end to end, each filtered on its own and with its mean removed.
pub fn prepare(
    channels: &[Channel],
    segments: &[Range<usize>],
    highpass_hz: f64,
    progress: &Progress,
) -> Result<Training> {
    let filter = (highpass_hz > 0.0).then(|| Cascade::high_pass(highpass_hz, channels[0].rate_hz));
    let places = end_to_end(segments);
    let mut data = copied_without_offsets(channels, segments, progress)?;
    let mut rows: Vec<&mut [f32]> = data.iter_mut().collect();
    rows.par_chunks_mut(LANES).try_for_each(|rows| {
        for place in &places {
            progress.check()?;
            let mut rows: Vec<&mut [f32]> = rows.iter_mut().map(|row| &mut row[place.clone()]).collect();
            if let Some(filter) = &filter {
                filter_rows(filter, &mut rows);
            }
            rows.into_iter().for_each(remove_mean);
        }
        Ok::<(), crate::Error>(())
    })?;
    Ok(Training { data, segments: places })
}

/// Each segment's first value goes before the values are narrowed to f32, or it would take their precision.
///
/// All channels are read together, since a file's records and a cleaner's tiles hold them all.
fn copied_without_offsets(channels: &[Channel], segments: &[Range<usize>], progress: &Progress) -> Result<Rows<f32>> {
    let samples = samples_of(channels);
    let mut data = Rows::zeros(channels.len(), total(segments));
    let mut rows: Vec<&mut [f32]> = data.iter_mut().collect();
    let parts: Vec<_> = segments.iter().map(|segment| (segment, split_off(&mut rows, segment.len()))).collect();
    parts.into_par_iter().try_for_each(|(segment, mut rows)| {
        progress.check()?;
        let offsets = read_block(channels, segment.start..segment.start + 1);
        split_on_grid(&mut rows, segment.clone(), SPAN_LEN).into_par_iter().try_for_each(|(mut rows, span)| {
            for range in on_grid(span.clone(), read_len(channels.len())) {
                progress.check()?;
                visit_rows(&samples, range.clone(), |place, values| {
                    narrow(values, offsets.row(place)[0], &mut rows[place][range.start - span.start..]);
                });
            }
            Ok::<(), crate::Error>(())
        })
    })?;
    Ok(data)
}

fn narrow(values: &[f64], offset: f64, out: &mut [f32]) {
    vectorised(
        #[inline(always)]
        move || out.iter_mut().zip(values).for_each(|(to, x)| *to = (x - offset) as f32),
    );
}

fn remove_mean(row: &mut [f32]) {
    const WIDTH: usize = 32;
    vectorised(
        #[inline(always)]
        move || {
            let (chunks, rest) = row.as_chunks::<WIDTH>();
            let mut sums = [0.0; WIDTH];
            for chunk in chunks {
                (0..WIDTH).for_each(|lane| sums[lane] += f64::from(chunk[lane]));
            }
            let sum = sums.iter().sum::<f64>() + rest.iter().copied().map(f64::from).sum::<f64>();
            let mean = (sum / row.len() as f64) as f32;
            row.iter_mut().for_each(|x| *x -= mean);
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_recording_is_sampled_from_start_to_end_within_the_budget() {
        let pieces = sample(&[0..3_000_000, 3_000_000..7_372_800], 32);
        assert!(total(&pieces).abs_diff(MAX_SAMPLES) <= MAX_SAMPLES / PIECES);
        assert!(pieces[0].start < 400_000);
        assert!(pieces[pieces.len() - 1].end > 7_000_000);
    }
}
