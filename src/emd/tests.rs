use proptest::prelude::*;

use super::*;
use crate::testing::{correlation, largest_difference, properties, sine};

fn settings(variant: Variant) -> Settings {
    Settings { trials: 20, ..Settings::of(variant) }
}

fn run(signal: &[f64], settings: &Settings) -> Imfs {
    decompose(signal, settings, &Progress::default()).unwrap()
}

fn sum(Imfs { imfs, residue }: &Imfs) -> Vec<f64> {
    (0..residue.len()).map(|t| residue[t] + imfs.iter().map(|mode| mode[t]).sum::<f64>()).collect()
}

fn best_match(wanted: &[f64], found: &Imfs) -> f64 {
    found.imfs.iter().map(|mode| correlation(wanted, mode)).fold(0.0, f64::max)
}

#[test]
fn a_ripple_and_its_slow_wave_come_apart_under_every_rule() {
    let [fast, slow] = [(0.1, 100.0), (1.0, 1.0)]
        .map(|(size, speed)| (0..15_000).map(|t| size * (speed * f64::from(t) / 500.0).sin()).collect::<Vec<_>>());
    let signal: Vec<f64> = fast.iter().zip(&slow).map(|(a, b)| a + b).collect();
    for stopping in [Stopping::Rilling, Stopping::SNumber(4), Stopping::Fixed(10)] {
        let found = run(&signal, &Settings { stopping, ..settings(Variant::Emd) });
        assert!(correlation(&fast, &found.imfs[0]) > 0.999, "{stopping:?}");
        assert!(best_match(&slow, &found) > 0.99, "{stopping:?}");
    }
}

#[test]
fn added_noise_keeps_a_burst_out_of_the_slow_mode() {
    let slow: Vec<f64> = (0..4000).map(|t| sine(2.0, f64::from(t) / 500.0)).collect();
    let burst = |t: usize| if (t / 250).is_multiple_of(3) { 0.2 * sine(60.0, t as f64 / 500.0) } else { 0.0 };
    let signal: Vec<f64> = slow.iter().enumerate().map(|(t, x)| x + burst(t)).collect();
    let [plain, eemd, ceemdan] = Variant::ALL.map(|variant| best_match(&slow, &run(&signal, &settings(variant))));
    assert!(plain < 0.95, "{plain}, {eemd}, {ceemdan}");
    assert!(eemd > 0.98, "{plain}, {eemd}, {ceemdan}");
    assert!(ceemdan > 0.98, "{plain}, {eemd}, {ceemdan}");
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let signal: Vec<f64> = crate::testing::gaussian_matrix(1, 500, 1).iter().copied().collect();
    for variant in [Variant::Eemd, Variant::Ceemdan] {
        let on = |threads, seed| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| run(&signal, &Settings { seed, ..settings(variant) }))
        };
        assert!(on(1, 0) == on(3, 0));
        assert!(on(1, 0) != on(1, 1));
    }
}

#[test]
fn a_long_signal_has_the_same_modes_on_any_number_of_threads() {
    let mut signal: Vec<f64> = crate::testing::gaussian_matrix(1, 30_001, 1).iter().copied().collect();
    signal[9000..21_000].fill(0.5);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| run(&signal, &Settings { max_modes: Some(4), ..settings(Variant::Emd) }))
    };
    assert!(on(1) == on(2) && on(1) == on(3));
}

#[test]
fn what_does_not_oscillate_is_all_residue() {
    for signal in [vec![], vec![1.0], vec![1.0, 2.0, 1.0], vec![3.0; 100], (0..100).map(|t| f64::from(t / 7)).collect()]
    {
        for variant in Variant::ALL {
            assert_eq!(run(&signal, &settings(variant)), Imfs { imfs: Vec::new(), residue: signal.clone() });
        }
    }
}

#[test]
fn a_square_wave_is_one_mode_and_a_plateau_has_one_extremum_at_its_centre() {
    let square: Vec<f64> = (0..400).map(|t| if t / 20 % 2 == 0 { 6.0 } else { 4.0 }).collect();
    let found = run(&square, &settings(Variant::Emd));
    assert!(found.imfs.len() == 1);
    assert!(largest_difference(&found.residue, &[5.0; 400]) < 1e-12);
    let mut extrema = extrema::Extrema::default();
    extrema.find(&[0.0, 1.0, 1.0, 2.0, 2.0, 2.0, 2.0, 0.0, 0.0, 0.0, 1.0], 0.0, 5);
    assert!(extrema.of(extrema::Side::Upper).flatten().eq(&[[4.5, 2.0]]));
    assert!(extrema.of(extrema::Side::Lower).flatten().eq(&[[8.0, 0.0]]));
}

#[test]
fn stepping_through_the_sifts_ends_at_the_modes() {
    let signal: Vec<f64> = crate::testing::gaussian_matrix(1, 300, 2).iter().copied().collect();
    let sift = |mode, number| Sift::of(&signal, Stopping::Rilling, mode, number, &Progress::default()).unwrap();
    let imfs = run(&signal, &Settings::default()).imfs;
    for (index, mode) in imfs.iter().enumerate() {
        let last = sift(index, usize::MAX).unwrap();
        assert!(last.candidate == *mode);
        assert!(last.has_next_mode == (index + 1 < imfs.len()));
    }
    let [first, second] = [0, 1].map(|number| sift(0, number).unwrap());
    assert!(first.signal == signal);
    assert!(first.candidate == second.signal);
    assert!(!first.conditions.is_centred);
    assert!(first.maxima.iter().all(|&[t, value]| (first.upper[t as usize] - value).abs() < 1e-12));
    assert!(sift(imfs.len(), 0).is_none());
}

proptest! {
    #![proptest_config(properties(150))]

    #[test]
    fn modes_and_residue_add_up_to_the_signal(
        levels in prop::collection::vec(-5i32..5, 0..200),
        variant in prop::sample::select(&Variant::ALL[..]),
    ) {
        let signal: Vec<f64> = levels.into_iter().map(f64::from).collect();
        let found = run(&signal, &Settings { trials: 3, ..settings(variant) });
        prop_assert!(largest_difference(&sum(&found), &signal) < 1e-9);
    }

    #[test]
    fn the_unit_changes_nothing(signal in prop::collection::vec(-1.0f64..1.0, 4..300), exponent in -15i32..6) {
        let scale = 10f64.powi(exponent);
        let scaled: Vec<f64> = signal.iter().map(|x| x * scale).collect();
        let [own, other] = [&signal, &scaled].map(|signal| run(signal, &settings(Variant::Emd)).imfs);
        prop_assert_eq!(own.len(), other.len());
        for (a, b) in own.iter().zip(other) {
            prop_assert!(largest_difference(a, &b.iter().map(|x| x / scale).collect::<Vec<_>>()) < 1e-8);
        }
    }
}
