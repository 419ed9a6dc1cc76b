//! Unattended cleaning of simulated hearts and rooms whose truth is known.

use std::sync::LazyLock;

use crate::cleaning::{Cleaner, Cleaning, EmptyRoom, Kind, difference as removed};
use crate::detect::faults::Fault;
use crate::pipeline::stages::{CLEANED, QUALITY};
use crate::pipeline::{Analysis, Loaded, Pipeline};
use crate::quality::Overall;
use crate::recording::{Channel, Segment, Timeline, read_block};
use crate::simulate::{Rhythm, Scenario};
use crate::testing::{cleaned_by, gaussian_matrix, largest_difference};
use crate::{ChannelKind, Demo, Modality, Progress, Recording, Simulation};

const SECONDS: u32 = 24;

/// Smaller than the demo's array, to be quick.
fn small() -> Scenario {
    Scenario { columns: 8, rows: 7, pitch_m: 0.03, ..Scenario::default() }
}

static USUAL: LazyLock<Simulation> = LazyLock::new(|| small().simulate(SECONDS, 1));

fn cleaned(recording: &Recording) -> Cleaning {
    cleaned_by(Cleaner::all_for(Modality::Mcg), recording, Modality::Mcg)
}

/// The first `count` channels end to end, each without its mean. A missing sample is 0.
fn centred(recording: &Recording, count: usize) -> Vec<f64> {
    let block = read_block(&recording.channels[..count], 0..recording.channels[0].len());
    let mut values = Vec::new();
    for row in block.iter() {
        let present = || row.iter().filter(|x| x.is_finite());
        let mean = present().sum::<f64>() / present().count() as f64;
        values.extend(row.iter().map(|x| if x.is_finite() { x - mean } else { 0.0 }));
    }
    values
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn difference(a: &Recording, b: &Recording, count: usize) -> Vec<f64> {
    centred(a, count).iter().zip(centred(b, count)).map(|(a, b)| a - b).collect()
}

fn snr_db(after: &Recording, truth: &Recording) -> f64 {
    let count = truth.channels.len();
    let error = difference(after, truth, count);
    let truth = centred(truth, count);
    10.0 * (dot(&truth, &truth) / dot(&error, &error)).log10()
}

/// The size of the line at `hz` in `found`, along the same line in `truth`.
fn line_kept(found: &Recording, truth: &Recording, hz: f64) -> f64 {
    let line = |recording: &Recording| -> Vec<f64> {
        let len = recording.channels[0].len();
        let wave = |phase: f64| -> Vec<f64> {
            (0..len).map(|t| (std::f64::consts::TAU * hz * t as f64 / 1000.0 + phase).sin()).collect()
        };
        let waves = [wave(0.0), wave(std::f64::consts::FRAC_PI_2)];
        let values = centred(recording, truth.channels.len());
        values.chunks(len).flat_map(|row| waves.each_ref().map(|wave| dot(row, wave))).collect()
    };
    let wanted = line(truth);
    dot(&line(found), &wanted) / dot(&wanted, &wanted)
}

fn without_positions(recording: &Recording) -> Recording {
    recording.with_channels(recording.channels.iter().map(|c| Channel { position_m: None, ..c.clone() }).collect())
}

fn reasons(cleaning: &Cleaning) -> Vec<&str> {
    cleaning.entries.iter().filter(|entry| entry.removes_anything()).map(|entry| entry.group.name()).collect()
}

fn kinds(usual: Scenario) -> Vec<(&'static str, Scenario)> {
    vec![
        ("ectopic beats and flutter", usual),
        ("a foetus too", Scenario { has_foetus: true, ..usual }),
        ("paced in step with a steady cooler", Scenario { rhythm: Rhythm::Paced, sway: 0.0, jitter: 0.0, ..usual }),
        ("a heart at the array's edge", Scenario { heart_m: [0.1, 0.06, -0.11], ..usual }),
        ("a heart 15 cm deep", Scenario { heart_m: [0.0, 0.0, -0.15], ..usual }),
        ("a smooth cooler", Scenario { imbalance: 0.0, ..usual }),
        ("gain errors of 5%", Scenario { gain_error: 0.05, ..usual }),
        ("axial gradiometers", Scenario { baseline_m: 0.05, ..usual }),
        ("a curved array", Scenario { curvature_per_m: 4.0, ..usual }),
        ("sensors along three axes", Scenario { is_triaxial: true, ..usual }),
        ("20 resonances", Scenario { resonances: 20, ..usual }),
        ("36 sensors", Scenario { columns: 6, rows: 6, pitch_m: 0.04, ..usual }),
    ]
}

#[test]
fn sick_hearts_in_restless_rooms_are_cleaned_and_keep_their_flutter() {
    let mut shortfalls = Vec::new();
    for (name, scenario) in kinds(small()) {
        let Simulation { recording, truth } = scenario.simulate(SECONDS, 2);
        let cleaning = cleaned(&recording);
        let snr = snr_db(&cleaning.after, &truth);
        let flutter = line_kept(&cleaning.after, &truth, Scenario::FLUTTER_HZ);
        println!("{name}: {snr:.1} dB, flutter {flutter:.3}, {:?}", cleaning.notes());
        // A smooth cooler takes part of a flutter at its harmonic. That is a known limit, and must never be silent.
        let is_warned = cleaning.notes().iter().any(|note| note.contains("may have lost part of its size"));
        let max_loss = if scenario.imbalance == 0.0 && is_warned { 0.25 } else { 0.05 };
        if snr < 20.0 || (flutter - 1.0).abs() > max_loss {
            shortfalls.push((name, snr, flutter));
        }
    }
    assert_eq!(shortfalls, []);
}

#[test]
fn each_disturbance_is_named_and_each_jump_is_placed() {
    let cleaning = cleaned(&USUAL.recording);
    for reason in ["vibration", "mains hum", "flux jump"] {
        assert!(reasons(&cleaning).contains(&reason), "{reason} in {:?}", reasons(&cleaning));
    }
    let jumps: Vec<_> =
        cleaning.events().filter(|(entry, ..)| entry.kind() == Kind::FluxJump).map(|(_, event, _)| event).collect();
    assert_eq!(jumps.len(), 2);
    for (jump, share) in jumps.iter().zip([0.25, 0.55]) {
        let [start_s, end_s] = jump.span_s.unwrap();
        assert!((start_s..end_s).contains(&(share * f64::from(SECONDS))), "{jump:?}");
        assert!((jump.size.unwrap() - 150.0).abs() < 1.0, "{jump:?}");
    }
}

#[test]
fn a_pacemakers_spike_and_a_glitch_are_no_flux_jumps() {
    let Simulation { mut recording, truth } = Scenario { has_disturbances: false, ..small() }.simulate(8, 3);
    for (index, (channel, heart)) in recording.channels.iter_mut().zip(&truth.channels).enumerate() {
        let mut values = channel.values();
        let weight = heart.values().into_iter().fold(0.0, f64::max);
        (500..8000).step_by(900).for_each(|t| values[t] += 20.0 * weight);
        values[3210] += if index == 5 { 900.0 } else { 0.0 };
        *channel = channel.with_samples(values);
    }
    assert!(!reasons(&cleaned(&recording)).contains(&"flux jump"));
}

#[test]
fn a_heart_in_a_quiet_room_loses_nothing() {
    let noise = gaussian_matrix(56, 24_000, 1);
    let noisy = USUAL.truth.channels.iter().zip(noise.row_iter()).map(|(channel, noise)| {
        channel.with_samples(channel.values().iter().zip(&noise).map(|(x, n)| x + 0.1 * n).collect::<Vec<_>>())
    });
    let recording = USUAL.truth.with_channels(noisy.collect());
    for recording in [without_positions(&recording), recording, USUAL.truth.clone()] {
        let cleaning = cleaned(&recording);
        assert!(snr_db(&cleaning.after, &recording) > 60.0, "{:?}", reasons(&cleaning));
    }
}

#[test]
fn without_positions_only_a_proven_machine_goes() {
    let Simulation { recording, truth } = Demo::Mcg.simulate_for(SECONDS, 1);
    let cleaning = cleaned(&without_positions(&recording));
    assert!(snr_db(&cleaning.after, &truth) > 25.0);
    assert!(cleaning.notes()[0].contains("would allow more"));

    // Here the steadiest things are the flutter and the foetus.
    let Simulation { recording, .. } =
        Scenario { has_foetus: true, has_disturbances: false, ..small() }.simulate(SECONDS, 1);
    assert_eq!(reasons(&cleaned(&without_positions(&recording))), ["mains hum"]);
}

#[test]
fn positions_in_the_wrong_order_are_not_believed() {
    let mut recording = USUAL.recording.clone();
    for (index, channel) in recording.channels.iter_mut().enumerate() {
        channel.position_m = USUAL.recording.channels[index * index * 5 % 56]
            .position_m
            .map(|[x, y, z]| [x + 1e-3 * index as f64, y, z]);
    }
    let cleaning = cleaned(&recording);
    assert!(cleaning.notes()[0].contains("do not put a heart in the chest"), "{:?}", cleaning.notes());
    assert!(!reasons(&cleaning).contains(&"vibration"));
}

#[test]
fn reference_sensors_show_the_room_without_positions() {
    let Simulation { recording, truth } = Scenario { has_disturbances: false, ..small() }.simulate(SECONDS, 4);
    let interference = removed(&recording, &truth);
    let noise = gaussian_matrix(12, 24_000, 2);
    // Each hears the environment as one of the sensors does, with noise of its own and a twentieth of the heart.
    let reference = |k: usize| {
        let [interference, heart] = [&interference, &truth].map(|part| part.channels[4 * k + 3].values());
        let values: Vec<f64> =
            (0..interference.len()).map(|t| interference[t] + 0.05 * heart[t] + 0.1 * noise[(k, t)]).collect();
        Channel::new(format!("REF {k}"), "pT", 1000.0, values)
    };
    let mut recording = without_positions(&recording);
    recording.channels.extend((0..12).map(reference));
    let cleaning = cleaned(&recording);
    assert!(snr_db(&cleaning.after, &truth) > 20.0, "{} dB", snr_db(&cleaning.after, &truth));
    assert_eq!(cleaning.after.channels[60].values(), recording.channels[60].values());
}

#[test]
fn gaps_holes_bad_channels_and_tesla_are_borne_and_spans_agree() {
    let mut recording = USUAL.recording.clone();
    let mut truth = USUAL.truth.clone();
    for part in [&mut recording, &mut truth] {
        for (index, channel) in part.channels.iter_mut().enumerate() {
            let mut values: Vec<f64> = channel.values().iter().map(|x| x * 1e-12).collect();
            if index == 20 {
                values[2000..3500].fill(f64::NAN);
            }
            values[9000..9010].fill(f64::NAN);
            *channel = Channel { unit: crate::recording::Unit::parse("T"), ..channel.with_samples(values) };
        }
    }
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 17.0, clock_s: 30.0 }]);
    let broken = Channel { bad: true, ..recording.channels[0].with_samples(vec![1e-6; 24_000]) };
    recording.channels.push(broken);
    let after = &cleaned(&recording).after;
    assert!(snr_db(after, &truth) > 22.0, "{} dB", snr_db(after, &truth));
    assert_eq!(after.channels[56].values(), recording.channels[56].values());
    assert!(after.channels[21].values()[2000..3500].iter().all(|x| x.is_finite()));
    let whole = after.channels[21].values();
    assert_eq!(largest_difference(&after.channels[21].samples.to_vec(1993..9007), &whole[1993..9007]), 0.0);
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| cleaned(&USUAL.recording).after.channels[9].values())
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn too_little_to_go_by_is_said_and_nothing_is_removed() {
    let short = small().simulate(2, 1).recording;
    let lone = USUAL.recording.with_channels(USUAL.recording.pick(&[0]));
    let few = USUAL.recording.with_channels(USUAL.recording.pick(&[0, 9, 18, 27, 36]));
    for (recording, reason) in [(short, "4 s of usable data"), (lone, "2 usable sensors"), (few, "16 sensors")] {
        let cleaning = cleaned(&recording);
        assert!(cleaning.notes()[0].contains(reason), "{:?}", cleaning.notes());
        assert!(reasons(&cleaning).is_empty());
    }
}

