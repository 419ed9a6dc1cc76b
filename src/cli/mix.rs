//! `demix mix`.

use std::path::PathBuf;

use nalgebra::DMatrix;
use serde_json::json;

use super::Outcome;
use super::read::ReadArgs;
use crate::formats::{Holds, MAX_CHANNELS, plan};
use crate::linalg::from_rows;
use crate::sound::{join_files, mixed};
use crate::{Progress, Result, words};

#[derive(clap::Args)]
pub struct Options {
    /// The sources, all at one sampling rate
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    /// Where to write the recording
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// A row for each mixture, with a weight for each source, such as 0.6,0.4/0.3,0.7 [default: they stay unmixed]
    #[arg(long, value_name = "ROW/ROW", value_parser = matrix, allow_hyphen_values = true)]
    matrix: Option<DMatrix<f64>>,
    #[command(flatten)]
    read: ReadArgs,
}

fn matrix(text: &str) -> Result<DMatrix<f64>, &'static str> {
    let number = |word: &str| word.trim().parse().ok().filter(|value: &f64| value.abs() < 1e12);
    let rows: Option<Vec<Vec<f64>>> = text.split(['/', ';']).map(|row| row.split(',').map(number).collect()).collect();
    let rows = rows.filter(|rows| rows.len() <= MAX_CHANNELS && rows.iter().all(|row| row.len() == rows[0].len()));
    rows.map(|rows| from_rows(&rows)).ok_or("give rows of as many numbers, such as 0.6,0.4/0.3,0.7")
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let sources = join_files(&options.inputs, &options.read.options(), progress)?;
    plan(&[(Holds::Recording, Some(&options.output))], progress)?;
    let recording = options.matrix.as_ref().map_or(Ok(sources.clone()), |matrix| mixed(&sources, matrix))?;
    let names = Vec::from_iter(sources.channels.iter().map(|channel| channel.name()));
    outcome.warn(sources.notes());
    outcome.say(format!("{} from {}", words::count(recording.channels.len(), "channel"), words::list(&names)));
    outcome.report(json!({ "sources": names }));
    outcome.wrote(recording.save(&options.output, progress)?);
    Ok(())
}
