//! A sine and a sawtooth under three nonlinear mixings.

use serde::Serialize;
use serde_json::json;

use super::{Claim, Options, median};
use crate::cli::Outcome;
use crate::separation::{HiddenUnit, NetworkSettings, recovery};
use crate::{Channel, Decomposition, Demo, FitSettings, Method, Progress, Recording, Result};

const PROBLEMS: [(Demo, &str); 3] =
    [(Demo::PostNonlinear, "tanh(As)"), (Demo::TwoLayer, "A1 tanh(A2 s)"), (Demo::NoisyNonlinear, "tanh(As) + n")];

/// Rank correlations with the true sources. All but `worst` are medians over the mixtures.
#[derive(Serialize)]
struct Score {
    problem: Demo,
    sine: f64,
    sawtooth: f64,
    both: f64,
    worst: f64,
    iterations: f64,
    seconds: f64,
}

#[derive(Serialize)]
struct Row {
    method: Method,
    hidden_unit: Option<HiddenUnit>,
    scores: Vec<Score>,
}

impl Row {
    fn mean(&self, figure: fn(&Score) -> f64) -> f64 {
        self.scores.iter().map(figure).sum::<f64>() / self.scores.len() as f64
    }
}

fn score(problem: Demo, settings: &FitSettings, options: &Options, progress: &Progress) -> Result<Score> {
    let values = |recording: &Recording| recording.channels.iter().map(Channel::values).collect::<Vec<_>>();
    let fit = |run: u16| {
        let simulation = problem.simulate(options.seed.wrapping_mul(1 << 16).wrapping_add(run.into()));
        let fitted = Decomposition::fit(&simulation.recording, settings, progress)?;
        let found = recovery(&values(&simulation.truth), &values(&fitted.components));
        Ok([found[0], found[1], (found[0] + found[1]) / 2.0, fitted.convergence.iterations as f64, fitted.seconds])
    };
    let runs = (0..options.mixtures).map(fit).collect::<Result<Vec<_>>>()?;
    let [sine, sawtooth, both, iterations, seconds] = std::array::from_fn(|k| median(runs.iter().map(|run| run[k])));
    let worst = runs.iter().map(|run| run[2]).fold(1.0, f64::min);
    Ok(Score { problem, sine, sawtooth, both, worst, iterations, seconds })
}

pub fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<Vec<Claim>> {
    let plain = [Method::Picard, Method::Sobi, Method::Nlfa, Method::PostNonlinear].map(|method| (method, None));
    let with_units = [Method::Misep, Method::MisepNlfa].map(|method| HiddenUnit::ALL.map(|unit| (method, Some(unit))));
    outcome.say(format!(
        "A simulated sine and sawtooth of 500 samples. Rank correlation with the sources: the median of {} (the worst)\n",
        crate::words::count(options.mixtures.into(), "mixture")
    ));
    outcome.say(format!("{:22}{}  Iterations  Seconds", "", PROBLEMS.map(|(_, name)| format!("{name:>16}")).concat()));
    let mut rows = Vec::new();
    for (method, hidden_unit) in plain.into_iter().chain(with_units.into_iter().flatten()) {
        let networks = NetworkSettings { hidden_unit: hidden_unit.unwrap_or_default(), ..NetworkSettings::default() };
        let settings = FitSettings { method, networks, highpass_hz: Some(0.0), ..FitSettings::default() };
        let scores = PROBLEMS.iter().map(|&(problem, _)| score(problem, &settings, options, progress));
        let row = Row { method, hidden_unit, scores: scores.collect::<Result<_>>()? };
        let kind = hidden_unit.map(HiddenUnit::name).or(method.is_linear().then_some("linear"));
        let label = format!("{}{}", method.label(), kind.map(|kind| format!(", {kind}")).unwrap_or_default());
        let cells: String =
            row.scores.iter().map(|score| format!("   {:.3} ({:.3})", score.both, score.worst)).collect();
        outcome.say(format!("{label:22}{cells}{:>12.0}{:>9.3}", row.mean(|s| s.iterations), row.mean(|s| s.seconds)));
        rows.push(row);
    }
    outcome.report(json!({ "mixtures": rows }));
    Ok(claims(&rows))
}

fn claims(rows: &[Row]) -> Vec<Claim> {
    let row = |method, unit| {
        rows.iter().find(|row| (row.method, row.hidden_unit) == (method, Some(unit))).expect("every unit was run")
    };
    let best = |among: &dyn Fn(&Row) -> bool, figure: &dyn Fn(&Row) -> f64| {
        rows.iter().filter(|row| among(row)).map(figure).fold(0.0, f64::max)
    };
    let combined = row(Method::MisepNlfa, HiddenUnit::Tanh);
    let mut claims = Vec::new();
    for (k, (_, name)) in PROBLEMS.iter().enumerate() {
        let linear = best(&|row| row.method.is_linear(), &|row| row.scores[k].both);
        claims.push(Claim::leads(format!("MISEP + NLFA beats linear ICA on {name}"), combined.scores[k].both, linear));
    }
    let alone = row(Method::Misep, HiddenUnit::Tanh).mean(|score| score.both);
    claims.push(Claim::leads("NLFA improves on MISEP", combined.mean(|score| score.both), alone));
    claims.push(Claim::leads(
        "tanh(As) is easier than A1 tanh(A2 s)",
        combined.scores[0].both,
        combined.scores[1].both,
    ));
    for (unit, k, source) in
        [(HiddenUnit::Tanh, 0, "sine"), (HiddenUnit::Rbf, 0, "sawtooth"), (HiddenUnit::Tanh, 1, "sawtooth")]
    {
        let figure = |row: &Row| if source == "sine" { row.scores[k].sine } else { row.scores[k].sawtooth };
        let rival = best(&|row| row.method == Method::MisepNlfa && row.hidden_unit != Some(unit), &figure);
        let claim = format!("{} units find the {source} best in {}", unit.name(), PROBLEMS[k].1);
        claims.push(Claim::leads(claim, figure(row(Method::MisepNlfa, unit)), rival));
    }
    let [tanh, arctan, rbf] = HiddenUnit::ALL.map(|unit| row(Method::Misep, unit).scores[0].seconds);
    let speed = (tanh + arctan) / 2.0 / rbf;
    let evidence = format!("{speed:.1} times as fast as the sigmoids in tanh(As)");
    claims.push(Claim { claim: "rbf units train three times as fast".into(), holds: speed >= 2.5, evidence });
    claims
}
