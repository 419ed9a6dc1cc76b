//! The scale at which each channel is first drawn.

use crate::dsp::Envelope;
use crate::recording::Unit;
use crate::rows::blocks;
use crate::stats::quantile;
use crate::{ChannelKind, Recording};

/// How large the channels usually are.
pub struct Scales {
    /// For each channel, its usual peak-to-peak size in its own unit.
    pub swings: Vec<f64>,
    /// Channels of one kind and unit, which are drawn to one scale. The largest group comes first.
    pub groups: Vec<ScaleGroup>,
}

pub struct ScaleGroup {
    pub channels: Vec<usize>,
    pub kind: ChannelKind,
    pub unit: Unit,
    pub median_swing: f64,
    pub large_swing: f64,
}

impl Scales {
    /// From short windows spread over the recording, so that the first page does not wait for a full pass.
    pub fn measure(recording: &Recording) -> Self {
        let mut swings = vec![0.0; recording.channels.len()];
        for group in recording.rate_groups() {
            let channels = recording.pick(&group);
            let windows = blocks(0..channels[0].len(), ((3.0 * channels[0].rate_hz) as usize).clamp(64, 16_384));
            let spread = windows.iter().step_by(windows.len().div_ceil(24).max(1));
            let envelopes: Vec<_> =
                spread.map(|w| Envelope::from_samples(&channels, std::slice::from_ref(w))).collect();
            for (place, &index) in group.iter().enumerate() {
                let found =
                    envelopes.iter().map(|envelope| envelope.0[place][0]).map(|[low, high]| f64::from(high - low));
                let share = if channels[place].kind.is_signal() { 0.5 } else { 1.0 };
                swings[index] = quantile(found.filter(|swing| swing.is_normal() && *swing > 0.0), share);
            }
        }

        Self::with_swings(recording, swings)
    }

    pub fn with_swings(recording: &Recording, swings: Vec<f64>) -> Self {
        let mut groups: Vec<ScaleGroup> = Vec::new();
        let has_eeg = recording.channels.iter().any(|channel| channel.kind == ChannelKind::Eeg);
        for (index, channel) in recording.channels.iter().enumerate() {
            let kind = if has_eeg && channel.kind == ChannelKind::Unknown { ChannelKind::Eeg } else { channel.kind };
            // Beside an EEG, one loose heart lead must not flatten the other.
            let is_beside = has_eeg && matches!(kind, ChannelKind::Ecg | ChannelKind::Emg);
            let is_like = |other: usize| !is_beside || (0.25..4.0).contains(&(swings[index] / swings[other]));
            let suits =
                |group: &ScaleGroup| (group.kind, &group.unit) == (kind, &channel.unit) && is_like(group.channels[0]);
            match groups.iter_mut().find(|group| kind.is_signal() && suits(group)) {
                Some(group) => group.channels.push(index),
                None => {
                    let unit = channel.unit.clone();
                    groups.push(ScaleGroup { channels: vec![index], kind, unit, median_swing: 0.0, large_swing: 0.0 });
                }
            }
        }
        for group in &mut groups {
            let sizes: Vec<f64> =
                group.channels.iter().map(|&index| swings[index]).filter(|&swing| swing > 0.0).collect();
            [group.median_swing, group.large_swing] =
                [0.5, 0.98].map(|share| if sizes.is_empty() { 1.0 } else { quantile(sizes.iter().copied(), share) });
        }
        groups.sort_by_key(|group| (!group.kind.is_signal(), std::cmp::Reverse(group.channels.len())));
        Self { swings, groups }
    }
}

impl ScaleGroup {
    /// The value that a lane's height should stand for.
    pub fn lane_range(&self) -> f64 {
        let headroom = if self.kind.is_signal() && self.channels.len() > 2 { 1.0 } else { 1.6 };
        headroom * self.median_swing.max(0.4 * self.large_swing.min(5.0 * self.median_swing))
    }
}
