//! Which channels a fit uses. All others pass through unchanged, and are named.

use crate::detect::electrodes::unplugged;
use crate::detect::faults::{Faults, find_faults};
use crate::error::ensure;
use crate::recording::{Summary, summarise};
use crate::{ChannelKind, Modality, Progress, Recording, Result, words};

/// A channel that lacks a greater share of its samples is left out; below it, only those times are.
const MAX_MISSING: f64 = 0.1;
/// With fewer channels of the recording's own kind, reference leads join the fit.
const ENOUGH_OWN: usize = 4;

#[derive(Debug, Clone)]
pub struct Selection {
    /// Indices into the recording's channels, ascending. They share a rate.
    pub fitted: Vec<usize>,
    /// One for each fitted channel.
    pub summaries: Vec<Summary>,
}

pub fn select(
    recording: &Recording,
    modality: Modality,
    labels: Option<&[String]>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Selection> {
    select_with_faults(recording, modality, labels, notes, progress).map(|(selection, _)| selection)
}

/// With the sensors of an MCG that are left out for a fault.
pub fn select_with_faults(
    recording: &Recording,
    modality: Modality,
    labels: Option<&[String]>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<(Selection, Faults)> {
    let wanted = match labels {
        Some(labels) => named(recording, labels)?,
        None => by_kind(recording, modality),
    };
    let candidates = recording.main_first(wanted.iter().copied(), modality).into_iter().next().unwrap_or_default();
    let summaries = summarise(&recording.pick(&candidates), progress)?;

    let spare = if labels.is_some() { Vec::new() } else { spare_inputs(recording, &candidates, &summaries) };

    let mut judged =
        Vec::from_iter(candidates.iter().zip(&summaries).filter(|(_, own)| !own.is_flat()).map(|(index, _)| *index));
    judged.retain(|&index| labels.is_none() && !recording.channels[index].bad);
    let unplugged = unplugged(recording, &judged);
    let is_array = modality == Modality::Mcg && labels.is_none();
    let faults = if is_array { find_faults(recording, &candidates) } else { Faults::new() };
    let fault_of = |index: usize| faults.iter().find(|(own, _)| *own == index).map(|(_, fault)| fault.name());

    let mut selection = Selection { fitted: Vec::new(), summaries: Vec::new() };
    let mut left_out: Vec<(&str, Vec<usize>)> = Vec::new();
    let mut summaries = summaries.into_iter();
    for (index, channel) in recording.channels.iter().enumerate() {
        let summary = candidates.contains(&index).then(|| summaries.next()).flatten();
        let reason = match summary {
            _ if channel.bad => "marked bad",
            Some(summary) if summary.missing_count() as f64 > MAX_MISSING * channel.len() as f64 => {
                "too many missing samples"
            }
            Some(summary) if summary.is_flat() => "flat",
            Some(_) if let Some(fault) = fault_of(index) => fault,
            Some(_) if spare.contains(&index) => "unlike the named channels",
            Some(_) if unplugged.contains(&index) => "seems not to be connected to the head",
            // The fit holds its copy in f32.
            Some(summary) if !(1e-25..1e25).contains(&(summary.max - summary.min)) => "values of an impossible size",
            Some(summary) => {
                selection.fitted.push(index);
                selection.summaries.push(summary);
                continue;
            }
            None if wanted.contains(&index) => "another sampling rate",
            None if labels.is_some() => continue,
            None if channel.kind.is_signal() => "another kind of signal",
            None => "trigger or auxiliary",
        };
        match left_out.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, indices)) => indices.push(index),
            None => left_out.push((reason, vec![index])),
        }
    }

    let reasons: Vec<String> =
        left_out.into_iter().map(|(reason, indices)| format!("{} ({reason})", recording.names(indices))).collect();
    let reasons = reasons.join("; ");
    ensure!(
        selection.fitted.len() >= 2,
        NotEnoughData: "separating needs at least 2 usable channels, and there {} {}{}",
        if selection.fitted.len() == 1 { "is" } else { "are" },
        words::count(selection.fitted.len(), "usable channel"),
        if reasons.is_empty() { String::new() } else { format!("; left out: {reasons}") }
    );
    notes
        .extend((!reasons.is_empty()).then(|| format!("Left out of the fit and passed through unchanged: {reasons}.")));
    Ok((selection, faults))
}

fn named(recording: &Recording, labels: &[String]) -> Result<Vec<usize>> {
    let indices = recording.find_channels(labels)?;
    for channel in indices.iter().map(|&index| &recording.channels[index]) {
        ensure!(
            channel.kind.is_signal(),
            "{} is a {} channel and cannot be fitted",
            channel.name,
            channel.kind.label()
        );
    }
    Ok(indices)
}

fn by_kind(recording: &Recording, modality: Modality) -> Vec<usize> {
    let having = |test: &dyn Fn(ChannelKind) -> bool| -> Vec<usize> {
        (0..recording.channels.len()).filter(|&index| test(recording.channels[index].kind)).collect()
    };
    let with_unknown = having(&|kind| modality.is_about(kind) || kind == ChannelKind::Unknown);
    if with_unknown.len() >= ENOUGH_OWN { with_unknown } else { having(&ChannelKind::is_signal) }
}

/// Unexplained channels beside a known montage belong to it only if they have its unit and, if they are few, its size.
fn spare_inputs(recording: &Recording, candidates: &[usize], summaries: &[Summary]) -> Vec<usize> {
    let channel = |index: usize| &recording.channels[index];
    let sized = candidates.iter().zip(summaries).map(|(&index, summary)| (index, summary.usual_size));
    let (unknown, mut known): (Vec<_>, Vec<_>) =
        sized.partition(|&(index, _)| channel(index).kind == ChannelKind::Unknown);
    if known.len() < ENOUGH_OWN {
        return Vec::new();
    }
    known.sort_by(|a, b| a.1.total_cmp(&b.1));
    let (typical, size) = known[known.len() / 2];
    let are_many = 3 * unknown.len() > known.len();
    // Many that are unexplained may be what the recording is about, as a grid beside a few ECG leads is.
    if are_many && channel(typical).kind != ChannelKind::Eeg {
        return Vec::new();
    }
    let belongs = |&(index, own): &(usize, f64)| {
        let [unit, usual] = [index, typical].map(|index| &channel(index).unit);
        if are_many { unit.base() == usual.base() } else { unit == usual && (0.25..4.0).contains(&(own / size)) }
    };
    unknown.into_iter().filter(|candidate| !belongs(candidate)).map(|(index, _)| index).collect()
}
