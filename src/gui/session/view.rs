//! What part of the recording is on screen, and how. None of it affects a result.

use std::ops::Range;

use super::classify::Classify;
use super::emd::Emd;
use super::events::EventList;
use super::evoked::Evoked;
use super::review::Review;
use super::{QualityState, Reading, ReadingHabits, Traces, Work};
use crate::cleaning::GroupKey;
use crate::decomposition::inspection::Inspection;
use crate::dsp::Spectrum;
use crate::gui::action::Action;
use crate::gui::jobs::Task;
use crate::pipeline::Source;
use crate::reading::{Speed, Style};
use crate::{Demo, Progress, Recording};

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

/// What the panel beside the page lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum List {
    Changes,
    Events,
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
    pub reading: Reading,
    pub list: Option<List>,
    pub review: Review,
    pub events: EventList,
    pub shows_steps: bool,
    /// Whether the components are topomaps in a grid, and then whether those of one label come together.
    pub as_grid: bool,
    pub by_label: bool,
    /// Multiplies the height of every trace whose scale is automatic.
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
    /// While it is set, the length follows the width of the page. Any zooming clears it.
    pub mm_per_s: Option<f64>,
}

impl View {
    pub fn new(work: &Work, habits: &ReadingHabits) -> Self {
        let recording = &work.source().recording;
        let demo = if let Source::Simulated { demo, .. } = work.pipeline.loaded.source { Some(demo) } else { None };
        let reading = Reading::new(Style::of(recording), habits, &work.loaded.recording);
        let (tab, speed) = match demo {
            Some(Demo::TwoTones) => (Tab::Emd, Speed::PageS(4.0)),
            Some(Demo::Evoked) => (Tab::Evoked, reading.display.speed),
            Some(Demo::EyeState | Demo::Photic) => (Tab::Classify, Speed::PageS(100.0)),
            _ => (Tab::Signals, reading.display.speed),
        };
        let start_s = recording.span_s().start;
        let mut time = TimeWindow { start_s, length_s: 10.0, whole_s: 0.0..0.0, shortest_s: 0.0, mm_per_s: None };
        time.follow(recording);
        time.set_speed(speed);
        // A slow recording starts with a page that holds a few hundred samples.
        if time.length_s < 25.0 * time.shortest_s {
            time.resize(25.0 * time.shortest_s, 0.0);
        }
        Self {
            reading,
            list: None,
            review: Review::default(),
            events: EventList::default(),
            shows_steps: true,
            as_grid: false,
            by_label: false,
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
            || self.reading.spectrogram.progress().is_some()
            || (self.tab == Tab::Spectrum && self.spectra.progress().is_some())
            || (self.tab == Tab::Inspect && self.inspected.progress().is_some())
    }

    pub fn shows(&self, list: List) -> bool {
        self.tab == Tab::Signals && self.list == Some(list)
    }

    fn open(&mut self, list: List) {
        self.list = Some(list);
        self.tab = Tab::Signals;
    }

    pub fn show_group(&mut self, key: GroupKey) {
        self.open(List::Changes);
        (self.review.open, self.review.current) = (Some(key), None);
    }

    /// Turns the page when it is due. `now_s` is the window's clock. Gives the time until the next.
    pub fn turn_pages(&mut self, now_s: f64) -> Option<f64> {
        let interval_s = self.reading.habits.pages_per_s.clamp(0.05, 20.0).recip();
        let paged_at_s = self.reading.paged_at_s.as_mut()?;
        *paged_at_s = paged_at_s.min(now_s);
        if now_s - *paged_at_s >= interval_s {
            *paged_at_s = now_s;
            self.time.scroll(1.0);
        }
        let due_s = *paged_at_s + interval_s - now_s;
        if self.time.span_s().end >= self.time.whole_s.end - 1e-9 || !self.tab.is_over_time() {
            self.reading.paged_at_s = None;
        }
        Some(due_s)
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
            Action::Taller | Action::Flatter
                if matches!(self.tab, Tab::Signals | Tab::Clean)
                    && !self.butterfly
                    && self.reading.step_sensitivity(action == Action::Taller) => {}
            Action::Taller => self.gain = (self.gain * 1.5).min(1e6),
            Action::Flatter => self.gain = (self.gain / 1.5).max(1e-6),
            Action::Marking => {
                self.marking ^= true;
                self.reading.is_measuring = false;
            }
            Action::Measuring => {
                self.reading.is_measuring ^= true;
                self.reading.measurement = None;
                self.marking = false;
            }
            Action::Changes if self.shows(List::Changes) => self.list = None,
            Action::Events if self.shows(List::Events) => self.list = None,
            Action::Changes => self.open(List::Changes),
            Action::Events => self.open(List::Events),
            Action::NextChange | Action::PreviousChange => {
                self.open(List::Changes);
                self.review.steps += if action == Action::NextChange { 1 } else { -1 };
            }
            Action::NextMontage => self.reading.next_montage(),
            Action::Paging => self.reading.paged_at_s = self.reading.paged_at_s.xor(Some(f64::INFINITY)),
            Action::Steps => self.shows_steps ^= true,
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
        self.set_length(self.length_s, 0.0);
    }

    /// A recording that is shorter than the page is stretched over it, and so has no true paper speed.
    pub fn speed(&self) -> Speed {
        let is_stretched = self.length_s >= self.whole_s.end - self.whole_s.start;
        self.mm_per_s.filter(|_| !is_stretched).map_or(Speed::PageS(self.length_s), Speed::MmPerS)
    }

    pub fn set_speed(&mut self, speed: Speed) {
        match speed {
            Speed::MmPerS(mm_per_s) => self.mm_per_s = Some(mm_per_s).filter(|speed| speed.is_normal()),
            Speed::PageS(length_s) => self.resize(length_s, 0.0),
        }
    }

    /// For a page of this width.
    pub fn keep_speed(&mut self, width_mm: f32) {
        self.mm_per_s.into_iter().for_each(|mm_per_s| self.set_length(f64::from(width_mm) / mm_per_s, 0.0));
    }

    /// A span that is well on the page leaves it as it is. Any other comes near the middle, on a page that starts at a second.
    pub fn bring_into_view(&mut self, [start_s, end_s]: [f64; 2]) {
        let margin_s = 0.1 * self.length_s;
        if start_s < self.start_s + margin_s || end_s > self.span_s().end - margin_s {
            let wanted_s = (start_s.midpoint(end_s) - self.length_s / 2.0).min(start_s - 2.0 * margin_s);
            self.move_to(if self.length_s >= 5.0 { wanted_s.round() } else { wanted_s });
        }
    }

    /// Fills the page with the span.
    pub fn show(&mut self, [start_s, end_s]: [f64; 2]) {
        self.resize(end_s - start_s, 0.0);
        self.move_to(start_s);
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
        self.mm_per_s = None;
        self.set_length(length_s, anchor);
    }

    fn set_length(&mut self, length_s: f64, anchor: f64) {
        let fixed_s = self.start_s + anchor * self.length_s;
        self.length_s = length_s.max(self.shortest_s).min(self.whole_s.end - self.whole_s.start);
        self.move_to(fixed_s - anchor * self.length_s);
    }
}

impl View {
    /// The date and time at 0 s, if times are shown as those of the day.
    pub fn clock_start(&self, work: &Work) -> Option<chrono::NaiveDateTime> {
        work.loaded.recording.start.filter(|_| self.reading.display.shows_time_of_day)
    }

    /// Such as "10:42:03.5" or "63.5 s".
    pub fn describe_time(&self, work: &Work, clock_s: f64, decimals: usize) -> String {
        let in_seconds = || format!("{clock_s:.decimals$} s");
        self.clock_start(work).map_or_else(in_seconds, |start| crate::reading::time_of_day(start, clock_s, decimals))
    }
}
