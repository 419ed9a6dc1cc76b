//! Maxima and minima, with plateaus and mirrored ends.

use rayon::prelude::*;

use crate::linalg::vectorised;

/// Position in samples, and value.
pub type Knot = [f64; 2];

/// Extrema that are mirrored beyond each end.
const MIRRORED: usize = 2;
/// The steps whose directions fit into one integer.
const WORD: usize = u64::BITS as usize;

/// Those of each part of a signal, in order.
#[derive(Debug, Default)]
pub struct Extrema(Vec<Part>);

#[derive(Debug, Default)]
struct Part {
    maxima: Vec<Knot>,
    minima: Vec<Knot>,
}

#[derive(Clone, Copy)]
pub enum Side {
    Upper,
    Lower,
}

/// The last step that was not level.
#[derive(Default)]
struct Trend {
    was_rising: Option<bool>,
    /// The sample at which it ended.
    level_from: usize,
}

impl Trend {
    fn at_end_of(signal: &[f64], flat: f64) -> Self {
        let last = signal.windows(2).rposition(|pair| (pair[1] - pair[0]).abs() > flat);
        last.map(|t| Self { was_rising: Some(signal[t + 1] > signal[t]), level_from: t + 1 }).unwrap_or_default()
    }
}

impl Extrema {
    /// Steps of at most `flat` are level. A plateau gives one extremum, at its centre.
    ///
    /// Each part of `part_len` samples may go to another thread.
    pub fn find(&mut self, signal: &[f64], flat: f64, part_len: usize) {
        self.0.resize_with(signal.len().div_ceil(part_len), Part::default);
        let parts = self.0.par_iter_mut().enumerate();
        parts.for_each(|(index, part)| {
            let with_next_sample = &signal[..signal.len().min((index + 1) * part_len + 1)];
            part.find(with_next_sample, index * part_len, flat);
        });
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|part| part.maxima.len() + part.minima.len()).sum()
    }

    pub fn of(&self, side: Side) -> impl DoubleEndedIterator<Item = &[Knot]> {
        self.0.iter().map(move |part| match side {
            Side::Upper => part.maxima.as_slice(),
            Side::Lower => part.minima.as_slice(),
        })
    }

    /// The knots of one envelope.
    ///
    /// Mirroring holds the spline down at the ends. An end sample beyond the nearest extremum becomes a knot
    /// too, or the envelope would cut through the signal there.
    pub fn with_ends(&self, side: Side, signal: &[f64], flat: f64, knots: &mut Vec<Knot>) {
        let last = signal.len() - 1;
        let sign = if matches!(side, Side::Upper) { 1.0 } else { -1.0 };
        let all = || self.of(side).flatten();
        let end = |t: usize, nearest: &Knot| (sign * (signal[t] - nearest[1]) > flat).then_some([t as f64, signal[t]]);
        knots.clear();
        knots.extend(all().take(MIRRORED).map(|&[t, value]| [-t, value]));
        knots.reverse();
        knots.extend(all().next().and_then(|nearest| end(0, nearest)));
        self.of(side).for_each(|part| knots.extend_from_slice(part));
        knots.extend(all().next_back().and_then(|nearest| end(last, nearest)));
        knots.extend(all().rev().take(MIRRORED).map(|&[t, value]| [2.0 * last as f64 - t, value]));
    }
}

impl Part {
    /// Those that show in the steps from sample `first` on.
    fn find(&mut self, signal: &[f64], first: usize, flat: f64) {
        // Neighbouring parts share a cache line, which threads must not both keep writing to.
        let mut own = std::mem::take(self);
        own.maxima.clear();
        own.minima.clear();
        let mut trend = Trend::at_end_of(&signal[..=first], flat);
        vectorised(
            #[inline(always)]
            || {
                for start in (first..signal.len()).step_by(WORD) {
                    let piece = &signal[start..(start + WORD + 1).min(signal.len())];
                    if !piece.try_into().is_ok_and(|piece| own.add_by_bits(piece, start, flat, &mut trend)) {
                        own.add_by_steps(piece, start, flat, &mut trend);
                    }
                }
            },
        );
        *self = own;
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
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn bits_and_steps_find_the_same_extrema_with_plateaus_anywhere_and_in_any_parts() {
        for plateau in [0..0, 0..70, 126..129, 127..129, 128..131, 190..400] {
            let mut signal = gaussian_matrix(1, 700, 1).as_slice().to_vec();
            signal[plateau].fill(9.0);
            let mut expected = Part::default();
            expected.add_by_steps(&signal, 0, 1e-9, &mut Trend::default());
            for part_len in [1, 64, 127, 128, 300, 699, 700] {
                let mut found = Extrema::default();
                found.find(&signal, 1e-9, part_len);
                assert!(found.of(Side::Upper).flatten().eq(&expected.maxima), "{part_len}");
                assert!(found.of(Side::Lower).flatten().eq(&expected.minima), "{part_len}");
            }
        }
    }
}
