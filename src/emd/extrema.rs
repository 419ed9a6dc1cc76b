//! Maxima and minima, with plateaus and mirrored ends.

use crate::linalg::vectorised;

/// Position in samples, and value.
pub type Knot = [f64; 2];

/// Extrema that are mirrored beyond each end.
const MIRRORED: usize = 2;
/// The steps whose directions fit into one integer.
const WORD: usize = u64::BITS as usize;

#[derive(Debug, Default)]
pub struct Extrema {
    pub maxima: Vec<Knot>,
    pub minima: Vec<Knot>,
}

/// The last step that was not level.
#[derive(Default)]
struct Trend {
    was_rising: Option<bool>,
    /// The sample at which it ended.
    level_from: usize,
}

impl Extrema {
    /// Steps of at most `flat` are level. A plateau gives one extremum, at its centre.
    pub fn find(&mut self, signal: &[f64], flat: f64) {
        self.maxima.clear();
        self.minima.clear();
        let mut trend = Trend::default();
        vectorised(
            #[inline(always)]
            || {
                for start in (0..signal.len()).step_by(WORD) {
                    let piece = &signal[start..(start + WORD + 1).min(signal.len())];
                    if !piece.try_into().is_ok_and(|piece| self.add_by_bits(piece, start, flat, &mut trend)) {
                        self.add_by_steps(piece, start, flat, &mut trend);
                    }
                }
            },
        );
    }

    fn add_by_steps(&mut self, piece: &[f64], start: usize, flat: f64, trend: &mut Trend) {
        for (t, pair) in (start..).zip(piece.windows(2)) {
            let step = pair[1] - pair[0];
            if step.abs() <= flat {
                continue;
            }
            let is_rising = step > 0.0;
            if trend.was_rising == Some(!is_rising) {
                let turns = if is_rising { &mut self.minima } else { &mut self.maxima };
                turns.push([(trend.level_from + t) as f64 / 2.0, pair[0]]);
            }
            *trend = Trend { was_rising: Some(is_rising), level_from: t + 1 };
        }
    }

    /// The same without a branch for each step, which noise makes unpredictable. Declines if a step is level.
    #[inline(always)]
    fn add_by_bits(&mut self, piece: &[f64; WORD + 1], start: usize, flat: f64, trend: &mut Trend) -> bool {
        let Some(was_rising) = trend.was_rising.filter(|_| trend.level_from == start) else { return false };
        let mut rises = 0u64;
        let mut is_level = false;
        for t in 0..WORD {
            let step = piece[t + 1] - piece[t];
            rises |= u64::from(step > 0.0) << t;
            is_level |= step.abs() <= flat;
        }
        if is_level {
            return false;
        }
        let rose = rises << 1 | u64::from(was_rising);
        for (turns, mut bits) in [(&mut self.maxima, rose & !rises), (&mut self.minima, !rose & rises)] {
            turns.extend((0..bits.count_ones()).map(|_| {
                let t = bits.trailing_zeros() as usize % WORD;
                bits &= bits - 1;
                [(start + t) as f64, piece[t]]
            }));
        }
        *trend = Trend { was_rising: Some(rises >> (WORD - 1) == 1), level_from: start + WORD };
        true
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn bits_and_steps_find_the_same_extrema_with_plateaus_anywhere() {
        for plateau in [0..0, 0..70, 126..129, 127..129, 128..131, 190..400] {
            let mut signal = gaussian_matrix(1, 700, 1).as_slice().to_vec();
            signal[plateau].fill(9.0);
            let mut found = Extrema::default();
            let mut expected = Extrema::default();
            found.find(&signal, 1e-9);
            expected.add_by_steps(&signal, 0, 1e-9, &mut Trend::default());
            assert_eq!((found.maxima, found.minima), (expected.maxima, expected.minima));
        }
    }
}
