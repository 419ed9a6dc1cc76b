//! Each artifact goes, and is reported where it was.

use super::*;

const BANANA: [&str; 18] = [
    "Fp1-F7", "F7-T7", "T7-P7", "P7-O1", "Fp2-F8", "F8-T8", "T8-P8", "P8-O2", "Fp1-F3", "F3-C3", "C3-P3", "P3-O1",
    "Fp2-F4", "F4-C4", "C4-P4", "P4-O2", "Fz-Cz", "Cz-Pz",
];

/// Cleans the background with `artifact` in it, and checks the share that is left.
#[track_caller]
fn assert_removed(artifact: &Eeg, max_left: f64) -> Cleaned {
    let truth = Eeg::background(1);
    let cleaned = Cleaned::of(&truth.plus(artifact).recording());
    let left = cleaned.left(&truth, artifact);
    assert!(left < max_left, "{left} is left; {:?}", cleaned.notes);
    cleaned
}

#[test]
fn a_clean_eeg_stays_exactly_as_it_is() {
    let truth = Eeg::background(2);
    let cleaned = Cleaned::of(&truth.recording());
    assert!(cleaned.cleaning.entries.is_empty());
    assert!(cleaned.eeg().0 == truth.0);
    assert_eq!(cleaned.notes, ["Blinks were left alone: fewer than 4 clear ones were found to learn from."]);
}

#[test]
fn wandering_mains_goes_even_far_from_its_nominal_frequency() {
    for hz in [50.0, 60.1, 48.4] {
        let cleaned = assert_removed(&Eeg::hum(hz), 0.02);
        assert_eq!(cleaned.events(Kind::MainsHum)[0].channels[0], CAP.len() - 1);
    }
}

#[test]
fn mains_goes_from_a_single_channel_and_does_not_ring_beside_a_spike() {
    let spikes = Eeg::source(&alone("Cz"), 200.0, &train(&EVENT_TIMES_S, spike_and_wave));
    let truth = Eeg::background(1).plus(&spikes).in_leads(&["Cz"]);
    let cleaned = Cleaned::of(&truth.plus(&Eeg::hum(50.0)).named(&["Cz"]));
    let error = cleaned.eeg().minus(&truth);
    assert!(error.0[0][200..LEN - 200].iter().all(|value| value.abs() < 1.5));
}

#[test]
fn mains_goes_without_a_seam_where_a_high_rate_is_followed_in_pieces() {
    let len = 350_000;
    let hum = |t: f64| (40.0 + 10.0 * (0.3 * t).sin()) * (TAU * 50.1 * t + (0.5 * t).sin()).sin();
    let noise = crate::testing::gaussian_matrix(1, len, 1);
    let value = |_, t: f64| hum(t) + 20.0 * (TAU * 9.0 * t).sin() + 0.1 * noise[(t * 5000.0).round() as usize];
    let recording = crate::testing::recording(&["Cz"], 5000.0, len, value);
    let cleaning = cleaned_by(&[Cleaner::Mains], &recording, Modality::Eeg);
    let removed = crate::cleaning::difference(&cleaning.before, &cleaning.after).channels[0].values();
    let worst = (10_000..len - 10_000).map(|t| (removed[t] - hum(t as f64 / 5000.0)).abs()).fold(0.0, f64::max);
    assert!(worst < 1.5, "{worst}");
}

#[test]
fn blinks_go_and_nothing_changes_between_them() {
    let cleaned = assert_removed(&Eeg::blinks(), 0.2);
    let blinks = cleaned.events(Kind::Blink);
    assert_eq!(blinks.len(), BLINK_TIMES_S.len());
    for (blink, time_s) in blinks.iter().zip(BLINK_TIMES_S) {
        assert!(holds(blink, time_s), "{blink:?}");
        assert!((90.0..190.0).contains(&blink.size.unwrap()), "{blink:?}");
        assert!(blink.channels[0] <= row_of("Fp2"), "{blink:?}");
    }
    let between = 2200..2800;
    let before = Eeg::background(1).plus(&Eeg::blinks());
    assert_eq!(cleaned.eeg().0[0][between.clone()], before.0[0][between]);
}

#[test]
fn blinks_go_in_any_montage_and_polarity() {
    let against_cz = ["Fp1-Cz", "Fp2-Cz", "C3-Cz", "C4-Cz", "P7-Cz", "P8-Cz", "O1-Cz", "O2-Cz"];
    let headband = ["Fp1", "Fp2", "T7", "T8"];
    for (leads, sign) in [(&BANANA[..], 1.0), (&against_cz, 1.0), (&headband, 1.0), (&CAP, -1.0)] {
        let truth = Eeg::background(1).in_leads(leads);
        let blinks = Eeg::blinks().scaled(sign).in_leads(leads);
        let left = Cleaned::of(&truth.plus(&blinks).named(leads)).left(&truth, &blinks);
        assert!(left < 0.3, "{left} is left in {leads:?}");
    }
}

