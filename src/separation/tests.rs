use nalgebra::DMatrix;

use super::*;
use crate::testing::{as_matrix, correlation, gaussian_matrix};

/// Sources that differ in spectrum and are far from Gaussian: half sparse, half bounded.
fn sources(count: usize, len: usize, seed: u64) -> DMatrix<f64> {
    let noise = gaussian_matrix(count, len, seed);
    let mut sources = DMatrix::zeros(count, len);
    for k in 0..count {
        let (pole, mut state) = (0.9 - 1.5 * k as f64 / count as f64, 0.0);
        for t in 0..len {
            state = if k % 2 == 0 {
                pole * state + noise[(k, t)].powi(5)
            } else {
                state + pole.acos() + 0.1 * noise[(k, t)]
            };
            sources[(k, t)] = if k % 2 == 0 { state } else { state.sin() };
        }
        let centred = sources.row(k).add_scalar(-sources.row(k).mean());
        sources.set_row(k, &(centred.normalize() * (len as f64).sqrt()));
    }
    sources
}

fn reduced(mixed: &DMatrix<f64>) -> (Training, Subspace) {
    let data = Rows::from_fn(mixed.nrows(), mixed.ncols(), |i, t| mixed[(i, t)] as f32);
    let training = Training { segments: crate::rows::blocks(0..data.len(), data.len()), data };
    let sensors = vec![Sensor { group: 0, factor: 1.0, storage_noise: 0.0 }; mixed.nrows()];
    let subspace = Subspace::find(&training, &sensors, &Progress::default()).unwrap();
    (training, subspace)
}

pub fn white_mixture() -> Training {
    let (training, subspace) = reduced(&(gaussian_matrix(4, 4, 1) * sources(4, 3000, 2)));
    subspace.whiten(&training, 4)
}

pub fn solver(method: Method) -> Solver {
    let lags = if method == Method::Amuse { "1" } else { "20" }.parse().unwrap();
    Solver {
        method,
        lags,
        contrast: Contrast::LogCosh,
        deflation: false,
        seed: 0,
        max_iterations: 2000,
        networks: NetworkSettings::default(),
    }
}

fn unmix(mixed: &DMatrix<f64>, solver: &Solver) -> (Unmixing, Convergence) {
    let (training, subspace) = reduced(mixed);
    separate(&training, &subspace, subspace.rank, solver, &Progress::default()).unwrap()
}

/// The correlation of the true source that is recovered worst.
fn worst_match(truth: &DMatrix<f64>, found: &DMatrix<f64>) -> f64 {
    let (truth, found) = (truth.transpose(), found.transpose());
    let best = |k: usize| {
        let matches = found.column_iter().map(|c| correlation(truth.column(k).as_slice(), c.as_slice()).abs());
        matches.fold(0.0, f64::max)
    };
    (0..truth.ncols()).map(best).fold(1.0, f64::min)
}

#[test]
fn singular_values_agree_with_a_direct_svd_and_whitening_whitens() {
    let mixed = gaussian_matrix(9, 5, 1) * sources(5, 3000, 2);
    let (training, subspace) = reduced(&mixed);
    assert_eq!(subspace.rank, 5);
    for (ours, direct) in subspace.singular_values().iter().zip(mixed.singular_values().iter()).take(5) {
        assert!((ours / direct - 1.0).abs() < 1e-5);
    }
    let white = as_matrix(&subspace.whiten(&training, 5).data);
    assert!((&white * white.transpose() / 3000.0 - DMatrix::identity(5, 5)).amax() < 1e-4);
}

/// 0 if `product` only reorders and rescales, and near 1 if it mixes everything.
fn amari_distance(product: &DMatrix<f64>) -> f64 {
    let spread = |matrix: &DMatrix<f64>| matrix.row_iter().map(|row| row.abs().sum() / row.amax() - 1.0).sum::<f64>();
    (spread(product) + spread(&product.transpose())) / (2 * product.nrows() * (product.nrows() - 1)) as f64
}

