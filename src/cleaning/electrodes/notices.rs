//! What cannot be repaired, but must not be read as EEG: movement, and swings of a millivolt.

use std::ops::Range;

use super::limits::Limits;
use super::noise::is_rhythmic;
use super::slow::Slow;
use crate::cleaning::blocks::{Block, drop_reference};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{around, bridged, overlap, strongest};
use crate::rows::{Rows, blocks};
use crate::stats::quantiles::{extent, median};

/// A swing is measured within a frame and the one after it. Swings are listed across pauses of the second time.
const FRAME_S: f64 = 0.5;
const MAX_PAUSE_S: f64 = 2.0;
/// So many frames take the quick test together first.
const FRAMES_AT_ONCE: usize = 16;
/// A rhythm is looked for this long on both sides of a swing.
const RHYTHM_REACH_S: f64 = 1.5;
const LISTED_SHARE: f32 = 0.5;
const SHOWN_S: f64 = 1.0;

/// The `repaired` spans are no longer a danger.
pub fn find(block: &Block, slow: &Slow, repaired: &[Range<usize>]) -> Vec<Group> {
    let movements = block.movements();
    let referred = |span: &Range<usize>| {
        let mut rows = Rows::zeros(slow.rows.count(), slow.samples(span).len());
        rows.iter_mut().zip(slow.within(span)).for_each(|(to, from)| to.copy_from_slice(from));
        drop_reference(&mut rows);
        rows
    };
    let swing = |[low, high]: [f32; 2]| high - low;
    let swings = |span: &Range<usize>| Vec::from_iter(referred(span).iter().map(extent).map(swing));
    // A quick test that most frames fail. The reference lies between the medians of the rows' extremes.
    let may_swing = |span: &Range<usize>| {
        let extents = Vec::from_iter(slow.within(span).map(extent));
        let reference = [0, 1].map(|end| median(extents.iter().map(|own| own[end])));
        extents.iter().any(|&own| swing(own) + swing(reference) > Limits::MIN_SWING)
    };
    let is_swing = |span: &Range<usize>| {
        let sizes = swings(span);
        let Some(&row) = strongest(&sizes, 1.0).first() else { return false };
        let reach = block.samples(RHYTHM_REACH_S);
        let near = around(span.start.midpoint(span.end), reach, reach, block.len());
        sizes[row] > Limits::MIN_SWING
            && movements.iter().chain(repaired).all(|known| overlap(known, span).is_empty())
            && (sizes[row] > Limits::MAX_RHYTHMIC_SWING || !is_rhythmic(referred(&near).row(row), slow.rate_hz))
    };
    let frame_len = block.samples(FRAME_S).max(1);
    let with_next = |own: &Range<usize>| own.start..(own.end + frame_len).min(block.len());
    let stretches =
        blocks(0..block.len(), FRAMES_AT_ONCE * frame_len).into_iter().filter(|own| may_swing(&with_next(own)));
    let frames = stretches.flat_map(|own| blocks(own, frame_len)).map(|own| with_next(&own));
    let large = bridged(frames.filter(may_swing).filter(is_swing).collect(), block.samples(MAX_PAUSE_S));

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
