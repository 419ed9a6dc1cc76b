//! Every heartbeat, whatever its shape or timing, and groups of beats that look alike.
//!
//! Beats are peaks of the whole field's size in the QRS band. One lead was rejected for this: an ectopic beat starts
//! elsewhere in the heart, and the lead that shows the usual beats best may not show it at all.

use std::ops::Range;

use rayon::prelude::*;

use super::{Events, Signals};
use crate::dsp::{Cascade, LANES, filter_rows, moving_mean};
use crate::stats::{quantile, ratio};

/// Low enough for a wide ventricular beat, and above most of the T wave.
const QRS_HZ: Range<f64> = 6.0..30.0;
const SMOOTHING_S: f64 = 0.06;
/// A window this long holds a beat.
const WINDOW_S: f64 = 2.0;
/// Of the usual height of each window's largest beat.
const MIN_HEIGHT: f64 = 0.18;
/// The usual beat over the quiet between beats. A ringing frame stays below it.
const MIN_CONTRAST: f64 = 4.0;
const REFRACTORY_S: f64 = 0.2;
/// A peak this soon after a beat, and this much lower, is its T wave.
const T_WAVE_S: f64 = 0.42;
const T_WAVE_HEIGHT: f64 = 0.5;
/// Around a beat's mark: what its shape is judged by, and how far the mark may move to fit its group. A paced
/// beat is so wide that its size peaks twice.
const SHAPE_S: Range<f64> = -0.08..0.12;
pub const MAX_SHIFT_S: f64 = 0.15;
/// Two beats of one size that correlate by 0.9 are this far apart.
const MAX_DISTANCE: f64 = 0.2;
/// Of the usual beat's power.
const MAX_QUIET_POWER: f64 = 0.05;
const MAX_GROUPS: usize = 24;
/// The leading signals hold a heart.
const MAX_SIGNALS: usize = 6;

/// The beats of one shape.
#[derive(Debug, Clone)]
pub struct BeatGroup {
    /// Ascending, and each at the same moment of its beat.
    pub marks: Vec<usize>,
}

/// `signals` are principal signals in one unit, the strongest first. Empty if no beats stand out.
pub fn find_beats(signals: Signals) -> Events {
    if signals.rate_hz < 2.5 * QRS_HZ.end {
        return Events::default();
    }
    let size = qrs_size(signals);
    let tops = size.chunks(signals.samples(WINDOW_S)).map(|window| window.iter().copied().fold(0.0, f64::max));
    let usual_top = quantile(tops, 0.5);
    let quiet = quantile(size.iter().copied().step_by(7), 0.2);
    if usual_top <= MIN_CONTRAST * quiet {
        return Events::default();
    }
    let floor = (MIN_HEIGHT * usual_top).max(0.6 * MIN_CONTRAST * quiet);
    let reach = signals.samples(REFRACTORY_S);
    let mut marks: Vec<usize> = Vec::new();
    for segment in signals.segments {
        for t in segment.start + 1..segment.end.saturating_sub(1) {
            let near = t.saturating_sub(reach).max(segment.start)..(t + reach).min(segment.end);
            let is_top = size[t] > floor && size[t] > size[t - 1] && size[t] >= size[t + 1];
            let is_t_wave =
                |&last: &usize| t - last < signals.samples(T_WAVE_S) && size[t] < T_WAVE_HEIGHT * size[last];
            if is_top && size[near].iter().all(|&other| other <= size[t]) && !marks.last().is_some_and(is_t_wave) {
                marks.push(t);
            }
        }
    }
    Events { marks, lead: size }
}

