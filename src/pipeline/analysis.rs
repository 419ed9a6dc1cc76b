//! Everything that the user has chosen, as one value. Undo, saved analyses and batch runs all use it.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::SeparatedSpan;
use crate::classify::Setup;
use crate::cleaning::{Cleaner, Decisions, EmptyRoom, Example, ImfRemoval, Kind, Strengths};
use crate::error::{ensure, invalid};
use crate::evoked::EvokedSettings;
use crate::formats::Positions;
use crate::privacy::Anonymiser;
use crate::quality::{Corrections, Cursors, Limits};
use crate::reading::{Montage, PatientFile};
use crate::recording::Events;
use crate::{Annotation, Channel, ChannelKind, FitSettings, Modality, Recording, Rejection, Result, Step};

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Analysis {
    /// Sensor positions from a file, which replace those that the names imply.
    pub positions: Positions,
    /// What a run without a patient has shown of the room of an MCG.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub empty_room: Option<EmptyRoom>,
    pub marks: Marks,
    pub preprocessing: Vec<ListedStep>,
    pub fit: FitSettings,
    /// Those that find their artifacts themselves.
    #[serde(with = "as_objects", skip_serializing_if = "BTreeSet::is_empty")]
    pub cleaners: BTreeSet<Cleaner>,
    /// Each gives a group of the events that are like it, after those cleaners.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<Example>,
    #[serde(skip_serializing_if = "Decisions::is_empty")]
    pub decisions: Decisions,
    #[serde(skip_serializing_if = "Strengths::is_usual")]
    pub strength: Strengths,
    pub rejection: Rejection,
    /// Spans with components of their own, which are taken out after those of the whole recording.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub separated_spans: Vec<SeparatedSpan>,
    /// IMFs that are taken out of channels, after the components.
    #[serde(rename = "modes")]
    pub imfs: Vec<ImfRemoval>,
    /// Spans of clock time that no cleaner may change.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub protected_s: Vec<[f64; 2]>,
    /// After cleaning, rebuild the bad EEG channels from the others.
    pub interpolate_bad: bool,
    /// The same for the bad sensors of an MCG, which analyses before version 3 passed over.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub interpolate_sensors: bool,
    /// An export holds the leads of this montage in the place of the electrodes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub montage: Option<Montage>,
    /// These two change only how the result is judged.
    pub corrections: Corrections,
    pub limits: Limits,
    /// Where the user has put the cursors on the usual heartbeat.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cursors: Option<Cursors>,
    /// These two say what is made of the result. Each is `None` until the user changes one of its settings.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub evoked: Option<EvokedSettings>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub classify: Option<Setup>,
    #[serde(skip_serializing_if = "PatientFile::is_empty")]
    pub patient_file: PatientFile,
}

/// Released files and reports list each cleaner as `{"eyes": {}}`.
mod as_objects {
    use super::*;

    #[derive(Serialize, Deserialize)]
    struct Settings {}

    pub fn serialize<S: serde::Serializer>(cleaners: &BTreeSet<Cleaner>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(cleaners.iter().map(|cleaner| BTreeMap::from([(cleaner, Settings {})])))
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(deserializer: D) -> Result<BTreeSet<Cleaner>, D::Error> {
        let objects = Vec::<BTreeMap<Cleaner, Settings>>::deserialize(deserializer)?;
        Ok(objects.into_iter().flat_map(BTreeMap::into_keys).collect())
    }
}

/// What the user has marked in this one recording.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Marks {
    pub bad_channels: Vec<String>,
    /// Those that the file or Demix calls bad, and the user does not.
    pub good_channels: Vec<String>,
    /// Those whose text starts with BAD are left out of the fit.
    pub annotations: Vec<Annotation>,
    /// Those of the file's own that the user has deleted.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub deleted: Vec<Annotation>,
    /// By label, the channels that are of another kind than was decided on reading.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub kinds: BTreeMap<String, ChannelKind>,
    /// Pairs of electrodes that were plugged into each other's inputs, and get their own signals back.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub swapped: Vec<[String; 2]>,
    /// Each label as it was loaded, and the new one. The other marks go by the old, and the steps by the new.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub renamed: Vec<[String; 2]>,
    /// Filters ran across bad spans in analyses of version 1, which must give the exports that they gave.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub filters_cross_spans: bool,
    /// For the same reason: those of versions 1 and 2 mixed two ears' references, and only bridged missing samples.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub follows_first_rules: bool,
}

impl Marks {
    /// `channel` is as it was loaded.
    pub fn is_bad(&self, channel: &Channel) -> bool {
        self.bad_channels.contains(&channel.name) || (channel.bad && !self.good_channels.contains(&channel.name))
    }

    /// The label that a channel was loaded with, from the one that is shown.
    pub fn loaded_name<'a>(&'a self, shown: &'a str) -> &'a str {
        self.renamed.iter().find(|[_, new]| new == shown).map_or(shown, |[old, _]| old)
    }

