//! `demix compare`.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::fit::FitArgs;
use super::input::InputArgs;
use super::parsers::one_of;
use crate::comparison::Comparison;
use crate::error::ensure;
use crate::pipeline::stages::ANNOTATED;
use crate::{Method, Progress, Result, words};

#[derive(clap::Args)]
#[command(mut_arg("method", |method| method.hide(true).conflicts_with("methods")))]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The methods; the others' components are matched to the first's [default: sobi,fastica,infomax,pca]
    #[arg(long, value_name = "METHOD,...", value_delimiter = ',', ignore_case = true, value_parser = one_of(&Method::ALL, |m| m.name().into()))]
    methods: Option<Vec<Method>>,
    /// What `demix simulate --truth` wrote for this recording
    #[arg(long, value_name = "FILE")]
    truth: Option<PathBuf>,
    #[command(flatten)]
    source: InputArgs,
    #[command(flatten)]
    fit: FitArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let open = |path: &PathBuf, outcome: &mut Outcome| {
        options.source.open_unrecorded(path, outcome, progress)?.get(&ANNOTATED, progress)
    };
    let recording = open(&options.input, outcome)?;
    let truth = options.truth.as_ref().map(|path| open(path, &mut Outcome::default())).transpose()?;
    let methods = options.methods.as_deref().unwrap_or(&Comparison::USUAL_METHODS);
    let Comparison { results, notes } =
        Comparison::run(&recording, &options.fit.settings(), methods, truth.as_deref(), progress)?;
    truth.iter().try_for_each(|truth| truth.verify())?;
    outcome.warn(&notes);
    ensure!(!results.is_empty(), "none of these methods could be run");

    outcome.lines.extend(results[0].fit.filtered_copy().map(|copy| format!("Every method is {copy}.\n")));
    outcome.say(format!("{:20}  Time [s]  Independence [bit]", "Method"));
    for one in &results {
        let remarks = one
            .score
            .map(|score| score.describe())
            .into_iter()
            .chain((!one.converged).then(|| "did not converge".into()));
        let time = words::significant(one.seconds, 2);
        let remarks = words::list(remarks);
        outcome.say(
            format!(
                "{:20}  {time:>8}  {:>18}  {remarks}",
                one.method.label(),
                one.independence_bits.map(|bits| format!("{bits:.2}")).unwrap_or_default()
            )
            .trim_end(),
        );
    }
    outcome.say("\nEach component of the first method, and its partners with their correlations");
    outcome.say(results.iter().map(|one| format!("{:18}", one.method.label())).collect::<String>().trim_end());
    for index in 0..results[0].partners.len() {
        let cells =
            results.iter().map(|one| one.partners[index].map(|(own, r)| format!("{:>2} ({:.2})", own + 1, r.abs())));
        outcome.say(cells.map(|cell| format!("{:18}", cell.unwrap_or_default())).collect::<String>().trim_end());
    }
    let partner =
        |partner: &Option<(usize, f64)>| partner.map(|(index, r)| json!({ "component": index + 1, "correlation": r }));
    let matches: Vec<Vec<_>> = results.iter().map(|one| one.partners.iter().map(partner).collect()).collect();
    outcome.report(json!({ "methods": results, "matches": matches }));
    Ok(())
}
