//! The components' maps, ready to paint.

use eframe::egui::{Painter, Rect};

use super::paint_drawing;
use crate::Decomposition;
use crate::dsp::Layout;
use crate::gui::theme::Palette;
use crate::report::{Drawing, Frame, Map, largest};

pub struct Maps {
    layout: Option<Layout>,
    maps: Vec<Map>,
}

impl Maps {
    pub fn new(decomposition: &Decomposition) -> Self {
        let (layout, patterns) =
            (decomposition.layout(), (0..decomposition.count()).map(|index| decomposition.map(index)));
        Self { maps: patterns.map(|pattern| Map::new(layout.as_ref(), &pattern, largest(&pattern))).collect(), layout }
    }

    pub fn caption(&self) -> &'static str {
        match self.layout.as_ref().map(|layout| layout.head) {
            None => "Weight in each channel",
            Some(Some(_)) => "Scalp map, from above",
            Some(None) => "Sensor plane, from the front",
        }
    }

    /// `rect` is square.
    pub fn paint(&self, painter: &Painter, rect: Rect, component: usize, palette: &Palette) {
        let mut drawing = Drawing::new(rect.size().into());
        self.maps[component].draw(&mut drawing, Frame { min: [0.0; 2], max: rect.size().into() }, self.layout.as_ref());
        paint_drawing(painter, rect.min, &drawing, palette);
    }
}
