//! The events that surely are the eyes', and from which alone their field is learned.
//!
//! There are two ways to be sure, so that no one limit decides. Either single waves have a field that cortex hardly
//! gives, or the average of many has the shape of a closing [lid](super::lids).

use super::events::CORE_S;
use super::find::Wave;
use super::lids;
use super::limits::Limits;
use super::shape::{Sharpness, opens_negative, rhythmic_runs, steepness};
use super::signals::Signals;
use super::views::{Proof, View};
use crate::cleaning::Measure;
use crate::dsp::series::{correlation, mix, peaks};
use crate::stats::quantiles::{median, quantile, spread_where};

const MIN_SPACING_S: f64 = 0.6;
const SURROUNDINGS_S: f64 = 2.5;

pub struct Examples {
    pub times: Vec<usize>,
    pub field: Vec<f32>,
    /// Why they are not to be trusted.
    pub doubt: Option<String>,
    /// Of their average, if it was judged.
    pub measures: Vec<Measure>,
    /// All isolated waves that are largest at the eyes, to be listed unless they are removed.
    pub isolated: Vec<Wave>,
}

impl Examples {
    pub fn are_enough(&self) -> bool {
        self.times.len() >= Limits::MIN_EXAMPLES
    }

    /// Of the `candidates`, those that are not suspect and that share one field.
    fn among(candidates: Vec<&Candidate>, signals: &Signals, view: &View) -> Self {
        let (suspects, mut clear): (Vec<&Candidate>, Vec<_>) = candidates.into_iter().partition(|one| one.is_suspect);
        let lowest = quantile(clear.iter().map(|one| view.height_on_head(&one.field)), 0.25);
        clear.retain(|one| view.height_on_head(&one.field) < lowest + Limits::MAX_EXTRA_HEIGHT);
        let median_field = |all: &[&Candidate]| -> Vec<f32> {
            (0..signals.data.count()).map(|row| median(all.iter().map(|one| one.field[row]))).collect()
        };
        let field = median_field(&clear);
        clear.retain(|one| correlation(&one.field, &field) > Limits::MIN_EXAMPLE_LIKENESS);
        let doubt = if suspects.len() >= Limits::MIN_EXAMPLES
            && suspects.len() as f32 > Limits::MAX_SUSPECT_SHARE * (suspects.len() + clear.len()) as f32
        {
            Some("most of the frontal waves are sharp or periodic".into())
        } else {
            let are_few = clear.len() < Limits::MIN_EXAMPLES;
            are_few.then(|| format!("fewer than {} clear ones were found to learn from", Limits::MIN_EXAMPLES))
        };
        let times = clear.iter().map(|one| one.time).collect();
        Self { times, field: median_field(&clear), doubt, measures: Vec::new(), isolated: Vec::new() }
    }
}

/// A wave that stands alone, and is largest at the eyes.
struct Candidate {
    time: usize,
    field: Vec<f32>,
    /// Whether it stands out so well, and is so even, that it can be judged by itself.
    is_clear: bool,
    /// Whether it is sharp, or one of a rhythm.
    is_suspect: bool,
}

pub fn find(signals: &Signals, view: &View) -> Examples {
    let signal = mix(&view.detector(), &signals.slow);
    let candidates = candidates(signals, view, &signal);
    let mut examples = by_field(&candidates, &signal, signals, view);
    if view.has_polarity && view.is_blink {
        let other = by_average(&candidates, &signal, signals, view);
        let is_sure = examples.doubt.is_none();
        if !is_sure && (other.doubt.is_none() || other.times.len() > examples.times.len()) {
            examples = other;
        } else {
            // A steep field does not excuse an average that no lid gives. Filters can add phases, though.
            let is_of_most = 2 * other.times.len() > examples.times.len() && other.times.len() >= Limits::MIN_AVERAGED;
            // On a sparse cap, a wave that the central electrodes hardly show has as steep a field as can be seen.
            let is_steepest = view.is_unmistakable(&examples.field) || view.near.is_empty();
            if is_of_most && lids::rule_out_a_lid(&other.measures, is_steepest) {
                examples.doubt = examples.doubt.or(other.doubt);
            }
            examples.measures = other.measures;
        }
    }
    if view.proof == Proof::None && examples.are_enough() {
        examples.doubt = Some("electrodes along the midline alone cannot tell the eyes from frontal cortex".into());
    }
    let wave = |Candidate { time, field, .. }: Candidate| {
        let span = signals.around(time, CORE_S, CORE_S);
        Wave { kind: view.other_kind, peak: time, span, field, height: signal[time] }
    };
    Examples { isolated: candidates.into_iter().filter(|one| one.is_clear).map(wave).collect(), ..examples }
}

