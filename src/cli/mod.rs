//! The command line. Each command runs the engine and gives an [`Outcome`]; printing happens only here.

mod anonymity;
mod args;
mod classify;
mod clean;
mod compare;
mod convert;
mod decompose;
mod describe;
mod emd;
mod evoked;
mod figures;
mod fit;
mod groups;
mod imfs;
mod info;
mod input;
mod mix;
mod montage;
mod outcome;
mod pages;
mod parsers;
mod read;
mod reject;
mod report;
mod setup;
mod sharing;
mod simulate;
mod spans;
mod spectrum;
mod study;
mod terminal;
mod wildcards;
mod window;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::{Progress, Result};
use args::{Arguments, Command};
use outcome::Outcome;

/// Runs the `demix` program. Not part of the library's API.
pub fn main() -> ExitCode {
    let Arguments { command, file, read, json } = parse();
    let Some(command) = command else {
        return finish(window::open(file, read.options()));
    };
    let misuse = match &command {
        Command::Clean(options) => options.misuse(),
        Command::Evoked(options) => options.misuse(),
        _ => None,
    };
    if let Some(misuse) = misuse {
        Arguments::command().error(clap::error::ErrorKind::ArgumentConflict, misuse).exit();
    }
    let mut outcome = Outcome { as_json: json, ..Outcome::default() };
    let result = terminal::with_progress(|progress| run_as_set(command, &mut outcome, progress));
    // A file that has failed reads as zeros, so whatever else went wrong follows from that.
    let result = outcome.verify().and(result);
    for warning in &outcome.warnings {
        terminal::complain("warning", warning);
    }
    finish(result.and_then(|()| {
        if json {
            outcome.json.insert("warnings".into(), outcome.warnings.into());
            terminal::print(&serde_json::Value::Object(outcome.json).to_string())?;
        } else {
            terminal::print(&outcome.lines.join("\n"))?;
        }
        outcome.shortfall.map_or(Ok(()), Err)
    }))
}

fn parse() -> Arguments {
    let words = std::env::args_os().collect();
    let words = if cfg!(windows) { wildcards::expand(&Arguments::command(), words) } else { words };
    Arguments::try_parse_from(&words).unwrap_or_else(|error| {
        window::explain_dropped_files(&words);
        error.exit()
    })
}

fn run_as_set(command: Command, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    // It has other programs read its files before it ends.
    if matches!(command, Command::DesktopEntry(_)) {
        return run(command, outcome, progress);
    }
    let job = || run(command, outcome, progress).and_then(|()| outcome.verify());
    let ((), warnings) = crate::formats::together(&progress.guard(), job)?;
    outcome.warn(&warnings);
    Ok(())
}

fn run(command: Command, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    match command {
        Command::Info(args) => info::run(&args, outcome, progress),
        Command::Convert(args) => convert::run(&args, outcome, progress),
        Command::Mix(args) => mix::run(&args, outcome, progress),
        Command::Decompose(args) => decompose::run(&args, outcome, progress),
        Command::Clean(args) => clean::run(&args, outcome, progress),
        Command::Report(args) => report::run(&args, outcome, progress),
        Command::Pages(args) => pages::run(&args, outcome, progress),
        Command::Compare(args) => compare::run(&args, outcome, progress),
        Command::Emd(args) => emd::run(&args, outcome, progress),
        Command::Evoked(args) => evoked::run(&args, outcome, progress),
        Command::Classify(args) => classify::run(&args, outcome, progress),
        Command::Study(args) => study::run(&args, outcome, progress),
        Command::Spectrum(args) => spectrum::run(&args, outcome, progress),
        Command::Simulate(args) => simulate::run(&args, outcome, progress),
        Command::Demo(args) => simulate::demo(&args, outcome, progress),
        Command::Completions(args) => {
            setup::completions(&args, Arguments::command(), outcome);
            Ok(())
        }
        Command::DesktopEntry(args) => setup::desktop_entry(&args, outcome, &progress.guard()),
        Command::ManPages(args) => setup::man_pages(&args, Arguments::command(), outcome, &progress.guard()),
    }
}

fn finish(result: Result<()>) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    let arguments: Vec<_> = std::env::args_os().collect();
    terminal::complain("error", &format!("{error}{}", read::remedy(&error, &arguments)));
    ExitCode::FAILURE
}
