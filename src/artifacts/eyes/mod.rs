//! Blinks and eye movements, removed only around each event and below 25 Hz.
//!
//! Only sure events teach the eyes' field: the [`seeds`]. A filter that passes that field, and least of all else,
//! gives the eyes' course, which shows the smaller and the crowded [`events`] too. Learning from every frontal peak
//! was rejected, since a seizure then teaches the filter its own field.

mod course;
mod events;
mod judge;
mod seeds;
mod shape;
mod signals;
mod views;

use std::io;

use super::connected::drop_unconnected;
use super::group::Group;
use super::section::Section;
use super::series::overlap;
use super::shelf::Shelf;
use super::tiles::{Model, Request};
use super::{Fit, Mark};
use crate::Recording;
use crate::rows::Rows;
use course::{Courses, Kept, drawn};
use signals::Signals;

/// A blink has nothing to show at lower rates.
const MIN_RATE_HZ: f64 = 30.0;

#[derive(Debug)]
struct Eyes {
    /// For blinks, for glances, and so on.
    kinds: Vec<Kept>,
    /// The section's samples for each sample of the courses.
    step: usize,
}

pub fn fit(recording: &Recording, group: &Group, section: &mut Section, shelf: &Shelf) -> Fit {
    if section.rate_hz < MIN_RATE_HZ {
        return Fit::standing_back(format!("there are fewer than {MIN_RATE_HZ} samples a second"));
    }
    drop_unconnected(group, section);
    let mut fit = Fit::default();
    let mut signals = Signals::new(recording, section);
    let views = match views::find(group, section, &signals) {
        Ok(views) => views,
        Err(reason) => return Fit::standing_back(reason),
    };
    let mut kinds = Vec::new();
    let mut doubts = Vec::new();
    for (place, view) in views.iter().enumerate().take_while(|_| !section.is_cancelled()) {
        let seeds = seeds::find(&signals, view);
        let mut marks = match seeds.verdict {
            Ok(pattern) => {
                let events = events::find(&signals, view, &seeds.times, pattern);
                let courses = Courses::learn(&signals, &events);
                if place + 1 < views.len() {
                    signals.subtract(&courses.in_signals());
                }
                kinds.push(courses.kept_on(shelf));
                events.marks
            }
            Err(reason) => {
                doubts.push(reason);
                Vec::new()
            }
        };
        let mut doubtful = seeds.doubtful;
        doubtful.retain(|wave| marks.iter().all(|mark| overlap(&mark.range, &wave.range).is_empty()));
        marks.append(&mut doubtful);
        fit.marks.extend(marks.into_iter().map(|mark| Mark { range: signals.in_section(mark.range), ..mark }));
    }
    // The first view is for blinks. Later ones are for rarer events, whose absence is no news.
    if kinds.is_empty() || (doubts.len() == 1 && fit.marks.iter().all(|mark| mark.reason != views[0].removed)) {
        fit.stood_back.extend(doubts.into_iter().take(1));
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
