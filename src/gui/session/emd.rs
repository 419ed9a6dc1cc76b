//! What the EMD view decomposes, and the results that it draws.

use std::sync::Arc;

use super::{Edit, Tab, Traces, View, Work};
use crate::cleaning::{Bands, ImfRemoval, subtract};
use crate::emd::{ChannelImfs, EmdInput, Settings, Sift};
use crate::error::ensure;
use crate::gui::jobs::Task;
use crate::pipeline::stages::{CLEANED, COMPONENTS};
use crate::pipeline::{Choices, Pipeline};
use crate::{Progress, Recording, Rejection, Result};

/// A longer channel starts with its visible span, which is ready at once.
const MAX_SAMPLES_AT_FIRST: usize = 1_000_000;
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

/// All that the IMFs depend on.
#[derive(Clone, PartialEq)]
pub struct Request {
    /// With only the cleaners that come before them.
    earlier: Choices,
    pub subject: Subject,
    span_s: Option<[f64; 2]>,
    settings: Settings,
}

pub struct Sifted {
    pub request: Request,
    pub input: EmdInput,
    pub imfs: Arc<ChannelImfs>,
    pub traces: Traces,
    /// The subject before and after this step.
    pub comparison: Traces,
}

pub struct Stepped {
    pub sift: Sift,
    pub curves: Traces,
}