#[test]
fn blinks_go_from_channels_without_names() {
    let names: Vec<String> = (1..=CAP.len()).map(|number| format!("ch{number}")).collect();
    let truth = Eeg::background(1);
    let recording = truth.plus(&Eeg::blinks()).named(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let left = Cleaned::of(&recording).left(&truth, &Eeg::blinks());
    assert!(left < 0.25, "{left}");
}

#[test]
fn an_eye_lead_serves_where_the_forehead_has_no_electrode() {
    let truth = Eeg::background(1);
    let mut recording = truth.plus(&Eeg::blinks()).with_lead("VEOG", 2.0, &Eeg::blinks().0[0]);
    recording.channels[..2].iter_mut().for_each(|channel| channel.bad = true);
    let after = Cleaned::of(&recording).eeg();
    let left = after.minus(&truth).in_leads(&CAP[2..]).size_against(&Eeg::blinks().in_leads(&CAP[2..]));
    assert!(left < 0.35, "{left}");
    assert_eq!(after.0[CAP.len()], recording.channels[CAP.len()].values());
}

#[test]
fn blinks_and_the_heartbeat_go_from_a_meg_without_leads() {
    let ocular = CAP.map(|name| {
        under(name).x.signum() * (-(under(name).y - 0.8).powi(2) / 0.08).exp() * under(name).x.abs().sqrt()
    });
    let blinks = Eeg::source(&ocular, 1.0, &Eeg::blinks().0[0]);
    let truth = Eeg::background(1);
    let mut recording = truth.plus(&blinks).plus(&Eeg::heartbeat()).scaled(1e-14).recording();
    for channel in &mut recording.channels {
        channel.kind = crate::ChannelKind::Meg;
        channel.unit = crate::recording::Unit::parse("T");
    }
    let cleaned = Cleaned::of(&recording);
    assert_eq!(cleaned.events(Kind::Blink).len(), BLINK_TIMES_S.len(), "{:?}", cleaned.notes);
    assert_eq!(cleaned.events(Kind::Heartbeat).len(), 1);
    let left = cleaned.eeg().scaled(1e14).minus(&truth).size_against(&blinks.plus(&Eeg::heartbeat()));
    assert!(left < 0.3, "{left}");
}

#[test]
fn glances_to_the_side_go() {
    let right =
        [-0.45, 0.45, -1.0, -0.3, 0.0, 0.3, 1.0, -0.35, -0.1, 0.0, 0.1, 0.35, -0.1, 0.0, 0.0, 0.0, 0.1, 0.0, 0.0];
    let step = |time_s: f64| (-time_s / 0.3).exp() / (1.0 + (-time_s / 0.012).exp());
    let gaze = train(&EVENT_TIMES_S, |time_s| step(time_s) - step(time_s - 0.9));
    let cleaned = assert_removed(&Eeg::source(&right, 110.0, &gaze), 0.35);
    assert!(cleaned.events(Kind::EyeMovement).len() >= EVENT_TIMES_S.len());
}

#[test]
fn bursts_of_muscle_go_and_slow_waves_stay() {
    let cleaned = assert_removed(&Eeg::clenches(), 0.2);
    assert_eq!(cleaned.events(Kind::MuscleBurst).len(), 3);
    let change = cleaned.eeg().minus(&Eeg::background(1).plus(&Eeg::clenches()));
    let change: Vec<f32> = change.0[row_of("T7")].iter().map(|&value| value as f32).collect();
    let slow = Band::new(0.0..10.0, RATE_HZ).of_one(&change, &whole(LEN));
    assert!(slow.iter().all(|value| value.abs() < 1.0));
}

#[test]
fn bursts_that_a_low_pass_has_cut_off_are_not_listed_as_removed() {
    let strength = train(&EVENT_TIMES_S, |time_s| bump(time_s, 0.5));
    let cut_off: Vec<f64> = band_noise(20.0..40.0, 11).iter().zip(strength).map(|(a, b)| a * b).collect();
    let cleaned = Cleaned::of(&Eeg::background(1).plus(&Eeg::source(&muscular("T7"), 30.0, &cut_off)).recording());
    assert!(cleaned.events(Kind::MuscleBurst).is_empty());
    assert!(cleaned.notes.iter().any(|note| note.starts_with("Most bursts")), "{:?}", cleaned.notes);
}

#[test]
fn steady_tone_goes_and_the_far_side_stays() {
    let cleaned = assert_removed(&Eeg::tone(), 0.25);
    assert_eq!(cleaned.events(Kind::MuscleTone)[0].channels[0], row_of("T7"));
    assert!(cleaned.eeg().0[row_of("T8")] == Eeg::background(1).plus(&Eeg::tone()).0[row_of("T8")]);
}

#[test]
fn the_heartbeat_goes_with_a_lead_and_without() {
    let truth = Eeg::background(1);
    let cleaned = Cleaned::of(&truth.plus(&Eeg::heartbeat()).with_lead("ECG", 1000.0, &ecg()));
    let left = cleaned.left(&truth, &Eeg::heartbeat());
    assert!(left < 0.25, "{left}");
    // Without a lead the T wave stays.
    assert_removed(&Eeg::heartbeat(), 0.55);
}

#[test]
fn pops_are_repaired_in_their_channel_alone() {
    let cleaned = assert_removed(&Eeg::pops("P3"), 0.15);
    let pops = cleaned.events(Kind::ElectrodePop);
    assert_eq!(pops.len(), 4);
    assert!(pops.iter().all(|pop| pop.channels == [row_of("P3")]));
    assert!(cleaned.eeg().0[row_of("Pz")] == Eeg::background(1).0[row_of("Pz")]);
}

#[test]
fn a_pop_is_repaired_in_both_leads_that_share_its_electrode() {
    let truth = Eeg::background(1).in_leads(&BANANA);
    let pops = Eeg::pops("P3").in_leads(&BANANA);
    let left = Cleaned::of(&truth.plus(&pops).named(&BANANA)).left(&truth, &pops);
    assert!(left < 0.15, "{left}");
}

#[test]
fn a_spell_of_noise_in_one_electrode_is_repaired() {
    let during = signal(|time_s| f64::from((20.0..28.0).contains(&time_s)));
    let noise: Vec<f64> = band_noise(0.5..14.0, 3).iter().zip(during).map(|(a, b)| a * b).collect();
    let cleaned = assert_removed(&Eeg::source(&alone("C4"), 150.0, &noise), 0.15);
    assert!(holds(cleaned.events(Kind::NoisyElectrode)[0], 24.0));
}
