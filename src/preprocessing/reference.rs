//! Re-referencing: subtracting the mean of some channels from every EEG channel.

use nalgebra::DMatrix;

use crate::dsp::{Base, Mixture};
use crate::error::ensure;
use crate::recording::summarise;
use crate::sampling::select;
use crate::{ChannelKind, Modality, Progress, Recording, Result};

pub fn apply(recording: &mut Recording, labels: &[String], notes: &mut Vec<String>, progress: &Progress) -> Result<()> {
    progress.begin("Re-referencing")?;
    let is_electrode =
        |index: &usize| matches!(recording.channels[*index].kind, ChannelKind::Eeg | ChannelKind::Unknown);
    let all: Vec<usize> = (0..recording.channels.len()).filter(is_electrode).collect();
    ensure!(all.len() >= 2, "that needs at least 2 EEG channels, and the recording has {}", recording.describe_kinds());
    // The fit's choice leaves out flat channels and spare inputs, which would spoil the average.
    let mut targets = select(recording, Modality::Eeg, None, &mut Vec::new(), progress)?.fitted;
    targets.retain(is_electrode);
    ensure!(!targets.is_empty(), "none of the EEG channels is usable");
    let untouched: Vec<usize> = all.into_iter().filter(|index| !targets.contains(index)).collect();
    notes.extend((!untouched.is_empty()).then(|| format!("Not re-referenced: {}.", recording.names(untouched))));

    let sources = recording.pick(&if labels.is_empty() { targets.clone() } else { recording.find_channels(labels)? });
    let channels = recording.pick(&targets);
    let first = &channels[0];
    for other in sources.iter().chain(&channels) {
        let is_alike =
            other.kind.is_signal() && (other.rate_hz, other.unit.base()) == (first.rate_hz, first.unit.base());
        ensure!(is_alike, "{} differs from {} in rate, unit or kind", other.name, first.name);
    }

    let summaries = summarise(&sources, progress)?;
    let weights = DMatrix::from_fn(1, sources.len(), |_, k| sources[k].unit.factor() / sources.len() as f64);
    let level: f64 = weights.iter().zip(&summaries).map(|(weight, summary)| weight * summary.mean).sum();
    // Stored, since every read of any channel would otherwise read all of them.
    let mean = first.with_samples(Mixture::new(sources, weights).centred(&summaries).into_samples().remove(0));
    let mean = mean.with_samples(mean.values());

    let weights = DMatrix::from_fn(channels.len(), 1, |k, _| -1.0 / channels[k].unit.factor());
    let base = Base { offsets: weights.iter().map(|weight| weight * level).collect(), channels, factor: 1.0 };
    for (index, samples) in targets.into_iter().zip(Mixture::new(vec![mean], weights).added_to(base).into_samples()) {
        recording.channels[index].samples = samples;
    }
    Ok(())
}
