//! Two sources in two channels.

use nalgebra::{DMatrix, Matrix2};

use super::{SAMPLES, Signals, Source, separated, settings, stacked};
use crate::error::ensure;
use crate::simulate::Random;
use crate::stats::matched;
use crate::{Method, Progress, Result};

#[derive(Debug, Clone, PartialEq)]
pub struct Mixing {
    pub sources: [Source; 2],
    /// Each column is how one source shows in the two channels.
    pub matrix: Matrix2<f64>,
    /// The standard deviation of each channel's own noise.
    pub noise: f64,
    pub method: Method,
}

pub struct Unmixed {
    pub sources: Signals,
    pub mixed: Signals,
    /// The principal components, which are the whitened channels.
    pub white: Signals,
    /// In the sources' order and with their signs, which no method can know.
    pub recovered: Signals,
    /// As columns, like those of the mixing matrix.
    pub principal_axes: DMatrix<f64>,
    pub found_axes: DMatrix<f64>,
    /// Each source's correlation with its partner: by PCA, and by the method.
    pub scores: [Vec<f64>; 2],
}

impl Default for Mixing {
    fn default() -> Self {
        Self {
            sources: [Source::Sine, Source::Sawtooth],
            matrix: Matrix2::new(1.0, 0.6, 0.3, 0.9),
            noise: 0.02,
            method: Method::FastIca,
        }
    }
}

impl Mixing {
    pub fn mixed(&self) -> [Signals; 2] {
        let sources = stacked([0, 1].map(|slot| self.sources[slot].course(slot)));
        let mut random = Random::new(9);
        let noise = Signals::from_fn(2, SAMPLES, |_, _| self.noise * random.normal());
        [DMatrix::from_iterator(2, 2, self.matrix.iter().copied()) * &sources + noise, sources]
    }

    pub fn unmix(&self, progress: &Progress) -> Result<Unmixed> {
        ensure!(
            self.matrix.determinant().abs() > 0.01,
            "both sources point the same way, so the two channels say the same and nothing can part them; drag the arrows apart"
        );
        let [mixed, sources] = self.mixed();
        let (principal, white) = separated(&mixed, &settings(Method::Pca), progress)?;
        let (fit, found) = separated(&mixed, &settings(self.method), progress)?;
        ensure!(found.nrows() == 2, "the two channels say the same; drag the arrows apart");
        let (recovered, scores) = aligned(&sources, &found);
        let (_, plain_scores) = aligned(&sources, &white);
        let principal_axes = principal.unmixing.patterns;
        let found_axes = fit.unmixing.patterns;
        Ok(Unmixed { sources, mixed, white, recovered, principal_axes, found_axes, scores: [plain_scores, scores] })
    }
}

/// The partner of each source with its sign, and their correlations. There are as many found as sources, or more.
pub fn aligned(sources: &Signals, found: &Signals) -> (Signals, Vec<f64>) {
    let partners: Vec<(usize, f64)> = matched(sources, found).into_iter().flatten().collect();
    let rows = partners
        .iter()
        .map(|&(index, correlation)| found.row(index).iter().map(|x| x * correlation.signum()).collect());
    (stacked(rows), partners.iter().map(|partner| partner.1.abs()).collect())
}
