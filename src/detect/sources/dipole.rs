//! The one current dipole that explains a pattern best. It tells a person where the source is, and decides nothing.

use nalgebra::{DVector, Matrix3, Vector3};
use serde::Serialize;

use super::array::{Array, Pickup, current_dipole};
use crate::stats::ratio;

const START_DEPTH_M: f64 = 0.08;
const FIRST_STEP_M: f64 = 0.02;
const LAST_STEP_M: f64 = 0.0005;
/// From the nearest sensor.
const DISTANCES_M: std::ops::Range<f64> = 0.015..0.35;
/// A less likely kind of sensor or side of the array must leave this much less unexplained to be believed.
const BETTER_BY: f64 = 0.5;

#[derive(Debug, Clone, Serialize)]
pub struct Dipole {
    /// In the frame of the sensors' positions. A flat array cannot tell one of its sides from the other.
    pub position_m: [f64; 3],
    pub nearest_sensor: String,
    pub distance_m: f64,
    /// The share of the pattern's power that it explains.
    pub goodness_of_fit: f64,
}

impl Dipole {
    pub(super) fn fit(array: &Array, field: &DVector<f64>) -> Self {
        let field = field / field.norm().max(f64::MIN_POSITIVE);
        let middle: Vector3<f64> = array.positions.iter().zip(&field).map(|(position, x)| position * (x * x)).sum();
        let mut best = (middle, f64::INFINITY);
        for pickup in &array.pickups {
            for side in [-1.0, 1.0] {
                let start = middle + side * START_DEPTH_M * array.axes.column(2);
                let found = descend(start, |point| unexplained(array, pickup, point, &field));
                if found.1 < BETTER_BY * best.1 - 1e-4 {
                    best = found;
                }
            }
        }
        let (sensor, distance_m) = array.nearest(&best.0);
        Self {
            position_m: best.0.into(),
            nearest_sensor: array.names[sensor].clone(),
            distance_m,
            goodness_of_fit: (1.0 - best.1).max(0.0),
        }
    }
}

/// The share of a unit `field` that the best moment at `point` leaves.
fn unexplained(array: &Array, pickup: &Pickup, point: &Vector3<f64>, field: &DVector<f64>) -> f64 {
    if !DISTANCES_M.contains(&array.nearest(point).1) {
        return 1.0;
    }
    let readings = array.lead_field(pickup, point, current_dipole);
    let products: Matrix3<f64> = readings.iter().map(|reading| reading * reading.transpose()).sum();
    let with_field: Vector3<f64> = readings.iter().zip(field).map(|(reading, x)| reading * *x).sum();
    // A current along the sensors' direction is silent.
    let ridge = Matrix3::identity() * 1e-6 * products.trace();
    let moment = (products + ridge).cholesky().map_or(Vector3::zeros(), |factors| factors.solve(&with_field));
    1.0 - ratio(moment.dot(&with_field), field.norm_squared())
}

/// A compass search: steps along the axes while one helps, then halves the step.
fn descend(start: Vector3<f64>, cost: impl Fn(&Vector3<f64>) -> f64) -> (Vector3<f64>, f64) {
    let mut best = (start, cost(&start));
    let mut step_m = FIRST_STEP_M;
    while step_m >= LAST_STEP_M {
        let before = best.1;
        for axis in 0..3 {
            for way in [-step_m, step_m] {
                let point = best.0 + Vector3::ith(axis, way);
                let own = cost(&point);
                if own < best.1 {
                    best = (point, own);
                }
            }
        }
        if best.1 >= before - 1e-7 {
            step_m /= 2.0;
        }
    }
    best
}
