//! `demix simulate` and `demix demo`.

use std::path::PathBuf;

use serde_json::json;

use super::parsers::one_of;
use super::{Outcome, describe};
use crate::formats::{Holds, plan};
use crate::pipeline::stages::TRUE_SNR;
use crate::pipeline::{Analysis, Loaded, Pipeline, Plan};
use crate::{Demo, Progress, Recording, Result, Simulation, words};

#[derive(clap::Args)]
pub struct Options {
    /// mcg: 120 sensors under a cryocooler's vibration. mcg-arrhythmia: a sick heart in a restless room.
    /// eeg: 32 electrodes with blinks, muscle, heartbeat and mains.
    /// The others are for EMD, the nonlinear methods, `evoked` and `classify`
    #[arg(ignore_case = true, value_parser = one_of(&Demo::ALL, |demo| demo.name().into()))]
    kind: Demo,
    /// Where to write it
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also write the signal without its noise, or the sources before they were mixed
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    /// Its length [default: 60 for mcg and eeg]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=600))]
    seconds: Option<u32>,
    /// Each seed gives another recording
    #[arg(long, value_name = "N", default_value_t = Demo::SEED)]
    seed: u64,
}

#[derive(clap::Args)]
pub struct DemoOptions {
    /// mcg: a regular heart under a steady cooler. mcg-arrhythmia: ectopic beats and flutter in a restless room
    #[arg(ignore_case = true, default_value = "mcg")]
    #[arg(value_parser = one_of(&[Demo::Mcg, Demo::McgArrhythmia], |demo| demo.name().into()))]
    kind: Demo,
    /// Where to write the cleaned recording
    #[arg(short, long, value_name = "OUT", default_value = "simulated-mcg-clean.edf")]
    output: PathBuf,
    /// Each seed gives another recording
    #[arg(long, value_name = "N", default_value_t = Demo::SEED)]
    seed: u64,
}

fn describe_demo(demo: Demo, recording: &Recording, seed: u64, outcome: &mut Outcome) {
    let kinds = recording.describe_kinds();
    let rates = recording.describe_rates();
    let length = recording.duration_s();
    outcome.say(format!("{}, seed {seed}: {kinds} at {rates}, {}", demo.title(), words::duration(length)));
    outcome.report(json!({ "simulated": demo, "seed": seed }));
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    plan(&[(Holds::Recording, Some(&options.output)), (Holds::Recording, options.truth.as_ref())], progress)?;
    let Simulation { recording, truth } =
        options.kind.simulate_for(options.seconds.unwrap_or(options.kind.seconds()), options.seed);
    describe_demo(options.kind, &recording, options.seed, outcome);
    outcome.wrote(recording.save(&options.output, progress)?);
    if let Some(path) = &options.truth {
        outcome.wrote(truth.save(path, progress)?);
    }
    Ok(())
}

pub(super) fn demo(options: &DemoOptions, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    plan(&[(Holds::Recording, Some(&options.output))], progress)?;
    let mut pipeline = Pipeline::new(Loaded::simulated(options.kind, options.seed), Analysis::default());
    describe_demo(options.kind, &pipeline.loaded.recording, options.seed, outcome);
    Plan { wants_components: true, ..Plan::auto() }.apply(&mut pipeline, progress)?;
    describe::fit(&pipeline, outcome, progress)?;
    describe::cleaning(&pipeline, outcome, progress)?;
    let [before, after] = *pipeline.get(&TRUE_SNR, progress)?;
    outcome.say(format!(
        "Signal-to-noise ratio: {before:.1} dB before, {after:.1} dB after, a gain of {:.1} dB",
        after - before
    ));
    outcome.report(json!({ "snr_before_db": before, "snr_after_db": after }));
    outcome.wrote(pipeline.output(progress)?.after.save(&options.output, progress)?);
    Ok(())
}
