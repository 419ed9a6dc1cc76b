//! Li and Feng's extraction (2005): ICA of two signals, the last trial and the mean of the others.
//!
//! ICA leaves open which component is the response, and its sign and size. The one most like the mean of all the
//! trials is taken, and fitted to that mean by least squares.

use nalgebra::DMatrix;
use serde::Serialize;

use super::{centred, level, mean};
use crate::linalg::Weights;
use crate::rows::{Rows, blocks};
use crate::separation::{
    NetworkSettings, Networks, Sensor, Solver, Subspace, Training, correlation, linear_starts, training_points,
};
use crate::stats::energy;
use crate::{Contrast, Error, Lags, Method, Progress, Result};

const MAX_EPOCHS: usize = 5000;
const MAX_LAG: usize = 15;
/// Sound fits correlate with the plain mean above 0.95, and collapsed ones below 0.8.
const MIN_CORRELATION: f64 = 0.9;
/// How far a sample may lie from the plain mean: in that mean's standard errors, and in its standard deviations.
const MAX_STANDARD_ERRORS: f64 = 2.0;
const MAX_DEVIATIONS: f64 = 1.0;

/// What stands in for an extraction that failed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fallback {
    MisepAlone,
    PlainMean,
}

impl Fallback {
    pub fn label(self) -> &'static str {
        match self {
            Self::MisepAlone => "MISEP alone",
            Self::PlainMean => "Linear back-projection",
        }
    }

    pub fn note(self) -> &'static str {
        match self {
            Self::MisepAlone => "NLFA gave a wave that the trials do not bear out, so the estimate is MISEP's alone.",
            Self::PlainMean => {
                "MISEP and NLFA gave waves that the trials do not bear out, so the estimate is the linear \
                 back-projection, which equals the plain mean."
            }
        }
    }
}

/// The linear separation that the networks start from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Start {
    /// Linear ICA. A few hundred samples settle it poorly, and it often splits the response in two.
    Blind,
    /// The mean of all the trials, and what of the last trial is uncorrelated with that.
    FromMean,
}

/// The extraction by MISEP and NLFA, or by the first simpler method whose result the trials bear out.
///
/// NLFA's generator can fold, so that a few samples find their sources on another branch and stand out as a spike. It
/// can also collapse, and lose most of the response. Without networks, the start is the plain mean.
pub fn checked_extraction(trials: &[&[f64]], progress: &Progress) -> Result<(Vec<f64>, Option<Fallback>)> {
    for (method, fallback) in [(Method::MisepNlfa, None), (Method::Misep, Some(Fallback::MisepAlone))] {
        match extract(trials, method, Start::FromMean, progress) {
            Ok(wave) if agrees_with_trials(&wave, trials) => return Ok((wave, fallback)),
            Ok(_) | Err(Error::Diverged(_)) => {}
            Err(error) => return Err(error),
        }
    }
    Ok((mean(trials), Some(Fallback::PlainMean)))
}

/// Whether `wave` keeps the shape of the trials' mean, and nowhere leaves it further than their scatter allows.
pub(super) fn agrees_with_trials(wave: &[f64], trials: &[&[f64]]) -> bool {
    let plain = mean(trials);
    if wave == plain {
        return true;
    }
    let squares = |row: &[f64]| row.iter().zip(&plain).map(|(x, mean)| (x - mean).powi(2)).sum::<f64>();
    let scatter: f64 = trials.iter().map(|trial| squares(trial)).sum();
    let standard_error = (scatter / (plain.len() * trials.len() * (trials.len() - 1)) as f64).sqrt();
    let deviation = (energy(&centred(&plain)) / plain.len() as f64).sqrt();
    let limit = f64::min(MAX_STANDARD_ERRORS * standard_error, MAX_DEVIATIONS * deviation);
    correlation(wave, &plain) >= MIN_CORRELATION && wave.iter().zip(&plain).all(|(x, mean)| (x - mean).abs() <= limit)
}

/// From at least two trials. With a linear `method`, the start is the result.
pub fn extract(trials: &[&[f64]], method: Method, start: Start, progress: &Progress) -> Result<Vec<f64>> {
    let plain = mean(trials);
    let last = trials.len() - 1;
    let signals = [centred(&mean(&trials[..last])), centred(trials[last])];
    // The fit holds its copy in f32, whose range a wave in tesla, squared, would leave.
    let peak = signals.iter().flatten().fold(f64::MIN_POSITIVE, |peak, x| peak.max(x.abs()));
    let signals = Rows::from_fn(2, plain.len(), |k, t| signals[k][t] / peak);
    let training = Training { data: signals.view().map(|x| x as f32), segments: blocks(0..plain.len(), plain.len()) };
    let subspace = Subspace::find(&training, &[Sensor { group: 0, factor: 1.0, storage_noise: 0.0 }; 2], progress)?;
    if subspace.rank < 2 || plain.iter().all(|&x| x == plain[0]) {
        return Ok(plain);
    }

    let solver = Solver {
        method,
        lags: Lags::spread(MAX_LAG.min(plain.len() / 4), MAX_LAG),
        contrast: Contrast::default(),
        deflation: false,
        seed: 0,
        max_iterations: MAX_EPOCHS,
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
    let scale = overlap(&centred(&plain)) / overlap(&response);
    let level = level(&plain);
    Ok(response.iter().map(|x| level + scale * x).collect())
}
