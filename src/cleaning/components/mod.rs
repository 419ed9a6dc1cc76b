//! The cleaner that takes out components: whole, within spans, where they occur, or some of their IMFs.
//!
//! They are subtracted from the recording. Rebuilding it from the kept components is not the default, because that
//! also drops, unseen, everything that the SVD left out. All of them are projected back at once, since a nonlinear
//! decomposition does not add up.

pub(super) mod occurrence;
pub(super) mod refinement;
pub(super) mod rejection;

use super::gate::gated;
use super::{Action, Cleaner, Input, Rejection, Removal, RemovedSource, difference};
use crate::decomposition::{Part, back_project};
use crate::error::{ensure, invalid};
use crate::{Decomposition, Progress, Recording, Result};
use occurrence::occurrences;

impl Cleaner for Rejection {
    fn describe(&self) -> String {
        Self::describe(self)
    }

    fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal> {
        let decomposition = components_of(input)?;
        Ok(removal(self, decomposition, parts(self, input, progress)?))
    }

    fn is_instant(&self) -> bool {
        self.imfs.is_empty() && self.targeted.is_empty()
    }

    fn needs_components(&self) -> bool {
        true
    }
}

pub(super) fn components_of<'a>(input: &Input<'a>) -> Result<&'a Decomposition> {
    input.decomposition.ok_or_else(|| invalid!("components are rejected, but there are none; separate first"))
}

impl Rejection {
    /// Whether it suits these components.
    pub(crate) fn validate(&self, decomposition: &Decomposition) -> Result<()> {
        self.touched().into_iter().try_for_each(|number| decomposition.validate_number(number))?;
        let whole_s = decomposition.recording.span_s();
        for &[start_s, end_s] in self.within.values().flatten() {
            ensure!(
                start_s.max(whole_s.start) < end_s.min(whole_s.end),
                "{start_s} to {end_s} s lies outside the recording, which runs from {} to {} s",
                whole_s.start,
                whole_s.end
            );
        }
        Ok(())
    }
}

/// The components' time courses after the rejection's IMF removals, each of which cleans them as it would channels.
pub fn imfs_removed_from_components(rejection: &Rejection, input: &Input, progress: &Progress) -> Result<Recording> {
    let mut signals = components_of(input)?.components.clone();
    for step in &rejection.imfs {
        let removal = step.fit(&Input { recording: &signals, decomposition: None, ..*input }, progress)?;
        signals = removal.subtract_from(&signals);
    }
    Ok(signals)
}

/// What is taken out of each component, and where.
#[derive(Default)]
pub(super) struct Parts {
    pub parts: Vec<Part>,
    actions: Vec<Action>,
    notes: Vec<String>,
}

/// Of several ways to reject one component, the widest counts.
pub(super) fn parts(rejection: &Rejection, input: &Input, progress: &Progress) -> Result<Parts> {
    let decomposition = components_of(input)?;
    rejection.validate(decomposition)?;
    let signals = &decomposition.components;
    let imfs = difference(signals, &imfs_removed_from_components(rejection, input, progress)?);
    let mut all = Parts::default();
    for number in rejection.touched() {
        let index = number - 1;
        let whole = &signals.channels[index];
        let name = format!("component {number}");
        let channels = decomposition.strongest_channels(index);
        let mut act = |span_s, reason: &str| {
            all.actions.push(Action { component: Some(number), ..Action::removed(span_s, channels.clone(), reason) })
        };
        let signal = if rejection.components.contains(&number) {
            act(None, &name);
            whole.clone()
        } else if let Some(spans_s) = rejection.within.get(&number) {
            spans_s.iter().for_each(|&span_s| act(Some(span_s), &name));
            gated(whole, &signals.timeline, spans_s)
        } else if let Some(&band) = rejection.targeted.get(&number) {
            let found = occurrences(whole, &signals.timeline, band, progress)?;
            match found.spans_s.as_deref() {
                None => act(None, &format!("the fast activity of {name}")),
                Some([]) => all.notes.push(format!("Nothing of {name} is removed: it has no burst that stands out.")),
                Some(spans_s) => spans_s.iter().for_each(|&span_s| act(Some(span_s), &name)),
            }
            found.signal
        } else {
            rejection.imfs_of(number).for_each(|step| act(step.span_s, &step.describe()));
            imfs.channels[index].clone()
        };
        all.parts.push(Part { index, signal });
    }
    if rejection.drop_remainder {
        all.actions.push(Action::removed(None, decomposition.selection.fitted.clone(), "the SVD remainder"));
    }
    Ok(all)
}

pub(super) fn removal(
    rejection: &Rejection,
    decomposition: &Decomposition,
    Parts { parts, actions, notes }: Parts,
) -> Removal {
    if rejection.is_empty() {
        return Removal::default();
    }
    let fitted = &decomposition.selection.fitted;
    let removed = back_project(decomposition, &parts, rejection.drop_remainder);
    let source = |Part { index, signal }: Part| {
        let mut pattern = vec![0.0; decomposition.recording.channels.len()];
        for (&channel, weight) in fitted.iter().zip(&decomposition.unmixing.patterns.column(index)) {
            pattern[channel] = *weight;
        }
        RemovedSource { number: index + 1, signal, pattern, is_refined: false }
    };
    Removal {
        channels: fitted.iter().copied().zip(removed).collect(),
        is_local: rejection.components.is_empty() && !rejection.drop_remainder,
        sources: parts.into_iter().map(source).collect(),
        actions,
        notes,
    }
}

/// All channels, from the one that the rejected components weigh on most.
pub fn most_changed_channels(rejection: &Rejection, decomposition: &Decomposition) -> Vec<usize> {
    let mut changes = vec![0.0; decomposition.recording.channels.len()];
    for number in &rejection.components {
        for (&index, weight) in decomposition.selection.fitted.iter().zip(decomposition.topomap(number - 1)) {
            changes[index] += weight * weight;
        }
    }
    let mut order: Vec<usize> = (0..changes.len()).collect();
    order.sort_by(|&a, &b| f64::total_cmp(&changes[b], &changes[a]));
    order
}

/// The share of the fitted channels' variance that the rejection takes out, single spans aside.
pub fn removed_share(rejection: &Rejection, decomposition: &Decomposition) -> f64 {
    let shares = decomposition.variance_shares();
    let rejected: f64 = rejection.components.iter().filter_map(|number| shares.get(number - 1)).sum();
    let remainder = if rejection.drop_remainder { 1.0 - shares.iter().sum::<f64>() } else { 0.0 };
    (rejected + remainder.max(0.0)).clamp(0.0, 1.0).abs()
}