pub struct Emd {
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

/// The step that clicks on these IMFs edit, and its place in its list. It is new if that place is the list's end.
pub struct Editing {
    pub steps: Vec<ImfRemoval>,
    pub place: usize,
    pub step: ImfRemoval,
    pub request: Request,
}

impl Emd {
    pub fn new(work: &Work, starts_sifting: bool) -> Self {
        let recording = &work.source().recording;
        let index = recording.channels.iter().position(|channel| channel.kind.is_signal()).unwrap_or(0);
        Self {
            subject: Subject { is_component: false, index },
            visible_only: recording.channels[index].len() > MAX_SAMPLES_AT_FIRST,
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
    pub fn home(self, work: &Work) -> Option<&Recording> {
        let home = if self.is_component { &work.separated.as_ref()?.traces } else { &*work.cleaned.before };
        Some(&home.recording).filter(|recording| self.index < recording.channels.len())
    }
}

impl Editing {
    /// A step that removes nothing is taken off the list.
    pub fn changed_to(&self, step: ImfRemoval, work: &Work) -> Edit {
        let mut steps = self.steps.clone();
        let kept = Some(step).filter(|step| !step.bands_hz.0.is_empty());
        steps.splice(self.place..steps.len().min(self.place + 1), kept);
        if !self.request.subject.is_component {
            return Edit::Imfs(steps);
        }
        let mut rejection = work.analysis().rejection.clone();
        rejection.set_imfs(steps);
        Edit::Reject(rejection)
    }
}

impl View {
    pub fn editing_imfs(&self, work: &Work) -> Option<Editing> {
        let &Emd { subject, settings, visible_only, .. } = &self.emd;
        let home = subject.home(work)?;
        let page_s = self.time.span_s();
        let span_s = visible_only.then_some([page_s.start, page_s.end]);
        let steps = if subject.is_component { &work.analysis().rejection.imfs } else { &work.analysis().imfs }.clone();
        let is_same_span = |other: Option<[f64; 2]>| match (span_s, other) {
            (Some(own), Some(other)) => (own[0] - other[0]).abs() + (own[1] - other[1]).abs() < 1e-9,
            (own, other) => own == other,
        };
        let covers = |step: &ImfRemoval| {
            let has_subject = || step.targets(home).is_ok_and(|targets| targets.contains(&subject.index));
            step.settings == settings && is_same_span(step.span_s) && has_subject()
        };
        let place = steps.iter().rposition(covers).unwrap_or(steps.len());
        let channels = vec![home.channels[subject.index].name.clone()];
        let step =
            steps.get(place).cloned().unwrap_or(ImfRemoval { channels, span_s, settings, ..ImfRemoval::default() });
        let mut earlier = work.pipeline.choices.clone();
        let analysis = &mut earlier.analysis;
        analysis.protected_s.clear();
        if subject.is_component {
            analysis.rejection = Rejection { imfs: steps[..place].to_vec(), ..Rejection::default() };
            analysis.imfs.clear();
        } else {
            analysis.imfs.truncate(place);
        }
        let mut inputs = if subject.is_component { (COMPONENTS.inputs)(&earlier) } else { (CLEANED.inputs)(&earlier) };
        if subject.is_component {
            inputs.analysis.rejection = earlier.analysis.rejection;
        }
        let request = Request { earlier: inputs, subject, span_s: step.span_s, settings };
        Some(Editing { steps, place, step, request })
    }

    pub fn show_imfs(&mut self, work: &Work, step: &ImfRemoval, is_component: bool) {
        let imfs = &mut self.emd;
        let targets = Subject { is_component, index: 0 }.home(work).and_then(|home| step.targets(home).ok());
        let Some(targets) = targets.filter(|targets| !targets.is_empty()) else { return };
        if imfs.subject.is_component != is_component || !targets.contains(&imfs.subject.index) {
            imfs.subject = Subject { is_component, index: targets[0] };
        }
        imfs.settings = step.settings;
        imfs.visible_only = step.span_s.is_some();
        imfs.picture = Picture::Stack;
        if let Some([start_s, end_s]) = step.span_s {
            self.time.mm_per_s = None;
            self.time.length_s = end_s - start_s;
            self.time.start_s = start_s;
        }
        self.tab = Tab::Emd;
    }

    pub fn poll_emd(&mut self, work: &Work) {
        if self.emd.subject.home(work).is_none() {
            self.emd.subject = Subject { is_component: false, index: 0 };
        }
        let editing = (self.tab == Tab::Emd).then(|| self.editing_imfs(work)).flatten();
        let imfs = &mut self.emd;
        if editing.is_none() || imfs.picture != Picture::Hilbert {
            imfs.hilbert.pause();
        }
        if editing.is_none() || imfs.picture != Picture::Sifting {
            imfs.stepping.pause();
        }
        let Some(Editing { step, request, .. }) = editing else { return imfs.sifting.pause() };
        let sifted = imfs.sifting.want((request.clone(), step.bands_hz.clone()), || {
            let pipeline = work.pipeline.with(request.earlier.clone());
            let request = request.clone();
            move |progress: &Progress| Sifted::new(&pipeline, request, step, progress)
        });
        if let Some(sifted) = sifted {
            if imfs.shown.as_ref().is_some_and(|old| old.request != sifted.request) {
                imfs.place = Place::default();
                imfs.stepped = None;
            }
            imfs.shown = Some(sifted.clone());
        }
        let Some(sifted) = imfs.shown.clone().filter(|shown| shown.request == request) else { return };
        match imfs.picture {
            Picture::Stack => {}
            Picture::Hilbert => {
                _ = imfs.hilbert.want(request, || move |progress: &Progress| sifted.imfs.hilbert(progress))
            }
            Picture::Sifting => {
                let Place { mode, sift, .. } = imfs.place;
                let stopping = request.settings.stopping;
                let stepped = imfs.stepping.want((request, [mode, sift]), || {
                    move |progress: &Progress| {
                        progress.begin("Sifting")?;
                        let (sift, curves) = sifted.input.sift(stopping, mode, sift, progress)?;
                        Ok(Stepped { sift, curves: Traces::new(curves) })
                    }
                });
                imfs.stepped = stepped.cloned().or(imfs.stepped.take());
            }
        }
    }
}

impl Sifted {
    fn new(pipeline: &Pipeline, request: Request, step: ImfRemoval, progress: &Progress) -> Result<Self> {
        let Request { subject, span_s, settings, .. } = &request;
        let left = match subject.is_component {
            true => pipeline.component_signals(progress)?,
            false => pipeline.get(&CLEANED, progress)?.after.clone(),
        };
        ensure!(subject.index < left.channels.len(), NotFound: "the steps have taken that channel away; choose another");
        let before = left.with_channels(left.pick(&[subject.index]));
        progress.begin("Sifting")?;
        let input = EmdInput::of(&before, 0, *span_s)?;
        let imf_cache = &pipeline.imf_cache;
        let imfs = imf_cache.imfs(&input, settings, progress)?;
        let alone = ImfRemoval { channels: vec![before.channels[0].name.clone()], ..step };
        let after = subtract(&before, &alone.removed(&before, imf_cache, progress)?, false);
        let comparison = Traces::new(before.with_channels([before.channels.clone(), after.channels].concat()));
        Ok(Self { traces: Traces::new(imfs.recording.clone()), request, input, imfs, comparison })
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
