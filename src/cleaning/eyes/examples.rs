//! The events that surely are the eyes', and from which alone their field is learned: isolated, even, steep and alike.

use super::events::CORE_S;
use super::find::Wave;
use super::limits::Limits;
use super::shape::{Sharpness, opens_negative, rhythmic_runs, steepness};
use super::signals::Signals;
use super::views::View;
use crate::dsp::series::{correlation, mix, peaks};
use crate::stats::quantiles::{median, quantile, spread_where};

const MIN_SPACING_S: f64 = 0.6;
const SURROUNDINGS_S: f64 = 2.5;

pub struct Examples {
    pub times: Vec<usize>,
    pub field: Vec<f32>,
    /// Why they are not to be trusted.
    pub doubt: Option<String>,
    /// All isolated waves that are largest at the eyes, to be listed unless they are removed.
    pub isolated: Vec<Wave>,
}

impl Examples {
    pub fn are_enough(&self) -> bool {
        self.times.len() >= Limits::MIN_EXAMPLES
    }
}

struct Example {
    time: usize,
    field: Vec<f32>,
}

pub fn find(signals: &Signals, view: &View) -> Examples {
    let detector = view.detector();
    let signal = mix(&detector, &signals.slow);
    let sizes: Vec<f32> = signal.iter().map(|value| value.abs()).collect();
    let height =
        Limits::MIN_EXAMPLE_SIZE.max(Limits::MIN_EXAMPLE_HEIGHT * spread_where(&signal, |t| signals.is_training[t]));
    let times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
    let periodic = rhythmic_runs(&signal, &times, signals.samples(Limits::MAX_PERIOD_S), Limits::MIN_PERIODIC_WAVES);
    let sharpness = Sharpness::new(signals, view);

    let mut examples = Vec::new();
    let mut isolated = Vec::new();
    let mut suspects = 0;
    for time in times.into_iter().filter(|&time| signals.is_training[time] && signals.is_whole(time)) {
        let usual = |before_s, after_s| median(sizes[signals.around(time, before_s, after_s)].iter().copied());
        if sizes[time] < Limits::MIN_SALIENCE * usual(SURROUNDINGS_S, 0.0).max(usual(0.0, SURROUNDINGS_S)) {
            continue;
        }
        let field = signals.field(&signal, time);
        let falloff = view.falloff(&field);
        if view.evenness(&field) < Limits::MIN_EVENNESS || falloff > 1.0 {
            continue;
        }
        let span = signals.around(time, CORE_S, CORE_S);
        isolated.push(Wave { kind: view.other_kind, peak: time, span, field: field.clone(), height: signal[time] });
        if falloff > Limits::MAX_FALLOFF || view.excess(&field) > 0.0 {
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
    examples.retain(|example| view.height_on_head(&example.field) < lowest + Limits::MAX_EXTRA_HEIGHT);
    let field = median_field(&examples, signals.data.count());
    examples.retain(|example| correlation(&example.field, &field) > Limits::MIN_EXAMPLE_LIKENESS);
    let field = median_field(&examples, signals.data.count());
    // Waves that were found by different lobes would blur each other.
    let (positive, negative): (Vec<usize>, Vec<usize>) =
        examples.iter().map(|example| example.time).partition(|&t| signal[t] > 0.0);
    let aligned = if positive.len() > negative.len() { positive } else { negative };

    let usual_steepness = median(examples.iter().map(|example| steepness(signals, &signal, example.time)));
    let doubt = if suspects >= Limits::MIN_EXAMPLES
        && suspects as f32 > Limits::MAX_SUSPECT_SHARE * (suspects + examples.len()) as f32
    {
        Some("most of the frontal waves are sharp or periodic".into())
    } else if examples.len() < Limits::MIN_EXAMPLES {
        Some(format!("fewer than {} clear ones were found to learn from", Limits::MIN_EXAMPLES))
    } else if median(examples.iter().map(|example| view.falloff(&example.field))) > Limits::MAX_MEDIAN_FALLOFF
        || view.height_on_head(&field) > Limits::MAX_MEDIAN_HEIGHT
    {
        Some("they reach too far back for the eyes".into())
    } else if view.is_unmistakable(&field) {
        None
    } else if view.is_blink && usual_steepness < Limits::MIN_EXAMPLE_STEEPNESS_HZ {
        Some("they are slower than blinks".into())
    } else if view.has_polarity && opens_negative(signals, &mix(&detector, &signals.data), &aligned) {
        Some("they open with a negative phase, as sharp waves do and blinks do not".into())
    } else {
        None
    };
    Examples { times: examples.iter().map(|example| example.time).collect(), field, doubt, isolated }
}

fn median_field(examples: &[Example], count: usize) -> Vec<f32> {
    (0..count).map(|row| median(examples.iter().map(|example| example.field[row]))).collect()
}
