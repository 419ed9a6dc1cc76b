//! Where sensors lie on the head, in one frame whatever the file's own.
//!
//! Rules such as "at the forehead" hold for the sphere of [`electrode_position`]. Files put their origin between the
//! ears or in the middle of the cap, and some turn the axes. So standard names decide where there are enough of them,
//! and other positions are fitted to that sphere. The stored positions never change.

use nalgebra::{Matrix4, Vector3, Vector4};

use super::{Channel, ChannelKind, electrode_position};
use crate::stats::quantile;

/// The share of the placed electrodes that must have standard names. A numbered cap has a few by chance, such as C3.
const MIN_NAMED_SHARE: f64 = 0.75;
/// Fewer electrodes give no sphere, and too little to contradict their names.
const MIN_ELECTRODES: usize = 8;
/// Seen from the middle of the cap, Fp1 and T7 lie 90° from the vertex. In the standard frame they lie 72° from it.
const POLAR_SCALE: f64 = 0.8;
/// Real caps stay within about 12° of their names in the median electrode.
const MAX_MISMATCH_DEGREES: f64 = 30.0;

/// For each channel, the unit vector towards it: x to the right, y to the nose, z up.
pub fn head_directions(channels: &[Channel]) -> Vec<Option<Vector3<f64>>> {
    let (named, placed) = (by_name(channels), by_position(channels));
    let count = |all: &[Option<Vector3<f64>>]| all.iter().flatten().count() as f64;
    if count(&named) < MIN_NAMED_SHARE * count(&placed) {
        return placed;
    }
    // A file of positions may lack some electrodes, or spell them otherwise.
    let is_cap = count(&named) >= MIN_ELECTRODES as f64;
    let unplaced = |channel: &Channel| standard_direction(channel).filter(|_| is_cap);
    named
        .into_iter()
        .zip(placed)
        .zip(channels)
        .map(|((named, placed), own)| named.or(placed).or(unplaced(own)))
        .collect()
}

/// A warning if the electrodes' positions are far from where their names put them.
pub fn misplaced_electrodes(channels: &[Channel]) -> Option<String> {
    let electrodes = Vec::from_iter(channels.iter().filter(|channel| is_placed_electrode(channel)).cloned());
    let both = by_name(&electrodes).into_iter().zip(by_position(&electrodes));
    let angles: Vec<f64> = both.filter_map(|(named, placed)| Some(named?.angle(&placed?).to_degrees())).collect();
    let has_names = angles.len() >= MIN_ELECTRODES && angles.len() as f64 >= MIN_NAMED_SHARE * electrodes.len() as f64;
    let usual = quantile(angles, 0.5);
    (has_names && usual > MAX_MISMATCH_DEGREES).then(|| {
        format!(
            "The electrodes' positions contradict their names by about {usual:.0}°. x must point to the right ear and y \
             to the nose. Cleaning goes by the names, but maps and interpolation follow the positions."
        )
    })
}

fn is_placed_electrode(channel: &Channel) -> bool {
    channel.kind == ChannelKind::Eeg && channel.position_m.is_some()
}

fn standard_direction(channel: &Channel) -> Option<Vector3<f64>> {
    Some(Vector3::from(electrode_position(&channel.name).filter(|_| channel.kind == ChannelKind::Eeg)?).normalize())
}

fn by_name(channels: &[Channel]) -> Vec<Option<Vector3<f64>>> {
    channels.iter().map(|channel| standard_direction(channel).filter(|_| is_placed_electrode(channel))).collect()
}

/// Magnetic sensors are taken as they are.
fn by_position(channels: &[Channel]) -> Vec<Option<Vector3<f64>>> {
    let electrodes = channels.iter().filter(|channel| is_placed_electrode(channel));
    let centre = sphere_centre(&Vec::from_iter(electrodes.filter_map(|channel| channel.position_m).map(Vector3::from)));
    let direction = |channel: &Channel| {
        let position = Vector3::from(channel.position_m?);
        let Some(centre) = centre.filter(|_| is_placed_electrode(channel)) else { return position.try_normalize(0.0) };
        let outwards = position - centre;
        let (polar, azimuth) = (POLAR_SCALE * outwards.angle(&Vector3::z()), outwards.y.atan2(outwards.x));
        Some(Vector3::new(polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos()))
    };
    channels.iter().map(direction).collect()
}

/// By least squares. `None` for too few points, or for a flat grid.
fn sphere_centre(points: &[Vector3<f64>]) -> Option<Vector3<f64>> {
    let mean = points.iter().sum::<Vector3<f64>>() / points.len() as f64;
    let reach = points.iter().map(|point| (point - mean).norm()).fold(0.0, f64::max);
    let (mut normal, mut target) = (Matrix4::zeros(), Vector4::zeros());
    for point in points.iter().map(|point| (point - mean) / reach) {
        let terms = (2.0 * point).push(1.0);
        normal += terms * terms.transpose();
        target += terms * point.norm_squared();
    }
    let centre = normal.cholesky()?.solve(&target).xyz();
    let is_curved = normal.determinant() > 1e-3 * (points.len() as f64).powi(4);
    (points.len() >= MIN_ELECTRODES && is_curved && centre.norm() < 1.0).then(|| mean + reach * centre)
}

#[cfg(test)]
mod tests {
    use super::*;

    const CAP: [&str; 12] = ["Fp1", "Fp2", "F7", "Fz", "F8", "T7", "C3", "Cz", "T8", "Pz", "O1", "O2"];

    /// As a digitiser gives it: the ring of Fp1 and T7 on the equator of a sphere that lies above the origin.
    fn digitised(name: &str) -> [f64; 3] {
        let standard = Vector3::from(electrode_position(name).unwrap());
        let (polar, azimuth) = (standard.angle(&Vector3::z()) / POLAR_SCALE, standard.y.atan2(standard.x));
        [0.09 * polar.sin() * azimuth.cos(), 0.015 + 0.09 * polar.sin() * azimuth.sin(), 0.04 + 0.09 * polar.cos()]
    }

    fn cap(label: impl Fn(usize) -> String, turn: impl Fn([f64; 3]) -> [f64; 3]) -> Vec<Channel> {
        let electrode = |(number, name): (usize, &str)| Channel {
            kind: ChannelKind::Eeg,
            position_m: Some(turn(digitised(name))),
            ..Channel::new(label(number), "uV", 100.0, vec![0.0])
        };
        CAP.into_iter().enumerate().map(electrode).collect()
    }

    #[test]
    fn a_numbered_cap_in_another_frame_lies_where_its_standard_names_would() {
        let directions = head_directions(&cap(|number| format!("E{number}"), |position| position));
        for (direction, name) in directions.into_iter().zip(CAP) {
            assert!(direction.unwrap().angle(&Vector3::from(electrode_position(name).unwrap())) < 1e-3, "{name}");
        }
    }

    #[test]
    fn turned_axes_are_noticed_and_the_names_decide() {
        let name = |number: usize| CAP[number].to_owned();
        assert_eq!(misplaced_electrodes(&cap(name, |position| position)), None);
        let turned = cap(name, |[x, y, z]| [y, -x, z]);
        assert!(misplaced_electrodes(&turned).unwrap().contains("contradict"));
        assert!(head_directions(&turned)[0].unwrap().y > 0.85);
    }
}
