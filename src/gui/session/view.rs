//! What part of the recording is on screen, and how. None of it affects a result.

use std::collections::BTreeSet;

use super::classify::Classify;
use super::emd::Emd;
use super::events::EventList;
use super::evoked::Evoked;
use super::review::Review;
use super::{QualityState, Reading, ReadingHabits, TimeWindow, Traces, Work};
use crate::cleaning::GroupKey;
use crate::decomposition::Table;
use crate::decomposition::inspection::Inspection;
use crate::dsp::Spectrum;
use crate::figures::{Figure, Signal};
use crate::gui::action::Action;
use crate::gui::jobs::Task;
use crate::pipeline::Source;
use crate::reading::{PageView, Speed, Style};
use crate::{Demo, Progress};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Read,
    Components,
    Inspect,
    Matrices,
    Scatter,
    Spectrum,
    Emd,
    Check,
    Evoked,
    Classify,
}

impl Tab {
    /// Whether it shows the shared time axis.
    pub fn is_over_time(self) -> bool {
        !matches!(self, Self::Matrices | Self::Scatter | Self::Spectrum | Self::Evoked)
    }

    pub fn has_page(self) -> bool {
        matches!(self, Self::Read | Self::Components)
    }

    /// Whether it shows what a cleaning does.
    pub fn offers_cleaning(self) -> bool {
        self.has_page() || matches!(self, Self::Inspect | Self::Check | Self::Spectrum)
    }
}

/// What the side panel of the Read tab shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pane {
    Artifacts,
    Annotations,
    Recording,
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
    pub pane: Pane,
    pub review: Review,
    pub events: EventList,
    pub shows_side: bool,
    /// The texts of the notices that the user has put away, and the title of the one that is unfolded.
    pub put_away: BTreeSet<String>,
    pub open_notice: String,
    /// The time that a notice was followed to.
    pub shown_place_s: Option<f64>,
    /// Whether the components are topomaps in a grid, and then whether those of one label come together.
    pub as_grid: bool,
    pub by_label: bool,
    /// Multiplies the height of every trace whose scale is automatic.
    pub gain: f64,
    pub butterfly: bool,
    /// The channel at the top, with its fraction. The plot keeps it in range.
    pub first_lane: f32,
    pub side_by_side: bool,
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
    /// Where a drag that selects a span began, and where it is.
    pub selection_s: Option<[f64; 2]>,
    pub spectra: Task<SpectraKey, Vec<Option<Spectrum>>>,
    pub tables: Task<u64, Vec<Table>>,
    /// The index of the one that is shown.
    pub table: usize,
    pub scattered: [Option<Signal>; 2],
    /// By the ids of the channels and the components.
    pub scatter: Task<(u64, Option<u64>, [Signal; 2]), Figure>,
    pub emd: Emd,
    pub quality: QualityState,
    pub evoked: Evoked,
    pub classify: Classify,
}

impl View {
    pub fn new(work: &Work, habits: &ReadingHabits) -> Self {
        let recording = &work.source().recording;
        let demo = if let Source::Simulated { demo, .. } = work.pipeline.loaded.source { Some(demo) } else { None };
        let reading = Reading::new(Style::of(recording), habits, &work.loaded.recording);
        let (tab, speed) = match demo {
            Some(Demo::TwoTones) => (Tab::Emd, Speed::PageS(4.0)),
            Some(Demo::CocktailParty) => (Tab::Components, reading.display.speed),
            Some(Demo::Evoked) => (Tab::Evoked, reading.display.speed),
            Some(Demo::EyeState | Demo::Photic) => (Tab::Classify, Speed::PageS(100.0)),
            _ => (Tab::Read, reading.display.speed),
        };
        let time = TimeWindow::new(recording, speed, reading.display.clock(recording));
        Self {
            reading,
            pane: Pane::Artifacts,
            review: Review::default(),
            events: EventList::default(),
            shows_side: true,
            put_away: BTreeSet::new(),
            open_notice: String::new(),
            shown_place_s: None,
            as_grid: false,
            by_label: false,
            tab: if work.separated.is_some() { Tab::Components } else { tab },
            time,
            gain: 1.0,
            butterfly: false,
            first_lane: 0.0,
            side_by_side: false,
            most_changed_first: false,
            show_loaded: false,
            spectrum_of: SpectrumOf::Group(0),
            log_frequency: false,
            selected: 0,
            reveal_selected: false,
            inspected: Task::default(),
            selection_s: None,
            spectra: Task::default(),
            tables: Task::default(),
            table: 0,
            scattered: [None; 2],
            scatter: Task::default(),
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
            || (self.tab == Tab::Matrices && self.tables.progress().is_some())
            || (self.tab == Tab::Scatter && self.scatter.progress().is_some())
            || (self.tab == Tab::Inspect && self.inspected.progress().is_some())
    }

    pub fn shows(&self, pane: Pane) -> bool {
        self.tab == Tab::Read && self.shows_side && self.pane == pane
    }

    pub fn open(&mut self, pane: Pane) {
        (self.tab, self.shows_side, self.pane) = (Tab::Read, true, pane);
    }

    /// The page as it is on screen.
    pub fn page_view(&self) -> PageView {
        let span_s = [self.time.start_s, self.time.span_s().end];
        PageView {
            span_s,
            display: crate::reading::Display { speed: self.time.speed(), ..self.reading.display.clone() },
            leads: self.reading.leads.clone(),
            version: self.reading.version,
            gain: self.gain,
            is_butterfly: self.butterfly,
            measurements: self.reading.measurements.iter().filter(|own| own.overlaps(span_s)).cloned().collect(),
        }
    }

    pub fn show_page(&mut self, page: PageView) {
        self.time.set_speed(page.display.speed);
        self.time.move_to(page.span_s[0]);
        (self.tab, self.gain, self.butterfly) = (Tab::Read, page.gain, page.is_butterfly);
        let reading = &mut self.reading;
        (reading.display, reading.leads, reading.version) = (page.display, page.leads, page.version);
        reading.measurements.retain(|own| !own.overlaps(page.span_s));
        reading.measurements.extend(page.measurements);
    }

    pub fn show_group(&mut self, key: GroupKey) {
        self.open(Pane::Artifacts);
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
            Action::ZoomIn => time.zoom(false),
            Action::ZoomOut => time.zoom(true),
            Action::ChannelsUp => self.first_lane -= 4.0,
            Action::ChannelsDown => self.first_lane += 4.0,
            Action::Taller | Action::Flatter
                if matches!(self.tab, Tab::Read | Tab::Components)
                    && !self.butterfly
                    && self.reading.step_sensitivity(action == Action::Taller) => {}
            Action::Taller => self.gain = (self.gain * 1.5).min(1e6),
            Action::Flatter => self.gain = (self.gain / 1.5).max(1e-6),
            Action::Selecting => self.reading.is_measuring = false,
            Action::Measuring => self.reading.is_measuring ^= true,
            Action::Artifacts => self.open(Pane::Artifacts),
            Action::Annotations => self.open(Pane::Annotations),
            Action::NextChange | Action::PreviousChange => {
                self.open(Pane::Artifacts);
                self.review.steps += if action == Action::NextChange { 1 } else { -1 };
            }
            Action::NextMontage => self.reading.next_montage(),
            Action::Paging => self.reading.paged_at_s = self.reading.paged_at_s.xor(Some(f64::INFINITY)),
            Action::SidePanel => self.shows_side ^= true,
            Action::Inspect => self.tab = if self.tab == Tab::Inspect { Tab::Components } else { Tab::Inspect },
            Action::Butterfly => self.butterfly ^= true,
            _ => {}
        }
    }
}
