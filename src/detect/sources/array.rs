//! The sensors' places, and the ways in which they may sense a field.

use std::fmt;

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};

use crate::ChannelKind;
use crate::linalg::symmetric_eigen;
use crate::recording::Channel;

/// With fewer, the chest's patterns fill the whole space.
const MIN_SENSORS: usize = 16;
const MIN_WIDTH_M: f64 = 0.03;
const MAX_WIDTH_M: f64 = 1.5;
/// Where a file does not tell an axial gradiometer from a magnetometer, this usual baseline is allowed for.
const AXIAL_BASELINE_M: f64 = 0.05;
/// Sensors that lie further from a smooth sheet surround the body.
const MAX_SHEET_ERROR_M: f64 = 0.015;

/// Why nothing can be told by place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NoPlaces {
    NoPositions,
    TooFew(usize),
    TooSmall,
    TooLarge,
}

impl fmt::Display for NoPlaces {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoPositions => write!(f, "the sensors have no positions"),
            Self::TooFew(count) => write!(f, "it takes {MIN_SENSORS} sensors with positions, and there are {count}"),
            Self::TooSmall => write!(f, "the array is too small for a heart's field to look unlike a distant one"),
            Self::TooLarge => write!(f, "the positions span more than {MAX_WIDTH_M} m, as no array does"),
        }
    }
}

/// Whether it is a magnetic sensor that watches the environment instead of the chest.
pub fn is_reference(channel: &Channel) -> bool {
    let is_magnetic = channel.unit.is_known() && channel.unit.base() != "V";
    is_magnetic && (channel.kind == ChannelKind::Auxiliary || channel.name.to_lowercase().starts_with("ref"))
}

/// The direction that a sensor senses, and for a gradiometer the way to its second loop.
type Loops = (Vector3<f64>, Option<Vector3<f64>>);

/// One guess at what the sensors measure.
#[derive(Debug)]
pub struct Pickup {
    /// How likely the guess is.
    pub weight: f64,
    coils: Vec<Loops>,
}

#[derive(Debug)]
pub struct Array {
    /// Among the channels that it was made of, each with the size of its unit.
    rows: Vec<(usize, f64)>,
    pub names: Vec<String>,
    pub positions: Vec<Vector3<f64>>,
    pub centre: Vector3<f64>,
    /// As columns: along the array, across it, and away from the body.
    pub axes: Matrix3<f64>,
    pub pickups: Vec<Pickup>,
}

