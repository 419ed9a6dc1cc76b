//! The events that surely are the eyes', and which alone teach their field: isolated, even, steep and alike.

use super::events::{MIN_LISTED_SIZE, left_in, merge_neighbours};
use super::shape::{Sharpness, briskness, opens_negative, rhythmic_runs};
use super::signals::Signals;
use super::views::View;
use crate::artifacts::Mark;
use crate::artifacts::quantiles::{median, quantile, spread_where};
use crate::artifacts::series::{correlation, mix, peaks};

/// The very ill often do not blink, and then a few frontal waves must not pass for blinks.
const MIN_SEEDS: usize = 4;
/// In µV, and in standard deviations of the background.
const MIN_SIZE: f32 = 25.0;
const MIN_HEIGHT: f32 = 2.7;
const MIN_SPACING_S: f64 = 0.6;
/// A seed is this many times the median size before it, and that after it.
const MIN_SALIENCE: f32 = 5.0;
const SURROUNDINGS_S: f64 = 2.5;
/// The weaker side over the mean of both.
const MIN_EVENNESS: f32 = 0.8;
/// The share of the field that gets to the next electrodes: in each seed, and in their median.
const MAX_REACH: f32 = 0.55;
const MAX_MEDIAN_REACH: f32 = 0.48;
/// How much more of it may get there than to the temples.
const MAX_MEDIAN_RISE: f32 = 0.12;
/// The correlation of a seed's field with the median one.
const MIN_LIKENESS: f32 = 0.8;
/// A lid closes in less than a tenth of a second. A K-complex, or a newborn's frontal sharp transient, takes longer.
const MIN_BRISKNESS_HZ: f32 = 13.5;
/// Seeds whose field lies this much higher on the head than that of the lowest quarter may be of another kind.
const MAX_EXTRA_RISE: f32 = 0.15;
/// This many evenly spaced waves may be periodic discharges, unless their field is unmistakable.
const MIN_PERIODIC_WAVES: usize = 7;
const MAX_PERIOD_S: f64 = 2.5;
/// If a greater share of the waves with the eyes' field are sharp or periodic, the others are suspect too.
const MAX_SUSPECT_SHARE: f32 = 0.5;

pub struct Seeds {
    pub times: Vec<usize>,
    /// Their field, or why they are not to be trusted.
    pub verdict: Result<Vec<f32>, String>,
    /// The isolated waves that are largest at the eyes, to be listed unless they are removed.
    pub doubtful: Vec<Mark>,
}

struct Seed {
    time: usize,
    field: Vec<f32>,
}

pub fn find(signals: &Signals, view: &View) -> Seeds {
    let detector = view.detector();
    let course = mix(&detector, &signals.slow);
    let sizes: Vec<f32> = course.iter().map(|value| value.abs()).collect();
    let height = MIN_SIZE.max(MIN_HEIGHT * spread_where(&course, |t| signals.teaches[t]));
    let times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
    let periodic = rhythmic_runs(&course, &times, signals.samples(MAX_PERIOD_S), MIN_PERIODIC_WAVES);
    let sharpness = Sharpness::new(signals, view);

    let mut seeds = Vec::new();
    let mut doubtful = Vec::new();
    let mut suspects = 0;
    for time in times.into_iter().filter(|&time| signals.teaches[time] && signals.is_whole(time)) {
        let usual = |before_s, after_s| median(sizes[signals.around(time, before_s, after_s)].iter().copied());
        if sizes[time] < MIN_SALIENCE * usual(SURROUNDINGS_S, 0.0).max(usual(0.0, SURROUNDINGS_S)) {
            continue;
        }
        let field = signals.field(&course, time);
        let reach = view.reach(&field);
        if view.evenness(&field) < MIN_EVENNESS || reach > 1.0 {
            continue;
        }
        let mark = left_in(signals, view, time, &field, sizes[time]);
        doubtful.extend(Some(mark).filter(|mark| mark.size > MIN_LISTED_SIZE));
        if reach > MAX_REACH || view.excess(&field) > 0.0 {
            continue;
        }
        let is_periodic = !view.is_unmistakable(&field) && periodic.iter().any(|run| run.contains(&time));
        if is_periodic || sharpness.at(signals, &course, time) > view.max_sharpness {
            suspects += 1;
        } else {
            seeds.push(Seed { time, field });
        }
    }
    let lowest = quantile(seeds.iter().map(|seed| view.rise(&seed.field)), 0.25);
    seeds.retain(|seed| view.rise(&seed.field) < lowest + MAX_EXTRA_RISE);
    let field = median_field(&seeds, signals.data.count());
    seeds.retain(|seed| correlation(&seed.field, &field) > MIN_LIKENESS);
    let field = median_field(&seeds, signals.data.count());
    // Waves that were found by different lobes would blur each other.
    let (positive, negative): (Vec<usize>, Vec<usize>) =
        seeds.iter().map(|seed| seed.time).partition(|&t| course[t] > 0.0);
    let aligned = if positive.len() > negative.len() { positive } else { negative };

    let usual_briskness = median(seeds.iter().map(|seed| briskness(signals, &course, seed.time)));
    let verdict = if suspects >= MIN_SEEDS && suspects as f32 > MAX_SUSPECT_SHARE * (suspects + seeds.len()) as f32 {
        Err("most of the frontal waves are sharp or periodic, so they may be cerebral".into())
    } else if seeds.len() < MIN_SEEDS {
        Err(format!("fewer than {MIN_SEEDS} clear ones were found to learn from"))
    } else if median(seeds.iter().map(|seed| view.reach(&seed.field))) > MAX_MEDIAN_REACH
        || view.rise(&field) > MAX_MEDIAN_RISE
    {
        Err("the frontal waves reach too far back for the eyes, so they may be cerebral".into())
    } else if view.is_unmistakable(&field) {
        Ok(field)
    } else if view.is_brisk && usual_briskness < MIN_BRISKNESS_HZ {
        Err("the frontal waves are slower than blinks, so they may be cerebral".into())
    } else if view.has_polarity && opens_negative(signals, &mix(&detector, &signals.data), &aligned) {
        Err("the frontal waves open with a negative phase, as sharp waves do and blinks do not".into())
    } else {
        Ok(field)
    };
    Seeds { times: seeds.iter().map(|seed| seed.time).collect(), verdict, doubtful: merge_neighbours(doubtful) }
}

fn median_field(seeds: &[Seed], count: usize) -> Vec<f32> {
    (0..count).map(|row| median(seeds.iter().map(|seed| seed.field[row]))).collect()
}
