//! Recordings that drift, rail, lack samples, hum off their nominal frequency, or are short of rank.

use super::after;
use crate::recording::{Segment, Timeline};
use crate::testing::{gaussian_matrix, largest_difference, recording, sine};
use crate::{Annotation, Decomposition, Filter, FitSettings, Method, Progress, Recording, Rejection, Step};

const RATE_HZ: f64 = 250.0;
const LEN: usize = 10_000;
const NAMES: [&str; 6] = ["Fz", "Cz", "Pz", "Oz", "T7", "T8"];

/// Noise of 10 µV, which `change` gets with the channel and the time.
fn noisy(change: impl Fn(usize, f64, f64) -> f64) -> Recording {
    let noise = gaussian_matrix(NAMES.len(), LEN, 1);
    recording(&NAMES, RATE_HZ, LEN, |k, t| change(k, t, 10.0 * noise[(k, (t * RATE_HZ).round() as usize)]))
}

fn plain() -> Recording {
    noisy(|_, _, x| x)
}

fn spreading_steps() -> [Step; 5] {
    let filters = [Filter::HighPass(0.1), Filter::HighPass(1.0), Filter::LowPass(40.0), Filter::Notch(Some(50.0))];
    let [a, b, c, d] = filters.map(Step::Filter);
    [a, b, c, d, Step::Resample(100.0)]
}

/// The largest difference in any channel, outside a span.
fn difference_outside(a: &Recording, b: &Recording, span_s: std::ops::Range<f64>) -> f64 {
    let good = |channel: &crate::Channel| {
        let mut values = channel.values();
        values
            .drain((span_s.start * channel.rate_hz).round() as usize..(span_s.end * channel.rate_hz).round() as usize);
        values
    };
    a.channels.iter().zip(&b.channels).map(|(a, b)| largest_difference(&good(a), &good(b))).fold(0.0, f64::max)
}

fn rank(recording: &Recording) -> usize {
    let settings = FitSettings { method: Method::Pca, ..FitSettings::default() };
    Decomposition::fit(recording, &settings, &Progress::default()).unwrap().count()
}

#[test]
fn a_steady_drift_leaves_no_step_at_the_ends_or_at_a_gap() {
    let gapped = |recording: Recording| {
        let timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 30.0, clock_s: 50.0 }]);
        Recording { timeline, ..recording }
    };
    let drifting = gapped(noisy(|k, t, x| x + 20_000.0 + 10.0 * k as f64 * t));
    for filter in [Filter::HighPass(0.1), Filter::BandPass(0.5, 30.0)] {
        let steps = [Step::Filter(filter)];
        let error = difference_outside(&after(&drifting, &steps), &after(&gapped(plain()), &steps), 0.0..0.0);
        assert!(error < 1.0, "{filter:?}: {error}");
    }
}

#[test]
fn nothing_in_a_marked_span_reaches_the_samples_outside_it() {
    for span_s in [20.0..20.04, 20.0..23.0] {
        let marked = |size: f64| {
            let mut recording = noisy(|_, t, x| x + if span_s.contains(&t) { size * (t - 19.0) } else { 0.0 });
            recording.annotate([Annotation::bad(span_s.clone())]);
            recording
        };
        for step in spreading_steps() {
            let [calm, spoilt] = [0.0, 5000.0].map(|size| after(&marked(size), std::slice::from_ref(&step)));
            assert!(difference_outside(&calm, &spoilt, span_s.clone()) < 1e-6, "{step:?}");
            assert!(difference_outside(&calm, &spoilt, 0.0..0.0) > 100.0, "{step:?} hides the artifact");
        }
    }
}

