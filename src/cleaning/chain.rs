//! Cleaners applied one after another. After is before minus what each of them removes.

use std::sync::Arc;

use super::{Action, AnyCleaner, Input, Removal, RemovedSource};
use crate::emd::ImfCache;
use crate::recording::{Channel, Samples, computed, read_block};
use crate::{Decomposition, Modality, Progress, Recording, Result};

#[derive(Debug)]
pub struct Cleaning {
    pub before: Recording,
    pub after: Recording,
    last: Option<Link>,
}

#[derive(Debug)]
struct Link {
    /// Held whole, so that the pipeline still finds it when only the last cleaner changes.
    earlier: Arc<Cleaning>,
    cleaner: AnyCleaner,
    removal: Removal,
}

impl Cleaning {
    pub fn unchanged(recording: &Recording) -> Self {
        Self { before: recording.clone(), after: recording.clone(), last: None }
    }

    /// Fits one more cleaner to what is left, and subtracts what it removes.
    pub fn then(
        self: Arc<Self>,
        cleaner: &AnyCleaner,
        modality: Modality,
        decomposition: Option<&Decomposition>,
        imf_cache: &ImfCache,
        progress: &Progress,
    ) -> Result<Self> {
        let decomposition = decomposition.map(|fitted| fitted.applied_to(&self.after));
        let input = Input { recording: &self.after, modality, decomposition: decomposition.as_ref(), imf_cache };
        let removal = cleaner.fit(&input, progress)?;
        let before = self.before.clone();
        let after = removal.subtract_from(&self.after);
        Ok(Self { before, after, last: Some(Link { earlier: self, cleaner: cleaner.clone(), removal }) })
    }

    /// Each cleaner with its fitted form, in the order in which they ran.
    pub fn steps(&self) -> Vec<(&AnyCleaner, &Removal)> {
        let links = std::iter::successors(self.last.as_ref(), |link| link.earlier.last.as_ref());
        let mut steps: Vec<_> = links.map(|link| (&link.cleaner, &link.removal)).collect();
        steps.reverse();
        steps
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.steps().into_iter().flat_map(|(_, removal)| &removal.actions)
    }

    pub fn sources(&self) -> Vec<&RemovedSource> {
        self.steps().into_iter().flat_map(|(_, removal)| &removal.sources).collect()
    }

    pub fn notes(&self) -> Vec<String> {
        self.steps().into_iter().flat_map(|(_, removal)| removal.notes.clone()).collect()
    }

    pub fn is_refined(&self) -> bool {
        self.sources().iter().any(|source| source.is_refined)
    }
}

impl Removal {
    /// Channels that it does not name stay the very same, down to their stored integers.
    pub fn subtract_from(&self, recording: &Recording) -> Recording {
        let mut removed = recording.clone();
        for (index, samples) in &self.channels {
            removed.channels[*index].samples = samples.clone();
        }
        let mut after = recording.clone();
        for (index, samples) in subtract(recording, &removed, self.channels.iter().map(|(index, _)| *index)) {
            let channel = &mut after.channels[index];
            if self.is_local
                && let Samples::Digital(_, calibration) = &channel.samples
            {
                channel.preferred_calibration = Some(*calibration);
            }
            channel.samples = samples;
        }
        after
    }
}

/// What was removed: `before` minus `after`, which has the same channels.
pub fn difference(before: &Recording, after: &Recording) -> Recording {
    let silent = before.channels.iter().map(|channel| channel.with_samples(Samples::Zeros(channel.len())));
    let mut removed = before.with_channels(silent.collect());
    let has_changed = |&index: &usize| !before.channels[index].samples.is_same(&after.channels[index].samples);
    for (index, samples) in subtract(before, after, (0..before.channels.len()).filter(has_changed)) {
        removed.channels[index].samples = samples;
    }
    removed
}

/// `left` minus `right` in each of these channels, computed as it is read.
fn subtract(left: &Recording, right: &Recording, indices: impl Iterator<Item = usize>) -> Vec<(usize, Samples)> {
    let mut differences = Vec::new();
    for group in left.rate_groups_among(indices) {
        let left = left.pick(&group);
        let right = right.pick(&group);
        let samples = computed(group.len(), left[0].len(), move |rows, range| {
            let wanted = |all: &[Channel]| rows.iter().map(|&row| all[row].clone()).collect::<Vec<_>>();
            let mut block = read_block(&wanted(&left), range.clone());
            for (row, other) in block.iter_mut().zip(read_block(&wanted(&right), range).iter()) {
                row.iter_mut().zip(other).for_each(|(x, other)| *x -= other);
            }
            block
        });
        differences.extend(group.into_iter().zip(samples));
    }
    differences
}
