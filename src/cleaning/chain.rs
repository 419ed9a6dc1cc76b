//! Cleaners applied one after another. After is before minus what each of them removes.
//!
//! Each automatic cleaner works on what the earlier ones *propose* to leave, and not on what the user decides. So a
//! decision finds nothing anew, and changes nothing but its own events.

use std::sync::Arc;

use super::findings::{Findings, Removed, Stored};
use super::protection::restored_within;
use super::{
    Cleaner, ComponentFindings, Decision, Decisions, Entry, Event, Group, Kind, Rejection, State, Strength, Strengths,
};
use crate::detect::faults::Faults;
use crate::recording::{Channel, Samples};
use crate::{Modality, Recording, Result, words};

/// What the automatic cleaners have found.
#[derive(Debug)]
pub struct Proposal {
    pub before: Recording,
    /// If the user agrees with all of it.
    pub after: Recording,
    /// The findings of the last cleaner, on top of the others'. Those are held whole, so that the pipeline still has
    /// them when only the last example changes.
    last: Option<(Arc<Proposal>, Findings, Removed)>,
}

impl Proposal {
    pub fn empty(recording: &Recording) -> Self {
        Self { before: recording.clone(), after: recording.clone(), last: None }
    }

    /// With what `find` gives for the recording as it is proposed so far.
    pub fn then(self: Arc<Self>, find: impl FnOnce(&Recording) -> Result<Findings>) -> Result<Self> {
        let findings = find(&self.after)?;
        let entries = findings
            .groups
            .iter()
            .map(|group| Decisions::default().applied_to(group.clone(), &[], &Strengths::default()));
        let removed = findings.subtraction.removed(&Vec::from_iter(entries));
        let after = findings.subtracted(&self.after, &removed);
        Ok(Self { before: self.before.clone(), after, last: Some((self, findings, removed)) })
    }

    /// Each cleaner's findings and what it proposes to remove, in the order in which they ran.
    fn steps(&self) -> Vec<(&Findings, &Removed)> {
        let Some((earlier, findings, removed)) = &self.last else { return Vec::new() };
        [earlier.steps(), vec![(findings, removed)]].concat()
    }

    /// What the first cleaner proposes by itself, if others follow it.
    pub fn first(&self) -> Option<&Arc<Self>> {
        let (earlier, ..) = self.last.as_ref().filter(|(earlier, ..)| earlier.last.is_some())?;
        earlier.first().or(Some(earlier))
    }

    pub fn to_store(&self) -> Vec<Stored> {
        self.steps().into_iter().map(|(findings, _)| findings.stored.clone()).collect()
    }
}

impl Findings {
    fn subtracted(&self, recording: &Recording, removed: &Removed) -> Recording {
        // Without its hum an EEG may be far smaller than the file's steps were chosen for, but they still hold it.
        let is_local = self.stored.cleaner.is_none_or(|cleaner| !Cleaner::all_for(Modality::Mcg).contains(&cleaner));
        let mut after = subtract(recording, removed, is_local);
        self.subtraction.faults().iter().for_each(|&(index, _)| after.channels[index].bad = true);
        after
    }
}

#[derive(Debug, Clone)]
pub struct RemovedComponents {
    pub rejection: Rejection,
    pub findings: ComponentFindings,
    /// For the leak test to name.
    pub sources: Vec<RemovedSource>,
}

