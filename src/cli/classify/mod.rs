//! `demix classify train` and `demix classify apply`.

mod input;
mod report;
pub(super) mod setup;

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde_json::json;

use super::Outcome;
use super::parsers::one_of;
use crate::classify::classifier::{FOLDS, Features, Network, Settings};
use crate::classify::{Model, Setup, train};
use crate::formats::{Holds, plan};
use crate::{Progress, Result, words};
use input::Input;
use setup::SetupArgs;

#[derive(clap::Args)]
pub struct Options {
    #[command(subcommand)]
    job: Job,
}

#[derive(clap::Subcommand)]
enum Job {
    /// Learn the classes of a labelled recording, and score that on held-out time
    Train(Train),
    /// Give each window of a recording a class and posteriors
    Apply(Apply),
}

#[derive(clap::Args)]
struct Train {
    /// Where to write the model, a JSON file
    #[arg(short, long, value_name = "MODEL")]
    output: Option<PathBuf>,
    #[command(flatten)]
    setup: SetupArgs,
    /// The number of frequency bands for each channel, the paper's d
    #[arg(long, value_name = "2..6", default_value_t = Features::default().bands, value_parser = setup::band_count())]
    bands: usize,
    /// The LLGMN with the neural filter or alone, MLANS, or back-propagation with one or two hidden layers
    #[arg(long, default_value = "llgmn-nf", ignore_case = true, value_parser = one_of(&Network::ALL, |n| n.name().into()))]
    network: Network,
    /// Gaussians for each class, in the LLGMN and MLANS
    #[arg(
        long,
        value_name = "N",
        default_value_t = Settings::default().components,
        value_parser = RangedU64ValueParser::<usize>::new().range(1..=Settings::MAX_COMPONENTS as u64)
    )]
    components: usize,
    /// Each seed is another random start
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    input: Input,
}

// Here --annotations names a result.
#[derive(clap::Args)]
#[command(mut_arg("annotation_files", |given| given.long("annotations-from")))]
struct Apply {
    /// What `classify train` or the window saved
    #[arg(long, value_name = "MODEL")]
    model: PathBuf,
    /// A table with a row for each window (.csv), or the recording with the decisions as annotations (.edf or .bdf)
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// A table of the annotations alone: onset, duration and text
    #[arg(long, value_name = "FILE.csv")]
    annotations: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    match &options.job {
        Job::Train(options) => options.run(outcome, progress),
        Job::Apply(options) => options.run(outcome, progress),
    }
}

impl Train {
    fn run(&self, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
        let opened = self.input.open(outcome, progress)?;
        plan(&[(Holds::Other, self.output.as_ref())], progress)?;
        let &Self { network, components, seed, .. } = self;
        let given = Setup { settings: Settings { network, components, seed }, ..self.setup.setup(self.bands) };
        let saved = opened.saved_setup.clone().filter(|_| given == Setup::default());
        let setup = saved.unwrap_or(given).completed_for(&opened.raw);
        let training = train(&opened.raw, opened.cleaned.as_ref(), &setup, progress)?;

        outcome.verify()?;
        let model = &training.model;
        let scores = &training.scores;
        outcome.warn(&training.decisions.notes);
        outcome.say(model.describe());
        outcome.say(format!("Accuracy on held-out time, each class's in {FOLDS} blocks that were left out in turn:"));
        for (version, score) in ["Raw", "Cleaned"].into_iter().zip(scores) {
            report::score(version, score, &model.classes.names, outcome);
        }
        outcome.say("");
        outcome.report(json!({
            "network": setup.settings.network,
            "channels": model.channels(),
            "classes": model.classes.names,
            "converged": training.converged,
            "held_out": { "raw": scores[0], "cleaned": scores.get(1) },
        }));
        match &self.output {
            Some(path) => outcome.wrote(model.write(path, &progress.guard())?),
            None => outcome.say("To keep the model, give -o MODEL"),
        }
        Ok(())
    }
}

impl Apply {
    fn run(&self, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
        let model = Model::read(&self.model, &progress.guard())?;
        let opened = self.input.open(outcome, progress)?;
        plan(&[(Holds::Other, self.output.as_ref()), (Holds::Other, self.annotations.as_ref())], progress)?;
        let recording = opened.cleaned.unwrap_or(opened.raw);
        let (decisions, score) = model.apply(&recording, progress)?;
        outcome.verify()?;

        outcome.warn(&decisions.notes);
        outcome.say(model.describe());
        if self.output.is_none() && self.annotations.is_none() {
            report::windows(&decisions, outcome);
        }
        let shares = decisions.classes.iter().enumerate().map(|(class, name)| {
            format!("{} {name}", decisions.predictions.iter().filter(|prediction| prediction.class() == class).count())
        });
        outcome.say(format!("{}: {}", words::count(decisions.predictions.len(), "window"), words::list(shares)));
        if let Some(score) = &score {
            report::score("Against this recording's labels", score, &decisions.classes, outcome);
        }
        outcome.report(json!({
            "network": model.network(),
            "classes": decisions.classes,
            "score": score,
            "windows": report::windows_as_json(&decisions),
        }));
        if let Some(path) = &self.output {
            outcome.wrote(decisions.save(&recording, path, progress)?);
        }
        if let Some(path) = &self.annotations {
            outcome.wrote(decisions.save_annotations(path, &progress.guard())?);
        }
        Ok(())
    }
}
