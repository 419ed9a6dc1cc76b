//! Recordings as files really hold them, and what must hold however they are read.

use super::*;
use crate::Annotation;
use crate::recording::{Segment, Timeline, Unit, read_block};
use crate::rows::blocks;

fn artifacts() -> Eeg {
    Eeg::blinks().plus(&Eeg::clenches()).plus(&Eeg::hum(50.0)).plus(&Eeg::pops("P3")).plus(&Eeg::heartbeat())
}

fn noisy() -> Eeg {
    Eeg::background(1).plus(&artifacts())
}

#[test]
fn the_result_depends_neither_on_the_spans_read_nor_on_the_threads() {
    let whole = Cleaned::of(&noisy().recording());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let again = pool.install(|| Cleaned::of(&noisy().recording()));
    assert!(again.cleaning.events().map(|own| own.1).eq(whole.cleaning.events().map(|own| own.1)));
    let expected = whole.eeg();
    for span in blocks(0..LEN, 777).into_iter().rev() {
        let tile = read_block(&again.cleaning.after.pick(&[7, 0]), span.clone());
        assert_eq!(tile.row(0), &expected.0[7][span.clone()]);
        assert_eq!(tile.row(1), &expected.0[0][span]);
    }
}

#[test]
fn the_unit_does_not_matter() {
    for (unit, factor) in [("V", 1e-6), ("", 1e-6), ("", 50.0), ("V", 1.0)] {
        let mut recording = noisy().scaled(factor).recording();
        recording.channels.iter_mut().for_each(|channel| channel.unit = Unit::parse(unit));
        let cleaned = Cleaned::of(&recording);
        let left = cleaned.eeg().scaled(factor.recip()).minus(&Eeg::background(1)).size_against(&artifacts());
        assert!(left < 0.1, "{left} is left in \"{unit}\" times {factor}");
        assert!((90.0..190.0).contains(&(cleaned.events(Kind::Blink)[0].size.unwrap() / factor)));
    }
}

#[test]
fn padding_is_no_event_and_stays() {
    let offsets = Eeg::source(&cortical("Fp1 Fp2"), 700.0, &signal(|_| 1.0));
    let mut padded = noisy().plus(&offsets);
    padded.0.iter_mut().for_each(|row| row.resize(LEN + 500, 0.0));
    let cleaned = Cleaned::of(&padded.recording());
    assert!(cleaned.eeg().0.iter().all(|row| row[LEN..] == [0.0; 500]));
    assert_eq!(cleaned.events(Kind::Blink).len(), BLINK_TIMES_S.len());
    assert_eq!(cleaned.events(Kind::ElectrodePop).len(), 4);
    assert!(
        cleaned.events(Kind::MuscleBurst).iter().all(|burst| burst.limits_s()[1] < 50.0),
        "{:?}",
        cleaned.events(Kind::MuscleBurst)
    );
}

#[test]
fn unconnected_inputs_teach_nothing_and_are_named() {
    let loose = band_noise(0.3..8.0, 9);
    let mut recording = Eeg::background(1).plus(&Eeg::blinks()).with_lead("Fpz", 300.0, &loose);
    for name in ["A1", "LOC"] {
        recording.channels.push(Channel::new(name, "uV", RATE_HZ, recording.channels[CAP.len()].values()));
    }
    let cleaned = Cleaned::of(&recording);
    assert!(cleaned.left(&Eeg::background(1), &Eeg::blinks()) < 0.2);
    assert_eq!(cleaned.eeg().0[CAP.len()], recording.channels[CAP.len()].values());
    assert!(cleaned.notes.iter().any(|note| note.contains("Fpz, A1")), "{:?}", cleaned.notes);
}

