//! Re-referencing: subtracting the mean of some channels from every EEG channel.

use std::collections::BTreeSet;
use std::ops::Range;

use nalgebra::DMatrix;

use super::holes::within;
use crate::dsp::{Base, Mixture};
use crate::error::{ensure, invalid};
use crate::recording::{
    Channel, KindBasis, Samples, bare_label, computed, electrode_position, reference_label, summarise,
};
use crate::rows::Rows;
use crate::sampling::select;
use crate::{ChannelKind, Modality, Progress, Recording, Result, words};

const EARS: [&str; 4] = ["a1", "a2", "m1", "m2"];

/// Adds the recording reference, whose voltage against itself is zero.
pub fn add(recording: &mut Recording, label: &str) -> Result<()> {
    let label = label.trim();
    ensure!(!label.is_empty(), "the reference needs a name");
    let bare = bare_label(label);
    let is_namesake = |own: &Channel| bare_label(&own.name).split(['-', ':']).next() == Some(bare.as_str());
    ensure!(!recording.channels.iter().any(is_namesake), "the recording already holds {label}");
    ensure!(recording.origin.new_reference.is_none(), "the EEG has another reference by now; add {label} before that");
    let is_electrode = |index: &usize| recording.channels[*index].kind.is_electrode();
    let groups = recording.main_first((0..recording.channels.len()).filter(is_electrode), Modality::Eeg);
    let electrodes = recording.pick(groups.first().ok_or_else(|| invalid!("the recording has no EEG channel"))?);
    let named = references(&electrodes);
    ensure!(
        named.iter().all(|own| *own == bare),
        "the labels name the reference {}",
        words::list(named.iter().map(|own| own.to_uppercase()))
    );

    let like = electrodes.iter().find(|own| own.kind == ChannelKind::Eeg).unwrap_or(&electrodes[0]);
    let mut added = Channel::new(label, like.unit(), like.rate_hz, Samples::Zeros(like.len()));
    added.set_kind(ChannelKind::Eeg, KindBasis::User);
    // A position from the name does not mix with measured ones, which are in another frame.
    let is_placed_by_name = |own: &Channel| own.position_m.is_none() || own.position_m == electrode_position(&own.name);
    added.position_m = added.position_m.filter(|_| electrodes.iter().all(is_placed_by_name));
    recording.channels.push(added);
    Ok(())
}