#[test]
fn every_method_recovers_the_sources_that_its_model_covers_in_any_unit() {
    for method in Method::linear() {
        let rows: &[usize] = if method == Method::InfomaxPlain { &[0, 2, 4] } else { &[0, 1, 2, 3, 4, 5] };
        let mut mixing = gaussian_matrix(10, rows.len(), 4);
        if method == Method::Pca {
            mixing = mixing.qr().q().map_with_location(|_, k, weight| weight * 2f64.powi(k as i32));
        }
        let mixed = &mixing * sources(6, 12_000, 3).select_rows(rows);
        let [micro, tesla] = [1.0, 1e-12].map(|scale| {
            let (unmixing, convergence) = unmix(&(&mixed * scale), &solver(method));
            let distance = amari_distance(&(&unmixing.filters * &mixing));
            assert!(convergence.converged && distance < 0.02, "{method:?} at {scale}: {distance}, {convergence:?}");
            unmixing.filters * scale
        });
        assert!((&micro - tesla).amax() < 2e-3 * micro.amax(), "{method:?}");
    }
}

#[test]
fn components_are_ordered_signed_and_invertible() {
    let mixed = gaussian_matrix(7, 5, 5) * sources(5, 6000, 6);
    for method in Method::linear() {
        let Unmixing { filters, patterns, shares } = unmix(&mixed, &solver(method)).0;
        assert!(shares.is_sorted_by(|a, b| a >= b) && (shares.iter().sum::<f64>() - 1.0).abs() < 0.05);
        assert!(patterns.column_iter().all(|pattern| pattern[pattern.iamax()] > 0.0));
        assert!((&patterns * (&filters * &mixed) - &mixed).amax() < 1e-4 * mixed.amax(), "{method:?}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let mixed = gaussian_matrix(6, 6, 7) * sources(6, 20_000, 8);
    for method in Method::linear() {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| unmix(&mixed, &solver(method)))
        };
        assert_eq!(on(1), on(5), "{method:?}");
    }
}

#[test]
fn every_method_can_be_cancelled() {
    let (training, subspace) = reduced(&sources(4, 2000, 9));
    let progress = Progress::default();
    progress.cancel();
    for method in Method::linear() {
        assert!(matches!(separate(&training, &subspace, 4, &solver(method), &progress), Err(crate::Error::Cancelled)));
    }
}

#[test]
fn fastica_recovers_skewed_sources_with_every_contrast_in_both_forms() {
    let truth = gaussian_matrix(4, 10_000, 1).map(|x| x * x - 1.0);
    let mixed = gaussian_matrix(4, 4, 2) * &truth;
    for (contrast, deflation) in Contrast::ALL.into_iter().flat_map(|contrast| [(contrast, false), (contrast, true)]) {
        let (unmixing, convergence) = unmix(&mixed, &Solver { contrast, deflation, ..solver(Method::FastIca) });
        let worst = worst_match(&truth, &(&unmixing.filters * &mixed));
        assert!(convergence.converged && worst > 0.99, "{contrast:?}, deflation {deflation}: {worst}");
    }
}

#[test]
fn plain_infomax_finds_peaked_sources_and_not_flat_ones() {
    for (rows, succeeds) in [([0, 2, 4], true), ([1, 3, 5], false)] {
        let truth = sources(6, 8000, 3).select_rows(&rows);
        let mixed = gaussian_matrix(3, 3, 4) * &truth;
        let (unmixing, convergence) = unmix(&mixed, &solver(Method::InfomaxPlain));
        assert!(convergence.converged && (worst_match(&truth, &(&unmixing.filters * &mixed)) > 0.99) == succeeds);
    }
}

