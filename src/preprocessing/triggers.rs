//! Resampling a channel of trigger codes. They are events and not waves: none may be lost, and none made up.

use std::collections::BTreeMap;

use crate::recording::Channel;
use crate::stats::quantile;
use crate::words;

/// A channel with more levels than this is an analogue input.
const MAX_CODES: usize = 4096;

/// What could not be kept as it was.
#[derive(Debug, Default, PartialEq)]
pub struct Crowding {
    /// Events that begin more than one new sample late, because they follow each other too closely.
    pub delayed: usize,
    /// Those that the delay pushed beyond the end.
    pub lost: usize,
}

impl Crowding {
    pub fn describe(&self, name: &str) -> Option<String> {
        let delayed = (self.delayed > 0).then(|| format!("{} moved later", words::count(self.delayed, "event")));
        let lost = (self.lost > 0).then(|| format!("{} lost at an end", words::count(self.lost, "event")));
        let faults = words::list(delayed.into_iter().chain(lost));
        (!faults.is_empty())
            .then(|| format!("The codes on {name} lie too close for this rate: {faults}. Use a higher one."))
    }
}

/// `len` samples, each standing for `step` of `values`. An event begins in the new sample during which it began.
pub fn resample(channel: &Channel, values: &[f64], step: f64, len: usize, crowding: &mut Crowding) -> Vec<f64> {
    let Some(rest) = resting_code(channel, values) else { return analogue(values, step, len) };
    let is_rest = |value: f64| channel.trigger_code(value).is_none_or(|code| code == rest);
    let mut out: Vec<f64> = Vec::with_capacity(len);
    let mut end = 0;
    let runs: Vec<&[f64]> = values.chunk_by(|&a, &b| channel.trigger_code(a) == channel.trigger_code(b)).collect();
    for (index, run) in runs.iter().enumerate() {
        let start = end;
        end += run.len();
        let next = runs.get(index + 1).map(|next| next[0]);
        // An event keeps each new sample that it reaches into, unless the next event begins there.
        let ends_early = is_rest(run[0]) || next.is_some_and(|next| !is_rest(next)) || step < 1.0;
        let until = if ends_early { first_sample(end, step) } else { (end as f64 / step - 1e-6).ceil() as usize };
        let following = runs.get(index + 2).filter(|_| next.is_some_and(is_rest));
        let until = match following {
            Some(following) if !is_rest(run[0]) => {
                let is_repeat = channel.trigger_code(following[0]) == channel.trigger_code(run[0]);
                until.min(first_sample(end + runs[index + 1].len(), step).saturating_sub(is_repeat.into()))
            }
            _ => until,
        };
        // Only the rest between two different codes may vanish.
        let parts_repeats =
            out.last().zip(next).is_none_or(|(&last, next)| channel.trigger_code(last) == channel.trigger_code(next));
        let least = usize::from(!is_rest(run[0]) || parts_repeats);
        if !is_rest(run[0]) {
            crowding.delayed += usize::from(out.len() > first_sample(start, step) + 1 && out.len() < len);
            crowding.lost += usize::from(out.len() >= len);
        }
        // The bits beside the code, such as an amplifier's state, are taken from the nearest old sample.
        for sample in out.len()..until.max(out.len() + least).min(len) {
            out.push(values[((sample as f64 * step + 1e-6) as usize).clamp(start, end - 1)]);
        }
    }
    out.resize(len, values[values.len() - 1]);
    out
}

/// Of what begins at old sample `index`.
fn first_sample(index: usize, step: f64) -> usize {
    if step < 1.0 {
        (index as f64 / step - 1e-6).ceil() as usize
    } else {
        ((index + 1) as f64 / step - 2e-6).ceil() as usize - 1
    }
}

/// The commonest code, unless the values are no codes.
fn resting_code(channel: &Channel, values: &[f64]) -> Option<i64> {
    let mut counts: BTreeMap<i64, usize> = BTreeMap::new();
    for run in values.chunk_by(|a, b| a == b).filter(|run| !run[0].is_nan()) {
        if (run[0] - run[0].round()).abs() > 0.1 || counts.len() > MAX_CODES {
            return None;
        }
        *counts.entry(channel.trigger_code(run[0])?).or_default() += run.len();
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(code, _)| code)
}

/// Pulses in volts: each new sample is the old one that lies furthest from the usual level.
fn analogue(values: &[f64], step: f64, len: usize) -> Vec<f64> {
    let usual = quantile(values.iter().copied(), 0.5);
    let level = if usual.is_nan() { 0.0 } else { usual };
    (0..len).map(|sample| furthest_from(level, &values[covered(sample, step, values.len())])).collect()
}

pub fn furthest_from(level: f64, values: &[f64]) -> f64 {
    let distance = |value: &f64| (value - level).abs();
    values.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(f64::NAN)
}

/// The old samples, of `old_len`, that a new one stands for.
pub fn covered(sample: usize, step: f64, old_len: usize) -> std::ops::Range<usize> {
    let first = ((sample as f64 * step + 1e-6) as usize).min(old_len - 1);
    first..(((sample + 1) as f64 * step + 1e-6) as usize).clamp(first + 1, old_len)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::properties;

    /// BioSemi's idle status has its top bit set, so a code makes the number smaller in size.
    const IDLE: f64 = -6_553_600.0;

    fn events(channel: &Channel, values: &[f64]) -> Vec<(usize, i64)> {
        let codes: Vec<i64> = values.iter().filter_map(|&value| channel.trigger_code(value)).collect();
        (1..codes.len()).filter(|&t| codes[t] != codes[t - 1] && codes[t] != 0).map(|t| (t, codes[t])).collect()
    }

    proptest! {
        #![proptest_config(properties(300))]

        #[test]
        fn every_event_is_kept_in_order_and_in_its_sample_if_there_is_room(
            pulses in prop::collection::vec((0..60usize, 1..20usize, 1..4u8), 1..12),
            step in prop::sample::select(&[0.25, 0.8, 1.024, 3.90625, 8.0][..]),
            spacing in prop::sample::select(&[0, 24][..]),
        ) {
            let mut values = vec![IDLE; 20];
            for (pause, len, code) in pulses {
                values.extend(vec![IDLE; pause + spacing]);
                values.extend(vec![IDLE + f64::from(code); len]);
            }
            values.extend([IDLE; 400]);
            let channel = Channel::new("Status", "", 1.0, values.clone());
            let mut crowding = Crowding::default();
            let resampled = resample(&channel, &values, step, (values.len() as f64 / step) as usize, &mut crowding);
            let before = events(&channel, &values);
            let after = events(&channel, &resampled);
            prop_assert_eq!(before.len(), after.len());
            let mut late = 0;
            for ((old, code), (new, kept)) in before.into_iter().zip(after) {
                prop_assert_eq!(code, kept);
                let shift = new as f64 - old as f64 / step;
                prop_assert!(shift > -1.0 && (shift < 1.0 || spacing == 0), "{}", shift);
                late += usize::from(shift >= 2.0);
            }
            prop_assert!(late <= crowding.delayed);
        }
    }

    #[test]
    fn a_pulse_downwards_from_five_volts_is_kept() {
        let values: Vec<f64> = (0..80).map(|t| if t == 43 { 0.2 } else { 4.8 }).collect();
        let channel = Channel::new("TRIGGER", "V", 1.0, values.clone());
        assert_eq!(resample(&channel, &values, 8.0, 10, &mut Crowding::default())[4..7], [4.8, 0.2, 4.8]);
    }
}
