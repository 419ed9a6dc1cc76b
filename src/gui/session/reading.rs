//! How the channels are read on screen: the montage, the display filters, the scales, and the tools on the page.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use eframe::egui::TextureHandle;
use serde::{Deserialize, Serialize};

use super::Traces;
use crate::Recording;
use crate::gui::jobs::Task;
use crate::reading::{
    Definition, Derivation, Display, DisplayFilters, LeadSettings, Measurement, Montage, Scales, Spectrogram, Style,
    Version, has_electrode,
};
use crate::report::Drawing;

const REMEMBERED_PAGES: usize = 4;

/// What is remembered of it between runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReadingHabits {
    /// Only for the styles whose usual display the user has changed.
    pub displays: BTreeMap<Style, Display>,
    pub montages: Vec<Definition>,
    /// At normal text size.
    pub points_per_mm: f32,
    pub pages_per_s: f64,
}

pub struct Reading {
    pub style: Style,
    pub display: Display,
    pub habits: ReadingHabits,
    pub version: Version,
    /// The mains frequency, if its hum hides the recording as it was loaded.
    pub hum_hz: Option<f64>,
    /// While its key is held, the other version shows.
    pub is_flipped: bool,
    pub is_measuring: bool,
    pub measurements: Vec<Measurement>,
    pub leads: LeadSettings,
    has_anterior_temporals: bool,
    /// The instant whose voltage map is open.
    pub map_at_s: Option<f64>,
    pub maps: Option<VoltageMaps>,
    /// While pages turn by themselves: when the last one did, by the window's clock.
    pub paged_at_s: Option<f64>,
    pub spectrogram: Task<u64, Spectrogram>,
    /// Its pictures, with the id of the traces that they are of.
    pub spectrogram_textures: Option<(u64, Vec<TextureHandle>)>,
    pages: Vec<Arc<Page>>,
}

pub struct VoltageMaps {
    /// The instant, the id of the cleaned traces, and the filters.
    pub key: (f64, u64, DisplayFilters),
    pub drawings: Vec<(&'static str, Drawing)>,
    /// The value of the strongest colour, with its unit.
    pub strongest: String,
    pub caption: String,
    /// The channels' names, and then a row of values for each map.
    pub cells: Vec<Vec<String>>,
}

/// One montage with its filters, for every version of one recording.
pub struct Page {
    key: (u64, Montage, DisplayFilters),
    pub derivation: Derivation,
    pub scales: Arc<Scales>,
    source: Weak<()>,
    versions: Mutex<Vec<DrawnVersion>>,
}

struct DrawnVersion {
    id: u64,
    source: Weak<()>,
    traces: Arc<Traces>,
}

impl Default for ReadingHabits {
    fn default() -> Self {
        // A point is meant to be a 96th of an inch.
        Self { displays: BTreeMap::new(), montages: Vec::new(), points_per_mm: 96.0 / 25.4, pages_per_s: 1.0 }
    }
}

impl ReadingHabits {
    pub const POINTS_PER_MM: std::ops::RangeInclusive<f32> = 1.5..=6.3;
}

impl Reading {
    pub fn new(style: Style, habits: &ReadingHabits, loaded: &Recording) -> Self {
        let display = habits.displays.get(&style).cloned().unwrap_or_else(|| Display::usual(style));
        let hum_hz = || display.filters.needed_notch_hz(&display.montage.derive(loaded).apply(loaded));
        Self {
            style,
            hum_hz: matches!(style, Style::ClinicalEeg | Style::Ecg).then(hum_hz).flatten(),
            display,
            habits: habits.clone(),
            version: Version::Both,
            is_flipped: false,
            is_measuring: false,
            measurements: Vec::new(),
            leads: LeadSettings::default(),
            has_anterior_temporals: has_electrode(loaded, "T1") || has_electrode(loaded, "T2"),
            map_at_s: None,
            maps: None,
            paged_at_s: None,
            spectrogram: Task::default(),
            spectrogram_textures: None,
            pages: Vec::new(),
        }
    }

    /// Brings the habits up to date with the display.
    pub fn remember(&mut self) -> &ReadingHabits {
        if self.display == Display::usual(self.style) {
            self.habits.displays.remove(&self.style);
        } else if self.habits.displays.get(&self.style) != Some(&self.display) {
            self.habits.displays.insert(self.style, self.display.clone());
        }
        &self.habits
    }

