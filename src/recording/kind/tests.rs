use super::ChannelKind::{self, *};
use super::by_name;
use crate::Recording;
use crate::recording::{Channel, Unit};
use crate::testing::gaussian_matrix;

const LEN: usize = 3000;

fn noise() -> Vec<f64> {
    gaussian_matrix(1, LEN, 1).iter().map(|x| 20.0 * x).collect()
}

fn decided(channels: Vec<Channel>) -> Recording {
    let mut recording = Recording { channels, ..Recording::default() };
    recording.decide_kinds();
    recording
}

fn named(labels: impl IntoIterator<Item = impl Into<String>>) -> Recording {
    decided(labels.into_iter().map(|label| Channel::new(label, "uV", 250.0, noise())).collect())
}

fn placed(recording: &Recording) -> Vec<&str> {
    recording.channels.iter().filter(|channel| channel.position_m.is_some()).map(Channel::name).collect()
}

/// The kind of an unnamed channel with these values, beside a wave.
fn kind_by_values(value: impl Fn(usize) -> f64) -> ChannelKind {
    let values: Vec<f64> = (0..LEN).map(value).collect();
    decided(vec![Channel::new("ch1", "", 250.0, values), Channel::new("ch2", "", 250.0, noise())]).channels[0].kind
}

#[test]
fn kinds_are_guessed_from_name_and_unit() {
    for (name, unit, kind) in [
        ("Fp1.", "uV", Eeg),
        ("EEG FP1-REF", "uV", Eeg),
        ("Fpz-Cz", "uV", Eeg),
        ("EEG.AF3", "", Eeg),
        ("T3", "", Eeg),
        ("C3", "pT", Mcg),
        ("MEG 0113", "T/m", Meg),
        ("EEG EKG1-REF", "uV", Ecg),
        ("aVF", "mV", Ecg),
        ("REOG", "uV", Eog),
        ("E1-M2", "uV", Eog),
        ("Leg L", "uV", Emg),
        ("Status", "uV", Trigger),
        ("STI 014", "V", Trigger),
        ("MarkerHardware", "", Trigger),
        ("Accel Channel 0", "", Auxiliary),
        ("Gyroscope X", "", Auxiliary),
        ("CQ_AF3", "uV", Auxiliary),
        ("EEG.BatteryPercent", "", Auxiliary),
        ("POL $A1", "mV", Auxiliary),
        ("P1", "cmH2O", Auxiliary),
        ("E1", "uV", Unknown),
        ("ch7", "uV", Unknown),
    ] {
        assert_eq!(by_name::guess(name, &Unit::parse(unit)), kind, "{name}");
    }
}

#[test]
fn a_stated_kind_outranks_the_name_and_the_values() {
    let stated = |name: &str| Channel::new(name, "uV", 250.0, (0..LEN).map(|t| t as f64).collect::<Vec<_>>());
    let recording = decided(["ACC1", "HR1", "EOG", "x"].map(|name| stated(name).stated_as(Some(Eeg))).into());
    assert_eq!(recording.describe_kinds(), "4 EEG");
    assert!(recording.notes[0].ends_with("name suggests: EOG."));
}

#[test]
fn counters_clocks_codes_and_slow_sensors_are_known_by_their_values() {
    let wave = noise();
    assert_eq!(kind_by_values(|t| (t % 16) as f64), Auxiliary);
    assert_eq!(kind_by_values(|t| (2 * t % 256) as f64), Auxiliary);
    assert_eq!(kind_by_values(|t| t as f64 / 250.0), Auxiliary);
    assert_eq!(kind_by_values(|t| 1.6e9 + t as f64 / 250.0 + 1e-3 * wave[t]), Auxiliary);
    assert_eq!(kind_by_values(|t| 1.6e12 + (t / 12 * 48) as f64), Auxiliary);
    assert_eq!(kind_by_values(|t| [4.0, 3.0, 4.0, 2.0][t / 250 % 4]), Auxiliary);
    assert_eq!(kind_by_values(|t| wave[t / 10]), Auxiliary);
    assert_eq!(kind_by_values(|t| if t % 10 == 0 { wave[t] } else { 0.0 }), Auxiliary);
    assert_eq!(kind_by_values(|t| if t % 700 == 5 { 3.0 } else { 0.0 }), Trigger);
}

#[test]
fn awkward_signals_stay_signals() {
    let wave = noise();
    assert_eq!(kind_by_values(|_| 0.0), Unknown, "dead");
    assert_eq!(kind_by_values(|t| if t < 2500 { 187_500.02 } else { wave[t] }), Unknown, "railed");
    assert_eq!(kind_by_values(|t| 20.0 * t as f64 + wave[t]), Unknown, "drifting");
    assert_eq!(kind_by_values(|t| 1e9 + wave[t].round()), Unknown, "with an offset like a time");
    assert_eq!(kind_by_values(|t| (8.0 * (t as f64 / 30.0).sin()).round()), Unknown, "coarse");
    assert_eq!(kind_by_values(|t| (t % 40) as f64 / 40.0), Unknown, "a sawtooth");
    let alone = Channel::new("ch1", "", 250.0, (0..LEN).map(|t| (t / 100 % 2) as f64).collect::<Vec<_>>());
    assert_eq!(decided(vec![alone]).channels[0].kind, Unknown);
}

#[test]
fn sleep_sensors_are_auxiliary_only_beside_an_eeg() {
    let mut channels = named(["C3-M2", "Thor", "Abdo"]).channels;
    channels.push(Channel::new("X7", "", 32.0, noise()));
    assert_eq!(decided(channels).describe_kinds(), "1 EEG, 3 auxiliary");
    assert_eq!(named(["Thorax_1", "Abdomen_1"]).describe_kinds(), "2 unspecified");
}

#[test]
fn numbered_banks_get_no_positions() {
    let banks = |letters: &str, count: usize| -> Vec<String> {
        letters.split(' ').flat_map(|bank| (1..=count).map(move |number| format!("{bank}{number}"))).collect()
    };
    let biosemi = named(banks("A B C D", 32));
    assert_eq!(biosemi.describe_kinds(), "128 EEG");
    assert!(placed(&biosemi).is_empty());
    let depth = named(banks("ACC C HR", 8));
    assert_eq!(depth.describe_kinds(), "24 unspecified");
    assert!(placed(&depth).is_empty());
    assert!(placed(&named(["A1", "A2"])).is_empty());
}

#[test]
fn real_names_keep_their_positions_among_numbered_inputs() {
    assert_eq!(placed(&named(["T1", "T2", "T3", "Cz", "A1", "X1", "X2", "X3"])), ["T1", "T2", "T3", "Cz", "A1"]);
    assert_eq!(placed(&named(["F1", "F2", "F3", "Fz", "F11"])), ["F1", "F2", "F3", "Fz"]);
    assert_eq!(placed(&named(["C3", "C4", "EXG1", "EXG2", "EXG3"])), ["C3", "C4"]);
}

#[test]
fn the_user_has_the_last_word() {
    let mut recording = named(["Cz", "Fp1", "HR1"]);
    recording.set_kinds(&[("fp1".into(), Eog), ("HR1".into(), Eeg)].into()).unwrap();
    assert_eq!(recording.channels.iter().map(Channel::kind).collect::<Vec<_>>(), [Eeg, Eog, Eeg]);
    assert_eq!(placed(&recording), ["Cz"]);
    assert!(recording.set_kinds(&[("Oz".into(), Eog)].into()).is_err());
}
