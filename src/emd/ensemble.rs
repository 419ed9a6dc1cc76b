//! Decompositions with added noise, which keeps an intermittent oscillation from mixing into slower modes.
//!
//! EEMD: Wu and Huang (2009). CEEMDAN, in its improved form: Colominas, Schlotthauer and Torres (2014). Each
//! noise is used with both signs, so it cancels in the mean. Trials are added in order, on any number of threads.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::sift::Sifter;
use super::{Imfs, Settings};
use crate::error::ensure;
use crate::rows::blocks;
use crate::{Progress, Result};

/// Pairs of trials that are in memory at once.
const BATCH: usize = 8;
/// CEEMDAN keeps every noise from one mode to the next; this is 1.6 GB of it.
const MAX_NOISE_VALUES: usize = 200_000_000;

fn white_noise(len: usize, seed: u64, pair: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(pair as u64);
    (0..len).map(|_| rng.sample(rand_distr::StandardNormal)).collect()
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

fn with_noise(signal: &[f64], noise: &[f64], size: f64) -> [Vec<f64>; 2] {
    [size, -size].map(|size| signal.iter().zip(noise).map(|(x, noise)| x + size * noise).collect())
}

fn add(sum: &mut [f64], values: &[f64], weight: f64) {
    sum.iter_mut().zip(values).for_each(|(sum, x)| *sum += weight * x);
}

pub fn eemd(signal: &[f64], settings: &Settings, most: usize, progress: &Progress) -> Result<Imfs> {
    let pairs = settings.trials.div_ceil(2);
    let size = settings.noise * deviation(signal);
    // Slower modes than these are found in only some trials, and go to the residue.
    let most = most.min((signal.len().ilog2() as usize).saturating_sub(2).max(1));
    let mut mean = Imfs { imfs: Vec::new(), residue: vec![0.0; signal.len()] };
    for batch in blocks(0..pairs, BATCH) {
        progress.advance(batch.start, pairs)?;
        let trials = batch.into_par_iter().flat_map_iter(|pair| {
            let mut sifter = Sifter::new(signal, settings.stopping);
            with_noise(signal, &white_noise(signal.len(), settings.seed, pair), size)
                .map(|noisy| sifter.decompose(noisy, most, |_| progress.check()))
        });
        for trial in trials.collect::<Result<Vec<Imfs>>>()? {
            mean.imfs.resize(mean.imfs.len().max(trial.imfs.len()), vec![0.0; signal.len()]);
            mean.imfs.iter_mut().zip(&trial.imfs).for_each(|(sum, mode)| add(sum, mode, 0.5 / pairs as f64));
            add(&mut mean.residue, &trial.residue, 0.5 / pairs as f64);
        }
    }
    Ok(mean)
}

pub fn ceemdan(signal: &[f64], settings: &Settings, most: usize, progress: &Progress) -> Result<Imfs> {
    let len = signal.len();
    let pairs = settings.trials.div_ceil(2);
    ensure!(
        len * pairs <= MAX_NOISE_VALUES,
        "{len} samples are too many for CEEMDAN with {} trials; crop to {} samples, or use fewer trials or EEMD",
        2 * pairs,
        MAX_NOISE_VALUES / pairs
    );
    let mut noises: Vec<Vec<f64>> =
        (0..pairs).into_par_iter().map(|pair| white_noise(len, settings.seed, pair)).collect();
    let mut imfs = Vec::new();
    let mut residue = signal.to_vec();
    let mut sifter = Sifter::new(signal, settings.stopping);
    while imfs.len() < most && sifter.oscillates(&residue) {
        progress.advance(imfs.len(), most.min(len.ilog2() as usize))?;
        let size = settings.noise * deviation(&residue);
        // What is left of each trial without its fastest mode, when the noise's next mode is added to it.
        let local_means = |noise: &mut Vec<f64>| {
            let next = Sifter::new(noise, settings.stopping).take_mode(noise).unwrap_or_else(|| vec![0.0; len]);
            let scale = if imfs.is_empty() { deviation(&next).max(1e-12) } else { 1.0 };
            let mut trials = with_noise(&residue, &next, size / scale);
            let mut sifter = Sifter::new(signal, settings.stopping);
            trials.iter_mut().for_each(|trial| _ = sifter.take_mode(trial));
            trials
        };
        let mut slower = vec![0.0; len];
        for batch in noises.chunks_mut(BATCH) {
            progress.check()?;
            let trials: Vec<Vec<f64>> = batch.par_iter_mut().flat_map_iter(local_means).collect();
            trials.iter().for_each(|trial| add(&mut slower, trial, 0.5 / pairs as f64));
        }
        add(&mut residue, &slower, -1.0);
        imfs.push(std::mem::replace(&mut residue, slower));
    }
    Ok(Imfs { imfs, residue })
}
