//! What cleaning did to the heartbeat, and how much noise is left between beats.
//!
//! The reference is the average before cleaning, which still holds some noise. So each comparison with it has a
//! standard error, from leaving out one beat at a time, and from what the same comparison makes of the noise at other
//! moments of the beat.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::noise::{Noise, noise_left};
use super::reference::Reference;
use super::{Cursors, Figure, Measure};
use crate::detect::sources::ChestModel;
use crate::detect::{Averaged, Signals, Window};
use crate::dsp::Layout;
use crate::stats::{quantile, ratio};

/// Of the strongest map.
const MAX_CLEAR_SHARE: f64 = 0.05;
/// Of the heart's power. A simulation may have no noise of its own.
const MIN_NOISE_SHARE: f64 = 1e-3;

pub struct CardiacFigures {
    pub averaged: Averaged,
    pub cursors: Cursors,
    pub figures: Vec<Figure>,
    /// For each channel, the noise between the beats.
    pub noise: Vec<f64>,
}

/// What all groups of beats are measured in.
pub struct Setting<'a> {
    /// Before and after.
    pub signals: [Signals<'a>; 2],
    pub cooled: Option<&'a Reference>,
    /// The principal signals of what was removed.
    pub removed: Signals<'a>,
    pub layout: Option<&'a Layout>,
    pub model: Option<&'a ChestModel>,
    /// Whether the channels are the sensors of an MCG.
    pub is_array: bool,
}

/// Columns of the average.
struct Landmarks {
    /// The flattest moment between the P wave and the QRS complex.
    level: Range<usize>,
    r: usize,
    st: Range<usize>,
    t: usize,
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
        Self { level, r: averaged.window.before, st: around(averaged, 0.12 * pace, 0.01), t }
    }
}

impl CardiacFigures {
    /// Unless it `can_compare`, there is no reference, and no figure that needs one.
    pub fn new(setting: &Setting, marks: &[usize], window: Window, can_compare: bool) -> Option<Self> {
        let Setting { signals, cooled, .. } = *setting;
        let compared = [cooled.map_or(signals[0], |cooled| signals[0].with(&cooled.data)), signals[1]];
        // The waves are sought before cleaning, which may have removed one, unless noise hides them there.
        let rough = Averaged::new(compared, marks.iter().copied(), window)?;
        let is_clear = can_compare && is_clear(&rough);
        let landmarks = |of: &Averaged| Landmarks::of(of, if is_clear { &of.before } else { &of.after });
        // The marks lie on the sharpest moment. They move together to where the whole field peaks.
        let beat = if is_clear { &rough.before } else { &rough.after };
        let peak = strongest(beat, around(&rough, 0.0, 0.05), landmarks(&rough).level);
        let moved = || marks.iter().filter_map(|mark| (mark + peak).checked_sub(window.before));
        let mut reference = Averaged::new(compared, moved(), window)?;
        let mut averaged = Averaged::new(signals, moved(), window)?;
        let landmarks = landmarks(&reference);

        let Noise { sizes: noise, own_power } = noise_left(signals[1], setting.removed, &averaged, setting.model);
        let noise_power = noise.iter().map(|x| x * x).sum::<f64>() / noise.len() as f64;
        let signal_power = averaged.after.column_variance().mean();
        let heart_power = (signal_power - noise_power / averaged.marks.len() as f64).max(1e-3 * noise_power);
        let [usual, worst] = [0.5, 1.0].map(|share| quantile(noise.iter().copied(), share));
        let mut figures = vec![
            Figure::new(Measure::SignalToNoise, 10.0 * (heart_power / noise_power).log10()),
            Figure::new(Measure::WorstSensor, worst / usual),
        ];

        let own_power = own_power.filter(|_| setting.is_array).map(|power| power.max(MIN_NOISE_SHARE * heart_power));
        figures
            .extend(own_power.map(|own| Figure::new(Measure::NoiseLeft, 10.0 * (noise_power / own).max(1.0).log10())));

        averaged.level_at(landmarks.level.clone());
        reference.level_at(landmarks.level.clone());
        averaged.peaks = vec![("R", landmarks.r), ("T", landmarks.t)];
        let cursors = Cursors::of(&averaged);
        let p = cursors.p_peak(&averaged).filter(|_| setting.is_array);
        averaged.peaks.extend(p.map(|column| ("P", column)));
        if can_compare {
            let doubt = cooled.map_or(1.0, |cooled| cooled.doubt);
            figures.extend(amplitude_figures(compared, &reference, &landmarks, p, doubt));
            figures.extend(map_figures(&reference, &landmarks, setting.layout));
        }
        figures.retain(|figure| figure.value.is_finite());
        figures.sort_by_key(|figure| figure.measure);
        Some(Self { averaged, cursors, figures, noise })
    }
}

