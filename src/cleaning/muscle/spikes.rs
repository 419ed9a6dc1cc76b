//! Spikes so sharp that the filter would take them for muscle, as in an absence.
//!
//! They stand far above the moments beside them, which a contracting muscle does not, and their spectrum falls, which
//! that of a single motor unit does not.

use std::ops::Range;

use super::limits::Limits;
use crate::cleaning::blocks::Block;
use crate::dsp::SINGLE_LANES;
use crate::dsp::series::{Band, around, overlap, peaks, whole};
use crate::rows::union;
use crate::stats::quantiles::median;

const LOWEST_HZ: f64 = 12.0;
const FRAME_S: f64 = 0.025;
/// In frames on both sides of a peak: the spike, and the moments that it is compared with.
const SPIKE_REACH: usize = 2;
const SURROUNDINGS_REACH: usize = 7;

/// Within the `spans`, which are in order. Muscle is measured from `evidence_hz` up.
pub fn find(block: &Block, evidence_hz: f64, spans: &[Range<usize>]) -> Vec<Range<usize>> {
    let frame_len = block.samples(FRAME_S).max(1);
    let powers = |band: Band| frame_powers(block, &band, spans, frame_len);
    let (middle, high) = rayon::join(
        || powers(Band::gentle(LOWEST_HZ..evidence_hz, block.rate_hz)),
        || powers(Band::new(evidence_hz..f64::INFINITY, block.rate_hz)),
    );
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
fn frame_powers(block: &Block, band: &Band, spans: &[Range<usize>], frame_len: usize) -> Vec<f32> {
    let mut sums = vec![0.0; block.len()];
    let mut powers = vec![0.0; block.len()];
    let parts = block.segments.iter().flat_map(|segment| spans.iter().map(|span| overlap(span, segment)));
    for part in parts.filter(|part| !part.is_empty()) {
        for rows in Vec::from_iter(block.data.iter().map(|row| &row[part.clone()])).chunks(SINGLE_LANES) {
            for row in band.thinned(rows, &whole(part.len()), 1).iter() {
                for ((sum, power), value) in sums[part.clone()].iter_mut().zip(&mut powers[part.clone()]).zip(row) {
                    *sum += value;
                    *power += value * value;
                }
            }
        }
    }
    if block.rows.len() > 2 {
        powers.iter_mut().zip(sums).for_each(|(power, sum)| *power -= sum * sum / block.rows.len() as f32);
    }
    powers.chunks(frame_len).map(|frame| frame.iter().sum()).collect()
}
