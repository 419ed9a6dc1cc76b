//! What cannot be repaired, but must not be read as EEG: movement, and swings of a millivolt.

use std::ops::Range;

use super::limits::Limits;
use super::noise::is_rhythmic;
use crate::cleaning::blocks::{Block, drop_reference};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{any_of, around, bridged, overlap, strongest};
use crate::rows::{Rows, blocks};

/// A swing is measured within a frame and the one after it. Swings are listed across pauses of the second time.
const FRAME_S: f64 = 0.5;
const MAX_PAUSE_S: f64 = 2.0;
/// A rhythm is looked for this long on both sides of a swing.
const RHYTHM_REACH_S: f64 = 1.5;
const LISTED_SHARE: f32 = 0.5;
const SHOWN_S: f64 = 1.0;

/// `slow` holds the block's rows without drift and muscle. The `repaired` spans are no longer a danger.
pub fn find(block: &Block, mut slow: Rows<f32>, repaired: &[Range<usize>]) -> Vec<Group> {
    let movements = block.movements();
    let is_large = |row: &[f32]| any_of(row.iter(), |value| value.abs() > Limits::MIN_SWING / 4.0);
    if movements.is_empty() && !slow.iter().any(is_large) {
        return Vec::new();
    }
    drop_reference(&mut slow);
    let swing = |values: &[f32]| {
        values.iter().copied().fold(f32::MIN, f32::max) - values.iter().copied().fold(f32::MAX, f32::min)
    };
    let swings = |span: &Range<usize>| Vec::from_iter(slow.iter().map(|row| swing(&row[span.clone()])));
    let is_swing = |span: &Range<usize>| {
        let sizes = swings(span);
        let Some(&row) = strongest(&sizes, 1.0).first() else { return false };
        let reach = block.samples(RHYTHM_REACH_S);
        let near = around(span.start.midpoint(span.end), reach, reach, block.len());
        sizes[row] > Limits::MIN_SWING
            && movements.iter().chain(repaired).all(|known| overlap(known, span).is_empty())
            && (sizes[row] > Limits::MAX_RHYTHMIC_SWING || !is_rhythmic(&slow.row(row)[near], block.rate_hz))
    };
    let frame_len = block.samples(FRAME_S).max(1);
    let frames =
        blocks(0..block.len(), frame_len).into_iter().map(|own| own.start..(own.end + frame_len).min(block.len()));
    let large = bridged(frames.filter(is_swing).collect(), block.samples(MAX_PAUSE_S));

    let group = |kind: Kind, span: &Range<usize>, evidence: &str| {
        let sizes = swings(span);
        let rows = strongest(&sizes, LISTED_SHARE);
        let event = rows.first().and_then(|&row| block.event(span, &rows, sizes[row]));
        Group::new(kind, Vec::from_iter(event), block.average(kind, [span.start.midpoint(span.end)], SHOWN_S), evidence)
    };
    let in_step = "The heart lead is disturbed in step with the scalp, so some of this is not cerebral. A seizure can \
                   make a patient move too.";
    let too_large = "The brain seldom gives so much. Movement or a loose electrode is the usual cause.";
    let moving = movements.iter().map(|span| group(Kind::Movement, span, in_step));
    moving.chain(large.iter().map(|span| group(Kind::LargeSwing, span, too_large))).collect()
}
