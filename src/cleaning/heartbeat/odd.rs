//! Beats that no average describes, such as rare or changing ectopic ones. Left alone among beats that are gone, they
//! would pass for sharp waves.
//!
//! What the averages leave of such a beat in the heart lead is subtracted, but only as far as the scalp shows it. So
//! a fault of the lead makes no wave.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::estimate::Estimate;
use super::limits::Limits;
use super::subtract::Train;
use super::template::LOWEST_HZ;
use crate::cleaning::Kind;
use crate::cleaning::blocks::{Block, Lead, Patch, Shelf};
use crate::cleaning::spatial::{inverse_background, passing};
use crate::dsp::series::{Band, dot, mix, peak_size, ramp, spans_of};

/// A beat around its mark, as far as its neighbours allow. It fades in and out within the last time.
const BEFORE_S: f64 = 0.15;
const AFTER_S: f64 = 0.6;
const FADE_S: f64 = 0.03;
/// Above this the lead holds only its own muscle.
const HIGHEST_HZ: f64 = 30.0;
/// The field of the usual beat is corrected by what the odd ones show beyond so many standard errors.
const FIELD_ERRORS: f32 = 2.0;
const MIN_FIELD_BEATS: usize = 6;

#[derive(Serialize, Deserialize)]
pub struct OddBeats {
    /// Its place among the block's heart leads.
    lead: usize,
    field: Vec<f32>,
    /// Each with the share of it that the scalp shows.
    beats: Vec<(Range<usize>, f32)>,
}

/// What the `trains` leave of the lead.
fn left_in(lead: &Lead, trains: &[Train], block: &Block) -> Vec<f32> {
    let mut left = Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz).of_one(&lead.values, &lead.segments);
    trains.iter().for_each(|train| train.take_out(&train.in_lead, &mut left));
    Band::gentle(0.0..HIGHEST_HZ, block.rate_hz).of_one(&left, &lead.segments)
}

impl OddBeats {
    /// `marks` are all the beats of the lead at this `place`, and `field` is that of the usual ones.
    pub fn find(
        block: &Block,
        (place, lead): (usize, &Lead),
        marks: &[usize],
        trains: &[Train],
        mut field: Vec<f32>,
    ) -> Option<Self> {
        let left = left_in(lead, trains, block);
        let height = trains.iter().map(|train| peak_size(&train.shapes[0])).fold(0.0, f32::max);
        let starts =
            Vec::from_iter(marks.iter().map(|mark| mark.saturating_sub(block.samples(BEFORE_S))).chain([block.len()]));
        let spans =
            marks.iter().zip(starts.windows(2)).map(|(mark, pair)| pair[0]..pair[1].min(mark + block.samples(AFTER_S)));
        let is_odd = |span: &Range<usize>| {
            Limits::ODD_SIZES.contains(&(peak_size(&left[span.clone()]) / height))
                && block.segment_holding(span).is_some()
        };
        let spans: Vec<Range<usize>> = spans.filter(is_odd).collect();
        if spans.is_empty() {
            return None;
        }
        let mut scalp = block.filtered(&Band::gentle(LOWEST_HZ..f64::INFINITY, block.rate_hz));
        for (row, values) in scalp.iter_mut().enumerate() {
            trains.iter().for_each(|train| train.take_out(&train.weights[row], values));
        }
        let share = |values: &[f32], span: &Range<usize>| {
            dot(&values[span.clone()], &left[span.clone()]) / dot(&left[span.clone()], &left[span.clone()])
        };
        for (weight, values) in field.iter_mut().zip(scalp.iter()).filter(|_| spans.len() >= MIN_FIELD_BEATS) {
            *weight += Estimate::of(&Vec::from_iter(spans.iter().map(|span| share(values, span) - *weight)))
                .beyond(FIELD_ERRORS);
        }
        let source = mix(&passing(&field, &inverse_background(&scalp, &spans_of(&block.is_training))), &scalp);
        let shown = spans.into_iter().map(|span| (share(&source, &span), span));
        let beats =
            shown.filter(|(share, _)| *share > Limits::MIN_ODD_SHARE).map(|(share, span)| (span, share.min(1.0)));
        Some(Self { lead: place, field, beats: beats.collect() })
    }

    pub fn prepared(&self, kind: Kind, trains: &[Train], block: &Block, shelf: &Shelf) -> Option<Vec<Patch>> {
        let left = left_in(block.heart_leads().get(self.lead)?, trains, block);
        let fade_len = block.samples(FADE_S).max(1) as f32;
        let patch = |(span, share): &(Range<usize>, f32)| {
            let faded = |(t, value): (usize, &f32)| share * value * ramp((t + 1).min(span.len() - t) as f32 / fade_len);
            let signal = left.get(span.clone())?.iter().enumerate().map(faded).collect();
            Some(Patch::new(kind, span.clone(), &self.field, signal, shelf))
        };
        self.beats.iter().map(patch).collect()
    }
}
