//! Spans that the user has protected. Whatever the cleaners remove is put back there.
//!
//! It is done once, after all of them, so that no cleaner can forget it and protecting a span fits nothing again.

use std::f64::consts::PI;
use std::ops::Range;

use crate::recording::{Channel, Samples, computed, read_block};
use crate::{Recording, Result};

/// The cleaning fades out over this time before a span and in again after it, so that the span itself stays exact.
pub const FADE_S: f64 = 0.2;

/// `after`, with the samples of `before` within the spans, which are clock times.
pub fn restored_within(before: &Recording, after: &Recording, spans_s: &[[f64; 2]]) -> Result<Recording> {
    if spans_s.is_empty() {
        return Ok(after.clone());
    }
    spans_s.iter().try_for_each(|&span_s| before.validate_span("the protected span", span_s))?;
    let has_changed = |&index: &usize| !before.channels[index].samples.is_same(&after.channels[index].samples);
    let mut result = after.clone();
    for group in before.rate_groups_among((0..before.channels.len()).filter(has_changed)) {
        let first = &before.channels[group[0]];
        let in_samples =
            |&[start_s, end_s]: &[f64; 2]| before.timeline.samples_in(start_s..end_s, first.rate_hz, first.len());
        let spans = spans_s.iter().map(in_samples).collect();
        for (&index, samples) in group.iter().zip(blended(before.pick(&group), after.pick(&group), spans)) {
            let channel = &mut result.channels[index];
            channel.samples = samples;
            if let Samples::Digital(_, calibration) = before.channels[index].samples {
                channel.preferred_calibration = Some(calibration);
            }
        }
    }
    Ok(result)
}

fn blended(before: Vec<Channel>, after: Vec<Channel>, spans: Vec<Range<usize>>) -> Vec<Samples> {
    let fade = (FADE_S * before[0].rate_hz).ceil() as usize;
    computed(before.len(), before[0].len(), move |rows, range| {
        let wanted = |all: &[Channel]| rows.iter().map(|&row| all[row].clone()).collect::<Vec<_>>();
        let mut block = read_block(&wanted(&after), range.clone());
        let is_near = |span: &&Range<usize>| span.start < range.end + fade && range.start < span.end + fade;
        let near: Vec<&Range<usize>> = spans.iter().filter(is_near).collect();
        if near.is_empty() {
            return block;
        }
        let cleaned_share = |t: usize| {
            let distances = near.iter().map(|span| span.start.saturating_sub(t).max((t + 1).saturating_sub(span.end)));
            0.5 - 0.5 * (PI * distances.fold(fade, usize::min) as f64 / fade as f64).cos()
        };
        let shares: Vec<f64> = range.clone().map(cleaned_share).collect();
        for (row, original) in block.iter_mut().zip(read_block(&wanted(&before), range).iter()) {
            for ((value, original), &share) in row.iter_mut().zip(original).zip(&shares) {
                if share < 1.0 {
                    *value = original + share * (*value - original);
                }
            }
        }
        block
    })
}
