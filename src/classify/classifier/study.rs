//! The paper's experiments: networks trained from many random starts, each tested on the later half of the time.

use rayon::prelude::*;
use serde::Serialize;

use super::{Classifier, Network, Score, Series, Settings, Window};
use crate::{Progress, Result};

/// When separate runs are dealt into one series, a bit of the M-sequence lasts this many windows.
const WINDOWS_PER_BIT: usize = 7;

/// The maximum-length sequence of x⁶ + x⁵ + 1, which repeats after 63 bits. `start` picks where it begins.
pub fn m_sequence(start: usize) -> impl Iterator<Item = bool> {
    let shift = |register: &u8| Some((register << 1 | (register >> 5 ^ register >> 4) & 1) & 63);
    std::iter::successors(Some(1), shift).skip(start % 63).map(|register| register & 1 == 1)
}

/// One series from a run of each of two classes, switched by the M-sequence.
pub fn interleave(runs: [Vec<Window>; 2]) -> Series {
    let mut runs = runs.map(Vec::into_iter);
    let mut windows = Vec::new();
    for class in m_sequence(17).map(usize::from) {
        if runs.iter().all(|run| run.len() == 0) {
            break;
        }
        let dealt = runs[class].by_ref().take(WINDOWS_PER_BIT);
        windows.extend(dealt.map(|window| Window { class: Some(class), is_steady: true, ..window }));
    }
    Series { windows, classes: 2 }
}

/// One network's results over its starts.
#[derive(Debug, Clone, Serialize)]
pub struct Rates {
    pub network: Network,
    pub training_windows: usize,
    /// The accuracy's mean and standard deviation over all starts, converged or not.
    pub rate: f64,
    pub deviation: f64,
    pub convergence: f64,
    pub test_windows: usize,
    /// The accuracy of always guessing the commonest class.
    pub commonest: f64,
}

/// Trains on at most `size` windows, equally many of each class. Gives nothing if they are too few for the network.
pub fn rates(
    series: &Series,
    network: Network,
    size: usize,
    starts: u64,
    progress: &Progress,
) -> Result<Option<Rates>> {
    let held_out = series.part(1, 2);
    // All networks get the same windows, so the filter's are set aside even where there is no filter.
    let mut training_set = series.training_set(&held_out, true);
    training_set.thin(|_| size / series.classes);
    let start = |seed: u64| {
        let trained = match Classifier::train(
            &training_set,
            Settings { network, seed, ..Settings::default() },
            &progress.quiet(),
        ) {
            Err(error) if error.is_refusal() => return Ok(None),
            other => other?,
        };
        let predictions = trained.classifier.apply(&series.windows);
        let tested = predictions.iter().zip(&held_out).map(|(prediction, held)| held.then_some(prediction));
        Ok(Score::of(series, tested).map(|score| (score, trained.converged)))
    };
    let results: Option<Vec<(Score, bool)>> = (0..starts).into_par_iter().map(start).collect::<Result<_>>()?;
    Ok(results.and_then(|results| {
        let mean = |value: &dyn Fn(&(Score, bool)) -> f64| results.iter().map(value).sum::<f64>() / starts as f64;
        let rate = mean(&|(score, _)| score.accuracy);
        let (first, _) = results.first()?;
        Some(Rates {
            network,
            training_windows: training_set.network.iter().map(Vec::len).sum(),
            rate,
            deviation: mean(&|(score, _)| (score.accuracy - rate).powi(2)).sqrt(),
            convergence: mean(&|&(_, converged)| f64::from(converged)),
            test_windows: first.windows,
            commonest: first.commonest,
        })
    }))
}
