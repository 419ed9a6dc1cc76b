use std::ops::Range;

use super::{Label, *};
use crate::detect::sources::Location;
use crate::quality::signal_to_noise_db;
use crate::recording::Channel;
use crate::recording::{Segment, Timeline};
use crate::testing::{correlation, gaussian_matrix, recording, sine};
use crate::{ChannelKind, Decomposition, FitSettings, Progress};
use crate::{Demo, Modality, Recording, Rejection, Simulation};

fn labelled(recording: &Recording, modality: Option<Modality>) -> (Decomposition, Vec<ComponentLabel>) {
    let settings = FitSettings { modality, ..FitSettings::default() };
    let progress = Progress::default();
    let decomposition = Decomposition::fit(recording, &settings, &progress).unwrap();
    let labels = decomposition.labels(&progress).unwrap();
    assert_eq!(labels.len(), decomposition.count());
    for found in &labels {
        assert!((0.0..=1.0).contains(&found.confidence), "{found:?}");
        assert!(!found.reason.contains("NaN"), "{found:?}");
    }
    (decomposition, labels)
}

fn suggested(labels: &[ComponentLabel]) -> Vec<usize> {
    (0..labels.len()).filter(|&k| labels[k].suggested).collect()
}

/// Without names, positions and reference leads.
fn anonymous(recording: &Recording) -> Recording {
    let sensors = recording.channels.iter().filter(|channel| channel.kind == ChannelKind::Eeg).enumerate();
    let bare = sensors.map(|(k, channel)| Channel::new(format!("ch{k}"), "uV", channel.rate_hz, channel.values()));
    recording.with_channels(bare.collect())
}

/// The share of component `k` that is the simulation's signal.
fn signal_share(decomposition: &Decomposition, truth: &Recording, k: usize) -> f64 {
    let whole = decomposition.components.channels[k].values();
    let mut signal = vec![0.0; whole.len()];
    for (weight, &index) in decomposition.unmixing.filters.row(k).iter().zip(&decomposition.selection.fitted) {
        signal.iter_mut().zip(truth.channels[index].values()).for_each(|(sum, x)| *sum += weight * x);
    }
    correlation(&whole, &signal).powi(2)
}

/// For how many of the seeds each artifact was found. Panics if brain is suggested.
fn found_in_the_eeg_demo(seeds: Range<u64>, prepare: fn(&Recording) -> Recording) -> [usize; 4] {
    let mut counts = [0; 4];
    for seed in seeds {
        let Simulation { recording, truth } = Demo::Eeg.simulate(seed);
        let (decomposition, labels) = labelled(&prepare(&recording), None);
        let follows = |k: usize, lead: &str| {
            let lead = &recording.channels[recording.find_channel(lead).unwrap()];
            correlation(&decomposition.components.channels[k].values(), &lead.values()).abs()
        };
        for k in suggested(&labels) {
            let found = &labels[k];
            let brain = signal_share(&decomposition, &truth, k);
            let right = match found.label {
                Label::Eye => follows(k, "VEOG") > 0.7,
                Label::Heart => follows(k, "ECG") > 0.6,
                Label::Muscle | Label::Mains => follows(k, "VEOG").max(follows(k, "ECG")) < 0.3,
                _ => false,
            };
            assert!(right, "seed {seed}, component {k}, {brain} brain: {found:?}");
            assert!(brain < 0.5, "seed {seed}, component {k}, {brain} brain: {found:?}");
        }
        let wanted = [(Label::Eye, 1), (Label::Muscle, 2), (Label::Mains, 1), (Label::Heart, 1)];
        for (count, (label, sources)) in counts.iter_mut().zip(wanted) {
            // The heart is faint, and is rightly kept when its component holds much brain too.
            let found = labels.iter().filter(|a| a.label == label && (a.suggested || label == Label::Heart));
            *count += usize::from(found.count() >= sources);
        }
        assert!(labels.iter().filter(|found| found.label == Label::Brain).count() >= 5, "seed {seed}");
    }
    println!("eye, muscle, mains, heart: {counts:?}");
    counts
}

