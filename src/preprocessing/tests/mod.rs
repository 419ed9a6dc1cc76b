mod awkward;

use super::*;
use crate::recording::{Channel, Digital, Segment, Timeline};
use crate::testing::{gaussian_matrix, largest_difference, recording, sine};
use crate::{Annotation, Decomposition, FitSettings};

fn after(recording: &Recording, steps: &[Step]) -> Recording {
    recording.preprocess(steps, &Progress::default()).unwrap()
}

fn wave(t: f64) -> f64 {
    sine(7.0, t + 0.02)
}

/// The wave under hum that is ten times as large and a little off its nominal frequency.
fn humming(mains_hz: f64) -> Recording {
    let noise = gaussian_matrix(2, 5000, 1);
    recording(&["Cz", "Pz"], 500.0, 5000, |k, t| {
        let hum = 10.0 * sine(mains_hz + 0.04, t + 0.003 * k as f64) + 3.0 * sine(3.0 * (mains_hz + 0.04), t);
        wave(t) + hum + 0.01 * noise[(k, (t * 500.0).round() as usize)]
    })
}

fn error_from_wave(channel: &Channel) -> f64 {
    let expected: Vec<f64> = (0..channel.len()).map(|t| wave(t as f64 / channel.rate_hz)).collect();
    largest_difference(&channel.values(), &expected)
}

fn with_gap(mut recording: Recording) -> Recording {
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 4.0, clock_s: 10.0 }]);
    recording
}

#[test]
fn mains_is_detected_and_removed_with_its_harmonics_right_up_to_the_ends() {
    for mains_hz in [50.0, 60.0] {
        let filtered = after(&humming(mains_hz), &[Step::Filter(Filter::Notch(None))]);
        assert!(filtered.notes[0].contains(&format!("{mains_hz} Hz")));
        assert!(filtered.channels[0].prefilter.starts_with("N:"));
        assert!(filtered.channels.iter().all(|channel| error_from_wave(channel) < 0.1));
    }
    let noise = gaussian_matrix(1, 20_000, 2);
    let quiet = recording(&["Cz"], 500.0, 20_000, |_, t| noise[(t * 500.0).round() as usize]);
    let unchanged = after(&quiet, &[Step::Filter(Filter::Notch(None))]);
    assert!(unchanged.notes[0].contains("No mains"));
    assert!(unchanged.channels[0].values() == quiet.channels[0].values());
}

#[test]
fn strong_hum_does_not_ring_at_the_ends_of_the_other_filters() {
    let hum = recording(&["Cz"], 500.0, 5000, |_, t| wave(t) + 10.0 * sine(50.3, t));
    for filter in [Filter::LowPass(20.0), Filter::BandPass(1.0, 20.0), Filter::BandStop(45.0, 55.0)] {
        let error = error_from_wave(&after(&hum, &[Step::Filter(filter)]).channels[0]);
        assert!(error < 0.5, "{filter:?}: {error}");
    }
}

#[test]
fn the_plotted_response_is_the_one_applied() {
    let tone = recording(&["Cz"], 500.0, 10_000, |_, t| sine(25.0, t));
    let steps = [Filter::LowPass(22.0), Filter::HighPass(18.0)].map(Step::Filter);
    let done = Preprocessed::run(&tone, &steps, &Progress::default()).unwrap();
    let peak = done.recording.channels[0].values()[4000..6000].iter().copied().fold(0.0, f64::max);
    assert!((20.0 * peak.log10() - done.gain_db(25.0)).abs() < 1e-3);
}

#[test]
fn a_filter_never_crosses_a_gap_and_leaves_missing_samples_and_triggers_alone() {
    let value = |k, t: f64| if (k, t) == (0, 7.0) { f64::NAN } else { wave(t) + if t < 4.0 { 0.0 } else { 5000.0 } };
    let jumping = with_gap(recording(&["Cz", "Status"], 500.0, 5000, value));
    let filtered = after(&jumping, &[Step::Filter(Filter::HighPass(1.0))]);
    let values = filtered.channels[0].values();
    assert!(values[3500].is_nan());
    assert!(values.iter().filter(|x| x.abs() < 1.3).count() == 4999);
    assert_eq!(filtered.channels[1].values(), jumping.channels[1].values());
}