fn steady() -> Simulation {
    Scenario { has_disturbances: false, ..small() }.simulate(SECONDS, 5)
}

#[test]
fn bad_sensors_are_named_left_out_and_rebuilt_from_the_field() {
    let Simulation { mut recording, truth } = steady();
    let noise = gaussian_matrix(1, 24_000, 7);
    let size = |index: &usize| truth.channels[*index].values().into_iter().fold(0.0, f64::max);
    let strongest = (16..40).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap();
    let faults = [(3, Fault::Dead), (12, Fault::Noisy), (strongest, Fault::Reversed), (43, Fault::Saturated)];
    for (index, fault) in faults {
        let values = recording.channels[index].values();
        let top = crate::stats::quantile(values.iter().copied(), 0.95);
        let spoilt = values.iter().zip(&noise).map(|(x, noise)| match fault {
            Fault::Dead => 5.0 + 0.003 * (1e4 * noise).sin(),
            Fault::Noisy => x + 1.5 * noise,
            Fault::Reversed => -x,
            Fault::Saturated => x.min(top),
        });
        recording.channels[index] = recording.channels[index].with_samples(spoilt.collect::<Vec<_>>());
    }
    let cleaning = cleaned(&recording);
    assert_eq!(cleaning.faults(), faults);
    assert_eq!(cleaning.after.channels[12].values(), recording.channels[12].values());
    let rebuilt = crate::preprocessing::interpolate_bad(cleaning.after, ChannelKind::Mcg).unwrap();
    assert!(snr_db(&rebuilt, &truth) > 22.0, "{} dB", snr_db(&rebuilt, &truth));

    recording.channels[12].is_trusted = true;
    assert!(cleaned(&recording).faults().iter().all(|(index, _)| *index != 12));
}

