//! Spikes so sharp that the filter would take them for muscle, as in an absence.
//!
//! They stand far above the moments beside them, which a contracting muscle does not, and their spectrum falls, which
//! that of a single motor unit does not.

use std::ops::Range;

use super::limits::Limits;
use crate::cleaning::blocks::Block;
use crate::dsp::series::{Band, around, peaks};
use crate::rows::union;
use crate::stats::quantiles::median;

const LOWEST_HZ: f64 = 12.0;
const FRAME_S: f64 = 0.025;
/// In frames on both sides of a peak: the spike, and the moments that it is compared with.
const SPIKE_REACH: usize = 2;
const SURROUNDINGS_REACH: usize = 7;

/// Muscle is measured from `evidence_hz` up.
pub fn find(block: &Block, evidence_hz: f64) -> Vec<Range<usize>> {
    let frame_len = block.samples(FRAME_S).max(1);
    let [middle, high] =
        [Band::gentle(LOWEST_HZ..evidence_hz, block.rate_hz), Band::new(evidence_hz..f64::INFINITY, block.rate_hz)]
            .map(|band| frame_powers(block, &band, frame_len));
    let near = |frame: usize, reach: usize| around(frame, reach, reach, middle.len());
    let is_spike = |&frame: &usize| {
        let [own, above] = [&middle, &high].map(|powers| powers[near(frame, SPIKE_REACH)].iter().sum::<f32>());
        let usual = || median(middle[near(frame, SURROUNDINGS_REACH)].iter().copied());
        own > Limits::MIN_SPIKE_FALL * above && middle[frame] > Limits::MIN_SPIKE_POWER_RATIO * usual()
    };
    let frames = peaks(&middle, 0.0, 1).into_iter().filter(is_spike).map(|frame| near(frame, SPIKE_REACH));
    union(frames.map(|frames| frames.start * frame_len..(frames.end * frame_len).min(block.len())).collect())
}

/// Over all rows, and without what they share, which depends on the reference.
fn frame_powers(block: &Block, band: &Band, frame_len: usize) -> Vec<f32> {
    let filtered = block.filtered(band);
    let mut sums = vec![0.0; block.len()];
    let mut powers = vec![0.0; block.len()];
    for row in filtered.iter() {
        for ((sum, power), value) in sums.iter_mut().zip(&mut powers).zip(row) {
            *sum += value;
            *power += value * value;
        }
    }
    if filtered.count() > 2 {
        powers.iter_mut().zip(sums).for_each(|(power, sum)| *power -= sum * sum / filtered.count() as f32);
    }
    powers.chunks(frame_len).map(|frame| frame.iter().sum()).collect()
}
