//! Spells in which one electrode is far louder than usual, and its neighbours show nothing of it.
//!
//! A newborn's seizure may stay in one electrode of a sparse montage. So a spell is repaired only among close
//! neighbours, and never if it is rhythmic.

use std::ops::Range;

use super::{Repair, Scalp};
use crate::cleaning::blocks::Mark;
use crate::dsp::series::{Band, correlation, dot, overlap, peak_size, ramp, spans_of, whole};
use crate::stats::quantiles::median;

const FRAME_S: f64 = 0.5;
/// In times the channel's usual power: during the whole spell, and in [`MIN_LOUD_FRAMES`] of its frames.
const MIN_RAISED: f32 = 5.0;
const MIN_LOUD: f32 = 25.0;
const MIN_LOUD_FRAMES: usize = 3;
/// The root mean square of a loud frame, in µV.
const MIN_SIZE: f32 = 40.0;
const MIN_NEIGHBOURS: usize = 3;
/// The largest share of the noise that another electrode may show.
const MAX_FIELD: f32 = 0.1;
/// A signal that comes to resemble itself this much is rhythmic.
const MIN_RHYTHM: f32 = 0.5;
const MAX_PERIOD_S: f64 = 2.0;
/// A seizure's frequency changes, so rhythm is measured in pieces of this length.
const RHYTHM_PIECE_S: f64 = 5.0;
/// In µV. No brain gives more than this in one electrode alone.
const MAX_CEREBRAL_SIZE: f32 = 1000.0;
/// Drift below this is left.
const LOWEST_HZ: f64 = 0.3;
const FADE_S: f64 = 0.25;

/// Adds the spells that may be cerebral to `marks`.
pub fn find(scalp: &Scalp, pops: &[Repair], marks: &mut Vec<Mark>) -> Vec<Repair> {
    let block = scalp.block;
    let mut repairs: Vec<Repair> = Vec::new();
    for (row, values) in scalp.slow.iter().enumerate().take_while(|_| !block.is_cancelled()) {
        for span in loud_spans(scalp, values) {
            let own = &values[span.clone()];
            let field: Vec<f32> =
                scalp.slow.iter().map(|other| dot(&other[span.clone()], own) / dot(own, own)).collect();
            let Some((electrode, _)) = scalp.explain(&field, row).filter(|(_, left)| *left < MAX_FIELD) else {
                continue;
            };
            let is_popping =
                |pop: &Repair| pop.pattern == electrode.pattern && 3 * overlap(&pop.span(), &span).len() > span.len();
            if pops.iter().any(is_popping) || repairs.iter().any(|done| done.meets(&electrode.pattern, &span)) {
                continue;
            }
            let may_be_cerebral = electrode.neighbours < MIN_NEIGHBOURS || is_rhythmic(own, block.rate_hz);
            if may_be_cerebral && peak_size(own) < MAX_CEREBRAL_SIZE {
                let reason = "activity in one electrode";
                marks.push(Mark { range: span, rows: vec![row], reason, size: peak_size(own), is_left_in: true });
                continue;
            }
            let Some(segment) = block.segment_holding(&span) else { continue };
            let Some(unfiltered) = scalp.own_signal(electrode, &block.data, segment.clone()) else { continue };
            let band = Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz);
            let filtered = band.of_one(&unfiltered, &whole(segment.len()));
            let fade = block.samples(FADE_S).max(1);
            let span = overlap(&(span.start.saturating_sub(fade)..span.end + fade), segment);
            let value =
                |t: usize| filtered[t - segment.start] * ramp((t - span.start).min(span.end - t) as f32 / fade as f32);
            let signal = span.clone().map(value).collect();
            repairs.push(Repair { start: span.start, pattern: electrode.pattern.clone(), signal });
        }
    }
    repairs
}

fn loud_spans(scalp: &Scalp, values: &[f32]) -> Vec<Range<usize>> {
    let frame_len = scalp.block.samples(FRAME_S).max(1);
    let powers: Vec<f32> = values.chunks(frame_len).map(|frame| dot(frame, frame) / frame.len() as f32).collect();
    let training = (0..powers.len()).filter(|frame| scalp.block.is_training[frame * frame_len]);
    let usual = median(training.map(|frame| powers[frame]));
    let loud = (MIN_LOUD * usual).max(MIN_SIZE.powi(2));
    let is_raised: Vec<bool> = powers.iter().map(|&power| power > MIN_RAISED * usual).collect();
    let is_loud = |segment: &Range<usize>| {
        powers[segment.clone()].iter().filter(|&&power| power > loud).count() >= MIN_LOUD_FRAMES
    };
    let spans = spans_of(&is_raised).into_iter().filter(is_loud);
    spans.map(|segment| segment.start * frame_len..(segment.end * frame_len).min(values.len())).collect()
}

fn is_rhythmic(values: &[f32], rate_hz: f64) -> bool {
    let pieces = values.len().div_ceil((RHYTHM_PIECE_S * rate_hz) as usize);
    let has_rhythm = |piece: &[f32]| {
        let lags = 1..((MAX_PERIOD_S * rate_hz) as usize).min(piece.len() / 2);
        let likeness = lags.map(|lag| correlation(&piece[lag..], &piece[..piece.len() - lag]));
        likeness.skip_while(|&likeness| likeness > 0.0).any(|likeness| likeness > MIN_RHYTHM)
    };
    3 * values.chunks(values.len().div_ceil(pieces)).filter(|piece| has_rhythm(piece)).count() >= pieces
}
