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
