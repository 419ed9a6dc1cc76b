//! Li and Feng's extraction (2005): ICA of two signals, the last trial and the mean of the others.
//!
//! ICA leaves open which component is the response, and its sign and size. The one most like the mean of all the
//! trials is taken, and fitted to that mean by least squares.

use nalgebra::DMatrix;

use super::{centred, level, mean};
use crate::linalg::Weights;
use crate::rows::{Rows, blocks};
use crate::separation::{
    NetworkSettings, Networks, Sensor, Solver, Subspace, Training, correlation, linear_starts, training_points,
};
use crate::{Contrast, Lags, Method, Progress, Result};

const MOST_EPOCHS: usize = 5000;
const LONGEST_LAG: usize = 15;

/// The linear separation that the networks start from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Start {
    /// Linear ICA. A few hundred samples settle it poorly, and it often splits the response in two.
    Blind,
    /// The mean of all the trials, and what of the last trial is uncorrelated with that.
    FromMean,
}

/// From at least two trials. With a linear `method`, the start is the result.
pub fn extract(trials: &[&[f64]], method: Method, start: Start, progress: &Progress) -> Result<Vec<f64>> {
    let (plain, last) = (mean(trials), trials.len() - 1);
    let signals = [centred(&mean(&trials[..last])), centred(trials[last])];
    // The fit holds its copy in f32, whose range a wave in tesla, squared, would leave.
    let peak = signals.iter().flatten().fold(f64::MIN_POSITIVE, |peak, x| peak.max(x.abs()));
    let signals = Rows::from_fn(2, plain.len(), |k, t| signals[k][t] / peak);
    let training = Training { data: signals.view().map(|x| x as f32), stretches: blocks(0..plain.len(), plain.len()) };
    let subspace = Subspace::find(&training, &[Sensor { group: 0, factor: 1.0, storage_noise: 0.0 }; 2], progress)?;
    if subspace.rank < 2 || plain.iter().all(|&x| x == plain[0]) {
        return Ok(plain);
    }

    let solver = Solver {
        method,
        lags: Lags::spread(LONGEST_LAG.min(plain.len() / 4), LONGEST_LAG),
        contrast: Contrast::default(),
        deflation: false,
        seed: 0,
        most_iterations: MOST_EPOCHS,
        networks: NetworkSettings::default(),
    };
    let starts = match start {
        Start::Blind => linear_starts(&training, &subspace, 2, &solver, progress)?,
        Start::FromMean => {
            let white = DMatrix::from_row_slice(1, 2, &[last as f64, 1.0]) * subspace.colouring(2);
            vec![DMatrix::from_row_slice(2, 2, &[white[0], white[1], -white[1], white[0]]) * subspace.whitening(2)]
        }
    };
    let through = |filters: &DMatrix<f64>| Weights::new(filters).times(signals.view());
    let components = if method.uses_networks() {
        let places = training_points(plain.len());
        let points = Rows::from_fn(2, places.len(), |k, t| signals.row(k)[places[t]]);
        let networks = Networks::train(&points, &subspace, starts, &solver, &mut Vec::new(), progress)?.0;
        networks.components(&through(&networks.filters()))
    } else {
        through(&starts[0])
    };

    let likeness = |k: usize| correlation(components.row(k), &plain).abs();
    let response = centred(components.row(usize::from(likeness(1) > likeness(0))));
    let overlap = |with: &[f64]| response.iter().zip(with).map(|(a, b)| a * b).sum::<f64>();
    let (scale, level) = (overlap(&centred(&plain)) / overlap(&response), level(&plain));
    Ok(response.iter().map(|x| level + scale * x).collect())
}
