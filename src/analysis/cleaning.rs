//! Taking rejected components out of a recording.
//!
//! They are subtracted from the original. Rebuilding from the kept components is not the default, because
//! that also drops, unseen, everything that the SVD left out.

use super::gate::gated;
use super::projection::{Part, Projection};
use super::{Decomposition, ModeStore, Rejection};
use crate::error::ensure;
use crate::recording::{Channel, Samples};
use crate::{Progress, Recording, Result};

/// Two recordings that add up to the original.
#[derive(Debug, Clone)]
pub struct Cleaning {
    pub after: Recording,
    pub removed: Recording,
    pub parts: Vec<RemovedPart>,
    /// Whether the components were refined, and what could not be done as asked.
    pub is_refined: bool,
    pub notes: Vec<String>,
}

/// What was taken out of one component.
#[derive(Debug, Clone)]
pub struct RemovedPart {
    pub number: usize,
    pub course: Channel,
    /// Its weight in each of the recording's channels.
    pub pattern: Vec<f64>,
}

impl Cleaning {
    pub fn unchanged(recording: &Recording) -> Self {
        let silent = recording.channels.iter().map(|channel| channel.with_samples(Samples::Zeros(channel.len())));
        let (after, removed) = (recording.clone(), recording.with_channels(silent.collect()));
        Self { after, removed, parts: Vec::new(), is_refined: false, notes: Vec::new() }
    }
}

impl Decomposition {
    /// The recording without what is rejected. Its samples are computed as they are read.
    ///
    /// Channels that were not fitted are untouched, and so are all if nothing is rejected.
    pub fn clean(&self, rejection: &Rejection) -> Result<Recording> {
        Ok(self.cleaning(rejection, &ModeStore::default(), &Progress::default())?.after)
    }

    /// Whether the rejection suits these components.
    pub(crate) fn vet(&self, rejection: &Rejection) -> Result<()> {
        let count = self.count();
        for number in rejection.touched() {
            ensure!((1..=count).contains(&number), "there is no component {number}; they are numbered 1 to {count}");
        }
        let whole_s = self.recording.span_s();
        for &[start_s, end_s] in rejection.within.values().flatten() {
            let overlaps = start_s.max(whole_s.start) < end_s.min(whole_s.end);
            ensure!(
                overlaps,
                "{start_s} to {end_s} s lies outside the recording, which runs from {} to {} s",
                whole_s.start,
                whole_s.end
            );
        }
        Ok(())
    }

    /// What is taken out of each component. Of several ways to reject one, the widest counts.
    fn parts(&self, rejection: &Rejection, store: &ModeStore, progress: &Progress) -> Result<Vec<Part>> {
        let modes = Cleaning::unchanged(&self.components).without_modes(&rejection.modes, store, progress)?.removed;
        let part = |number: usize| {
            let (index, whole) = (number - 1, &self.components.channels[number - 1]);
            let course = match rejection.within.get(&number) {
                _ if rejection.components.contains(&number) => whole.clone(),
                Some(spans_s) => gated(whole, &self.recording.timeline, spans_s),
                None => modes.channels[index].clone(),
            };
            Part { index, course }
        };
        Ok(rejection.touched().into_iter().map(part).collect())
    }

    pub(crate) fn cleaning(&self, rejection: &Rejection, store: &ModeStore, progress: &Progress) -> Result<Cleaning> {
        self.vet(rejection)?;
        let Rejection { components, drop_remainder, refine, .. } = rejection;
        let (mut cleaning, mut parts) = (Cleaning::unchanged(&self.recording), self.parts(rejection, store, progress)?);
        let wants_refining = *refine && self.can_refine() && !components.is_empty();
        let refined = wants_refining.then(|| self.refined(rejection, progress)).transpose()?.flatten();
        match &refined {
            Some(refined) => {
                let whole = parts.iter_mut().filter(|part| components.contains(&(part.index + 1)));
                whole.zip(&refined.noise).for_each(|(part, course)| part.course = course.clone());
            }
            None if wants_refining => {
                cleaning.notes.push("Not refined: the kept components show too few heartbeats.".into())
            }
            None => {}
        }
        let used = refined.as_ref().map_or(self, |refined| &refined.decomposition);
        let Projection { after, removed } = used.project(&parts, *drop_remainder);
        let spread = |Part { index, course }: Part| {
            let mut pattern = vec![0.0; self.recording.channels.len()];
            self.selection
                .fitted
                .iter()
                .zip(&used.unmixing.patterns.column(index))
                .for_each(|(&own, weight)| pattern[own] = *weight);
            RemovedPart { number: index + 1, course, pattern }
        };
        (cleaning.parts, cleaning.is_refined) = (parts.into_iter().map(spread).collect(), refined.is_some());
        if !rejection.is_empty() {
            for ((&index, after), removed) in self.selection.fitted.iter().zip(after).zip(removed) {
                let channel = &mut cleaning.after.channels[index];
                if let (Samples::Digital(_, own), true) = (&channel.samples, components.is_empty() && !drop_remainder) {
                    channel.preferred_calibration = Some(*own);
                }
                channel.samples = after;
                cleaning.removed.channels[index].samples = removed;
            }
        }
        Ok(cleaning)
    }

    /// All channels, from the one that the rejected components weigh on most.
    pub(crate) fn most_changed_channels(&self, rejection: &Rejection) -> Vec<usize> {
        let change = |index: &usize| {
            let Ok(place) = self.selection.fitted.binary_search(index) else { return 0.0 };
            let weights = rejection.components.iter().map(|number| self.unmixing.patterns[(place, number - 1)]);
            weights.map(|weight| (weight * self.scales[place]).powi(2)).sum()
        };
        let mut order: Vec<usize> = (0..self.recording.channels.len()).collect();
        order.sort_by(|a, b| f64::total_cmp(&change(b), &change(a)));
        order
    }

    /// The share of the fitted channels' variance that the rejection takes out, single spans aside.
    pub(crate) fn removed_share(&self, rejection: &Rejection) -> f64 {
        let shares = self.variance_shares();
        let rejected: f64 = rejection.components.iter().filter_map(|number| shares.get(number - 1)).sum();
        let remainder = if rejection.drop_remainder { 1.0 - shares.iter().sum::<f64>() } else { 0.0 };
        (rejected + remainder.max(0.0)).clamp(0.0, 1.0).abs()
    }
}
