//! Where a component shows: a scalp map, a map of the sensor plane, or without positions a bar for each channel.

use std::f64::consts::{FRAC_PI_2, TAU};

use eframe::egui::{Align2, Color32, Mesh, Painter, Rect, Stroke, StrokeKind, pos2, vec2};
use nalgebra::DVector;

use crate::dsp::thin_plate;
use crate::gui::theme::{Palette, small_font};
use crate::{Decomposition, Modality};

const RINGS: usize = 16;
const SPOKES: usize = 40;
const FEWEST_SENSORS: usize = 5;

/// Places are from −1 to 1, with y up.
pub struct Maps {
    /// The head's radius, or `None` for a plane.
    head: Option<f64>,
    sensors: Vec<[f64; 2]>,
    /// `RINGS + 1` rows of `SPOKES + 1` places; empty if the channels have no positions.
    grid: Vec<[f64; 2]>,
    /// For each component, from −1 to 1: at each place of the grid, or else for each fitted channel.
    values: Vec<Vec<f32>>,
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

fn normalised(values: DVector<f64>) -> Vec<f32> {
    values.iter().map(|value| (value / values.amax().max(f64::MIN_POSITIVE)) as f32).collect()
}

impl Maps {
    pub fn new(decomposition: &Decomposition) -> Self {
        let patterns =
            decomposition.unmixing.patterns.map_with_location(|place, _, weight| weight * decomposition.scales[place]);
        Self::placed(decomposition, &patterns).unwrap_or_else(|| {
            let values = patterns.column_iter().map(|pattern| normalised(pattern.into())).collect();
            Self { head: None, sensors: Vec::new(), grid: Vec::new(), values }
        })
    }

    fn placed(decomposition: &Decomposition, patterns: &nalgebra::DMatrix<f64>) -> Option<Self> {
        let channels = decomposition.recording.pick(&decomposition.selection.fitted);
        let first = channels.iter().find(|channel| channel.position_m.is_some())?;
        let of_kind = channels.iter().enumerate().filter(|(_, channel)| channel.unit.base() == first.unit.base());
        let (rows, places): (Vec<usize>, Vec<[f64; 3]>) =
            of_kind.clone().filter_map(|(row, c)| Some((row, c.position_m?))).unzip();
        // A map of half the channels would hide where the component really is.
        if rows.len() < FEWEST_SENSORS || 4 * rows.len() < 3 * of_kind.count() {
            return None;
        }
        let shares = (0..=RINGS)
            .flat_map(|ring| (0..=SPOKES).map(move |spoke| [ring as f64 / RINGS as f64, spoke as f64 / SPOKES as f64]));
        let is_flat = matches!(decomposition.modality, Modality::Mcg | Modality::Ecg)
            || places.iter().all(|p| p[2] == places[0][2]);
        let (sensors, head, grid): (_, _, Vec<[f64; 2]>) = if is_flat {
            let (sensors, [width, height]) = on_plane(&places);
            (sensors, None, shares.map(|[a, b]| [(2.0 * b - 1.0) * width, (2.0 * a - 1.0) * height]).collect())
        } else {
            let (sensors, head) = on_scalp(&places);
            (
                sensors,
                Some(head),
                shares.map(|[radius, turn]| [radius * (TAU * turn).cos(), radius * (TAU * turn).sin()]).collect(),
            )
        };
        let spread = thin_plate(&sensors, &grid)? * patterns.select_rows(&rows);
        Some(Self { head, sensors, grid, values: spread.column_iter().map(|map| normalised(map.into())).collect() })
    }

    pub fn caption(&self) -> &'static str {
        match (self.grid.is_empty(), self.head) {
            (true, _) => "Weight in each channel",
            (_, Some(_)) => "Scalp map, from above",
            (_, None) => "Sensor plane, from the front",
        }
    }

