use super::*;
use crate::Demo;
use crate::recording::{Segment, Timeline};
use crate::testing::{gaussian_matrix, recording};

fn screened(recording: &Recording) -> Vec<Suspect> {
    screen(recording, &Progress::default()).unwrap()
}

fn spoil(recording: &mut Recording, index: usize, change: impl Fn(usize, f64) -> f64) {
    let values: Vec<f64> =
        recording.channels[index].values().into_iter().enumerate().map(|(t, x)| change(t, x)).collect();
    recording.channels[index] = recording.channels[index].with_samples(values);
}

/// Each suspect's place, and the first word of its reason.
fn outline(recording: &Recording) -> Vec<String> {
    let line = |suspect| {
        let (place, reason) = match suspect {
            Suspect::Channel { index, reason } => (index.to_string(), reason),
            Suspect::Swapped(pair) => (format!("{pair:?}"), SWAPPED.into()),
            Suspect::Span { span_s, reason } => (format!("{span_s:?}"), reason),
        };
        format!("{place} {}", reason.split([' ', ':']).next().unwrap())
    };
    screened(recording).into_iter().map(line).collect()
}

#[test]
fn blinks_and_heartbeats_are_not_suspects() {
    for seed in 0..10 {
        let recording = Demo::Eeg.simulate(seed).recording;
        for suspect in screened(&recording) {
            let Suspect::Span { span_s, .. } = &suspect else { panic!("seed {seed}: {suspect:?}") };
            let clench = recording.annotations.iter().any(|a| a.onset_s < span_s.end && span_s.start < a.end_s());
            assert!(clench, "seed {seed}: {suspect:?}");
        }
    }
    let simulation = Demo::Mcg.simulate_for(10, 1);
    assert_eq!(screened(&simulation.recording), []);
}

#[test]
fn flat_noisy_and_spiking_channels_are_found_and_make_no_spans() {
    let mut recording = Demo::Eeg.simulate(1).recording;
    let noise = gaussian_matrix(1, 60 * 256, 1);
    spoil(&mut recording, 3, |_, _| 7.0);
    spoil(&mut recording, 9, |t, x| x + 60.0 * noise[t]);
    spoil(&mut recording, 15, |t, x| if t % 1500 == 700 { x + 900.0 } else { x });
    spoil(&mut recording, 20, |_, _| f64::NAN);
    spoil(&mut recording, 22, |_, x| x / 100.0);
    assert_eq!(outline(&recording), ["3 flat", "9 noisy", "15 spiking", "20 no", "22 nearly"]);
}

#[test]
fn spans_are_found_in_clock_time() {
    let mut recording = Demo::Eeg.simulate(1).recording;
    let noise = gaussian_matrix(32, 512, 1);
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 30.0, clock_s: 130.0 }]);
    for index in 0..32 {
        spoil(&mut recording, index, |t, x| match t / 256 {
            2..4 => 0.0,
            20 if t % 256 == 50 => x + 4000.0,
            40..42 => x + 80.0 * noise[(index, t % 512)],
            _ => x,
        });
    }
    assert_eq!(outline(&recording), ["2.0..4.0 flat", "20.0..20.5 spike", "140.0..142.0 noisy"]);
}

#[test]
fn only_the_worst_spans_are_listed() {
    let noise = gaussian_matrix(1, 50_000, 1);
    let spiky = recording(&["a", "b", "c"], 100.0, 50_000, |_, time_s| {
        let t = (time_s * 100.0).round() as usize;
        noise[t] + if t % 1000 == 25 { 100.0 + time_s } else { 0.0 }
    });
    let lines = outline(&spiky);
    assert!(lines.len() == MAX_SPANS, "{lines:?}");
    assert!(lines[MAX_SPANS - 1] == "490.0..490.5 spike", "{lines:?}");
}

#[test]
fn empty_short_and_slow_recordings_are_screened() {
    assert_eq!(screened(&Recording::default()), []);
    for (rate_hz, len) in [(1.0, 0), (1.0, 1), (1.0, 500), (1000.0, 9), (0.01, 40)] {
        assert_eq!(screened(&recording(&["a", "b"], rate_hz, len, |k, t| (t + k as f64).sin())), []);
    }
}