#[test]
fn an_empty_room_stands_in_for_positions_and_has_no_heartbeat() {
    let (Simulation { recording, truth }, progress) = (steady(), &Progress::default());
    let run = |recording: Recording, empty_room: Option<EmptyRoom>| {
        let cleaners = Cleaner::all_for(Modality::Mcg).iter().copied().collect();
        Pipeline::new(Loaded::in_memory(recording), Analysis { cleaners, empty_room, ..Analysis::default() })
    };
    // The same room at another time.
    let room = removed(&recording, &truth);
    let later =
        |channel: &Channel| channel.with_samples([&channel.values()[7001..], &channel.values()[..7001]].concat());
    let room = room.with_channels(room.channels.iter().map(later).collect());
    let quality = run(room.clone(), None).get(&QUALITY, progress).unwrap();
    assert!(quality.events_s.is_empty(), "{}", quality.describe_events());
    assert_eq!(quality.judgement(&Default::default()).unwrap().verdict, Overall::Untested);

    let room = EmptyRoom::of(&room, progress).unwrap();
    let after = &run(without_positions(&recording), Some(room)).get(&CLEANED, progress).unwrap().after;
    assert!(snr_db(after, &truth) > 22.0, "{} dB", snr_db(after, &truth));
    assert!(EmptyRoom::of(&recording, progress).unwrap_err().to_string().contains("holds a heartbeat"));
}
