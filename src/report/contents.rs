//! What a report says and shows.

use std::ops::Range;

use serde_json::json;

use super::{Drawing, Plate, Report, fit_plots};
use crate::analysis::{Cleaning, Quality, Reduction, Run, Source};
use crate::error::ensure;
use crate::labels::Assessment;
use crate::{Decomposition, Error, Modality, Progress, Result, Step, words};

/// Fits the width of A4 and of US Letter.
const WIDTH: f32 = 680.0;
const MOST_LANES: usize = 8;

fn plate(name: impl Into<String>, drawing: Drawing) -> Plate {
    Plate { name: name.into(), caption: None, drawing }
}

impl Report {
    /// `result` is the run's. An anonymous report has no file name and no date.
    pub fn new(run: &Run, result: &Cleaning, anonymous: bool, progress: &Progress) -> Result<Self> {
        let Run { analysis, prepared, loaded, .. } = run;
        ensure!(prepared.recording.duration_s() > 0.0, "there is nothing to report on: the recording holds no signal");
        let mut notes =
            [loaded.notes(), &prepared.notes, run.decomposition.as_ref().map_or(&[], Decomposition::notes)].concat();
        let quality = match run.quality(result, progress) {
            Err(Error::Invalid(reason)) => {
                notes.push(format!("The quality could not be measured: {reason}."));
                None
            }
            other => Some(other?),
        };
        notes.extend(quality.iter().flat_map(|quality| quality.notes.clone()));
        let (source, span_s) = (
            if anonymous { run.source.clone().anonymous() } else { run.source.clone() },
            page_s(run, quality.as_ref()),
        );

        let mut details = json!({ "recording": source, "analysis": analysis, "refined": result.is_refined });
        let (mut reduction, mut rejected) = (Vec::new(), Vec::new());
        if let Some(decomposition) = &run.decomposition {
            let values = Reduction::run(&prepared.recording, &analysis.fit, progress)?.subspace.singular_values();
            reduction.push(plate(
                "singular-values",
                fit_plots::singular_values(&values, decomposition.count(), [WIDTH, 160.0]),
            ));
            let (assessments, numbers) = (decomposition.assess(progress)?, analysis.rejection.touched());
            rejected = rejected_components(run, decomposition, &assessments, &span_s);
            let entry = |&number: &usize| {
                let Assessment { label, reason, .. } = &assessments[number - 1];
                json!({ "number": number, "variance_share": decomposition.variance_shares()[number - 1], "label": label, "reason": reason })
            };
            (details["singular_values"], details["rejected"]) = (json!(values), numbers.iter().map(entry).collect());
        }
        let versions = [&prepared.recording, &result.after];
        let lanes = fit_plots::before_and_after(versions, &most_changed(result, &span_s), &span_s, WIDTH);
        let sections = vec![
            (
                "Before and after",
                [plate("before-and-after", lanes)].into_iter().chain(quality.iter().flat_map(quality_plates)).collect(),
            ),
            ("Reduction", reduction),
            ("Rejected components", rejected),
        ];
        let (facts, limits) = (facts(run, result, anonymous), analysis.limits.clone());
        Ok(Self {
            title: source.title(),
            facts,
            notes,
            sections,
            details,
            quality,
            limits,
            inputs: loaded.origin.files(),
        })
    }
}

/// A page that starts just before an event, if there is one.
fn page_s(run: &Run, quality: Option<&Quality>) -> Range<f64> {
    let recording = &run.prepared.recording;
    let is_cardiac =
        quality.map_or_else(|| Modality::guess(&recording.channels).is_cardiac(), |quality| quality.is_cardiac);
    let (whole_s, length_s) = (recording.span_s(), if is_cardiac { 4.0 } else { 10.0 });
    let wanted_s = quality
        .and_then(|quality| quality.events_s.get(quality.events_s.len() / 2))
        .map_or(f64::MIN, |time_s| time_s.floor() - 1.0);
    let start_s = wanted_s.min(whole_s.end - length_s).max(whole_s.start);
    start_s..whole_s.end.min(start_s + length_s)
}

fn most_changed(Cleaning { removed, .. }: &Cleaning, span_s: &Range<f64>) -> Vec<usize> {
    let mut group = removed.signal_groups().into_iter().next().unwrap_or_else(|| removed.rate_groups().remove(0));
    let channels = removed.pick(&group);
    let samples = removed.timeline.samples_in(span_s.clone(), channels[0].rate_hz, channels[0].len());
    let mut changes = vec![0.0; removed.channels.len()];
    for (&index, row) in group.iter().zip(crate::recording::read_block(&channels, samples).iter()) {
        changes[index] = row.iter().filter(|x| x.is_finite()).map(|x| x * x).sum();
    }
    group.sort_by(|&a, &b| f64::total_cmp(&changes[b], &changes[a]));
    group.truncate(MOST_LANES);
    group
}

