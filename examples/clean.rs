//! Takes the suggested artifacts out of one file.
//!
//!     cargo run --release --example clean -- night.edf clean.edf

use std::process::ExitCode;

use demix::{Decomposition, Filter, FitSettings, Method, Progress, ReadOptions, Recording, Step};

fn clean(input: &str, output: &str) -> demix::Result<()> {
    let progress = Progress::default();
    let recording = Recording::open(input, &ReadOptions::default(), &progress)?;
    let recording = recording.preprocess(&[Step::Filter(Filter::Notch(None))], &progress)?;

    let mut settings = FitSettings::default();
    settings.method = Method::Sobi;
    let decomposition = Decomposition::fit(&recording, &settings, &progress)?;
    let rejection = decomposition.suggest(&progress)?;
    println!("Rejecting the components {:?}", rejection.components);

    let saved = decomposition.clean(&rejection)?.save(output, &progress)?;
    for note in [recording.notes(), decomposition.notes(), &saved.warnings].concat() {
        eprintln!("{note}");
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = match &std::env::args().collect::<Vec<String>>()[..] {
        [_, input, output] => clean(input, output).map_err(|error| error.to_string()),
        _ => Err("give the file to read and the file to write".into()),
    };
    outcome.map_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
