//! Awkward recordings on the command line: kinds of channel, the group that is fitted, advice and signals.

use demix::{Channel, Progress, Recording};
use serde_json::json;

use super::Scratch;

/// Ten seconds of a wave that differs with the `seed`.
fn channel(name: &str, unit: &str, rate_hz: f64, seed: usize) -> Channel {
    let value = |t: usize| ((t * t * (2 * seed + 3) + t * seed) % 211) as f64 - 105.5;
    Channel::from_values(name, unit, rate_hz, (0..10 * rate_hz as usize).map(value).collect())
}

fn save(scratch: &Scratch, name: &str, channels: Vec<Channel>) {
    Recording::from_channels(channels).unwrap().save(scratch.path(name), &Progress::default()).unwrap();
}

fn scalp(names: &str) -> Vec<Channel> {
    names.split(' ').enumerate().map(|(seed, name)| channel(name, "uV", 128.0, seed)).collect()
}

#[test]
fn a_sleep_study_is_fitted_on_its_eeg_however_many_other_sensors_it_has() {
    let scratch = Scratch::new();
    let mut channels = scalp("C3-M2 C4-M1 O1-M2");
    channels.extend((1..=5).map(|number| channel(&format!("EMG{number}"), "uV", 256.0, 10 + number)));
    channels.extend((1..=6).map(|number| channel(&format!("Belt{number}"), "", 32.0, 20 + number)));
    save(&scratch, "night.edf", channels);
    assert_eq!(scratch.json("decompose night.edf")["channels"], json!(["C3-M2", "C4-M1", "O1-M2"]));
    let belt = &scratch.json("info night.edf")["channels"][8];
    assert_eq!([&belt["kind"], &belt["kind_from"]], ["auxiliary", "values"]);
}

#[test]
fn a_bad_channel_that_cannot_be_interpolated_is_named() {
    let scratch = Scratch::new();
    save(&scratch, "in.edf", scalp("Fz Cz Pz Oz T7 ECG"));
    let told = scratch.run("convert in.edf -o out.edf --bad-channels Cz,ECG --interpolate").err;
    assert!(told.contains("so these stay as they are: ECG."), "{told}");
}

#[test]
fn a_kind_is_changed_by_a_flag_and_kept_in_the_analysis() {
    let scratch = Scratch::new();
    save(&scratch, "in.edf", scalp("Fz Cz Pz Oz T7 HR1"));
    let kinds = "--kind fz,cz=aux --kind HR1=eeg";
    assert_eq!(scratch.json(&format!("decompose in.edf {kinds}"))["channels"], json!(["Pz", "Oz", "T7", "HR1"]));
    scratch.json(&format!("clean in.edf {kinds} --highpass 10 --reject 1 -o out.csv"));
    scratch.json("clean out.csv.demix -o again.csv");
    let again = scratch.values("again.csv");
    assert_eq!(again, scratch.values("out.csv"));
    assert_eq!(again[0], scratch.values("in.edf")[0]);
    assert_ne!(again[5], scratch.values("in.edf")[5]);
    assert!(scratch.run("decompose in.edf --kind Fz=brain").err.contains("the kinds are eeg, meg"));
    assert!(scratch.run("decompose in.edf --kind X9=eeg").err.contains("no channel \"X9\""));
}

#[test]
fn advice_is_not_what_the_user_has_just_done() {
    let scratch = Scratch::new();
    save(&scratch, "one.edf", scalp("Fz Cz Pz"));
    save(&scratch, "two.edf", scalp("Fz Cz Pz Oz"));
    scratch.json("clean one.edf --reject 1 -o out.edf");
    let refusal = scratch.run("clean out.edf.demix --recording two.edf -o next.edf").err;
    assert!(!refusal.contains("--recording"), "{refusal}");
    assert!(refusal.contains("--settings"), "{refusal}");
    std::fs::remove_file(scratch.path("one.edf")).unwrap();
    assert!(scratch.run("clean out.edf.demix -o next.edf").err.contains("--recording FILE"));
}

/// The masks of ignored and of caught signals show when the program is ready, so nothing depends on timing.
#[cfg(target_os = "linux")]
#[test]
fn a_run_under_nohup_survives_a_hang_up_and_can_still_be_ended() {
    use std::process::{Command, Stdio};

    use nix::sys::signal::{Signal, kill};

    let scratch = Scratch::new();
    save(&scratch, "in.edf", scalp("Fz"));
    let long_job = "emd in.edf --channel Fz --method eemd --sifts 100 --trials 1000";
    let mut command = Command::new("nohup");
    command.arg(env!("CARGO_BIN_EXE_demix")).args(long_job.split(' ')).current_dir(scratch.path(""));
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let status_file = format!("/proc/{}/status", child.id());
    let mask = |name: &str| {
        let status = std::fs::read_to_string(&status_file).unwrap();
        u64::from_str_radix(status.lines().find_map(|line| line.strip_prefix(name)).unwrap().trim(), 16).unwrap()
    };
    let bit = |signal: Signal| 1 << (signal as u64 - 1);
    while mask("SigBlk:") != bit(Signal::SIGTERM) {
        assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
        std::thread::yield_now();
    }
    assert_ne!(mask("SigIgn:") & bit(Signal::SIGHUP), 0);
    for signal in [Signal::SIGHUP, Signal::SIGTERM] {
        kill(nix::unistd::Pid::from_raw(child.id() as i32), signal).unwrap();
    }
    let ended = child.wait_with_output().unwrap();
    assert_eq!(String::from_utf8_lossy(&ended.stderr).trim(), "error: cancelled");
}
