//! Electrode positions of the 10-20, 10-10 and 10-05 systems, computed from their definition on a sphere.
//!
//! Nasion, inion and the points before the ears lie on the equator. The midline and the ring 10% above the
//! equator are cut into equal steps, and so is each arc from the ring through the midline to the ring.

use std::f64::consts::PI;

use nalgebra::Vector3;

use super::label::bare_label;

pub const HEAD_RADIUS_M: f64 = 0.095;

/// From nasion to inion in steps of 5%. Over the temples a row has a second name.
const ROWS: [&[&str]; 21] = [
    &["n"],
    &["nfp"],
    &["fp"],
    &["afp"],
    &["af"],
    &["aff"],
    &["f"],
    &["ffc", "fft"],
    &["fc", "ft"],
    &["fcc", "ftt"],
    &["c", "t"],
    &["ccp", "ttp"],
    &["cp", "tp"],
    &["cpp", "tpp"],
    &["p"],
    &["ppo"],
    &["po"],
    &["poo"],
    &["o"],
    &["oi"],
    &["i"],
];
const OTHER_NAMES: [(&str, &str); 10] = [
    ("t1", "ft9"),
    ("t2", "ft10"),
    ("t3", "t7"),
    ("t4", "t8"),
    ("t5", "p7"),
    ("t6", "p8"),
    ("a1", "t9"),
    ("a2", "t10"),
    ("m1", "tp9"),
    ("m2", "tp10"),
];
/// 10% of the way from nasion to inion.
const STEP: f64 = PI / 10.0;

/// In metres. A pair such as `Fp1-A1` or `C3:M2` lies at its first electrode.
pub fn electrode_position(label: &str) -> Option<[f64; 3]> {
    let bare = bare_label(label);
    let name = bare.split(['-', ':']).next()?.trim();
    let name = OTHER_NAMES.iter().find(|(other, _)| *other == name).map_or(name, |(_, usual)| usual);
    let (letters, place) = name.split_at(name.find(|c: char| c.is_ascii_digit() || c == 'z')?);
    let row = ROWS.iter().position(|names| names.contains(&letters))?;
    let is_temporal = ROWS[row][0] != letters;
    let row = row as f64 / 2.0;
    let (column, side) = match place {
        "z" => (0.0, 1.0),
        _ => {
            let number: u8 = place.strip_suffix('h').unwrap_or(place).parse().ok().filter(|n| (1..=10).contains(n))?;
            let half_step = if place.ends_with('h') { 0.5 } else { 0.0 };
            (f64::from(number.div_ceil(2)) - half_step, if number % 2 == 1 { -1.0 } else { 1.0 })
        }
    };
    // There is no TP1 or Tz: such labels are those of depth electrodes.
    if is_temporal && column < 3.0 {
        return None;
    }
    let right = on_right_side(row, column)? * HEAD_RADIUS_M;
    Some([side * right.x, right.y, right.z])
}

/// Of a lead such as `Fp1-F7` or `C3:M2`, the second electrode.
pub fn reference_label(label: &str) -> Option<String> {
    let bare = bare_label(label);
    let second = bare.split(['-', ':']).nth(1)?.trim();
    let is_numbered = second.starts_with(char::is_alphabetic) && second.ends_with(|c: char| c.is_ascii_digit());
    (is_numbered || electrode_position(second).is_some()).then(|| second.into())
}

/// `azimuth` runs from the nose towards the right ear.
fn direction(azimuth: f64, elevation: f64) -> Vector3<f64> {
    Vector3::new(azimuth.sin() * elevation.cos(), azimuth.cos() * elevation.cos(), elevation.sin())
}

fn on_right_side(row: f64, column: f64) -> Option<Vector3<f64>> {
    if row <= 1.0 {
        return (column <= 1.0).then(|| direction(column * STEP, row * STEP));
    }
    if row >= 9.0 {
        return (column <= 1.0).then(|| direction(PI - column * STEP, (10.0 - row) * STEP));
    }
    if column >= 4.0 {
        return Some(direction(row * STEP, (5.0 - column) * STEP));
    }
    let middle = direction(0.0, row * STEP);
    let ring = direction(row * STEP, STEP);
    // The arc's plane holds the left-right axis, so its centre is the plane's point nearest to the origin.
    let normal = Vector3::x().cross(&(middle - ring)).normalize();
    let centre = normal * normal.dot(&middle);
    let radius = middle - centre;
    let angle = radius.angle(&(ring - centre)) * column / 4.0;
    Some(centre + radius * angle.cos() + Vector3::x() * radius.norm() * angle.sin())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(label: &str) -> Vector3<f64> {
        Vector3::from(electrode_position(label).unwrap()) / HEAD_RADIUS_M
    }

    #[test]
    fn positions_follow_the_definition() {
        let degrees = |a, b| at(a).angle(&at(b)).to_degrees();
        assert!((at("Cz") - Vector3::z()).norm() < 1e-12);
        for (a, b, expected) in
            [("Cz", "Fz", 36.0), ("Cz", "C3", 36.0), ("Cz", "T7", 72.0), ("Nz", "Iz", 180.0), ("Cz", "C1h", 9.0)]
        {
            assert!((degrees(a, b) - expected).abs() < 1e-6, "{a} to {b}");
        }
        assert!((degrees("Fz", "F3") - degrees("F3", "F7")).abs() < 1e-9);
        assert!(["F3", "AFF5h", "PO8", "TP10"].iter().all(|label| (at(label).norm() - 1.0).abs() < 1e-12));
        assert!(at("Fp1").x < 0.0);
        assert!(at("Fp1").y > 0.8);
        assert!(at("O2").x > 0.0);
        assert!(at("O2").y < -0.8);
    }

    #[test]
    fn labels_match_as_files_spell_them() {
        assert_eq!([at("Fp1."), at("EEG FP1-REF"), at("T3")], [at("Fp1"), at("Fp1"), at("T7")]);
        assert_eq!(at("T1"), at("FT9"));
        assert!(["ch1", "C11", "Fp7", "TP1", "ECG", "", "z"].iter().all(|label| electrode_position(label).is_none()));
    }
}
