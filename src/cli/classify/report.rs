//! Scores and decisions as text and as JSON.

use serde_json::{Value, json};

use crate::classify::Decisions;
use crate::classify::classifier::Score;
use crate::cli::Outcome;
use crate::words;

/// Columns as wide as their longest cells, flush right.
fn table(rows: &[Vec<String>], outcome: &mut Outcome) {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    for row in rows {
        outcome.say(row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:>width$}")).collect::<String>());
    }
}

pub fn score(title: &str, score: &Score, classes: &[String], outcome: &mut Outcome) {
    let before = score.accuracy_before_filter.map(|rate| format!(", {:.1}% before the filter", 100.0 * rate));
    outcome.say(format!(
        "\n{title}: {:.1}% of {}{}; always guessing the commonest class gives {:.1}%",
        100.0 * score.accuracy,
        words::count(score.windows, "window"),
        before.unwrap_or_default(),
        100.0 * score.commonest
    ));
    let titles =
        ["true \\ decided".into()].into_iter().chain(classes.iter().map(|name| words::excerpt(name))).collect();
    let rows = classes
        .iter()
        .zip(&score.confusion)
        .map(|(name, counts)| [words::excerpt(name)].into_iter().chain(counts.iter().map(usize::to_string)).collect());
    table(&[titles].into_iter().chain(rows).collect::<Vec<_>>(), outcome);
}

pub fn windows(decisions: &Decisions, outcome: &mut Outcome) {
    let names: Vec<String> = decisions.classes.iter().map(|name| words::excerpt(name)).collect();
    let titles = ["Start [s]", "End [s]", "Class"].map(String::from).into_iter();
    let titles = titles.chain(names.iter().map(|name| format!("P({name})"))).collect();
    let rows = decisions.starts_s.iter().zip(&decisions.predictions).map(|(start_s, prediction)| {
        let cells = [
            format!("{start_s:.3}"),
            format!("{:.3}", start_s + decisions.window_s),
            names[prediction.class()].clone(),
        ];
        cells.into_iter().chain(prediction.last().iter().map(|posterior| format!("{posterior:.3}"))).collect()
    });
    table(&[titles].into_iter().chain(rows).collect::<Vec<_>>(), outcome);
}

pub fn windows_as_json(decisions: &Decisions) -> Vec<Value> {
    let windows = decisions.starts_s.iter().zip(&decisions.predictions).map(|(start_s, prediction)| {
        json!({
            "start_s": start_s,
            "end_s": start_s + decisions.window_s,
            "class": decisions.classes[prediction.class()],
            "posteriors": prediction.last(),
            "posteriors_before_filter": prediction.filtered.as_ref().map(|_| &prediction.posteriors),
        })
    });
    windows.collect()
}
