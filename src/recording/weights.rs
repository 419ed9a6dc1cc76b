//! A linear decomposition apart from its recording, as it travels between files and programs.

use nalgebra::DMatrix;

use super::Channel;
use crate::linalg::symmetric_eigen;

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

    /// With further components for all that these leave out, so that together they add up to the channels. `spreads`
    /// bring those to one scale.
    pub fn completed(self, spreads: &[f64]) -> Self {
        let (count, width) = (self.count(), self.labels.len());
        let mut own = self.rescaled(&Vec::from_iter(spreads.iter().map(|spread| spread.recip())));
        let span = own.mixing.clone().qr().q();
        let others = symmetric_eigen(&span * span.transpose()).1.columns(count, width - count).into_owned();
        let patterns = &others - &own.mixing * (&own.unmixing * &others);
        own.unmixing.resize_vertically_mut(width, 0.0);
        own.unmixing.rows_mut(count, width - count).tr_copy_from(&others);
        own.mixing.resize_horizontally_mut(width, 0.0);
        own.mixing.columns_mut(count, width - count).copy_from(&patterns);
        own.rescaled(spreads)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::gaussian_matrix;

    #[test]
    fn completed_components_add_up_to_the_channels_and_the_first_stay() {
        let (mixing, filters) = (gaussian_matrix(5, 2, 1), gaussian_matrix(2, 5, 2));
        let unmixing = (&filters * &mixing).try_inverse().unwrap() * filters;
        let labels = vec![String::new(); 5];
        let reduced = IcaWeights { labels, unmixing, mixing, rejected: Vec::new(), made_by: String::new() };
        let whole = reduced.clone().completed(&[1.0, 2.0, 30.0, 0.4, 5.0]);
        assert!((&whole.mixing * &whole.unmixing - DMatrix::identity(5, 5)).norm() < 1e-9);
        assert!((whole.unmixing.rows(0, 2) - reduced.unmixing).norm() < 1e-9);
    }
}
