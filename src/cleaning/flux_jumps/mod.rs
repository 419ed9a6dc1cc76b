//! The cleaners of a magnetocardiogram: flux jumps, and the sources in the environment.

mod find;

use std::ops::Range;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use super::environment::{DistantSource, MIN_DURATION_S, find_interference};
use super::{Action, Cleaner, Input, Removal};
use crate::detect::sources::is_reference;
use crate::dsp::Mixture;
use crate::recording::{Channel, computed, summarise};
use crate::rows::Rows;
use crate::sampling::{Selection, select, usable};
use crate::{Error, Modality, Progress, Recording, Result, words};
use find::{FluxJump, find_flux_jumps};

/// Takes each step out of the one sensor that made it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FluxJumps {}

/// Takes out what comes from outside the chest: a cooler, the mains, traffic and drift.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct DistantSources {}

/// The magnetic sensors that can be used, with the reference sensors last, and the times at which all can.
struct Sensors {
    indices: Vec<usize>,
    segments: Vec<Range<usize>>,
}

impl Sensors {
    /// The error is a reason to stand back.
    fn of(recording: &Recording, progress: &Progress) -> Result<Result<Self, String>> {
        let mut selection = match select(recording, Modality::Mcg, None, &mut Vec::new(), progress) {
            Err(Error::NotEnoughData(_)) => return Ok(Err("it takes at least 2 usable sensors".into())),
            other => other?,
        };
        let rate_hz = recording.channels[selection.fitted[0]].rate_hz;
        let is_wanted = |&index: &usize| {
            let channel = &recording.channels[index];
            is_reference(channel) && !channel.bad && channel.rate_hz == rate_hz && !selection.fitted.contains(&index)
        };
        let references: Vec<usize> = (0..recording.channels.len()).filter(is_wanted).collect();
        let summaries = summarise(&recording.pick(&references), progress)?;
        for (index, summary) in references.into_iter().zip(summaries) {
            if !summary.is_flat() && summary.unusable.is_empty() {
                selection.fitted.push(index);
                selection.summaries.push(summary);
            }
        }
        // A tram or a jump is a gross outlier, and is what these cleaners are for.
        let segments = usable::segments(recording, &selection, true, &mut Vec::new(), progress)?;
        if (usable::total(&segments) as f64) < MIN_DURATION_S * rate_hz {
            return Ok(Err(format!("it takes {} of usable data", words::duration(MIN_DURATION_S))));
        }
        let Selection { fitted: indices, .. } = selection;
        Ok(Ok(Self { indices, segments }))
    }
}

impl Cleaner for FluxJumps {
    fn describe(&self) -> String {
        "flux jumps".into()
    }

    fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal> {
        let recording = input.recording;
        let Ok(sensors) = Sensors::of(recording, progress)? else { return Ok(Removal::default()) };
        let jumps = find_flux_jumps(&recording.pick(&sensors.indices), &sensors.segments, progress)?;
        let mut removal = Removal::default();
        for (place, &index) in sensors.indices.iter().enumerate() {
            let own: Vec<FluxJump> = jumps.iter().filter(|jump| jump.channel == place).cloned().collect();
            if own.is_empty() {
                continue;
            }
            let channel = &recording.channels[index];
            let clock_s = |sample: usize| recording.timeline.clock_s(sample as f64 / channel.rate_hz);
            removal.actions.extend(own.iter().map(|jump| {
                let span_s = [clock_s(jump.start), clock_s(jump.start + jump.transition.len())];
                Action { size: Some(jump.size.abs()), ..Action::removed(Some(span_s), vec![index], "flux jump") }
            }));
            let steps = computed(1, channel.len(), move |rows, range| {
                let mut block = Rows::zeros(rows.len(), range.len());
                block.iter_mut().for_each(|row| own.iter().for_each(|jump| jump.add_to(range.start, row)));
                block
            });
            removal.channels.extend(steps.into_iter().map(|samples| (index, samples)));
        }
        Ok(removal)
    }
}

impl Cleaner for DistantSources {
    fn describe(&self) -> String {
        "distant sources".into()
    }

    fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal> {
        let recording = input.recording;
        let sensors = match Sensors::of(recording, progress)? {
            Ok(sensors) => sensors,
            Err(reason) => {
                let notes = vec![format!("No distant source is removed: {reason}.")];
                return Ok(Removal { notes, ..Removal::default() });
            }
        };
        let channels = recording.pick(&sensors.indices);
        let interference = find_interference(&channels, &sensors.segments, progress)?;
        let changed: Vec<usize> = (0..channels.len()).filter(|&place| !is_reference(&channels[place])).collect();
        let indices: Vec<usize> = changed.iter().map(|&place| sensors.indices[place]).collect();

        let mut removal = Removal { notes: interference.notes, ..Removal::default() };
        let left_in = |doubt: String| Action { is_left_in: true, ..Action::removed(None, indices.clone(), doubt) };
        removal.actions.extend(interference.doubts.into_iter().map(left_in));
        if interference.sources.is_empty() {
            return Ok(removal);
        }
        let action = |source: &DistantSource| {
            let weight = |place: &usize| source.pattern[*place].abs() * channels[*place].unit.factor();
            let mut order = changed.clone();
            order.sort_by(|a, b| weight(b).total_cmp(&weight(a)));
            let size = order.first().map(|&place| source.peak * source.pattern[place].abs());
            let strongest = order.iter().map(|&place| sensors.indices[place]).collect();
            Action { size, ..Action::removed(None, strongest, source.kind.describe()) }
        };
        removal.actions.extend(interference.sources.iter().map(action));
        let signals: Vec<Channel> =
            interference.sources.iter().map(|one| channels[0].with_samples(one.signal.clone())).collect();
        let patterns =
            DMatrix::from_fn(changed.len(), signals.len(), |row, k| interference.sources[k].pattern[changed[row]]);
        removal.channels = indices.into_iter().zip(Mixture::new(signals, patterns).into_samples()).collect();
        Ok(removal)
    }
}
