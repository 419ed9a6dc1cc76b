//! The accounts of the steps, the fit and the cleaning, which several commands give.

use serde_json::json;

use super::Outcome;
use crate::cleaning::{Cleaning, Entry, Kind, removed_share};
use crate::labels::ComponentLabel;
use crate::linalg::to_rows;
use crate::pipeline::Pipeline;
use crate::pipeline::stages::{COMPONENTS, PREPROCESSED, REDUCTION};
use crate::report::actions_json;
use crate::separation::Unmixing;
use crate::{Progress, Result, Step, words};

/// Every command starts with this. Repairs made on reading and what the steps found become warnings.
pub fn steps(pipeline: &Pipeline, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let preprocessed = pipeline.get(&PREPROCESSED, progress)?;
    let steps = pipeline.analysis().steps();
    outcome.inputs.push(pipeline.loaded.recording.clone());
    outcome.warn(pipeline.loaded.recording.notes());
    outcome.warnings.extend(pipeline.warning.as_deref().map(String::from));
    outcome.lines.extend(steps.iter().map(Step::describe));
    outcome.warn(&preprocessed.notes);
    outcome.report(json!({ "steps": steps }));
    Ok(())
}

/// Of a separation that has just been made.
pub fn fit(pipeline: &Pipeline, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let reduction = pipeline.get(&REDUCTION, progress)?;
    let decomposition = &pipeline.get(&COMPONENTS, progress)?.decomposition;
    let subspace = &reduction.subspace;
    let fitted = &reduction.selection.fitted;
    outcome.warn(decomposition.notes());
    let reduced = format!(
        "SVD reduced {} {} channels of rank {} to {}, keeping {:.1}% of the variance",
        fitted.len(),
        reduction.modality.label(),
        subspace.rank,
        words::count(decomposition.count(), "component"),
        100.0 * subspace.kept_share(decomposition.count())
    );
    outcome.lines.extend(decomposition.made_by.is_none().then_some(reduced));
    outcome.say(decomposition.describe());
    outcome.report(json!({
        "method": if decomposition.made_by.is_some() { json!("imported") } else { json!(decomposition.solver.method) },
    "made_by": decomposition.made_by,
        "modality": decomposition.modality,
        "fit_highpass_hz": decomposition.highpass_hz,
        "channels": fitted.iter().map(|&index| &decomposition.recording.channels[index].name).collect::<Vec<_>>(),
        "samples": subspace.samples,
        "rank": subspace.rank,
        "components": decomposition.count(),
        "converged": decomposition.convergence.converged,
        "iterations": decomposition.convergence.iterations,
        "residual": decomposition.convergence.residual,
        "singular_values": subspace.singular_values(),
        "variance_shares": decomposition.variance_shares(),
    }));
    let Unmixing { filters, patterns, .. } = &decomposition.unmixing;
    let matrices = json!({ "unmixing": to_rows(filters), "mixing": to_rows(patterns) });
    // A script must not take an approximation for the way to the components.
    outcome.report(if decomposition.is_linear() { matrices } else { json!({ "linear_approximation": matrices }) });
    if let Some(curves) = (0..fitted.len()).map(|place| decomposition.sensor_curve(place)).collect::<Option<Vec<_>>>() {
        outcome.report(json!({ "sensor_curves": curves }));
    }
    Ok(())
}

pub fn cleaning(pipeline: &Pipeline, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let output = pipeline.output(progress)?;
    let analysis = pipeline.analysis();
    let rejection = &analysis.rejection;
    outcome.warn(&output.cleaning.notes());
    let mut share = 0.0;
    if let Some(components) = pipeline.components(progress)? {
        share = removed_share(rejection, &components.decomposition);
        let has_size = share > 0.0 || rejection.is_empty();
        let size = if has_size { format!(": {:.1}% of the variance", 100.0 * share) } else { String::new() };
        let is_component = |entry: &Entry| matches!(entry.kind(), Kind::Component | Kind::SvdRemainder);
        if output.cleaning.entries.iter().any(is_component) || !analysis.removes_anything() {
            outcome.say(format!("Rejected {}{size}", rejection.describe()));
        }
        outcome.lines.extend(output.cleaning.is_refined().then(|| "Refined against the heartbeat".into()));
    }
    outcome.report(json!({
        "refined": output.cleaning.is_refined(),
        "rejected": rejection.components,
        "drop_remainder": rejection.drop_remainder,
        "removed_share": share,
    }));
    outcome.lines.extend(group_table(&output.cleaning));
    let idle = analysis.cleaners.iter().filter(|&&cleaner| output.cleaning.found_by(cleaner).next().is_none());
    outcome.lines.extend(idle.map(|cleaner| format!("Removed nothing of {}", cleaner.describe())));
    outcome.lines.extend(analysis.protected_s.iter().map(|&span_s| format!("Protected {}", words::span(span_s))));
    let imfs: Vec<_> = rejection.imfs.iter().chain(&analysis.imfs).collect();
    outcome.report(json!({ "removed_modes": imfs }));
    // Days of recording have a hundred thousand.
    if outcome.as_json {
        outcome.json.insert("actions".into(), actions_json(&output.cleaning));
        outcome.report(json!({ "groups": output.cleaning.groups() }));
    }
    Ok(())
}

fn group_table(cleaning: &Cleaning) -> Vec<String> {
    let row = |(id, entry): (usize, &Entry)| {
        let (removed, count) = (entry.removed_count(), entry.states.len());
        let outcome = match removed {
            0 if entry.kind().is_notice() => "marked".into(),
            0 => "left in".into(),
            _ if removed == count => "removed".into(),
            _ => format!("{removed} removed"),
        };
        let events = if entry.group.events[0].span_s.is_some() { count.to_string() } else { "throughout".into() };
        let strongest = cleaning.before.names(entry.group.channels().into_iter().take(3));
        format!("{id:>5}  {events:>10}  {outcome:12}  {}, in {strongest}", entry.group.reason())
    };
    let titles = (!cleaning.entries.is_empty()).then(|| format!("Group      Events  {:12}  What", "Result"));
    titles.into_iter().chain((1..).zip(&cleaning.entries).map(row)).collect()
}

pub fn labels(labels: &[ComponentLabel], outcome: &mut Outcome) {
    outcome.say("Component  Label                   Suggested  Reason");
    for (number, found) in (1..).zip(labels) {
        let advice = if found.suggested { "remove" } else { "" };
        outcome.say(format!("{number:>9}  {:22}  {advice:9}  {}", found.title_and_place(), found.reason));
    }
}