    pub(super) fn apply(&self, recording: &mut Recording) -> Result<()> {
        for [first, second] in &self.swapped {
            let pair = [recording.find_channel(first)?, recording.find_channel(second)?];
            let Ok([one, other]) = recording.channels.get_disjoint_mut(pair) else {
                return Err(invalid!("{first} cannot be swapped with itself"));
            };
            ensure!(
                (one.rate_hz, &one.unit) == (other.rate_hz, &other.unit),
                "{first} and {second} cannot be swapped, since their rates or units differ"
            );
            std::mem::swap(&mut one.samples, &mut other.samples);
        }
        for (labels, bad) in [(&self.good_channels, false), (&self.bad_channels, true)] {
            if !labels.is_empty() {
                for index in recording.find_channels(labels)? {
                    (recording.channels[index].bad, recording.channels[index].is_trusted) = (bad, !bad);
                }
            }
        }
        let renamed = self.renamed.iter().map(|[old, new]| Ok((recording.find_channel(old)?, new)));
        for (index, new) in renamed.collect::<Result<Vec<_>>>()? {
            recording.channels[index].rename(new);
        }
        for [old, new] in &self.renamed {
            let namesakes = recording.channels.iter().filter(|channel| channel.name == *new).count();
            ensure!(namesakes == 1, "{old} cannot be called {new}, since another channel is");
        }
        recording.filters_cross_marks = self.filters_cross_spans;
        recording.follows_first_rules = self.follows_first_rules;
        recording.remove_annotations(&self.deleted);
        recording.annotate(self.annotations.iter().cloned());
        Ok(())
    }

    /// `shown` is one of the user's or of the file's, perhaps cut short by a crop.
    pub fn delete(&mut self, shown: &Annotation, loaded: &Recording) {
        let holds = |own: &Annotation| {
            own.text == shown.text && own.onset_s <= shown.onset_s && own.end_s() + 1e-9 >= shown.end_s()
        };
        let find = |all: &[Annotation]| all.iter().position(|own| own == shown).or_else(|| all.iter().position(holds));
        match find(&self.annotations)
            .filter(|_| self.annotations.contains(shown) || !loaded.annotations.contains(shown))
        {
            Some(place) => _ = self.annotations.remove(place),
            None => self.deleted.extend(find(&loaded.annotations).map(|place| loaded.annotations[place].clone())),
        }
    }

    pub fn toggle(&mut self, channel: &Channel) {
        let bad = !self.is_bad(channel);
        [&mut self.bad_channels, &mut self.good_channels]
            .into_iter()
            .for_each(|list| list.retain(|name| *name != channel.name));
        if bad != channel.bad {
            if bad { &mut self.bad_channels } else { &mut self.good_channels }.push(channel.name.clone());
        }
    }
}

/// A step that can be switched off without being forgotten.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ListedStep {
    pub on: bool,
    pub step: Step,
}

impl Analysis {
    /// The steps that are switched on.
    pub fn steps(&self) -> Vec<Step> {
        self.preprocessing.iter().filter(|entry| entry.on).map(|entry| entry.step.clone()).collect()
    }

    /// Whether the steps depend on this annotation: it marks bad data, or a pulse that is bridged.
    pub fn changes_samples(&self, mark: &Annotation) -> bool {
        let bridges = |entry: &ListedStep| {
            entry.on && matches!(&entry.step, Step::Bridge(event, ..) if Events::are_alike(event, &mark.text))
        };
        mark.marks_bad_data() || self.preprocessing.iter().any(bridges)
    }

    /// Only what the samples after preprocessing depend on.
    pub fn for_preprocessing(&self) -> Self {
        let marks = Marks {
            bad_channels: self.marks.bad_channels.clone(),
            good_channels: self.marks.good_channels.clone(),
            annotations: self.marks.annotations.iter().filter(|mark| self.changes_samples(mark)).cloned().collect(),
            deleted: self.marks.deleted.iter().filter(|mark| self.changes_samples(mark)).cloned().collect(),
            kinds: self.marks.kinds.clone(),
            swapped: self.marks.swapped.clone(),
            renamed: self.marks.renamed.clone(),
            filters_cross_spans: self.marks.filters_cross_spans,
            follows_first_rules: self.marks.follows_first_rules,
        };
        let preprocessing = self.preprocessing.iter().filter(|entry| entry.on).cloned().collect();
        Self { positions: self.positions.clone(), marks, preprocessing, ..Self::default() }
    }

    /// Only what the components depend on. When this changes, they are stale.
    pub fn for_fit(&self) -> Self {
        Self { fit: self.fit.clone(), ..self.for_preprocessing() }
    }

    /// Takes over from `earlier` all that [`Self::for_fit`] keeps.
    pub fn revert_to(&mut self, earlier: &Self) {
        let Self { positions, mut marks, fit, .. } = earlier.for_fit();
        marks.annotations.extend(self.marks.annotations.iter().filter(|mark| !earlier.changes_samples(mark)).cloned());
        marks.deleted.extend(self.marks.deleted.iter().filter(|mark| !earlier.changes_samples(mark)).cloned());
        self.positions = positions;
        self.marks = marks;
        self.preprocessing = earlier.preprocessing.clone();
        self.fit = fit;
    }

