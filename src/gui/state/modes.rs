//! What the Modes view decomposes, and the results that it draws.

use std::sync::Arc;

use super::{Basis, Tab, Traces, View, Work};
use crate::analysis::{Analysis, Bands, ChannelModes, Cleaning, ModeStep, ModeStore, Stretches};
use crate::emd::{Settings, Sift};
use crate::gui::command::Edit;
use crate::gui::jobs::Task;
use crate::{Progress, Recording, Result};

/// A longer channel starts with its visible span, which is ready at once.
const MOST_SAMPLES_AT_FIRST: usize = 1_000_000;
/// Extrema, envelopes, their mean, the candidate.
pub const STAGES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Subject {
    pub is_component: bool,
    pub index: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Picture {
    Stack,
    Hilbert,
    Sifting,
}

/// Where the stepper is. A `sift` beyond the mode's last stands for the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Place {
    pub mode: usize,
    pub sift: usize,
    pub stage: usize,
}

/// All that the modes depend on.
#[derive(Clone, PartialEq)]
pub struct Request {
    basis: u64,
    /// What is removed before them.
    earlier: Analysis,
    pub subject: Subject,
    span_s: Option<[f64; 2]>,
    settings: Settings,
}

pub struct Sifted {
    pub request: Request,
    pub input: Stretches,
    pub modes: Arc<ChannelModes>,
    pub traces: Traces,
    /// The subject before and after this step.
    pub comparison: Traces,
}

pub struct Stepped {
    pub sift: Sift,
    pub curves: Traces,
}

pub struct Modes {
    pub subject: Subject,
    pub visible_only: bool,
    pub settings: Settings,
    pub picture: Picture,
    pub one_scale: bool,
    /// The band that is being typed into the rule's form.
    pub typed_band_hz: [f64; 2],
    pub place: Place,
    /// The latest result, which stays on screen while the next is made.
    pub shown: Option<Arc<Sifted>>,
    pub stepped: Option<Arc<Stepped>>,
    pub sifting: Task<(Request, Bands), Sifted>,
    pub hilbert: Task<Request, Recording>,
    pub stepping: Task<(Request, [usize; 2]), Stepped>,
}

/// The step that clicks on these modes edit, and its place in its list. It is new if that place is the list's end.
pub struct Editing {
    pub steps: Vec<ModeStep>,
    pub place: usize,
    pub step: ModeStep,
    pub request: Request,
}

impl Modes {
    pub fn new(work: &Work, starts_sifting: bool) -> Self {
        let recording = &work.source().recording;
        let index = recording.channels.iter().position(|channel| channel.kind.is_signal()).unwrap_or(0);
        Self {
            subject: Subject { is_component: false, index },
            visible_only: recording.channels[index].len() > MOST_SAMPLES_AT_FIRST,
            settings: Settings::default(),
            picture: if starts_sifting { Picture::Sifting } else { Picture::Stack },
            one_scale: false,
            typed_band_hz: [0.0, 1.0],
            place: Place::default(),
            shown: None,
            stepped: None,
            sifting: Task::default(),
            hilbert: Task::default(),
            stepping: Task::default(),
        }
    }

    pub fn running(&self) -> Option<&Progress> {
        self.sifting.progress().or(self.hilbert.progress()).or(self.stepping.progress())
    }
}

impl Subject {
    pub fn home(self, basis: &Basis) -> Option<&Recording> {
        let home = if self.is_component { &basis.separated.as_ref()?.traces } else { &basis.input.traces };
        Some(&home.recording).filter(|recording| self.index < recording.channels.len())
    }
}

impl Editing {
    /// A step that removes nothing is taken off the list.
    pub fn changed_to(&self, step: ModeStep, work: &Work) -> Edit {
        let (mut steps, kept) = (self.steps.clone(), Some(step).filter(|step| !step.bands_hz.0.is_empty()));
        steps.splice(self.place..steps.len().min(self.place + 1), kept);
        if !self.request.subject.is_component {
            return Edit::Modes(steps);
        }
        let mut rejection = work.analysis.rejection.clone();
        rejection.set_modes(steps);
        Edit::Reject(rejection)
    }
}

impl View {
    pub fn editing_modes(&self, work: &Work) -> Option<Editing> {
        let (basis, &Modes { subject, settings, visible_only, .. }) = (work.basis(), &self.modes);
        let (home, page_s) = (subject.home(&basis)?, self.time.span_s());
        let span_s = visible_only.then_some([page_s.start, page_s.end]);
        let steps = if subject.is_component { &work.analysis.rejection.modes } else { &work.analysis.modes }.clone();
        let is_same_span = |other: Option<[f64; 2]>| match (span_s, other) {
            (Some(own), Some(other)) => (own[0] - other[0]).abs() + (own[1] - other[1]).abs() < 1e-9,
            (own, other) => own == other,
        };
        let covers = |step: &ModeStep| {
            let has_subject = || step.targets(home).is_ok_and(|targets| targets.contains(&subject.index));
            step.settings == settings && is_same_span(step.span_s) && has_subject()
        };
        let place = steps.iter().rposition(covers).unwrap_or(steps.len());
        let channels = vec![home.channels[subject.index].name.clone()];
        let step = steps.get(place).cloned().unwrap_or(ModeStep { channels, span_s, settings, ..ModeStep::default() });
        let rejection = if subject.is_component { Default::default() } else { work.analysis.rejection.clone() };
        let earlier = Analysis { rejection, modes: steps[..place].to_vec(), ..Analysis::default() };
        let request = Request { basis: basis.id(), earlier, subject, span_s: step.span_s, settings };
        Some(Editing { steps, place, step, request })
    }

