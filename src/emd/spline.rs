//! The natural cubic spline through some knots, at every sample.

use super::extrema::Knot;
use crate::linalg::vectorised;

/// Samples that are drawn together.
const STRIDE: usize = 8;
/// The determinants of this many rows cannot overflow, however far apart the knots are.
const ROWS_PER_SCALE: usize = 16;

/// Keeps its working memory between calls.
#[derive(Debug, Default)]
pub struct Spline {
    knots: Vec<Knot>,
    widths: Vec<f64>,
    /// For each piece, the coefficients of the first and the third power. The elimination borrows both.
    linears: Vec<f64>,
    cubes: Vec<f64>,
    /// The second derivative at each knot, over 6.
    bends: Vec<f64>,
}

impl Spline {
    /// `place` writes the knots, in order. They reach beyond both ends of what will be drawn.
    pub fn fit(&mut self, place: impl FnOnce(&mut Vec<Knot>)) {
        place(&mut self.knots);
        vectorised(
            #[inline(always)]
            || self.solve(),
        );
    }

    /// Starts at sample `first`.
    pub fn pen(&self, first: usize) -> Pen<'_> {
        Pen { spline: self, first, piece: self.knots[1..].partition_point(|knot| sample_at(knot) <= first) }
    }

    /// The tridiagonal system for the second derivatives, by elimination.
    #[inline(always)]
    fn solve(&mut self) {
        let knots = &self.knots;
        let pieces = knots.len() - 1;
        let [widths, slopes] = [&mut self.widths, &mut self.linears].map(|values| resized(values, pieces));
        let [ratios, bends] = [&mut self.cubes, &mut self.bends].map(|values| resized(values, pieces + 1));
        for (((width, slope), from), to) in widths.iter_mut().zip(&mut *slopes).zip(knots).zip(&knots[1..]) {
            *width = to[0] - from[0];
            *slope = (to[1] - from[1]) / *width;
        }
        // Each pivot is the ratio of two determinants, whose recurrence need not wait for a division.
        let mut pivot = 0.0;
        let mut bend = 0.0;
        for first in (1..pieces).step_by(ROWS_PER_SCALE) {
            let mut earlier = pivot;
            let mut determinant = 1.0;
            for k in first..pieces.min(first + ROWS_PER_SCALE) {
                let before = widths[k - 1];
                let after = widths[k];
                let next = 2.0 * (before + after) * determinant - before * before * earlier;
                pivot = determinant / next;
                earlier = determinant;
                determinant = next;
                bend = (slopes[k] - slopes[k - 1]) * pivot - before * pivot * bend;
                ratios[k] = after * pivot;
                bends[k] = bend;
            }
        }
        let mut next = 0.0;
        bends[pieces] = 0.0;
        bends[0] = 0.0;
        for k in (1..pieces).rev() {
            next = bends[k] - ratios[k] * next;
            bends[k] = next;
        }
        for k in 0..pieces {
            slopes[k] -= widths[k] * (2.0 * bends[k] + bends[k + 1]);
            ratios[k] = (bends[k + 1] - bends[k]) / widths[k];
        }
    }
}

/// Draws a spline block after block.
pub struct Pen<'a> {
    spline: &'a Spline,
    first: usize,
    piece: usize,
}

impl Pen<'_> {
    pub fn draw(&mut self, out: &mut [f64]) {
        let Self { spline, first, mut piece } = *self;
        self.first += out.len();
        self.piece = vectorised(
            #[inline(always)]
            move || {
                let pieces = spline.linears.len();
                let (knots, linears) = (&spline.knots[..=pieces], &spline.linears[..pieces]);
                let (bends, cubes) = (&spline.bends[..pieces], &spline.cubes[..pieces]);
                let mut from = 0;
                loop {
                    let [start, value] = knots[piece];
                    let to = (sample_at(&knots[piece + 1]) - first).min(out.len());
                    let cubic = [value, linears[piece], 3.0 * bends[piece], cubes[piece]];
                    draw_cubic(cubic, (first + from) as i64 as f64 - start, to - from, &mut out[from..]);
                    if to == out.len() {
                        return piece;
                    }
                    from = to;
                    piece += 1;
                }
            },
        );
    }
}

/// Knots lie on whole or half samples, so this is the first sample at or after one.
#[inline(always)]
fn sample_at(knot: &Knot) -> usize {
    (knot[0] + 0.5) as usize
}

fn resized(values: &mut Vec<f64>, len: usize) -> &mut [f64] {
    values.resize(len, 0.0);
    values
}

/// Writes at least `len` values from `first` on. Whole vectors may run over, into what the next piece will write.
#[inline(always)]
fn draw_cubic([value, linear, square, cube]: [f64; 4], first: f64, len: usize, out: &mut [f64]) {
    let at = |x: f64| value + x * (linear + x * (square + x * cube));
    let mut places: [f64; STRIDE] = std::array::from_fn(|step| first + step as f64);
    let mut done = 0;
    while let Some(chunk) = out[done..].first_chunk_mut::<STRIDE>() {
        for lane in 0..STRIDE {
            chunk[lane] = at(places[lane]);
            places[lane] += STRIDE as f64;
        }
        done += STRIDE;
        if done >= len {
            return;
        }
    }
    (done..len).for_each(|t| out[t] = at(first + t as f64));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_meets_its_knots_and_follows_a_smooth_curve() {
        let curve = |t: f64| (t / 20.0).sin();
        let knots: Vec<Knot> = (-8..30).map(|k| f64::from(k) * 4.5 + f64::from(k & 1)).map(|t| [t, curve(t)]).collect();
        let mut out = vec![f64::NAN; 100];
        let mut spline = Spline::default();
        spline.fit(|own| *own = knots);
        spline.pen(0).draw(&mut out[..20]);
        let mut pen = spline.pen(20);
        out[20..].chunks_mut(37).for_each(|out| pen.draw(out));
        assert!((out[9] - curve(9.0)).abs() < 1e-14);
        assert!(out.iter().enumerate().all(|(t, y)| (y - curve(t as f64)).abs() < 1e-4));
    }
}
