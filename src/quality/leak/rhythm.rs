//! Does what was removed follow the heartbeat more than chance would have it?
//!
//! Chance is the average around false beats. Random times were rejected for that: a cooler near the heart's rate
//! survives the average around the true beats, but not that around random ones. The false beats are the true
//! ones played backwards, which lets anything periodic survive exactly as well, or moved along the recording.

use std::ops::Range;

use rayon::prelude::*;

use super::Evidence;
use crate::detect::Window;
use crate::stats::ratio;

const MIN_BEATS: usize = 10;
const FALSE_TRAINS: usize = 48;
/// The true beats must explain this many times more than any false ones, or leave this many times less.
const MARGIN: f64 = 2.0;
/// The test is also made on differences over this time, in which only the QRS complex is large.
const SHARP_S: f64 = 0.008;

pub struct Rhythm {
    /// The removed signal's average beat, and the most that chance left, in percent of the heartbeat's amplitude.
    pub locked_percent: f64,
    pub chance_percent: f64,
    /// The part of the heartbeat's amplitude that was removed for certain; 0 if chance explains it.
    pub percent: f64,
    /// The same for each rejected component.
    pub part_percents: Vec<f64>,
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

fn false_train(marks: &[usize], segments: &[Range<usize>], window: Window, number: usize) -> Vec<usize> {
    // Multiples of the golden ratio spread evenly, and never fall in step with the beats.
    let share = (number as f64 * 0.618_033_988_75).fract();
    let moved = segments.iter().flat_map(|segment| {
        marks.iter().filter(|mark| segment.contains(mark)).map(move |mark| {
            let place = match number % 2 {
                0 => segment.end - 1 - mark + (share * window.len() as f64) as usize,
                _ => mark - segment.start + ((0.15 + 0.7 * share) * segment.len() as f64) as usize,
            };
            segment.start + place % segment.len()
        })
    });
    window.whole(moved, segments)
}

impl Rhythm {
    /// A cooler that drifts as the heart does can pass for its T wave. So only a QRS complex counts against a part that
    /// `is_cleared`, and against the whole unless it `may_hold_slow_waves`. The error says why there is no test.
    pub fn test(evidence: &Evidence, is_cleared: &[bool], may_hold_slow_waves: bool) -> Result<Self, String> {
        let Evidence { kept, removed, parts, .. } = *evidence;
        let Some((marks, window)) = evidence.beats.filter(|(marks, _)| marks.len() >= MIN_BEATS) else {
            let count = evidence.beats.map_or(0, |(marks, _)| marks.len());
            return Err(format!("The leak test needs {MIN_BEATS} whole beats of one shape, and there are {count}."));
        };
        let falses = (0..FALSE_TRAINS).map(|number| false_train(marks, kept.segments, window, number));
        let trains = std::iter::once(marks.to_vec()).chain(falses).collect();
        let strokes = window.whole(evidence.strokes.iter().copied(), kept.segments);
        let test = Test { trains, strokes, window, sharp_lag: kept.samples(SHARP_S).max(1) };
        let [of_kept, of_removed] = [kept, removed].map(|signals| test.energies(signals.data.iter()));
        let of_parts: Vec<_> = parts.iter().map(|part| test.energies([&part.signal[..]].into_iter())).collect();
        let is_seen = |energies: &[Energies; 2]| energies[1].excess() > 0.0;
        if !(is_seen(&of_removed)
            || of_parts.iter().any(is_seen)
            || kept.data.iter().any(|row| is_seen(&test.energies([row].into_iter()))))
        {
            return Err("The leak test cannot tell these beats from false ones: they are as even as a machine's, \
                        or lost in noise."
                .into());
        }

        let excess = |[plain, sharp]: &[Energies; 2], counts_plain: bool| {
            [if counts_plain { plain.excess() } else { 0.0 }, sharp.excess()]
        };
        let each: Vec<[f64; 2]> =
            of_parts.iter().zip(is_cleared).map(|(part, cleared)| excess(part, !cleared)).collect();
        let whole = excess(&of_removed, may_hold_slow_waves);
        let lost = [0, 1].map(|kind| whole[kind].max(each.iter().map(|part| part[kind]).sum()));
        let percent = |energy: f64, kind: usize| 100.0 * ratio(energy, of_kept[kind].own + lost[kind]).sqrt();
        let size = |energies: [f64; 2]| percent(energies[0], 0).max(percent(energies[1], 1));
        Ok(Self {
            locked_percent: percent(of_removed[0].own, 0),
            chance_percent: percent(of_removed[0].most_by_chance(), 0),
            percent: size(lost),
            part_percents: each.into_iter().map(size).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::TAU;

    use super::*;
    use crate::detect::Signals;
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
                [&qrs, removed].map(|data| Signals { data, segments: std::slice::from_ref(&all), rate_hz: 250.0 });
            let unused = &nalgebra::DMatrix::zeros(1, 1);
            let evidence = Evidence {
                kept,
                removed,
                kept_covariance: unused,
                removed_covariance: unused,
                parts: &[],
                has_other_removals: true,
                groups: &[],
                beats: Some((&marks, window)),
                strokes,
                model: None,
            };
            Rhythm::test(&evidence, &[], true).unwrap().percent
        };
        assert!(leak(&swing, &[]) > 50.0);
        assert!(leak(&swing, &strokes) == 0.0);
        assert!(leak(&bumps(60.0, 20.0), &strokes) > 50.0);
    }
}
