//! Which channels share a lane, and to what scale.

use crate::gui::session::Traces;
use crate::recording::Unit;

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
}

/// One lane for each channel in `order`, or as a butterfly plot one for each kind of signal.
pub fn lanes(traces: &Traces, order: &[usize], butterfly: bool) -> Vec<Lane> {
    let channels = &traces.recording.channels;
    let mut lanes = Vec::new();
    for (number, group) in traces.scales.groups.iter().enumerate() {
        let lane = |name: String, channels: Vec<usize>, range: f64| Lane {
            weight: (channels.len().max(1) as f32).sqrt(),
            name,
            channels,
            range,
            unit: group.unit.clone(),
            group: number,
            follows_gain: group.kind.is_signal(),
        };
        let headroom = if group.kind.is_signal() && group.channels.len() > 2 { 1.0 } else { 1.6 };
        match (&group.channels[..], butterfly) {
            (_, true) if number > 0 && !group.kind.is_signal() => {}
            ([_, _, ..], true) => {
                let name = format!("{} {}", group.channels.len(), group.kind.label());
                let good = group.channels.iter().copied().filter(|&index| !channels[index].bad).collect();
                lanes.push(lane(name, good, 1.15 * group.large_swing));
            }
            (members, _) => {
                let range = headroom * group.median_swing.max(0.4 * group.large_swing.min(5.0 * group.median_swing));
                lanes.extend(members.iter().map(|&index| lane(channels[index].name.clone(), vec![index], range)));
            }
        }
    }
    if !butterfly {
        lanes.sort_by_cached_key(|lane| order.iter().position(|&index| index == lane.channels[0]));
    }
    lanes
}
