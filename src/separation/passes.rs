//! A solver's passes over the white data: on rounded values at first, and on the exact ones near the end.

use nalgebra::DMatrix;

use super::moments::Moments;
use super::rounded::Rounded;
use super::{Contrast, Training};

/// With fewer components the products are not what takes the time, and fewer samples do not average the rounding out.
const MIN_COMPONENTS: usize = 6;
const MIN_SAMPLES: usize = 4096;
/// In tolerances. A solver may drift off again along a valley, but rounding alone must not look like that.
const NEAR: f64 = 2.0;
const NEAR_NO_MORE: f64 = 10.0;
/// Ends a search that rounding keeps from getting near its tolerance.
const MAX_ROUNDED_PASSES: usize = 1000;

pub struct Passes<'a> {
    white: &'a Training,
    contrast: Contrast,
    rounded: Option<Rounded>,
    done: usize,
    is_near: bool,
}

impl<'a> Passes<'a> {
    /// For square unmixing matrices.
    pub fn new(white: &'a Training, contrast: Contrast) -> Self {
        let data = &white.data;
        let pays = contrast == Contrast::LogCosh && data.count() >= MIN_COMPONENTS && data.len() >= MIN_SAMPLES;
        Self { rounded: if pays { Rounded::of(data) } else { None }, ..Self::exact(white, contrast) }
    }

    pub fn exact(white: &'a Training, contrast: Contrast) -> Self {
        Self { white, contrast, rounded: None, done: 0, is_near: false }
    }

    pub fn moments(&mut self, unmixing: &DMatrix<f64>) -> Moments {
        self.done += 1;
        match self.rounded() {
            Some(rounded) => rounded.moments(unmixing),
            None => Moments::of(self.white, unmixing, self.contrast, false),
        }
    }

    /// Of the pass just made.
    pub fn was_exact(&self) -> bool {
        self.rounded().is_none()
    }

    /// Takes the length of the solver's step or gradient, over the length that it tolerates.
    pub fn note_distance(&mut self, distance: f64) {
        self.is_near = distance < if self.is_near { NEAR_NO_MORE } else { NEAR };
    }

    fn rounded(&self) -> Option<&Rounded> {
        self.rounded.as_ref().filter(|_| !self.is_near && self.done <= MAX_ROUNDED_PASSES)
    }
}
