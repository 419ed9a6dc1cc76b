//! How much of the blinks is left. They are found in the recording before cleaning, and no cleaner has a say.

use super::sample::Sample;
use super::{Corrections, Figure, Measure};
use crate::Modality;
use crate::detect::blinks::{Scalp, find_blinks};
use crate::detect::{Averaged, Events, Signals, Window};
use crate::recording::Channel;
use crate::rows::Rows;
use crate::stats::ratio;
use crate::words;

/// With fewer, the figure never passes.
const MIN_BLINKS: usize = 4;
/// A blink is shown this far on both sides of its peak, and measured over the second time.
const SHOWN_S: f64 = 0.5;
const MEASURED_S: f64 = 0.15;
/// A wave stays if it keeps more than this share of its size.
const STAYING_SHARE: f64 = 0.5;
/// If more doubtful waves stay than this share of the blinks, the figure never passes.
const MAX_DOUBTFUL_SHARE: f64 = 0.2;

pub struct Blinks {
    pub marks: Vec<usize>,
    pub averaged: Option<Averaged>,
    pub figure: Option<Figure>,
}

impl Blinks {
    /// `signals` are the channels before and after.
    pub fn measure(
        signals: [Signals; 2],
        channels: &[Channel],
        modality: Modality,
        sample: &Sample,
        corrections: &Corrections,
    ) -> Self {
        let scalp = Scalp::new(channels, modality);
        let slow = signals.map(|signals| scalp.slow(signals));
        let found = find_blinks(&scalp, signals[0], &slow[0]);
        let [added, dropped] = [&corrections.added_s, &corrections.dropped_s].map(|times_s| sample.places(times_s));
        let [mut blinks, mut doubtful] = [found.blinks, found.doubtful].map(|marks| Events { marks, lead: Vec::new() });
        if let Some((row, sign)) = strongest_row(&slow[0], &[&blinks.marks[..], &added].concat()) {
            blinks.lead = slow[0].row(row).iter().map(|&x| f64::from(sign * x)).collect();
        }
        blinks.correct(&added, &dropped, signals[0]);
        doubtful.correct(&[], &[added, dropped].concat(), signals[0]);

        let [left, doubt] = [&blinks, &doubtful].map(|events| Left::of(&slow, &events.marks, signals[0]));
        let figure = match (left, doubt) {
            (Some(left), doubt) => Some(left.of_blinks(channels, doubt.map_or(0, |doubt| doubt.staying))),
            (None, doubt) => doubt.map(|doubt| doubt.of_doubtful_waves(channels)),
        };
        Self { averaged: averaged(signals, &blinks.marks), marks: blinks.marks, figure }
    }
}

/// The row in which the marks are highest, and their sign there.
fn strongest_row(slow: &Rows<f32>, marks: &[usize]) -> Option<(usize, f32)> {
    let sums = slow.iter().map(|row| marks.iter().map(|&mark| row[mark]).sum::<f32>()).enumerate();
    sums.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map(|(row, sum)| (row, sum.signum()))
}

fn averaged(signals: [Signals; 2], marks: &[usize]) -> Option<Averaged> {
    let reach = (SHOWN_S * signals[0].rate_hz) as usize;
    let mut averaged = Averaged::new(signals, marks.iter().copied(), Window { before: reach, after: reach })?;
    averaged.level_at(0..reach.div_ceil(3));
    averaged.peaks = vec![("Blink", reach)];
    Some(averaged)
}

/// What is left of some waves, in the row that shows them best.
struct Left {
    row: usize,
    /// Of their average before, and the share of that which is left.
    height: f64,
    share: f64,
    count: usize,
    staying: usize,
}

impl Left {
    /// `None` with fewer than two whole waves.
    fn of(slow: &[Rows<f32>; 2], marks: &[usize], signals: Signals) -> Option<Self> {
        let reach = signals.samples(MEASURED_S);
        let window = Window { before: reach, after: reach + 1 };
        let marks = window.whole(marks.iter().copied(), signals.segments);
        let (row, _) = strongest_row(&slow[0], &marks).filter(|_| marks.len() >= 2)?;
        let template = window.mean(slow[0].row(row), &marks);
        let size = |slow: &Rows<f32>, mark: usize| -> f64 {
            template.iter().zip(&slow.row(row)[mark - reach..]).map(|(weight, &x)| weight * f64::from(x)).sum()
        };
        let sizes: Vec<[f64; 2]> = marks.iter().map(|&mark| slow.each_ref().map(|slow| size(slow, mark))).collect();
        let [before, after] = [0, 1].map(|version| sizes.iter().map(|size| size[version]).sum::<f64>());
        let staying = sizes.iter().filter(|[before, after]| after.abs() > STAYING_SHARE * before.abs()).count();
        Some(Self {
            row,
            height: template[reach].abs(),
            share: ratio(after.abs(), before),
            count: marks.len(),
            staying,
        })
    }

