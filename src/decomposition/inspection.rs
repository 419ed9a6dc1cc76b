//! A closer look at one component: its segments, its variance over time and its distribution.

use std::ops::Range;

use super::Decomposition;
use crate::dsp::{Cascade, filter_rows};
use crate::rows::{blocks, total};
use crate::{Progress, Result};

const MAX_SEGMENTS: usize = 120;
const SEGMENT_COLUMNS: usize = 240;
const MAX_VARIANCES: usize = 400;
pub const SEGMENT_S: f64 = 2.0;
/// The histogram reaches this many standard deviations to each side, in [`BINS`] bins.
pub const REACH: f64 = 6.0;
pub const BINS: usize = 61;

/// Of the component as the fit saw it: high-passed, without the times left out, and at unit variance.
#[derive(Debug)]
pub struct Inspection {
    /// Evenly spaced segments, each with its clock time. A column holds the most extreme of its samples.
    pub segments: Vec<(f64, Vec<f32>)>,
    /// Clock time and variance.
    pub variances: Vec<[f64; 2]>,
    /// Probability density. The outer bins take what lies beyond them.
    pub histogram: Vec<f64>,
    /// Above that of Gaussian noise: positive for rare peaks, −1.5 for a sine.
    pub kurtosis: f64,
}

impl Inspection {
    pub fn of(decomposition: &Decomposition, index: usize, progress: &Progress) -> Result<Self> {
        let course = &decomposition.components.channels[index];
        let usable = &decomposition.usable;
        let mut values = vec![0.0; course.len()];
        for stretch in usable {
            for range in blocks(stretch.clone(), 8192) {
                progress.check()?;
                course.samples.copy_to(range.clone(), &mut values[range]);
            }
            if decomposition.highpass_hz > 0.0 {
                filter_rows(
                    &Cascade::high_pass(decomposition.highpass_hz, course.rate_hz),
                    &mut [&mut values[stretch.clone()]],
                );
            }
        }
        let count = total(usable) as f64;
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            usable.iter().flat_map(|s| &values[s.clone()]).map(|&x| term(x)).sum::<f64>() / count
        };
        let mean = mean_of(&|x| x);
        let deviation = mean_of(&|x| (x - mean).powi(2)).sqrt().max(f64::MIN_POSITIVE);
        let kurtosis = mean_of(&|x| ((x - mean) / deviation).powi(4)) - 3.0;
        values.iter_mut().for_each(|x| *x = (*x - mean) / deviation);

        let mut histogram = vec![0.0; BINS];
        let width = 2.0 * REACH / BINS as f64;
        for x in usable.iter().flat_map(|stretch| &values[stretch.clone()]) {
            histogram[(((x + REACH) / width) as usize).min(BINS - 1)] += 1.0 / (count * width);
        }

        let clock_s =
            |range: &Range<usize>| decomposition.recording.timeline.clock_s(range.start as f64 / course.rate_hz);
        let pieces = |len: usize| usable.iter().flat_map(move |stretch| blocks(stretch.clone(), len));
        let len = ((SEGMENT_S * course.rate_hz).round() as usize).max(1);
        let whole: Vec<Range<usize>> = pieces(len).filter(|piece| piece.len() == len).collect();
        let extreme =
            |cell: &[f64]| cell.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0) as f32;
        let segment = |piece: &Range<usize>| {
            (clock_s(piece), values[piece.clone()].chunks(len.div_ceil(SEGMENT_COLUMNS)).map(extreme).collect())
        };
        let variance = |piece: Range<usize>| {
            [clock_s(&piece), values[piece.clone()].iter().map(|x| x * x).sum::<f64>() / piece.len() as f64]
        };
        Ok(Self {
            segments: whole.iter().step_by(whole.len().div_ceil(MAX_SEGMENTS).max(1)).map(segment).collect(),
            variances: pieces((count as usize / MAX_VARIANCES).max(len / 2).max(8)).map(variance).collect(),
            histogram,
            kurtosis,
        })
    }
}
