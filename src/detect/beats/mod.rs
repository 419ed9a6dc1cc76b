//! QRS complexes: the peaks of the QRS band that reach a share of the usual beat's height.

mod field;
mod groups;
mod lead;
mod share;
mod strokes;
mod templates;

pub use field::find_beats;
pub use groups::{BeatGroup, MAX_SHIFT_S, group_beats, shows_shapes};
pub use lead::{Pulse, QRS_HEIGHT, qrs_complexes, sharp_peaks, sharpest_beats};
pub use share::HeartShare;
pub use strokes::{are_strokes, rings_on, shows_heartbeat};
pub use templates::BeatTemplates;

use super::Signals;
use crate::stats::quantile;

/// The leading signals hold a heart.
const MAX_SIGNALS: usize = 6;

/// Every beat of a heart, by its shape.
pub fn find_beat_groups(heart: Signals) -> Vec<BeatGroup> {
    group_beats(heart, &find_beats(heart).marks, MAX_SHIFT_S)
}

/// How far the usual beat reaches to one `side` of zero. Each `window` holds a beat, unless the lead is off.
fn usual_height(qrs: &[f64], side: f64, window: usize) -> f64 {
    quantile(
        qrs.chunks(window).map(|window| window.iter().fold(0.0, |top, x| (side * x).max(top))).filter(|&top| top > 0.0),
        0.5,
    )
}
