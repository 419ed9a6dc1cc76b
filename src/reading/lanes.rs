//! Which channels share a lane, and to what scale.

use crate::ChannelKind;
use crate::gui::session::{Page, Reading, Traces};
use crate::reading::Side;
use crate::recording::Unit;

/// Between chains, in lanes.
const CHAIN_GAP: f32 = 0.45;
/// A heart lead below an EEG gets more room, since its beats are tall.
const ECG_WEIGHT: f32 = 1.5;

pub struct Lane {
    pub name: String,
    pub channels: Vec<usize>,
    /// The value that the lane's height stands for, before the user's gain.
    pub range: f64,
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
    /// A sensitivity that the user has set, which takes the place of `range` and the gain.
    pub points_per_unit: Option<f64>,
    pub is_negative_up: bool,
    /// The recording's channels that it is made of.
    pub electrodes: Vec<String>,
}

/// One lane for each channel in `order`, or as a butterfly plot one for each kind of signal.
pub fn lanes(traces: &Traces, order: &[usize], butterfly: bool) -> Vec<Lane> {
    let channels = &traces.recording.channels;
    let mut lanes = Vec::new();
    for (number, group) in traces.scales.groups.iter().enumerate() {
        let lane = |name: String, channels: Vec<usize>, range: f64| Lane {
            weight: (channels.len().max(1) as f32).sqrt(),
            electrodes: vec![name.clone()],
            gap: 0.0,
            side: Side::Neither,
            points_per_unit: None,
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

/// The lanes of a page, in its chains and at its sensitivity. `before` has the electrodes, and `order` the leads.
pub fn page_lanes(
    page: &Page,
    before: &Traces,
    order: &[usize],
    reading: &Reading,
    butterfly: bool,
    points_per_mm: f32,
) -> Vec<Lane> {
    let mut all = lanes(&page.of(before), order, butterfly);
    let mut chain = None;
    for lane in &mut all {
        let kind = page.scales.groups[lane.group].kind;
        let is_main = reading.style.is_about(kind);
        lane.is_negative_up = is_main && reading.display.is_negative_up;
        let (false, &[index]) = (butterfly, &lane.channels[..]) else { continue };
        let lead = &page.derivation.leads[index];
        lane.side = lead.side;
        lane.gap = if chain.replace(lead.chain).is_some_and(|last| last != lead.chain) { CHAIN_GAP } else { 0.0 };
        lane.weight = if kind == ChannelKind::Ecg && !is_main { ECG_WEIGHT } else { 1.0 };
        lane.electrodes =
            lead.electrodes().into_iter().map(|own| before.recording.channels[own].name.clone()).collect();
        let mm_per_unit = reading.display.mm_per_unit(&lane.unit).filter(|_| is_main);
        lane.points_per_unit = mm_per_unit.map(|mm| mm * f64::from(points_per_mm));
    }
    all
}
