//! A magnetic sensor's type, by its number in MNE's `coil_def.dat`, and its three axes.

use nalgebra::Vector3;

use crate::recording::Coil;

/// What a sensor of no known type is written as, so it states nothing.
const POINT: i32 = 2000;
/// Neuromag's. MNE also gives it to any sensor that is only said to measure tesla.
const USUAL_MAGNETOMETER: i32 = 3024;
const MAGNETOMETERS: [i32; 15] =
    [3022, 3023, 3025, 4001, 4003, 5002, 6002, 7002, 7003, 7004, 7502, 8001, 8002, 8101, 8201];
/// Each with its baseline in metres.
const AXIAL: [(i32, f64); 8] =
    [(5001, 0.05), (4002, 0.05), (6001, 0.05), (7001, 0.05), (7501, 0.0574), (9001, 0.05), (9101, 0.05), (9102, 0.047)];
const PLANAR: i32 = 3012;
const PLANAR_BASELINE_M: f64 = 0.0168;

/// It senses along the third axis, and a planar gradiometer spans the first.
pub fn read(code: i32, axes: [[f64; 3]; 3], is_planar: bool, is_among_planar: bool) -> Option<Coil> {
    let coil = Coil::along(axes[2])?;
    // The upper half holds CTF's grade of compensation.
    let code = code & 0xffff;
    let axial_m = AXIAL.iter().find(|(known, _)| *known == code).map(|&(_, length)| length);
    let is_magnetometer = MAGNETOMETERS.contains(&code) || (code == USUAL_MAGNETOMETER && is_among_planar);
    Some(if is_planar {
        let baseline_m = Coil::along(axes[0]).map(|across| across.direction.map(|x| x * PLANAR_BASELINE_M));
        Coil { baseline_m, stated_type: baseline_m.map(|_| code), ..coil }
    } else if is_magnetometer || axial_m.is_some() {
        coil.stated_as(code, axial_m)
    } else {
        coil
    })
}

pub fn code(coil: Option<Coil>, is_planar: bool) -> i32 {
    let distance = |own: &&(i32, f64), length: f64| (own.1 - length).abs();
    let nearest = |length| AXIAL.iter().min_by(|a, b| distance(a, length).total_cmp(&distance(b, length)));
    let stated = coil.and_then(|coil| coil.stated_type.or_else(|| Some(nearest(coil.axial_m()?)?.0)));
    stated.unwrap_or(if is_planar { PLANAR } else { POINT })
}

/// A sensor without a direction faces along z.
pub fn axes(coil: Option<Coil>) -> [[f64; 3]; 3] {
    let third = coil.map_or(Vector3::z(), |coil| coil.direction.into());
    let across = |way: Vector3<f64>| (way - third * third.dot(&way)).try_normalize(1e-3);
    let planar = coil.and_then(|coil| across(coil.baseline_m?.into()));
    let first = planar.or(across(Vector3::x())).or(across(Vector3::y())).unwrap_or_default();
    [first, third.cross(&first), third].map(Into::into)
}
