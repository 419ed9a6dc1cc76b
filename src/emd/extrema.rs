//! Maxima and minima, with plateaus and mirrored ends.

/// Position in samples, and value.
pub type Knot = [f64; 2];

/// Extrema that are mirrored beyond each end.
const MIRRORED: usize = 2;

#[derive(Debug, Default)]
pub struct Extrema {
    pub maxima: Vec<Knot>,
    pub minima: Vec<Knot>,
}

impl Extrema {
    /// Steps of at most `flat` are level. A plateau gives one extremum, at its centre.
    pub fn find(&mut self, signal: &[f64], flat: f64) {
        self.maxima.clear();
        self.minima.clear();
        let mut was_rising = None;
        let mut level_from = 0;
        for (t, pair) in signal.windows(2).enumerate() {
            let step = pair[1] - pair[0];
            if step.abs() <= flat {
                continue;
            }
            let is_rising = step > 0.0;
            if was_rising == Some(!is_rising) {
                let turns = if is_rising { &mut self.minima } else { &mut self.maxima };
                turns.push([(level_from + t) as f64 / 2.0, pair[0]]);
            }
            was_rising = Some(is_rising);
            level_from = t + 1;
        }
    }

    pub fn count(&self) -> usize {
        self.maxima.len() + self.minima.len()
    }
}

/// The knots of the upper (`side` 1) or lower (−1) envelope, from those extrema, of which there is at least one.
///
/// Mirroring holds the spline down at the ends. An end sample beyond the nearest extremum becomes a knot
/// too, or the envelope would cut through the signal there.
pub fn with_ends(extrema: &[Knot], signal: &[f64], side: f64, flat: f64, knots: &mut Vec<Knot>) {
    let last = signal.len() - 1;
    let reach = extrema.len().min(MIRRORED);
    let end = |t: usize, nearest: Knot| (side * (signal[t] - nearest[1]) > flat).then_some([t as f64, signal[t]]);
    knots.clear();
    knots.extend(extrema[..reach].iter().rev().map(|&[t, value]| [-t, value]));
    knots.extend(end(0, extrema[0]));
    knots.extend_from_slice(extrema);
    knots.extend(end(last, extrema[extrema.len() - 1]));
    knots.extend(extrema.iter().rev().take(reach).map(|&[t, value]| [2.0 * last as f64 - t, value]));
}
