//! What is left of a signal without the average of each group of beats.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use super::BeatGroup;

/// With fewer, the average would take most of the noise with it.
const MIN_BEATS: usize = 4;
/// A beat reaches from before its P wave to the next beat's start, or this far.
const BEFORE_S: f64 = 0.25;
const AFTER_S: f64 = 0.85;
/// An early beat takes no more of the interval before it.
const MAX_SHARE_BEFORE: f64 = 0.35;
/// One beat fades into the next. A step would put the same click into every signal, which would then correlate.
const FADE_S: f64 = 0.12;

/// For each group, the samples of its beats.
#[derive(Default)]
pub struct BeatTemplates {
    groups: Vec<Vec<Beat>>,
    len: usize,
}

struct Beat {
    start: usize,
    /// Where `start` lies in the group's template.
    offset: usize,
    weights: Vec<f64>,
}

impl BeatTemplates {
    pub fn new(groups: &[BeatGroup], segments: &[Range<usize>], rate_hz: f64) -> Self {
        let mut all: Vec<usize> = groups.iter().flat_map(|group| group.marks.iter().copied()).collect();
        all.sort_unstable();
        let [before, after, fade] = [BEFORE_S, AFTER_S, FADE_S].map(|seconds| seconds * rate_hz);
        let lead = (before + fade) as usize;
        let len = lead + (after + fade) as usize + 1;
        let begin = |index: usize| {
            let interval = index.checked_sub(1).map_or(f64::INFINITY, |last| (all[index] - all[last]) as f64);
            all[index] as f64 - before.min(MAX_SHARE_BEFORE * interval)
        };
        let rise = |samples: f64| (FRAC_PI_2 * (samples / fade + 0.5).clamp(0.0, 1.0)).sin().powi(2);
        let beat = |&mark: &usize| {
            let segment = segments.iter().find(|segment| segment.contains(&mark))?;
            let index = all.partition_point(|&other| other < mark);
            let next = if index + 1 < all.len() { begin(index + 1) } else { f64::INFINITY };
            let from = begin(index).max(segment.start as f64 + fade / 2.0);
            let to = next.min(mark as f64 + after).min(segment.end as f64 - fade / 2.0);
            let start = mark.saturating_sub(lead).max(segment.start);
            let end = (mark + len - lead).min(segment.end);
            let weights = (start..end).map(|t| rise(t as f64 - from) * rise(to - t as f64)).collect();
            Some(Beat { start, offset: start + lead - mark, weights })
        };
        let large = groups.iter().filter(|group| group.marks.len() >= MIN_BEATS);
        Self { groups: large.map(|group| group.marks.iter().filter_map(beat).collect()).collect(), len }
    }

    pub fn rest(&self, row: &[f32]) -> Vec<f64> {
        let mut rest: Vec<f64> = row.iter().map(|&x| f64::from(x)).collect();
        self.subtract(&mut rest);
        rest
    }

    /// Linear in `row`, so a mixture of signals stays the same mixture.
    pub fn subtract(&self, row: &mut [f64]) {
        let templates: Vec<Vec<f64>> = self.groups.iter().map(|beats| self.template(beats, row)).collect();
        for (beats, template) in self.groups.iter().zip(templates) {
            for beat in beats {
                let values = row[beat.start..].iter_mut().zip(&template[beat.offset..]);
                values.zip(&beat.weights).for_each(|((x, mean), weight)| *x -= weight * mean);
            }
        }
    }

    fn template(&self, beats: &[Beat], row: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.len];
        let mut counts = vec![0.0; self.len];
        for beat in beats {
            for (k, (x, weight)) in row[beat.start..].iter().zip(&beat.weights).enumerate() {
                sums[beat.offset + k] += weight * x;
                counts[beat.offset + k] += weight;
            }
        }
        // Where few beats reach, the average fades out.
        sums.iter().zip(counts).map(|(sum, count)| sum * count / (count * count + MIN_BEATS as f64)).collect()
    }
}
