//! Smooth interpolation between sensors, as a matrix from their values to other places.

use nalgebra::{DMatrix, Vector3};

/// Keeps the system solvable when two sensors share a place.
const SMOOTHING: f64 = 1e-5;

/// Solves for the spline with this kernel and these polynomial terms. One row for each target.
fn spline<P>(
    from: &[P],
    to: &[P],
    kernel: impl Fn(&P, &P) -> f64,
    terms: impl Fn(&P) -> Vec<f64>,
) -> Option<DMatrix<f64>> {
    let count = from.len();
    let extra = terms(from.first()?).len();
    let entry = |place: &P, k: usize| if k < count { kernel(place, &from[k]) } else { terms(place)[k - count] };
    let system = DMatrix::from_fn(count + extra, count + extra, |i, j| match (i < count, j < count) {
        (true, _) => entry(&from[i], j) + if i == j { SMOOTHING } else { 0.0 },
        (false, true) => entry(&from[j], i),
        // Sensors on one line would leave a term undecided.
        (false, false) => f64::from(i == j) * -1e-9,
    });
    let weights = system.lu().solve(&DMatrix::from_fn(count + extra, to.len(), |k, target| entry(&to[target], k)))?;
    Some(weights.rows(0, count).transpose()).filter(|weights| weights.iter().all(|weight| weight.is_finite()))
}

/// A thin-plate spline in the plane, for maps. Places are within about 1 of the origin.
pub fn thin_plate(from: &[[f64; 2]], to: &[[f64; 2]]) -> Option<DMatrix<f64>> {
    let kernel = |a: &[f64; 2], b: &[f64; 2]| {
        let square = (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2);
        if square > 0.0 { square * square.ln() } else { 0.0 }
    };
    spline(from, to, kernel, |place| vec![1.0, place[0], place[1]])
}

/// The spherical spline of order 4 (Perrin, Pernier, Bertrand and Echallier, 1989), for electrodes.
pub fn spherical(from: &[[f64; 3]], to: &[[f64; 3]]) -> Option<DMatrix<f64>> {
    let kernel = |a: &[f64; 3], b: &[f64; 3]| {
        let cos = Vector3::from(*a).normalize().dot(&Vector3::from(*b).normalize());
        let mut older = 1.0;
        let mut legendre = cos;
        let mut sum = 0.0;
        for n in (1..=50).map(f64::from) {
            sum += (2.0 * n + 1.0) / (n * (n + 1.0)).powi(4) * legendre;
            (older, legendre) = (legendre, ((2.0 * n + 1.0) * cos * legendre - n * older) / (n + 1.0));
        }
        sum / (4.0 * std::f64::consts::PI)
    };
    spline(from, to, kernel, |_| vec![1.0])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thin_plate_passes_through_its_sensors_and_keeps_a_slope() {
        let from = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [-0.7, -0.4], [0.5, -0.8]];
        let weights = thin_plate(&from, &[from[3], [0.3, 0.2]]).unwrap();
        assert!((weights[(0, 3)] - 1.0).abs() < 1e-3);
        let slope: f64 = from.iter().zip(weights.row(1).iter()).map(|(p, weight)| weight * (2.0 * p[0] - p[1])).sum();
        assert!((slope - 0.4).abs() < 1e-6);
    }
}
