//! Painting a component's topomap.

use eframe::egui::{Painter, Rect};

use super::paint_drawing;
use crate::gui::session::Topomaps;
use crate::gui::theme::Palette;

/// `rect` is square.
pub fn paint_topomap(painter: &Painter, rect: Rect, maps: &Topomaps, component: usize, palette: &Palette) {
    paint_drawing(painter, rect.min, &maps.drawing(component, rect.size().into()), palette);
}