#[test]
fn missing_samples_stay_missing_and_do_not_spread() {
    let mut holed = noisy();
    holed.0[3][2500..2700].fill(f64::NAN);
    holed.0[5].fill(f64::NAN);
    holed.0[14].fill(7.0);
    holed.0.iter_mut().for_each(|row| row[9000] = f64::NAN);
    let cleaned = Cleaned::of(&holed.recording());
    let after = cleaned.eeg();
    assert!(after.0.iter().flatten().zip(holed.0.iter().flatten()).all(|(a, b)| a.is_nan() == b.is_nan()));
    assert!(after.0[14].iter().all(|value| *value == 7.0 || value.is_nan()));
    assert_eq!(cleaned.events(Kind::Blink).len(), BLINK_TIMES_S.len());
}

#[test]
fn a_jump_at_a_gap_is_no_pop_and_events_keep_their_clock_times() {
    let jump = Eeg::source(&alone("O1"), 900.0, &signal(|time_s| f64::from(time_s >= 33.0)));
    let mut recording = Eeg::background(1).plus(&Eeg::blinks()).plus(&jump).recording();
    recording.timeline = Timeline::new(vec![Segment::default(), Segment { stored_s: 33.0, clock_s: 133.0 }]);
    let cleaned = Cleaned::of(&recording);
    assert!(cleaned.events(Kind::ElectrodePop).is_empty());
    assert!(holds(cleaned.events(Kind::Blink)[11], 100.0 + BLINK_TIMES_S[11]));
}

#[test]
fn a_wild_sample_stays_and_nothing_rings_around_it() {
    let mut glitched = Eeg::background(1);
    glitched.0[4][5000] = 700_000.0;
    assert!(Cleaned::of(&glitched.recording()).eeg().0 == glitched.0);
}

#[test]
fn spans_marked_bad_teach_nothing() {
    let mut recording = Eeg::background(1).plus(&Eeg::blinks()).recording();
    recording.annotate([Annotation::bad(0.0..45.0)]);
    assert!(Cleaned::of(&recording).events(Kind::Blink).is_empty());
}

#[test]
fn blocks_of_a_long_recording_join_without_a_seam() {
    const REPEATS: usize = 5;
    let repeated = |eeg: &Eeg| Eeg(eeg.0.iter().map(|row| row.repeat(REPEATS)).collect());
    // Two blocks meet at 150 s, and a blink and the hum run across that border.
    let mut blinks = Eeg::blinks();
    blinks.0.iter_mut().for_each(|row| row.rotate_left(180));
    let hum = Eeg::source(&[1.0; CAP.len()], 30.0, &signal(|time_s| (TAU * 50.0 * time_s).sin()));
    let truth = Eeg::background(1);
    let cleaned = Cleaned::of(&repeated(&truth.plus(&blinks).plus(&hum)).recording());
    assert_eq!(cleaned.events(Kind::Blink).len(), REPEATS * BLINK_TIMES_S.len());
    assert_eq!(cleaned.events(Kind::MainsHum).len(), 1);
    let error = cleaned.eeg().minus(&repeated(&truth));
    assert!(error.0[0][29_950..30_050].iter().all(|value| value.abs() < 30.0));
}

#[test]
fn any_rate_length_and_number_of_channels_is_borne() {
    let noisy = noisy();
    for rate_hz in [0.5, 20.0, 31.0, 85.0, 90.0, 101.0, 128.0, 2000.0] {
        for (count, len) in [(1, 0), (1, 1), (2, 3), (5, 40), (19, 700), (9, 4000)] {
            let channel = |row: usize| Channel::new(CAP[row], "uV", rate_hz, noisy.0[row][..len].to_vec());
            let mut recording = Recording { channels: (0..count).map(channel).collect(), ..Recording::default() };
            recording.channels.push(Channel::new("ECG", "uV", 2.0 * rate_hz, ecg()[..2 * len].to_vec()));
            recording.channels.push(Channel::new("EOG", "uV", rate_hz / 2.0, noisy.0[0][..len / 2].to_vec()));
            let after = Cleaned::of(&recording).eeg();
            assert!(after.0.iter().flatten().all(|value| value.is_finite()), "{count} x {len} at {rate_hz} Hz");
        }
    }
}
