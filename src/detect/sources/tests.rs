//! Patterns whose source is known, in arrays of several kinds.

use nalgebra::Vector3;

use super::array::{current_dipole, magnetic_dipole};
use super::*;
use crate::testing::gaussian_matrix;

fn grid(columns: usize, rows: usize, pitch_m: f64) -> Vec<Channel> {
    let from_middle = |index: usize, count: usize| (index as f64 - (count - 1) as f64 / 2.0) * pitch_m;
    let sensor = |k: usize| {
        let position_m = Some([from_middle(k % columns, columns), from_middle(k / columns, rows), 0.0]);
        Channel { position_m, ..Channel::new(format!("S{k}"), "pT", 1000.0, Vec::<f32>::new()) }
    };
    (0..columns * rows).map(sensor).collect()
}

/// Of unit mean square.
fn pattern(channels: &[Channel], law: array::FieldLaw, at_m: [f64; 3], moment: [f64; 3]) -> DVector<f64> {
    let read = |channel: &Channel| {
        let offset = Vector3::from(channel.position_m.unwrap()) - Vector3::from(at_m);
        law(&offset, &Vector3::z()).dot(&Vector3::from(moment))
    };
    DVector::from_iterator(channels.len(), channels.iter().map(read)).normalize() * (channels.len() as f64).sqrt()
}

fn white(len: usize, seed: u64) -> DVector<f64> {
    gaussian_matrix(len, 1, seed).column(0).into()
}

#[test]
fn a_heart_is_in_the_chest_wherever_it_lies_and_despite_faulty_sensors() {
    let channels = grid(12, 10, 0.022);
    let model = ChestModel::new(&channels).unwrap();
    let places_m = [[0.0, 0.0, -0.04], [0.02, -0.01, -0.09], [0.13, 0.06, -0.1], [0.0, 0.03, -0.15], [0.0, 0.0, 0.08]];
    for (seed, at_m) in (0..).zip(places_m) {
        let mut heart = pattern(&channels, current_dipole, at_m, [0.6, 0.8, 0.0]);
        heart.component_mul_assign(&(0.05 * white(120, seed)).add_scalar(1.0));
        assert_eq!(model.locate(&heart), Location::Chest, "{at_m:?}");
        let strongest = heart.iamax();
        heart[strongest] *= -1.0;
        assert_ne!(model.locate(&heart), Location::Distant, "{at_m:?} with a sensor wired backwards");
    }
}

#[test]
fn a_distant_source_is_in_the_room_however_smooth_or_rough() {
    let channels = grid(12, 10, 0.022);
    let model = ChestModel::new(&channels).unwrap();
    for at_m in [[0.3, 0.2, 0.7], [1.5, 0.0, -0.2], [0.0, 8.0, 1.0]] {
        for (seed, imbalance) in (0..).zip([0.0, 0.01, 0.1, 0.7, 20.0]) {
            let cooler = pattern(&channels, magnetic_dipole, at_m, [0.3, 0.5, 0.8]) + imbalance * white(120, seed);
            assert_eq!(model.locate(&cooler), Location::Distant, "{at_m:?}, imbalance {imbalance}");
        }
    }
}

#[test]
fn the_fitted_dipole_is_the_true_one_in_a_tilted_array_and_in_any_unit() {
    let mut channels = grid(8, 8, 0.03);
    let at_m = Vector3::new(0.02, -0.03, -0.085);
    let mut heart = pattern(&channels, current_dipole, at_m.into(), [1.0, 0.3, 0.0]) * 1e-12;
    let turn = nalgebra::Rotation3::from_euler_angles(0.4, -0.3, 1.0);
    for (index, channel) in channels.iter_mut().enumerate() {
        channel.position_m = channel.position_m.map(|position| (turn * Vector3::from(position)).into());
        if index % 3 == 0 {
            channel.unit = crate::recording::Unit::parse("fT");
            heart[index] *= 1e3;
        }
    }
    let dipole = ChestModel::new(&channels).unwrap().place(&heart).dipole.unwrap();
    assert!((Vector3::from(dipole.position_m) - turn * at_m).norm() < 0.003, "{dipole:?}");
    assert!(dipole.goodness_of_fit > 0.999, "{dipole:?}");
}

#[test]
fn a_near_source_is_found_among_stronger_distant_ones() {
    let channels = grid(12, 10, 0.022);
    let model = ChestModel::new(&channels).unwrap();
    let heart = pattern(&channels, current_dipole, [0.03, 0.0, -0.08], [1.0, 0.0, 0.0]);
    let interference = 10.0 * gaussian_matrix(120, 8, 1).add_scalar(1.0);
    let without = &interference * interference.transpose();
    assert!(model.near_sources(&without, 1e-3).is_empty());
    let found = model.near_sources(&(without + &heart * heart.transpose()), 1e-3);
    assert_eq!(found.len(), 1);
    assert!((found[0].dot(&heart).abs() / heart.norm_squared() - 1.0).abs() < 0.05);
}

#[test]
fn an_array_that_cannot_tell_says_why() {
    let mut unplaced = grid(6, 6, 0.04);
    unplaced.iter_mut().for_each(|channel| channel.position_m = None);
    for (channels, reason) in [
        (unplaced, NoPlaces::NoPositions),
        (grid(3, 3, 0.06), NoPlaces::TooFew(9)),
        (grid(5, 5, 0.0), NoPlaces::TooSmall),
        (grid(5, 5, 2.0), NoPlaces::TooLarge),
    ] {
        assert_eq!(ChestModel::new(&channels).unwrap_err(), reason);
    }
}
