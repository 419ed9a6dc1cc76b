//! A linear decomposition apart from its recording, as it travels between files and programs.

use nalgebra::DMatrix;

use super::Channel;

/// The matrices apply to values in volts, tesla or tesla per metre, and to other values as they are.
#[derive(Debug, Clone)]
pub struct IcaWeights {
    pub labels: Vec<String>,
    /// One row for each component, one column for each label.
    pub unmixing: DMatrix<f64>,
    /// One row for each label, one column for each component.
    pub mixing: DMatrix<f64>,
    /// The components that are marked as rejected, counted from 1.
    pub rejected: Vec<usize>,
    /// Such as "fastica in MNE".
    pub made_by: String,
}

impl IcaWeights {
    /// Takes matrices that apply to each channel's values divided by its factor.
    pub fn rescaled(mut self, factors: &[f64]) -> Self {
        for (place, factor) in factors.iter().enumerate() {
            self.unmixing.column_mut(place).unscale_mut(*factor);
            self.mixing.row_mut(place).scale_mut(*factor);
        }
        self
    }

    pub fn count(&self) -> usize {
        self.unmixing.nrows()
    }

    /// Whether the matrices fit each other and the labels, and hold only numbers.
    pub fn is_sound(&self) -> bool {
        let width = self.labels.len();
        (1..=width).contains(&self.count())
            && self.unmixing.ncols() == width
            && self.mixing.shape() == (width, self.count())
            && self.unmixing.iter().chain(&self.mixing).all(|weight| weight.is_finite())
    }
}

impl Channel {
    /// From its values to those that [`IcaWeights`] apply to.
    pub(crate) fn si_factor(&self) -> f64 {
        self.unit.factor() * if self.unit.base() == "T/cm" { 100.0 } else { 1.0 }
    }
}