#[test]
fn cropping_keeps_integers_clock_gaps_and_the_annotations_within() {
    let mut whole = with_gap(recording(&["Cz"], 100.0, 1000, |_, t| t));
    let counts =
        Samples::Digital(Digital::Narrow((0..20).collect()).into(), crate::recording::Calibration::identity([0, 99]));
    whole.channels.push(Channel::new("Resp", "", 2.0, counts));
    whole.annotate([
        Annotation::new(0.5, None, "early"),
        Annotation::new(1.0, Some(2.0), "across"),
        Annotation::new(11.0, None, "in"),
    ]);
    let cropped = after(&whole, &[Step::Crop(1.9, 12.0)]);
    assert_eq!((cropped.span_s(), cropped.timeline.gaps_s().next()), (2.0..12.0, Some(4.0..10.0)));
    assert_eq!((cropped.channels[0].values()[0], cropped.channels[0].len()), (2.0, 400));
    assert!(matches!(cropped.channels[1].samples, Samples::Digital(..)));
    assert!(cropped.channels[1].values()[0] == 4.0);
    assert_eq!(cropped.annotations(), [Annotation::new(2.0, Some(1.0), "across"), Annotation::new(11.0, None, "in")]);
}

#[test]
fn resampling_keeps_waves_gaps_and_one_sample_triggers() {
    let original = with_gap(recording(&["Cz", "Trigger"], 500.0, 5000, |k, t| {
        if k == 0 { wave(t) } else { 7.0 * f64::from(t == 1.002) }
    }));
    let slower = after(&original, &[Step::Resample(128.0)]);
    assert_eq!((slower.channels[0].len(), &slower.timeline), (1280, &original.timeline));
    assert!(error_from_wave(&slower.channels[0]) < 0.01);
    assert_eq!(slower.channels[1].values().iter().filter(|&&code| code != 0.0).collect::<Vec<_>>(), [&7.0]);
}

#[test]
fn a_reference_is_subtracted_from_the_eeg_alone_and_the_average_costs_one_rank() {
    let noise = gaussian_matrix(6, 2000, 1);
    let value = |k: usize, t: f64| 100.0 * k as f64 + noise[(k, (t * 100.0).round() as usize)];
    let original = recording(&["Fz", "Cz", "Pz", "A1", "A2", "ECG"], 100.0, 2000, value);
    let at = |recording: &Recording| recording.channels.iter().map(|channel| channel.values()[77]).collect::<Vec<_>>();
    let linked = after(&original, &[Step::Reference(vec!["a1".into(), "a2".into()])]);
    let before = at(&original);
    let ears = (at(&original)[3] + at(&original)[4]) / 2.0;
    assert!((at(&linked)[0] - (before[0] - ears)).abs() < 1e-9);
    assert!(at(&linked)[5] == before[5]);

    let average = after(&original, &[Step::Reference(Vec::new())]);
    assert!(at(&average)[..5].iter().sum::<f64>().abs() < 1e-9);
    assert_eq!(Decomposition::fit(&average, &FitSettings::default(), &Progress::default()).unwrap().count(), 4);
}

