//! An eye lead, Fp1 and Fp2, split by PCA into what they have in common and what each has alone.

use super::{RATE_HZ, SAMPLES, Signals, Source, separated, settings, stacked};
use crate::simulate::Random;
use crate::{Method, Progress, Result};

pub const LEADS: [&str; 3] = ["Eye lead", "Fp1", "Fp2"];

#[derive(Debug, Clone, PartialEq)]
pub struct Forehead {
    /// The standard deviation of the eye's signal at the eye lead, against that of the brain's at Fp1 and Fp2.
    pub eye: f64,
    /// How many principal components count as the common part.
    pub common: usize,
}

pub struct Parts {
    pub channels: Signals,
    pub common: Signals,
    pub shares: Vec<f64>,
    /// How much of the brain's variance at Fp1 is in the common part.
    pub brain_in_common: f64,
}

impl Default for Forehead {
    fn default() -> Self {
        Self { eye: 5.0, common: 1 }
    }
}

impl Forehead {
    pub fn split(&self, progress: &Progress) -> Result<Parts> {
        let mut random = Random::new(5);
        let sources =
            stacked([crate::stats::standardised(random.wander(SAMPLES, RATE_HZ, 0.6)), Source::Alpha.course(1)]);
        let mixing = Signals::from_row_slice(3, 2, &[self.eye, 0.0, 0.5 * self.eye, 1.0, 0.45 * self.eye, 1.0]);
        let channels = &mixing * sources + Signals::from_fn(3, SAMPLES, |_, _| 0.3 * random.normal());
        let (fit, components) = separated(&channels, &settings(Method::Pca), progress)?;
        let patterns = fit.unmixing.patterns.columns(0, self.common);
        let brain = patterns * fit.unmixing.filters.rows(0, self.common) * mixing.column(1);
        let common = patterns * components.rows(0, self.common);
        Ok(Parts { channels, common, brain_in_common: brain[1].powi(2), shares: fit.unmixing.shares })
    }
}
