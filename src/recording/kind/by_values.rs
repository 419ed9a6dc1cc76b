//! Telling counters, clocks, codes and slow sensors from waves, in a channel that nothing else explains.
//!
//! Each rule asks for something that a measured wave does not do, since a signal that is taken for auxiliary would
//! not be cleaned. A flat channel stays a signal: it may be a dead electrode.

use std::collections::BTreeSet;

use super::ChannelKind;
use crate::recording::channel::Channel;
use crate::recording::samples::Samples;
use crate::recording::timeline::UNIX_TIMES_S;

const MIN_SAMPLES: usize = 16;
/// A wave shows within the first few samples. Otherwise more are read.
const FIRST_SAMPLES: usize = 2048;
const MAX_SAMPLES: usize = 1 << 22;
/// The first page of a long recording waits for these.
const MAX_SAMPLES_IN_FILE: usize = 1 << 17;
/// A wave both rises and falls in more than this share of its steps.
const MIN_WAVE_SHARE: f64 = 0.3;
/// A counter takes its usual step in this share of the rows. In the others it starts again, or has lost a packet.
const MIN_COUNTING_SHARE: f64 = 0.85;
/// A clock keeps to a straight line within this share of its whole rise.
const MAX_CLOCK_BEND: f64 = 0.05;
const MAX_CODE_CHANGE_SHARE: f64 = 0.05;
const MAX_CODES: usize = 256;
/// A sensor that is read less often than the others changes in at most this share of the rows.
const MAX_HELD_CHANGE_SHARE: f64 = 0.3;
const HELD_PIECES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Behaviour {
    Counter,
    Clock,
    /// Whole numbers that rest at 0 and rarely leave it.
    Codes,
    /// Whole numbers that rarely change.
    Levels,
    /// Any numbers, each repeated several times.
    Held,
}

impl Behaviour {
    pub fn of(channel: &Channel) -> Option<Self> {
        let present = |len: usize| {
            let mut values = channel.samples.to_vec(0..len.min(channel.len()));
            values.retain(|value| !value.is_nan());
            values
        };
        let first = present(FIRST_SAMPLES);
        let turns_often = share(&first, |step| step > 0.0).min(share(&first, |step| step < 0.0)) > MIN_WAVE_SHARE;
        if turns_often && unix_scale(&first).is_none() {
            return None;
        }
        let values = present(if channel.samples.files().is_empty() { MAX_SAMPLES } else { MAX_SAMPLES_IN_FILE });
        let changing = share(&values, |step| step != 0.0);
        if values.len() < MIN_SAMPLES || changing == 0.0 {
            return None;
        }
        let is_whole = values.iter().all(|value| value.fract() == 0.0);
        if is_whole && counts(&values) {
            Some(Self::Counter)
        } else if is_whole && changing <= MAX_CODE_CHANGE_SHARE && has_few_levels(&values) {
            let zeros = values.iter().filter(|&&value| value == 0.0).count();
            Some(if 2 * zeros > values.len() { Self::Codes } else { Self::Levels })
        } else if tells_time(&values, channel.rate_hz) {
            Some(Self::Clock)
        } else {
            // Coarse steps of a converter repeat values too.
            let may_be_coarse = is_whole || channel.unit.is_known() || matches!(channel.samples, Samples::Digital(..));
            (!may_be_coarse && is_held(&values)).then_some(Self::Held)
        }
    }

    pub fn kind(self) -> ChannelKind {
        if self == Self::Codes { ChannelKind::Trigger } else { ChannelKind::Auxiliary }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Counter => "a counter",
            Self::Clock => "a clock",
            Self::Codes => "trigger codes",
            Self::Levels => "a state that rarely changes",
            Self::Held => "a slower sensor",
        }
    }
}

fn steps(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(2).map(|pair| pair[1] - pair[0])
}

fn share(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    steps(values).filter(|&step| test(step)).count() as f64 / values.len().max(1) as f64
}

fn counts(values: &[f64]) -> bool {
    let is_usual = |usual: f64| usual > 0.0 && share(values, |step| step == usual) >= MIN_COUNTING_SHARE;
    steps(values).take(4).any(is_usual)
}

fn has_few_levels(values: &[f64]) -> bool {
    let mut levels = BTreeSet::new();
    values.chunk_by(|a, b| a == b).all(|run| {
        levels.insert(run[0] as i64);
        levels.len() <= MAX_CODES
    })
}

/// The seconds in a unit, if the values have the size of times since 1970.
fn unix_scale(values: &[f64]) -> Option<f64> {
    let first = values.first()?;
    [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|scale| UNIX_TIMES_S.contains(&(first * scale)))
}

/// Times of arrival jitter and may step back, so those are known by their size and their pace.
fn tells_time(values: &[f64], rate_hz: f64) -> bool {
    let rise = values[values.len() - 1] - values[0];
    let duration_s = values.len() as f64 / rate_hz;
    let keeps_pace = unix_scale(values).is_some_and(|scale| (0.5..2.0).contains(&(rise * scale / duration_s)));
    let line = |index: usize| values[0] + rise * index as f64 / (values.len() - 1) as f64;
    let is_straight = values.iter().enumerate().all(|(index, x)| (x - line(index)).abs() <= MAX_CLOCK_BEND * rise);
    let never_falls = steps(values).all(|step| step >= 0.0);
    let hardly_falls = steps(values).all(|step| -step <= MAX_CLOCK_BEND * rise);
    (keeps_pace && hardly_falls) || (never_falls && (is_straight || unix_scale(values).is_some()))
}

/// An electrode that rails for most of the time repeats values too, but not evenly throughout.
fn is_held(values: &[f64]) -> bool {
    let piece_len = (values.len() / HELD_PIECES).max(MIN_SAMPLES);
    values.chunks_exact(piece_len).all(|piece| share(piece, |step| step != 0.0) <= MAX_HELD_CHANGE_SHARE)
}
