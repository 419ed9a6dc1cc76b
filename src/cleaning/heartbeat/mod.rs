//! The heartbeat in EEG and MEG, removed at each beat as a fixed multiple of that kind of beat's shape.
//!
//! Subtracting each channel's average beat was rejected: a minute's average still holds an eighth of the EEG, and any
//! discharge that keeps step with the heart. Regressing on the lead itself would bring in the lead's own noise.

mod beats;
mod search;
mod slope;
mod template;

use std::io;

use crate::cleaning::blocks::block::{Block, within};
use crate::cleaning::blocks::connected::drop_unconnected;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::shelf::{Shelf, Shelved};
use crate::cleaning::blocks::tiles::{Model, Request};
use crate::cleaning::blocks::{Fit, Mark};
use crate::dsp::series::{add_scaled, overlap, peak_size, strongest};
use crate::rows::Rows;
use crate::{ChannelKind, Recording};
use beats::{Beat, Kind};
use template::{Scalp, Template};

/// A QRS complex has no shape at lower rates.
const MIN_RATE_HZ: f64 = 80.0;
const MIN_DURATION_S: f64 = 15.0;
const MAX_LEADS: usize = 3;
/// The heartbeat is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.3;

#[derive(Debug)]
struct Heartbeat(Vec<Kept>);

/// A [`Template`] whose waves are on the shelf, row after row.
#[derive(Debug)]
struct Kept {
    waves: Shelved<f32>,
    len: usize,
    before: usize,
    beats: Box<[Beat]>,
    changes: Vec<bool>,
}

impl Kept {
    fn new(Template { waves, before, beats, .. }: Template, shelf: &Shelf) -> Self {
        Self {
            waves: shelf.put(waves.iter().collect::<Vec<_>>().concat()),
            len: waves.len(),
            before,
            beats: beats.into(),
            changes: waves.iter().map(|wave| peak_size(wave) > 0.0).collect(),
        }
    }
}

pub fn fit(recording: &Recording, sensors: &Sensors, block: &mut Block, shelf: &Shelf) -> Fit {
    if block.rate_hz < MIN_RATE_HZ || block.training_s() < MIN_DURATION_S {
        return Fit::skipping(format!("that needs {MIN_DURATION_S} s at {MIN_RATE_HZ} samples a second or more"));
    }
    drop_unconnected(sensors, block);
    let scalp = Scalp::new(sensors, block);
    let leads = recording.channels.iter().filter(|lead| lead.kind == ChannelKind::Ecg && !lead.bad);
    let leads: Vec<_> = leads.take(MAX_LEADS).collect();
    let beats_of = |lead: Vec<f32>| Some((beats::find(block, &lead)?, lead));
    let from_lead = leads.iter().find_map(|lead| beats_of(block.lead(lead)?));
    let templates = match from_lead {
        Some((kinds, lead)) => {
            let learn = |kind: &Kind| Template::learn(&scalp, &lead, kind, true);
            match kinds.iter().map(learn).collect::<Result<Vec<_>, _>>() {
                Ok(templates) => templates.into_iter().flatten().collect(),
                Err(reason) => return Fit::skipping(reason),
            }
        }
        None => match search::find(&scalp) {
            Some(Ok(template)) => vec![template],
            Some(Err(reason)) => return Fit::skipping(reason),
            None if leads.is_empty() => return Fit::default(),
            None => return Fit::skipping("the heart lead shows no clear beats"),
        },
    };
    let Some(commonest) = templates.first() else { return Fit::default() };
    let sizes: Vec<f32> = commonest.waves.iter().map(peak_size).collect();
    let rows = strongest(&sizes, LISTED_SHARE);
    let mark = Mark { range: 0..block.len(), size: sizes[rows[0]], rows, reason: "heartbeat", is_left_in: false };
    let kept = templates.into_iter().map(|template| Kept::new(template, shelf)).collect();
    Fit { model: Some(Box::new(Heartbeat(kept))), marks: vec![mark], ..Fit::default() }
}

impl Model for Heartbeat {
    fn changes(&self, row: usize) -> bool {
        self.0.iter().any(|template| template.changes[row])
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        let mut removed = request.zeros();
        for template in &self.0 {
            let waves = template.waves.get(0..removed.count() * template.len)?;
            for beat in &template.beats {
                let span = beat.time.saturating_sub(template.before)..beat.time + template.len - template.before;
                let span = overlap(&overlap(&span, &beat.segment), &request.range);
                if span.is_empty() {
                    continue;
                }
                let first = span.start + template.before - beat.time;
                for (row, wave) in removed.iter_mut().zip(waves.chunks(template.len)) {
                    add_scaled(&mut row[within(&span, &request.range)], beat.size, &wave[first..]);
                }
            }
        }
        Ok(Some(removed))
    }
}