#[test]
fn pca_gives_the_contribution_ratios_of_the_covariance() {
    let mixed = gaussian_matrix(4, 4, 1) * sources(4, 3000, 2);
    let squares = mixed.singular_values().map(|value| value * value);
    let Unmixing { shares, patterns, .. } = unmix(&mixed, &solver(Method::Pca)).0;
    assert!(shares.iter().zip(&squares).all(|(share, square)| (share - square / squares.sum()).abs() < 1e-6));
    assert!(patterns.column(0).dot(&patterns.column(1)).abs() < 1e-9);
}

#[test]
fn the_iteration_limit_is_never_reported_as_convergence() {
    let mixed = gaussian_matrix(6, 6, 1) * sources(6, 4000, 2);
    for method in Method::linear().filter(|&method| method != Method::Pca) {
        let convergence = unmix(&mixed, &Solver { max_iterations: 2, ..solver(method) }).1;
        assert!(!convergence.converged && convergence.iterations == 2 && convergence.residual > 1e-6, "{method:?}");
    }
}

#[test]
fn convergence_is_judged_on_the_exact_data() {
    let (training, subspace) = reduced(&(gaussian_matrix(8, 8, 1) * sources(8, 9000, 2)));
    let white = subspace.whiten(&training, 8);
    let solution = solve(&white, &solver(Method::PicardOrthogonal), &Progress::default()).unwrap();
    let found = &solution.matrix * as_matrix(&white.data);
    let scores = found.map(f64::tanh) * found.transpose() / 9000.0;
    let slopes = found.map(|y| y.cosh().powi(-2)).column_mean();
    let signed = scores.map_with_location(|i, _, score| score * (slopes[i] - scores[(i, i)]).signum());
    let gradient = (&signed - signed.transpose()).amax() / 2.0;
    assert!(solution.convergence.converged && (gradient - solution.convergence.residual).abs() < 1e-7, "{gradient}");
}

#[test]
fn sources_that_are_neither_clearly_peaked_nor_flat_do_not_keep_picard_from_converging() {
    // Each is 0 or ±1, and is 0 in 40 to 75% of the samples.
    let limits = [1.15, 1.04, 0.93, 0.84, 0.76, 0.67, 0.6, 0.52];
    let levels = gaussian_matrix(8, 10_000, 1).map_with_location(|k, _, x| x.signum() * f64::from(x.abs() > limits[k]));
    let mixed = gaussian_matrix(8, 8, 2) * (levels + gaussian_matrix(8, 10_000, 3) * 0.05);
    for seed in 0..6 {
        assert!(unmix(&mixed, &Solver { seed, ..solver(Method::Picard) }).1.converged, "{seed}");
    }
}

#[test]
fn any_seed_leads_to_the_same_well_separated_sources() {
    let mixed = gaussian_matrix(6, 6, 1) * sources(6, 8000, 2);
    for method in [Method::FastIca, Method::Infomax, Method::Picard, Method::PicardOrthogonal] {
        let [first, rest @ ..] = [0, 1, 2, 3].map(|seed| unmix(&mixed, &Solver { seed, ..solver(method) }).0.filters);
        assert!(
            rest.iter().all(|other| *other != first && (other - &first).amax() < 0.01 * first.amax()),
            "{method:?}"
        );
    }
}

#[test]
fn gaussian_noise_and_a_single_component_upset_no_method() {
    for method in Method::linear() {
        for rows in [1, 5] {
            let unmixing = unmix(&gaussian_matrix(rows, 1000, 1), &Solver { max_iterations: 200, ..solver(method) }).0;
            assert!(
                (&unmixing.filters * &unmixing.patterns - DMatrix::identity(rows, rows)).amax() < 1e-6,
                "{method:?}"
            );
        }
    }
}

#[test]
fn jade_refuses_what_is_too_large_for_it() {
    let (training, subspace) = reduced(&gaussian_matrix(49, 500, 1));
    let error = separate(&training, &subspace, 49, &solver(Method::Jade), &Progress::default()).unwrap_err();
    assert!(error.to_string().contains("at most 48 components"));
}