#[test]
fn the_eeg_demos_artifacts_are_suggested_and_its_brain_is_not() {
    assert_eq!(found_in_the_eeg_demo(0..20, Recording::clone), [20; 4]);
}

#[test]
fn names_positions_and_reference_leads_are_not_needed() {
    assert_eq!(found_in_the_eeg_demo(0..20, anonymous), [20; 4]);
}

#[test]
fn a_clean_eeg_gets_no_suggestion() {
    for seed in 0..5 {
        let (_, labels) = labelled(&Demo::Eeg.simulate(seed).truth, None);
        assert!(suggested(&labels).is_empty(), "seed {seed}: {labels:?}");
    }
}

#[test]
fn the_mcg_demo_loses_its_cooler_and_never_its_heart() {
    for seed in 0..4 {
        let Simulation { recording, truth } = Demo::Mcg.simulate_for(30, seed);
        let (decomposition, labels) = labelled(&recording, None);
        assert!(labels.iter().any(|found| found.label == Label::Heart));
        for k in suggested(&labels) {
            let machine = matches!(labels[k].label, Label::Vibration | Label::Mains);
            assert!(machine, "seed {seed}: {:?}", labels[k]);
            assert!(signal_share(&decomposition, &truth, k) < 0.1, "seed {seed}: {:?}", labels[k]);
        }
        let cleaned = decomposition.clean(&Rejection::of(suggested(&labels).iter().map(|k| k + 1))).unwrap();
        let [before, after] =
            [&recording, &cleaned].map(|r| signal_to_noise_db(r, &truth, &decomposition.selection.fitted));
        println!("seed {seed}: {before:.1} dB to {after:.1} dB");
        assert!(after > before + 15.0, "seed {seed}: {before} dB to {after} dB");
    }
}

/// Six magnetometers over a heart whose beats stray by `sway_s`, and a machine of the same rate.
fn heart_and_machine(sway_s: f64) -> Vec<ComponentLabel> {
    let mixing = gaussian_matrix(6, 2, 1);
    let noise = gaussian_matrix(6, 10_000, 2);
    let mixed = recording(&["a", "b", "c", "d", "e", "f"], 250.0, 10_000, |k, t| {
        let from_beat_s = (t + sway_s * (sine(0.037, t) + sine(0.23, t))).rem_euclid(0.8) - 0.4;
        let heart = (-(from_beat_s / 0.015).powi(2)).exp();
        let machine = sine(1.25, t) + 0.5 * sine(2.5, t);
        8.0 * mixing[(k, 0)] * heart + mixing[(k, 1)] * machine + 0.01 * noise[(k, (t * 250.0).round() as usize)]
    });
    labelled(&mixed, Some(Modality::Mcg)).1
}

#[test]
fn exact_repetition_alone_earns_a_label_but_no_suggestion() {
    let labels = heart_and_machine(0.06);
    let machine = labels.iter().find(|found| found.label == Label::Vibration).unwrap();
    assert!(machine.reason.contains("so can a flutter"), "{machine:?}");
    assert!(suggested(&labels).is_empty(), "{labels:?}");
    assert!(labels.iter().any(|a| a.label == Label::Heart), "{labels:?}");
}

#[test]
fn a_flutter_is_heart_by_its_place_and_a_restless_cooler_is_suggested() {
    let Simulation { recording, truth } = Demo::McgArrhythmia.simulate_for(24, 1);
    let (decomposition, labels) = labelled(&recording, None);
    for (index, found) in labels.iter().enumerate() {
        let heart = signal_share(&decomposition, &truth, index);
        let is_unclear = found.place.as_ref().is_some_and(|place| place.location == Location::Undecided);
        assert!(heart < 0.8 || is_unclear || found.label == Label::Heart, "component {index}: {found:?}");
        assert!(heart < 0.2 || !found.suggested, "component {index}: {found:?}");
    }
    assert!(suggested(&labels).len() >= 7, "{labels:?}");
    let dipoles = labels.iter().filter_map(|found| found.place.as_ref()?.dipole.as_ref());
    let depths_m: Vec<f64> = dipoles.filter(|dipole| dipole.goodness_of_fit > 0.98).map(|d| d.distance_m).collect();
    assert!(depths_m.len() >= 2, "{labels:?}");
    assert!(depths_m.iter().all(|depth_m| (0.06..0.14).contains(depth_m)), "{depths_m:?}");
}

