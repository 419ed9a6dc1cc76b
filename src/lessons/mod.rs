//! Small simulated experiments for the lessons. They run the same fits as a recording does.

mod algorithms;
mod common;
mod failures;
mod mixing;
mod sources;
mod sweeps;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

pub use algorithms::Algorithms;
pub use common::{Forehead, LEADS, Parts};
pub use failures::{Attempt, Failure, Trial};
pub use mixing::{Mixing, Unmixed};
pub use sources::Source;
pub use sweeps::{LAGS, Sweeps, lagged_covariance};

use crate::recording::Channel;
use crate::{Decomposition, FitSettings, Method, Progress, Recording, Result};

pub const RATE_HZ: f64 = 200.0;
const SAMPLES: usize = 2000;

/// One row for each signal.
pub type Signals = DMatrix<f64>;

fn stacked(rows: impl IntoIterator<Item = Vec<f64>>) -> Signals {
    let values: Vec<f64> = rows.into_iter().flatten().collect();
    DMatrix::from_row_slice(values.len() / SAMPLES, SAMPLES, &values)
}

fn row(signals: &Signals, index: usize) -> Vec<f64> {
    signals.row(index).iter().copied().collect()
}

fn as_recording(signals: &Signals) -> Recording {
    let channel = |index: usize| Channel::new(format!("x{}", index + 1), "", RATE_HZ, row(signals, index));
    Recording { channels: (0..signals.nrows()).map(channel).collect(), ..Recording::default() }
}

fn settings(method: Method) -> FitSettings {
    FitSettings { method, highpass_hz: Some(0.0), keep_outliers: true, ..FitSettings::default() }
}

/// The fit and its components.
fn separated(mixed: &Signals, settings: &FitSettings, progress: &Progress) -> Result<(Decomposition, Signals)> {
    let fit = Decomposition::fit(&as_recording(mixed), settings, &progress.quiet())?;
    let components = stacked(fit.components.channels.iter().map(Channel::values));
    Ok((fit, components))
}
