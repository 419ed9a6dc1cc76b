//! Sensors as a map shows them, and the field between them.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};

use super::thin_plate;
use crate::Modality;
use crate::recording::Channel;

const MIN_SENSORS: usize = 5;

/// Places are from −1 to 1, with y up.
#[derive(Debug)]
pub struct Layout {
    /// The head's radius, or `None` for a plane.
    pub head: Option<f64>,
    /// Half the map's width and height.
    pub half: [f64; 2],
    /// The channels that are on the map, and their places.
    pub rows: Vec<usize>,
    pub sensors: Vec<[f64; 2]>,
    spread: DMatrix<f64>,
}

/// Seen from above, nose up, with distance from the vertex kept. Gives the equator's radius too.
fn on_scalp(places: &[[f64; 3]]) -> (Vec<[f64; 2]>, f64) {
    let from_top = |[x, y, z]: &[f64; 3]| x.hypot(*y).atan2(*z) / FRAC_PI_2;
    let reach = places.iter().map(from_top).fold(1.0, f64::max);
    let project = |place: &[f64; 3]| {
        [place[0], place[1]].map(|x| x / place[0].hypot(place[1]).max(1e-12) * from_top(place) / reach)
    };
    (places.iter().map(project).collect(), 1.0 / reach)
}

/// Seen from the front, along the axis in which the sensors spread least. Gives the half width and height too.
fn on_plane(places: &[[f64; 3]]) -> (Vec<[f64; 2]>, [f64; 2]) {
    let limits = [0, 1, 2]
        .map(|axis| places.iter().fold([f64::MAX, f64::MIN], |[low, high], p| [low.min(p[axis]), high.max(p[axis])]));
    let half = limits.map(|[low, high]| (high - low) / 2.0);
    let [across, up] = if half[2] <= half[0].min(half[1]) {
        [0, 1]
    } else if half[1] <= half[0] {
        [0, 2]
    } else {
        [1, 2]
    };
    let scale = half[across].max(half[up]).max(1e-12);
    let from_middle = |place: &[f64; 3], axis: usize| (place[axis] - limits[axis][0] - half[axis]) / scale;
    (
        places.iter().map(|p| [-from_middle(p, across), from_middle(p, up)]).collect(),
        [across, up].map(|axis| (half[axis] / scale).max(0.2)),
    )
}

impl Layout {
    /// A field has this many rows, from the top, of this many values.
    pub const SIDE: usize = 33;

    /// `None` if too few of the channels have positions.
    pub fn of(channels: &[Channel], modality: Modality) -> Option<Self> {
        let first = channels.iter().find(|channel| channel.position_m.is_some())?;
        let of_kind = channels.iter().enumerate().filter(|(_, channel)| channel.unit.base() == first.unit.base());
        let (rows, places): (Vec<usize>, Vec<[f64; 3]>) =
            of_kind.clone().filter_map(|(row, c)| Some((row, c.position_m?))).unzip();
        // A map of half the channels would hide where a source really is.
        if rows.len() < MIN_SENSORS || 4 * rows.len() < 3 * of_kind.count() {
            return None;
        }
        let (sensors, head, half) = if modality.is_cardiac() || places.iter().all(|p| p[2] == places[0][2]) {
            let (sensors, half) = on_plane(&places);
            (sensors, None, half)
        } else {
            let (sensors, head) = on_scalp(&places);
            (sensors, Some(head), [1.0, 1.0])
        };
        let across = |step: usize| 2.0 * step as f64 / (Self::SIDE - 1) as f64 - 1.0;
        let place = |k: usize| [across(k % Self::SIDE) * half[0], -across(k / Self::SIDE) * half[1]];
        let spread = thin_plate(&sensors, &(0..Self::SIDE * Self::SIDE).map(place).collect::<Vec<_>>())?;
        Some(Self { head, half, rows, sensors, spread })
    }

    /// `values` has one for each of the channels that the layout was made of.
    pub fn field(&self, values: &[f64]) -> Vec<f64> {
        (&self.spread * DVector::from_iterator(self.rows.len(), self.rows.iter().map(|&row| values[row]))).data.into()
    }

    /// The direction from the negative pole to the positive, anticlockwise from the viewer's right.
    pub fn angle_degrees(&self, values: &[f64]) -> Option<f64> {
        let pole = |side: f64| {
            let weights = self.rows.iter().map(|&row| (side * values[row]).max(0.0).powi(2));
            let total: f64 = weights.clone().sum();
            let centre =
                |axis: usize| weights.clone().zip(&self.sensors).map(|(w, place)| w * place[axis]).sum::<f64>() / total;
            (total > 0.0).then(|| [centre(0), centre(1)])
        };
        let from = pole(-1.0)?;
        let to = pole(1.0)?;
        Some((to[1] - from[1]).atan2(to[0] - from[0]).to_degrees())
    }
}
