//! Removing all that is like an event which the user points at: one eye, the tongue, a pump or a pulse.
//!
//! Its field and waveform are [learned](learn) from the examples and their nearest matches. Every block is then
//! [searched](matching) for both, and the one source is [subtracted](subtract) only where it matches.

mod learn;
mod limits;
mod matching;
mod subtract;

use serde::{Deserialize, Serialize};

use super::blocks::{Block, Outcome, Pass, Rules, Sensors, Shelf, drop_unconnected};
use super::findings::{Findings, Search};
use super::{Event, Group, Kind};
use crate::dsp::series::{peak_size, strongest};
use crate::error::ensure;
use crate::{Modality, Recording, Result, words};
use learn::Template;
use limits::Limits;
use matching::Match;
use subtract::Source;

/// A match is listed in the channels that show this share of it.
const LISTED_SHARE: f32 = 0.25;

/// Spans of clock time that each hold one event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Example {
    /// Events of the kind that is to go, from one time in seconds to another. The first sets their length.
    pub like_s: Vec<[f64; 2]>,
    /// Events that must stay, with all that are more like them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unlike_s: Vec<[f64; 2]>,
}

impl Example {
    /// Of the one event between these times, in seconds.
    pub fn new(span_s: [f64; 2]) -> Self {
        Self { like_s: vec![span_s], unlike_s: Vec::new() }
    }

    /// With the match that is listed at this span as a counter-example.
    pub(crate) fn without_match(&self, [start_s, end_s]: [f64; 2]) -> Self {
        let reach_s = self.like_s.first().map_or(0.0, |[start_s, end_s]| (end_s - start_s) / 2.0);
        let centre_s = start_s.midpoint(end_s);
        Self { unlike_s: [&self.unlike_s[..], &[[centre_s - reach_s, centre_s + reach_s]]].concat(), ..self.clone() }
    }

    pub(crate) fn validate(&self, recording: &Recording) -> Result<()> {
        ensure!(!self.like_s.is_empty(), "an example needs a span");
        for &span_s in self.like_s.iter().chain(&self.unlike_s) {
            recording.validate_span("the example", span_s)?;
            let (shortest_s, longest_s) = Limits::LENGTH_S.into_inner();
            ensure!(
                (shortest_s..=longest_s).contains(&(span_s[1] - span_s[0])),
                "the example from {} must hold one event, and last {shortest_s} to {longest_s} s",
                words::span(span_s)
            );
        }
        Ok(())
    }

    /// `number` counts the examples from 1.
    pub(crate) fn run(&self, number: usize, search: Search, modality: Modality) -> Result<Findings> {
        let Search { recording, stored, progress, .. } = search;
        self.validate(recording)?;
        let sets = if stored.is_some() { Vec::new() } else { Sensors::all_of(recording, modality, progress)? };
        let learned = |sensors| Ok((sensors, Template::learn(self, sensors, progress)?));
        let templates = sets.iter().map(learned).collect::<Result<Vec<_>>>()?;
        let find = |block: &mut Block, shelf: &Shelf| {
            let own = templates.iter().find(|(sensors, _)| sensors.scaled.indices == block.sensors.scaled.indices);
            match own.and_then(|(_, template)| template.as_ref()) {
                Some(template) => self.find(template, block, shelf),
                None => Outcome::skipped(format!("there is no signal from {}", words::span(self.like_s[0]))),
            }
        };
        let rules = [Rules::new::<Source>(None, &find).numbered(number)];
        let pass = Pass { recording, modality, focus_s: None, progress };
        if let Some(stored) = stored {
            return Ok(pass.restore(&rules, std::slice::from_ref(stored))?.remove(0).on(recording));
        }
        let mut passed = pass.find(&rules)?.remove(0);
        passed.stored.notes.extend(passed.groups.iter().filter_map(|group| self.remark_on(group)));
        Ok(passed.on(recording))
    }

    fn find(&self, template: &Template, block: &mut Block, shelf: &Shelf) -> Outcome {
        drop_unconnected(block);
        let matches = template.matches(block);
        if matches.is_empty() {
            return Outcome::nothing();
        }
        let pattern = template.pattern_in(block);
        let rows = strongest(&pattern, LISTED_SHARE);
        let span = |own: &Match| Source::span_around(own.centre, template.reach, block);
        let event = |own: &Match| {
            let event = block.event(&span(own), &rows, own.size * peak_size(&pattern) * peak_size(&template.wave))?;
            Some(Event { likeness: Some(own.likeness), ..event })
        };
        let average =
            block.average(Kind::Example, matches.iter().map(|own| own.centre), template.reach as f64 / block.rate_hz);
        let evidence =
            format!("They have the field and the waveform of the example from {}.", words::span(self.like_s[0]));
        let group = Group::new(Kind::Example, matches.iter().filter_map(event).collect(), average, evidence);
        let source = Source::measure(block, pattern, matches.iter().map(span).collect());
        Outcome::of(source, vec![group], block, shelf)
    }

    fn remark_on(&self, group: &Group) -> Option<String> {
        let holds =
            |event: &Event, [start_s, end_s]: [f64; 2]| event.limits_s()[0] < end_s && start_s < event.limits_s()[1];
        let is_given = |event: &Event| self.like_s.iter().any(|&span_s| holds(event, span_s));
        let is_short = |event: &Event| event.limits_s()[1] - event.limits_s()[0] < 2.0 * Limits::LENGTH_S.end();
        if let Some(&span_s) =
            self.like_s.iter().find(|&&span_s| !group.events.iter().any(|event| holds(event, span_s)))
        {
            return Some(format!(
                "The example from {} is unlike the others, and stays. Start a new group with it.",
                words::span(span_s)
            ));
        }
        group.events.iter().all(|event| is_given(event) && is_short(event)).then(|| {
            format!("Nothing else is like the example from {}. Add a second, clearer one.", words::span(self.like_s[0]))
        })
    }
}