#[test]
fn a_paced_heart_is_not_suggested() {
    let labels = heart_and_machine(0.0);
    assert!(suggested(&labels).is_empty(), "{labels:?}");
}

#[test]
fn a_frontal_seizure_is_no_eye() {
    let mut recording = Demo::Eeg.simulate(1).truth;
    for channel in &mut recording.channels {
        let Some([_, ahead_m, _]) = channel.position_m else { continue };
        let size = 300.0 * (-(0.09 - ahead_m) / 0.02).exp();
        let wave = |time_s: f64| {
            let phase_s = time_s % 0.36;
            f64::from((20.0..32.0).contains(&time_s)) * (-((phase_s - 0.2) / 0.07).powi(2)).exp()
        };
        let values = channel.values().into_iter().zip(0..).map(|(x, t)| x + size * wave(f64::from(t) / 256.0));
        *channel = channel.with_samples(values.collect::<Vec<_>>());
    }
    let (_, labels) = labelled(&recording, None);
    assert!(labels.iter().all(|found| found.label != Label::Eye), "{labels:?}");
}

#[test]
fn an_empty_room_has_no_brain_and_no_eyes() {
    let mut room = Demo::Eeg.simulate(1).truth;
    let random = &mut crate::simulate::Random::new(1);
    let len = room.channels[0].len();
    // Three resonances of the building and slow drift, each with an even field or a gradient.
    let courses =
        [9.0, 15.0, 23.0, 0.5].map(|peak_hz| random.noise(len, 256.0, |hz| 1.0 / (1.0 + (hz - peak_hz).powi(2))));
    for channel in &mut room.channels {
        let [x, y, z] = channel.position_m.unwrap_or_default().map(|metres| 10.0 * metres);
        let field =
            |t: usize| [1.0, x, z, y].iter().zip(&courses).map(|(weight, course)| weight * course[t]).sum::<f64>();
        *channel = channel.with_samples((0..len).map(|t| field(t) + 0.05 * random.normal()).collect::<Vec<_>>());
    }
    let (_, labels) = labelled(&room, Some(Modality::Meg));
    assert!(labels.iter().all(|found| !matches!(found.label, Label::Brain | Label::Eye)), "{labels:?}");
}

#[test]
fn a_loose_electrode_is_channel_noise() {
    let mut recording = Demo::Eeg.simulate(1).truth;
    let noise = gaussian_matrix(1, 60, 3);
    let mut values = recording.channels[15].values();
    values.iter_mut().enumerate().for_each(|(t, x)| *x += 60.0 * noise[t / 256] * (-((t % 256) as f64) / 60.0).exp());
    recording.channels[15] = recording.channels[15].with_samples(values);
    let (_, labels) = labelled(&recording, None);
    let found: Vec<_> = labels.iter().filter(|found| found.suggested).collect();
    assert!(found.len() == 1, "{found:?}");
    assert!(found[0].label == Label::ChannelNoise, "{found:?}");
    assert!(found[0].reason.contains("Cz"), "{found:?}");
}

#[test]
fn short_slow_and_gapped_data_and_broken_leads_are_labelled() {
    let noise = gaussian_matrix(4, 3000, 1);
    for (rate_hz, len) in [(0.01, 300), (1.0, 3000), (20.0, 400), (50.0, 3000), (256.0, 48), (20_000.0, 3000)] {
        let mut odd =
            recording(&["Fp1", "Cz", "O1", "T7"], rate_hz, len, |k, t| noise[(k, (t * rate_hz).round() as usize)]);
        odd.channels.push(Channel::new("EOG", "uV", rate_hz / 3.0, vec![f64::NAN; len / 3]));
        odd.channels.push(Channel::new("ECG", "uV", rate_hz * 2.0, vec![1.0; len * 2]));
        labelled(&odd, None);
        let stored_s = 10.0 / rate_hz;
        odd.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s, clock_s: 9.0 * stored_s }]);
        assert!(suggested(&labelled(&odd, Some(Modality::Mcg)).1).is_empty());
    }
}
