//! What a clinician looks for stays, in a recording whose artifacts have taught every method to act.

use super::*;

fn every(period_s: f64, span_s: Range<f64>) -> Vec<f64> {
    (0..).map(|index| span_s.start + period_s * f64::from(index)).take_while(|time_s| *time_s < span_s.end).collect()
}

fn bursts(hz: f64, width_s: f64) -> Vec<f64> {
    train(&EVENT_TIMES_S, |time_s| bump(time_s, width_s) * (TAU * hz * time_s).sin())
}

fn findings() -> Vec<(&'static str, Eeg)> {
    let source = |names, size, signal: Vec<f64>| Eeg::source(&cortical(names), size, &signal);
    let single = |wave: fn(f64) -> f64| train(&EVENT_TIMES_S, wave);
    let triphasic =
        |time_s: f64| bump(time_s, 0.05) - 0.35 * bump(time_s + 0.09, 0.025) - 0.5 * bump(time_s - 0.2, 0.09);
    let tonic = |time_s: f64| bump(time_s, 1.2) * ((TAU * 21.0 * time_s).sin() + 0.2 * (TAU * 63.0 * time_s).sin());
    let during =
        |values: Vec<f64>| values.iter().zip(signal(|time_s| bump(time_s - 35.0, 2.0))).map(|(a, b)| a * b).collect();
    let breach = source("T7", 20.0, band_noise(7.0..30.0, 5)).plus(&source("T7", 4.0, band_noise(30.0..70.0, 6)));
    vec![
        ("absence", source("F3 Fz F4", 350.0, train(&every(1.0 / 3.0, 19.5..28.0), spike_and_wave))),
        ("single frontal spike and wave", source("Fp1 Fp2", 200.0, single(spike_and_wave))),
        ("one-sided frontal sharp waves", source("Fp1", 150.0, single(|time_s| -bump(time_s, 0.035)))),
        ("temporal spikes", source("T7", 150.0, single(spike_and_wave))),
        ("K-complexes", source("F3 Fz F4", 220.0, single(|time_s| 0.6 * bump(time_s - 0.4, 0.18) - bump(time_s, 0.1)))),
        ("frontal rhythmic delta", source("Fp1 Fp2 Fz", 150.0, bursts(2.0, 0.7))),
        ("triphasic waves", source("Fp1 Fp2 F3 F4", 150.0, train(&every(0.6, 10.0..22.0), triphasic))),
        (
            "delta brushes",
            source("T7", 180.0, single(|time_s| -bump(time_s, 0.25))).plus(&source("T7", 40.0, bursts(18.0, 0.25))),
        ),
        (
            "discharges at the heart's rate",
            source("T7", 120.0, train(&beat_times_s(1.02 * HEART_PERIOD_S), spike_and_wave)),
        ),
        ("tonic fast activity", source("F3 F4", 100.0, train(&[13.0, 33.0], tonic))),
        ("ictal gamma", source("T7", 20.0, during(band_noise(35.0..70.0, 7)))),
        ("periodic sharp waves", source("P7", 50.0, train(&beat_times_s(0.8), |time_s| -bump(time_s, 0.012)))),
        (
            "polyspikes",
            source(
                "Fz",
                250.0,
                single(|time_s| every(0.05, 0.0..0.3).iter().map(|at_s| -bump(time_s - at_s, 0.008)).sum()),
            ),
        ),
        ("spindles", source("Cz Fz", 50.0, bursts(14.5, 0.3))),
        ("drug-induced beta", source("F3 F4", 15.0, band_noise(16.0..28.0, 4))),
        ("breach rhythm", breach),
    ]
}

#[test]
fn findings_stay_among_blinks_muscle_and_a_heartbeat() {
    let noisy = Eeg::background(1).plus(&Eeg::blinks()).plus(&Eeg::clenches()).plus(&Eeg::heartbeat());
    let clean = |eeg: &Eeg| Cleaned::of(&eeg.with_lead("ECG", 1000.0, &ecg())).eeg();
    let without = clean(&noisy);
    let kept = |(name, finding): (&'static str, Eeg)| {
        (name, clean(&noisy.plus(&finding)).minus(&without).product(&finding) / finding.product(&finding))
    };
    let damaged: Vec<_> = findings().into_iter().map(kept).filter(|(_, kept)| *kept < 0.93).collect();
    assert_eq!(damaged, []);
}

#[test]
fn findings_alone_teach_no_method_to_remove_them() {
    let background = Eeg::background(3);
    let lost = |(name, finding): (&'static str, Eeg)| {
        let truth = background.plus(&finding);
        (name, Cleaned::of(&truth.recording()).left(&truth, &finding))
    };
    let damaged: Vec<_> = findings().into_iter().map(lost).filter(|(_, lost)| *lost > 0.06).collect();
    assert_eq!(damaged, []);
}

#[test]
fn a_frontal_discharge_among_blinks_is_listed_as_left_in() {
    let discharges = Eeg::source(&cortical("Fp1 Fp2"), 200.0, &train(&EVENT_TIMES_S, spike_and_wave));
    let cleaned = Cleaned::of(&Eeg::background(1).plus(&Eeg::blinks()).plus(&discharges).recording());
    for time_s in EVENT_TIMES_S {
        assert!(cleaned.events(Kind::FrontalWave).iter().any(|event| holds(event, time_s)), "{time_s}");
    }
}

#[test]
fn discharges_that_are_locked_to_the_heart_stay_and_a_note_says_why() {
    let discharges = Eeg::source(&cortical("F3 F4"), 120.0, &train(&beat_times_s(HEART_PERIOD_S), spike_and_wave));
    let truth = Eeg::background(1).plus(&discharges);
    let cleaned = Cleaned::of(&truth.with_lead("ECG", 1000.0, &ecg()));
    assert_eq!(cleaned.left(&truth, &discharges), 0.0);
    assert!(cleaned.notes.iter().any(|note| note.contains("periodic discharges")), "{:?}", cleaned.notes);
}

#[test]
fn a_rhythm_in_one_electrode_is_left_in_and_listed() {
    let rhythm = train(&[30.0], |time_s| bump(time_s, 1.5) * (TAU * 2.5 * time_s).sin());
    let truth = Eeg::background(1).plus(&Eeg::source(&alone("C3"), 250.0, &rhythm));
    let cleaned = Cleaned::of(&truth.recording());
    assert!(cleaned.eeg().0 == truth.0);
    assert!(holds(cleaned.events(Kind::OneElectrodeActivity)[0], 30.0));
}
