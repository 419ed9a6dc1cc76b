//! Three algorithms of ICA on one mixture.

use super::mixing::aligned;
use super::{Signals, Source, separated, settings, stacked};
use crate::{FitSettings, Method, Progress, Result};

const METHODS: [Method; 3] = [Method::FastIca, Method::Infomax, Method::Jade];

pub struct Solved {
    pub method: Method,
    /// In the sources' order and with their signs.
    pub found: Signals,
    /// The weakest correlation of a source with its partner.
    pub score: f64,
    pub iterations: usize,
    pub converged: bool,
}

pub struct Algorithms {
    pub mixed: Signals,
    pub solved: Vec<Solved>,
}

impl Algorithms {
    /// `seed` gives the random start.
    pub fn run(&seed: &u64, progress: &Progress) -> Result<Self> {
        let sources = stacked(
            [Source::Blinks, Source::Sine, Source::Sawtooth]
                .into_iter()
                .enumerate()
                .map(|(slot, own)| own.course(slot)),
        );
        let mixed = Signals::from_row_slice(3, 3, &[1.0, 0.8, 0.6, 0.5, -0.9, 1.0, -0.7, 0.6, 0.9]) * &sources;
        let solve = |method: Method| {
            let (fit, found) = separated(&mixed, &FitSettings { seed, ..settings(method) }, progress)?;
            let (found, scores) = aligned(&sources, &found);
            let score = scores.into_iter().fold(1.0, f64::min);
            Ok(Solved { method, found, score, iterations: fit.convergence.iterations, converged: fit.converged() })
        };
        Ok(Self { solved: METHODS.into_iter().map(solve).collect::<Result<_>>()?, mixed })
    }
}
