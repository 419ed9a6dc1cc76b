//! Time courses in unbroken segments, and the statistics that the detectors share.

use std::ops::Range;

use crate::dsp::{Cascade, filter_rows};
use crate::rows::Rows;
use crate::stats::{energy, quantile, ratio};

/// Time courses that lack no sample.
#[derive(Clone, Copy)]
pub struct Signals<'a> {
    pub data: &'a Rows<f32>,
    /// Unbroken, and in order.
    pub segments: &'a [Range<usize>],
    pub rate_hz: f64,
}

impl<'a> Signals<'a> {
    /// Other signals over the same time.
    pub fn with<'b>(self, data: &'b Rows<f32>) -> Signals<'b>
    where
        'a: 'b,
    {
        Signals { data, segments: self.segments, rate_hz: self.rate_hz }
    }

    pub fn normalised(self) -> Vec<Signal<'a>> {
        self.data.iter().map(|row| Signal::new(row, self.segments, self.rate_hz)).collect()
    }

    pub fn samples(self, seconds: f64) -> usize {
        (seconds * self.rate_hz).round() as usize
    }
}

#[derive(Clone)]
pub struct Signal<'a> {
    /// Of unit mean square, or all zero.
    pub values: Vec<f64>,
    pub segments: &'a [Range<usize>],
    pub rate_hz: f64,
}

impl<'a> Signal<'a> {
    pub fn new(values: &[f32], segments: &'a [Range<usize>], rate_hz: f64) -> Self {
        let mut values: Vec<f64> = values.iter().map(|&x| if x.is_finite() { f64::from(x) } else { 0.0 }).collect();
        let scale = ratio(values.len() as f64, energy(&values)).sqrt();
        values.iter_mut().for_each(|x| *x *= scale);
        Self { values, segments, rate_hz }
    }

    pub fn samples(&self, seconds: f64) -> usize {
        ((seconds * self.rate_hz).round() as usize).max(1)
    }

    pub fn duration_s(&self) -> f64 {
        self.values.len() as f64 / self.rate_hz
    }

    pub fn filtered(&self, filter: &Cascade) -> Self {
        let mut copy = self.clone();
        for segment in self.segments {
            filter_rows(filter, &mut [&mut copy.values[segment.clone()]]);
        }
        copy
    }

    /// What lies below `hz`, which is everything at a low rate.
    pub fn below(&self, hz: f64) -> Self {
        let possible = Cascade::check_frequency(hz, 0.9 * self.rate_hz).is_ok();
        if possible { self.filtered(&Cascade::low_pass(hz, self.rate_hz)) } else { self.clone() }
    }

    /// The segment that holds sample `t`.
    pub fn segment_at(&self, t: usize) -> Range<usize> {
        self.segments.get(self.segments.partition_point(|segment| segment.end <= t)).cloned().unwrap_or(t..t)
    }

    /// The samples above `floor` that are the largest within `reach_s`.
    pub fn peaks(&self, floor: f64, reach_s: f64) -> Vec<usize> {
        let x = &self.values;
        let reach = self.samples(reach_s);
        let within = |segment: &Range<usize>| {
            let Range { start, end } = *segment;
            let tops =
                (start + 1..end.saturating_sub(1)).filter(|&t| x[t] > floor && x[t] > x[t - 1] && x[t] >= x[t + 1]);
            tops.filter(move |&t| {
                x[t.saturating_sub(reach).max(start)..(t + reach).min(end)].iter().all(|&y| y <= x[t])
            })
        };
        self.segments.iter().flat_map(within).collect()
    }

    /// The standard deviation of the background, which rare peaks leave alone.
    pub fn background(&self) -> f64 {
        let step = self.values.len() / 8192 + 1;
        1.4826 * quantile(self.values.iter().step_by(step).map(|x| x.abs()), 0.5)
    }

    /// The share of the power that the average around `events` explains, less what chance would.
    pub fn locked_share(&self, events: &[usize], before_s: f64, after_s: f64) -> f64 {
        let before = self.samples(before_s);
        let after = self.samples(after_s);
        let mut sum = vec![0.0; before + after];
        let mut power = 0.0;
        let mut count = 0.0;
        for &t in events {
            let segment = self.segment_at(t);
            if t >= segment.start + before && t + after <= segment.end {
                let window = &self.values[t - before..t + after];
                sum.iter_mut().zip(window).for_each(|(sum, x)| *sum += x);
                power += energy(window);
                count += 1.0;
            }
        }
        ratio(energy(&sum) - power, (count - 1.0) * power).clamp(0.0, 1.0)
    }

    /// How far slow waves come again: the highest correlation with itself, within a second, after a negative one.
    pub fn rhythmicity(&self) -> f64 {
        const STEP_S: f64 = 0.025;
        const LAGS: usize = 40;
        let sparse: Vec<f64> = self.values.iter().copied().step_by(self.samples(STEP_S)).collect();
        let power = energy(&sparse);
        let at = |lag: usize| ratio(sparse.iter().zip(sparse.iter().skip(lag)).map(|(x, y)| x * y).sum(), power);
        (1..=LAGS).map(at).skip_while(|&correlation| correlation > 0.0).fold(0.0, f64::max)
    }

    /// Without its sign, which a component does not have.
    pub fn correlation(&self, other: &Self) -> f64 {
        let product: f64 = self.values.iter().zip(&other.values).map(|(x, y)| x * y).sum();
        ratio(product.abs(), (energy(&self.values) * energy(&other.values)).sqrt())
    }
}
