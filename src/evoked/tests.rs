use proptest::prelude::*;

use super::{Estimator, *};
use crate::Annotation;
use crate::recording::{Segment, Timeline};
use crate::testing::{properties, recording};
use crate::{Progress, Recording, Result};

/// Ten seconds at 10 Hz in which each sample holds its own index, with a cue at each of `onsets_s`.
fn ramp(onsets_s: &[f64]) -> Recording {
    let mut ramp = recording(&["Cz"], 10.0, 100, |_, time_s| (10.0 * time_s).round());
    ramp.annotate(onsets_s.iter().map(|&onset_s| Annotation::new(onset_s, None, "Cue  1")));
    ramp
}

fn settings() -> EpochSettings {
    EpochSettings {
        channel: "Cz".into(),
        event: "cue 1".into(),
        window_s: [-0.2, 0.3],
        baseline_s: None,
        max_swing: None,
    }
}

fn cut(recording: &Recording, settings: &EpochSettings) -> Result<Epochs> {
    Epochs::extract(recording, &Events::of(recording, &Progress::default())?, settings, &Progress::default())
}

#[test]
fn an_event_that_is_listed_twice_is_one_trial() {
    assert_eq!(cut(&ramp(&[2.0, 2.0, 5.0, 5.01, 5.1]), &settings()).unwrap().usable.len(), 3);
}

#[test]
fn trials_start_at_the_nearest_sample_and_lose_their_baseline() {
    let trials = cut(&ramp(&[1.04, 2.06]), &settings()).unwrap();
    assert_eq!((trials.usable[0].values[0], trials.usable[1].values[0]), (8.0, 19.0));
    assert_eq!(trials.times_s(), [-0.2, -0.1, 0.0, 0.1, 0.2]);
    let trials = cut(&ramp(&[1.0]), &EpochSettings { baseline_s: Some([-0.5, -0.2]), ..settings() }).unwrap();
    assert_eq!(trials.usable[0].values, [2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn spoilt_trials_are_named_and_the_others_keep_their_numbers() {
    let mut recording = ramp(&[0.1, 1.0, 2.0, 3.0, 4.0, 4.9, 12.0, 21.0, 24.9]);
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 5.0, clock_s: 20.0 }]);
    recording.annotate([Annotation::bad(2.2..2.5)]);
    let mut values = recording.channels[0].values();
    values[30] = f64::NAN;
    values[40] = 500.0;
    recording.channels[0].samples = values.into();
    let trials = cut(&recording, &EpochSettings { max_swing: Some(100.0), ..settings() }).unwrap();
    assert_eq!(
        trials.usable.iter().map(|trial| (trial.number, trial.values[2])).collect::<Vec<_>>(),
        [(2, 10.0), (8, 60.0)]
    );
    assert_eq!(
        trials.notes,
        [
            "Trials left out: 3 (marked as bad); 4 (missing samples); 1, 6, 7, 9 (not wholly recorded); 5 (too large a swing)."
        ]
    );
}

#[test]
fn codes_on_a_trigger_channel_are_events() {
    let status = |time_s: f64| f64::from(0x10_0000 + if time_s % 2.0 >= 1.0 { 5 } else { 0 });
    let events =
        Events::of(&recording(&["Status"], 8.0, 32, |_, time_s| status(time_s)), &Progress::default()).unwrap();
    assert_eq!((events.counts().count(), events.find("status=5").unwrap().1), (1, &[1.0, 3.0][..]));
}

#[test]
fn chosen_trials_are_compared_with_the_others_and_saved_beside_the_average_of_all() {
    let trials = std::sync::Arc::new(cut(&ramp(&[1.0, 2.0, 6.0]), &settings()).unwrap());
    let waves = |picks: &str| Waves::of(trials.clone(), &picks.parse()?, &[Estimator::Average], &Progress::default());
    let two = waves("1-2").unwrap();
    let saved = two.to_recording();
    assert_eq!(saved.names(0..4), "Cz average, Cz lower 95%, Cz upper 95%, Cz all trials");
    assert_eq!(
        [saved.channels[0].values()[2], saved.channels[3].values()[2].round(), saved.span_s().start],
        [15.0, 30.0, -0.2]
    );
    assert!(two.estimates[0].agreement.unwrap() > 0.999);
    assert!(waves("all").unwrap().of_all.is_none());
    assert!(waves("2-4").unwrap_err().to_string().contains("numbered 1 to 3"));
}

#[test]
fn what_cannot_be_cut_is_refused_with_its_cause() {
    for (settings, cause) in [
        (EpochSettings { event: "flash".into(), ..settings() }, "the events are \"Cue  1\" (1)"),
        (EpochSettings { window_s: [0.0, 0.01], ..settings() }, "holds no sample"),
        (EpochSettings { window_s: [0.0, f64::MAX], ..settings() }, "the recording's length"),
        (EpochSettings { baseline_s: Some([-3.0, 0.0]), ..settings() }, "no trial is usable: 1 (not wholly recorded)"),
    ] {
        assert!(cut(&ramp(&[1.0]), &settings).unwrap_err().to_string().contains(cause), "{cause}");
    }
    assert!(cut(&ramp(&[]), &settings()).unwrap_err().to_string().contains("no events"));
}

proptest! {
    #![proptest_config(properties(200))]

    #[test]
    fn picks_read_back_as_written(numbers in prop::collection::btree_set(1usize..30, 1..12), text in "[0-9, a-]{0,24}") {
        let picks: TrialNumbers = TrialNumbers::of(&Vec::from_iter(numbers.clone())).to_string().parse().unwrap();
        prop_assert!((0..32).all(|number| picks.contains(number) == numbers.contains(&number)));
        if let Ok(picks) = text.parse::<TrialNumbers>() {
            prop_assert_eq!(picks.to_string().parse::<TrialNumbers>().unwrap(), picks);
        }
    }
}
