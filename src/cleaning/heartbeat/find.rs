//! Finding the beats in a heart lead, or else in the channels themselves.

use std::ops::Range;

use super::limits::Limits;
use super::odd::OddBeats;
use super::template::{Scalp, Template};
use super::{Heartbeat, beats, search};
use crate::ChannelKind;
use crate::cleaning::blocks::{Block, Outcome, Shelf, drop_unconnected};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{around, bridged, peak_size, strongest, whole};
use crate::rows::union;

/// A beat reaches this far on both sides of its mark. The heartbeat is listed across pauses of up to the second time.
const BEAT_REACH_S: f64 = 0.5;
const MAX_PAUSE_S: f64 = 8.0;
/// The heartbeat is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.3;
/// Its picture shows this long on either side of the QRS complex.
const SHOWN_S: f64 = 0.35;

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome {
    if block.rate_hz < Limits::MIN_RATE_HZ || block.training_s() < Limits::MIN_DURATION_S {
        return Outcome::skipped(format!(
            "that needs {} s at {} samples a second or more",
            Limits::MIN_DURATION_S,
            Limits::MIN_RATE_HZ
        ));
    }
    drop_unconnected(block);
    let scalp = Scalp::new(block);
    let leads = block.heart_leads();
    let with_beats = leads.iter().enumerate().find_map(|lead| Some((beats::find(block, lead.1)?, lead)));
    let (templates, evidence): (Vec<Template>, _) = match &with_beats {
        Some(((shapes, _), (_, lead))) => (
            shapes.iter().filter_map(|beats| Template::learn(&scalp, lead, beats, true)).collect(),
            "It comes with each beat of the heart lead.",
        ),
        None => match search::find(&scalp) {
            Some(template) => (vec![template], "Steady, narrow beats with the field of a distant source."),
            None if block.sensors.leads_of(ChannelKind::Ecg).next().is_none() => return Outcome::nothing(),
            None => return Outcome::skipped("the heart lead shows no clear beats"),
        },
    };
    // Ectopic beats are few and slow, so the clearest shape answers for all.
    let clearest = templates.iter().max_by(|a, b| a.clarity.total_cmp(&b.clarity));
    let Some(clearest) = clearest.filter(|template| template.is_clear()) else { return Outcome::nothing() };
    let kind = if clearest.doubt.is_some() { Kind::HeartbeatLikeWave } else { Kind::Heartbeat };
    let sizes: Vec<f32> = clearest.train.waves().iter().map(peak_size).collect();
    let rows = strongest(&sizes, LISTED_SHARE);
    let spans = beating(&templates, block);
    let events = spans.iter().filter_map(|span| block.event(span, &rows, sizes[rows[0]])).collect();
    let average = block.average(kind, clearest.train.beats.iter().map(|(time, _)| *time), SHOWN_S);
    let group = Group::new(kind, events, average, clearest.doubt.unwrap_or(evidence));
    let note = (spans != whole(block.len())).then(|| "The heartbeat stays where no clear beats were found.".into());
    let field = clearest.field.clone();
    let trains: Vec<_> = templates.into_iter().map(Template::into_train).collect();
    let odd = with_beats.and_then(|((_, marks), lead)| OddBeats::find(block, lead, &marks, &trains, field));
    Outcome { note, ..Outcome::of(Heartbeat { kind, trains, odd }, vec![group], block, shelf) }
}

/// The spans in which beats were found.
fn beating(templates: &[Template], block: &Block) -> Vec<Range<usize>> {
    let reach = block.samples(BEAT_REACH_S);
    let beats = templates.iter().flat_map(|template| &template.train.beats);
    let beats = union(beats.map(|(time, _)| around(*time, reach, reach, block.len())).collect());
    // Empty spans at both ends let a beat near an end reach it.
    let mut spans = bridged(
        [vec![Range::default()], beats, vec![block.len()..block.len(); 1]].concat(),
        block.samples(MAX_PAUSE_S),
    );
    spans.retain(|span| !span.is_empty());
    spans
}
