//! Finding flat, noisy, spiking and miswired channels and bad spans, to suggest a remedy.
//!
//! Every limit is relative: to a channel's own usual size, or to that of the channels like it.

mod windows;

use std::ops::Range;

use crate::detect::electrodes::Wiring;
use crate::recording::Channel;
use crate::rows::blocks;
use crate::stats::quantiles::median;
use crate::{ChannelKind, Progress, Recording, Result, words};
use windows::Profile;

const WINDOW_S: f64 = 0.5;
/// Bounds the memory: beyond about 14 hours the windows grow.
const MAX_WINDOWS: usize = 100_000;
const MAX_SPANS: usize = 36;
/// Spans nearer to each other than this are joined.
const JOINED_WITHIN_S: f64 = 1.0;
/// With fewer channels of a kind, none can be called the odd one.
const MIN_PEERS: usize = 6;
/// A channel that is flat for a greater share of the time is suspect itself, and its flat spans are not.
const MAX_FLAT: f64 = 0.2;
/// One channel must be flat for this many windows to make a span.
const FLAT_WINDOWS: usize = 4;
/// Against the other channels. Tense temporal muscles reach about 4.
const NOISY_CHANNEL: f32 = 6.0;
const LARGE_CHANNEL: f32 = 12.0;
const FAINT_CHANNEL: f32 = 30.0;
/// Against a channel's own usual size, in most channels at once.
const NOISY_SPAN: f32 = 4.0;
/// Blinks reach about 15 times the usual swing.
const GROSS_SWING: f32 = 30.0;

/// Something that is probably not signal.
#[derive(Debug, Clone, PartialEq)]
pub enum Suspect {
    Channel {
        index: usize,
        reason: String,
    },
    /// Two electrodes that seem to be plugged into each other's inputs.
    Swapped([usize; 2]),
    Span {
        /// In clock time.
        span_s: Range<f64>,
        reason: String,
    },
}

pub const SWAPPED: &str = "swapped: each is like the other's neighbours, and unlike its own";

struct Finding {
    span_s: Range<f64>,
    /// How many times its limit was exceeded.
    severity: f32,
    reason: String,
}

/// The suspect channels in order, then the suspect spans in order. A suspect channel makes no span suspect.
pub fn screen(recording: &Recording, progress: &Progress) -> Result<Vec<Suspect>> {
    progress.begin("Looking for bad channels and spans")?;
    let mut suspects = Vec::new();
    let (mut swaps, mut findings) = (Vec::new(), Vec::new());
    for group in recording.signal_groups() {
        let channels = recording.pick(&group);
        let rate_hz = channels[0].rate_hz;
        let len = channels.iter().map(Channel::len).min().unwrap_or(0);
        let size = ((WINDOW_S * rate_hz) as usize).max(16).max(len / MAX_WINDOWS);
        let segments = recording.timeline.ranges(rate_hz, len);
        let mut windows: Vec<_> = segments.into_iter().flat_map(|segment| blocks(segment, size)).collect();
        windows.retain(|window| 2 * window.len() >= size);
        if windows.is_empty() {
            continue;
        }
        let profiles = windows::profiles(&channels, &windows, progress)?;

        let mut sound = Vec::new();
        for (profile, &index) in profiles.iter().zip(&group) {
            let peers: Vec<&Profile> = profiles.iter().filter(|other| alike(profile.channel, other.channel)).collect();
            match flat(profile, &peers).or_else(|| odd(profile, &peers)).or_else(|| spiking(profile, &peers)) {
                Some(reason) => suspects.push((index, reason)),
                None => sound.push(profile),
            }
        }
        let mut unsuspected = group.clone();
        unsuspected.retain(|index| suspects.iter().all(|(own, _)| own != index));
        let Wiring { unplugged, bridged, swapped } = Wiring::of(recording, &unsuspected);
        suspects.extend(unplugged.into_iter().map(|index| (index, "unplugged: it is unlike its neighbours".into())));
        let bridge = |[first, second]: [usize; 2]| {
            (second, format!("bridged: it is nearly the same as {}", recording.channels[first].name))
        };
        suspects.extend(bridged.into_iter().map(bridge));
        swaps.extend(swapped.map(Suspect::Swapped));
        // Reference leads are there to show artifacts, so they make no span suspect beside other channels.
        if recording.channels.iter().any(|channel| is_sensor(channel.kind)) {
            sound.retain(|profile| is_sensor(profile.channel.kind));
        }
        findings.extend(windows.iter().enumerate().filter_map(|(k, window)| {
            let (severity, reason) = bad_window(&sound, k)?;
            let start_s = recording.timeline.clock_s(window.start as f64 / rate_hz);
            Some(Finding { span_s: start_s..start_s + window.len() as f64 / rate_hz, severity, reason })
        }));
    }
    suspects.sort();
    suspects.dedup_by_key(|(index, _)| *index);
    let channels = suspects.into_iter().map(|(index, reason)| Suspect::Channel { index, reason });
    let spans =
        worst(joined(findings)).into_iter().map(|Finding { span_s, reason, .. }| Suspect::Span { span_s, reason });
    Ok(channels.chain(swaps).chain(spans).collect())
}

fn is_sensor(kind: ChannelKind) -> bool {
    matches!(kind, ChannelKind::Eeg | ChannelKind::Meg | ChannelKind::Mcg | ChannelKind::Unknown)
}

fn alike(a: &Channel, b: &Channel) -> bool {
    a.kind == b.kind && a.unit.base() == b.unit.base()
}

