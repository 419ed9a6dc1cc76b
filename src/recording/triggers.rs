//! From the codes on a trigger channel to what happened. A code's bits are wires, so not every change is an event.

use std::collections::{BTreeMap, BTreeSet};

use super::Channel;
use crate::rows::blocks;
use crate::{Progress, Result};

/// A channel with more codes than this carries an analogue signal.
const MAX_CODES: usize = 256;
/// A code with three presses of a button on top. With more changes and no rest, the codes are taken for states.
const MAX_RUNS_IN_PULSE: usize = 7;
/// The wires of one port. Stimuli come on it, and buttons on the wires above it.
const PORT: i64 = 0xff;

#[derive(Clone, Copy)]
struct Run {
    start: usize,
    len: usize,
    code: i64,
}

/// The samples at which each code but 0 begins.
pub fn onsets(channel: &Channel, progress: &Progress) -> Result<BTreeMap<i64, Vec<usize>>> {
    let runs = settled(runs(channel, progress)?);
    let mut onsets = BTreeMap::<i64, Vec<usize>>::new();
    let mut pulses = runs.split(|run| run.code == 0).peekable();
    while let Some(pulse) = pulses.next() {
        let ends = pulses.peek().is_some();
        for (place, run) in pulse.iter().enumerate().filter(|(_, run)| run.start > runs[0].start) {
            let is_short = pulse.len() <= MAX_RUNS_IN_PULSE && (ends || pulse[0].start > runs[0].start);
            let code = if ends || is_short { new_code(&pulse[..=place], is_short) } else { Some(run.code) };
            code.into_iter().for_each(|code| onsets.entry(code).or_default().push(run.start));
        }
    }
    Ok(onsets)
}

/// None for an analogue signal.
fn runs(channel: &Channel, progress: &Progress) -> Result<Vec<Run>> {
    let (mut runs, mut codes) = (Vec::<Run>::new(), BTreeSet::new());
    for range in blocks(0..channel.len(), 65_536) {
        progress.advance(range.start, channel.len())?;
        for (start, value) in range.clone().zip(channel.samples.to_vec(range)) {
            match (channel.trigger_code(value), runs.last_mut()) {
                (Some(code), Some(last)) if last.code == code => last.len += 1,
                (Some(code), _) => {
                    codes.extend((code != 0 && !runs.is_empty()).then_some(code));
                    runs.push(Run { start, len: 1, code });
                }
                (None, _) => {}
            }
        }
        if codes.len() > MAX_CODES {
            return Ok(Vec::new());
        }
    }
    Ok(runs)
}

/// Without the single samples in which only some of the bits have yet gone from one steady code to the next.
fn settled(runs: Vec<Run>) -> Vec<Run> {
    let mut settled: Vec<Run> = Vec::new();
    for change in runs.split_inclusive(|run| run.len > 1) {
        let last = change[change.len() - 1];
        let is_on_its_way =
            |from: &Run| change.windows(2).all(|pair| (pair[0].code ^ from.code) & !(pair[1].code ^ from.code) == 0);
        if last.len > 1 && settled.last().is_some_and(is_on_its_way) {
            settled.push(Run { start: change[0].start, ..last });
        } else {
            settled.extend(change);
        }
    }
    settled
}

/// What begins with the last of these runs, which follow each other without a rest.
fn new_code(runs: &[Run], is_short: bool) -> Option<i64> {
    let is_on_top = |below: i64, both: i64| [both & PORT, both & !PORT].contains(&below);
    match *runs {
        [.., before, now] if is_on_top(before.code, now.code) => Some(now.code ^ before.code),
        [.., before, now] if is_on_top(now.code, before.code) => None,
        [.., first, before, now] if is_short && first.code == now.code && now.code & !before.code == 0 => None,
        _ => runs.last().map(|now| now.code),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From codes with their lengths, to codes with their first samples.
    fn events(runs: &[(u16, usize)]) -> Vec<(i64, usize)> {
        let values: Vec<f64> = runs.iter().flat_map(|&(code, len)| vec![f64::from(code); len]).collect();
        let onsets = onsets(&Channel::new("STI101", "", 1000.0, values), &Progress::default()).unwrap();
        let mut all: Vec<_> =
            onsets.into_iter().flat_map(|(code, at)| at.into_iter().map(move |at| (code, at))).collect();
        all.sort_by_key(|&(_, at)| at);
        all
    }

    #[test]
    fn bits_that_rise_or_fall_a_sample_apart_are_one_event() {
        assert_eq!(events(&[(0, 10), (16, 1), (17, 9), (1, 1), (0, 9), (1, 1), (3, 1), (7, 8)]), [(17, 10), (7, 30)]);
    }

    #[test]
    fn pulses_of_one_sample_stay_events() {
        assert_eq!(
            events(&[(0, 5), (1, 1), (3, 1), (0, 3), (2, 1), (5, 9), (0, 5)]),
            [(1, 5), (3, 6), (2, 10), (5, 11)]
        );
    }

    #[test]
    fn a_button_and_a_stimulus_each_count_once_whichever_is_first() {
        assert_eq!(events(&[(0, 10), (5, 10), (261, 10), (5, 10), (0, 10)]), [(5, 10), (256, 20)]);
        assert_eq!(events(&[(0, 10), (256, 10), (261, 10), (5, 10), (0, 10)]), [(256, 10), (5, 20)]);
        assert_eq!(events(&[(0, 10), (5, 10), (37, 10), (5, 10), (0, 10)]), [(5, 10), (37, 20)]);
    }

    #[test]
    fn each_change_of_a_state_is_an_event() {
        assert_eq!(events(&[(1, 10), (3, 10), (1, 10), (2, 10)]), [(3, 10), (1, 20), (2, 30)]);
        assert_eq!(events(&[(0xff00, 10), (0xff05, 10), (0xff00, 10)])[0], (0xff05, 10));
    }
}
