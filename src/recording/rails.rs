//! Finding where a channel is railed: stuck at the end of its amplifier's range, far from its signal.
//!
//! A wave whose peaks are clipped is not railed in this sense. It does no harm to the samples around it.

use std::ops::Range;

use super::Channel;
use crate::rows::union;

/// So many samples in a row must have the channel's very highest or lowest value.
const MIN_RUN_LEN: usize = 3;
/// In the channel's usual sizes: how far a rail is from the signal, and how near the signal must have come back.
const MIN_DISTANCE: f64 = 20.0;
const MAX_RECOVERED_DISTANCE: f64 = 6.0;
/// A block that varies by more usual sizes does not show the signal's level.
const MAX_CALM_DEVIATION: f64 = 3.0;
/// The way to the rail and back is followed for at most so many samples.
const MAX_APPROACH_LEN: usize = 1024;

/// One length for any set of channels, so that a channel's mean is the same to the last digit in each.
pub const BLOCK_LEN: usize = 1024;

/// What is known of [`BLOCK_LEN`] consecutive samples. It is small, since days of recording have millions.
#[derive(Debug, Clone, Copy, Default)]
pub struct Block {
    pub extremes: [f32; 2],
    pub sum: f64,
    pub present: u32,
    pub deviation: f32,
}

/// The railed samples, with the way there and back, in order. `rails` are the channel's lowest and highest values.
pub fn find(channel: &Channel, blocks: &[Block], rails: [f64; 2], usual_size: f64) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for rail in rails {
        let touches = |index: &usize| blocks[*index].extremes.contains(&(rail as f32));
        let is_calm = |index: &usize| {
            let deviation = f64::from(blocks[*index].deviation);
            deviation > 0.0 && deviation <= MAX_CALM_DEVIATION * usual_size
        };
        let calm: Vec<usize> = (0..blocks.len()).filter(|index| is_calm(index) && !touches(index)).collect();
        for index in (0..blocks.len()).filter(|index| touches(index) && !calm.is_empty()) {
            let next = calm.partition_point(|&other| other < index);
            let neighbours = [next.saturating_sub(1), next.min(calm.len() - 1)].map(|place| &blocks[calm[place]]);
            let levels = neighbours.map(|block| block.sum / f64::from(block.present));
            if levels.iter().all(|level| (rail - level).abs() > MIN_DISTANCE * usual_size) {
                let range = index * BLOCK_LEN..((index + 1) * BLOCK_LEN).min(channel.len());
                found.extend(runs(channel, &range, rail, levels, MAX_RECOVERED_DISTANCE * usual_size));
            }
        }
    }
    union(found)
}

/// The runs at `rail` that touch `block`, each widened until the signal is near its level before and after.
fn runs(channel: &Channel, block: &Range<usize>, rail: f64, levels: [f64; 2], near: f64) -> Vec<Range<usize>> {
    let first = block.start.saturating_sub(MAX_APPROACH_LEN);
    let values = channel.samples.to_vec(first..(block.end + MAX_APPROACH_LEN).min(channel.len()));
    let is_away = |value: f64, level: f64| value != rail && (value - level).abs() > near;
    let mut runs = Vec::new();
    let mut end = 0;
    for run in values.chunk_by(|a, b| a == b) {
        let start = end;
        end += run.len();
        if run[0] == rail && run.len() >= MIN_RUN_LEN && first + end > block.start && first + start < block.end {
            let before = values[..start].iter().rev().take(MAX_APPROACH_LEN).take_while(|&&x| is_away(x, levels[0]));
            let after = values[end..].iter().take(MAX_APPROACH_LEN).take_while(|&&x| is_away(x, levels[1]));
            runs.push(first + start - before.count()..first + end + after.count());
        }
    }
    runs
}

#[cfg(test)]
mod tests {
    use crate::Progress;
    use crate::recording::{Channel, Summary, summarise};
    use crate::testing::{gaussian_matrix, sine};

    fn summary(value: impl Fn(usize, f64) -> f64) -> Summary {
        let noise = gaussian_matrix(1, 20_000, 1);
        let values: Vec<f64> = (0..20_000).map(|t| value(t, 10.0 * noise[t])).collect();
        summarise(&[Channel::new("Cz", "uV", 250.0, values)], &Progress::default()).unwrap().remove(0)
    }

    #[test]
    fn a_rail_is_found_with_the_way_there_and_does_not_count_in_the_mean() {
        let found = summary(|t, noise| match t {
            4998 | 4999 => 90_000.0,
            5000..9000 => 187_500.0,
            15_000..15_010 => 0.0,
            _ => 4000.0 + noise,
        });
        assert_eq!(found.railed, [4998..9000, 15_000..15_010]);
        assert!((found.mean - 4000.0).abs() < 1.0);
    }

    #[test]
    fn clipped_peaks_spikes_and_a_coarse_drift_are_not_rails() {
        let clipped = summary(|t, noise| (noise + if t % 5000 < 50 { 150.0 } else { 0.0 }).min(100.0));
        let spike = summary(|t, noise| if t == 7000 { 1e5 } else { noise });
        let drift = summary(|t, _| (t as f64 / 20.0).round());
        let square = summary(|t, _| 100.0 * sine(0.05, t as f64 / 250.0).signum());
        for found in [clipped, spike, drift, square] {
            assert!(found.railed.is_empty(), "{:?}", found.railed);
        }
    }
}
