//! The changes that a user can make to the analysis.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Work;
use crate::classify::Setup;
use crate::cleaning::{Band, Cleaner, Decision, EmptyRoom, Example, Group, GroupKey, ImfRemoval, Kind, Strengths};
use crate::evoked::EvokedSettings;
use crate::formats::Positions;
use crate::pipeline::{Choices, ListedStep, Marks};
use crate::quality::{Corrections, Cursors, Limits};
use crate::reading::{Montage, PatientFile};
use crate::{Annotation, ChannelKind, FitSettings, Rejection};

pub enum Edit {
    Positions(Positions),
    EmptyRoom(Option<EmptyRoom>),
    /// Uses a sensor whatever Demix finds in it, or leaves it out.
    UseSensor(String, bool),
    Cursors(Option<Cursors>),
    Kinds(BTreeMap<String, ChannelKind>),
    ToggleBad(String),
    /// Swaps the signals of two electrodes, or takes that back.
    ToggleSwap([String; 2]),
    /// From the name that it was loaded with.
    Rename([String; 2]),
    PatientFile(PatientFile),
    Annotate(Vec<Annotation>),
    /// Deletes the first, as it is shown, and adds the second.
    ReplaceAnnotation(Option<Annotation>, Option<Annotation>),
    /// Takes back the deletion of one of the file's own.
    Undelete(usize),
    /// The montage of the export.
    Montage(Option<Montage>),
    Interpolate(bool),
    Steps(Vec<ListedStep>),
    Fit(FitSettings),
    /// Switches one of the cleaners that find their artifacts themselves on or off.
    ToggleCleaner(Cleaner),
    /// For one of the group's events, or for all.
    Decide(Arc<Group>, Option<usize>, Decision),
    Strength(Strengths),
    /// Replaces the example at this place in the list, or adds one at its end. `None` deletes it.
    Example(usize, Option<Example>),
    /// The components that are rejected in the separated span at this place in the list. `None` deletes the span.
    RejectInSpan(usize, Option<BTreeSet<usize>>),
    Protect(Vec<[f64; 2]>),
    /// Takes these components out only where they occur.
    Target(Vec<usize>),
    Imfs(Vec<ImfRemoval>),
    /// Starts again a cleaning that was cancelled.
    Retry,
    Correct(Corrections),
    Limits(Limits),
    Evoked(EvokedSettings),
    Classify(Setup),
    Toggle(usize),
    Reject(Rejection),
    /// Goes back to the settings that made the components.
    RevertSettings,
}

impl Work {
    /// What a click on one of the shown components does.
    pub fn toggled(&self, number: usize) -> Option<Edit> {
        let shown = self.shown_components()?;
        let is_rejected = shown.rejected(self.analysis()).contains(&number);
        Some(if shown.span.is_some() {
            shown.edit(self.analysis(), &[number].into(), !is_rejected)
        } else {
            Edit::Toggle(number)
        })
    }

    pub fn edit(&mut self, edit: Edit) {
        let Choices { analysis, fit } = &mut self.pipeline.choices;
        match edit {
            Edit::Positions(positions) => analysis.positions = positions,
            Edit::EmptyRoom(room) => analysis.empty_room = room,
            Edit::UseSensor(name, is_used) => {
                let Marks { good_channels, bad_channels, .. } = &mut analysis.marks;
                let (to, from) = if is_used { (good_channels, bad_channels) } else { (bad_channels, good_channels) };
                from.retain(|own| *own != name);
                to.push(name);
            }
            Edit::Cursors(cursors) => analysis.cursors = cursors,
            Edit::Kinds(kinds) => analysis.marks.kinds = kinds,
            Edit::ToggleBad(name) => {
                if let Some(channel) = self.loaded.recording.channels.iter().find(|channel| channel.name == name) {
                    analysis.marks.toggle(channel);
                }
            }
            Edit::ToggleSwap(pair) => match analysis.marks.swapped.iter().position(|own| *own == pair) {
                Some(place) => _ = analysis.marks.swapped.remove(place),
                None => analysis.marks.swapped.push(pair),
            },
            Edit::Rename(names) => {
                analysis.marks.renamed.retain(|[old, _]| *old != names[0]);
                analysis.marks.renamed.extend(Some(names).filter(|[old, new]| old != new));
            }
            Edit::PatientFile(file) => analysis.patient_file = file,
            Edit::Annotate(annotations) => {
                analysis.marks.filters_cross_spans &= !annotations.iter().any(Annotation::marks_bad_data);
                analysis.marks.annotations.extend(annotations);
            }
            Edit::ReplaceAnnotation(old, new) => {
                old.iter().for_each(|old| analysis.marks.delete(old, &self.loaded.recording));
                self.edit(Edit::Annotate(Vec::from_iter(new)));
            }
            Edit::Undelete(place) => _ = analysis.marks.deleted.remove(place),
            Edit::Montage(montage) => analysis.montage = montage,
            Edit::Interpolate(on) => analysis.set_interpolation(on),
            Edit::Steps(steps) => {
                analysis.marks.filters_cross_spans = false;
                analysis.marks.follows_first_rules = false;
                analysis.preprocessing = steps;
            }
            Edit::Fit(settings) => analysis.fit = settings,
            Edit::ToggleCleaner(cleaner) => _ = analysis.cleaners.remove(&cleaner) || analysis.cleaners.insert(cleaner),
            Edit::Decide(group, event, decision) => self.pipeline.choices.decide(&group, event, decision),
            Edit::Strength(strength) => {
                analysis.strength = strength;
                if !analysis.has_strengths() {
                    self.accept_suggestions();
                }
            }
            Edit::Example(place, example) if place >= analysis.examples.len() => analysis.examples.extend(example),
            Edit::Example(place, Some(example)) => analysis.examples[place] = example,
            Edit::Example(place, None) => {
                analysis.examples.remove(place);
                analysis.decisions.forget(GroupKey { kind: Kind::Example, number: place + 1 });
            }
            Edit::RejectInSpan(place, _) if place >= analysis.separated_spans.len() => {}
            Edit::RejectInSpan(place, Some(rejected)) => analysis.separated_spans[place].rejected = rejected,
            Edit::RejectInSpan(place, None) => _ = analysis.separated_spans.remove(place),
            Edit::Protect(spans_s) => analysis.protected_s = spans_s,
            Edit::Target(numbers) => {
                let Some(separated) = &self.separated else { return };
                for number in numbers {
                    analysis.rejection.target(number, Band::of(separated.labels[number - 1].label));
                }
            }
            Edit::Imfs(steps) => analysis.imfs = steps,
            Edit::Retry => self.retry(),
            Edit::Correct(corrections) => analysis.corrections = corrections,
            Edit::Limits(limits) => analysis.limits = limits,
            Edit::Evoked(settings) => analysis.evoked = Some(settings),
            Edit::Classify(setup) => analysis.classify = Some(setup),
            Edit::Toggle(_) | Edit::Reject(_) if self.separated.is_none() => {}
            Edit::Toggle(number) => analysis.rejection.toggle(number),
            Edit::Reject(rejection) => analysis.rejection = rejection,
            Edit::RevertSettings => fit.iter().for_each(|fit| analysis.revert_to(&fit.made_with)),
        }
    }
}
