//! The events that surely are the eyes', and which alone teach their field: isolated, even, steep and alike.

use super::events::{MIN_LISTED_SIZE, left_in, merge_neighbours};
use super::shape::{Sharpness, opens_negative, rhythmic_runs, steepness};
use super::signals::Signals;
use super::views::View;
use crate::cleaning::blocks::Mark;
use crate::dsp::series::{correlation, mix, peaks};
use crate::stats::quantiles::{median, quantile, spread_where};

/// The very ill often do not blink, and then a few frontal waves must not pass for blinks.
const MIN_EXAMPLES: usize = 4;
/// In µV, and in standard deviations of the background.
const MIN_SIZE: f32 = 25.0;
const MIN_HEIGHT: f32 = 2.7;
const MIN_SPACING_S: f64 = 0.6;
/// An example is this many times the median size before it, and that after it.
const MIN_SALIENCE: f32 = 5.0;
const SURROUNDINGS_S: f64 = 2.5;
/// The weaker side over the mean of both.
const MIN_EVENNESS: f32 = 0.8;
/// The share of the field that gets to the next electrodes: in each example, and in their median.
const MAX_REACH: f32 = 0.55;
const MAX_MEDIAN_REACH: f32 = 0.48;
/// How much more of it may get there than to the temples.
const MAX_MEDIAN_RISE: f32 = 0.12;
/// The correlation of an example's field with the median one.
const MIN_LIKENESS: f32 = 0.8;
/// A lid closes in less than a tenth of a second. A K-complex, or a newborn's frontal sharp transient, takes longer.
const MIN_STEEPNESS_HZ: f32 = 13.5;
/// Examples whose field lies this much higher on the head than that of the lowest quarter may be of another kind.
const MAX_EXTRA_RISE: f32 = 0.15;
/// This many evenly spaced waves may be periodic discharges, unless their field is unmistakable.
const MIN_PERIODIC_WAVES: usize = 7;
const MAX_PERIOD_S: f64 = 2.5;
/// If a greater share of the waves with the eyes' field are sharp or periodic, the others are suspect too.
const MAX_SUSPECT_SHARE: f32 = 0.5;

pub struct Examples {
    pub times: Vec<usize>,
    /// Their field, or why they are not to be trusted.
    pub verdict: Result<Vec<f32>, String>,
    /// The isolated waves that are largest at the eyes, to be listed unless they are removed.
    pub doubtful: Vec<Mark>,
}

struct Example {
    time: usize,
    field: Vec<f32>,
}

pub fn find(signals: &Signals, view: &View) -> Examples {
    let detector = view.detector();
    let signal = mix(&detector, &signals.slow);
    let sizes: Vec<f32> = signal.iter().map(|value| value.abs()).collect();
    let height = MIN_SIZE.max(MIN_HEIGHT * spread_where(&signal, |t| signals.is_training[t]));
    let times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
    let periodic = rhythmic_runs(&signal, &times, signals.samples(MAX_PERIOD_S), MIN_PERIODIC_WAVES);
    let sharpness = Sharpness::new(signals, view);

    let mut examples = Vec::new();
    let mut doubtful = Vec::new();
    let mut suspects = 0;
    for time in times.into_iter().filter(|&time| signals.is_training[time] && signals.is_whole(time)) {
        let usual = |before_s, after_s| median(sizes[signals.around(time, before_s, after_s)].iter().copied());
        if sizes[time] < MIN_SALIENCE * usual(SURROUNDINGS_S, 0.0).max(usual(0.0, SURROUNDINGS_S)) {
            continue;
        }
        let field = signals.field(&signal, time);
        let falloff = view.falloff(&field);
        if view.evenness(&field) < MIN_EVENNESS || falloff > 1.0 {
            continue;
        }
        let mark = left_in(signals, view, time, &field, sizes[time]);
        doubtful.extend(Some(mark).filter(|mark| mark.size > MIN_LISTED_SIZE));
        if falloff > MAX_REACH || view.excess(&field) > 0.0 {
            continue;
        }
        let is_periodic = !view.is_unmistakable(&field) && periodic.iter().any(|run| run.contains(&time));
        if is_periodic || sharpness.at(signals, &signal, time) > view.max_sharpness {
            suspects += 1;
        } else {
            examples.push(Example { time, field });
        }
    }
    let lowest = quantile(examples.iter().map(|example| view.height_on_head(&example.field)), 0.25);
    examples.retain(|example| view.height_on_head(&example.field) < lowest + MAX_EXTRA_RISE);
    let field = median_field(&examples, signals.data.count());
    examples.retain(|example| correlation(&example.field, &field) > MIN_LIKENESS);
    let field = median_field(&examples, signals.data.count());
    // Waves that were found by different lobes would blur each other.
    let (positive, negative): (Vec<usize>, Vec<usize>) =
        examples.iter().map(|example| example.time).partition(|&t| signal[t] > 0.0);
    let aligned = if positive.len() > negative.len() { positive } else { negative };

    let usual_steepness = median(examples.iter().map(|example| steepness(signals, &signal, example.time)));
    let verdict =
        if suspects >= MIN_EXAMPLES && suspects as f32 > MAX_SUSPECT_SHARE * (suspects + examples.len()) as f32 {
            Err("most of the frontal waves are sharp or periodic, so they may be cerebral".into())
        } else if examples.len() < MIN_EXAMPLES {
            Err(format!("fewer than {MIN_EXAMPLES} clear ones were found to learn from"))
        } else if median(examples.iter().map(|example| view.falloff(&example.field))) > MAX_MEDIAN_REACH
            || view.height_on_head(&field) > MAX_MEDIAN_RISE
        {
            Err("the frontal waves reach too far back for the eyes, so they may be cerebral".into())
        } else if view.is_unmistakable(&field) {
            Ok(field)
        } else if view.is_blink && usual_steepness < MIN_STEEPNESS_HZ {
            Err("the frontal waves are slower than blinks, so they may be cerebral".into())
        } else if view.has_polarity && opens_negative(signals, &mix(&detector, &signals.data), &aligned) {
            Err("the frontal waves open with a negative phase, as sharp waves do and blinks do not".into())
        } else {
            Ok(field)
        };
    Examples {
        times: examples.iter().map(|example| example.time).collect(),
        verdict,
        doubtful: merge_neighbours(doubtful),
    }
}

fn median_field(examples: &[Example], count: usize) -> Vec<f32> {
    (0..count).map(|row| median(examples.iter().map(|example| example.field[row]))).collect()
}
