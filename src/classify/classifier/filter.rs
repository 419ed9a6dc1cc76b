//! The neural filter (the paper's equations 6 to 10 and 14 to 19): for each class, a small recurrent network that
//! corrects that class's posterior by its past.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

use super::descent::{Adam, add_scaled, dot, normalised, random_weights, record, sigmoid};
use crate::{Progress, Result};

const UNITS: usize = 8;
/// An error is propagated back through this many earlier windows.
const STEPS_BACK: usize = 4;
const STEPS: usize = 250;
/// Each step learns from a fresh series of this many windows.
const SERIES: usize = 168;
/// The share of a series that is drawn by the posteriors, not by the labels.
const DRAWN: f64 = 0.75;

/// Where each kind of weight starts. First come the recurrent ones, a row for each unit that they leave.
const INPUT: usize = UNITS * UNITS;
const BIAS: usize = INPUT + UNITS;
const OUTPUT: usize = BIAS + UNITS;
const GAIN: usize = OUTPUT + UNITS;
pub const WEIGHTS: usize = GAIN + 1;

type State = [f64; UNITS];
/// Halfway, so that the start of a recording favours no class.
const AT_REST: State = [0.5; UNITS];

/// The weights of each class's network.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct NeuralFilter(pub Vec<Vec<f64>>);

/// The units' next outputs, and the third layer's. Signals are taken about their middle, which the bias absorbs.
fn advance(weights: &[f64], state: &State, posterior: f64) -> (State, f64) {
    let mut sums: State = std::array::from_fn(|j| weights[BIAS + j] + weights[INPUT + j] * (posterior - 0.5));
    for (row, output) in weights.chunks_exact(UNITS).zip(state) {
        add_scaled(&mut sums, output - 0.5, row);
    }
    let next = sums.map(sigmoid);
    (next, sigmoid(dot(&weights[OUTPUT..GAIN], &next)))
}

/// Half the mean squared error over (posterior, target) pairs, and its gradient through `steps_back` windows.
pub fn loss(weights: &[f64], series: &[(f64, f64)], steps_back: usize) -> (f64, Vec<f64>) {
    let mut loss = 0.0;
    let mut gradient = vec![0.0; WEIGHTS];
    let share = 1.0 / series.len() as f64;
    let mut states = vec![AT_REST];
    let mut deltas = vec![[0.0; UNITS]; series.len()];
    for (n, &(posterior, target)) in series.iter().enumerate() {
        let (state, squashed) = advance(weights, &states[n], posterior);
        states.push(state);
        let error = weights[GAIN] * squashed - target;
        loss += share * error * error / 2.0;
        gradient[GAIN] += share * error * squashed;
        let top = share * error * weights[GAIN] * squashed * (1.0 - squashed);
        add_scaled(&mut gradient[OUTPUT..GAIN], top, &state);
        let mut sensitivity: State = std::array::from_fn(|j| top * weights[OUTPUT + j]);
        for p in (n.saturating_sub(steps_back)..=n).rev() {
            let delta: State = std::array::from_fn(|j| sensitivity[j] * states[p + 1][j] * (1.0 - states[p + 1][j]));
            add_scaled(&mut deltas[p], 1.0, &delta);
            sensitivity = std::array::from_fn(|i| dot(&weights[i * UNITS..][..UNITS], &delta));
        }
    }
    for ((delta, before), (posterior, _)) in deltas.iter().zip(&states).zip(series) {
        for (row, output) in gradient.chunks_exact_mut(UNITS).zip(before) {
            add_scaled(row, output - 0.5, delta);
        }
        add_scaled(&mut gradient[INPUT..BIAS], posterior - 0.5, delta);
        add_scaled(&mut gradient[BIAS..OUTPUT], 1.0, delta);
    }
    (loss, gradient)
}

