//! Groups of beats that look alike.

use std::ops::Range;

use rayon::prelude::*;

use super::MAX_SIGNALS;
use crate::detect::Signals;
use crate::linalg::vectorised;
use crate::stats::{energy, quantile, ratio};

/// Around a beat's mark: what its shape is judged by, and how far the mark may move to fit its group. A paced
/// beat is so wide that its size peaks twice.
const SHAPE_S: Range<f64> = -0.08..0.12;
pub const MAX_SHIFT_S: f64 = 0.15;
/// Two beats of one size that correlate by 0.9 are this far apart.
const MAX_DISTANCE: f64 = 0.2;
/// Of the usual beat's power.
const MAX_QUIET_POWER: f64 = 0.05;
const MAX_GROUPS: usize = 24;

/// The beats of one shape.
#[derive(Debug, Clone)]
pub struct BeatGroup {
    /// Ascending, and each at the same moment of its beat.
    pub marks: Vec<usize>,
}

/// Whether the quiet moments are quiet enough for the beats' shapes to be told. Otherwise groups would follow the noise.
pub fn shows_shapes(signals: Signals, marks: &[usize]) -> bool {
    let shapes = Shapes::new(signals, MAX_SHIFT_S);
    let power = |at: usize| shapes.at(at).iter().map(|x| x * x).sum::<f64>();
    let everywhere = (0..signals.data.len()).step_by(signals.samples(0.137).max(1));
    let quiet = quantile(everywhere.filter(|&at| shapes.has_room(at)).map(power), 0.25);
    let beat = quantile(marks.iter().copied().filter(|&mark| shapes.has_room(mark)).map(power), 0.5);
    quiet < MAX_QUIET_POWER * beat
}

/// The largest group comes first. Marks move up to `max_shift_s` to line up, and those too near an end are left out.
pub fn group_beats(signals: Signals, marks: &[usize], max_shift_s: f64) -> Vec<BeatGroup> {
    let shapes = Shapes::new(signals, max_shift_s);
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
    fn new(signals: Signals<'a>, max_shift_s: f64) -> Self {
        Self {
            signals,
            before: signals.samples(-SHAPE_S.start),
            after: signals.samples(SHAPE_S.end).max(1),
            max_shift: signals.samples(max_shift_s),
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
        let template_power = energy(template);
        let len = (self.before + self.after).div_ceil(self.step);
        let best = |around: usize, reach: usize, step: usize| {
            let first = around - reach - self.before;
            let count = 2 * reach / step + 1;
            let (mut powers, mut shared) = (vec![0.0; count], vec![0.0; count]);
            for (row, template) in self.signals.data.iter().zip(template.chunks(len)) {
                // Marks that lie a step apart share their samples.
                let (starts, marks_each) = if step == self.step { (1, count) } else { (count, 1) };
                for start in 0..starts {
                    let values = row[first + start..].iter().step_by(self.step).take(len + marks_each - 1);
                    let places = start..start + marks_each;
                    let values = Vec::from_iter(values.map(|&value| f64::from(value)));
                    add_fits(&values, template, &mut powers[places.clone()], &mut shared[places]);
                }
            }
            let distance = |(power, shared): (f64, f64)| {
                ratio((power + template_power - 2.0 * shared).max(0.0), (power.max(0.0) * template_power).sqrt())
            };
            let tried = (around - reach..).step_by(step).zip(powers.into_iter().zip(shared).map(distance));
            tried.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((around, 0.0))
        };
        let coarse = best(mark, self.max_shift, self.step);
        if self.step == 1 { coarse } else { best(coarse.0, self.step - 1, 1) }
    }
}

/// For the `template` at each shift along the `values`: their power without their mean, and what they share with it.
fn add_fits(values: &[f64], template: &[f64], powers: &mut [f64], shared: &mut [f64]) {
    // The template has no mean, so that of the values counts only in their power.
    let (mut sum, mut squares) =
        (values[..template.len() - 1].iter().sum::<f64>(), energy(&values[..template.len() - 1]));
    for (window, power) in values.windows(template.len()).zip(powers) {
        let [first, last] = [window[0], window[window.len() - 1]];
        (sum, squares) = (sum + last, squares + last * last);
        *power += squares - sum * sum / window.len() as f64;
        (sum, squares) = (sum - first, squares - first * first);
    }
    vectorised(
        #[inline(always)]
        || {
            for (window, shared) in values.windows(template.len()).zip(shared) {
                let ((values, last_values), (weights, last_weights)) =
                    (window.as_chunks::<8>(), template.as_chunks::<8>());
                let mut sums = [0.0; 8];
                for (values, weights) in values.iter().zip(weights) {
                    (0..8).for_each(|lane| sums[lane] += values[lane] * weights[lane]);
                }
                *shared +=
                    sums.iter().sum::<f64>() + last_values.iter().zip(last_weights).map(|(a, b)| a * b).sum::<f64>();
            }
        },
    );
}