impl Array {
    /// Of the channels with positions that share the most common kind of unit.
    pub fn new(channels: &[Channel]) -> Result<Self, NoPlaces> {
        let is_placed = |channel: &Channel| channel.position_m.is_some() && !is_reference(channel);
        let alike = |base: &str| channels.iter().filter(|c| is_placed(c) && c.unit.base() == base).count();
        let typical = channels.iter().filter(|c| is_placed(c)).max_by_key(|channel| alike(channel.unit.base()));
        let unit = &typical.ok_or(NoPlaces::NoPositions)?.unit;
        let members: Vec<(usize, &Channel)> =
            channels.iter().enumerate().filter(|(_, c)| is_placed(c) && c.unit.base() == unit.base()).collect();
        if members.len() < MIN_SENSORS {
            return Err(NoPlaces::TooFew(members.len()));
        }

        let positions: Vec<Vector3<f64>> = members.iter().filter_map(|(_, c)| c.position_m).map(Into::into).collect();
        let centre = positions.iter().sum::<Vector3<f64>>() / positions.len() as f64;
        let width_m = 2.0 * positions.iter().map(|position| (position - centre).norm()).fold(0.0, f64::max);
        if width_m < MIN_WIDTH_M {
            return Err(NoPlaces::TooSmall);
        }
        if width_m > MAX_WIDTH_M {
            return Err(NoPlaces::TooLarge);
        }
        let offsets = DMatrix::from_fn(3, positions.len(), |axis, k| positions[k][axis] - centre[axis]);
        let (_, axes) = symmetric_eigen(&offsets * offsets.transpose());
        let mut array = Self {
            rows: members.iter().map(|(row, channel)| (*row, channel.unit.factor() / unit.factor())).collect(),
            names: members.iter().map(|(_, channel)| channel.name.clone()).collect(),
            positions,
            centre,
            axes: axes.fixed_view::<3, 3>(0, 0).into(),
            pickups: Vec::new(),
        };
        array.pickups = array.likely_pickups(&members);
        Ok(array)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// A sensor's place among the channels that the array was made of.
    pub fn row(&self, sensor: usize) -> usize {
        self.rows[sensor].0
    }

    /// The array's part of a pattern, in one unit.
    pub fn field(&self, pattern: &DVector<f64>) -> DVector<f64> {
        DVector::from_iterator(self.len(), self.rows.iter().map(|&(row, factor)| pattern[row] * factor))
    }

    /// The same for each column.
    pub fn fields(&self, patterns: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(self.len(), patterns.ncols(), |k, column| patterns[(self.rows[k].0, column)] * self.rows[k].1)
    }

    /// The same for spatial filters, whose weights scale the other way.
    pub fn filters(&self, filters: &DMatrix<f64>) -> DMatrix<f64> {
        DMatrix::from_fn(self.len(), filters.ncols(), |k, column| filters[(self.rows[k].0, column)] / self.rows[k].1)
    }

    /// The nearest sensor and its distance.
    pub fn nearest(&self, point: &Vector3<f64>) -> (usize, f64) {
        let distances = self.positions.iter().map(|position| (position - point).norm()).enumerate();
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    /// What each sensor reads of a source at `point`, for a unit moment along each axis.
    pub fn lead_field(&self, pickup: &Pickup, point: &Vector3<f64>, law: FieldLaw) -> Vec<Vector3<f64>> {
        let read = |(position, (direction, baseline)): (&Vector3<f64>, &Loops)| {
            let offset = position - point;
            let second = baseline.map_or(Vector3::zeros(), |baseline| law(&(offset + baseline), direction));
            law(&offset, direction) - second
        };
        self.positions.iter().zip(&pickup.coils).map(read).collect()
    }

    fn likely_pickups(&self, members: &[(usize, &Channel)]) -> Vec<Pickup> {
        let stated = |k: usize| members[k].1.coil.map(|coil| Vector3::from(coil.direction));
        let directions: Vec<Vector3<f64>> =
            self.normals().into_iter().enumerate().map(|(k, normal)| stated(k).unwrap_or(normal)).collect();
        let pickup = |weight: f64, direction: &dyn Fn(usize) -> Vector3<f64>, axial_m: Option<f64>| {
            let coil = |k: usize| {
                let coil = members[k].1.coil;
                let guessed_m = axial_m.filter(|_| coil.is_none_or(|coil| coil.stated_type.is_none()));
                let baseline = coil.and_then(|coil| coil.baseline_m).map(Vector3::from);
                (direction(k), baseline.or(guessed_m.map(|length| length * direction(k))))
            };
            Pickup { weight, coils: (0..self.len()).map(coil).collect() }
        };
        // A planar gradiometer's unit gives its type, so that says nothing of its direction.
        let is_known = |channel: &Channel| channel.coil.is_some_and(|coil| coil.stated_type.is_some());
        if members.iter().all(|(_, channel)| is_known(channel) && channel.unit.base() == "T") {
            return vec![pickup(1.0, &|k| directions[k], None)];
        }
        let mut pickups =
            vec![pickup(0.6, &|k| directions[k], None), pickup(0.2, &|k| directions[k], Some(AXIAL_BASELINE_M))];
        // Programs that know no directions write the same one for all, so only varied ones are believed outright.
        if (0..self.len()).all(|k| stated(k) == stated(0)) {
            pickups.extend([0, 1].map(|axis| pickup(0.1, &|_| self.axes.column(axis).into(), None)));
        }
        pickups
    }

    /// Perpendicular to a quadratic sheet through the sensors, or else away from their centre.
    fn normals(&self) -> Vec<Vector3<f64>> {
        let local: Vec<Vector3<f64>> = self.positions.iter().map(|p| self.axes.tr_mul(&(p - self.centre))).collect();
        let terms = DMatrix::from_fn(self.len(), 6, |k, term| {
            let x = local[k].x;
            let y = local[k].y;
            [1.0, x, y, x * x, x * y, y * y][term]
        });
        let heights = DVector::from_iterator(self.len(), local.iter().map(|p| p.z));
        let sheet = terms.clone().svd(true, true).solve(&heights, 1e-6).unwrap_or_else(|_| DVector::zeros(6));
        let is_sheet = (terms * &sheet - heights).norm() <= MAX_SHEET_ERROR_M * (self.len() as f64).sqrt();
        let normal = |p: &Vector3<f64>| {
            let along = sheet[1] + 2.0 * sheet[3] * p.x + sheet[4] * p.y;
            let across = sheet[2] + sheet[4] * p.x + 2.0 * sheet[5] * p.y;
            let direction = if is_sheet { Vector3::new(-along, -across, 1.0) } else { *p };
            self.axes * direction.try_normalize(0.0).unwrap_or_else(Vector3::z)
        };
        local.iter().map(normal).collect()
    }
}

/// From the way to a coil and the coil's direction: its reading for a unit moment along each axis.
pub type FieldLaw = fn(&Vector3<f64>, &Vector3<f64>) -> Vector3<f64>;

/// Biot and Savart's law. Volume currents are left out: they add nothing normal to a flat chest, and little else.
pub fn current_dipole(offset: &Vector3<f64>, direction: &Vector3<f64>) -> Vector3<f64> {
    offset.cross(direction) / offset.norm().max(0.005).powi(3)
}

pub fn magnetic_dipole(offset: &Vector3<f64>, direction: &Vector3<f64>) -> Vector3<f64> {
    let distance = offset.norm();
    (3.0 * offset * offset.dot(direction) / (distance * distance) - direction) / distance.powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::Coil;

    fn baselines_m(state: impl Fn(Coil) -> Coil) -> Vec<Option<f64>> {
        let sensor = |k: u8| Channel {
            position_m: Some([0.04 * f64::from(k % 4), 0.04 * f64::from(k / 4), 0.0]),
            coil: Coil::along([0.0, 0.0, 1.0]).map(&state),
            ..Channel::new(format!("S{k}"), "T", 100.0, vec![0.0])
        };
        let array = Array::new(&Vec::from_iter((0..16).map(sensor))).unwrap();
        array.pickups.iter().map(|pickup| pickup.coils[0].1.map(|baseline| baseline.z)).collect()
    }

    #[test]
    fn a_stated_type_is_believed_and_any_other_is_guessed() {
        assert_eq!(baselines_m(|coil| coil.stated_as(8002, None)), [None]);
        assert_eq!(baselines_m(|coil| coil.stated_as(6001, Some(0.07))), [Some(0.07)]);
        assert_eq!(baselines_m(|coil| coil), [None, Some(AXIAL_BASELINE_M), None, None]);
    }
}