/// Makes training series, in which runs of each class follow each other at random.
///
/// A recording holds too few changes of state to learn from how fast to follow one, and often too few of the LLGMN's
/// mistakes to learn to doubt it. So most of a run is drawn from all windows, each as often as its posterior says that
/// it belongs there. The rest are the class's own windows in their order, which show where the posteriors mislead.
struct SequenceSampler<'a> {
    by_class: &'a [Vec<Vec<f64>>],
    all: Vec<&'a Vec<f64>>,
    /// For each class, the running sum of its posterior over all windows.
    sums: Vec<Vec<f64>>,
    mean_run: f64,
}

impl<'a> SequenceSampler<'a> {
    fn new(by_class: &'a [Vec<Vec<f64>>], mean_run: f64) -> Self {
        let all: Vec<&Vec<f64>> = by_class.iter().flatten().collect();
        let running = |class: usize| {
            let add = |sum: &mut f64, window: &&Vec<f64>| {
                *sum += window[class].max(0.01);
                Some(*sum)
            };
            all.iter().scan(0.0, add).collect()
        };
        Self { by_class, sums: (0..by_class.len()).map(running).collect(), all, mean_run }
    }

    /// Posteriors, each with its class.
    fn sample(&self, rng: &mut ChaCha8Rng) -> Vec<(&'a Vec<f64>, usize)> {
        let classes = self.by_class.len();
        let mut class = rng.random_range(0..classes);
        let mut place = 0;
        let next = |n: usize| {
            place += 1;
            if n == 0 || rng.random_bool(1.0 / self.mean_run) {
                class = (class + rng.random_range(1..classes)) % classes;
                place = rng.random_range(0..self.by_class[class].len());
            }
            let own = &self.by_class[class];
            let sums = &self.sums[class];
            if !rng.random_bool(DRAWN) {
                return (&own[place % own.len()], class);
            }
            let drawn = rng.random_range(0.0..sums[sums.len() - 1]);
            (self.all[sums.partition_point(|&sum| sum < drawn)], class)
        };
        (0..SERIES).map(next).collect()
    }
}

/// Half the units start by following the posterior and half by opposing it, each with some memory.
pub fn starting_weights(rng: &mut ChaCha8Rng) -> Vec<f64> {
    let mut weights = random_weights(WEIGHTS, 0.5, rng);
    for (j, lean) in (0..UNITS).zip([2.0, -2.0].into_iter().cycle()) {
        weights[INPUT + j] += lean;
        weights[OUTPUT + j] += lean;
        weights[j * UNITS + j] += 2.0;
    }
    weights[GAIN] = 1.0;
    weights
}

impl NeuralFilter {
    /// `by_class` holds the frozen LLGMN's posteriors for windows of each class, in the order of time. A state lasts
    /// `mean_run` windows on average.
    pub fn train(by_class: &[Vec<Vec<f64>>], mean_run: f64, rng: &mut ChaCha8Rng, progress: &Progress) -> Result<Self> {
        let sampler = SequenceSampler::new(by_class, mean_run);
        let mut networks: Vec<_> = by_class.iter().map(|_| (starting_weights(rng), Adam::new(WEIGHTS))).collect();
        for step in 0..STEPS {
            let dealt = sampler.sample(rng);
            let mut total = 0.0;
            for (own, (weights, adam)) in networks.iter_mut().enumerate() {
                let series: Vec<_> = dealt.iter().map(|(y, class)| (y[own], f64::from(*class == own))).collect();
                let (error, gradient) = loss(weights, &series, STEPS_BACK);
                adam.step(weights, &gradient, 0.1 * (1.0 - step as f64 / STEPS as f64));
                total += error;
            }
            record(total, progress)?;
        }
        Ok(Self(networks.into_iter().map(|(weights, _)| weights).collect()))
    }

    /// Filters the posteriors of consecutive windows. Each result sums to one.
    pub fn apply(&self, posteriors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let mut states = vec![AT_REST; self.0.len()];
        let filter = |window: &Vec<f64>| {
            let outputs = self.0.iter().zip(&mut states).zip(window).map(|((weights, state), &posterior)| {
                let squashed;
                (*state, squashed) = advance(weights, state, posterior);
                (weights[GAIN] * squashed).max(0.0)
            });
            normalised(outputs.collect())
        };
        posteriors.iter().map(filter).collect()
    }
}
