//! What a ward adds: other heads, chewing and lasting muscle, poor leads, movement, and cleaning harder.

use super::*;
use crate::cleaning::{Strength, Strengths};
use crate::detect::electrodes::Wiring;

fn lids() -> Vec<f64> {
    train(&BLINK_TIMES_S, |time_s| bump(time_s, if time_s < 0.0 { 0.045 } else { 0.08 }))
}

/// With the forehead's electrodes set high, so that more than half reaches the next row.
fn wide_blinks(signal: &[f64]) -> Eeg {
    let field =
        [1.0, 0.95, 0.4, 0.58, 0.6, 0.56, 0.38, 0.1, 0.2, 0.22, 0.2, 0.1, 0.03, 0.05, 0.05, 0.05, 0.03, 0.0, 0.0];
    Eeg::source(&field, 170.0, signal)
}

fn jaw(size: f64, strength: impl Fn(f64) -> f64) -> Eeg {
    let muscle = |(name, seed): (&str, u64)| {
        let values = Vec::from_iter(band_noise(18.0..95.0, seed).iter().zip(signal(&strength)).map(|(a, b)| a * b));
        Eeg::source(&muscular(name), size, &values)
    };
    ["T7", "T8", "F7", "F8", "Fp1", "Fp2", "P7"].into_iter().zip(20..).map(muscle).reduce(|a, b| a.plus(&b)).unwrap()
}

fn chewing(size: f64) -> Eeg {
    jaw(size, |time_s| f64::from((20.0..40.0).contains(&time_s)) * bump(time_s % 0.7 - 0.35, 0.12))
}

impl Cleaned {
    fn at(&self, strengths: &Strengths) -> Self {
        Cleaning::decided(self.cleaning.proposal.clone(), &Default::default(), strengths, &[]).into()
    }
}

#[test]
fn blinks_that_reach_far_back_go_by_their_shape_and_like_waves_that_open_downwards_stay() {
    let (truth, blinks) = (Eeg::background(1), wide_blinks(&lids()));
    assert!(Cleaned::of(&truth.plus(&blinks).recording()).left(&truth, &blinks) < 0.25);

    let waves = wide_blinks(&train(&BLINK_TIMES_S, |time_s| bump(time_s, 0.06) - 0.5 * bump(time_s + 0.13, 0.04)));
    let cleaned = Cleaned::of(&truth.plus(&waves).recording());
    assert_eq!(cleaned.left(&truth.plus(&waves), &waves), 0.0);
    let measures =
        &cleaned.cleaning.entries.iter().find(|own| own.kind() == Kind::BlinkLikeWave).unwrap().group.measures;
    assert_eq!(Vec::from_iter(measures.iter().filter(|own| !own.is_met()).map(|own| &own.name)), ["dip_before"]);
}

#[test]
fn without_the_frontal_poles_blinks_go_and_on_the_midline_they_are_only_offered() {
    let (truth, blinks) = (Eeg::background(1), wide_blinks(&lids()).scaled(1.5));
    let cleaned = |names: &[&str]| Cleaned::of(&truth.plus(&blinks).in_leads(names).named(names));
    let left = cleaned(&CAP[2..]).left(&truth.in_leads(&CAP[2..]), &blinks.in_leads(&CAP[2..]));
    assert!(left < 0.35, "{left}");
    let midline = cleaned(&["Fz", "Cz", "Pz"]);
    assert!(midline.events(Kind::Blink).is_empty());
    assert!(midline.events(Kind::BlinkLikeWave).len() >= 10, "{:?}", midline.notes);
}

#[test]
fn chewing_and_muscle_that_never_rests_go() {
    let truth = Eeg::background(1);
    for (muscle, limit) in [(chewing(100.0), 0.15), (jaw(12.0, |_| 1.0), 0.4)] {
        let left = Cleaned::of(&truth.plus(&muscle).recording()).left(&truth, &muscle);
        assert!(left < limit, "{left}");
    }
}

