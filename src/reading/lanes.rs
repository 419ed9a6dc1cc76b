//! Which channels share a lane, and to what scale, on screen and on paper.

use super::{Derivation, Display, LeadSettings, Scales, Side, Style};
use crate::recording::Unit;
use crate::{ChannelKind, Recording, words};

/// Between chains, in lanes.
const CHAIN_GAP: f32 = 0.45;
/// A heart lead below an EEG gets more room, since its beats are tall.
const ECG_WEIGHT: f32 = 1.5;

pub struct Lane {
    pub name: String,
    pub channels: Vec<usize>,
    /// The value that the lane's height stands for, before the user's gain.
    pub range: f64,
    pub kind: ChannelKind,
    pub unit: Unit,
    /// Lanes of one group share a scale bar.
    pub group: usize,
    /// Triggers and the like keep their size whatever the gain.
    pub follows_gain: bool,
    /// Its height against the other lanes'.
    pub weight: f32,
    /// The room above it, in the same measure.
    pub gap: f32,
    pub side: Side,
    /// A sensitivity that the user has set, which takes the place of `range` and the page's gain.
    pub mm_per_unit: Option<f64>,
    /// What the user has set for this lane alone.
    pub gain: f64,
    pub is_negative_up: bool,
    /// The recording's channels that it is made of.
    pub electrodes: Vec<String>,
}

impl Lane {
    /// What one unit measures in a lane of this `height`, where a millimetre measures `mm`. Negative if negative is up.
    pub fn scale(&self, height: f64, mm: f64, page_gain: f64) -> f64 {
        let fitted = height / self.range * if self.follows_gain { page_gain } else { 1.0 };
        self.mm_per_unit.map_or(fitted, |own| own * mm) * if self.is_negative_up { -self.gain } else { self.gain }
    }

    /// Its name, with its own gain.
    pub fn title(&self) -> String {
        if self.gain == 1.0 {
            self.name.clone()
        } else {
            format!("{} ×{}", self.name, words::significant(self.gain, 2))
        }
    }
}

/// One lane for each channel, sorted by its place in `order`, or as a butterfly plot one for each kind of signal.
pub fn lanes(recording: &Recording, scales: &Scales, order: &[usize], butterfly: bool) -> Vec<Lane> {
    let channels = &recording.channels;
    let mut lanes = Vec::new();
    for (number, group) in scales.groups.iter().enumerate() {
        let lane = |name: String, channels: Vec<usize>, range: f64| Lane {
            weight: (channels.len().max(1) as f32).sqrt(),
            electrodes: vec![name.clone()],
            gap: 0.0,
            side: Side::Neither,
            mm_per_unit: None,
            gain: 1.0,
            kind: group.kind,
            is_negative_up: false,
            name,
            channels,
            range,
            unit: group.unit.clone(),
            group: number,
            follows_gain: group.kind.is_signal(),
        };

        match (&group.channels[..], butterfly) {
            (_, true) if number > 0 && !group.kind.is_signal() => {}
            ([_, _, ..], true) => {
                let name = format!("{} {}", group.channels.len(), group.kind.label());
                let good = group.channels.iter().copied().filter(|&index| !channels[index].bad).collect();
                lanes.push(lane(name, good, 1.15 * group.large_swing));
            }
            (members, _) => {
                let range = group.lane_range();
                lanes.extend(members.iter().map(|&index| lane(channels[index].name.clone(), vec![index], range)));
            }
        }
    }
    if !butterfly {
        lanes.sort_by_cached_key(|lane| order.iter().position(|&index| index == lane.channels[0]));
    }
    lanes
}

/// What the lanes of a page are made from.
pub struct PageLanes<'a> {
    pub electrodes: &'a Recording,
    pub derivation: &'a Derivation,
    /// What the derivation makes of the electrodes, and its scales.
    pub leads: &'a Recording,
    pub scales: &'a Scales,
    pub style: Style,
    pub display: &'a Display,
    pub settings: &'a LeadSettings,
}

impl PageLanes<'_> {
    /// In their chains and at their sensitivity. `order` lists the leads.
    pub fn lanes(&self, order: &[usize], butterfly: bool) -> Vec<Lane> {
        let mut all = lanes(self.leads, self.scales, order, butterfly);
        if all.iter().any(|lane| !self.settings.hidden.contains(&lane.name)) {
            all.retain(|lane| !self.settings.hidden.contains(&lane.name));
        }
        let mut chain = None;
        for lane in &mut all {
            let is_main = self.style.is_about(lane.kind);
            // A reader tells an eye movement from a frontal wave by its phase in the eye leads and on the forehead.
            let is_eye = lane.kind == ChannelKind::Eog && self.style.is_about(ChannelKind::Eeg);
            lane.is_negative_up = (is_main || is_eye) && self.display.is_negative_up;
            lane.gain = self.settings.gains.get(&lane.name).copied().filter(|gain| gain.is_normal()).unwrap_or(1.0);
            let (false, &[index]) = (butterfly, &lane.channels[..]) else { continue };
            let lead = &self.derivation.leads[index];
            lane.side = lead.side;
            lane.gap = if chain.replace(lead.chain).is_some_and(|last| last != lead.chain) { CHAIN_GAP } else { 0.0 };
            lane.weight = if lane.kind == ChannelKind::Ecg && !is_main { ECG_WEIGHT } else { 1.0 };
            lane.electrodes = lead.electrodes().iter().map(|&own| self.electrodes.channels[own].name.clone()).collect();
            lane.mm_per_unit = self.display.mm_per_unit(&lane.unit).filter(|_| is_main);
        }
        all
    }
}
