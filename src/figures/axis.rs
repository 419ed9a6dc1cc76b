//! An axis: its label, its range and its marks.

use std::ops::Range;

use crate::reading::Clock;
use crate::recording::Unit;
use crate::words::{self, round_down};

#[derive(Clone, Default)]
pub struct Axis {
    /// With the unit.
    pub label: String,
    /// Without it, the data decides.
    pub range: Option<Range<f64>>,
    pub is_logarithmic: bool,
    /// Of the places 1, 2, 3 and so on, in the stead of numbers.
    pub names: Vec<String>,
    /// For times that are marked as the window shows them.
    pub clock: Option<Clock>,
}

impl<T: Into<String>> From<T> for Axis {
    fn from(label: T) -> Self {
        Self { label: label.into(), ..Self::default() }
    }
}

impl Axis {
    pub fn of(quantity: &str, unit: &Unit) -> Self {
        if unit.as_str().is_empty() { quantity.into() } else { format!("{quantity} [{unit}]").into() }
    }

    pub fn named(names: impl IntoIterator<Item = String>) -> Self {
        let names = Vec::from_iter(names);
        Self { range: Some(0.5..names.len() as f64 + 0.5), names, ..Self::default() }
    }

    pub fn over(self, range: Range<f64>) -> Self {
        Self { range: Some(range), ..self }
    }

    pub fn logarithmic(self, is_logarithmic: bool) -> Self {
        Self { is_logarithmic, ..self }
    }

    /// With its range settled: around `values`, and wider by `margin` of that at each end.
    pub(super) fn fitted(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale<'_> {
        let mut scale = Scale { axis: self, low: 0.0, high: 1.0 };
        let (values, margin): (Vec<f64>, _) =
            self.range.clone().map_or_else(|| (values.collect(), margin), |own| (vec![own.start, own.end], 0.0));
        let even = values.into_iter().map(|value| scale.even(value)).filter(|value| value.is_finite());
        let (low, high) =
            even.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        // A constant gets no scale at which its rounding error would show.
        let room = if high - low > 1e-9 * high.abs() {
            margin * (high - low)
        } else if high == 0.0 {
            1.0
        } else {
            0.1 * high.abs()
        };
        (scale.low, scale.high) = (low - room, high + room);
        scale
    }
}

/// The ends are in decades if the axis is logarithmic.
pub(super) struct Scale<'a> {
    pub axis: &'a Axis,
    pub low: f64,
    pub high: f64,
}

impl Scale<'_> {
    fn even(&self, value: f64) -> f64 {
        if self.axis.is_logarithmic { value.log10() } else { value }
    }

    /// From 0 at the start to 1 at the end.
    pub fn share(&self, value: f64) -> f32 {
        ((self.even(value) - self.low) / (self.high - self.low)) as f32
    }

    pub fn value(&self, share: f64) -> f64 {
        let even = self.low + share * (self.high - self.low);
        if self.axis.is_logarithmic { 10f64.powf(even) } else { even }
    }

    /// About `count` at most, each with its text.
    pub fn marks(&self, count: f32) -> Vec<(f64, String)> {
        let names = &self.axis.names;
        if !names.is_empty() {
            let all = (1..).map(f64::from).zip(names.iter().map(|name| words::clipped(name, 24)));
            return all.step_by((names.len() as f32 / count.max(1.0)).ceil().max(1.0) as usize).collect();
        }
        if let Some(clock) = self.axis.clock {
            return clock.ticks(&(self.low..self.high), (self.high - self.low) / f64::from(count.max(1.0)));
        }
        let decades = self.high - self.low;
        if !self.axis.is_logarithmic || decades < 0.7 {
            return round_marks(self.value(0.0)..self.value(1.0), count);
        }
        let steps: &[f64] = if 3.0 * decades <= f64::from(count) + 1.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (decades / f64::from(count.max(1.0))).ceil() as i32;
        let powers = (self.low.floor() as i32..=self.high.ceil() as i32).filter(|power| power % stride == 0);
        let values = powers.flat_map(|power| steps.iter().map(move |step| step * 10f64.powi(power)));
        values
            .filter(|&value| (-1e-6..=1.000_001).contains(&self.share(value)))
            .map(|value| (value, number(value, 1)))
            .collect()
    }
}

/// Short enough for an axis or a cell.
pub(super) fn number(value: f64, digits: usize) -> String {
    let text = words::significant(value, digits);
    match text.split_once('e') {
        Some((mantissa, power)) if mantissa.contains('.') => {
            format!("{}e{power}", mantissa.trim_end_matches('0').trim_end_matches('.'))
        }
        _ => text,
    }
    .replace('-', "−")
}

/// Round values within the range, each with its text. There are at least two, and about `count` at most.
pub fn round_marks(range: Range<f64>, count: f32) -> Vec<(f64, String)> {
    let multiples = |steps: f64| {
        let step = round_down((range.end - range.start) / steps);
        let first = (range.start / step - 1e-9).ceil();
        Vec::from_iter(
            (0..60).map(|k| (first + f64::from(k)) * step).take_while(|&value| value <= range.end + 1e-9 * step),
        )
    };
    let mut values = multiples(f64::from(count) / 2.0);
    if count < 3.0 || values.len() < 2 {
        let finer = multiples(5.0);
        values = finer.first().into_iter().chain(finer.last()).copied().collect();
    }
    values.into_iter().map(|value| (value, number(value, 10))).collect()
}
