//! The natural cubic spline through some knots, at every sample.

use super::extrema::Knot;

/// Keeps its working memory between calls.
#[derive(Debug, Default)]
pub struct Spline {
    slopes: Vec<f64>,
    ratios: Vec<f64>,
    /// The second derivative at each knot, over 6.
    bends: Vec<f64>,
}

impl Spline {
    /// The knots are in order, and reach beyond both ends of `out`.
    pub fn draw(&mut self, knots: &[Knot], out: &mut [f64]) {
        self.solve(knots);
        let len = out.len();
        let mut from = 0;
        for ((pair, bends), slope) in knots.windows(2).zip(self.bends.windows(2)).zip(&self.slopes) {
            let [start, value] = pair[0];
            let width = pair[1][0] - pair[0][0];
            // Knots lie on whole or half samples, so this is the first sample at or after the next one.
            let to = ((pair[1][0] + 0.5) as usize).min(len);
            let linear = slope - width * (2.0 * bends[0] + bends[1]);
            let square = 3.0 * bends[0];
            let cube = (bends[1] - bends[0]) / width;
            let first = from as f64 - start;
            for (y, step) in out[from..to].iter_mut().zip(0i32..) {
                let x = first + f64::from(step);
                *y = value + x * (linear + x * (square + x * cube));
            }
            from = to;
        }
    }

    /// The tridiagonal system for the second derivatives, by elimination.
    fn solve(&mut self, knots: &[Knot]) {
        let Self { slopes, ratios, bends } = self;
        slopes.clear();
        slopes.extend(knots.windows(2).map(|pair| (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0])));
        ratios.resize(knots.len(), 0.0);
        bends.resize(knots.len(), 0.0);
        let mut ratio = 0.0;
        let mut bend = 0.0;
        for (k, three) in knots.windows(3).enumerate() {
            let before = three[1][0] - three[0][0];
            let after = three[2][0] - three[1][0];
            let pivot = 1.0 / (2.0 * (before + after) - before * ratio);
            ratio = after * pivot;
            bend = (slopes[k + 1] - slopes[k] - before * bend) * pivot;
            ratios[k + 1] = ratio;
            bends[k + 1] = bend;
        }
        let mut next = 0.0;
        bends[knots.len() - 1] = 0.0;
        bends[0] = 0.0;
        for k in (1..knots.len() - 1).rev() {
            next = bends[k] - ratios[k] * next;
            bends[k] = next;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_its_knots_and_follows_a_smooth_curve() {
        let curve = |t: f64| (t / 20.0).sin();
        let knots: Vec<Knot> = (-8..30).map(|k| f64::from(k) * 4.5 + f64::from(k & 1)).map(|t| [t, curve(t)]).collect();
        let mut out = vec![f64::NAN; 100];
        Spline::default().draw(&knots, &mut out);
        assert!((out[9] - curve(9.0)).abs() < 1e-14);
        assert!(out.iter().enumerate().all(|(t, y)| (y - curve(t as f64)).abs() < 1e-4));
    }
}
