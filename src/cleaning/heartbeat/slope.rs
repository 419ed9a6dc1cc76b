//! How far a field is a plain slope across the head, as that of a far source is.

use nalgebra::{DMatrix, DVector};

use crate::cleaning::blocks::sites::Site;
use crate::dsp::series::dot;

/// A slope has four terms, and fits fewer places than this too well.
const MIN_SITES: usize = 8;

pub struct Slope {
    /// Of the field's power, without the part that all electrodes share.
    pub share: f64,
    /// The share of the slope that runs from ear to ear.
    pub sideways_share: f64,
    /// The largest value of the field that the slope does not explain.
    pub largest_rest: f64,
}

impl Slope {
    /// None without enough positions.
    pub fn of(sites: &[Site], field: &[f32]) -> Option<Self> {
        if sites.len() < MIN_SITES {
            return None;
        }
        let potentials = sites.iter().map(|site| f64::from(dot(&site.weights, field)));
        let potentials = DVector::from_iterator(sites.len(), potentials);
        let term = |site: usize, axis: usize| sites[site].direction.get(axis).copied().unwrap_or(1.0);
        let terms = DMatrix::from_fn(sites.len(), 4, term);
        let slope = terms.tr_mul(&terms).cholesky()?.solve(&terms.tr_mul(&potentials));
        let rest = &potentials - terms * &slope;
        Some(Self {
            share: 1.0 - rest.variance() / potentials.variance(),
            sideways_share: slope[0].abs() / slope.rows(0, 3).norm(),
            largest_rest: rest.amax(),
        })
    }
}
