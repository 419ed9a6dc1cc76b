//! `demix study classify`: Fukuda, Tsuji and Kaneko's table 2 and figure 5, for simulated or named recordings.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::classify::classifier::{BAND_COUNTS, Network};
use crate::classify::study::{Findings, SIZES, SWEPT, Subject};
use crate::cli::Outcome;
use crate::cli::classify::setup::{SetupArgs, band_count};
use crate::cli::input::InputArgs;
use crate::pipeline::{Loaded, Pipeline};
use crate::{Demo, Progress, Result, words};

#[derive(clap::Args)]
pub struct Options {
    /// Labelled recordings [default: the simulated eye state and photic stimulation]
    #[arg(value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// Two recordings of one state each, which an M-sequence deals into one; may be repeated
    #[arg(long, num_args = 2, value_names = ["FIRST", "SECOND"])]
    runs: Vec<PathBuf>,
    #[command(flatten)]
    setup: SetupArgs,
    /// The number of frequency bands in the table of networks, the paper's d
    #[arg(long, value_name = "2..6", default_value_t = 2, value_parser = band_count())]
    bands: usize,
    /// Random starts for each network in the table
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=1000))]
    starts: u64,
    /// Random starts for each point of the sweep; 0 leaves the sweep out
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u64).range(0..=1000))]
    sweep_starts: u64,
    /// Each seed gives other simulated recordings
    #[arg(long, value_name = "N", default_value_t = Demo::SEED)]
    seed: u64,
    #[command(flatten)]
    source: InputArgs,
}

impl Options {
    fn subjects(&self, outcome: &mut Outcome, progress: &Progress) -> Result<Vec<(String, Subject)>> {
        let mut subjects = Vec::new();
        if self.inputs.is_empty() && self.runs.is_empty() {
            for demo in [Demo::EyeState, Demo::Photic] {
                let pipeline = Pipeline::new(Loaded::simulated(demo, self.seed), self.source.analysis(progress)?);
                subjects.push((
                    format!("{}, seed {}", demo.title(), self.seed),
                    Subject::Labelled(pipeline.output(progress)?.after.into()),
                ));
            }
        }
        let mut open = |path: &Path| {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            self.source.open_unrecorded(path, outcome, progress)?.output(progress).map(|output| (name, output.after))
        };
        for path in &self.inputs {
            let (name, recording) = open(path)?;
            subjects.push((name, Subject::Labelled(recording.into())));
        }
        for pair in self.runs.chunks_exact(2) {
            let runs = [open(&pair[0])?, open(&pair[1])?];
            subjects.push((format!("{} against {}", runs[0].0, runs[1].0), Subject::Runs(runs.into())));
        }
        Ok(subjects)
    }
}

pub(in crate::cli) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut results = Vec::new();
    for (name, subject) in options.subjects(outcome, progress)? {
        let setup = options.setup.setup(options.bands).completed_for(subject.recording());
        let findings = subject.study(&setup, [options.starts, options.sweep_starts], progress)?;
        outcome.say(format!("{name}: {}, d = {}", words::list(&setup.channels), options.bands));
        say_table(&findings, options.starts, outcome);
        if options.sweep_starts > 0 {
            say_sweep(&findings, options.sweep_starts, outcome);
        }
        results.push(
            json!({ "name": name, "channels": setup.channels, "table": findings.table, "sweep": findings.sweep }),
        );
    }
    outcome.say("In the paper, on eye states, the LLGMN has 81 to 91%, and about 90 to 95% with the neural filter.");
    outcome.report(json!({ "starts": options.starts, "sweep_starts": options.sweep_starts, "subjects": results }));
    Ok(())
}

fn say_table(findings: &Findings, starts: u64, outcome: &mut Outcome) {
    if let Some(first) = findings.table.first() {
        outcome.say(format!(
            "{} training windows, {} later ones for the test, {}; the commonest class has {:.1}%\n",
            first.training_windows,
            first.test_windows,
            words::count(starts as usize, "start"),
            100.0 * first.commonest
        ));
    }
    outcome.say(format!("{:25} Rate [%]  SD [%]  Converged [%]", ""));
    for rates in &findings.table {
        let [rate, deviation, converged] = [rates.rate, rates.deviation, rates.convergence].map(|share| 100.0 * share);
        outcome.say(format!("{:25} {rate:8.1}  {deviation:6.1}  {converged:13.0}", rates.network.label()));
    }
    for network in Network::ALL.into_iter().filter(|&network| findings.table.iter().all(|row| row.network != network)) {
        outcome.say(format!("{:25} too few windows", network.label()));
    }
    outcome.say("");
}

fn say_sweep(findings: &Findings, starts: u64, outcome: &mut Outcome) {
    let starts = words::count(starts as usize, "start");
    outcome.say(format!("Rate [%] by training windows and bands, over {starts}; a dash means too few windows"));
    for network in SWEPT {
        outcome.say(format!("\n{:25}{}", network.label(), SIZES.map(|size| format!("{size:6}")).concat()));
        for bands in BAND_COUNTS {
            let cells = SIZES.map(|size| {
                let found =
                    findings.sweep.iter().find(|p| (p.rates.network, p.bands, p.size) == (network, bands, size));
                found.map_or(format!("{:>6}", "–"), |point| format!("{:6.1}", 100.0 * point.rates.rate))
            });
            outcome.say(format!("  d = {bands:<19}{}", cells.concat()));
        }
    }
    outcome.say("");
}