#[test]
fn only_overwhelming_muscle_is_marked() {
    let marked = |size: f64| Cleaned::of(&Eeg::background(1).plus(&chewing(size)).recording()).cleaning.cautions();
    assert_eq!(marked(25.0), []);
    let [([start_s, end_s], "overwhelming muscle")] = marked(200.0)[..] else { panic!("{:?}", marked(200.0)) };
    assert!((start_s - 20.0).abs() < 1.0 && (end_s - 40.0).abs() < 1.0, "{start_s} to {end_s}");
}

#[test]
fn very_sharp_spikes_keep_their_height_on_a_tense_head_unless_the_cleaning_is_strong_there() {
    let times_s = Vec::from_iter((0..60).map(|spike| 20.0 + f64::from(spike) / 3.0));
    let needles = train(&times_s, |time_s| 0.5 * bump(time_s - 0.014, 0.006) - bump(time_s, 0.006));
    let spikes = Eeg::source(&cortical("T7"), 400.0, &needles);
    let cleaned = Cleaned::of(&Eeg::background(1).plus(&Eeg::tone()).plus(&spikes).recording());
    let kept = |cleaned: &Cleaned| cleaned.eeg().minus(&Eeg::background(1)).product(&spikes) / spikes.product(&spikes);
    assert!(kept(&cleaned) > 0.95, "{}", kept(&cleaned));

    let mut strengths = Strengths::default();
    strengths.set([15.0, 45.0], Strength::Strong);
    let strong = cleaned.at(&strengths);
    assert!(kept(&strong) < kept(&cleaned) - 0.02, "{}", kept(&strong));
    assert!(strong.notes.iter().any(|note| note.contains("strong from 15 to 45 s")));
    let outside = |row: &Vec<f64>| [&row[..2000], &row[10_000..]].concat();
    assert!(strong.eeg().0.iter().map(outside).eq(cleaned.eeg().0.iter().map(outside)));
}

#[test]
fn each_strength_leaves_less_of_slow_muscle_than_the_one_before() {
    let slow = Vec::from_iter(
        band_noise(9.0..95.0, 3).iter().zip(signal(|time_s| bump(time_s - 30.0, 3.0))).map(|(a, b)| a * b),
    );
    let (truth, muscle) = (Eeg::background(1), Eeg::source(&muscular("T7"), 80.0, &slow));
    let cleaned = Cleaned::of(&truth.plus(&muscle).recording());
    let [careful, usual, strong] =
        Strength::ALL.map(|throughout| cleaned.at(&Strengths { throughout, spans: Vec::new() }).left(&truth, &muscle));
    assert!(careful > 1.3 * usual && usual > 1.3 * strong, "{careful}, {usual}, {strong}");
}

#[test]
fn a_heart_lead_that_is_connected_late_serves_from_then_on_and_the_list_says_so() {
    let mut lead = ecg();
    lead[..7000].fill(-1.5);
    let mut recording = Eeg::background(1).plus(&Eeg::heartbeat()).recording();
    recording.channels.push(Channel::new("ECG", "mV", RATE_HZ, lead));
    let cleaned = Cleaned::of(&recording);
    let [start_s, end_s] = cleaned.events(Kind::Heartbeat)[0].span_s.unwrap();
    assert!((34.0..37.0).contains(&start_s) && end_s == 60.0, "{start_s} to {end_s}");
    let late = Eeg(Eeg::heartbeat().0.iter().map(|row| [&[0.0; 7400], &row[7400..]].concat()).collect());
    assert!(cleaned.eeg().minus(&Eeg::background(1)).product(&late) < 0.2 * late.product(&late));
    assert!(cleaned.notes.iter().any(|note| note.contains("heartbeat stays")));
}

#[test]
fn wide_ectopic_beats_go_with_a_field_of_their_own() {
    let pairs_s = beat_times_s(1.5);
    let normal = train(&pairs_s, |time_s| bump(time_s, 0.011) + 0.2 * bump(time_s - 0.25, 0.05));
    let ectopic = train(&pairs_s, |time_s| 1.3 * bump(time_s - 0.5, 0.028) - 0.6 * bump(time_s - 0.76, 0.06));
    let along = |axis: [f64; 3]| CAP.map(|name| under(name).dot(&Vector3::from(axis)));
    let beats = Eeg::source(&along([-0.8, -0.5, -0.3]), 35.0, &normal).plus(&Eeg::source(
        &along([-0.3, 0.9, -0.3]),
        35.0,
        &ectopic,
    ));
    let (truth, lead) = (Eeg::background(1), Vec::from_iter(normal.iter().zip(ectopic).map(|(a, b)| a + b)));
    let left = Cleaned::of(&truth.plus(&beats).with_lead("ECG", 1000.0, &lead)).left(&truth, &beats);
    assert!(left < 0.4, "{left}");
}

