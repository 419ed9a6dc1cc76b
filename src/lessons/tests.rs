//! What the lessons' texts claim is what their experiments show.

use super::*;

#[test]
fn ica_finds_the_mixing_columns_and_pca_does_not() {
    let mixing = Mixing::default();
    let Unmixed { scores: [plain, found], found_axes, white, .. } = mixing.unmix(&Progress::default()).unwrap();
    assert!(plain.iter().all(|&score| score < 0.9), "{plain:?} {found:?}");
    assert!(found.iter().all(|&score| score > 0.99), "{plain:?} {found:?}");
    for column in mixing.matrix.column_iter() {
        assert!(found_axes.column_iter().any(|axis| axis.normalize().dot(&column.normalize()).abs() > 0.995));
    }
    assert!(lagged_covariance(&white, 0)[(0, 1)].abs() < 1e-4);
    assert!(lagged_covariance(&white, 20)[(0, 1)].abs() > 0.1);
    let parallel = Mixing { matrix: nalgebra::Matrix2::new(1.0, 0.5, 1.0, 0.5), ..mixing };
    assert!(parallel.unmix(&Progress::default()).is_err());
}

#[test]
fn sweeps_make_the_lagged_covariances_diagonal() {
    let shares: Vec<f64> =
        Sweeps::run(&Progress::default()).unwrap().0.iter().map(|sweep| sweep.off_diagonal).collect();
    assert!(shares.len() > 3, "{shares:?}");
    assert!(shares[0] > 0.15, "{shares:?}");
    assert!(shares[1] < shares[0], "{shares:?}");
    assert!(shares[shares.len() - 1] < 0.01, "{shares:?}");
}

#[test]
fn each_method_fails_on_its_case_and_recovers_as_the_case_eases() {
    for failure in [Failure::GaussianSources, Failure::EqualSpectra, Failure::OverlappingBands, Failure::ModeMixing] {
        let scores = |ease| failure.trial(ease, &Progress::default()).unwrap().attempts.map(|attempt| attempt.score);
        let [failing, coping] = scores(0.0);
        let [eased, _] = scores(1.0);
        println!("{failure:?}: {failing} {coping} {eased}");
        assert!(failing < 0.96, "{failure:?}: {failing}, {coping}, {eased}");
        assert!(coping > 0.98, "{failure:?}: {failing}, {coping}, {eased}");
        assert!(eased > 0.98, "{failure:?}: {failing}, {coping}, {eased}");
    }
}

#[test]
fn the_first_imf_holds_the_ripple_and_in_its_pauses_the_slow_wave() {
    let slow_share = |ease| {
        let trial = Failure::ModeMixing.trial(ease, &Progress::default()).unwrap();
        crate::separation::correlation(&row(&trial.attempts[0].parts, 0), &trial.wanted)
    };
    assert!(slow_share(0.0) > 0.5, "{}", slow_share(0.0));
    assert!(slow_share(1.0).abs() < 0.05);
}

#[test]
fn the_common_part_is_the_eye_only_while_that_is_strong() {
    let split = |eye, common| Forehead { eye, common }.split(&Progress::default()).unwrap();
    let strong = split(5.0, 1);
    assert!(strong.shares[0] > 0.94 && strong.brain_in_common < 0.15, "{:?} {}", strong.shares, strong.brain_in_common);
    assert!(split(0.3, 1).brain_in_common > 0.9);
    assert!(split(5.0, 2).brain_in_common > 0.99);
}

#[test]
fn the_three_algorithms_agree_and_jade_ignores_the_start() {
    let [first, second] = [0, 1].map(|seed| Algorithms::run(&seed, &Progress::default()).unwrap().solved);
    assert!(first.iter().chain(&second).all(|own| own.converged && own.score > 0.99));
    assert_eq!(first[2].found, second[2].found);
}
