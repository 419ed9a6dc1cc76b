//! Where a component lies: at the eyes, at the rim of the cap, or in one channel.

use nalgebra::Vector3;

use crate::recording::{Channel, head_directions};
use crate::stats::{energy, quantile, ratio};

/// With fewer, a source in the brain may well reach only one.
pub const ENOUGH_SENSORS: usize = 8;
/// The length of the sensors' mean direction, weighted by the map's power. An even field has about 0.4.
const MIN_COMPACTNESS: f64 = 0.75;

#[derive(Debug, Default)]
pub struct Shape {
    pub strongest: String,
    /// The strongest channel's share of the map's power.
    pub single: f64,
    /// The largest weight beside the eyes over the typical one behind the forehead, if both have sensors.
    pub frontal: Option<f64>,
    /// Whether the largest weight of all lies beside the eyes.
    pub peaks_at_eyes: bool,
    /// Whether the two temples have large weights of opposite sign, as when the gaze moves sideways.
    pub sideways: bool,
    /// Whether the largest weight lies low on the head, where the muscles are.
    pub at_rim: Option<bool>,
    /// The mean weight around F3, Fz and F4 over the largest beside the eyes. The eyes give about a third.
    pub reach: f64,
    /// Whether its power lies in one patch of sensors, as that of a source in the head does in MEG.
    pub is_compact: bool,
}

pub fn measure(map: &[f64], sensors: &[Channel]) -> Shape {
    // The reference adds one value to every weight. Few sensors cannot tell which.
    let common = if map.len() >= ENOUGH_SENSORS { quantile(map.iter().copied(), 0.5) } else { 0.0 };
    let Some(top) = (0..map.len()).max_by(|&a, &b| map[a].abs().total_cmp(&map[b].abs())) else {
        return Shape::default();
    };
    let directions = head_directions(sensors);
    let direction = |k: usize| directions[k];
    let weights = |test: &dyn Fn(&Vector3<f64>) -> bool| -> Vec<f64> {
        (0..map.len()).filter(|&k| direction(k).is_some_and(|at| test(&at))).map(|k| map[k] - common).collect()
    };
    let largest = |weights: &[f64]| weights.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);

    // Fp, AF7, F7 and below; on a cap without Fp, also AF3 and AF4.
    let has_pole = !weights(&|at| at.y > 0.88).is_empty();
    let beside_eyes = |at: &Vector3<f64>| (at.y > 0.5 && at.z < 0.4) || (!has_pole && at.y > 0.75);
    let front = weights(&beside_eyes);
    let back = weights(&|at| at.y < 0.35);
    let at_eyes = largest(&front).abs();
    let behind = ratio(energy(&back), back.len() as f64).sqrt();
    let [left, right] = [-1.0, 1.0].map(|side| largest(&weights(&|at| beside_eyes(at) && side * at.x > 0.5)));
    let upper = weights(&|at| at.y > 0.4 && at.z > 0.6);
    let centre: Vector3<f64> = (0..map.len()).filter_map(|k| Some(direction(k)? * map[k].powi(2))).sum();
    Shape {
        reach: ratio(upper.iter().sum::<f64>().abs(), upper.len() as f64 * at_eyes),
        is_compact: ratio(centre.norm(), energy(map)) >= MIN_COMPACTNESS,
        strongest: sensors[top].name.clone(),
        single: ratio(map[top].powi(2), energy(map)),
        frontal: (!front.is_empty() && !back.is_empty()).then(|| ratio(at_eyes, behind.max(at_eyes / 99.0))),
        peaks_at_eyes: at_eyes > 0.0 && at_eyes >= largest(&weights(&|_| true)).abs(),
        sideways: left * right < 0.0 && left.abs().min(right.abs()) >= 0.4 * at_eyes,
        at_rim: direction(top).map(|at| at.z < 0.6),
    }
}