#[test]
fn impossible_steps_name_themselves_and_their_cause() {
    for (step, cause) in [
        (Step::Filter(Filter::LowPass(250.0)), "Low-pass 250 Hz: 250 Hz is out of range"),
        (Step::Filter(Filter::BandPass(30.0, 8.0)), "lower edge"),
        (Step::Filter(Filter::HighPass(f64::NAN)), "out of range"),
        (Step::Crop(20.0, 30.0), "runs from 0 to 10 s"),
        (Step::Resample(0.0), "allows rates from"),
        (Step::Keep(vec!["Oz".into()]), "no channel \"Oz\""),
        (Step::Keep(Vec::new()), "no channel"),
        (Step::Reference(vec!["A1".into()]), "no channel \"A1\""),
    ] {
        let message = humming(50.0).preprocess(&[step], &Progress::default()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_added_reference_gives_linked_mastoids_from_one_recorded_mastoid() {
    let noise = gaussian_matrix(4, 500, 1);
    let voltage = |k: usize, t: f64| noise[(k, (t * 100.0).round() as usize)];
    let recorded = recording(&["Fz", "Cz", "M1"], 100.0, 500, |k, t| voltage(k, t) - voltage(3, t));
    let steps = [Step::AddReference("M2".into()), Step::Reference(vec!["M1".into(), "M2".into()])];
    let truth =
        recording(&["Fz", "Cz", "M1", "M2"], 100.0, 500, |k, t| voltage(k, t) - voltage(2, t).midpoint(voltage(3, t)));
    let linked = after(&recorded, &steps);
    assert_eq!(linked.names(0..4), truth.names(0..4));
    assert!(
        linked.channels.iter().zip(&truth.channels).all(|(a, b)| largest_difference(&a.values(), &b.values()) < 1e-9)
    );
    for (steps, cause) in [
        (vec![Step::AddReference("cz".into())], "already holds"),
        (vec![Step::Reference(Vec::new()), steps[0].clone()], "another reference"),
    ] {
        assert!(recorded.preprocess(&steps, &Progress::default()).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn no_reference_is_taken_across_both_ears_except_for_a_released_analysis() {
    let ears = recording(&["C3-A1", "T3-A1", "C4-A2", "T4-A2"], 100.0, 500, |k, t| sine(3.0 + k as f64, t));
    let steps = [Step::Reference(Vec::new())];
    assert!(ears.preprocess(&steps, &Progress::default()).unwrap_err().to_string().contains("A1 and A2"));
    assert!(after(&Recording { follows_first_rules: true, ..ears }, &steps).notes[0].contains("no common reference"));
}

#[test]
fn a_line_replaces_each_pulse_and_nothing_else() {
    let ramp = with_gap(recording(&["Cz", "Status"], 1000.0, 6000, |_, t| t));
    let mut pulsed = ramp.clone();
    let mut values = ramp.channels[0].values();
    [1000, 1004, 5000].into_iter().for_each(|start| values[start..start + 4].fill(3000.0));
    values[4000] = 3000.0;
    pulsed.channels[0].samples = values.into();
    pulsed.annotate([1.0, 1.004, 10.0, 11.0].map(|onset_s| Annotation::new(onset_s, None, "stim")));
    let bridged = after(&pulsed, &[Step::Bridge("Stim".into(), -0.001, 0.006)]);
    let [found, mut expected] = [&bridged, &ramp].map(|own| own.channels[0].values());
    expected[4000..4006].fill(4.006);
    assert!(largest_difference(&found, &expected) < 1e-9);
    assert_eq!(bridged.channels[1].values(), ramp.channels[1].values());
    for (step, cause) in [(("tone", 0.006), "no event"), (("stim", 6.0), "at most"), (("stim", 0.001), "no sample")] {
        let refused = pulsed.preprocess(&[Step::Bridge(step.0.into(), 0.0, step.1)], &Progress::default());
        assert!(refused.unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn a_harmonic_is_stopped_if_any_channel_has_it_and_always_in_an_old_analysis() {
    let noise = gaussian_matrix(12, 30_000, 1);
    let humming = recording(&["x"; 12], 1000.0, 30_000, |k, t| {
        let seventh = if k == 5 { 0.4 * sine(350.0, t) } else { 0.0 };
        10.0 * sine(50.0, t) + sine(150.0, t) + seventh + noise[(k, (t * 1000.0).round() as usize)]
    });
    let stopped = |recording: &Recording| {
        let done = Preprocessed::run(recording, &[Step::Filter(Filter::Notch(Some(50.0)))], &Progress::default());
        Vec::from_iter((1..10).filter(|&k| done.as_ref().unwrap().gain_db(50.0 * f64::from(k)) < -60.0))
    };
    assert_eq!(stopped(&humming), [1, 3, 7]);
    assert_eq!(stopped(&Recording { follows_first_rules: true, ..humming }).len(), 9);
}

#[test]
fn a_notch_and_the_next_filter_in_one_pass_give_what_two_passes_do() {
    let len = MAX_HELD_VALUES / 8 + 1000;
    let labels = ["F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"];
    let noise = gaussian_matrix(1, 9973, 1);
    let value = |k: usize, t: f64, hole_s: f64| {
        let is_missing = k == 2 && (100.0..100.0 + hole_s).contains(&t);
        let hum = 30.0 * sine(50.02, t + 0.001 * k as f64);
        if is_missing { f64::NAN } else { wave(t) + hum + 5.0 * t + 0.01 * noise[(t * 250.0) as usize % 9973] }
    };
    // A hole that is bridged keeps them apart.
    for (next, hole_s) in
        [(Filter::HighPass(0.5), 2.0), (Filter::BandPass(0.5, 40.0), 2.0), (Filter::HighPass(0.5), 0.01)]
    {
        let mut long = recording(&labels, 250.0, len, |k, t| value(k, t, hole_s));
        long.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 40.0, clock_s: 50.0 }]);
        let steps = [Filter::Notch(Some(50.0)), next].map(Step::Filter);
        let together = Preprocessed::run(&long, &steps, &Progress::default()).unwrap();
        let in_turn = after(&after(&long, &steps[..1]), &steps[1..]);
        assert_eq!((together.settled_steps.len(), together.filters.len()), (2, 2));
        for (a, b) in together.recording.channels.iter().zip(&in_turn.channels) {
            assert_eq!(
                (&a.prefilter, &a.processing.as_ref().unwrap().band_hz),
                (&b.prefilter, &b.processing.as_ref().unwrap().band_hz)
            );
            let differs =
                |range: Range<usize>| largest_difference(&a.samples.to_vec(range.clone()), &b.samples.to_vec(range));
            assert!(differs(50_000..60_000) < 1e-6, "{next:?}");
            // The wave has a size of 1, and the hum 30.
            let worst = differs(0..30_000).max(differs(len - 10_000..len));
            assert!((worst > 0.0) == (hole_s > 1.0) && worst < 0.1, "{next:?}: {worst}");
        }
    }
}
