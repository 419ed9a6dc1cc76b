//! Taking rejected components out of a recording.
//!
//! They are subtracted from the original. Rebuilding from the kept components is not the default, because
//! that also drops, unseen, everything that the SVD left out.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Decomposition;
use super::gate::gated;
use super::projection::{Part, Projection};
use crate::error::ensure;
use crate::recording::Samples;
use crate::{Recording, Result};

/// What to take out of a recording.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rejection {
    /// Component numbers, counted from 1.
    pub components: BTreeSet<usize>,
    /// Components that are rejected only within some spans, each from one clock time in seconds to another.
    pub within: BTreeMap<usize, Vec<[f64; 2]>>,
    /// Also drop what the SVD reduction left out.
    pub drop_remainder: bool,
}

impl Rejection {
    /// Rejects these components, counted from 1.
    pub fn of(components: impl IntoIterator<Item = usize>) -> Self {
        Self { components: components.into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn suggested(assessments: &[crate::labels::Assessment]) -> Self {
        Self::of((1..=assessments.len()).filter(|number| assessments[number - 1].suggested))
    }

    /// Rejects a component within one more span, and no longer throughout.
    pub(crate) fn add_span(&mut self, number: usize, span_s: [f64; 2]) {
        self.components.remove(&number);
        self.within.entry(number).or_default().push(span_s);
    }

    /// Restores a component that is rejected anywhere, and otherwise rejects it throughout.
    pub(crate) fn toggle(&mut self, number: usize) {
        if !(self.components.remove(&number) | self.within.remove(&number).is_some()) {
            self.components.insert(number);
        }
    }

    /// After PCA: what the channels have in common, which is the first `common` components.
    pub(crate) fn common_part(common: usize) -> Self {
        Self::of(1..=common)
    }

    /// After PCA into `count` components: everything but the common part.
    pub(crate) fn individual_part(common: usize, count: usize) -> Self {
        Self { drop_remainder: true, ..Self::of(common + 1..=count) }
    }

    /// Such as "components 1, 4 and the SVD remainder".
    pub(crate) fn describe(&self) -> String {
        let partly = self
            .within
            .iter()
            .map(|(number, spans)| format!("{number} in {}", crate::words::count(spans.len(), "span")));
        let numbers: Vec<String> = self.components.iter().map(usize::to_string).chain(partly).collect();
        let components = format!("component{} {}", if numbers.len() == 1 { "" } else { "s" }, numbers.join(", "));
        match (numbers.is_empty(), self.drop_remainder) {
            (true, false) => "nothing".into(),
            (true, true) => "the SVD remainder".into(),
            (false, false) => components,
            (false, true) => format!("{components} and the SVD remainder"),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.components.is_empty() && self.within.is_empty() && !self.drop_remainder
    }
}

/// Two recordings that add up to the original.
#[derive(Debug, Clone)]
pub struct Cleaning {
    pub after: Recording,
    pub removed: Recording,
}

impl Decomposition {
    /// The recording without what is rejected. It returns at once: samples are computed as they are read.
    ///
    /// Channels that were not fitted are untouched, and so are all if nothing is rejected.
    pub fn clean(&self, rejection: &Rejection) -> Result<Recording> {
        Ok(self.cleaning(rejection)?.after)
    }

    pub(crate) fn cleaning(&self, rejection: &Rejection) -> Result<Cleaning> {
        let count = self.count();
        for &number in rejection.components.iter().chain(rejection.within.keys()) {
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
        let Rejection { components, within, drop_remainder } = rejection;
        let whole = components.iter().map(|number| (number, self.components.channels[number - 1].clone()));
        let spans = within.iter().filter(|(number, _)| !components.contains(number)).map(|(number, spans_s)| {
            (number, gated(&self.components.channels[number - 1], &self.recording.timeline, spans_s))
        });
        let parts: Vec<Part> = whole.chain(spans).map(|(number, course)| Part { index: number - 1, course }).collect();
        let Projection { after, removed } = self.project(&parts, *drop_remainder);

        let mut cleaning = Cleaning { after: self.recording.clone(), removed: self.recording.clone() };
        for channel in &mut cleaning.removed.channels {
            channel.samples = Samples::Zeros(channel.len());
        }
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