    /// Only what suits another recording: no spans or component numbers, and no bad channels but an MCG's sensors,
    /// which stay in their array from day to day.
    pub fn for_others(&self) -> Self {
        let is_array = self.cleaners.contains(&Cleaner::Environment);
        let bad_channels = if is_array { self.marks.bad_channels.clone() } else { Vec::new() };
        let (kinds, renamed) = (self.marks.kinds.clone(), self.marks.renamed.clone());
        Self {
            marks: Marks { kinds, renamed, bad_channels, ..Marks::default() },
            cursors: None,
            patient_file: PatientFile::default(),
            fit: FitSettings { span_s: None, ..self.fit.clone() },
            protected_s: Vec::new(),
            examples: Vec::new(),
            separated_spans: Vec::new(),
            corrections: Corrections::default(),
            decisions: self.decisions.for_others(),
            strength: Strengths { spans: Vec::new(), ..self.strength },
            rejection: Rejection::default().with_options_of(&self.rejection),
            imfs: self.imfs.iter().filter(|step| step.span_s.is_none()).cloned().collect(),
            ..self.clone()
        }
    }

    /// As [`Self::for_others`], for a run from the same sitting, in which the same electrodes are bad.
    pub fn for_other_runs(&self) -> Self {
        let mut analysis = self.for_others();
        analysis.marks.bad_channels = self.marks.bad_channels.clone();
        analysis.marks.good_channels = self.marks.good_channels.clone();
        analysis.marks.swapped = self.marks.swapped.clone();
        analysis
    }

    /// Without the texts that are withheld. The labels in it are for [`Anonymiser::json`] to replace.
    pub fn anonymous(&self, anonymiser: &Anonymiser) -> Self {
        let mut analysis = Self { patient_file: PatientFile::default(), ..self.clone() };
        analysis.marks.annotations = anonymiser.annotations(&self.marks.annotations);
        analysis.marks.deleted.retain(|annotation| anonymiser.allows(&annotation.text));
        analysis.evoked.take_if(|settings| !anonymiser.allows_event(&settings.epochs.event));
        analysis.classify.take_if(|setup| !setup.classes.names.iter().all(|name| anonymiser.allows(name)));
        for entry in &mut analysis.preprocessing {
            if let Step::Bridge(event, ..) = &mut entry.step
                && !anonymiser.allows_event(event)
            {
                *event = "withheld".into();
            }
        }
        if let Some(Montage::Own(definition)) = &mut analysis.montage {
            definition.name = "Own".into();
        }
        analysis
    }

    /// Switches off all that finds artifacts by itself, and forgets what was decided about them.
    pub fn clear_cleaners(&mut self) {
        self.cleaners.clear();
        self.decisions = self.decisions.about(|kind| kind == Kind::Example);
        self.strength = Strengths::default();
    }

    /// Whether a strength would change anything.
    pub fn has_strengths(&self) -> bool {
        self.cleaners.contains(&Cleaner::Muscle) || self.cleaners.contains(&Cleaner::Eyes)
    }

    pub fn validate_strength(&self, recording: &Recording) -> Result<()> {
        ensure!(
            self.strength.is_usual() || self.has_strengths(),
            "a strength holds for the automatic cleaning of eyes and muscle in an EEG or MEG, and neither is switched on"
        );
        self.strength.spans.iter().try_for_each(|own| recording.validate_span("the span to clean harder", own.span_s))
    }

    /// The user's choice, or else a guess from the channels.
    pub fn modality_of(&self, recording: &Recording) -> Modality {
        self.fit.modality.unwrap_or_else(|| Modality::guess(&recording.channels))
    }

    /// Of those that are protected, have a strength of their own, or start an example.
    pub fn marked_span_count(&self) -> usize {
        self.protected_s.len() + self.strength.spans.len() + self.examples.len()
    }

    pub fn finds_anything(&self) -> bool {
        !(self.cleaners.is_empty() && self.examples.is_empty())
    }

    pub fn removes_anything(&self) -> bool {
        self.finds_anything()
            || self.separated_spans.iter().any(|span| !span.rejected.is_empty())
            || !(self.rejection.is_empty() && self.imfs.is_empty())
    }

    pub fn set_interpolation(&mut self, is_on: bool) {
        (self.interpolate_bad, self.interpolate_sensors) = (is_on, is_on);
    }

    /// The kinds of channel whose bad ones are rebuilt.
    pub fn interpolated_kinds(&self) -> &'static [ChannelKind] {
        match (self.interpolate_bad, self.interpolate_sensors) {
            (false, _) => &[],
            (true, false) => &[ChannelKind::Eeg],
            (true, true) => &[ChannelKind::Eeg, ChannelKind::Mcg],
        }
    }

    /// Whether there is an "after" that differs from the "before".
    pub fn changes_anything(&self) -> bool {
        self.removes_anything() || self.interpolate_bad
    }
}
