//! A rising curve whose slope runs straight from knot to knot, and stays as it is beyond the outer ones.

use serde::{Deserialize, Serialize};

/// The correction of one sensor, from what it read to what it would read if it were linear.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Curve {
    /// Rising, and at least two.
    pub knots: Vec<f64>,
    /// At each knot. The slopes are positive.
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Curve {
    /// It is 0 at the first knot.
    pub(super) fn new(knots: Vec<f64>, slopes: Vec<f64>) -> Self {
        let mut values = vec![0.0];
        for k in 1..knots.len() {
            values.push(values[k - 1] + (knots[k] - knots[k - 1]) * (slopes[k] + slopes[k - 1]) / 2.0);
        }
        Self { knots, values, slopes }
    }

    /// Scaled and shifted so that it leaves `low` and `high` as they are.
    pub(super) fn pinned(mut self, low: f64, high: f64) -> Self {
        let (base, scale) = (self.at(low), (high - low) / (self.at(high) - self.at(low)));
        self.values.iter_mut().for_each(|value| *value = low + (*value - base) * scale);
        self.slopes.iter_mut().for_each(|slope| *slope *= scale);
        self
    }

    pub fn is_whole(&self) -> bool {
        let (len, rises) = (self.knots.len(), |values: &[f64]| values.is_sorted_by(|a, b| a < b));
        let are_alike = len >= 2 && self.values.len() == len && self.slopes.len() == len;
        are_alike && rises(&self.knots) && rises(&self.values) && self.slopes.iter().all(|&slope| slope > 0.0)
    }

    /// The last of `marks` up to `x`, or else the first, and the change of slope per unit from there on.
    fn piece(&self, marks: &[f64], x: f64) -> (usize, f64) {
        match marks.partition_point(|&mark| mark <= x) {
            0 => (0, 0.0),
            next if next == marks.len() => (next - 1, 0.0),
            next => (next - 1, (self.slopes[next] - self.slopes[next - 1]) / (self.knots[next] - self.knots[next - 1])),
        }
    }

    pub fn at(&self, x: f64) -> f64 {
        let (k, bend) = self.piece(&self.knots, x);
        let run = x - self.knots[k];
        self.values[k] + run * (self.slopes[k] + 0.5 * bend * run)
    }

    pub fn inverse_at(&self, y: f64) -> f64 {
        let (k, bend) = self.piece(&self.values, y);
        let (rise, slope) = (y - self.values[k], self.slopes[k]);
        self.knots[k] + 2.0 * rise / (slope + (slope * slope + 2.0 * bend * rise).max(0.0).sqrt())
    }

    pub(super) fn value_at_knot(&self, k: usize) -> f64 {
        self.values[k]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_curve_rises_and_is_undone_by_its_inverse_also_beyond_its_knots() {
        let curve = Curve::new(vec![-2.0, -0.5, 0.0, 3.0], vec![9.0, 1.0, 1.0, 0.1]).pinned(-1.0, 1.0);
        let inputs: Vec<f64> = (-50..50).map(|k| f64::from(k) / 10.0).collect();
        assert!(curve.is_whole() && inputs.iter().map(|&x| curve.at(x)).is_sorted_by(|a, b| a < b));
        assert!(inputs.iter().all(|&x| (curve.inverse_at(curve.at(x)) - x).abs() < 1e-12));
        assert!((curve.at(1.0) - 1.0).abs() < 1e-12 && curve.at(f64::NAN).is_nan());
    }
}
