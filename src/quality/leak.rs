//! The leak test: does what was removed follow the heartbeat more than chance would have it?
//!
//! Chance is the average around false beats. Random times were rejected for that: a cooler near the heart's rate
//! survives the average around the true beats, but not that around random ones. The false beats are the true
//! ones played backwards, which lets anything periodic survive exactly as well, or moved along the recording.

use std::ops::Range;

use rayon::prelude::*;
use serde::Serialize;

use super::{Figure, Measure};
use crate::averaging::{Signals, Window};
use crate::stats::ratio;
use crate::words;

const MIN_BEATS: usize = 10;
const FALSE_TRAINS: usize = 48;
/// The true beats must explain this many times more than any false ones, or leave this many times less.
const MARGIN: f64 = 2.0;
/// The test is also made on differences over this time, in which only the QRS complex is large.
const SHARP_S: f64 = 0.008;

#[derive(Debug, Clone, Serialize)]
pub struct Leak {
    /// The removed signal's average beat, and the most that chance left, in percent of the heartbeat's amplitude.
    pub locked_percent: f64,
    pub chance_percent: f64,
    /// The part of the heartbeat's amplitude that was removed for certain; 0 if chance explains it.
    pub percent: f64,
    /// The components that follow the heartbeat, each with its part, the largest first.
    pub components: Vec<(usize, f64)>,
}

struct Energies {
    /// Of the average around the true beats, and around each train of false ones.
    own: f64,
    chance: Vec<f64>,
    /// Of single beats, which is what the average has if every beat is the same.
    whole: f64,
    /// Of the average around the cooler's strokes; 0 without one.
    machine: f64,
}

struct Test {
    trains: Vec<Vec<usize>>,
    strokes: Vec<usize>,
    window: Window,
    sharp_lag: usize,
}

impl Test {
    /// Of the rows as they are, and of their sharp part.
    fn energies<'a>(&self, rows: impl Iterator<Item = &'a [f32]>) -> [Energies; 2] {
        let rows: Vec<&[f32]> = rows.collect();
        let of_train = |marks: &[usize]| {
            rows.iter().map(|row| self.window.mean(row, marks)).fold([0.0; 2], |[plain, sharp], mean| {
                let level = mean.iter().sum::<f64>() / mean.len() as f64;
                let steps = mean.iter().zip(mean.iter().skip(self.sharp_lag)).map(|(a, b)| (b - a).powi(2));
                [plain + mean.iter().map(|x| (x - level).powi(2)).sum::<f64>(), sharp + steps.sum::<f64>()]
            })
        };
        let each: Vec<[f64; 2]> = self.trains.par_iter().map(|marks| of_train(marks)).collect();
        let singles: Vec<[f64; 2]> = self.trains[0].chunks(1).map(of_train).collect();
        let machine = of_train(&self.strokes);
        [0, 1].map(|kind| Energies {
            machine: machine[kind],
            own: each[0][kind],
            chance: each[1..].iter().map(|energies| energies[kind]).collect(),
            whole: singles.iter().map(|energies| energies[kind]).sum::<f64>() / singles.len() as f64,
        })
    }
}

impl Energies {
    fn most_by_chance(&self) -> f64 {
        self.chance.iter().copied().fold(0.0, f64::max)
    }

    /// The energy beyond chance, or 0 if chance may explain all of it.
    fn excess(&self) -> f64 {
        let &Self { own, whole, machine, .. } = self;
        let most = self.most_by_chance();
        // A T wave is so broad that false beats catch much of it too. They still leave far more unexplained.
        let fits_far_better = MARGIN * (whole - own).max(0.01 * whole) < whole - most;
        // So they do of a cooler that happens to drift as the heart does, but its own strokes fit better still.
        let is_certain = own > MARGIN * most || (fits_far_better && own > machine);
        let usual = self.chance.iter().sum::<f64>() / self.chance.len() as f64;
        if is_certain { own - usual * (1.0 - ratio(own, whole)) } else { 0.0 }
    }
}

fn false_train(marks: &[usize], stretches: &[Range<usize>], window: Window, number: usize) -> Vec<usize> {
    // Multiples of the golden ratio spread evenly, and never fall in step with the beats.
    let share = (number as f64 * 0.618_033_988_75).fract();
    let moved = stretches.iter().flat_map(|stretch| {
        marks.iter().filter(|mark| stretch.contains(mark)).map(move |mark| {
            let place = match number % 2 {
                0 => stretch.end - 1 - mark + (share * window.len() as f64) as usize,
                _ => mark - stretch.start + ((0.15 + 0.7 * share) * stretch.len() as f64) as usize,
            };
            stretch.start + place % stretch.len()
        })
    });
    window.whole(moved, stretches)
}