/// Whether the average before cleaning is mostly heart, as it is when little was removed at the usual moment.
fn is_clear(averaged: &Averaged) -> bool {
    let removed = &averaged.before - &averaged.after;
    let usual = quantile(removed.column_iter().map(|map| map.norm()), 0.5);
    usual <= MAX_CLEAR_SHARE * averaged.before.column_iter().map(|map| map.norm()).fold(0.0, f64::max)
}

/// The standard deviation of `error`, over the maps that were removed at each moment of the beat. A wave that was lost
/// is too short to move it, and a cooler that stays in the average is not.
fn error_by_chance(reference: &Averaged, error: impl Fn(DVector<f64>) -> f64) -> f64 {
    let len = reference.window.len();
    let removed = |column: usize| reference.before.column(column) - reference.after.column(column);
    1.48 * quantile((0..len).step_by(len.div_ceil(100)).map(|column| error(removed(column)).abs()), 0.5)
}

fn amplitude_figures(
    compared: [Signals; 2],
    reference: &Averaged,
    landmarks: &Landmarks,
    p: Option<usize>,
    doubt: f64,
) -> Vec<Figure> {
    let beats = |columns: Range<usize>| compared.map(|signals| each_beat(signals, reference, &columns));
    let widened = |figure: Figure, by_chance: f64| {
        let own = figure.standard_error.unwrap_or(0.0) * doubt;
        figure.within(own.max(by_chance))
    };
    let wave = |measure: Measure, column: usize, reach_s: f64| {
        let map = reference.after.column(column);
        let scale = map.norm() * map.norm().max(reference.before.column(column).norm());
        let by_chance = error_by_chance(reference, |removed| 100.0 * ratio(removed.dot(&map), scale));
        widened(kept(measure, beats(around(reference, reference.time_s(column), reach_s))), by_chance)
    };

    let [at_st, at_level] = [beats(landmarks.st.clone()), beats(landmarks.level.clone())];
    let sensor = reference.before.column(landmarks.r).iamax();
    let percent = |value: f64| 100.0 * ratio(value, reference.before[(sensor, landmarks.r)].abs());
    let change = |[before, after]: &[Vec<DVector<f64>>; 2], beat: usize| after[beat][sensor] - before[beat][sensor];
    let shifts =
        DVector::from_fn(reference.marks.len(), |beat, _| percent(change(&at_st, beat) - change(&at_level, beat)));
    let shift =
        Figure::new(Measure::StShift, shifts.mean()).within((shifts.variance() / (shifts.len() - 1) as f64).sqrt());
    let figures = [
        wave(Measure::QrsKept, landmarks.r, 0.01),
        wave(Measure::TKept, landmarks.t, 0.03),
        widened(shift, error_by_chance(reference, |removed| percent(removed[sensor]))),
    ];
    figures.into_iter().chain(p.map(|column| wave(Measure::PKept, column, 0.015))).collect()
}

fn map_figures(reference: &Averaged, landmarks: &Landmarks, layout: Option<&Layout>) -> Vec<Figure> {
    let turn = |from: &DVector<f64>, to: &DVector<f64>| {
        let [from, to] = [from, to].map(|map| layout?.angle_degrees(map.as_slice()));
        Some((to? - from? + 180.0).rem_euclid(360.0) - 180.0)
    };
    let mut figures = Vec::new();
    for (column, likeness, angle) in
        [(landmarks.r, Measure::RMap, Measure::RAngle), (landmarks.t, Measure::TMap, Measure::TAngle)]
    {
        let [before, after] = reference.maps(column).map(DVector::from_vec);
        let unlikeness = |removed: DVector<f64>| 1.0 - (removed + &after).angle(&after).cos();
        let correlation = Figure::new(likeness, reference.correlation(column));
        figures.extend((after.len() > 2).then(|| correlation.within(error_by_chance(reference, unlikeness))));
        let by_chance = error_by_chance(reference, |removed| turn(&(removed + &after), &after).unwrap_or(0.0));
        figures.extend(turn(&before, &after).map(|degrees| Figure::new(angle, degrees).within(by_chance)));
    }
    figures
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
