//! Spells in which one electrode is far louder than usual, and its neighbours show nothing of it.
//!
//! A newborn's seizure may stay in one electrode of a sparse montage. So a spell is repaired only among close
//! neighbours, and never if it is rhythmic.

use std::ops::Range;

use super::find::Scalp;
use super::limits::Limits;
use super::subtract::{FADE_S, Repair};
use crate::cleaning::Kind;
use crate::dsp::series::{correlation, dot, overlap, peak_size, spans_of};
use crate::rows::blocks;
use crate::stats::quantiles::median;

const FRAME_S: f64 = 0.5;
/// A seizure's frequency changes, so rhythm is measured in pieces of this length.
const RHYTHM_PIECE_S: f64 = 5.0;
/// The filter that leaves a spell's drift has settled after this time.
const SETTLING_S: f64 = 10.0;

pub fn find(scalp: &Scalp, pops: &[Repair]) -> Vec<Repair> {
    let block = scalp.block;
    let mut repairs: Vec<Repair> = Vec::new();
    for (row, values) in scalp.slow.rows.iter().enumerate().take_while(|_| !block.is_cancelled()) {
        for span in loud_spans(scalp, values) {
            let own = &values[scalp.slow.samples(&span)];
            let field: Vec<f32> = scalp.slow.within(&span).map(|other| dot(other, own) / dot(own, own)).collect();
            let Some((electrode, _)) = scalp.explain(&field, row).filter(|(_, left)| *left < Limits::MAX_NOISE_FIELD)
            else {
                continue;
            };
            let is_popping =
                |pop: &Repair| pop.pattern == electrode.pattern && 3 * overlap(&pop.span, &span).len() > span.len();
            if pops.iter().any(is_popping) || repairs.iter().any(|done| done.meets(&electrode.pattern, &span)) {
                continue;
            }
            let may_be_cerebral = electrode.neighbours < Limits::MIN_NEIGHBOURS || is_rhythmic(own, scalp.slow.rate_hz);
            let is_doubted = may_be_cerebral && peak_size(own) < Limits::MAX_CEREBRAL_SIZE;
            let middle = span.start.midpoint(span.end);
            let segment = block.segment_holding(&if is_doubted { middle..middle + 1 } else { span.clone() });
            let (Some(segment), Some(weights)) = (segment, scalp.own_weights(electrode)) else { continue };
            let widened = |seconds: f64| {
                let reach = block.samples(seconds).max(1);
                overlap(&(span.start.saturating_sub(reach)..span.end + reach), segment)
            };
            repairs.push(Repair {
                kind: if is_doubted { Kind::OneElectrodeActivity } else { Kind::NoisyElectrode },
                span: widened(FADE_S),
                window: widened(SETTLING_S),
                weights,
                pattern: electrode.pattern.clone(),
                steps: Vec::new(),
            });
        }
    }
    repairs
}

fn loud_spans(scalp: &Scalp, values: &[f32]) -> Vec<Range<usize>> {
    let frame_len = scalp.block.samples(FRAME_S).max(1);
    let frames = blocks(0..scalp.block.len(), frame_len).into_iter().map(|frame| &values[scalp.slow.samples(&frame)]);
    let powers: Vec<f32> = frames.map(|frame| dot(frame, frame) / frame.len() as f32).collect();
    let training = (0..powers.len()).filter(|frame| scalp.block.is_training[frame * frame_len]);
    let usual = median(training.map(|frame| powers[frame]));
    let loud = (Limits::MIN_LOUD * usual).max(Limits::MIN_NOISE_SIZE.powi(2));
    let is_raised: Vec<bool> = powers.iter().map(|&power| power > Limits::MIN_RAISED * usual).collect();
    let is_loud = |segment: &Range<usize>| {
        powers[segment.clone()].iter().filter(|&&power| power > loud).count() >= Limits::MIN_LOUD_FRAMES
    };
    let spans = spans_of(&is_raised).into_iter().filter(is_loud);
    spans.map(|segment| segment.start * frame_len..(segment.end * frame_len).min(scalp.block.len())).collect()
}

pub fn is_rhythmic(values: &[f32], rate_hz: f64) -> bool {
    let pieces = values.len().div_ceil((RHYTHM_PIECE_S * rate_hz) as usize);
    let has_rhythm = |piece: &[f32]| {
        let lags = 1..((Limits::MAX_PERIOD_S * rate_hz) as usize).min(piece.len() / 2);
        let likeness = lags.map(|lag| correlation(&piece[lag..], &piece[..piece.len() - lag]));
        likeness.skip_while(|&likeness| likeness > 0.0).any(|likeness| likeness > Limits::MIN_RHYTHM)
    };
    3 * values.chunks(values.len().div_ceil(pieces)).filter(|piece| has_rhythm(piece)).count() >= pieces
}