impl Leak {
    /// All courses are scaled to have the energy that they have in the channels. `parts` are the rejected
    /// components, and `strokes` the starts of a cooler's cycles. The error says why the test cannot be made.
    pub fn test(
        kept: Signals,
        removed: Signals,
        parts: &[(usize, Vec<f32>)],
        marks: &[usize],
        strokes: &[usize],
        window: Window,
    ) -> Result<Self, String> {
        if marks.len() < MIN_BEATS {
            return Err(format!("The leak test needs {MIN_BEATS} whole beats, and there are {}.", marks.len()));
        }
        let falses = (0..FALSE_TRAINS).map(|number| false_train(marks, kept.stretches, window, number));
        let trains = std::iter::once(marks.to_vec()).chain(falses).collect();
        let strokes = window.whole(strokes.iter().copied(), kept.stretches);
        let test = Test { trains, strokes, window, sharp_lag: kept.samples(SHARP_S).max(1) };
        let [of_kept, of_removed] = [kept, removed].map(|signals| test.energies(signals.data.iter()));
        let of_parts: Vec<[Energies; 2]> = parts.iter().map(|part| test.energies([&part.1[..]].into_iter())).collect();
        let is_seen = |energies: &[Energies; 2]| energies[1].excess() > 0.0;
        if !(is_seen(&of_removed)
            || of_parts.iter().any(is_seen)
            || kept.data.iter().any(|row| is_seen(&test.energies([row].into_iter()))))
        {
            return Err("The leak test cannot tell these beats from false ones: they are as even as a machine's, or lost in noise.".into());
        }

        let lost =
            [0, 1].map(|kind| of_removed[kind].excess().max(of_parts.iter().map(|part| part[kind].excess()).sum()));
        let percent = |energy: f64, kind: usize| 100.0 * ratio(energy, of_kept[kind].own + lost[kind]).sqrt();
        let size = |energies: [f64; 2]| percent(energies[0], 0).max(percent(energies[1], 1));
        let sizes = parts
            .iter()
            .zip(&of_parts)
            .map(|(part, energies)| (part.0, size(energies.each_ref().map(Energies::excess))));
        let mut components: Vec<(usize, f64)> = sizes.filter(|(_, size)| *size > 0.0).collect();
        components.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(Self {
            locked_percent: percent(of_removed[0].own, 0),
            chance_percent: percent(of_removed[0].most_by_chance(), 0),
            percent: size(lost),
            components,
        })
    }

    pub fn figure(&self) -> Figure {
        let detail = format!(
            "Locked to the beats: {:.0}%. Chance leaves up to {:.0}%.",
            self.locked_percent, self.chance_percent
        );
        Figure::new(Measure::Leak, self.percent).detailed(detail)
    }

    /// In plain words, if the leak is beyond `limit_percent`.
    pub fn warning(&self, limit_percent: f64) -> Option<String> {
        let names = words::list(self.components.iter().map(|(number, _)| number));
        let cause = match self.components.len() {
            0 => "What was removed follows the heartbeat".into(),
            1 => format!("Component {names} is rejected, but carries the heartbeat"),
            _ => format!("Components {names} are rejected, but carry the heartbeat"),
        };
        (self.percent > limit_percent)
            .then(|| format!("{cause}: {:.0}% of the beat's amplitude is lost.", self.percent))
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::rows::Rows;

    #[test]
    fn a_cooler_that_drifts_as_the_heart_does_is_no_leak_but_a_t_wave_is() {
        let len = 10_000;
        let window = Window { before: 60, after: 120 };
        let strokes: Vec<usize> = (0..50).map(|k| 100 + 180 * k + k * k / 40).collect();
        let marks: Vec<usize> = strokes.iter().enumerate().map(|(k, stroke)| stroke + k * 5 % 9).collect();
        let bumps = |delay: f32, width: f32| {
            let bump = |t: usize, mark: usize| (-((t as f32 - mark as f32 - delay) / width).powi(2)).exp();
            Rows::from_fn(1, len, |_, t| marks.iter().map(|&mark| bump(t, mark)).sum())
        };
        let swing = Rows::from_fn(1, len, |_, t| {
            let next = strokes.partition_point(|&stroke| stroke <= t).clamp(1, strokes.len() - 1);
            (TAU * (t as f32 - strokes[next] as f32) / (strokes[next] - strokes[next - 1]) as f32).sin()
        });
        let qrs = bumps(0.0, 2.0);
        let all = 0..len;
        let leak = |removed: &Rows<f32>, strokes: &[usize]| {
            let [kept, removed] =
                [&qrs, removed].map(|data| Signals { data, stretches: std::slice::from_ref(&all), rate_hz: 250.0 });
            Leak::test(kept, removed, &[], &marks, strokes, window).unwrap().percent
        };
        assert!(leak(&swing, &[]) > 50.0);
        assert!(leak(&swing, &strokes) == 0.0);
        assert!(leak(&bumps(60.0, 20.0), &strokes) > 50.0);
    }
}
