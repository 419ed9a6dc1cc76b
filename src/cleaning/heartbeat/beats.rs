//! The beats of a heart lead, sorted into kinds by their shape, since an ectopic beat has a field of its own.

use std::ops::Range;

use crate::cleaning::blocks::block::Block;
use crate::dsp::series::{Band, add_scaled, correlation, dot, peak_size, peaks};
use crate::stats::quantiles::{median, spread_where};

const QRS_HZ: Range<f64> = 5.0..35.0;
/// A beat's shape is compared this far on both sides of its peak, after a shift of up to [`MAX_SHIFT_S`].
const REACH_S: f64 = 0.1;
const MAX_SHIFT_S: f64 = 0.04;
/// A newborn's heart may beat 220 times a minute.
const MIN_INTERVAL_S: f64 = 0.25;
/// Every segment of this length holds a beat.
const MAX_INTERVAL_S: f64 = 2.0;
/// As a share of the usual beat, and in standard deviations of the lead.
const MIN_SHARE: f32 = 0.4;
const MIN_HEIGHT: f32 = 3.0;
const MIN_LIKENESS: f32 = 0.85;
const MAX_KINDS: usize = 3;
pub const MIN_BEATS: usize = 12;
/// The commonest shape is looked for among this many beats.
const MAX_COMPARED: usize = 40;
/// In a true heart lead the kinds account for this share of the peaks.
const MIN_SORTED_SHARE: f32 = 0.6;
/// A beat's size, in times that of its kind, beyond which something else is in the lead.
const SIZES: Range<f32> = 0.4..2.0;

#[derive(Debug, Clone)]
pub struct Beat {
    pub time: usize,
    /// In times that of its kind.
    pub size: f32,
    /// The unbroken segment that holds it.
    pub segment: Range<usize>,
}

/// Like beats, in order of time.
pub struct Kind {
    pub beats: Vec<Beat>,
    /// The usual samples from one beat of any kind to the next.
    pub interval: usize,
}

/// From the commonest kind. None if the lead shows no heart.
pub fn find(block: &Block, lead: &[f32]) -> Option<Vec<Kind>> {
    let qrs = Band::gentle(QRS_HZ, block.rate_hz).of_one(lead, &block.segments);
    let sizes: Vec<f32> = qrs.iter().map(|value| value.abs()).collect();
    let usual = median(sizes.chunks(block.samples(MAX_INTERVAL_S)).map(peak_size).filter(|&size| size > 0.0));
    if usual < MIN_HEIGHT * spread_where(&qrs, |t| block.is_training[t]) {
        return None;
    }
    let reach = block.samples(REACH_S);
    let shift = block.samples(MAX_SHIFT_S);
    let run_of = |time: usize| block.segment_holding(&(time.checked_sub(reach + shift)?..time + reach + shift + 1));
    let mut unsorted = peaks(&sizes, MIN_SHARE * usual, block.samples(MIN_INTERVAL_S));
    unsorted.retain(|&time| run_of(time).is_some());
    let peak_count = unsorted.len();
    let shape_at = |time: usize| &qrs[time - reach..=time + reach];

    let mut sorted: Vec<Vec<Beat>> = Vec::new();
    while sorted.len() < MAX_KINDS && unsorted.len() >= MIN_BEATS {
        let compared: Vec<usize> = unsorted.iter().copied().step_by(unsorted.len().div_ceil(MAX_COMPARED)).collect();
        let alike = |&time: &usize| -> Vec<usize> {
            compared
                .iter()
                .copied()
                .filter(|&other| correlation(shape_at(time), shape_at(other)) > MIN_LIKENESS)
                .collect()
        };
        let commonest = compared.iter().map(alike).max_by_key(Vec::len)?;
        let mut shape = vec![0.0; 2 * reach + 1];
        commonest.iter().for_each(|&time| add_scaled(&mut shape, (commonest.len() as f32).recip(), shape_at(time)));

        let mut beats = Vec::new();
        unsorted.retain(|&peak| {
            let fit = |time: &usize| dot(shape_at(*time), &shape);
            let time = (peak - shift..=peak + shift).max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(peak);
            let size = fit(&time) / dot(&shape, &shape);
            let is_like = correlation(shape_at(time), &shape) > MIN_LIKENESS && SIZES.contains(&size);
            beats.extend(run_of(peak).filter(|_| is_like).map(|segment| Beat { time, size, segment: segment.clone() }));
            !is_like
        });
        if beats.len() < MIN_BEATS {
            break;
        }
        sorted.push(beats);
    }
    let mut times: Vec<usize> = sorted.iter().flatten().map(|beat| beat.time).collect();
    times.sort_unstable();
    let interval = median(times.windows(2).map(|pair| (pair[1] - pair[0]) as f32)) as usize;
    let is_heart =
        times.len() as f32 > MIN_SORTED_SHARE * peak_count as f32 && interval < block.samples(MAX_INTERVAL_S);
    is_heart.then(|| sorted.into_iter().map(|beats| Kind { beats, interval }).collect())
}