    pub fn shown_version(&self) -> Version {
        match (self.version, self.is_flipped) {
            (Version::Before, true) => Version::After,
            (_, true) => Version::Before,
            (version, false) => version,
        }
    }

    /// In the order in which the key steps through them.
    pub fn montages(&self) -> Vec<Montage> {
        let is_eeg = matches!(self.style, Style::ClinicalEeg | Style::OtherEeg);
        let built_in = Montage::BUILT_IN.into_iter().filter(|montage| is_eeg || *montage == Montage::Recorded);
        let built_in = built_in.filter(|montage| self.has_anterior_temporals || *montage != Montage::AnteriorTemporal);
        built_in.chain(self.habits.montages.iter().cloned().map(Montage::Own)).collect()
    }

    pub fn next_montage(&mut self) {
        let mut montages = self.montages();
        let next = montages.iter().position(|montage| *montage == self.display.montage).map_or(0, |place| place + 1);
        self.display.montage = montages.swap_remove(next % montages.len());
    }

    /// One of the same name gives way too.
    pub fn replace_montage(&mut self, old: Option<String>, new: Option<Definition>) {
        let is_replaced =
            |name: &String| Some(name) == old.as_ref() || new.as_ref().is_some_and(|new| new.name == *name);
        self.habits.montages.retain(|own| !is_replaced(&own.name));
        self.habits.montages.extend(new.clone());
        self.display.montage = new.map_or(Display::usual(self.style).montage, Montage::Own);
    }

    /// Steps through the usual sensitivities. Gives false if the scale is automatic.
    pub fn step_sensitivity(&mut self, taller: bool) -> bool {
        let Some(now) = self.display.sensitivity else { return false };
        let mut steps = self.style.sensitivities().iter().copied();
        let next = if taller { steps.rfind(|&step| step < now) } else { steps.find(|&step| step > now) };
        self.display.sensitivity = next.or(Some(now));
        true
    }

    /// The present montage and filters for `before` and whatever is made from it.
    pub fn page(&mut self, before: &Traces) -> Arc<Page> {
        self.page_in(self.display.montage.clone(), before)
    }

    /// With the display filters, and no montage.
    pub fn filtered(&mut self, traces: &Traces) -> Arc<Traces> {
        self.without_montage(traces).of(traces)
    }

    pub fn without_montage(&mut self, before: &Traces) -> Arc<Page> {
        self.page_in(Montage::Recorded, before)
    }

    /// Each would hold a whole cleaning in memory.
    pub fn forget_old_versions(&mut self) {
        self.pages.retain(|page| page.source.strong_count() > 0);
        for page in &self.pages {
            page.versions.lock().unwrap_or_else(PoisonError::into_inner).retain(|own| own.source.strong_count() > 0);
        }
    }

    fn page_in(&mut self, montage: Montage, before: &Traces) -> Arc<Page> {
        let key = (before.id, montage, self.display.filters);
        if let Some(place) = self.pages.iter().position(|page| page.key == key) {
            self.pages[..=place].rotate_right(1);
            return self.pages[0].clone();
        }
        let derivation = key.1.derive(&before.recording);
        let scales = match derivation.is_as_recorded {
            true => before.scales.clone(),
            false => Arc::new(derivation.scales(&derivation.apply(&before.recording), &before.scales)),
        };
        let source = Arc::downgrade(&before.life);
        self.pages.insert(0, Arc::new(Page { key, derivation, scales, source, versions: Mutex::default() }));
        self.pages.truncate(REMEMBERED_PAGES);
        self.pages[0].clone()
    }
}

impl Page {
    /// One version of the recording as it is drawn.
    pub fn of(&self, version: &Traces) -> Arc<Traces> {
        let filters = self.key.2;
        let mut versions = self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = versions.iter().find(|own| own.id == version.id) {
            return known.traces.clone();
        }
        let mut traces = match self.derivation.is_as_recorded && filters == DisplayFilters::default() {
            true => version.with_same_samples(version.recording.clone()),
            false => {
                Traces::with_scales(self.scales.clone(), filters.apply(&self.derivation.apply(&version.recording)))
            }
        };
        (traces.is_centred, traces.life) = (filters.low_hz.is_some(), Arc::default());
        let traces = Arc::new(traces);
        versions.push(DrawnVersion { id: version.id, source: Arc::downgrade(&version.life), traces: traces.clone() });
        traces
    }
}
