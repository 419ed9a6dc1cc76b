//! Looking through each view in turn, at what the earlier ones have left.

use std::ops::Range;

use super::limits::Limits;
use super::signals::Signals;
use super::subtract::Pieces;
use super::{Eyes, doubts, events, examples, views};
use crate::ChannelKind;
use crate::cleaning::blocks::{Block, Outcome, Shelf, drop_unconnected};
use crate::cleaning::{Group, Kind};
use crate::dsp::series::{peak_size, strongest};

const MAX_LEADS: usize = 4;
/// An event is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.25;
/// The picture of a group shows this long on either side of its peaks.
const SHOWN_S: f64 = 0.5;

/// One peak of a view's signal. An event is made of those that touch.
#[derive(Clone)]
pub struct Wave {
    pub kind: Kind,
    pub peak: usize,
    /// The samples at which it is listed.
    pub span: Range<usize>,
    /// What each row shows of it, in times the `height` of the peak.
    pub field: Vec<f32>,
    pub height: f32,
}

impl Wave {
    /// In the channel in which it is largest.
    pub fn size(&self, signals: &Signals) -> f32 {
        self.height.abs() * peak_size(&self.field[..signals.scalp_count])
    }
}

pub fn find(block: &mut Block, shelf: &Shelf) -> Outcome {
    if block.rate_hz < Limits::MIN_RATE_HZ {
        return Outcome::skipped(format!("there are fewer than {} samples a second", Limits::MIN_RATE_HZ));
    }
    drop_unconnected(block);
    let present = block.sensors.leads_of(ChannelKind::Eog).filter_map(|place| Some((place, block.eye_lead(place)?)));
    let (leads, lead_values) = present.take(MAX_LEADS).unzip();
    let mut signals = Signals::new(block, lead_values);
    signals.filter_slow();
    let views = match views::find(block, &signals) {
        Ok(views) => views,
        Err(reason) => return Outcome::skipped(reason),
    };

    let (mut layers, mut pieces) = (Vec::new(), Pieces::default());
    let (mut sure, mut doubted, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
    let mut measures = Vec::new();
    let mut changes = vec![0.0; signals.len()];
    for (place, view) in views.iter().enumerate().take_while(|_| !block.is_cancelled()) {
        let examples = examples::find(&signals, view);
        if examples.doubt.is_none() || (examples.are_enough() && view.kind != Kind::EyeMovement) {
            let events = events::find(&signals, view, &examples, &doubted);
            if examples.doubt.is_some() {
                doubted.extend(events.ocular.into_iter().map(|wave| Wave { kind: Kind::BlinkLikeWave, ..wave }));
            } else {
                let removed = pieces.take_out(&events.layer, &mut signals, shelf);
                for row in removed.iter().take(signals.scalp_count) {
                    changes.iter_mut().zip(row).for_each(|(change, value)| *change = value.abs().max(*change));
                }
                if place + 1 < views.len() {
                    signals.filter_slow();
                }
                layers.push(events.layer);
                sure.extend(events.ocular);
            }
            doubted.extend(events.others);
        }
        measures.extend(examples.measures);
        doubted.extend(examples.isolated);
        reasons.extend(examples.doubt.filter(|_| view.kind != Kind::EyeMovement));
    }
    // Waves of movement are listed as that, and not as waves that may be cerebral.
    let movements = if doubted.is_empty() || block.is_magnetic() { Vec::new() } else { block.movements() };
    let is_moving = |wave: &Wave| movements.iter().any(|span| span.contains(&(wave.peak * signals.step)));
    doubted.retain(|wave| wave.kind == Kind::BlinkLikeWave || !is_moving(wave));
    let doubted = doubts::untouched(doubted, &sure, &changes, &signals);
    if !doubted.is_empty() && !block.is_cancelled() {
        let layer = doubts::layer(&doubted, &signals);
        pieces.take_out(&layer, &mut signals, shelf);
        layers.push(layer);
    }

    let mut waves = [sure, doubted].concat();
    waves.sort_by_key(|wave| (wave.kind, wave.peak));
    let reason = reasons.first();
    let group = |waves: &[Wave]| {
        let is_measured = [Kind::Blink, Kind::BlinkLikeWave].contains(&waves[0].kind);
        Group {
            measures: if is_measured { measures.clone() } else { Vec::new() },
            ..group_of(waves, reason, block, &signals)
        }
    };
    let has_blinks = waves.iter().any(|wave| [views[0].kind, Kind::BlinkLikeWave].contains(&wave.kind));
    let skipped = reason.filter(|_| !has_blinks).cloned();
    if waves.is_empty() {
        return Outcome { skipped, ..Outcome::nothing() };
    }
    let groups = waves.chunk_by(|a, b| a.kind == b.kind).map(group).collect();
    Outcome { skipped, ..Outcome::prepared(Eyes { leads, layers }, Box::new(pieces), groups) }
}

/// The waves are of one kind, and in order. `reason` is why the blinks were doubted.
fn group_of(waves: &[Wave], reason: Option<&String>, block: &Block, signals: &Signals) -> Group {
    let kind = waves[0].kind;
    let event = |wave: &Wave| {
        let rows = strongest(&wave.field[..signals.scalp_count], LISTED_SHARE);
        block.event(&signals.in_block(&wave.span), &rows, wave.size(signals))
    };
    // The lobes of an event, and events of the rarer sign, would blur the average.
    let by_size = |a: &&Wave, b: &&Wave| a.height.abs().total_cmp(&b.height.abs());
    let tops = waves.chunk_by(|a, b| b.span.start <= a.span.end).filter_map(|lobes| lobes.iter().max_by(by_size));
    let (up, down): (Vec<&Wave>, Vec<&Wave>) = tops.partition(|wave| wave.height > 0.0);
    let peaks = if up.len() >= down.len() { up } else { down }.into_iter().map(|wave| wave.peak * signals.step);
    let evidence = match (kind, reason) {
        (Kind::BlinkLikeWave, Some(reason)) => format!("They are alike and largest at the eyes, but {reason}."),
        (Kind::FrontalWave | Kind::FrontotemporalWave, _) => {
            "They are largest near the eyes, but their field or their shape is not surely that of the eyes.".into()
        }
        _ => "They have the field that clear examples gave for the eyes, and no spike or steady rhythm.".into(),
    };
    Group::new(kind, waves.iter().filter_map(event).collect(), block.average(kind, peaks, SHOWN_S), evidence)
}
