//! A mean over beats that the odd spike does not move.

use crate::stats::quantiles::{median, spread};

/// A beat's weight that lies further from the median, in standard deviations, is pulled in: a spike fell on it.
const MAX_DEVIATIONS: f32 = 2.5;

/// A mean over the beats, with its standard error.
pub struct Estimate {
    pub value: f32,
    pub error: f32,
}

impl Estimate {
    pub fn of(values: &[f32]) -> Self {
        let middle = median(values.iter().copied());
        let deviations: Vec<f32> = values.iter().map(|value| value - middle).collect();
        let spread = spread(&deviations);
        let limit = MAX_DEVIATIONS * spread;
        let shift =
            deviations.iter().map(|deviation| deviation.clamp(-limit, limit)).sum::<f32>() / values.len() as f32;
        Self { value: middle + shift, error: (spread / (values.len() as f32).sqrt()).max(f32::MIN_POSITIVE) }
    }

    /// The value, shrunk to zero as it comes within so many standard errors of zero.
    pub fn beyond(&self, errors: f32) -> f32 {
        self.value * (1.0 - (errors * self.error / self.value).powi(2)).max(0.0)
    }
}
