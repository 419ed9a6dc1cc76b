//! Two electrodes in each other's inputs: the signals differ as the places do only once the two are exchanged.

use nalgebra::{DMatrix, Vector3};

use super::pairs;
use crate::dsp::series::correlation;

/// The correlation between the electrodes' distances and their signals' differences, once a swap is undone. A sound cap has about 0.8.
const MIN_FIT: f64 = 0.6;
/// The same for each of the two by itself. An open input fits nowhere.
const MIN_OWN_FIT: f32 = 0.2;
/// The share of the misfit that undoing the swap must remove on a cap of 19. A focal finding gave up to 0.22.
const MIN_GAIN: f64 = 0.25;

/// `differences` are those of the signals of each two electrodes.
pub fn swapped(differences: &DMatrix<f64>, directions: &[Vector3<f64>]) -> Option<[usize; 2]> {
    let count = directions.len();
    let signals = pair_effects(differences);
    let places = pair_effects(&DMatrix::from_fn(count, count, |a, b| (directions[a] - directions[b]).norm()));
    let fit = signals.dot(&places);
    let gain = |[a, b]: [usize; 2]| -> f64 {
        let others = (0..count).filter(|&other| other != a && other != b);
        others
            .map(|other| 2.0 * (signals[(a, other)] - signals[(b, other)]) * (places[(b, other)] - places[(a, other)]))
            .sum()
    };
    let (gain, pair) = pairs(count).map(|pair| (gain(pair), pair)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let suits = |row: usize, place: usize| {
        let others = || (0..count).filter(|other| !pair.contains(other));
        let [own, there] = [(&signals, row), (&places, place)]
            .map(|(all, row)| Vec::from_iter(others().map(|other| all[(row, other)] as f32)));
        correlation(&own, &there) > MIN_OWN_FIT
    };
    let suit_there = suits(pair[0], pair[1]) && suits(pair[1], pair[0]);
    // One pair counts for less on a larger cap.
    (suit_there && fit + gain > MIN_FIT && gain * count as f64 / 19.0 > MIN_GAIN * (1.0 - fit)).then_some(pair)
}

/// The logarithms without what each row has with all others, such as its own noise, and of unit size.
fn pair_effects(distances: &DMatrix<f64>) -> DMatrix<f64> {
    let (count, least) = (distances.nrows(), 0.01 * distances.mean());
    let logarithms = distances.map_with_location(|a, b, own| if a == b { 0.0 } else { own.max(least).ln() });
    let own = logarithms.column_sum() / (count - 2) as f64;
    let shared = logarithms.sum() / ((count - 1) * (count - 2)) as f64;
    logarithms.map_with_location(|a, b, value| if a == b { 0.0 } else { value - own[a] - own[b] + shared }).normalize()
}
