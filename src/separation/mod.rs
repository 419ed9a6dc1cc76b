//! Blind source separation: arrays in, matrices out.
//!
//! Every method shares one reduction and whitening ([`Subspace`]) and one way back to the channels
//! ([`Unmixing`]). A solver is a small function from white data to a square matrix.

mod joint;
mod lagged;
mod lags;
mod sobi;
mod subspace;
#[cfg(test)]
mod tests;
mod unmixing;

use std::ops::Range;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

pub use lags::Lags;
pub use subspace::{Sensor, Subspace};
pub use unmixing::Unmixing;

use crate::rows::Rows;
use crate::{Progress, Result};

/// How components are told apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Second-order blind identification: by their autocorrelations at many lags.
    #[default]
    Sobi,
}

impl Method {
    pub(crate) const ALL: [Self; 1] = [Self::Sobi];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sobi => "sobi",
        }
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Sobi => "SOBI",
        }
    }

    /// What one iteration is called.
    pub(crate) fn iteration_noun(self) -> &'static str {
        match self {
            Self::Sobi => "sweep",
        }
    }
}

/// Zero-mean signals to learn from: unbroken stretches, stored end to end.
#[derive(Debug)]
pub struct Training {
    pub data: Rows<f32>,
    pub stretches: Vec<Range<usize>>,
}

/// A method with every setting decided.
#[derive(Debug, Clone)]
pub struct Solver {
    pub method: Method,
    pub lags: Lags,
}

/// How a solver ended. Reaching the iteration limit is never reported as convergence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    pub converged: bool,
    pub iterations: usize,
    /// What the solver's tolerance applies to, in its last iteration.
    pub residual: f64,
}

/// What a solver found: sources = `matrix` × white data.
struct Solution {
    matrix: DMatrix<f64>,
    convergence: Convergence,
}

/// Reduces to `count` components, at most the rank, and separates them.
pub fn separate(
    training: &Training,
    subspace: &Subspace,
    count: usize,
    solver: &Solver,
    progress: &Progress,
) -> Result<(Unmixing, Convergence)> {
    progress.begin("Separating")?;
    let white = subspace.whiten(training, count);
    let solution = match solver.method {
        Method::Sobi => sobi::solve(&white, &solver.lags, progress)?,
    };
    Ok((Unmixing::new(subspace, &solution.matrix)?, solution.convergence))
}

/// Reports how far a residual has fallen towards its tolerance, on a logarithmic scale.
fn report_descent(progress: &Progress, residual: f64, tolerance: f64) -> Result<()> {
    progress.reach(residual.ln() / tolerance.ln())
}