/// The root of the smoothed power in the QRS band, over all signals.
fn qrs_size(signals: Signals) -> Vec<f64> {
    let filter = Cascade::band_pass(QRS_HZ, signals.rate_hz);
    let mut size = Vec::with_capacity(signals.data.len());
    for segment in signals.segments {
        let copy = |row: &[f32]| row[segment.clone()].iter().map(|&x| f64::from(x)).collect::<Vec<f64>>();
        let mut rows: Vec<Vec<f64>> = signals.data.iter().take(MAX_SIGNALS).map(copy).collect();
        for rows in rows.chunks_mut(LANES) {
            filter_rows(&filter, &mut rows.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
        }
        let power: Vec<f64> = (0..segment.len()).map(|t| rows.iter().map(|row| row[t] * row[t]).sum()).collect();
        size.extend(moving_mean(&power, signals.samples(SMOOTHING_S / 2.0)).iter().map(|power| power.max(0.0).sqrt()));
    }
    size
}

/// Whether the quiet moments are quiet enough for the beats' shapes to be told. Otherwise groups would follow the noise.
pub fn shows_shapes(signals: Signals, marks: &[usize]) -> bool {
    let shapes = Shapes::new(signals);
    let power = |at: usize| shapes.at(at).iter().map(|x| x * x).sum::<f64>();
    let everywhere = (0..signals.data.len()).step_by(signals.samples(0.137).max(1));
    let quiet = quantile(everywhere.filter(|&at| shapes.has_room(at)).map(power), 0.25);
    let beat = quantile(marks.iter().copied().filter(|&mark| shapes.has_room(mark)).map(power), 0.5);
    quiet < MAX_QUIET_POWER * beat
}

/// The largest group comes first. Marks move a little to line up, and those too near an end are left out.
pub fn group_beats(signals: Signals, marks: &[usize]) -> Vec<BeatGroup> {
    let shapes = Shapes::new(signals);
    let marks: Vec<usize> = marks.iter().copied().filter(|&mark| shapes.has_room(mark)).collect();
    // Noise sets like beats apart. Of two neighbours, one is mostly alike even in bigeminy.
    let to_neighbour = |three: &[usize]| {
        let own = shapes.at(three[0]);
        three[1..].iter().map(|&other| shapes.align(other, &own).1).fold(f64::INFINITY, f64::min)
    };
    let max_distance =
        MAX_DISTANCE.max(3.0 * quantile(marks.par_windows(3).map(to_neighbour).collect::<Vec<_>>(), 0.25));

    let mut templates: Vec<Vec<f64>> = Vec::new();
    let mut groups: Vec<BeatGroup> = Vec::new();
    // The second pass starts from the first one's averages, so that no group depends on its first beat.
    for _ in 0..2 {
        groups = vec![BeatGroup { marks: Vec::new() }; templates.len()];
        for &mark in &marks {
            let fits = templates.iter().map(|template| shapes.align(mark, template)).enumerate();
            let is_near = |distance: f64| distance <= max_distance || templates.len() >= MAX_GROUPS;
            // The largest group that fits, or else slight changes of shape would split the usual beats.
            let first = fits.clone().find(|(_, (_, distance))| *distance <= max_distance);
            match first.or_else(|| fits.min_by(|a, b| a.1.1.total_cmp(&b.1.1))) {
                Some((group, (aligned, distance))) if is_near(distance) => groups[group].marks.push(aligned),
                _ => {
                    templates.push(shapes.at(mark));
                    groups.push(BeatGroup { marks: vec![mark] });
                }
            }
        }
        groups.retain(|group| !group.marks.is_empty());
        groups.sort_by_key(|group| std::cmp::Reverse(group.marks.len()));
        templates = groups.iter().map(|group| shapes.mean(&group.marks)).collect();
    }
    groups
}

/// Beats as vectors that can be compared.
struct Shapes<'a> {
    signals: Signals<'a>,
    before: usize,
    after: usize,
    max_shift: usize,
    /// Every so many samples is enough for a shape.
    step: usize,
}

impl<'a> Shapes<'a> {
    fn new(signals: Signals<'a>) -> Self {
        Self {
            signals,
            before: signals.samples(-SHAPE_S.start),
            after: signals.samples(SHAPE_S.end).max(1),
            max_shift: signals.samples(MAX_SHIFT_S),
            step: signals.samples(0.004).max(1),
        }
    }

    fn has_room(&self, mark: usize) -> bool {
        let reach = self.max_shift + self.step;
        let holds = |s: &Range<usize>| mark >= s.start + self.before + reach && mark + self.after + reach <= s.end;
        self.signals.segments.iter().any(holds)
    }

    /// Each signal without its mean, end to end.
    fn at(&self, mark: usize) -> Vec<f64> {
        let mut shape = Vec::new();
        for row in self.signals.data.iter().take(MAX_SIGNALS) {
            let start = shape.len();
            shape.extend(row[mark - self.before..mark + self.after].iter().step_by(self.step).map(|&x| f64::from(x)));
            let own = &mut shape[start..];
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            own.iter_mut().for_each(|x| *x -= mean);
        }
        shape
    }

    fn mean(&self, marks: &[usize]) -> Vec<f64> {
        let mut mean = self.at(marks[0]);
        for &mark in &marks[1..] {
            mean.iter_mut().zip(self.at(mark)).for_each(|(sum, x)| *sum += x);
        }
        mean.iter().map(|sum| sum / marks.len() as f64).collect()
    }

    /// The mark near `mark` that fits `template` best, and the squared distance over the product of their sizes.
    fn align(&self, mark: usize, template: &[f64]) -> (usize, f64) {
        let power = |values: &[f64]| values.iter().map(|x| x * x).sum::<f64>();
        let template_power = power(template);
        let distance = |at: usize| {
            let shape = self.at(at);
            let difference: f64 = shape.iter().zip(template).map(|(a, b)| (a - b).powi(2)).sum();
            (at, ratio(difference, (power(&shape) * template_power).sqrt()))
        };
        let best = |around: usize, reach: usize, step: usize| {
            let tried = (around - reach..=around + reach).step_by(step).map(distance);
            tried.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((around, 0.0))
        };
        let (coarse, _) = best(mark, self.max_shift, self.step);
        best(coarse, self.step - 1, 1)
    }
}
