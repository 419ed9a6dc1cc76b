//! Spells in which one electrode is far louder than usual, and its neighbours show nothing of it.
//!
//! A newborn's seizure may stay in one electrode of a sparse montage. So a spell is repaired only among close
//! neighbours, and never if it is rhythmic.

use std::ops::Range;

use super::{Repair, Scalp};
use crate::artifacts::Mark;
use crate::artifacts::quantiles::median;
use crate::artifacts::series::{Band, correlation, dot, overlap, peak_size, ramp, runs_of, whole};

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
/// A course that comes to resemble itself this much is rhythmic.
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
    let section = scalp.section;
    let mut repairs: Vec<Repair> = Vec::new();
    for (row, values) in scalp.slow.iter().enumerate().take_while(|_| !section.is_cancelled()) {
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
            let may_be_cerebral = electrode.neighbours < MIN_NEIGHBOURS || is_rhythmic(own, section.rate_hz);
            if may_be_cerebral && peak_size(own) < MAX_CEREBRAL_SIZE {
                let reason = "activity in one electrode";
                marks.push(Mark { range: span, rows: vec![row], reason, size: peak_size(own), is_left_in: true });
                continue;
            }
            let Some(run) = section.run_holding(&span) else { continue };
            let Some(unfiltered) = scalp.own_course(electrode, &section.data, run.clone()) else { continue };
            let band = Band::gentle(LOWEST_HZ..f64::INFINITY, section.rate_hz);
            let filtered = band.of_one(&unfiltered, &whole(run.len()));
            let fade = section.samples(FADE_S).max(1);
            let span = overlap(&(span.start.saturating_sub(fade)..span.end + fade), run);
            let value =
                |t: usize| filtered[t - run.start] * ramp((t - span.start).min(span.end - t) as f32 / fade as f32);
            let course = span.clone().map(value).collect();
            repairs.push(Repair { start: span.start, pattern: electrode.pattern.clone(), course });
        }
    }
    repairs
}

fn loud_spans(scalp: &Scalp, values: &[f32]) -> Vec<Range<usize>> {
    let frame_len = scalp.section.samples(FRAME_S).max(1);
    let powers: Vec<f32> = values.chunks(frame_len).map(|frame| dot(frame, frame) / frame.len() as f32).collect();
    let teaching = (0..powers.len()).filter(|frame| scalp.section.teaches[frame * frame_len]);
    let usual = median(teaching.map(|frame| powers[frame]));
    let loud = (MIN_LOUD * usual).max(MIN_SIZE.powi(2));
    let is_raised: Vec<bool> = powers.iter().map(|&power| power > MIN_RAISED * usual).collect();
    let is_loud =
        |run: &Range<usize>| powers[run.clone()].iter().filter(|&&power| power > loud).count() >= MIN_LOUD_FRAMES;
    let spans = runs_of(&is_raised).into_iter().filter(is_loud);
    spans.map(|run| run.start * frame_len..(run.end * frame_len).min(values.len())).collect()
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
