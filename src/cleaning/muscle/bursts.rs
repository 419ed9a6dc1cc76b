//! Finding bursts of muscle by a running median of the fast power, which a spike is too short to move.

use std::ops::Range;

use super::limits::Limits;
use crate::cleaning::blocks::Block;
use crate::dsp::series::{Band, around, bridged, spans_of, strongest};
use crate::rows::Rows;
use crate::stats::quantiles::{quantile, quantile_across};

const FRAME_S: f64 = 0.033;
/// The median runs over this many frames, which last about 0.3 s.
const MEDIAN_FRAMES: usize = 9;
/// A page gets one mark for a spell of chewing, and not one for each bite.
const MAX_MARKED_PAUSE_FRAMES: usize = 60;
/// A burst is listed in the channels that show this share of its size.
const LISTED_SHARE: f32 = 0.3;

pub struct Burst {
    pub span: Range<usize>,
    /// From the strongest, in which it has this size.
    pub rows: Vec<usize>,
    pub size: f32,
}

pub struct Activity {
    pub bursts: Vec<Burst>,
    /// The parts of them in which much of the head is buried.
    pub overwhelming: Vec<Burst>,
    frame_len: usize,
    /// For each frame, the number of channels that are in a burst.
    loud_counts: Vec<u32>,
}

impl Activity {
    /// Zero if no channel is in a burst at any of these samples.
    pub fn unrest(&self, range: &Range<usize>) -> u32 {
        self.loud_counts[range.start / self.frame_len..range.end.div_ceil(self.frame_len)].iter().sum()
    }
}

pub fn find(block: &Block, band_hz: Range<f64>) -> Activity {
    let frame_len = block.samples(FRAME_S).max(1);
    let fast = Band::new(band_hz.start..f64::INFINITY, block.rate_hz);
    let powers = fast.frame_powers(&block.data, &block.segments, frame_len);
    let frames = block.len().div_ceil(frame_len);
    let reach = MEDIAN_FRAMES / 2;

    let count_above = |power: &[f32], limit: f32, counts: &mut [u32]| {
        for frame in (0..frames).zip(power).filter(|(_, power)| **power > limit).map(|(frame, _)| frame) {
            let above = power[around(frame, reach, reach, frames)].iter().filter(|&&power| power > limit).count();
            counts[frame] += u32::from(above > reach);
        }
    };
    let (mut loud_counts, mut buried_counts) = (vec![0; frames], vec![0; frames]);
    let starts = (0..frames / MEDIAN_FRAMES).map(|piece| piece * MEDIAN_FRAMES);
    let starts = Vec::from_iter(starts.filter(|start| block.is_training[start * frame_len]));
    for power in powers.iter() {
        let medians =
            quantile_across(&Rows::from_fn(MEDIAN_FRAMES, starts.len(), |frame, k| power[starts[k] + frame]), 0.5);
        let resting = quantile(medians, Limits::RESTING_SHARE);
        let limit = (Limits::MIN_BURST_POWER_RATIO * resting).max(Limits::MIN_BURST_POWER);
        count_above(power, limit, &mut loud_counts);
        count_above(power, limit.max(Limits::MIN_OVERWHELMING_SIZE.powi(2)), &mut buried_counts);
    }

    let burst = |span: Range<usize>| {
        let span = span.start.saturating_sub(reach)..(span.end + reach).min(frames);
        let size = |power: &[f32]| (power[span.clone()].iter().sum::<f32>() / span.len() as f32).sqrt();
        let sizes: Vec<f32> = powers.iter().map(size).collect();
        let rows = strongest(&sizes, LISTED_SHARE);
        let span = span.start * frame_len..(span.end * frame_len).min(block.len());
        Burst { span, size: sizes[rows[0]], rows }
    };
    let bursts = joined(&loud_counts, 1, Limits::MAX_PAUSE_FRAMES).map(burst).collect();
    let overwhelming = joined(&buried_counts, powers.count().div_ceil(4), MAX_MARKED_PAUSE_FRAMES).map(burst).collect();
    Activity { bursts, overwhelming, frame_len, loud_counts }
}

/// The frames in which at least so many channels count, with their pauses.
fn joined(counts: &[u32], min_count: usize, max_pause: usize) -> impl Iterator<Item = Range<usize>> {
    let is_set: Vec<bool> = counts.iter().map(|&count| count as usize >= min_count).collect();
    bridged(spans_of(&is_set), max_pause).into_iter()
}
