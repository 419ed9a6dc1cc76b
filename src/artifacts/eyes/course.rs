//! The eyes' course in each band, kept only around the events and only as far as it stands above the background.

use std::ops::Range;

use nalgebra::DVector;

use super::events::Events;
use super::signals::Signals;
use crate::artifacts::series::{
    Band, add_scaled, covariance, dot, loaded, mix, overlap, runs_of, smooth_power, spread_where,
};
use crate::rows::Rows;

/// A filter that was learned in one band is wrong in another, so each has its own. Drift is never touched.
const EDGES_HZ: [f64; 7] = [0.15, 1.0, 2.5, 5.0, 9.0, 15.0, 25.0];
/// The bands from here up are removed only at the peaks, and not in the slow recovery after them.
const FAST_HZ: f64 = 5.0;
/// Of the covariance's diagonal, for each channel.
const LOADING_PER_CHANNEL: f64 = 0.005;
/// The course counts as far as its power exceeds this many times the background's.
const NOISE_MARGIN: f32 = 1.1;
/// Power is averaged over this many cycles of a band's middle frequency.
const POWER_CYCLES: f64 = 0.4;
/// A band gets a field of its own only where the eyes have this many times the background's power.
const OWN_FIELD_RISE: f32 = 6.0;

#[derive(Debug)]
pub struct Courses {
    /// For each band.
    patterns: Vec<Vec<f32>>,
    /// In order of time: a start, and each band's course from there.
    patches: Vec<(usize, Vec<Vec<f32>>)>,
}

/// The weights that pass `pattern` unchanged, and least of what happens in the background.
pub fn passing(rows: &Rows<f32>, pattern: &[f32], is_background: &[bool]) -> Vec<f32> {
    let background = loaded(covariance(rows, |t| is_background[t]), LOADING_PER_CHANNEL * rows.count() as f64);
    let pattern = DVector::from_iterator(pattern.len(), pattern.iter().map(|&weight| f64::from(weight)));
    let weights = background.cholesky().map_or_else(|| pattern.clone(), |factor| factor.solve(&pattern));
    let gain = weights.dot(&pattern).max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| (weight / gain) as f32).collect()
}

impl Courses {
    pub fn learn(signals: &Signals, events: &Events) -> Self {
        let is_open: Vec<bool> = events.slow_gate.iter().map(|&open| open > 0.0).collect();
        let spans = runs_of(&is_open);
        let mut courses =
            Self { patterns: Vec::new(), patches: spans.iter().map(|span| (span.start, Vec::new())).collect() };
        // Differences of low-passes add up to the whole exactly.
        let below = |hz: f64| Band::gentle(0.0..hz, signals.rate_hz).of(&signals.data, &signals.runs);
        let mut band = below(EDGES_HZ[0]);
        for edges in EDGES_HZ.windows(2) {
            let upper = below(edges[1]);
            for (values, upper) in band.iter_mut().zip(upper.iter()) {
                values.iter_mut().zip(upper).for_each(|(value, upper)| *value = upper - *value);
            }
            let (pattern, course) = in_band(&band, edges[0]..edges[1], signals.rate_hz, events);
            courses.patterns.push(pattern);
            for ((_, patch), span) in courses.patches.iter_mut().zip(&spans) {
                patch.push(course[span.clone()].to_vec());
            }
            band = upper;
        }
        courses
    }

    /// Adds `factor` times the eyes to `rows`, which start at `start` and have `step` samples for each of ours.
    pub fn add_to(&self, rows: &mut Rows<f32>, start: usize, step: usize, factor: f32) {
        for (first, courses) in &self.patches {
            let span = overlap(&(first * step..(first + courses[0].len()) * step), &(start..start + rows.len()));
            if span.is_empty() {
                continue;
            }
            for (pattern, course) in self.patterns.iter().zip(courses) {
                let values: Vec<f32> = span.clone().map(|t| interpolated(course, t - first * step, step)).collect();
                for (row, weight) in rows.iter_mut().zip(pattern) {
                    add_scaled(&mut row[span.start - start..], factor * weight, &values);
                }
            }
        }
    }
}

/// The eyes' field and course in one band.
fn in_band(band: &Rows<f32>, band_hz: Range<f64>, rate_hz: f64, events: &Events) -> (Vec<f32>, Vec<f32>) {
    let mut course = mix(&passing(band, &events.pattern, &events.is_background), band);
    let noise = spread_where(&course, |t| events.is_background[t]).powi(2) + 1e-12;
    let power = smooth_power(&course, POWER_CYCLES * rate_hz / (band_hz.start * band_hz.end).sqrt());
    let gate = if band_hz.start < FAST_HZ { &events.slow_gate } else { &events.fast_gate };
    for ((value, power), open) in course.iter_mut().zip(power).zip(gate) {
        *value *= open * (1.0 - NOISE_MARGIN * noise / power.max(noise)).max(0.0);
    }
    let at_seeds: Vec<f32> = course.iter().zip(&events.is_seed).map(|(value, &seed)| value * f32::from(seed)).collect();
    let trust = OWN_FIELD_RISE * noise * events.is_seed.iter().filter(|seed| **seed).count() as f32;
    let energy = dot(&at_seeds, &at_seeds) + trust;
    let own = |(row, shared): (&[f32], &f32)| (dot(row, &at_seeds) + trust * shared) / energy;
    (band.iter().zip(&events.pattern).map(own).collect(), course)
}

/// A cubic (Catmull-Rom) through `values`, which are zero beyond their ends, at `position / step`.
fn interpolated(values: &[f32], position: usize, step: usize) -> f32 {
    let at = |offset: usize| (position / step + offset).checked_sub(1).and_then(|t| values.get(t)).map_or(0.0, |x| *x);
    let [before, from, to, after] = [0, 1, 2, 3].map(at);
    let share = (position % step) as f32 / step as f32;
    let cubic = 3.0 * (from - to) + after - before;
    let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
    from + 0.5 * share * (to - before + share * (square + share * cubic))
}
