//! Blinks and eye movements, removed only around each event and below 25 Hz.
//!
//! Only sure events teach the eyes' field: the [`examples`]. A filter that passes that field, and least of all else,
//! gives the eyes' signal, which shows the smaller and the crowded [`events`] too. Learning from every frontal peak
//! was rejected, since a seizure then teaches the filter its own field.

mod events;
mod examples;
mod judge;
mod shape;
mod signals;
mod subtract;
mod views;

use std::io;

use crate::Recording;
use crate::cleaning::blocks::block::Block;
use crate::cleaning::blocks::connected::drop_unconnected;
use crate::cleaning::blocks::sensors::Sensors;
use crate::cleaning::blocks::shelf::Shelf;
use crate::cleaning::blocks::tiles::{Model, Request};
use crate::cleaning::blocks::{Fit, Mark};
use crate::dsp::series::overlap;
use crate::rows::Rows;
use signals::Signals;
use subtract::{Kept, Sources, drawn};

/// A blink has nothing to show at lower rates.
const MIN_RATE_HZ: f64 = 30.0;

#[derive(Debug)]
struct Eyes {
    /// For blinks, for glances, and so on.
    kinds: Vec<Kept>,
    /// The block's samples for each sample of the signals.
    step: usize,
}

pub fn fit(recording: &Recording, sensors: &Sensors, block: &mut Block, shelf: &Shelf) -> Fit {
    if block.rate_hz < MIN_RATE_HZ {
        return Fit::skipping(format!("there are fewer than {MIN_RATE_HZ} samples a second"));
    }
    drop_unconnected(sensors, block);
    let mut fit = Fit::default();
    let mut signals = Signals::new(recording, block);
    let views = match views::find(sensors, block, &signals) {
        Ok(views) => views,
        Err(reason) => return Fit::skipping(reason),
    };
    let mut kinds = Vec::new();
    let mut doubts = Vec::new();
    for (place, view) in views.iter().enumerate().take_while(|_| !block.is_cancelled()) {
        let examples = examples::find(&signals, view);
        let mut marks = match examples.verdict {
            Ok(pattern) => {
                let events = events::find(&signals, view, &examples.times, pattern);
                let sources = Sources::learn(&signals, &events);
                if place + 1 < views.len() {
                    signals.subtract(&sources.in_signals());
                }
                kinds.push(sources.kept_on(shelf));
                events.marks
            }
            Err(reason) => {
                doubts.push(reason);
                Vec::new()
            }
        };
        let mut doubtful = examples.doubtful;
        doubtful.retain(|wave| marks.iter().all(|mark| overlap(&mark.range, &wave.range).is_empty()));
        marks.append(&mut doubtful);
        fit.marks.extend(marks.into_iter().map(|mark| Mark { range: signals.in_block(mark.range), ..mark }));
    }
    // The first view is for blinks. Later ones are for rarer events, whose absence is no news.
    if kinds.is_empty() || (doubts.len() == 1 && fit.marks.iter().all(|mark| mark.reason != views[0].removed)) {
        fit.skipped.extend(doubts.into_iter().take(1));
    }
    if !kinds.is_empty() {
        fit.model = Some(Box::new(Eyes { kinds, step: signals.step }));
    }
    fit
}

impl Model for Eyes {
    fn changes(&self, _: usize) -> bool {
        true
    }

    fn removed(&self, request: &Request) -> io::Result<Option<Rows<f32>>> {
        drawn(&self.kinds, &request.range, self.step)
    }
}
