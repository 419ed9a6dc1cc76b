//! What a cleaning has removed in exact step with an ECG lead. That is the heart's, whatever removed it, and no harm.

use std::ops::Range;

use super::harm::read_without_holes;
use crate::detect::Signals;
use crate::detect::beats::{find_beats, group_beats};
use crate::dsp::series::whole;
use crate::recording::Channel;
use crate::rows::Rows;
use crate::stats::quantile;
use crate::{ChannelKind, Recording};

/// The usual wave of fewer beats would excuse too much of the EEG.
const MIN_BEATS: usize = 12;
/// A mark moves this far to line up with the others.
const MAX_SHIFT_S: f64 = 0.04;

/// Where an ECG lead beats, in samples from the start of the piece.
pub fn beats_in(recording: &Recording, piece: &Range<usize>, rate_hz: f64) -> Vec<usize> {
    let is_lead = |own: &&Channel| own.kind == ChannelKind::Ecg && !own.bad;
    let Some(lead) = recording.channels.iter().find(is_lead) else { return Vec::new() };
    let step = lead.rate_hz / rate_hz;
    let [start, end] = [piece.start, piece.end].map(|t| ((t as f64 * step) as usize).min(lead.len()));
    let values = read_without_holes(std::slice::from_ref(lead), start..end);
    let Some(&first) = values.row(0).first() else { return Vec::new() };
    let segments = whole(end - start);
    let data = Rows::from_fn(1, end - start, |_, t| (values.row(0)[t] - first) as f32);
    let signals = Signals { data: &data, segments: &segments, rate_hz: lead.rate_hz };
    let commonest = group_beats(signals, &find_beats(signals).marks, MAX_SHIFT_S).into_iter().take(1);
    commonest.flat_map(|group| group.marks).map(|mark| ((mark as f64 / step) as usize).min(piece.len() - 1)).collect()
}

/// Takes what was removed at each of the `beats` out of `was` too. It is their median, in which blinks do not count.
pub fn discount_heartbeat(was: &mut [f64], is: &[f64], beats: &[usize]) {
    if beats.len() < MIN_BEATS {
        return;
    }
    let interval = quantile(beats.windows(2).map(|pair| (pair[1] - pair[0]) as f64), 0.5) as usize;
    let at = |phase: usize| {
        beats.iter().filter_map(move |beat| (beat + phase).checked_sub(interval / 3)).filter(|&t| t < is.len())
    };
    let usual: Vec<f64> = (0..interval).map(|phase| quantile(at(phase).map(|t| was[t] - is[t]), 0.5)).collect();
    usual.iter().enumerate().for_each(|(phase, value)| at(phase).for_each(|t| was[t] -= value));
}
