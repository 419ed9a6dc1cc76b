//! Helpers shared by the unit tests.

use std::sync::Arc;

use crate::cleaning::{Cleaner, Cleaning, Pass, Proposal, Search};
use nalgebra::DMatrix;
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};

use crate::Recording;
use crate::linalg::Real;
use crate::recording::Channel;
use crate::rows::Rows;
pub use crate::separation::correlation;

pub fn sine(hz: f64, time_s: f64) -> f64 {
    (std::f64::consts::TAU * hz * time_s).sin()
}

pub fn gaussian_matrix(rows: usize, columns: usize, seed: u64) -> DMatrix<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    DMatrix::from_fn(rows, columns, |_, _| StandardNormal.sample(&mut rng))
}

pub fn as_matrix<T: Real>(rows: &Rows<T>) -> DMatrix<f64> {
    DMatrix::from_fn(rows.count(), rows.len(), |r, t| rows.row(r)[t].to_f64())
}

/// Channels in µV whose values are `value(channel, time_s)`.
pub fn recording(names: &[&str], rate_hz: f64, len: usize, value: impl Fn(usize, f64) -> f64) -> Recording {
    let channel = |(k, name): (usize, &&str)| {
        Channel::new(*name, "uV", rate_hz, (0..len).map(|t| value(k, t as f64 / rate_hz)).collect::<Vec<_>>())
    };
    Recording { channels: names.iter().enumerate().map(channel).collect(), ..Recording::default() }
}

/// NaN in one and not the other counts as infinitely far.
pub fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    assert_eq!(a.len(), b.len());
    let distance = |(x, y): (&f64, &f64)| if x.is_nan() == y.is_nan() { (x - y).abs() } else { f64::INFINITY };
    a.iter().zip(b).map(distance).fold(0.0, f64::max)
}

/// Seeded, so that a failure repeats, and with nothing written beside the source.
pub fn properties(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// What the pipeline makes of a decomposition under these choices.
pub fn output_of(decomposition: &crate::Decomposition, rejection: &crate::Rejection) -> crate::pipeline::Output {
    let mut pipeline = crate::pipeline::Pipeline::of_decomposition(decomposition).unwrap();
    pipeline.choices.analysis.rejection = rejection.clone();
    pipeline.output(&crate::Progress::default()).unwrap()
}

/// As these cleaners propose.
pub fn cleaned_by(cleaners: &[Cleaner], recording: &Recording, modality: crate::Modality) -> Cleaning {
    let progress = &Default::default();
    let in_blocks = Proposal::of_pass(&Pass { recording, modality, focus_s: None, progress }, cleaners, None).unwrap();
    let then = |earlier: Proposal, &cleaner: &Cleaner| {
        let find = |recording: &Recording| {
            cleaner.run(Search { cleaner: Some(cleaner), recording, stored: None, progress }, None)
        };
        Arc::new(earlier).then(find).unwrap()
    };
    let proposal = cleaners.iter().filter(|cleaner| !cleaner.works_in_blocks()).fold(in_blocks, then);
    Cleaning::decided(Arc::new(proposal), &Default::default(), &Default::default(), &[])
}