fn candidates(signals: &Signals, view: &View, signal: &[f32]) -> Vec<Candidate> {
    let sizes: Vec<f32> = signal.iter().map(|value| value.abs()).collect();
    let height =
        Limits::MIN_EXAMPLE_SIZE.max(Limits::MIN_EXAMPLE_HEIGHT * spread_where(signal, |t| signals.is_training[t]));
    let times = peaks(&sizes, height, signals.samples(MIN_SPACING_S));
    let periodic = rhythmic_runs(signal, &times, signals.samples(Limits::MAX_PERIOD_S), Limits::MIN_PERIODIC_WAVES);
    let sharpness = Sharpness::new(signals, view);
    let candidate = |time: usize| {
        let usual = |before_s, after_s| median(sizes[signals.around(time, before_s, after_s)].iter().copied());
        let salience = sizes[time] / usual(SURROUNDINGS_S, 0.0).max(usual(0.0, SURROUNDINGS_S));
        let field = (salience >= Limits::MIN_SALIENCE).then(|| signals.field(signal, time))?;
        let evenness = view.evenness(&field);
        (evenness >= Limits::MIN_EVENNESS && view.falloff(&field) <= 1.0).then(|| Candidate {
            time,
            is_clear: salience >= Limits::MIN_CLEAR_SALIENCE && evenness >= Limits::MIN_CLEAR_EVENNESS,
            is_suspect: (!view.is_unmistakable(&field) && periodic.iter().any(|run| run.contains(&time)))
                || sharpness.at(signals, signal, time) > view.max_sharpness,
            field,
        })
    };
    times
        .into_iter()
        .filter(|&time| signals.is_training[time] && signals.is_whole(time))
        .filter_map(candidate)
        .collect()
}

fn by_field(candidates: &[Candidate], signal: &[f32], signals: &Signals, view: &View) -> Examples {
    let is_steep = |field: &[f32]| view.falloff(field) <= Limits::MAX_FALLOFF && view.excess(field) == 0.0;
    let wanted = candidates.iter().filter(|one| one.is_clear && is_steep(&one.field));
    let examples = Examples::among(wanted.collect(), signals, view);
    let Examples { times, field, .. } = &examples;
    // Waves that were found by different lobes would blur each other.
    let (positive, negative): (Vec<usize>, Vec<usize>) = times.iter().partition(|&&t| signal[t] > 0.0);
    let aligned = if positive.len() > negative.len() { positive } else { negative };
    let usual_steepness = median(times.iter().map(|&time| steepness(signals, signal, time)));
    let doubt = if view.proof != Proof::FieldOrShape {
        Some("no electrode on the forehead shows their field")
    } else if view.falloff(field) > Limits::MAX_MEDIAN_FALLOFF || view.height_on_head(field) > Limits::MAX_MEDIAN_HEIGHT
    {
        Some("they reach too far back for the eyes")
    } else if view.is_unmistakable(field) {
        None
    } else if view.is_blink && usual_steepness < Limits::MIN_EXAMPLE_STEEPNESS_HZ {
        Some("they are slower than blinks")
    } else if view.has_polarity && opens_negative(signals, &mix(&view.detector(), &signals.data), &aligned) {
        Some("they open with a negative phase, as sharp waves do and blinks do not")
    } else {
        None
    };
    Examples { doubt: examples.doubt.clone().or(doubt.map(String::from)), ..examples }
}

fn by_average(candidates: &[Candidate], signal: &[f32], signals: &Signals, view: &View) -> Examples {
    let is_frontal =
        |field: &[f32]| view.falloff(field) <= Limits::MAX_LID_FALLOFF && view.excess(field) <= Limits::MAX_LID_EXCESS;
    let wanted = candidates.iter().filter(|one| signal[one.time] > 0.0 && is_frontal(&one.field));
    let mut examples = Examples::among(wanted.collect(), signals, view);
    if !examples.are_enough() {
        return examples;
    }
    let mut measures = lids::measure(signals, &mix(&view.detector(), &signals.data), &examples.times);
    let in_leads = view
        .in_eye_leads(&examples.field)
        .map(|share| Measure::at_least("in_eye_leads", share, Limits::MIN_IN_EYE_LEADS));
    let min_count =
        if in_leads.as_ref().is_some_and(Measure::is_met) { Limits::MIN_EXAMPLES } else { Limits::MIN_AVERAGED };
    let count = Measure::at_least("count", examples.times.len() as f32, min_count as f32);
    measures.push((count, "they are too few to judge by their average"));
    let broken = measures.iter().find(|(measure, _)| !measure.is_met());
    examples.doubt = examples.doubt.or(broken.map(|(_, meaning)| meaning.to_string()));
    examples.measures =
        measures.into_iter().map(|(measure, _)| measure).chain(in_leads.filter(Measure::is_met)).collect();
    examples
}
