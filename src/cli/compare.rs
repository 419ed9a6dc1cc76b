//! `demix compare`.

use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::args::one_of;
use super::fit::FitArgs;
use super::preprocess::InputArgs;
use crate::analysis::Comparison;
use crate::error::ensure;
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
    let recording = options.source.open(&options.input, outcome, progress)?;
    let truth =
        options.truth.as_ref().map(|path| options.source.open(path, &mut Outcome::default(), progress)).transpose()?;
    let methods = options.methods.as_deref().unwrap_or(&Comparison::USUAL_METHODS);
    let Comparison { contenders, notes } =
        Comparison::run(&recording, &options.fit.settings(), methods, truth.as_ref(), progress)?;
    outcome.warn(&notes);
    ensure!(!contenders.is_empty(), "none of these methods could be run");

    outcome.say(format!("{:20}  Time [s]  Independence [bit]", "Method"));
    for one in &contenders {
        let remarks = one
            .score
            .map(|score| score.describe())
            .into_iter()
            .chain((!one.converged).then(|| "did not converge".into()));
        let (time, remarks) = (words::significant(one.seconds, 2), words::list(remarks));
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
    outcome.say(contenders.iter().map(|one| format!("{:18}", one.method.label())).collect::<String>().trim_end());
    for index in 0..contenders[0].partners.len() {
        let cells =
            contenders.iter().map(|one| one.partners[index].map(|(own, r)| format!("{:>2} ({:.2})", own + 1, r.abs())));
        outcome.say(cells.map(|cell| format!("{:18}", cell.unwrap_or_default())).collect::<String>().trim_end());
    }
    let partner =
        |partner: &Option<(usize, f64)>| partner.map(|(index, r)| json!({ "component": index + 1, "correlation": r }));
    let matches: Vec<Vec<_>> = contenders.iter().map(|one| one.partners.iter().map(partner).collect()).collect();
    outcome.report(json!({ "methods": contenders, "matches": matches }));
    Ok(())
}