    /// The average alone would hide small blinks that stay among large ones that went.
    fn figure(&self, channels: &[Channel], more: &str) -> Figure {
        let Self { row, height, share, count, staying } = *self;
        let Channel { name, unit, .. } = &channels[row];
        let [before, after] = [unit.format(height, 3), unit.format(share * height, 2)];
        let advice =
            if staying > 0 { " If they are blinks, switch their group on, or remove all like one." } else { "" };
        let detail = format!(
            "In {name}: from {before} to {after}. More than half is left in {staying} of {count}.{more}{advice}"
        );
        Figure::new(Measure::BlinkLeft, 100.0 * share.max(staying as f64 / count as f64)).detailed(detail)
    }

    fn of_blinks(&self, channels: &[Channel], doubtful: usize) -> Figure {
        let is_in_doubt = doubtful as f64 > MAX_DOUBTFUL_SHARE * self.count as f64;
        let more = format!(" Left and not counted: {} that may be cerebral.", words::count(doubtful, "similar wave"));
        self.figure(channels, if doubtful > 0 { &more } else { "" }).unsure_if(self.count < MIN_BLINKS || is_in_doubt)
    }

    fn of_doubtful_waves(&self, channels: &[Channel]) -> Figure {
        let more = " These frontal waves may be blinks or cerebral. Mark those that are blinks.";
        Figure { is_doubtful: true, ..self.figure(channels, more) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Progress;
    use crate::quality::{Limits, Verdict};
    use crate::recording::electrode_position;
    use crate::testing::{gaussian_matrix, recording, sine};

    const NAMES: [&str; 12] = ["Fp1", "Fp2", "F7", "F8", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"];
    const EYES: [f64; 12] = [1.0, 1.0, 0.4, 0.4, 0.3, 0.3, 0.1, 0.1, 0.0, 0.0, 0.0, 0.0];
    const CORTEX: [f64; 12] = [0.8, 0.8, 0.5, 0.5, 1.0, 1.0, 0.5, 0.5, 0.1, 0.1, 0.0, 0.0];
    const LONE_S: [f64; 10] = [2.0, 5.5, 8.2, 13.0, 16.1, 21.3, 24.0, 29.4, 32.2, 36.5];

    fn bumps(times_s: impl IntoIterator<Item = f64>, size: f64, time_s: f64) -> f64 {
        times_s.into_iter().map(|at_s| size * (-0.5 * ((time_s - at_s) / 0.07).powi(2)).exp()).sum()
    }

    fn train(count: u8, interval_s: f64) -> impl Iterator<Item = f64> {
        (0..count).map(move |index| 40.0 + interval_s * f64::from(index))
    }

    fn measured(removed: impl Fn(usize, f64) -> f64, left: impl Fn(usize, f64) -> f64, added_s: &[f64]) -> Blinks {
        measured_in(&NAMES, removed, left, added_s)
    }

    /// A minute of noise, with waves that the cleaning took out and waves that it left.
    fn measured_in(
        names: &[&str],
        removed: impl Fn(usize, f64) -> f64,
        left: impl Fn(usize, f64) -> f64,
        added_s: &[f64],
    ) -> Blinks {
        let noise = gaussian_matrix(names.len(), 7680, 1);
        let [before, after] = [1.0, 0.0].map(|share| {
            let value =
                |row, t: f64| 15.0 * noise[(row, (128.0 * t) as usize)] + left(row, t) + share * removed(row, t);
            let mut eeg = recording(names, 128.0, noise.ncols(), value);
            eeg.channels.iter_mut().for_each(|channel| channel.position_m = electrode_position(&channel.name));
            eeg
        });
        let progress = Progress::default();
        let untouched = crate::testing::cleaned_by(&[], &before, Modality::Eeg);
        let sample = Sample::new(&untouched, None, Modality::Eeg, &mut Vec::new(), &progress).unwrap();
        let data = [&before, &after].map(|eeg| sample.of(&eeg.channels, &progress).unwrap());
        let corrections = Corrections { added_s: added_s.to_vec(), ..Corrections::default() };
        let signals = data.each_ref().map(|data| sample.signals(data));
        Blinks::measure(signals, &before.channels, Modality::Eeg, &sample, &corrections)
    }

    fn lone(row: usize, time_s: f64) -> f64 {
        EYES[row] * bumps(LONE_S, 150.0, time_s)
    }

    fn verdict(blinks: &Blinks) -> Option<Verdict> {
        Some(blinks.figure.as_ref()?.verdict(&Limits::default()))
    }

    #[test]
    fn the_figure_is_the_share_that_is_left_whatever_the_reference() {
        for (share, reference) in [(0.0, 0.0), (0.3, 0.0), (0.3, 1.0), (1.0, 0.2)] {
            let wave = |row, t| lone(row, t) - reference * lone(0, t);
            let blinks = measured(|row, t| (1.0 - share) * wave(row, t), |row, t| share * wave(row, t), &[]);
            assert_eq!(blinks.marks.len(), LONE_S.len());
            let value = blinks.figure.unwrap().value;
            assert!((value - 100.0 * share).abs() < 5.0, "{value} for {share}");
        }
    }

    #[test]
    fn crowded_or_small_blinks_that_stay_fail_it() {
        for (count, interval_s, size) in [(25, 0.7, 150.0), (5, 0.5, 150.0), (4, 4.3, 80.0)] {
            let blinks = measured(lone, |row, t| EYES[row] * bumps(train(count, interval_s), size, t), &[]);
            assert_eq!(blinks.marks.len(), LONE_S.len() + usize::from(count));
            assert_eq!(verdict(&blinks), Some(Verdict::Outside));
        }
    }

    #[test]
    fn a_seizure_beside_removed_blinks_never_fails_it() {
        for (field, expected) in [(CORTEX, Verdict::Within), (EYES, Verdict::Uncertain)] {
            let seizure =
                |row: usize, t| if (40.0..52.0).contains(&t) { 120.0 * field[row] * sine(3.0, t) } else { 0.0 };
            let blinks = measured(lone, seizure, &[]);
            assert_eq!((blinks.marks.len(), verdict(&blinks)), (LONE_S.len(), Some(expected)));
        }
    }

    #[test]
    fn periodic_or_negative_waves_are_doubtful_until_the_user_marks_them() {
        let periodic = |row: usize, t| EYES[row] * bumps(train(12, 1.5), 150.0, t);
        let waves: [&dyn Fn(usize, f64) -> f64; 2] = [&periodic, &|row, t| -lone(row, t)];
        for blinks in waves.map(|wave| measured(|_, _| 0.0, wave, &[])) {
            assert_eq!((blinks.marks.len(), verdict(&blinks)), (0, Some(Verdict::Uncertain)));
        }
        assert_eq!(verdict(&measured(|_, _| 0.0, periodic, &[40.0, 41.5, 43.0])), Some(Verdict::Outside));
    }

    #[test]
    fn a_headband_shows_its_blinks_behind_the_ears() {
        let blinks = measured_in(
            &["TP9", "AF7", "AF8", "TP10"],
            |_, _| 0.0,
            |row, t| [-1.0, 0.1, 0.1, -1.0][row] * lone(0, t),
            &[],
        );
        assert_eq!((blinks.marks.len(), verdict(&blinks)), (LONE_S.len(), Some(Verdict::Outside)));
    }

    #[test]
    fn noise_and_the_pops_of_one_electrode_give_no_figure() {
        assert_eq!(verdict(&measured(|_, _| 0.0, |row, t| if row == 0 { lone(0, t) } else { 0.0 }, &[])), None);
    }

    #[test]
    fn waves_that_come_with_muscle_are_no_blinks() {
        let clench = |row: usize, t| lone(row, t) + bumps(LONE_S, 200.0, t) * sine(41.0 + row as f64, t);
        assert_eq!(verdict(&measured(|_, _| 0.0, clench, &[])), None);
    }
}
