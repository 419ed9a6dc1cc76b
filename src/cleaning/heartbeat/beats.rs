//! The beats of a heart lead, sorted into kinds by their shape, since an ectopic beat has a field of its own.

use std::ops::Range;

use super::limits::Limits;
use crate::cleaning::blocks::{Block, Lead};
use crate::detect::beats::{find_beats, group_beats};
use crate::detect::{Signals, Window};
use crate::dsp::series::{Band, correlation, dot, strongest};
use crate::rows::Rows;
use crate::stats::quantiles::median;

const QRS_HZ: Range<f64> = 5.0..35.0;
/// A beat's shape is compared this far on both sides of its mark, after a shift of up to [`MAX_SHIFT_S`].
const REACH_S: f64 = 0.1;
const MAX_SHIFT_S: f64 = 0.04;
const MAX_KINDS: usize = 3;

#[derive(Debug, Clone)]
pub struct Beat {
    pub time: usize,
    /// In times that of its kind.
    pub size: f32,
}

/// Like beats, in order of time.
pub struct Beats {
    pub beats: Vec<Beat>,
    /// The usual samples from one beat of any kind to the next.
    pub interval: usize,
}

/// The kinds from the commonest, and the marks of all beats. None if the lead shows no heart.
pub fn find(block: &Block, Lead { values, segments }: &Lead) -> Option<(Vec<Beats>, Vec<usize>)> {
    let qrs = Band::gentle(QRS_HZ, block.rate_hz).of_one(values, segments);
    let data = Rows::from_fn(1, qrs.len(), |_, t| qrs[t]);
    let signals = Signals { data: &data, segments, rate_hz: block.rate_hz };
    let mut unsorted = find_beats(signals).marks;
    let groups = group_beats(signals, &unsorted, MAX_SHIFT_S);
    let reach = block.samples(REACH_S);
    let shift = block.samples(MAX_SHIFT_S);
    let is_whole = |time: usize| block.segment_holding(&(time - reach - shift..time + reach + shift + 1)).is_some();
    unsorted.retain(|&time| time >= reach + shift && is_whole(time));
    let marks = unsorted.clone();
    let shape_at = |time: usize| &qrs[time - reach..=time + reach];

    // The groups also tell sizes apart, so each takes all the beats that have its shape.
    let mut sorted: Vec<Vec<Beat>> = Vec::new();
    for group in &groups {
        let window = Window { before: reach, after: reach + 1 };
        let marks = window.whole(group.marks.iter().copied(), segments);
        let shape: Vec<f32> = window.mean(&qrs, &marks).into_iter().map(|value| value as f32).collect();
        let top = strongest(&shape, 1.0).first().copied().unwrap_or(reach);
        let mut beats = Vec::new();
        unsorted.retain(|&peak| {
            let fit = |time: &usize| dot(shape_at(*time), &shape);
            let time = (peak - shift..=peak + shift).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(peak);
            let size = fit(&time) / dot(&shape, &shape);
            let is_like = correlation(shape_at(time), &shape) > Limits::MIN_LIKENESS && Limits::SIZES.contains(&size);
            let time = time - reach + top;
            beats.extend(is_like.then_some(Beat { time, size }));
            !is_like
        });
        sorted.extend((beats.len() >= Limits::MIN_BEATS && sorted.len() < MAX_KINDS).then_some(beats));
    }
    let mut times: Vec<usize> = sorted.iter().flatten().map(|beat| beat.time).collect();
    times.sort_unstable();
    let interval = median(times.windows(2).map(|pair| (pair[1] - pair[0]) as f32)) as usize;
    let is_heart = times.len() as f32 > Limits::MIN_SORTED_SHARE * marks.len() as f32
        && interval < block.samples(Limits::MAX_INTERVAL_S);
    is_heart.then(|| (sorted.into_iter().map(|beats| Beats { beats, interval }).collect(), marks))
}