/// What was taken out of one component.
#[derive(Debug, Clone)]
pub struct RemovedSource {
    /// Counted from 1.
    pub number: usize,
    pub signal: Channel,
    /// Its weight in each of the recording's channels.
    pub pattern: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Cleaning {
    pub before: Recording,
    pub after: Recording,
    /// Everything that is removed or doubted, whatever found it. Users count from 1.
    pub entries: Vec<Entry>,
    /// Clock times within which `after` is `before`.
    pub protected_s: Vec<[f64; 2]>,
    pub strengths: Strengths,
    pub proposal: Arc<Proposal>,
    pub components: Option<RemovedComponents>,
    /// What could not be done as asked.
    pub remarks: Vec<String>,
    decisions: Decisions,
    /// Held so that the pipeline still finds it when only the last step changes.
    _earlier: Option<Arc<Cleaning>>,
}

impl Cleaning {
    /// Takes no time.
    pub fn decided(
        proposal: Arc<Proposal>,
        decisions: &Decisions,
        strengths: &Strengths,
        protected_s: &[[f64; 2]],
    ) -> Self {
        let mut cleaning = Self {
            before: proposal.before.clone(),
            after: proposal.before.clone(),
            entries: Vec::new(),
            protected_s: protected_s.to_vec(),
            strengths: strengths.clone(),
            proposal: proposal.clone(),
            components: None,
            remarks: Vec::new(),
            decisions: decisions.clone(),
            _earlier: None,
        };
        for (findings, proposed) in proposal.steps() {
            let entries: Vec<Entry> = findings.groups.iter().map(|group| cleaning.decide(group.clone())).collect();
            // The later cleaners read the proposed samples too, and share their tiles this way.
            let is_as_proposed = entries.iter().all(Entry::is_as_proposed);
            let removed = match findings.stored.cleaner {
                // An example may match what the user has had removed in another way, and must not take that out twice.
                None => findings.subtraction.removed_from(&cleaning.after, &entries),
                Some(_) if is_as_proposed => proposed.clone(),
                Some(_) => findings.subtraction.removed(&entries),
            };
            cleaning.after = findings.subtracted(&cleaning.after, &removed);
            cleaning.entries.extend(entries);
            cleaning.remarks.extend_from_slice(&findings.stored.notes);
        }
        cleaning
    }

    pub(super) fn decide(&self, group: Arc<Group>) -> Entry {
        let whole_s = self.before.span_s();
        // A span that holds the whole recording also holds what lasts throughout.
        let widened = |&[start_s, end_s]: &[f64; 2]| match start_s <= whole_s.start && whole_s.end <= end_s {
            true => [f64::MIN, f64::MAX],
            false => [start_s, end_s],
        };
        self.decisions.applied_to(group, &Vec::from_iter(self.protected_s.iter().map(widened)), &self.strengths)
    }

    /// With something more taken out by hand. It `is_local` if most samples stay as they are.
    pub fn then(self: Arc<Self>, entries: Vec<Entry>, removed: &Removed, is_local: bool) -> Self {
        let mut next = Self { _earlier: Some(self.clone()), ..(*self).clone() };
        next.after = subtract(&self.after, removed, is_local);
        next.entries.extend(entries);
        next
    }

    /// Puts back whatever is still removed within the protected spans. No step may follow.
    pub fn protected(self: Arc<Self>) -> Result<Self> {
        let after = restored_within(&self.before, &self.after, &self.protected_s)?;
        Ok(Self { after, _earlier: Some(self.clone()), ..(*self).clone() })
    }

    /// Of all that can be removed.
    pub fn events(&self) -> impl Iterator<Item = (&Entry, &Event, State)> {
        self.entries
            .iter()
            .filter(|entry| !entry.kind().is_notice())
            .flat_map(|entry| entry.events().map(move |(event, state)| (entry, event, state)))
    }

