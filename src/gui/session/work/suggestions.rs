//! What Demix suggests for the work, and what **Clean** does with that.

use super::Work;
use crate::Annotation;
use crate::cleaning::Cleaner;
use crate::screening::Suspect;

impl Work {
    /// The cleaners that suit this kind of recording.
    pub fn offered_cleaners(&self) -> &'static [Cleaner] {
        Cleaner::all_for(self.analysis().modality_of(&self.source().recording))
    }

    /// Whether **Clean** would change anything.
    pub fn can_clean(&self) -> bool {
        let is_off = |cleaner| !self.analysis().cleaners.contains(cleaner);
        self.must_separate_to_clean()
            || !self.open_suggestions().is_empty()
            || self.offered_cleaners().iter().any(is_off)
    }

    /// An ECG has no cleaners, and loses components instead.
    fn must_separate_to_clean(&self) -> bool {
        self.offered_cleaners().is_empty() && (self.separated.is_none() || self.is_stale()) && self.can_separate()
    }

    pub fn clean(&mut self) {
        if self.must_separate_to_clean() { self.separate(true) } else { self.accept_suggestions() }
    }

    pub(in crate::gui::session) fn accept_suggestions(&mut self) {
        let components = self.separated.as_ref().map(|separated| separated.suggested.clone()).unwrap_or_default();
        let cleaners = self.offered_cleaners();
        self.pipeline.choices.accept(cleaners, &components);
    }

    /// The numbers of the components that are suggested and not yet rejected.
    pub fn open_suggestions(&self) -> Vec<usize> {
        let suggested = self.separated.iter().flat_map(|separated| &separated.suggested.components);
        suggested.copied().filter(|&number| !self.analysis().rejection.touches(number)).collect()
    }

    /// Channels and spans that look bad and are not yet marked.
    pub fn open_suspects(&self) -> Vec<&Suspect> {
        let marks = &self.analysis().marks;
        let is_open = |suspect: &&Suspect| match suspect {
            Suspect::Channel { index, .. } => !marks.is_bad(&self.loaded.recording.channels[*index]),
            Suspect::Swapped(pair) => {
                !marks.swapped.contains(&pair.map(|index| self.loaded.recording.channels[index].name.clone()))
            }
            Suspect::Span { span_s, .. } => !marks.annotations.contains(&Annotation::bad(span_s.clone())),
        };
        self.suspects.value().into_iter().flat_map(|all| all.iter()).filter(is_open).collect()
    }
}