    /// `rect` is square. A large map also shows its sensors and its sides.
    pub fn paint(&self, painter: &Painter, rect: Rect, component: usize, palette: &Palette) {
        let values = &self.values[component];
        if self.grid.is_empty() {
            let width = rect.width() / values.len() as f32;
            for (k, &value) in values.iter().enumerate() {
                let foot = pos2(rect.left() + k as f32 * width, rect.center().y);
                let bar = Rect::from_two_pos(foot, foot + vec2((0.8 * width).max(1.0), -value * rect.height() / 2.0));
                painter.rect_filled(bar, 0.0, diverging(value.signum()));
            }
            painter.hline(rect.x_range(), rect.center().y, Stroke::new(1.0, palette.before));
            return;
        }
        let radius = rect.width() / 2.0 * if self.head.is_some() { 0.88 } else { 1.0 };
        let at = |[x, y]: [f64; 2]| rect.center() + radius * vec2(x as f32, -y as f32);
        let mut mesh = Mesh::default();
        self.grid.iter().zip(values).for_each(|(&place, &value)| mesh.colored_vertex(at(place), diverging(value)));
        let row = SPOKES as u32 + 1;
        for corner in (0..RINGS as u32 * row).filter(|corner| corner % row < SPOKES as u32) {
            mesh.add_triangle(corner, corner + 1, corner + row);
            mesh.add_triangle(corner + 1, corner + row, corner + row + 1);
        }
        painter.add(mesh);
        let (outline, is_large) = (Stroke::new(1.0, palette.weak), rect.width() > 100.0);
        if let Some(head) = self.head {
            painter.circle_stroke(rect.center(), radius * head as f32, outline);
            painter.line(
                [[-0.14, 0.99], [0.0, 1.14], [0.14, 0.99]].map(|place| at(place.map(|x| x * head))).to_vec(),
                outline,
            );
        } else {
            painter.rect_stroke(
                Rect::from_two_pos(at(self.grid[0]), at(self.grid[self.grid.len() - 1])),
                0.0,
                outline,
                StrokeKind::Middle,
            );
        }
        if is_large {
            self.sensors
                .iter()
                .for_each(|&sensor| _ = painter.circle_filled(at(sensor), 1.3, Color32::from_black_alpha(150)));
            let sides = if self.head.is_some() { ["L", "R"] } else { ["R", "L"] };
            painter.text(rect.left_top(), Align2::LEFT_TOP, sides[0], small_font(), palette.weak);
            painter.text(rect.right_top(), Align2::RIGHT_TOP, sides[1], small_font(), palette.weak);
        }
    }
}

/// Blue at −1 through near white to red at 1, in both themes.
pub fn diverging(value: f32) -> Color32 {
    let (middle, end) = match value < 0.0 {
        true => (Color32::from_rgb(0x7a, 0xb4, 0xd8), Color32::from_rgb(0x14, 0x4f, 0x96)),
        false => (Color32::from_rgb(0xf0, 0x9a, 0x72), Color32::from_rgb(0xa8, 0x1c, 0x24)),
    };
    let size = 2.0 * value.abs().min(1.0);
    if size < 1.0 {
        Color32::from_gray(0xf6).lerp_to_gamma(middle, size)
    } else {
        middle.lerp_to_gamma(end, size - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Demo, FitSettings, Progress};

    #[test]
    fn blinks_map_to_the_front_and_unplaced_channels_get_bars() {
        let mut recording = Demo::Eeg.simulate(1).recording;
        let maps = |recording: &_| {
            Maps::new(&Decomposition::fit(recording, &FitSettings::default(), &Progress::default()).unwrap())
        };
        let placed = maps(&recording);
        let peak = placed.values[0].iter().position(|&value| value == 1.0).unwrap();
        assert!(placed.head.is_some() && placed.grid[peak][1] > 0.7);
        recording.channels.iter_mut().for_each(|channel| channel.position_m = None);
        assert_eq!(maps(&recording).values[0].len(), 32);
    }
}
