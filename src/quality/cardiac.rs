//! What cleaning did to the heartbeat, and how much noise is left between beats.
//!
//! The reference is the average before cleaning, which still holds some noise. So each comparison with it has a
//! standard error, from leaving out one beat at a time.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::reference::without_cooler;
use super::{Figure, Measure};
use crate::averaging::{Averaged, Signals, Window};
use crate::dsp::Layout;
use crate::labels::Cycles;
use crate::stats::{quantile, ratio};

pub struct CardiacFigures {
    pub averaged: Averaged,
    pub figures: Vec<Figure>,
    /// A cooler keeps step with the heart, so there is no reference, and no figure that needs one.
    pub is_hidden: bool,
    /// For each channel, the deviation from the average beat during its quiet part.
    pub noise: Vec<f64>,
}

/// Columns of the average.
struct Landmarks {
    /// The flattest moment between the P wave and the QRS complex.
    level: Range<usize>,
    r: usize,
    st: Range<usize>,
    t: usize,
    quiet: Range<usize>,
}

fn around(averaged: &Averaged, centre_s: f64, reach_s: f64) -> Range<usize> {
    averaged.column(centre_s - reach_s)..averaged.column(centre_s + reach_s) + 1
}

/// The column among `columns` that lies furthest from the mean of `level`.
fn strongest(average: &DMatrix<f64>, columns: Range<usize>, level: Range<usize>) -> usize {
    let level = average.columns_range(level).column_mean();
    let size = |column: &usize| (average.column(*column) - &level).norm_squared();
    columns.clone().max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(columns.start)
}

/// The `len` columns that start among `starts` and differ least.
fn flattest(average: &DMatrix<f64>, starts: Range<usize>, len: usize) -> Range<usize> {
    let span = |start: usize| start..(start + len.max(1)).min(average.ncols());
    let unrest = |start: usize| average.columns_range(span(start)).column_variance().sum();
    let tried = starts.clone().step_by(starts.len().div_ceil(12).max(1)).map(|start| (unrest(start), start));
    span(tried.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(starts.start, |best| best.1))
}

impl Landmarks {
    fn of(averaged: &Averaged, beat: &DMatrix<f64>) -> Self {
        let len = averaged.window.len();
        let column = |time_s| averaged.column(time_s);
        // A fast heart's waves come sooner, by about the root of its interval.
        let pace = (len as f64 / averaged.rate_hz).sqrt();
        let level = flattest(beat, column(-0.12 * pace)..column(-0.06 * pace), (0.02 * averaged.rate_hz) as usize);
        let t = strongest(beat, column(0.18 * pace)..column(0.45 * pace), level.clone());
        let quiet = flattest(beat, (t + len / 12).min(len - len / 8)..len - len / 8 + 1, len / 8);
        Self { level, r: averaged.window.before, st: around(averaged, 0.12 * pace, 0.01), t, quiet }
    }
}

