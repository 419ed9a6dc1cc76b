//! Each rejected component as an entry of the list, and what is subtracted for it.

use std::sync::Arc;

use super::{ComponentFindings, Rejection, can_refine, imfs_removed_from_components};
use crate::cleaning::findings::suits;
use crate::cleaning::gate::gated;
use crate::cleaning::{Average, Cleaning, Entry, Event, Group, Kind, RemovedComponents, RemovedSource, difference};
use crate::decomposition::{Part, back_project};
use crate::emd::ImfCache;
use crate::{Decomposition, Progress, Result};

impl Cleaning {
    /// The components are those of what is left by now, so that no artifact is subtracted twice.
    pub fn without_components(
        self: Arc<Self>,
        rejection: &Rejection,
        fitted: &Decomposition,
        stored: Option<&ComponentFindings>,
        cache: &ImfCache,
        progress: &Progress,
    ) -> Result<Self> {
        let plain = fitted.applied_to(&self.after);
        rejection.validate(&plain)?;
        let findings = stored.cloned().map_or_else(|| ComponentFindings::of(rejection, &plain, progress), Ok)?;
        suits(findings.occurrences.keys().eq(rejection.targeted.keys()))?;
        let entry = |number| self.decide(Arc::new(group(number, rejection, &findings, &plain)));
        let mut entries: Vec<Entry> = rejection.touched().into_iter().map(entry).collect();
        let decided = as_decided(rejection, &entries);
        let mut parts = parts(&decided, &findings, &entries, &plain, cache, progress)?;

        let mut remarks = Vec::new();
        for Entry { group, .. } in entries.extract_if(.., |entry| entry.states.is_empty()) {
            remarks.push(format!("Nothing of {} is removed: it has no burst that stands out.", group.name()));
        }
        if rejection.asks_to_refine() && can_refine(&plain) && !findings.is_refined() {
            remarks.push("Not refined: the kept components show too few heartbeats.".into());
        }
        let decomposition = match &findings.refinement {
            Some(refinement) => refinement.apply(plain, rejection, &mut parts)?,
            None => plain,
        };
        let channels = &decomposition.selection.fitted;
        if rejection.drop_remainder {
            let event = Event::new(None, channels.clone(), None);
            let group = Group::new(Kind::SvdRemainder, vec![event], Average::default(), Group::BY_HAND);
            entries.push(self.decide(Arc::new(group)));
        }

        let is_idle = parts.is_empty() && !rejection.drop_remainder;
        let samples = if is_idle { Vec::new() } else { back_project(&decomposition, &parts, rejection.drop_remainder) };
        let source = |Part { index, signal }: Part| {
            let mut pattern = vec![0.0; decomposition.recording.channels.len()];
            for (&channel, weight) in channels.iter().zip(&decomposition.unmixing.patterns.column(index)) {
                pattern[channel] = *weight;
            }
            RemovedSource { number: index + 1, signal, pattern }
        };
        let is_local = rejection.components.is_empty() && !rejection.drop_remainder;
        let mut next = self.then(entries, &channels.iter().copied().zip(samples).collect(), is_local);
        let sources = parts.into_iter().map(source).collect();
        next.components = Some(RemovedComponents { rejection: decided, findings, sources });
        next.remarks.extend(remarks);
        Ok(next)
    }
}

/// Of several ways to reject one component, the widest counts.
fn group(number: usize, rejection: &Rejection, findings: &ComponentFindings, decomposition: &Decomposition) -> Group {
    let signals = &decomposition.components;
    let name = format!("component {number}");
    let (spans_s, title): (Vec<Option<[f64; 2]>>, String) = if rejection.components.contains(&number) {
        (vec![None], name)
    } else if let Some(spans_s) = rejection.within.get(&number) {
        (spans_s.iter().copied().map(Some).collect(), name)
    } else if let Some(found) = findings.occurrences.get(&number) {
        match found.spans_s(&signals.timeline, signals.channels[0].rate_hz) {
            Some(spans_s) => (spans_s.into_iter().map(Some).collect(), name),
            None => (vec![None], format!("the fast activity of {name}")),
        }
    } else {
        let steps = || rejection.imfs_of(number);
        let title = steps().map(|step| step.describe()).collect::<Vec<_>>().join("; ");
        (steps().map(|step| step.span_s).collect(), title)
    };
    let channels = decomposition.strongest_channels(number - 1);
    let events = spans_s.into_iter().map(|span_s| Event::new(span_s, channels.clone(), None));
    let average = Average::of_source(&decomposition.selection.fitted, &decomposition.topomap(number - 1), &[], 1.0);
    Group::by_hand(Kind::Component, number, title, events.collect(), average)
}

/// Without the spans that the user has kept or protected.
fn as_decided(rejection: &Rejection, entries: &[Entry]) -> Rejection {
    let mut decided = rejection.clone();
    for entry in entries {
        let number = entry.group.key.number;
        decided.within.get_mut(&number).into_iter().for_each(|all| all.retain(|&span_s| entry.removes(span_s)));
        let is_own = |step: &_| rejection.imfs_of(number).any(|own| own == step);
        decided.imfs.retain(|step| !is_own(step) || step.span_s.is_none_or(|span_s| entry.removes(span_s)));
    }
    decided
}

/// What is taken out of each component.
fn parts(
    decided: &Rejection,
    findings: &ComponentFindings,
    entries: &[Entry],
    decomposition: &Decomposition,
    cache: &ImfCache,
    progress: &Progress,
) -> Result<Vec<Part>> {
    let signals = &decomposition.components;
    let imfs = difference(signals, &imfs_removed_from_components(decided, signals, cache, progress)?);
    let part = |entry: &Entry| {
        let number = entry.group.key.number;
        let whole = &signals.channels[number - 1];
        let signal = if decided.components.contains(&number) {
            whole.clone()
        } else if let Some(spans_s) = decided.within.get(&number) {
            gated(whole, &signals.timeline, spans_s)
        } else if let Some(&band) = decided.targeted.get(&number) {
            findings.occurrences[&number].removed(whole, &signals.timeline, band, |span_s| entry.removes(span_s))?
        } else {
            imfs.channels[number - 1].clone()
        };
        Ok(Part { index: number - 1, signal })
    };
    entries.iter().filter(|entry| entry.removes_anything()).map(part).collect()
}
