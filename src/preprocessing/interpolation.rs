//! Rebuilding bad EEG electrodes and MCG sensors from the others.
//!
//! It comes after the cleaning. Before the fit, a rebuilt channel would only add a copy of the others.

use crate::detect::sources::{field_weights, is_reference};
use crate::dsp::{Mixture, spherical};
use crate::error::{ensure, invalid};
use crate::recording::Channel;
use crate::{ChannelKind, Recording, Result};

const MIN_SOURCES: usize = 4;

/// Names the bad channels that [`interpolate_bad`] passes over, if there are any.
pub fn not_interpolated(recording: &Recording, kinds: &[ChannelKind]) -> Option<String> {
    let is_left = |&index: &usize| recording.channels[index].bad && !kinds.contains(&recording.channels[index].kind);
    let names = recording.names((0..recording.channels.len()).filter(is_left));
    let kinds = Vec::from_iter(kinds.iter().map(|kind| kind.label())).join(" and ");
    (!names.is_empty())
        .then(|| format!("Only {kinds} channels can be interpolated, so these stay as they are: {names}."))
}

/// It fails unless it rebuilds all the bad channels of that kind.
pub fn interpolate_bad(mut recording: Recording, kind: ChannelKind) -> Result<Recording> {
    let having = |test: &dyn Fn(&Channel) -> bool| -> Vec<usize> {
        let fits = |channel: &Channel| channel.kind == kind && !is_reference(channel) && test(channel);
        (0..recording.channels.len()).filter(|&index| fits(&recording.channels[index])).collect()
    };
    let targets = having(&|channel| channel.bad);
    let Some(first) = targets.first().map(|&index| &recording.channels[index]) else { return Ok(recording) };
    let is_alike = |c: &Channel| c.position_m.is_some() && (c.rate_hz, &c.unit) == (first.rate_hz, &first.unit);
    let unplaced = having(&|channel| channel.bad && !is_alike(channel));
    ensure!(
        unplaced.is_empty(),
        "interpolating {} needs a position, and the other channels' rate and unit",
        recording.names(unplaced)
    );
    let sources = having(&|channel| !channel.bad && is_alike(channel));
    ensure!(
        sources.len() >= MIN_SOURCES,
        NotEnoughData: "interpolating needs {MIN_SOURCES} good {} channels with positions, not {}",
        kind.label(),
        sources.len()
    );

    let places =
        |indices: &[usize]| indices.iter().filter_map(|&k| recording.channels[k].position_m).collect::<Vec<_>>();
    let weights = match kind {
        ChannelKind::Mcg => field_weights(&recording.pick(&having(&is_alike)))
            .map_err(|reason| invalid!("the sensors cannot be interpolated: {reason}"))?,
        _ => spherical(&places(&sources), &places(&targets))
            .ok_or_else(|| invalid!("the positions do not lie around a head"))?,
    };
    for (index, samples) in targets.into_iter().zip(Mixture::new(recording.pick(&sources), weights).into_samples()) {
        let channel = &mut recording.channels[index];
        channel.samples = samples;
        channel.transducer = "interpolated".into();
    }
    Ok(recording)
}
