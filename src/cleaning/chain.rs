//! Cleaners applied one after another. After is before minus what each of them removes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::protection::restored_within;
use super::{Action, AnyCleaner, Input, Removal, RemovedSource};
use crate::emd::ImfCache;
use crate::recording::{Channel, Samples};
use crate::{Decomposition, Modality, Progress, Recording, Result, words};

#[derive(Debug)]
pub struct Cleaning {
    pub before: Recording,
    pub after: Recording,
    /// Clock times within which `after` is `before`.
    pub protected_s: Vec<[f64; 2]>,
    last: Option<Arc<Link>>,
    /// Held so that the pipeline still finds it when only the protected spans change.
    _unprotected: Option<Arc<Cleaning>>,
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
        Self {
            before: recording.clone(),
            after: recording.clone(),
            protected_s: Vec::new(),
            last: None,
            _unprotected: None,
        }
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
        let last = Some(Arc::new(Link { earlier: self, cleaner: cleaner.clone(), removal }));
        Ok(Self { before, after, protected_s: Vec::new(), last, _unprotected: None })
    }

    /// Puts back what the cleaners removed within these spans. No cleaner may follow.
    pub fn protecting(self: Arc<Self>, spans_s: &[[f64; 2]]) -> Result<Self> {
        Ok(Self {
            before: self.before.clone(),
            after: restored_within(&self.before, &self.after, spans_s)?,
            protected_s: spans_s.to_vec(),
            last: self.last.clone(),
            _unprotected: Some(self),
        })
    }

    /// Each cleaner with its fitted form, in the order in which they ran.
    pub fn steps(&self) -> Vec<(&AnyCleaner, &Removal)> {
        let links = std::iter::successors(self.last.as_ref(), |link| link.earlier.last.as_ref());
        let mut steps: Vec<_> = links.map(|link| (&link.cleaner, &link.removal)).collect();
        steps.reverse();
        steps
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.steps().into_iter().flat_map(|(_, removal)| self.actions_of(removal))
    }

    /// What the cleaners left in as doubtful, in order of time.
    pub fn left_in(&self) -> Vec<&Action> {
        let onset_s = |action: &Action| action.span_s.map_or(f64::MIN, |[start_s, _]| start_s);
        let mut actions: Vec<&Action> = self.actions().filter(|action| action.is_left_in).collect();
        actions.sort_by(|a, b| onset_s(a).total_cmp(&onset_s(b)));
        actions
    }

    /// Without those that a protected span has undone.
    pub fn actions_of<'a>(&'a self, removal: &'a Removal) -> impl Iterator<Item = &'a Action> {
        let is_protected = |[start_s, end_s]: [f64; 2]| {
            self.protected_s.iter().any(|&[from_s, to_s]| from_s <= start_s && end_s <= to_s)
        };
        removal.actions.iter().filter(move |action| action.is_left_in || !action.span_s.is_some_and(is_protected))
    }

    /// What one cleaner removed, such as "blink (42), eye movement (3)". `None` if that is nothing.
    pub fn tally(&self, removal: &Removal) -> Option<String> {
        let removed = by_reason(self.actions_of(removal).filter(|action| !action.is_left_in));
        let entry = |(reason, actions): (&str, Vec<&Action>)| match actions[..] {
            [Action { span_s: None, .. }] => reason.to_owned(),
            _ => format!("{reason} ({})", actions.len()),
        };
        (!removed.is_empty()).then(|| words::list(removed.into_iter().map(entry)))
    }

    /// What was removed, with one entry for each cleaner that removed anything.
    pub fn describe(&self) -> Vec<String> {
        let entry = |(cleaner, removal): (&AnyCleaner, &Removal)| match cleaner.needs_components() {
            true => Some(cleaner.describe()),
            false => self.tally(removal),
        };
        self.steps().into_iter().filter_map(entry).collect()
    }

    pub fn sources(&self) -> Vec<&RemovedSource> {
        self.steps().into_iter().flat_map(|(_, removal)| &removal.sources).collect()
    }

    /// What the cleaners had to say, and what they left in.
    pub fn notes(&self) -> Vec<String> {
        let mut notes: Vec<String> = self.steps().into_iter().flat_map(|(_, removal)| removal.notes.clone()).collect();
        for (reason, actions) in by_reason(self.actions().filter(|action| action.is_left_in)) {
            let onsets = actions.iter().filter_map(|action| Some(words::decimal(action.span_s?[0], 1)));
            let onsets = words::list(onsets);
            let when = if onsets.is_empty() { "throughout".into() } else { format!("at {onsets} s") };
            notes.push(format!("Left in: {reason}, {when}."));
        }
        notes
    }

    pub fn is_refined(&self) -> bool {
        self.sources().iter().any(|source| source.is_refined)
    }
}

fn by_reason<'a>(actions: impl Iterator<Item = &'a Action>) -> BTreeMap<&'a str, Vec<&'a Action>> {
    let mut groups: BTreeMap<&str, Vec<&Action>> = BTreeMap::new();
    actions.for_each(|action| groups.entry(&action.reason).or_default().push(action));
    groups
}

impl Removal {
    /// Channels that it does not name stay the very same, down to their stored integers.
    pub fn subtract_from(&self, recording: &Recording) -> Recording {
        let mut after = recording.clone();
        for (index, removed) in &self.channels {
            let channel = &mut after.channels[*index];
            if self.is_local
                && let Samples::Digital(_, calibration) = &channel.samples
            {
                channel.preferred_calibration = Some(*calibration);
            }
            channel.samples = recording.channels[*index].samples.minus(removed);
        }
        after
    }
}

/// What was removed: `before` minus `after`, which has the same channels.
pub fn difference(before: &Recording, after: &Recording) -> Recording {
    let removed = |(was, is): (&Channel, &Channel)| match was.samples.is_same(&is.samples) {
        true => was.with_samples(Samples::Zeros(was.len())),
        false => was.with_samples(was.samples.minus(&is.samples)),
    };
    before.with_channels(before.channels.iter().zip(&after.channels).map(removed).collect())
}