    /// The entries that one cleaner has found.
    pub fn found_by(&self, cleaner: Cleaner) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.kind().cleaner() == Some(cleaner))
    }

    pub fn removes_by(&self, cleaner: Cleaner) -> bool {
        self.found_by(cleaner).any(Entry::removes_anything)
    }

    /// How many events are removed, and how many are left in.
    pub fn counts(&self) -> [usize; 2] {
        let removed: usize = self.entries.iter().map(Entry::removed_count).sum();
        [removed, self.events().count() - removed]
    }

    /// A phrase for each thing that is removed, such as "blink (42)" or "components 1, 4".
    pub fn describe(&self) -> Vec<String> {
        let phrase = |entry: &Entry| match (entry.kind(), &self.components) {
            (Kind::Component | Kind::SvdRemainder, Some(components)) => components.rejection.describe(),
            (Kind::SpanComponents | Kind::Imfs, _) => entry.group.name().into(),
            _ => entry.describe(),
        };
        let mut phrases: Vec<String> =
            self.entries.iter().filter(|entry| entry.removes_anything()).map(phrase).collect();
        phrases.dedup();
        // First, since a header may have no room for all.
        let strong = self.where_cleaned(Strength::Strong).map(|when| format!("artifacts, strongly {when}"));
        strong.into_iter().chain(phrases).collect()
    }

    /// Such as "from 12 to 22 s", if that strength is used anywhere.
    pub fn where_cleaned(&self, strength: Strength) -> Option<String> {
        let whole_s = self.before.span_s();
        self.strengths.describe(strength, [whole_s.start, whole_s.end])
    }

    /// The spans that a page must mark, each with its words.
    pub fn cautions(&self) -> Vec<([f64; 2], &'static str)> {
        let whole_s = self.before.span_s();
        let strong = self.strengths.spans_s(Strength::Strong, [whole_s.start, whole_s.end]);
        let mut cautions = Vec::from_iter(strong.into_iter().map(|span_s| (span_s, "strong cleaning")));
        for entry in self.entries.iter().filter(|entry| entry.kind().is_notice()) {
            cautions.extend(entry.spans_s(false).map(|span_s| (span_s, entry.kind().name())));
        }
        cautions
    }

    /// The sensors that a cleaner has left out for a fault.
    pub fn faults(&self) -> Faults {
        self.proposal.steps().iter().flat_map(|(findings, _)| findings.subtraction.faults()).copied().collect()
    }

    pub fn sources(&self) -> &[RemovedSource] {
        self.components.as_ref().map_or(&[], |components| &components.sources)
    }

    /// Whether the rejected components were estimated again with the heartbeat's help.
    pub fn is_refined(&self) -> bool {
        self.components.as_ref().is_some_and(|components| components.findings.is_refined())
    }

    /// What the cleaners had to say, and what is left in because they doubt it.
    pub fn notes(&self) -> Vec<String> {
        let is_doubted =
            |entry: &&Entry| entry.kind().proposal() == Decision::Keep && entry.states.contains(&State::Kept);
        let left_in = |entry: &Entry| {
            let onsets = words::list(entry.spans_s(false).map(|[start_s, _]| words::decimal(start_s, 1)));
            let when = if onsets.is_empty() { "throughout".into() } else { format!("at {onsets} s") };
            let heading = if entry.kind().is_notice() { "Read with care" } else { "Left in" };
            format!("{heading}: {}, {when}. {}", entry.group.reason(), entry.group.evidence.join(" "))
        };
        let strong = self.where_cleaned(Strength::Strong).map(|when| {
            format!(
                "The cleaning is strong {when}. Spikes, fast rhythms and frontal waves may be smaller or gone there."
            )
        });
        self.remarks.iter().cloned().chain(strong).chain(self.entries.iter().filter(is_doubted).map(left_in)).collect()
    }
}

/// Channels that `removed` does not name stay the very same, down to their stored integers.
pub fn subtract(recording: &Recording, removed: &Removed, keeps_steps: bool) -> Recording {
    let mut after = recording.clone();
    for (index, removed) in removed {
        let channel = &mut after.channels[*index];
        if keeps_steps && let Samples::Digital(_, calibration) = &channel.samples {
            channel.preferred_calibration = Some(*calibration);
        }
        channel.samples = recording.channels[*index].samples.minus(removed);
    }
    after
}

/// What was removed: `before` minus `after`, which has the same channels.
pub fn difference(before: &Recording, after: &Recording) -> Recording {
    let removed = |(was, is): (&Channel, &Channel)| match was.samples.is_same(&is.samples) {
        true => was.with_samples(Samples::Zeros(was.len())),
        false => was.with_samples(was.samples.minus(&is.samples)),
    };
    before.with_channels(before.channels.iter().zip(&after.channels).map(removed).collect())
}
