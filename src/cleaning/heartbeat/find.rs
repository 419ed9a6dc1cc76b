//! Finding the beats in a heart lead, or else in the channels themselves.

use super::limits::Limits;
use super::template::{Scalp, Template};
use super::{Heartbeat, beats, search};
use crate::ChannelKind;
use crate::cleaning::blocks::{Block, Outcome, Shelf, drop_unconnected};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{peak_size, strongest};

const MAX_LEADS: usize = 3;
/// The heartbeat is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.3;
/// Its picture shows this long on either side of the QRS complex.
const SHOWN_S: f64 = 0.35;

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome<Heartbeat> {
    if block.rate_hz < Limits::MIN_RATE_HZ || block.training_s() < Limits::MIN_DURATION_S {
        return Outcome::skipped(format!(
            "that needs {} s at {} samples a second or more",
            Limits::MIN_DURATION_S,
            Limits::MIN_RATE_HZ
        ));
    }
    drop_unconnected(block);
    let scalp = Scalp::new(block);
    let leads: Vec<usize> = block.sensors.leads_of(ChannelKind::Ecg).take(MAX_LEADS).collect();
    let beats_of = |lead: Vec<f32>| Some((beats::find(block, &lead)?, lead));
    let (templates, evidence): (Vec<Template>, _) = match leads.iter().find_map(|&lead| beats_of(block.lead(lead)?)) {
        Some((shapes, lead)) => (
            shapes.iter().filter_map(|beats| Template::learn(&scalp, &lead, beats, true)).collect(),
            "It comes with each beat of the heart lead.",
        ),
        None => match search::find(&scalp) {
            Some(template) => (vec![template], "Steady, narrow beats with the field of a distant source."),
            None if leads.is_empty() => return Outcome::nothing(),
            None => return Outcome::skipped("the heart lead shows no clear beats"),
        },
    };
    let Some(commonest) = templates.first() else { return Outcome::nothing() };
    let doubt = templates.iter().find_map(|template| template.doubt);
    let kind = if doubt.is_some() { Kind::HeartbeatLikeWave } else { Kind::Heartbeat };
    let sizes: Vec<f32> = commonest.train.waves().iter().map(peak_size).collect();
    let rows = strongest(&sizes, LISTED_SHARE);
    let event = block.event(&(0..block.len()), &rows, sizes[rows[0]]);
    let average = block.average(kind, commonest.train.beats.iter().map(|(time, _)| *time), SHOWN_S);
    let group = Group::new(kind, Vec::from_iter(event), average, doubt.unwrap_or(evidence));
    let trains = templates.into_iter().map(|template| template.train).collect();
    Outcome::of(Heartbeat { kind, trains }, vec![group], block, shelf)
}
