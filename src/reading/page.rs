//! One page as the user has it on screen, which is also how it is printed.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::Display;
use crate::{Recording, words};

/// A measurement over more samples gives no amplitude, since it is read in every frame.
const MAX_MEASURED: usize = 200_000;

/// Which version of the recording a page shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Version {
    Before,
    After,
    Both,
    Removed,
}

/// By the names of the leads. They hold for one recording, and are not remembered for the next.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct LeadSettings {
    pub hidden: BTreeSet<String>,
    pub gains: BTreeMap<String, f64>,
}

/// A drag along one lead.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub lead: String,
    pub span_s: [f64; 2],
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PageView {
    pub span_s: [f64; 2],
    pub display: Display,
    pub leads: LeadSettings,
    pub version: Version,
    /// Multiplies the height of every trace whose scale is automatic.
    pub gain: f64,
    pub is_butterfly: bool,
    pub measurements: Vec<Measurement>,
}

/// What the user collects for one PDF.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PatientFile {
    pub pages: Vec<PageView>,
    pub note: String,
}

impl PatientFile {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Measurement {
    pub fn overlaps(&self, [start_s, end_s]: [f64; 2]) -> bool {
        self.span_s[0] < end_s && start_s < self.span_s[1]
    }

    /// The lowest and the highest value of its lead, among `leads` as they are drawn, filters and all.
    pub fn extent(&self, leads: &Recording) -> Option<[f64; 2]> {
        let channel = leads.channels.iter().find(|channel| channel.name == self.lead)?;
        let range = leads.timeline.samples_in(self.span_s[0]..self.span_s[1], channel.rate_hz, channel.len());
        let values = if range.len() <= MAX_MEASURED { channel.samples.to_vec(range) } else { Vec::new() };
        let [low, high] = [f64::min, f64::max].map(|pick| values.iter().copied().fold(f64::NAN, pick));
        (low <= high).then_some([low, high])
    }

    /// Such as "Fp1-F7: 250 ms, 4 Hz, 80 µV peak to peak".
    pub fn describe(&self, leads: &Recording) -> String {
        let length_s = self.span_s[1] - self.span_s[0];
        let length = if length_s < 1.0 { format!("{:.0} ms", 1e3 * length_s) } else { format!("{length_s:.2} s") };
        let channel = leads.channels.iter().find(|channel| channel.name == self.lead);
        let size = self.extent(leads).zip(channel).map(|([low, high], channel)| channel.unit.format(high - low, 3));
        let size = size.map(|size| format!(", {size} peak to peak")).unwrap_or_default();
        format!("{}: {length}, {} Hz{size}", self.lead, words::significant(length_s.recip(), 3))
    }
}
