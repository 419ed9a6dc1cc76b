//! Movement, such as patting or head shaking: the scalp and the heart lead are disturbed in step, which no cortex could do.

use std::ops::Range;

use super::Signals;
use crate::dsp::series::{Band, bridged, correlation, dot, spans_of};
use crate::stats::quantiles::{median, quantile};

/// Below the QRS complex, and above drift.
pub const BAND_HZ: Range<f64> = 1.5..10.0;
/// Frames are this long, and overlap by half.
const FRAME_S: f64 = 2.0;
/// A signal is taken to be at rest for this share of the time.
const RESTING_SHARE: f32 = 0.2;
/// In times their size at rest. A faster heart raises its lead by less.
const MIN_SIZE_RATIO: f32 = 2.0;
/// In times a frame's median size. Heartbeats are cut off there.
const CLIPPING: f32 = 2.5;
/// A wave of movement takes this long from the chest to the head at most.
const MAX_LAG_S: f64 = 0.15;
/// In some frame. Unrelated signals reach about 0.4.
const MIN_LIKENESS: f32 = 0.5;
const MIN_FRAMES: usize = 3;

pub struct Movement {
    pub span: Range<usize>,
    /// The correlation of the lead with the strongest row in the median frame.
    pub likeness: f32,
}

/// `signals` are in the [band](BAND_HZ). The heart `lead` is not, and is sound in its own `segments`.
pub fn find_movements(signals: Signals, lead: &[f32], segments: &[Range<usize>]) -> Vec<Movement> {
    let lead = Band::gentle(BAND_HZ, signals.rate_hz).of_one(lead, segments);
    let hop = signals.samples(FRAME_S / 2.0).max(1);
    let frames: Vec<Range<usize>> = (2..=lead.len() / hop).map(|end| (end - 2) * hop..end * hop).collect();
    let lead_size =
        |frame: &Range<usize>| median(lead[frame.clone()].iter().step_by(hop.div_ceil(64)).map(|x| x.abs()));
    let lead_sizes: Vec<f32> = frames.iter().map(lead_size).collect();
    let resting = |sizes: &[f32]| quantile(sizes.iter().copied().filter(|&size| size > 0.0), RESTING_SHARE);
    let lead_limit = MIN_SIZE_RATIO * resting(&lead_sizes);
    let sizes_in = |row: &[f32]| Vec::from_iter(frames.iter().map(|at| dot(&row[at.clone()], &row[at.clone()]).sqrt()));
    let sizes: Vec<Vec<f32>> = signals.data.iter().map(sizes_in).collect();
    let limits: Vec<f32> = sizes.iter().map(|sizes| MIN_SIZE_RATIO * resting(sizes)).collect();

    let strongest = |frame: usize| (0..sizes.len()).max_by(|&a, &b| sizes[a][frame].total_cmp(&sizes[b][frame]));
    let is_raised = |frame: usize| {
        lead_sizes[frame] > lead_limit && strongest(frame).is_some_and(|row| sizes[row][frame] > limits[row])
    };
    let likeness = |frame: usize| {
        let own = &signals.data.row(strongest(frame)?)[frames[frame].clone()];
        let limit = CLIPPING * lead_sizes[frame];
        let clipped: Vec<f32> = lead[frames[frame].clone()].iter().map(|value| value.max(-limit).min(limit)).collect();
        let lagged = |lag: usize| {
            [(own, &clipped[..]), (&clipped[..], own)].map(|(a, b)| correlation(&a[lag..], &b[..a.len() - lag]).abs())
        };
        (0..=signals.samples(MAX_LAG_S)).step_by(hop.div_ceil(64)).flat_map(lagged).reduce(f32::max)
    };
    let movement = |run: Range<usize>| {
        let each: Vec<f32> = run.clone().filter_map(likeness).collect();
        let is_in_step = run.len() >= MIN_FRAMES && each.iter().any(|&own| own > MIN_LIKENESS);
        is_in_step.then(|| Movement { span: frames[run.start].start..frames[run.end - 1].end, likeness: median(each) })
    };
    bridged(spans_of(&Vec::from_iter((0..frames.len()).map(is_raised))), 1).into_iter().filter_map(movement).collect()
}