impl CardiacFigures {
    pub fn new(
        signals: [Signals; 2],
        marks: &[usize],
        window: Window,
        cooler: Option<&Cycles>,
        layout: Option<&Layout>,
    ) -> Option<Self> {
        let cooled = cooler.and_then(|cooler| without_cooler(signals[0], marks, window, cooler));
        let compared = [cooled.as_ref().map_or(signals[0], |cooled| signals[0].with(&cooled.data)), signals[1]];
        // The waves are sought before cleaning, which may have removed one, unless a cooler hides the slow ones there.
        let is_hidden = cooler.is_some() && cooled.is_none();
        let landmarks = |of: &Averaged| Landmarks::of(of, if is_hidden { &of.after } else { &of.before });
        // The marks lie on the sharpest moment of one lead. They move together to where the whole field peaks.
        let rough = Averaged::new(compared, marks.iter().copied(), window)?;
        let peak = strongest(&rough.before, around(&rough, 0.0, 0.05), landmarks(&rough).level);
        let moved = || marks.iter().filter_map(|mark| (mark + peak).checked_sub(window.before));
        let mut reference = Averaged::new(compared, moved(), window)?;
        let mut averaged = Averaged::new(signals, moved(), window)?;
        let Landmarks { level, r, st, t, quiet } = landmarks(&reference);

        let beats = |columns: Range<usize>| compared.map(|signals| each_beat(signals, &averaged, &columns));
        let wave = |column: usize, reach_s: f64| beats(around(&averaged, averaged.time_s(column), reach_s));
        let mut figures = vec![kept(Measure::QrsKept, wave(r, 0.01)), kept(Measure::TKept, wave(t, 0.03))];
        let [at_st, at_level] = [beats(st), beats(level.clone())];
        let noise = noise(signals[1], &averaged, quiet);
        let signal_power = averaged.after.column_variance().mean();
        averaged.level_at(level.clone());
        reference.level_at(level);
        averaged.peaks = vec![("R", r), ("T", t)];

        let sensor = reference.before.column(r).iamax();
        let change = |[before, after]: &[Vec<DVector<f64>>; 2], beat: usize| after[beat][sensor] - before[beat][sensor];
        let shift =
            |beat| 100.0 * ratio(change(&at_st, beat) - change(&at_level, beat), reference.before[(sensor, r)].abs());
        let shifts = DVector::from_fn(averaged.marks.len(), |beat, _| shift(beat));
        figures.push(
            Figure::new(Measure::StShift, shifts.mean()).within((shifts.variance() / (shifts.len() - 1) as f64).sqrt()),
        );

        let noise_power = noise.iter().map(|x| x * x).sum::<f64>() / noise.len() as f64;
        let heart_power = (signal_power - noise_power / averaged.marks.len() as f64).max(1e-3 * noise_power);
        figures.push(Figure::new(Measure::SignalToNoise, 10.0 * (heart_power / noise_power).log10()));
        let [usual, worst] = [0.5, 1.0].map(|share| quantile(noise.iter().copied(), share));
        figures.push(Figure::new(Measure::WorstSensor, worst / usual));
        for (column, [likeness, turn]) in [(r, [Measure::RMap, Measure::RAngle]), (t, [Measure::TMap, Measure::TAngle])]
        {
            figures.extend((noise.len() > 2).then(|| Figure::new(likeness, reference.correlation(column))));
            let [before, after] = reference.maps(column).map(|map| layout?.angle_degrees(&map));
            figures
                .extend(before.zip(after).map(|(a, b)| Figure::new(turn, (b - a + 180.0).rem_euclid(360.0) - 180.0)));
        }
        figures.retain(|figure| !is_hidden || matches!(figure.measure, Measure::SignalToNoise | Measure::WorstSensor));
        let errors = figures.iter_mut().filter_map(|figure| figure.standard_error.as_mut());
        errors.for_each(|error| *error *= cooled.as_ref().map_or(1.0, |cooled| cooled.doubt));
        Some(Self { averaged, figures, is_hidden, noise })
    }
}

/// For each beat, each channel's mean during `columns`.
fn each_beat(signals: Signals, averaged: &Averaged, columns: &Range<usize>) -> Vec<DVector<f64>> {
    let of_beat = |mark: &usize| {
        let mean = |row: &[f32]| {
            row[mark - averaged.window.before..][columns.clone()].iter().map(|&x| f64::from(x)).sum::<f64>()
        };
        DVector::from_iterator(signals.data.count(), signals.data.iter().map(mean)) / columns.len() as f64
    };
    averaged.marks.iter().map(of_beat).collect()
}

/// ⟨after, before⟩ over ⟨before, before⟩ of the averages. Only products of different beats count, since a beat's
/// product with itself is mostly its noise.
fn kept(measure: Measure, [before, after]: [Vec<DVector<f64>>; 2]) -> Figure {
    // The sum over all pairs, and the part of it in which each beat is involved.
    let pairs = |own: &[DVector<f64>]| {
        let [own_sum, other_sum] = [own, &before].map(|beats| beats.iter().sum::<DVector<f64>>());
        let each = own.iter().zip(&before).map(|(a, b)| a.dot(&(&other_sum - b)) + b.dot(&(&own_sum - a)));
        let each = DVector::from_iterator(own.len(), each);
        (each.sum() / 2.0, each)
    };
    let (shared, shared_each) = pairs(&after);
    let (whole, whole_each) = pairs(&before);
    let without = shared_each.zip_map(&whole_each, |a, b| 100.0 * (shared - a) / (whole - b));
    let error = (without.variance() * (before.len() - 1) as f64).sqrt();
    Figure::new(measure, 100.0 * shared / whole).within(if before.len() > 2 { error } else { f64::NAN })
}

fn noise(after: Signals, averaged: &Averaged, quiet: Range<usize>) -> Vec<f64> {
    let of_channel = |(channel, row): (usize, &[f32])| {
        let starts = averaged.marks.iter().map(|mark| mark - averaged.window.before);
        let errors = starts
            .flat_map(|start| quiet.clone().map(move |k| f64::from(row[start + k]) - averaged.after[(channel, k)]));
        (errors.map(|x| x * x).sum::<f64>() / (quiet.len() * (averaged.marks.len() - 1)) as f64).sqrt()
    };
    after.data.iter().enumerate().map(of_channel).collect()
}
