//! Rebuilding bad EEG channels from their neighbours.
//!
//! It comes after the cleaning. Before the fit, a rebuilt channel would only add a copy of the others.

use crate::dsp::{Mixture, spherical};
use crate::error::{ensure, invalid};
use crate::recording::Channel;
use crate::{ChannelKind, Recording, Result};

const MIN_SOURCES: usize = 4;

/// Names the bad channels that [`interpolate_bad`] passes over, if there are any.
pub fn not_interpolated(recording: &Recording) -> Option<String> {
    let is_left = |&index: &usize| recording.channels[index].bad && recording.channels[index].kind != ChannelKind::Eeg;
    let names = recording.names((0..recording.channels.len()).filter(is_left));
    (!names.is_empty()).then(|| format!("Only EEG channels can be interpolated, so these stay as they are: {names}."))
}

/// Whether [`interpolate_bad`] rebuilds it. That fails unless it rebuilds them all.
pub fn is_interpolable(channel: &Channel) -> bool {
    channel.bad && channel.kind == ChannelKind::Eeg
}

pub fn interpolate_bad(mut recording: Recording) -> Result<Recording> {
    let electrodes = |test: &dyn Fn(&Channel) -> bool| -> Vec<usize> {
        let fits = |channel: &Channel| channel.kind == ChannelKind::Eeg && test(channel);
        (0..recording.channels.len()).filter(|&index| fits(&recording.channels[index])).collect()
    };
    let targets = electrodes(&is_interpolable);
    let Some(first) = targets.first().map(|&index| &recording.channels[index]) else { return Ok(recording) };
    let is_alike = |c: &Channel| c.position_m.is_some() && (c.rate_hz, &c.unit) == (first.rate_hz, &first.unit);
    let unplaced = electrodes(&|channel| channel.bad && !is_alike(channel));
    ensure!(
        unplaced.is_empty(),
        "interpolating {} needs a position, and the other channels' rate and unit",
        recording.names(unplaced)
    );
    let sources = electrodes(&|channel| !channel.bad && is_alike(channel));
    ensure!(
        sources.len() >= MIN_SOURCES,
        NotEnoughData: "interpolating needs {MIN_SOURCES} good EEG channels with positions, not {}",
        sources.len()
    );

    let places =
        |indices: &[usize]| indices.iter().filter_map(|&k| recording.channels[k].position_m).collect::<Vec<_>>();
    let weights = spherical(&places(&sources), &places(&targets))
        .ok_or_else(|| invalid!("the positions do not lie around a head"))?;
    for (index, samples) in targets.into_iter().zip(Mixture::new(recording.pick(&sources), weights).into_samples()) {
        let channel = &mut recording.channels[index];
        channel.samples = samples;
        channel.transducer = "interpolated".into();
    }
    Ok(recording)
}