#[test]
fn a_railed_second_stays_where_it_is_through_every_step() {
    let railed = noisy(|k, t, x| if k == 1 && (20.0..21.0).contains(&t) { 187_500.0 } else { x });
    let steps = [vec![Step::Reference(Vec::new())], spreading_steps().into()].concat();
    let expected = after(&plain(), &steps);
    let mut found = after(&railed, &steps);
    assert!(found.notes[0].ends_with("1 s of Cz."));
    assert!(difference_outside(&expected, &found, 20.0..21.0) < 10.0);
    assert_eq!(found.channels[1].values()[2050], 187_500.0);
    found.channels[1] = expected.channels[1].clone();
    assert!(difference_outside(&expected, &found, 0.0..0.0) < 10.0, "the other channels, in that second");
}

#[test]
fn neither_a_rail_nor_a_marked_span_shifts_a_cleaned_channel() {
    let blink = |k: usize, t: f64| 200.0 / (1.0 + k as f64) * sine(0.5, t).powi(41);
    let railed = noisy(|k, t, x| if k == 1 && (20.0..21.0).contains(&t) { 187_500.0 } else { x + blink(k, t) });
    let mut marked = noisy(|k, t, x| x + blink(k, t) + if k == 1 && (20.0..21.0).contains(&t) { 1e4 * t } else { 0.0 });
    marked.annotate([Annotation::bad(20.0..21.0)]);
    for recording in [railed, marked] {
        let fit = Decomposition::fit(&recording, &FitSettings::default(), &Progress::default()).unwrap();
        let cleaned = fit.clean(&Rejection::of([1])).unwrap();
        let late = &cleaned.channels[1].values()[7500..];
        assert!((late.iter().sum::<f64>() / late.len() as f64).abs() < 2.0);
    }
}

#[test]
fn missing_samples_do_not_carry_a_jump_or_make_the_hum_ring() {
    let lacking = |t: f64, x: f64| if (20.0..22.0).contains(&t) { f64::NAN } else { x };
    let jumping = noisy(|_, t, x| lacking(t, x + 100.0 * sine(50.0, t) + if t > 21.0 { 5000.0 } else { 0.0 }));
    let steps = [Filter::Notch(Some(50.0)), Filter::HighPass(1.0)].map(Step::Filter);
    let expected = after(&noisy(|_, t, x| lacking(t, x)), &steps);
    assert!(difference_outside(&expected, &after(&jumping, &steps), 0.0..0.0) < 10.0);
}

#[test]
fn no_step_raises_the_rank_and_none_but_the_average_lowers_it() {
    let noise = gaussian_matrix(NAMES.len(), LEN, 1);
    let value =
        |k: usize, t: f64| 30.0 * noise[(k, (t * RATE_HZ).round() as usize)] + 20.0 * sine(50.0, t + 0.001 * k as f64);
    let interpolated = |k: usize, t: f64| if k == 1 { (value(0, t) + value(2, t)) / 2.0 } else { value(k, t) };
    let exact = recording(&NAMES, RATE_HZ, LEN, interpolated);
    let rounded = recording(&NAMES, RATE_HZ, LEN, |k, t| (interpolated(k, t) * 2.0).round() / 2.0);
    for recording in [exact, rounded] {
        assert_eq!(rank(&recording), 5);
        for step in spreading_steps().into_iter().chain([Step::Filter(Filter::BandPass(8.0, 13.0))]) {
            assert_eq!(rank(&after(&recording, std::slice::from_ref(&step))), 5, "{step:?}");
            assert_eq!(rank(&after(&recording, &[Step::Reference(Vec::new()), step.clone()])), 4, "{step:?}");
        }
    }
}

