//! A slow cortical potential (SCP) from six trials, simulated and real.

use std::path::Path;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use serde::Serialize;
use serde_json::json;

use super::{Claim, Options, median};
use crate::cli::Outcome;
use crate::error::invalid;
use crate::evoked::mean;
use crate::evoked::{EpochSettings, Epochs, Estimator, Events, Start, extract};
use crate::formats::read_arrays;
use crate::separation::correlation;
use crate::{Demo, Method, Progress, Recording, Result};

const FEW: usize = 6;
/// In TRAIN.mat a column is a trial: six channels of 896 samples end to end, A1 first. Class 0 comes first.
const SHAPE: [usize; 2] = [6 * 896, 268];
const IN_CLASS_0: usize = 135;
/// The paper's 500 ms, at 256 Hz.
const SAMPLES: usize = 128;
/// A correlation above this counts as the paper's "close".
const CLOSE: f64 = 0.8;

type Estimate = fn(&[&[f64]], &Progress) -> Result<Vec<f64>>;
const PLAIN: usize = 0;
const PAPERS: usize = 2;
const ESTIMATES: [(&str, Estimate); 5] = [
    ("Plain mean", |trials, _| Ok(mean(trials))),
    ("Linear ICA", |trials, progress| extract(trials, Method::Picard, Start::Blind, progress)),
    ("MISEP + NLFA, blind", |trials, progress| extract(trials, Method::MisepNlfa, Start::Blind, progress)),
    ("MISEP + NLFA, from the mean", |trials, progress| Ok(Estimator::MisepNlfa.estimate(trials, progress)?.0)),
    ("Denoised", |trials, progress| Ok(Estimator::Denoised.estimate(trials, progress)?.0)),
];

pub struct Set {
    name: &'static str,
    trials: Vec<Vec<f64>>,
    /// Without it, an estimate is compared with the mean of the trials that it did not use.
    truth: Option<Vec<f64>>,
}

#[derive(Serialize)]
struct Score {
    set: &'static str,
    method: &'static str,
    /// The median over the draws.
    correlation: f64,
    share_above_plain_mean: f64,
}

pub fn recorded(folder: &Path, progress: &Progress) -> Result<[Set; 2]> {
    let path = folder.join("TRAIN.mat");
    let array = read_arrays(&path, progress)?.into_iter().find(|array| array.name == "P" && array.shape == SHAPE);
    let array = array.ok_or_else(|| invalid!("it holds no array P of {} × {}", SHAPE[0], SHAPE[1]).reading(&path))?;
    let mut first: Vec<Vec<f64>> = array.values.chunks(SHAPE[0]).map(|trial| trial[..SAMPLES].to_vec()).collect();
    let second = first.split_off(IN_CLASS_0);
    Ok([("Real, class 0", first), ("Real, class 1", second)].map(|(name, trials)| Set { name, trials, truth: None }))
}

fn simulated(seed: u64, progress: &Progress) -> Result<Set> {
    let simulation = Demo::Evoked.simulate(seed);
    let cut = |recording: &Recording| -> Result<Vec<Vec<f64>>> {
        let channel = "Squared".into();
        let event = "cue".into();
        let settings = EpochSettings { channel, event, window_s: [0.0, 1.0], baseline_s: None, max_swing: None };
        let trials = Epochs::extract(recording, &Events::of(recording, progress)?, &settings, progress)?;
        Ok(trials.usable.into_iter().map(|trial| trial.values).collect())
    };
    Ok(Set { name: "Simulated", trials: cut(&simulation.recording)?, truth: cut(&simulation.truth)?.pop() })
}

/// One for each of [`ESTIMATES`], all on the same draws.
fn scores(set: &Set, options: &Options, progress: &Progress) -> Result<Vec<Score>> {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(options.seed);
    let mut trials: Vec<&[f64]> = set.trials.iter().map(Vec::as_slice).collect();
    let mut draws: Vec<Vec<f64>> = Vec::new();
    for _ in 0..options.draws {
        trials.shuffle(&mut rng);
        let reference = set.truth.clone().unwrap_or_else(|| mean(&trials[FEW..]));
        let found =
            ESTIMATES.iter().map(|(_, estimate)| Ok(correlation(&estimate(&trials[..FEW], progress)?, &reference)));
        draws.push(found.collect::<Result<_>>()?);
    }
    let score = |k: usize| Score {
        set: set.name,
        method: ESTIMATES[k].0,
        correlation: median(draws.iter().map(|draw| draw[k])),
        share_above_plain_mean: draws.iter().filter(|draw| draw[k] > draw[PLAIN]).count() as f64 / draws.len() as f64,
    };
    Ok((0..ESTIMATES.len()).map(score).collect())
}

pub fn run(
    options: &Options,
    recorded: Option<[Set; 2]>,
    outcome: &mut Outcome,
    progress: &Progress,
) -> Result<Vec<Claim>> {
    if recorded.is_none() {
        outcome.warn(&["The real trials were skipped. Name their folder with --bci2-ia.".into()]);
    }
    let sets: Vec<Set> =
        [simulated(options.seed, progress)?].into_iter().chain(recorded.into_iter().flatten()).collect();
    let columns = sets.iter().map(|set| scores(set, options, progress)).collect::<Result<Vec<_>>>()?;
    outcome.say(format!(
        "\nSix trials: the median correlation over {} (how often it is above the plain mean's)\n\
         Simulated trials are EEG + 0.5 SCP², against the SCP. Real ones are A1 for 500 ms, against all the others' mean\n",
        crate::words::count(options.draws.into(), "draw")
    ));
    outcome.say(format!("{:28}{}", "", sets.iter().map(|set| format!("{:>16}", set.name)).collect::<String>()));
    for (k, (label, _)) in ESTIMATES.iter().enumerate() {
        let cell = |column: &Vec<Score>| {
            let share =
                if k == PLAIN { String::new() } else { format!("({:.0}%)", 100.0 * column[k].share_above_plain_mean) };
            format!("{:>9.3} {share:>6}", column[k].correlation)
        };
        outcome.say(format!("{label:28}{}", columns.iter().map(cell).collect::<String>()).trim_end());
    }
    outcome.report(json!({ "potentials": columns.iter().flatten().collect::<Vec<_>>() }));

    let claims = |column: &Vec<Score>| {
        let Score { set, correlation, .. } = column[PAPERS];
        let claim = format!("{set}: the extraction is close to the SCP");
        let evidence = format!("{correlation:.3}, where {CLOSE} counts as close");
        let better = format!("{set}: it beats the plain mean of the same trials");
        [
            Claim { claim, holds: correlation > CLOSE, evidence },
            Claim::leads(better, correlation, column[PLAIN].correlation),
        ]
    };
    Ok(columns.iter().flat_map(claims).collect())
}
