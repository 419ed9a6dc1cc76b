//! The leads for the eyes and the heart, at a block's samples and in µV.

use std::ops::Range;

use super::block::{Block, MAX_LACKING_SHARE, MIN_FLAT_S, MIN_PADDING_LEN, bridge_holes};
use crate::ChannelKind;
use crate::dsp::series::{Band, add_scaled, mask_of, overlap, spans_of, whole};
use crate::rows::total;

const MAX_HEART_LEADS: usize = 3;
/// A straight line stands in well for this little.
const MAX_HARMLESS_HOLE_S: f64 = 0.1;

pub struct Lead {
    pub values: Vec<f32>,
    /// The parts of the block's segments in which it is neither flat nor missing.
    pub segments: Vec<Range<usize>>,
}

impl Block {
    /// `None` if it is mostly flat or missing.
    pub fn eye_lead(&self, place: usize) -> Option<Vec<f32>> {
        let min_len = (1.0 - MAX_LACKING_SHARE) * total(&self.segments) as f64;
        self.lead(place).filter(|lead| total(&lead.segments) as f64 >= min_len).map(|lead| lead.values)
    }

    /// In the order in which to try them. Two electrodes on the chest are often recorded against the EEG's reference,
    /// and only their difference is free of EEG, so that comes first.
    pub fn heart_leads(&self) -> Vec<Lead> {
        let places = self.sensors.leads_of(ChannelKind::Ecg).take(MAX_HEART_LEADS);
        let mut leads = Vec::from_iter(places.filter_map(|place| self.lead(place)));
        if let [first, second, ..] = &leads[..] {
            let mut values = first.values.clone();
            add_scaled(&mut values, -1.0, &second.values);
            let segments = shared(&first.segments, &second.segments);
            if total(&segments) as f64
                >= (1.0 - MAX_LACKING_SHARE) * total(&first.segments).max(total(&second.segments)) as f64
            {
                leads.insert(0, Lead { values, segments });
            }
        }
        leads
    }

    /// Of any rate.
    fn lead(&self, place: usize) -> Option<Lead> {
        let (lead, scale) = self.sensors.leads.get(place)?;
        let step = lead.rate_hz / self.rate_hz;
        let first = ((self.range.start as f64 * step) as usize).min(lead.len());
        let end = ((self.range.end as f64 * step) as usize + 2).min(lead.len());
        let raw = lead.samples.to_vec(first..end);
        let offset = raw.iter().copied().find(|value| value.is_finite())?;
        let mut own: Vec<f32> = raw.iter().map(|value| ((value - offset) * scale) as f32).collect();
        let mut holes = bridge_holes(&mut own, ((MIN_FLAT_S * lead.rate_hz) as usize).max(MIN_PADDING_LEN));
        holes.retain(|hole| hole.len() as f64 > MAX_HARMLESS_HOLE_S * lead.rate_hz);
        if step > 1.0 {
            own = Band::new(0.0..0.4 * self.rate_hz, lead.rate_hz).of_one(&own, &whole(own.len()));
        }
        let at = |index: usize| own[index.min(own.len() - 1)];
        let resampled = self.range.clone().map(|t| {
            let position = t as f64 * step - first as f64;
            let share = position.fract() as f32;
            (1.0 - share) * at(position as usize) + share * at(position as usize + 1)
        });
        let in_block =
            |hole: Range<usize>| (hole.start as f64 / step) as usize..(hole.end as f64 / step).ceil() as usize;
        let is_present =
            Vec::from_iter(mask_of(holes.into_iter().map(in_block), self.len()).iter().map(|is_hole| !is_hole));
        let segments = shared(&self.segments, &spans_of(&is_present));
        (!segments.is_empty()).then(|| Lead { values: resampled.collect(), segments })
    }
}

fn shared(first: &[Range<usize>], second: &[Range<usize>]) -> Vec<Range<usize>> {
    let parts = first.iter().flat_map(|own| second.iter().map(move |other| overlap(own, other)));
    parts.filter(|part| !part.is_empty()).collect()
}