#[test]
fn a_new_reference_gives_back_the_recording_reference_but_no_dead_channel() {
    let against_cz = noisy(|k, _, x| if k == 1 { 0.0 } else { x });
    let ears = Step::Reference(vec!["T7".into(), "T8".into()]);
    let [left, right] = [4, 5].map(|k| against_cz.channels[k].values());
    let expected: Vec<f64> = left.iter().zip(right).map(|(left, right)| -(left + right) / 2.0).collect();
    let restored = after(&against_cz, std::slice::from_ref(&ears));
    assert!(largest_difference(&restored.channels[1].values(), &expected) < 1e-9);
    assert!(restored.notes[0].contains("recording reference"));

    let stuck = noisy(|k, _, x| if k == 1 { 3000.0 } else { x });
    let two_dead = noisy(|k, _, x| if k < 2 { 0.0 } else { x });
    for dead in [stuck, two_dead] {
        let referenced = after(&dead, &[Step::Filter(Filter::HighPass(1.0)), ears.clone()]);
        assert!(referenced.channels[1].values().iter().all(|x| x.abs() < 1e-6));
    }
}

#[test]
fn leads_without_a_common_reference_get_a_warning() {
    let warns = |names: [&str; 3]| {
        let mut leads = plain();
        leads.channels =
            (0..3).map(|k| crate::Channel::new(names[k], "uV", RATE_HZ, leads.channels[k].values())).collect();
        after(&leads, &[Step::Reference(Vec::new())]).notes.iter().any(|note| note.contains("no common reference"))
    };
    assert!(warns(["Fp1-F7", "F7-T7", "T7-P7"]));
    assert!(warns(["C3-M2", "C4-Cz", "O1-M2"]));
    assert!(!warns(["EEG C3-A1", "EEG C4-A1", "EEG O1-A1"]));
    assert!(!warns(["EEG C3-REF", "EEG C4-REF", "EEG O1-REF"]));
}

#[test]
fn mains_is_removed_where_the_clock_has_put_it_with_the_harmonics_that_fold_back() {
    for (mains_hz, nominal_hz) in [(48.92, None), (48.92, Some(50.0)), (61.3, None), (60.0, None)] {
        let hum = |t: f64| 100.0 * sine(mains_hz, t) + 30.0 * sine(2.0 * mains_hz, t) + 30.0 * sine(3.0 * mains_hz, t);
        let filtered = after(&noisy(|_, t, x| x + hum(t)), &[Step::Filter(Filter::Notch(nominal_hz))]);
        assert!(difference_outside(&filtered, &plain(), 0.0..0.0) < 15.0, "{mains_hz}: {:?}", filtered.notes);
        assert!(filtered.notes[0].contains(&format!("found at {mains_hz} Hz")), "{:?}", filtered.notes);
        assert!(filtered.notes[1].contains("folded back"));
    }
}

#[test]
fn rhythms_and_machines_beside_the_mains_are_not_taken_for_it() {
    // The fourth harmonic of 60 Hz folds back to 10 Hz.
    let alpha = |t: f64| 40.0 * (std::f64::consts::TAU * 10.0 * t + 6.0 * sine(0.07, t) + 2.0 * sine(0.19, t)).sin();
    let heart = |t: f64| if t % 1.0 < 0.02 { 500.0 } else { 0.0 };
    let machine = |t: f64| 300.0 * sine(58.8, t);
    for other in [&alpha as &dyn Fn(f64) -> f64, &heart, &machine] {
        let filtered =
            after(&noisy(|_, t, x| x + 50.0 * sine(60.0, t) + other(t)), &[Step::Filter(Filter::Notch(None))]);
        assert_eq!(filtered.notes, ["Mains hum was found at 60 Hz."]);
    }
}

#[test]
fn mains_above_half_the_rate_is_found_where_it_folds_to() {
    let noise = gaussian_matrix(1, 6000, 1);
    let slow =
        |hum: f64| recording(&["Cz"], 100.0, 6000, |_, t| noise[(t * 100.0).round() as usize] + hum * sine(60.0, t));
    let filtered = after(&slow(20.0), &[Step::Filter(Filter::Notch(None))]);
    assert!(filtered.notes[0].contains("A line at 40 Hz"));
    assert!(difference_outside(&filtered, &slow(0.0), 0.0..0.0) < 2.0);
}