fn times(factor: f32) -> String {
    format!("{} times", words::significant(f64::from(factor), 2))
}

fn flat(profile: &Profile, peers: &[&Profile]) -> Option<String> {
    if profile.missing_share > 0.5 {
        return Some(format!("no samples for {:.0}% of the time", 100.0 * profile.missing_share));
    }
    // A pause in all channels is a bad span.
    let shared = if peers.len() > 2 { median(peers.iter().map(|peer| peer.flat_share as f32)) } else { 0.0 };
    (profile.flat_share > MAX_FLAT + f64::from(shared) || profile.flat_share == 1.0)
        .then(|| format!("flat for {:.0}% of the time", 100.0 * profile.flat_share))
}

fn odd(profile: &Profile, peers: &[&Profile]) -> Option<String> {
    if peers.len() < MIN_PEERS || !is_sensor(profile.channel.kind) {
        return None;
    }
    let against = |measure: fn(&Profile) -> f32| {
        let others = median(peers.iter().map(|peer| measure(peer)).filter(|&size| size > 0.0));
        if others > 0.0 { measure(profile) / others } else { 1.0 }
    };
    // Quiet moments are compared, since blinks and heartbeats are rightly larger in some channels.
    let roughness = against(|one| one.quiet.roughness);
    let swing = against(|one| one.quiet.swing);
    // What a quarter of the channels have is their place, as with leads on the chest beside leads on the belly.
    let rare = |measure: fn(&Profile) -> f32| {
        4 * peers.iter().filter(|peer| 2.0 * measure(peer) > measure(profile)).count() <= peers.len()
    };
    if roughness > NOISY_CHANNEL && rare(|one| one.quiet.roughness) {
        Some(format!("noisy: {} the fast activity of the other channels", times(roughness)))
    } else if swing > LARGE_CHANNEL && rare(|one| one.quiet.swing) {
        Some(format!("noisy: swings {} as far as the other channels", times(swing)))
    } else if swing > 0.0 && swing < 1.0 / FAINT_CHANNEL {
        Some(format!("nearly flat: {} smaller than the other channels", times(1.0 / swing)))
    } else {
        None
    }
}

fn spiking(profile: &Profile, peers: &[&Profile]) -> Option<String> {
    let alone = |k: usize| peers.iter().filter(|peer| peer.spike(k).is_some()).count() <= (peers.len() / 10).max(1);
    let count = profile.windows.len();
    let spikes: Vec<f32> = (0..count).filter_map(|k| profile.spike(k).filter(|_| alone(k))).collect();
    (spikes.len() >= (count / 100).max(5)).then(|| {
        let size = times(median(spikes.iter().copied()));
        format!("spiking: {} that the other channels lack, {size} its usual jump", words::count(spikes.len(), "spike"))
    })
}

/// How bad window `k` is and why, if it is.
fn bad_window(profiles: &[&Profile], k: usize) -> Option<(f32, String)> {
    let all = profiles.len();
    let most = |count: usize| 2 * count > all;
    let among = |count: usize| format!("{count} of {}", words::count(all, "channel"));
    let largest = |found: &[(f32, &str)]| {
        let (size, name) = found.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let others = if found.len() > 1 { format!(", seen in {}", among(found.len())) } else { String::new() };
        Some((*size, format!("in {name}{others}")))
    };
    let having = |test: &dyn Fn(&Profile) -> Option<f32>| -> Vec<(f32, &str)> {
        profiles.iter().filter_map(|profile| Some((test(profile)?, profile.channel.name()))).collect()
    };

    let flat = profiles.iter().filter(|profile| profile.windows[k].swing == 0.0).count();
    if most(flat) {
        return Some((10.0, format!("flat in {}", among(flat))));
    }
    if let Some((size, place)) = largest(&having(&|one| one.spike(k))) {
        return Some((size / windows::SPIKE, format!("spike of {} the usual jump {place}", times(size))));
    }
    let over = |size: f32, usual: f32, limit: f32| (usual > 0.0 && size > limit * usual).then(|| size / usual);
    if let Some((size, place)) = largest(&having(&|one| over(one.windows[k].swing, one.usual.swing, GROSS_SWING))) {
        return Some((size / GROSS_SWING, format!("swing of {} the usual size {place}", times(size))));
    }
    let noisy = having(&|one| over(one.windows[k].roughness, one.usual.roughness, NOISY_SPAN));
    if most(noisy.len()) {
        let size = median(noisy.iter().map(|found| found.0));
        return Some((
            size / NOISY_SPAN,
            format!("noisy: {} the usual fast activity in {}", times(size), among(noisy.len())),
        ));
    }
    let stuck = profiles.iter().find(|profile| profile.flat_for(k, FLAT_WINDOWS))?;
    Some((1.0, format!("flat in {}, {}", stuck.channel.name, among(flat))))
}

/// In order. A joined span has the reason of its worst part.
fn joined(mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
    findings.dedup_by(|next, last| {
        let near = next.span_s.start < last.span_s.end + JOINED_WITHIN_S;
        if near {
            last.span_s.end = last.span_s.end.max(next.span_s.end);
            if next.severity > last.severity {
                last.severity = next.severity;
                last.reason = std::mem::take(&mut next.reason);
            }
        }
        near
    });
    findings
}

/// As many as a person will look through, in order.
fn worst(mut findings: Vec<Finding>) -> Vec<Finding> {
    findings.sort_by(|a, b| b.severity.total_cmp(&a.severity));
    findings.truncate(MAX_SPANS);
    findings.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
    findings
}

#[cfg(test)]
mod tests;