/// `added` is the label that [`add`] has added.
pub fn apply(
    recording: &mut Recording,
    labels: &[String],
    added: Option<&String>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<()> {
    progress.begin("Re-referencing")?;
    let targets = targets(recording, added, notes, progress)?;
    let channels = recording.pick(&targets);
    let sources = if labels.is_empty() { channels.clone() } else { recording.pick(&recording.find_channels(labels)?) };
    let first = &channels[0];
    for other in sources.iter().chain(&channels) {
        let is_alike =
            other.kind.is_signal() && (other.rate_hz, other.unit.base()) == (first.rate_hz, first.unit.base());
        ensure!(is_alike, "{} differs from {} in rate, unit or kind", other.name, first.name);
    }
    let ears = references(&channels);
    ensure!(
        recording.follows_first_rules || ears.len() < 2 || !ears.iter().all(|own| EARS.contains(&own.as_str())),
        "the electrodes are recorded against {}. A reference across both would move a wave on one side to the other; \
         keep the channels of one ear, or use a bipolar montage",
        Vec::from_iter(ears.iter().map(|own| own.to_uppercase())).join(" and ")
    );
    note_mixed_references(&channels, notes);
    if recording.origin.ica.take().is_some() {
        notes.push("The dataset's own ICA does not hold for the new reference, and is dropped.".into());
    }
    let names = Vec::from_iter(sources.iter().map(Channel::name));
    recording.origin.new_reference = Some(if labels.is_empty() { "average".into() } else { names.join(" ") });
    let target_summaries = summarise(&channels, progress)?;
    super::note_rails(&channels, &target_summaries, notes);

    let summaries = if labels.is_empty() { target_summaries.clone() } else { summarise(&sources, progress)? };
    let weights = DMatrix::from_fn(1, sources.len(), |_, k| sources[k].unit.factor() / sources.len() as f64);
    let level: f64 = weights.iter().zip(&summaries).map(|(weight, summary)| weight * summary.mean).sum();
    let noise_density = |source: &Channel| source.processing.as_ref().map_or(0.0, |own| own.noise_density);
    let added_noise: f64 = weights.iter().zip(&sources).map(|(w, source)| w * w * noise_density(source)).sum();
    // Kept, since every read of any channel would otherwise read all of them.
    let mean = first.with_samples(Mixture::new(sources, weights).centred(&summaries).into_samples().remove(0));
    let is_long = mean.len() * channels.len() > super::MAX_HELD_VALUES;
    let mean = if is_long { mean.cached() } else { mean.with_samples(mean.values()) };

    let weights = DMatrix::from_fn(channels.len(), 1, |k, _| -1.0 / channels[k].unit.factor());
    let base = Base { offsets: weights.iter().map(|weight| weight * level).collect(), channels, factor: 1.0 };
    let referenced = Mixture::new(vec![mean], weights).added_to(base).into_samples();
    for ((index, samples), summary) in targets.into_iter().zip(referenced).zip(target_summaries) {
        let channel = &mut recording.channels[index];
        channel.samples = with_rails(samples, channel.samples.clone(), summary.railed);
        if let Some(processing) = &mut channel.processing {
            processing.noise_density += added_noise / channel.unit.factor().powi(2);
        }
    }
    Ok(())
}

/// The channels that get the new reference, in order.
fn targets(
    recording: &Recording,
    added: Option<&String>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let is_electrode = |index: &usize| recording.channels[*index].kind.is_electrode();
    let all: Vec<usize> = (0..recording.channels.len()).filter(is_electrode).collect();
    ensure!(all.len() >= 2, "that needs at least 2 EEG channels, and the recording has {}", recording.describe_kinds());
    // The fit's choice leaves out flat channels and spare inputs, which would spoil the average.
    let mut targets = select(recording, Modality::Eeg, None, &mut Vec::new(), progress)?.fitted;
    targets.retain(is_electrode);
    ensure!(!targets.is_empty(), "none of the EEG channels is usable");
    let added =
        all.iter().copied().find(|&index| added.is_some_and(|label| label.trim() == recording.channels[index].name));
    if let Some(index) = added {
        targets.extend((!targets.contains(&index)).then_some(index));
        targets.sort_unstable();
    } else if let Some(index) = recording_reference(recording, &targets, progress)? {
        notes.push(format!(
            "{} holds only zeros, so it was taken to be the recording reference, and now has its signal back. If it \
             was not recorded, mark it bad.",
            recording.channels[index].name
        ));
        targets.push(index);
        targets.sort_unstable();
    }
    let untouched: Vec<usize> = all.into_iter().filter(|index| !targets.contains(index)).collect();
    notes.extend((!untouched.is_empty()).then(|| format!("Not re-referenced: {}.", recording.names(untouched))));
    Ok(targets)
}

/// The electrode that the others were measured against is stored as zeros. Of several such, none can be told to be it.
fn recording_reference(recording: &Recording, targets: &[usize], progress: &Progress) -> Result<Option<usize>> {
    let like = &recording.channels[targets[0]];
    let mut zeros = Vec::new();
    for (index, channel) in recording.channels.iter().enumerate().filter(|(index, _)| !targets.contains(index)) {
        let is_alike = (channel.rate_hz, channel.unit.base()) == (like.rate_hz, like.unit.base());
        // A high-pass makes zeros of a dead channel too.
        let was_zero = channel.processing.as_ref().is_some_and(|processing| processing.was_zero);
        if channel.kind == ChannelKind::Eeg && !channel.bad && is_alike && was_zero {
            zeros.extend(summarise(std::slice::from_ref(channel), progress)?[0].is_flat().then_some(index));
        }
    }
    Ok(zeros.first().copied().filter(|_| zeros.len() == 1))
}

/// Those that the labels name.
fn references(channels: &[Channel]) -> BTreeSet<String> {
    channels.iter().filter_map(|channel| reference_label(&channel.name)).collect()
}

fn note_mixed_references(channels: &[Channel], notes: &mut Vec<String>) {
    if references(channels).len() > 1 {
        let examples =
            words::list(channels.iter().filter(|own| reference_label(&own.name).is_some()).map(Channel::name));
        notes.push(format!(
            "These leads have no common reference, so the result is not the voltage against the new one: {examples}. \
             Re-reference a referential recording instead."
        ));
    }
}

/// A railed sample stays as it is, so that later steps can still find it.
fn with_rails(changed: Samples, recorded: Samples, railed: Vec<Range<usize>>) -> Samples {
    if railed.is_empty() {
        return changed;
    }
    let len = changed.len();
    let read = move |rows: &[usize], range: Range<usize>| {
        let mut values = changed.to_vec(range.clone());
        for part in within(&railed, &range) {
            recorded.copy_to(part.clone(), &mut values[part.start - range.start..part.end - range.start]);
        }
        Rows::from_fn(rows.len(), range.len(), |_, t| values[t])
    };
    computed(1, len, read).remove(0)
}
