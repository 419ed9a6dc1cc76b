//! Flux jumps in an MCG. Each step is taken out of the one sensor that made it.

mod find;
mod limits;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::environment::Sensors;
use super::findings::{Found, Model, Removed, Subtraction, suits};
use super::{Average, Entry, Event, Group, Kind};
use crate::recording::computed;
use crate::rows::Rows;
use crate::{Progress, Recording, Result};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct FluxJumps {
    jumps: Vec<FluxJump>,
    /// Of the sensors' channels.
    len: usize,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
struct FluxJump {
    /// Its index in the recording.
    channel: usize,
    /// The clock times of the transition, its first sample, and what the jump has added at each of its samples.
    span_s: [f64; 2],
    start: usize,
    transition: Vec<f64>,
    /// What it adds from then on, in the channel's unit.
    size: f64,
}

impl FluxJumps {
    pub fn find(recording: &Recording, progress: &Progress) -> Result<Found<Self>> {
        let mut model = Self::default();
        if let Ok(sensors) = Sensors::of(recording, progress)? {
            model.jumps = find::find(recording, &sensors, progress)?;
            model.len = recording.channels[sensors.indices[0]].len();
        }
        let group = |FluxJump { channel, span_s, transition, size, .. }: &FluxJump| {
            let event = Event::new(Some(*span_s), vec![*channel], Some(size.abs()));
            let step: Vec<f32> = transition.iter().map(|&value| value as f32).collect();
            let average = Average::of_source(&[*channel], &[1.0], &step, recording.channels[*channel].rate_hz);
            Group::new(Kind::FluxJump, vec![event], average, "A step that lasts, and that no other sensor shows.")
        };
        let groups = model.jumps.iter().map(group).collect();
        Ok(Found { groups, subtraction: Box::new(model.clone()), model, notes: Vec::new() })
    }
}

impl Model for FluxJumps {
    fn restore(self, recording: &Recording, _: &Progress) -> Result<Box<dyn Subtraction>> {
        let is_there = |jump: &FluxJump| recording.channels.get(jump.channel).is_some_and(|own| own.len() == self.len);
        suits(self.jumps.iter().all(is_there))?;
        Ok(Box::new(self))
    }
}

impl Subtraction for FluxJumps {
    fn removed(&self, entries: &[Entry]) -> Removed {
        let mut by_channel: BTreeMap<usize, Vec<FluxJump>> = BTreeMap::new();
        for jump in self.jumps.iter().filter(|jump| entries.iter().any(|entry| entry.removes(jump.span_s))) {
            by_channel.entry(jump.channel).or_default().push(jump.clone());
        }
        let steps = |jumps: Vec<FluxJump>| {
            computed(1, self.len, move |rows, range| {
                let mut block = Rows::zeros(rows.len(), range.len());
                block.iter_mut().for_each(|row| jumps.iter().for_each(|jump| jump.add_to(range.start, row)));
                block
            })
        };
        by_channel.into_iter().map(|(channel, jumps)| (channel, steps(jumps).remove(0))).collect()
    }
}

impl FluxJump {
    /// Adds it to `values`, which begin at sample `first`.
    fn add_to(&self, first: usize, values: &mut [f64]) {
        for (t, x) in (first..).zip(values).skip(self.start.saturating_sub(first)) {
            *x += self.transition.get(t - self.start).unwrap_or(&self.size);
        }
    }
}
