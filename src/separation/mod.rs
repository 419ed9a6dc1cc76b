//! Blind source separation: arrays in, matrices out.
//!
//! Every method shares one reduction and whitening ([`Subspace`]) and one way back to the channels
//! ([`Unmixing`]). A solver is a small function from white data to a square matrix. The nonlinear methods
//! start from such a solution.

mod fastica;
mod infomax;
mod jade;
mod joint;
mod lagged;
mod lags;
mod likelihood;
mod method;
mod moments;
mod momentum;
mod nonlinear;
mod nonlinearity;
mod passes;
mod picard;
mod recovery;
mod rounded;
mod sobi;
mod subspace;
#[cfg(test)]
mod tests;
mod unmixing;

use std::ops::Range;

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

pub use lagged::lagged_covariance;
pub use lags::Lags;
pub use method::{Contrast, HiddenUnit, Method, NetworkSettings, Solver};
pub use nonlinear::{Curve, History, Networks, learn_curves, linear_starts, training_points};
pub use recovery::{correlation, recovery};
pub use sobi::rotation as sobi_rotation;
pub use subspace::{Sensor, Subspace};
pub use unmixing::Unmixing;

use crate::rows::Rows;
use crate::{Progress, Result};
use likelihood::Model;

/// Zero-mean signals to learn from: unbroken stretches, stored end to end.
#[derive(Debug)]
pub struct Training {
    pub data: Rows<f32>,
    pub segments: Vec<Range<usize>>,
}

/// How a solver ended. Reaching the iteration limit is never reported as convergence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Convergence {
    pub converged: bool,
    pub iterations: usize,
    /// What the solver's tolerance applies to, in its last iteration.
    pub residual: f64,
}

impl Convergence {
    const EXACT: Self = Self { converged: true, iterations: 0, residual: 0.0 };
    const NOT_STARTED: Self = Self { converged: false, iterations: 0, residual: 1.0 };

    fn after(iterations: usize, residual: f64, tolerance: f64) -> Self {
        Self { converged: residual < tolerance, iterations, residual }
    }

    /// Of two stages, of which both must converge.
    pub fn followed_by(self, next: Self) -> Self {
        let (converged, iterations) = (self.converged && next.converged, self.iterations + next.iterations);
        Self { converged, iterations, residual: self.residual.max(next.residual) }
    }
}

/// What a solver found: sources = `matrix` × white data.
struct Solution {
    matrix: DMatrix<f64>,
    convergence: Convergence,
}

/// Reduces to `count` components, at most the rank, and separates them.
///
/// For a nonlinear method this is its linear stage.
pub fn separate(
    training: &Training,
    subspace: &Subspace,
    count: usize,
    solver: &Solver,
    progress: &Progress,
) -> Result<(Unmixing, Convergence)> {
    progress.begin("Separating")?;
    let white = subspace.whiten(training, count);
    // From outside the pool, each iteration would have to wake its threads and then be woken by them.
    let solution = rayon::scope(|_| solve(&white, solver, progress))?;
    Ok((Unmixing::new(subspace, &solution.matrix)?, solution.convergence))
}

fn solve(white: &Training, solver: &Solver, progress: &Progress) -> Result<Solution> {
    let count = white.data.count();
    Ok(match solver.method {
        Method::Pca => Solution { matrix: DMatrix::identity(count, count), convergence: Convergence::EXACT },
        Method::Sobi | Method::Amuse => sobi::solve(white, solver, progress)?,
        Method::FastIca => fastica::solve(white, solver, progress)?,
        Method::Infomax => infomax::solve(white, Model::Extended, solver, progress)?,
        Method::InfomaxPlain => infomax::solve(white, Model::Peaked, solver, progress)?,
        Method::Picard => picard::solve(white, Model::Extended, solver, progress)?,
        Method::PicardOrthogonal => picard::solve(white, Model::Orthogonal, solver, progress)?,
        Method::Jade => jade::solve(white, solver, progress)?,
        Method::Misep | Method::Nlfa | Method::MisepNlfa | Method::PostNonlinear => {
            let [trusted, _] = nonlinear::trusted_solutions(white, solver, progress)?;
            trusted
        }
    })
}

/// Reports how far a residual has fallen towards its tolerance, on a logarithmic scale.
fn report_descent(progress: &Progress, residual: f64, tolerance: f64) -> Result<()> {
    progress.reach(residual.ln() / tolerance.ln())
}

fn random_rotation(size: usize, seed: u64) -> DMatrix<f64> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    DMatrix::from_fn(size, size, |_, _| rng.sample::<f64, _>(rand_distr::StandardNormal)).qr().q()
}
