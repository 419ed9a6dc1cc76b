//! What part of the recording is on screen, and how. None of it affects a result.

use std::ops::Range;

use super::classify::Classify;
use super::emd::Emd;
use super::evoked::Evoked;
use super::{QualityState, Traces, Work};
use crate::decomposition::inspection::Inspection;
use crate::dsp::Spectrum;
use crate::gui::action::Action;
use crate::gui::jobs::Task;
use crate::pipeline::Source;
use crate::{Demo, Modality, Progress, Recording};

/// The shortest page holds this many samples of the fastest channel.
const MIN_SAMPLES: f64 = 8.0;
/// The page lengths and trace heights that the keys step through, in each decade.
const STEPS: [f64; 4] = [1.0, 2.0, 5.0, 10.0];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Signals,
    Clean,
    Inspect,
    Spectrum,
    Emd,
    Quality,
    Evoked,
    Classify,
}

impl Tab {
    /// Whether it shows the shared time axis.
    pub fn is_over_time(self) -> bool {
        !matches!(self, Self::Spectrum | Self::Evoked)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layer {
    Before,
    After,
    Removed,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SpectrumOf {
    /// The mean of a group of channels that share a scale.
    Group(usize),
    Channel(usize),
}

/// The ids of some versions of the recording, and some channels.
type SpectraKey = (Vec<u64>, Vec<usize>);

pub struct Inspected {
    pub statistics: Inspection,
    /// The recording without just this component.
    pub without: Traces,
}

pub struct View {
    pub tab: Tab,
    pub time: TimeWindow,
    /// Multiplies the height of every trace.
    pub gain: f64,
    pub butterfly: bool,
    /// The channel at the top, with its fraction. The plot keeps it in range.
    pub first_lane: f32,
    pub side_by_side: bool,
    /// Which layers show: when overlaid, and when side by side.
    pub layers: [[bool; 3]; 2],
    pub most_changed_first: bool,
    /// Whether the recording as loaded is drawn behind the preprocessed one.
    pub show_loaded: bool,
    pub spectrum_of: SpectrumOf,
    pub log_frequency: bool,
    /// The index of the component that the keys and the inspector are on.
    pub selected: usize,
    /// Set when the list is to scroll to it.
    pub reveal_selected: bool,
    pub inspected: Task<(u64, usize), Inspected>,
    /// Whether a drag selects a span.
    pub marking: bool,
    /// Where such a drag began, and where it is.
    pub selection_s: Option<[f64; 2]>,
    pub spectra: Task<SpectraKey, Vec<Option<Spectrum>>>,
    pub emd: Emd,
    pub quality: QualityState,
    pub evoked: Evoked,
    pub classify: Classify,
}

/// The span that all time plots show.
#[derive(Debug, Clone, PartialEq)]
pub struct TimeWindow {
    pub start_s: f64,
    pub length_s: f64,
    pub whole_s: Range<f64>,
    shortest_s: f64,
}

impl View {
    pub fn new(work: &Work) -> Self {
        let recording = &work.source().recording;
        let demo = if let Source::Simulated { demo, .. } = work.pipeline.loaded.source { Some(demo) } else { None };
        let (tab, length_s) = match demo {
            _ if Modality::guess(&recording.channels) == Modality::Mcg => (Tab::Signals, 5.0),
            Some(Demo::TwoTones) => (Tab::Emd, 4.0),
            Some(Demo::Evoked) => (Tab::Evoked, 10.0),
            Some(Demo::EyeState | Demo::Photic) => (Tab::Classify, 100.0),
            _ => (Tab::Signals, 10.0),
        };
        let mut time = TimeWindow { start_s: recording.span_s().start, length_s, whole_s: 0.0..0.0, shortest_s: 0.0 };
        time.follow(recording);
        // A slow recording starts with a page that holds a few hundred samples.
        time.resize(length_s.max(25.0 * time.shortest_s), 0.0);
        Self {
            tab: if work.separated.is_some() { Tab::Clean } else { tab },
            time,
            gain: 1.0,
            butterfly: false,
            first_lane: 0.0,
            side_by_side: false,
            layers: [[true, true, false], [true; 3]],
            most_changed_first: false,
            show_loaded: false,
            spectrum_of: SpectrumOf::Group(0),
            log_frequency: false,
            selected: 0,
            reveal_selected: false,
            inspected: Task::default(),
            marking: false,
            selection_s: None,
            spectra: Task::default(),
            emd: Emd::new(work, demo == Some(Demo::TwoTones)),
            quality: QualityState::default(),
            evoked: Evoked::default(),
            classify: Classify::default(),
        }
    }

    pub fn running(&self) -> Option<&Progress> {
        self.emd.running().or(self.evoked.running()).or(self.classify.running())
    }

    pub fn is_busy(&self) -> bool {
        self.quality.measuring.progress().is_some()
            || (self.tab == Tab::Spectrum && self.spectra.progress().is_some())
            || (self.tab == Tab::Inspect && self.inspected.progress().is_some())
    }

    pub fn select(&mut self, index: usize) {
        self.selected = index;
        self.reveal_selected = true;
    }

    pub fn act(&mut self, action: Action) {
        let time = &mut self.time;
        match action {
            Action::Back => time.scroll(-0.25),
            Action::Forward => time.scroll(0.25),
            Action::PreviousPage => time.scroll(-1.0),
            Action::NextPage => time.scroll(1.0),
            Action::ToStart => time.move_to(f64::NEG_INFINITY),
            Action::ToEnd => time.move_to(f64::INFINITY),
            Action::ZoomIn => time.resize(next_step(time.length_s, false), 0.5),
            Action::ZoomOut => time.resize(next_step(time.length_s, true), 0.5),
            Action::ChannelsUp => self.first_lane -= 4.0,
            Action::ChannelsDown => self.first_lane += 4.0,
            Action::Taller => self.gain = (self.gain * 1.5).min(1e6),
            Action::Flatter => self.gain = (self.gain / 1.5).max(1e-6),
            Action::Marking => self.marking ^= true,
            Action::Inspect => self.tab = if self.tab == Tab::Inspect { Tab::Clean } else { Tab::Inspect },
            Action::Butterfly => self.butterfly ^= true,
            _ => {}
        }
    }
}

fn next_step(value: f64, up: bool) -> f64 {
    let decade = 10f64.powf((value * if up { 1.001 } else { 0.999 }).log10().floor());
    let mut steps = STEPS.iter().map(|step| step * decade);
    if up { steps.find(|&step| step > value * 1.001) } else { steps.rfind(|&step| step < value * 0.999) }
        .unwrap_or(value)
}

impl TimeWindow {
    /// Stays within the recording, whose span and rate preprocessing may change.
    pub fn follow(&mut self, recording: &Recording) {
        let fastest_hz = recording.channels.iter().map(|channel| channel.rate_hz).fold(0.0, f64::max);
        self.whole_s = recording.span_s();
        self.shortest_s = MIN_SAMPLES / fastest_hz;
        self.resize(self.length_s, 0.0);
    }

    pub fn span_s(&self) -> Range<f64> {
        self.start_s..self.start_s + self.length_s
    }

    pub fn move_to(&mut self, start_s: f64) {
        self.start_s = start_s.min(self.whole_s.end - self.length_s).max(self.whole_s.start);
    }

    pub fn scroll(&mut self, pages: f64) {
        self.move_to(self.start_s + pages * self.length_s);
    }

    /// The moment at `anchor` (0 at the left edge, 1 at the right) stays where it is.
    pub fn resize(&mut self, length_s: f64, anchor: f64) {
        let fixed_s = self.start_s + anchor * self.length_s;
        self.length_s = length_s.max(self.shortest_s).min(self.whole_s.end - self.whole_s.start);
        self.move_to(fixed_s - anchor * self.length_s);
    }
}