fn quality_plates(quality: &Quality) -> Vec<Plate> {
    let mut plates = Vec::new();
    if let Some(averaged) = &quality.averaged {
        for (version, is_after) in [("before", false), ("after", true)] {
            plates
                .push(plate(format!("average-{version}"), quality.butterfly(averaged, is_after, [WIDTH / 2.0, 210.0])));
        }
        for &(name, column) in &averaged.peaks {
            plates.push(plate(
                format!("map-{}", name.to_lowercase()),
                quality.map_pair(averaged, name, column, [0.4 * WIDTH, 170.0]),
            ));
        }
    }
    plates.push(plate("map-per-sensor", quality.sensor_map([0.2 * WIDTH, 170.0])));
    plates.push(plate("spectrum", quality.spectrum_plot([WIDTH, 210.0])));
    plates
}

fn rejected_components(
    run: &Run,
    decomposition: &Decomposition,
    assessments: &[Assessment],
    span_s: &Range<f64>,
) -> Vec<Plate> {
    let (rejection, layout) = (&run.analysis.rejection, decomposition.layout());
    let of_number = |number: usize| {
        let Assessment { label, reason, suggested, .. } = &assessments[number - 1];
        let caption = format!(
            "Component {number}{}, {}% of the variance. {}: {reason}. {}",
            if rejection.components.contains(&number) { "" } else { " (in part)" },
            words::significant(100.0 * decomposition.variance_shares()[number - 1], 2),
            label.title(),
            if *suggested { "Suggested by Demix." } else { "Chosen by the user, and not suggested." }
        );
        let drawing = fit_plots::component(decomposition, layout.as_ref(), number - 1, span_s, [WIDTH, 100.0]);
        Plate { name: format!("component-{number}"), caption: Some(caption), drawing }
    };
    rejection.touched().into_iter().map(of_number).collect()
}

fn facts(
    Run { source, loaded, analysis, prepared, decomposition }: &Run,
    result: &Cleaning,
    anonymous: bool,
) -> Vec<(&'static str, String)> {
    let (kinds, rates, length) =
        (loaded.describe_kinds(), loaded.describe_rates(), words::duration(loaded.duration_s()));
    let (marks, rejection) = (&analysis.marks, &analysis.rejection);
    let bad_channels =
        prepared.recording.channels.iter().filter(|channel| channel.bad).map(|channel| channel.name.clone());
    let bad_spans = marks.annotations.iter().filter(|mark| mark.marks_bad_data());
    let bad_spans =
        bad_spans.map(|mark| format!("{}–{} s", words::decimal(mark.onset_s, 2), words::decimal(mark.end_s(), 2)));
    let separation = decomposition.as_ref().map(|of| {
        let (channels, components) =
            (words::count(of.selection.fitted.len(), "channel"), words::count(of.count(), "component"));
        format!("{channels} reduced to {components}. {}", of.describe())
    });
    let rejected = decomposition
        .as_ref()
        .map(|_| rejection.describe() + if result.is_refined { ", refined against the heartbeat" } else { "" });
    let corrections = analysis.corrections.added_s.len() + analysis.corrections.dropped_s.len();
    let is_simulated = loaded.origin.header.as_ref().is_some_and(|header| header.recording.contains("Demix simulated"));
    let rows = [
        ("Recording", format!("{kinds} at {rates}, {length} ({})", loaded.origin.format)),
        ("Origin", if is_simulated { "simulated".into() } else { String::new() }),
        ("SHA-256", if let Source::File { sha256, .. } = source { sha256.to_string() } else { String::new() }),
        ("Recorded from", loaded.start.filter(|_| !anonymous).map(|start| start.to_string()).unwrap_or_default()),
        ("Marked bad", bad_channels.chain(bad_spans).collect::<Vec<_>>().join(", ")),
        ("Preprocessing", analysis.steps().iter().map(Step::describe).collect::<Vec<_>>().join("; ")),
        ("Separation", separation.unwrap_or("none".into())),
        ("Rejected", rejected.unwrap_or_default()),
        (
            "Modes removed",
            rejection.modes.iter().chain(&analysis.modes).map(|step| step.describe()).collect::<Vec<_>>().join("; "),
        ),
        ("Interpolated", if analysis.interpolate_bad { "the bad EEG channels".into() } else { String::new() }),
        ("Events put right", if corrections > 0 { format!("{corrections}, by the user") } else { String::new() }),
    ];
    rows.into_iter().filter(|row| !row.1.is_empty()).collect()
}
