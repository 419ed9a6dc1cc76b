//! SOBI, stopped after each of its sweeps.

use nalgebra::DMatrix;

use super::{Signals, Source, separated, settings, stacked};
use crate::simulate::Random;
use crate::{FitSettings, Lags, Method, Progress, Result};

pub const LAGS: [usize; 5] = [0, 2, 5, 10, 20];
const SOURCES: [Source; 6] =
    [Source::Sine, Source::Sawtooth, Source::Square, Source::Blinks, Source::Alpha, Source::Sine];
const MAX_SWEEPS: usize = 10;

pub struct Sweep {
    pub components: Signals,
    /// One for each of [`LAGS`].
    pub covariances: Vec<DMatrix<f64>>,
    /// The share of their summed squares that lies off the diagonals, without lag 0.
    pub off_diagonal: f64,
}

/// From the whitened data, until SOBI has converged.
pub struct Sweeps(pub Vec<Sweep>);

pub fn lagged_covariance(signals: &Signals, lag: usize) -> DMatrix<f64> {
    let len = signals.ncols() - lag;
    let product = signals.columns(0, len) * signals.columns(lag, len).transpose() / len as f64;
    (&product + product.transpose()) / 2.0
}

impl Sweeps {
    pub fn run(progress: &Progress) -> Result<Self> {
        let mut random = Random::new(3);
        let sources = stacked(SOURCES.into_iter().enumerate().map(|(slot, source)| source.course(slot)));
        let mixed = DMatrix::from_fn(SOURCES.len(), SOURCES.len(), |_, _| random.normal()) * sources;
        let mut sweeps = Vec::new();
        let lags = "20".parse::<Lags>().ok();
        for count in 0..=MAX_SWEEPS {
            let stopped = FitSettings { max_iterations: Some(count), lags: lags.clone(), ..settings(Method::Sobi) };
            let (fit, components) = separated(&mixed, &stopped, progress)?;
            let covariances: Vec<DMatrix<f64>> = LAGS.iter().map(|&lag| lagged_covariance(&components, lag)).collect();
            let squares = |part: fn(&DMatrix<f64>) -> f64| covariances[1..].iter().map(part).sum::<f64>();
            let off_diagonal =
                1.0 - squares(|matrix| matrix.diagonal().norm_squared()) / squares(DMatrix::norm_squared);
            sweeps.push(Sweep { components, covariances, off_diagonal });
            if fit.converged() {
                break;
            }
        }
        Ok(Self(sweeps))
    }
}
