//! One pass over the channels, which leaves three sizes for each short window.

use std::ops::Range;

use rayon::prelude::*;

use crate::recording::{Channel, read_block};
use crate::rows::block_len;
use crate::stats::quantiles::{median, quantile};
use crate::{Progress, Result};

/// A spike's jump against the channel's usual one, and against the roughness just before and after it.
pub const SPIKE: f32 = 10.0;
/// So many windows hold at least one heartbeat.
const WINDOWS_PER_BEAT: usize = 4;

/// Without the unit's prefix. All are NaN where a sample is missing.
#[derive(Debug, Clone, Copy)]
pub struct Sizes {
    /// From the lowest value to the highest.
    pub swing: f32,
    /// The root mean square of the second differences, in which slow waves hardly show.
    pub roughness: f32,
    /// The largest second difference.
    pub jump: f32,
}

pub struct Profile<'a> {
    pub channel: &'a Channel,
    pub windows: Vec<Sizes>,
    /// What the channel reaches every few seconds, heartbeats included.
    pub usual: Sizes,
    /// The lower quartile of the windows that are not flat.
    pub quiet: Sizes,
    pub flat_share: f64,
    pub missing_share: f64,
}

impl Sizes {
    fn of(values: &[f64], factor: f64) -> Self {
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        let mut power = 0.0;
        let mut jump = 0.0;
        for &x in values {
            low = if x < low { x } else { low };
            high = if x > high { x } else { high };
        }
        for three in values.windows(3) {
            let bend = (three[0] - 2.0 * three[1] + three[2]).abs();
            power += bend * bend;
            jump = if bend > jump { bend } else { jump };
        }
        let size = |x: f64| if power.is_finite() { (x * factor) as f32 } else { f32::NAN };
        Self { swing: size(high - low), roughness: size((power / values.len() as f64).sqrt()), jump: size(jump) }
    }

    fn each(summary: impl Fn(fn(&Self) -> f32) -> f32) -> Self {
        Self { swing: summary(|s| s.swing), roughness: summary(|s| s.roughness), jump: summary(|s| s.jump) }
    }
}

impl<'a> Profile<'a> {
    fn new(channel: &'a Channel, windows: Vec<Sizes>) -> Self {
        let live: Vec<Sizes> = windows.iter().copied().filter(|window| window.swing > 0.0).collect();
        let share =
            |test: fn(f32) -> bool| windows.iter().filter(|w| test(w.swing)).count() as f64 / windows.len() as f64;
        Self {
            channel,
            usual: Sizes::each(|size| {
                median(live.chunks(WINDOWS_PER_BEAT).map(|c| c.iter().map(size).fold(0.0, f32::max)))
            }),
            quiet: Sizes::each(|size| quantile(live.iter().map(size), 0.25)),
            flat_share: share(|swing| swing == 0.0),
            missing_share: share(f32::is_nan),
            windows,
        }
    }

    /// The size of the spike in window `k` against the usual jump, if there is one. A burst of muscle is none,
    /// since it goes on.
    pub fn spike(&self, k: usize) -> Option<f32> {
        let Sizes { jump, swing, roughness } = self.windows[k];
        let large = self.usual.jump > 0.0 && jump > SPIKE * self.usual.jump && swing > 2.0 * self.usual.swing;
        let calm = |at: usize| self.windows.get(at).is_none_or(|near| jump > SPIKE * near.roughness);
        let brief = || jump > 4.0 * roughness && calm(k.wrapping_sub(1)) && calm(k + 1);
        (large && brief()).then(|| jump / self.usual.jump)
    }

    /// Whether window `k` is one of at least `count` flat ones in a row.
    pub fn flat_for(&self, k: usize, count: usize) -> bool {
        let flat = |window: &&Sizes| window.swing == 0.0;
        let ahead = self.windows[k..].iter().take(count).take_while(flat).count();
        ahead > 0 && ahead + self.windows[..k].iter().rev().take(count).take_while(flat).count() >= count
    }
}

/// The channels share a rate, and `windows` are in order.
pub fn profiles<'a>(
    channels: &'a [Channel],
    windows: &[Range<usize>],
    progress: &Progress,
) -> Result<Vec<Profile<'a>>> {
    let per_block = (block_len(channels.len()) / windows[0].len()).max(1);
    let mut sizes = vec![Vec::with_capacity(windows.len()); channels.len()];
    for (number, batch) in windows.chunks(256 * per_block).enumerate() {
        progress.advance(number * 256 * per_block, windows.len())?;
        let measure = |windows: &[Range<usize>]| -> Vec<Vec<Sizes>> {
            let first = windows[0].start;
            let block = read_block(channels, first..windows[windows.len() - 1].end);
            let of_row = |(row, channel): (&[f64], &Channel)| {
                windows.iter().map(|w| Sizes::of(&row[w.start - first..w.end - first], channel.unit.factor())).collect()
            };
            block.iter().zip(channels).map(of_row).collect()
        };
        for part in batch.par_chunks(per_block).map(measure).collect::<Vec<_>>() {
            sizes.iter_mut().zip(part).for_each(|(all, more)| all.extend(more));
        }
    }
    Ok(channels.par_iter().zip(sizes).map(|(channel, sizes)| Profile::new(channel, sizes)).collect())
}
