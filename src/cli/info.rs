//! `demix info`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::json;

use super::Outcome;
use super::read::ReadArgs;
use crate::formats::open_on_demand;
use crate::privacy::free_texts;
use crate::recording::{Summary, summarise};
use crate::screening::{SWAPPED, Suspect, screen};
use crate::{Modality, Progress, Recording, Result, words};

const LISTED_TEXTS: usize = 20;

#[derive(clap::Args)]
pub struct Options {
    /// The recording
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

pub(super) fn run(options: &Options, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let recording = open_on_demand(&options.input, &options.read.options(), progress)?;
    let free_texts = free_texts(&recording);
    let modality = Modality::guess(&recording.channels);
    let gaps: Vec<_> = recording.timeline.gaps_s().collect();
    let cleanings: Vec<String> = recording.origin.cleanings.iter().map(|note| note.sentence()).collect();
    outcome.report(json!({
        "format": recording.origin.format,
        "files": recording.origin.files().iter().map(|file| file.to_string_lossy()).collect::<Vec<_>>(),
        "modality": modality,
        "start": recording.start.map(|start| start.format("%Y-%m-%dT%H:%M:%S%.f").to_string()),
        "duration_s": recording.duration_s(),
        "gaps": gaps.iter().map(|gap| json!({ "start_s": gap.start, "end_s": gap.end })).collect::<Vec<_>>(),
        "annotations": recording.annotations,
        "repairs": recording.notes,
        "free_texts": free_texts,
        "cleanings": cleanings,
    }));

    outcome.say(format!("Format       {}", recording.origin.format));
    if !recording.origin.companions.is_empty() {
        let files = recording.origin.files();
        outcome.say(format!(
            "Files        {}",
            words::list(files.iter().filter_map(|file| Some(file.file_name()?.display())))
        ));
    }
    outcome.lines.extend(recording.start.map(|start| format!("Start        {start}")));
    outcome.say(format!("Length       {}", words::duration(recording.duration_s())));
    if !gaps.is_empty() {
        let spans =
            gaps.iter().map(|gap| format!("{} to {} s", words::decimal(gap.start, 3), words::decimal(gap.end, 3)));
        outcome.say(format!("Gaps         {}: {}", gaps.len(), words::list(spans)));
    }
    if recording.channels.is_empty() {
        outcome.say("Channels     none");
    } else {
        outcome.say(format!("Channels     {}, at {}", recording.describe_kinds(), recording.describe_rates()));
        outcome.say(format!("Treated as   {}", modality.label()));
    }
    outcome.lines.extend(cleanings.iter().map(|sentence| format!("History      {sentence}")));
    if let Some(weights) = &recording.origin.ica {
        outcome.say(format!(
            "ICA          {}; --ica with this file uses them",
            words::count(weights.count(), "component")
        ));
    }
    list_channels(&recording, outcome, progress)?;
    list_annotations(&recording, outcome);
    let texts = words::list(free_texts.iter().map(|text| format!("\"{text}\"")));
    outcome.lines.extend((!texts.is_empty()).then(|| format!("\nFree text, which --anonymise drops: {texts}")));
    list_suspects(&recording, outcome, progress)?;
    recording.verify()?;
    outcome.say(format!("\nRepairs and assumptions{}", if recording.notes.is_empty() { ": none" } else { "" }));
    outcome.lines.extend(recording.notes.iter().map(|note| format!("  {note}")));
    Ok(())
}

fn list_channels(recording: &Recording, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let mut summaries: BTreeMap<usize, Summary> = BTreeMap::new();
    for group in recording.rate_groups() {
        summaries.extend(group.iter().copied().zip(summarise(&recording.pick(&group), progress)?));
    }
    let width = recording.channels.iter().map(|channel| channel.name.chars().count()).max().unwrap_or(0).max(4);
    let row = |[number, name, kind, basis, unit, rate, samples, values]: [&str; 8]| {
        format!("{number:>4}  {name:width$}  {kind:11}  {basis:13}  {unit:7}  {rate:>9}  {samples:>9}  {values}")
    };
    if !summaries.is_empty() {
        outcome.say(format!("\n{}", row(["", "Name", "Kind", "Decided", "Unit", "Rate [Hz]", "Samples", "Values"])));
    }
    let mut channels = Vec::new();
    for (index, summary) in summaries {
        let channel = &recording.channels[index];
        let missing = summary.missing_count();
        let mut values = match (summary.is_flat(), missing == channel.len()) {
            (_, true) => "none".into(),
            (true, _) => format!("flat at {}", words::significant(summary.min, 5)),
            _ => format!("{} to {}", words::significant(summary.min, 5), words::significant(summary.max, 5)),
        };
        values.extend((missing > 0).then(|| format!(", {missing} missing")));
        let railed: usize = summary.railed.iter().map(|run| run.len()).sum();
        values.extend((railed > 0).then(|| format!(", {railed} railed")));
        values.extend(channel.bad.then_some(", marked bad"));
        let number = (index + 1).to_string();
        let unit = channel.unit.to_string();
        let rate = words::decimal(channel.rate_hz, 4);
        let samples = channel.len().to_string();
        let basis = channel.kind_basis.describe(channel.kind);
        outcome.say(row([&number, &channel.name, channel.kind.label(), basis, &unit, &rate, &samples, &values]));
        channels.push(json!({
            "name": channel.name,
            "kind": channel.kind,
            "kind_from": channel.kind_basis,
            "unit": channel.unit(),
            "rate_hz": channel.rate_hz,
            "samples": channel.len(),
            "missing": missing,
            "railed": railed,
            "bad": channel.bad,
            "min": summary.min,
            "max": summary.max,
            "position_m": channel.position_m,
        }));
    }
    outcome.report(json!({ "channels": channels }));
    Ok(())
}

fn list_annotations(recording: &Recording, outcome: &mut Outcome) {
    let mut texts: BTreeMap<&str, (usize, f64)> = BTreeMap::new();
    for annotation in recording.annotations() {
        texts.entry(&annotation.text).or_insert((0, annotation.onset_s)).0 += 1;
    }
    outcome.say(format!("\nAnnotations: {}", recording.annotations.len()));
    for (text, (count, first_s)) in texts.iter().take(LISTED_TEXTS) {
        outcome.say(format!("{count:>6} × {text}, first at {} s", words::decimal(*first_s, 3)));
    }
    if texts.len() > LISTED_TEXTS {
        outcome.say(format!("  and {} more texts; --json lists all", texts.len() - LISTED_TEXTS));
    }
}

fn list_suspects(recording: &Recording, outcome: &mut Outcome, progress: &Progress) -> Result<()> {
    let suspects = screen(recording, progress)?;
    outcome.say(format!("\nSuspect channels and spans{}", if suspects.is_empty() { ": none" } else { "" }));
    let mut listed = Vec::new();
    for suspect in suspects {
        match suspect {
            Suspect::Channel { index, reason } => {
                let name = &recording.channels[index].name;
                outcome.say(format!("  {name}: {reason}"));
                listed.push(json!({ "channel": name, "reason": reason }));
            }
            Suspect::Swapped(pair) => {
                let [first, second] = pair.map(|index| &recording.channels[index].name);
                outcome.say(format!("  {first} and {second}: {SWAPPED}. --swap undoes that"));
                listed.push(json!({ "channel": first, "swapped_with": second, "reason": SWAPPED }));
            }
            Suspect::Span { span_s, reason } => {
                let [start, end] = [span_s.start, span_s.end].map(|time_s| words::decimal(time_s, 3));
                outcome.say(format!("  {start} to {end} s: {reason}"));
                listed.push(json!({ "start_s": span_s.start, "end_s": span_s.end, "reason": reason }));
            }
        }
    }
    outcome.report(json!({ "suspects": listed }));
    Ok(())
}
