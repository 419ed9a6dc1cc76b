//! The linear separations that a nonlinear method starts from.
//!
//! Saturation bends the distributions that Picard goes by, and can leave it halfway between two sources. SOBI goes by
//! rhythms, which survive that, but needs them to differ.

use nalgebra::DMatrix;

use crate::linalg::Weights;
use crate::separation::{Model, Solution, Solver, Subspace, Training, Unmixing, picard, sobi};
use crate::{Progress, Result};

/// Rhythms are compared on this many samples, and at this many lags.
const MAX_SAMPLES: usize = 16_384;
const MAX_LAGS: usize = 16;
/// Autocorrelations differ if they are this many standard errors of white noise apart.
const DISTINCT: f64 = 6.0;

/// SOBI's and Picard's solution, the more trusted one first.
pub(in crate::separation) fn trusted_solutions(
    white: &Training,
    solver: &Solver,
    progress: &Progress,
) -> Result<[Solution; 2]> {
    let (sobi, picard) =
        (sobi::solve(white, solver, progress)?, picard::solve(white, Model::Extended, solver, progress)?);
    Ok(if rhythms_differ(white, &sobi.matrix, solver.lags.longest()) { [sobi, picard] } else { [picard, sobi] })
}

/// Filters on the channels, the more trusted first.
pub fn linear_starts(
    training: &Training,
    subspace: &Subspace,
    count: usize,
    solver: &Solver,
    progress: &Progress,
) -> Result<Vec<DMatrix<f64>>> {
    progress.begin("Separating linearly")?;
    let solutions = trusted_solutions(&subspace.whiten(training, count), solver, progress)?;
    solutions.iter().map(|solution| Ok(Unmixing::new(subspace, &solution.matrix)?.filters)).collect()
}

fn rhythms_differ(training: &Training, filters: &DMatrix<f64>, longest_lag: usize) -> bool {
    let len = training.data.len().min(MAX_SAMPLES);
    let components = Weights::new(filters).times(training.data.columns(0..len).map(f64::from).view());
    let autocorrelation = |row: &[f64]| -> Vec<f64> {
        let product = |lag: usize| row.iter().zip(row.iter().skip(lag)).map(|(a, b)| a * b).sum::<f64>();
        (1..=longest_lag).step_by(longest_lag.div_ceil(MAX_LAGS)).map(|lag| product(lag) / product(0)).collect()
    };
    let rhythms: Vec<Vec<f64>> = components.iter().map(autocorrelation).collect();
    let differ = |a: &[f64], b: &[f64]| a.iter().zip(b).any(|(a, b)| (a - b).abs() > DISTINCT / (len as f64).sqrt());
    (0..rhythms.len()).all(|k| rhythms[..k].iter().all(|other| differ(other, &rhythms[k])))
}
