//! The bars that give the size of the traces, in a gutter of their own.

use std::f32::consts::FRAC_PI_2;

use eframe::egui::epaint::TextShape;
use eframe::egui::{Painter, Rangef, Stroke, pos2};

use super::round_down;
use super::stack::Placed;
use crate::gui::theme::{GAP, Palette, small_font};

const MAX_LENGTH: f32 = 60.0;

/// One for each scale of a signal, right of `x`, as near to its last lane as there is room.
pub fn paint(painter: &Painter, x: f32, y: Rangef, placed: &[Placed], palette: &Palette) {
    let mut done = Vec::new();
    let mut free_until = y.max;
    for Placed { lane, placement, .. } in placed.iter().rev().filter(|own| y.contains(own.placement.centre_y)) {
        if done.contains(&lane.group) || !lane.kind.is_signal() {
            continue;
        }
        done.push(lane.group);
        let points_per_unit = placement.points_per_unit.abs() / lane.gain;
        let value = round_down(f64::from(MAX_LENGTH.min(y.span() / 2.0)) / points_per_unit);
        let length = (value * points_per_unit) as f32;
        let has_others = placed.iter().any(|other| other.lane.kind != lane.kind) && lane.unit.is_known();
        let is_alone = placed.iter().filter(|other| other.lane.group == lane.group).count() == 1;
        let whose = if is_alone { crate::words::clipped(&lane.name, 8) } else { lane.kind.label().into() };
        let text = format!("{} {}", if has_others { &whose } else { "" }, lane.unit.format(value, 2));
        let galley = painter.layout_no_wrap(text.trim().into(), small_font(), palette.weak);
        let half = galley.size().x.max(length) / 2.0;
        let centre = placement.centre_y.max(y.min + half).min(free_until - half);
        if centre - half >= y.min {
            free_until = centre - half - GAP;
            painter.vline(x + 4.0, centre - length / 2.0..=centre + length / 2.0, Stroke::new(2.0, palette.text));
            painter.add(
                TextShape::new(pos2(x + 5.0, centre + galley.size().x / 2.0), galley, palette.weak)
                    .with_angle(-FRAC_PI_2),
            );
        }
    }
}