#[test]
fn a_second_hum_goes_and_another_steady_line_is_named() {
    let line = Eeg::source(&cortical("Cz"), 6.0, &signal(|time_s| (TAU * 77.0 * time_s).sin()));
    let (truth, hum) = (Eeg::background(1).plus(&line), Eeg::hum(50.0).plus(&Eeg::hum(60.0).scaled(0.4)));
    let cleaned = Cleaned::of(&truth.plus(&hum).recording());
    assert!(cleaned.left(&truth, &hum) < 0.05);
    assert!(
        cleaned.notes.iter().any(|note| note.contains("steady line") && note.contains("77 Hz")),
        "{:?}",
        cleaned.notes
    );
}

#[test]
fn a_rhythm_is_movement_only_if_it_is_between_the_chest_electrodes_too() {
    let rhythm = signal(|time_s| f64::from((25.0..35.0).contains(&time_s)) * (TAU * 4.0 * time_s).sin());
    let eeg = Eeg::background(1).plus(&Eeg::source(&cortical("O2 P8"), 120.0, &rhythm));
    let cautions = |left: f64, right: f64| {
        let lead =
            |heart: f64, share: f64| Vec::from_iter(ecg().iter().zip(&rhythm).map(|(a, b)| heart * a + share * b));
        let mut recording = eeg.with_lead("ECG L", 1.0, &lead(700.0, left));
        recording.channels.push(Channel::new("ECG R", "uV", RATE_HZ, lead(-300.0, right)));
        Cleaned::of(&recording).cleaning.cautions()
    };
    let [([start_s, end_s], "movement")] = cautions(200.0, -100.0)[..] else { panic!("{:?}", cautions(200.0, -100.0)) };
    assert!((start_s - 25.0).abs() < 2.0 && (end_s - 35.0).abs() < 2.0);
    // A seizure under the reference shows in both alike.
    assert_eq!(cautions(-100.0, -100.0), []);
}

#[test]
fn a_swing_of_a_millivolt_is_marked_and_a_large_absence_is_not() {
    let cautions = |added: Eeg| Cleaned::of(&Eeg::background(1).plus(&added).recording()).cleaning.cautions();
    let swing = train(&[30.0], |time_s| bump(time_s, 0.08) - bump(time_s - 0.25, 0.08));
    assert!(matches!(cautions(Eeg::source(&cortical("O1 P7"), 900.0, &swing))[..], [(_, "swing of a millivolt")]));
    let absence = train(&Vec::from_iter((60..90).map(|wave| f64::from(wave) / 3.0)), spike_and_wave);
    assert_eq!(cautions(Eeg::source(&cortical("F3 Fz F4"), 1100.0, &absence)), []);
}

#[test]
fn swapped_bridged_and_unplugged_electrodes_are_told_from_a_sound_cap() {
    let wiring = |change: &dyn Fn(&mut Vec<Vec<f64>>)| {
        let mut eeg = Eeg::background(2).plus(&Eeg::blinks());
        change(&mut eeg.0);
        let Wiring { unplugged, bridged, swapped } = Wiring::of(&eeg.recording(), &Vec::from_iter(0..CAP.len()));
        (unplugged, bridged, swapped)
    };
    assert_eq!(wiring(&|_| {}), (vec![], vec![], None));
    assert_eq!(wiring(&|rows| rows.swap(3, 17)), (vec![], vec![], Some([3, 17])));
    assert_eq!(wiring(&|rows| rows[9] = rows[8].clone()), (vec![], vec![[8, 9]], None));
    let noise = Eeg::source(&alone("P4"), 200.0, &band_noise(0.5..60.0, 9)).0.remove(15);
    assert_eq!(wiring(&|rows| rows[15] = noise.clone()), (vec![15], vec![], None));
}