    pub(super) fn show_modes(&mut self, work: &Work, step: &ModeStep, is_component: bool) {
        let (basis, modes) = (work.basis(), &mut self.modes);
        let targets = Subject { is_component, index: 0 }.home(&basis).and_then(|home| step.targets(home).ok());
        let Some(targets) = targets.filter(|targets| !targets.is_empty()) else { return };
        if modes.subject.is_component != is_component || !targets.contains(&modes.subject.index) {
            modes.subject = Subject { is_component, index: targets[0] };
        }
        (modes.settings, modes.visible_only, modes.picture) = (step.settings, step.span_s.is_some(), Picture::Stack);
        if let Some([start_s, end_s]) = step.span_s {
            (self.time.start_s, self.time.length_s) = (start_s, end_s - start_s);
        }
        self.tab = Tab::Modes;
    }

    pub(super) fn poll_modes(&mut self, work: &Work) {
        if self.modes.subject.home(&work.basis()).is_none() {
            self.modes.subject = Subject { is_component: false, index: 0 };
        }
        let editing = (self.tab == Tab::Modes && !work.awaits_basis()).then(|| self.editing_modes(work)).flatten();
        let modes = &mut self.modes;
        if editing.is_none() || modes.picture != Picture::Hilbert {
            modes.hilbert.pause();
        }
        if editing.is_none() || modes.picture != Picture::Sifting {
            modes.stepping.pause();
        }
        let Some(Editing { step, request, .. }) = editing else { return modes.sifting.pause() };
        let sifted = modes.sifting.want((request.clone(), step.bands_hz.clone()), || {
            let (basis, store, request) = (work.basis(), work.mode_store.clone(), request.clone());
            move |progress: &Progress| Sifted::new(&basis, request, step, &store, progress)
        });
        if let Some(sifted) = sifted {
            if modes.shown.as_ref().is_some_and(|old| old.request != sifted.request) {
                (modes.place, modes.stepped) = (Place::default(), None);
            }
            modes.shown = Some(sifted.clone());
        }
        let Some(sifted) = modes.shown.clone().filter(|shown| shown.request == request) else { return };
        match modes.picture {
            Picture::Stack => {}
            Picture::Hilbert => {
                _ = modes.hilbert.want(request, || move |progress: &Progress| sifted.modes.hilbert(progress))
            }
            Picture::Sifting => {
                let (Place { mode, sift, .. }, stopping) = (modes.place, request.settings.stopping);
                let stepped = modes.stepping.want((request, [mode, sift]), || {
                    move |progress: &Progress| {
                        progress.begin("Sifting")?;
                        let (sift, curves) = sifted.input.sift(stopping, mode, sift, progress)?;
                        Ok(Stepped { sift, curves: Traces::new(curves) })
                    }
                });
                modes.stepped = stepped.cloned().or(modes.stepped.take());
            }
        }
    }
}

impl Sifted {
    fn new(basis: &Basis, request: Request, step: ModeStep, store: &ModeStore, progress: &Progress) -> Result<Self> {
        let Request { earlier, subject, span_s, settings, .. } = &request;
        let left = match basis.decomposition().filter(|_| subject.is_component) {
            Some(of) => Cleaning::unchanged(&of.components).without_modes(&earlier.modes, store, progress)?,
            None => basis.clean(earlier, store, progress)?,
        };
        let before = left.after.with_channels(left.after.pick(&[subject.index]));
        progress.begin("Sifting")?;
        let input = Stretches::of(&before, 0, *span_s)?;
        let modes = store.modes(&input, settings, progress)?;
        let alone = ModeStep { channels: vec![before.channels[0].name.clone()], ..step };
        let after = Cleaning::unchanged(&before).without_modes(&[alone], store, progress)?.after;
        let comparison = Traces::new(before.with_channels([before.channels.clone(), after.channels].concat()));
        Ok(Self { traces: Traces::new(modes.recording.clone()), request, input, modes, comparison })
    }
}

impl Place {
    /// `sift` is the one at this place.
    pub fn next(self, sift: &Sift) -> Option<Self> {
        match self.stage + 1 {
            stage @ ..STAGES => Some(Self { stage, ..self }),
            _ if sift.number + 1 < sift.sifts => Some(Self { sift: sift.number + 1, stage: 0, ..self }),
            _ => sift.has_next_mode.then_some(Self { mode: self.mode + 1, sift: 0, stage: 0 }),
        }
    }

    pub fn previous(self, sift: &Sift) -> Option<Self> {
        match (self.stage, sift.number) {
            (0, 0) => Some(Self { mode: self.mode.checked_sub(1)?, sift: usize::MAX, stage: STAGES - 1 }),
            (0, number) => Some(Self { sift: number - 1, stage: STAGES - 1, ..self }),
            (stage, _) => Some(Self { stage: stage - 1, ..self }),
        }
    }
}
