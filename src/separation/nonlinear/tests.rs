use nalgebra::DMatrix;

use super::descent::assert_gradient;
use super::misep::Entropy;
use super::nlfa::Ensemble;
use super::post::Likelihood;
use crate::rows::Rows;
use crate::separation::tests::solver;
use crate::separation::{HiddenUnit, Method, NetworkSettings, Solver};
use crate::testing::gaussian_matrix;

fn points(count: usize, len: usize, seed: u64) -> Rows<f64> {
    let values = gaussian_matrix(count, len, seed);
    Rows::from_fn(count, len, |k, t| values[(k, t)])
}

fn small(hidden_unit: HiddenUnit) -> Solver {
    let networks = NetworkSettings { hidden_unit, misep_units: 4, nlfa_units: 4, pca: false };
    Solver { networks, ..solver(Method::MisepNlfa) }
}

#[test]
fn the_gradient_of_misep_matches_finite_differences_for_every_hidden_unit() {
    for unit in HiddenUnit::ALL {
        let (entropy, start) = Entropy::start(&points(3, 24, 1), &DMatrix::identity(3, 3), &small(unit));
        assert_gradient(&entropy, &start);
    }
}

#[test]
fn the_gradient_of_nlfa_matches_finite_differences() {
    let (sources, noise) = (points(3, 16, 1), points(3, 16, 2));
    let observed = Rows::from_fn(3, 16, |k, t| sources.row(k)[t].tanh() + 0.2 * noise.row(k)[t]);
    let (ensemble, start) = Ensemble::start(&observed, &sources, &small(HiddenUnit::Tanh));
    // Variances as small as the first ones would hide a wrong term.
    assert_gradient(&ensemble, &start.iter().map(|parameter| parameter.max(-3.0)).collect::<Vec<_>>());
}

#[test]
fn the_gradient_of_the_sensor_curves_matches_finite_differences_with_and_without_reduction() {
    for count in [2, 3] {
        let (likelihood, start) = Likelihood::start(&points(3, 64, 1), &gaussian_matrix(count, 3, 2));
        assert_gradient(&likelihood, &start);
    }
}

#[test]
fn training_points_rise_span_the_recording_and_meet_every_phase_of_a_rhythm() {
    let places = super::training_points(4096 * 20);
    assert!(places.len() == 4096 && places.is_sorted_by(|a, b| a < b) && places[4095] >= 4095 * 20);
    assert!((0..20).all(|phase| places.iter().filter(|&place| place % 20 == phase).count() > 150));
    assert_eq!(super::training_points(33).len(), 32);
}
