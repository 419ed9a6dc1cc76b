//! What is like an example goes, and nothing else.

use super::*;
use crate::cleaning::{Decision, Example};
use crate::pipeline::stages::CLEANED;
use crate::pipeline::{Analysis, Loaded, Pipeline};

fn taught(recording: Recording, example: Example) -> Pipeline {
    Pipeline::new(Loaded::in_memory(recording), Analysis { examples: vec![example], ..Analysis::default() })
}

fn cleaned(pipeline: &Pipeline) -> Cleaned {
    (*pipeline.get(&CLEANED, &Progress::default()).unwrap()).clone().into()
}

fn around(time_s: f64) -> [f64; 2] {
    [time_s - 0.4, time_s + 0.4]
}

fn knocks(field: &[f64], times_s: &[f64], hz: f64) -> Eeg {
    Eeg::source(field, 120.0, &train(times_s, |time_s| bump(time_s, 0.06) * (TAU * hz * time_s).sin()))
}

#[test]
fn slow_and_fast_events_go_from_one_example_and_spikes_stay() {
    let spikes = Eeg::source(&cortical("T7"), 150.0, &train(&EVENT_TIMES_S, spike_and_wave));
    let truth = Eeg::background(1).plus(&spikes);
    for hz in [4.0, 35.0] {
        let pump = knocks(&muscular("F8"), &BLINK_TIMES_S, hz);
        let cleaned = cleaned(&taught(truth.plus(&pump).recording(), Example::new(around(BLINK_TIMES_S[3]))));
        assert_eq!(cleaned.events(Kind::Example).len(), BLINK_TIMES_S.len(), "{hz}");
        assert!(cleaned.left(&truth, &pump) < 0.3, "{hz}: {}", cleaned.left(&truth, &pump));
        assert!(cleaned.eeg().minus(&truth).product(&spikes).abs() < 0.01 * spikes.product(&spikes));
    }
}

#[test]
fn a_counter_example_keeps_its_like() {
    let field = |share: f64| Vec::from_iter(muscular("F8").iter().zip(muscular("T8")).map(|(a, b)| a + share * b));
    let eeg = Eeg::background(1).plus(&knocks(&field(0.0), &BLINK_TIMES_S, 4.0)).plus(&knocks(
        &field(0.5),
        &EVENT_TIMES_S,
        4.0,
    ));
    let mut example = Example::new(around(BLINK_TIMES_S[3]));
    let count = |example: &Example| cleaned(&taught(eeg.recording(), example.clone())).events(Kind::Example).len();
    assert_eq!(count(&example), BLINK_TIMES_S.len() + EVENT_TIMES_S.len());
    example.unlike_s.push(around(EVENT_TIMES_S[1] + 0.05));
    assert_eq!(count(&example), BLINK_TIMES_S.len());
}

#[test]
fn an_example_that_matches_nothing_else_says_so() {
    let eeg = Eeg::background(1).plus(&knocks(&muscular("F8"), &[30.0], 4.0));
    let notes = cleaned(&taught(eeg.recording(), Example::new(around(30.0)))).notes;
    assert!(notes.iter().any(|note| note.starts_with("Nothing else is like")), "{notes:?}");
}

#[test]
fn waves_that_are_removed_in_two_ways_are_subtracted_once() {
    let waves = Eeg::source(&cortical("Fp1 Fp2"), 200.0, &train(&EVENT_TIMES_S, spike_and_wave));
    let truth = Eeg::background(1);
    let mut pipeline = taught(truth.plus(&waves).recording(), Example::new(around(EVENT_TIMES_S[2] + 0.1)));
    pipeline.choices.analysis.cleaners.insert(Cleaner::Eyes);
    let entries = cleaned(&pipeline).cleaning.entries;
    assert!(entries.len() > 1);
    entries.iter().for_each(|entry| pipeline.choices.decide(&entry.group, None, Decision::Remove));
    let left = cleaned(&pipeline).eeg().minus(&truth).product(&waves) / waves.product(&waves);
    assert!(left.abs() < 0.2, "{left}");
}
