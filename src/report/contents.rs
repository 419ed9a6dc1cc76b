//! What a report says and shows.

use std::ops::Range;

use serde_json::json;

use super::{Drawing, Plot, Report, Shape, fit_plots, heart_plots};
use crate::cleaning::{Cleaning, Entry, Event, Kind, State};
use crate::error::ensure;
use crate::labels::ComponentLabel;
use crate::pipeline::stages::{LABELS, QUALITY, REDUCTION};
use crate::pipeline::{Loaded, Output, Pipeline, Source};
use crate::privacy::Anonymity;
use crate::quality::{Judgement, Quality};
use crate::{Decomposition, Modality, Progress, Recording, Rejection, Result, Step, Strength, words};

/// Fits the width of A4 and of US Letter.
pub const WIDTH: f32 = 680.0;
const MAX_LANES: usize = 8;

pub fn plot(name: impl Into<String>, drawing: Drawing) -> Plot {
    Plot { name: name.into(), caption: None, drawing }
}

impl Report {
    pub fn new(pipeline: &Pipeline, anonymity: Option<&Anonymity>, progress: &Progress) -> Result<Self> {
        let loaded = &pipeline.loaded.recording;
        let anonymiser = anonymity.map(|anonymity| pipeline.anonymiser(anonymity));
        let analysis =
            &anonymiser.as_ref().map_or_else(|| pipeline.analysis().clone(), |own| pipeline.analysis().anonymous(own));
        let output = pipeline.output(progress)?;
        ensure!(output.before.duration_s() > 0.0, "there is nothing to report on: the recording holds no signal");
        let mut notes = pipeline.notes(progress)?;
        if let Some(anonymiser) = &anonymiser {
            notes.splice(..loaded.notes().len(), anonymiser.notes_on_reading(loaded));
        }
        let quality = match pipeline.get(&QUALITY, progress) {
            Err(reason) if reason.is_refusal() => {
                notes.push(format!("The quality could not be measured: {reason}."));
                None
            }
            other => Some(other?),
        };
        for note in quality.iter().flat_map(|quality| &quality.notes) {
            if !notes.contains(note) {
                notes.push(note.clone());
            }
        }
        let source = anonymiser
            .as_ref()
            .map_or_else(|| pipeline.loaded.source.clone(), |own| pipeline.loaded.source.anonymous(own));
        let span_s = page_s(&output.before, quality.as_deref());

        let mut details = json!({
            "recording": source,
            "analysis": analysis,
            "refined": output.cleaning.is_refined(),
            "actions": actions_json(&output.cleaning),
            "groups": output.cleaning.groups(),
        });
        let mut reduction = Vec::new();
        let mut rejected = Vec::new();
        let mut located = Vec::new();
        let components = pipeline.components(progress)?;
        let decomposition = components.as_ref().map(|components| &components.decomposition);
        if let Some(decomposition) = decomposition {
            let values = pipeline.get(&REDUCTION, progress)?.subspace.singular_values();
            let labels = pipeline.get(&LABELS, progress)?;
            let entry = |&number: &usize| {
                let ComponentLabel { label, reason, place, .. } = &labels[number - 1];
                let share = decomposition.variance_shares()[number - 1];
                json!({ "number": number, "variance_share": share, "label": label, "reason": reason, "place": place })
            };
            let drawing = fit_plots::singular_values(&values, decomposition.count(), [WIDTH, 160.0]);
            reduction.push(plot("singular-values", drawing));
            rejected = rejected_components(&analysis.rejection, decomposition, &labels, &span_s);
            located = heart_plots::places(decomposition, &labels);
            details["labels"] = json!(*labels);
            details["singular_values"] = json!(values);
            details["rejected"] = analysis.rejection.touched().iter().map(entry).collect();
        }
        let channels = most_changed(&output.removed, &span_s);
        let lanes = fit_plots::before_and_after([&output.before, &output.after], &channels, &span_s, WIDTH);
        let mut comparison = vec![plot("before-and-after", lanes)];
        comparison.extend(quality.as_deref().into_iter().flat_map(quality_plots));
        let cursors = quality.as_ref().and_then(|quality| quality.cursors(analysis.cursors));
        let beat =
            quality.as_deref().zip(cursors).map(|(of, own)| heart_plots::usual_beat(of, &own)).unwrap_or_default();
        let array = quality.as_deref().filter(|quality| !quality.array.sensors.is_empty());
        let sensors = array.map(|quality| plot("sensors", quality.sensor_plot([WIDTH, 400.0])));
        let is_cardiac = pipeline.analysis().modality_of(&output.before).is_cardiac();
        let judgement = match &quality {
            Some(quality) => quality.judgement(&analysis.limits),
            None => is_cardiac.then(|| Judgement::untested("The quality could not be measured.")),
        };
        let patient = if anonymity.is_some() { String::new() } else { loaded.origin.patient.describe() };
        let mut report = Self {
            title: source.title(),
            facts: facts(pipeline, &output, decomposition, &patient, anonymity.is_some()),
            notes,
            left_in: left_in(&output.cleaning),
            sections: vec![
                ("What is lost of the heart", quality.as_deref().map(heart_plots::losses).unwrap_or_default()),
                ("The averaged beat", beat),
                ("Before and after", comparison),
                ("Other shapes of beat", quality.as_deref().map(heart_plots::other_groups).unwrap_or_default()),
                ("Where the components are", located),
                ("Sensors", sensors.into_iter().collect()),
                ("Reduction", reduction),
                ("Rejected components", rejected),
            ],
            details,
            judgement,
            cursors,
            empty_room: analysis.empty_room.clone(),
            date: anonymity.is_none().then(super::now),
            operator: String::new(),
            comment: analysis.patient_file.note.clone(),
            quality,
            limits: analysis.limits.clone(),
            anonymiser,
        };
        report.replace_labels();
        Ok(report)
    }

    pub fn hide_patient(&mut self) {
        self.facts.retain(|(name, _)| *name != "Patient");
    }

    /// In all that is shown. The JSON gets the same treatment when it is made.
    fn replace_labels(&mut self) {
        let Some(anonymiser) = &self.anonymiser else { return };
        let mut texts: Vec<&mut String> =
            self.facts.iter_mut().map(|(_, value)| value).chain(&mut self.notes).collect();
        texts.extend(self.judgement.iter_mut().flat_map(|judgement| &mut judgement.reasons));
        texts.extend(self.left_in.iter_mut().flatten());
        for Plot { caption, drawing, .. } in self.sections.iter_mut().flat_map(|(_, plots)| plots) {
            texts.extend(caption);
            texts.extend(
                drawing
                    .shapes
                    .iter_mut()
                    .filter_map(|shape| if let Shape::Text { text, .. } = shape { Some(text) } else { None }),
            );
        }
        texts.into_iter().for_each(|text| *text = anonymiser.text(text));
    }
}

/// Every event but those that a protected span has undone, with the names of its most affected channels.
pub fn actions_json(cleaning: &Cleaning) -> serde_json::Value {
    const MAX_NAMED: usize = 8;
    let action = |(entry, event, state): (&Entry, &Event, State)| {
        let channels = event.channels.iter().take(MAX_NAMED).map(|&index| cleaning.before.channels[index].name());
        json!({
            "span_s": event.span_s,
            "channels": channels.collect::<Vec<_>>(),
            "reason": entry.group.reason(),
            "component": (entry.kind() == Kind::Component).then_some(entry.group.key.number),
            "size": event.size,
            "left_in": state == State::Kept,
        })
    };
    cleaning.events().filter(|(.., state)| *state != State::Protected).map(action).collect()
}

/// Time, channels and reason, in order of time.
fn left_in(cleaning: &Cleaning) -> Vec<[String; 3]> {
    let mut events: Vec<_> = cleaning.events().filter(|(.., state)| *state != State::Removed).collect();
    events.sort_by(|a, b| a.1.limits_s()[0].total_cmp(&b.1.limits_s()[0]));
    let cells = |(entry, event, state): (&Entry, &Event, State)| {
        let cause = match state {
            State::Protected => ", protected",
            _ if entry.kind().doubt().is_none() => ", kept by the user",
            _ => "",
        };
        let time = event.span_s.map_or("throughout".into(), words::span);
        [time, cleaning.before.names(event.channels.iter().copied().take(3)), entry.group.reason() + cause]
    };
    events.into_iter().map(cells).collect()
}

/// A page that starts just before an event, if there is one.
fn page_s(recording: &Recording, quality: Option<&Quality>) -> Range<f64> {
    let is_cardiac =
        quality.map_or_else(|| Modality::guess(&recording.channels).is_cardiac(), |quality| quality.is_cardiac);
    let whole_s = recording.span_s();
    let length_s = if is_cardiac { 4.0 } else { 10.0 };
    let wanted_s = quality
        .and_then(|quality| quality.events_s.get(quality.events_s.len() / 2))
        .map_or(f64::MIN, |time_s| time_s.floor() - 1.0);
    let start_s = wanted_s.min(whole_s.end - length_s).max(whole_s.start);
    start_s..whole_s.end.min(start_s + length_s)
}

fn most_changed(removed: &Recording, span_s: &Range<f64>) -> Vec<usize> {
    let mut group = removed.signal_groups().into_iter().next().unwrap_or_else(|| removed.rate_groups().remove(0));
    let channels = removed.pick(&group);
    let samples = removed.timeline.samples_in(span_s.clone(), channels[0].rate_hz, channels[0].len());
    let mut changes = vec![0.0; removed.channels.len()];
    for (&index, row) in group.iter().zip(crate::recording::read_block(&channels, samples).iter()) {
        changes[index] = row.iter().filter(|x| x.is_finite()).map(|x| x * x).sum();
    }
    group.sort_by(|&a, &b| f64::total_cmp(&changes[b], &changes[a]));
    group.truncate(MAX_LANES);
    group
}

fn quality_plots(quality: &Quality) -> Vec<Plot> {
    let mut plots = Vec::new();
    if let Some(averaged) = &quality.averaged {
        plots.extend(heart_plots::averages(quality, averaged, ""));
    }
    plots.push(plot("map-per-sensor", quality.sensor_map(&quality.per_sensor, [0.2 * WIDTH, 170.0])));
    plots.push(plot("spectrum", quality.spectrum_plot([WIDTH, 210.0])));
    plots
}

fn rejected_components(
    rejection: &Rejection,
    decomposition: &Decomposition,
    labels: &[ComponentLabel],
    span_s: &Range<f64>,
) -> Vec<Plot> {
    let layout = decomposition.layout();
    let of_number = |number: usize| {
        let ComponentLabel { label, reason, suggested, .. } = &labels[number - 1];
        let caption = format!(
            "Component {number}{}, {}% of the variance. {}: {reason}. {}",
            if rejection.components.contains(&number) { "" } else { " (in part)" },
            words::significant(100.0 * decomposition.variance_shares()[number - 1], 2),
            label.title(),
            if *suggested { "Suggested by Demix." } else { "Chosen by the user, and not suggested." }
        );
        let drawing = fit_plots::component(decomposition, layout.as_ref(), number - 1, span_s, [WIDTH, 100.0]);
        Plot { name: format!("component-{number}"), caption: Some(caption), drawing }
    };
    rejection.touched().into_iter().map(of_number).collect()
}

/// `patient` is empty if that is not to be said.
pub(super) fn facts(
    pipeline: &Pipeline,
    output: &Output,
    decomposition: Option<&Decomposition>,
    patient: &str,
    anonymous: bool,
) -> Vec<(&'static str, String)> {
    let Loaded { source, recording: loaded, .. } = &*pipeline.loaded;
    let analysis = pipeline.analysis();
    let mut retyped = loaded.clone();
    // A label that the recording lacks has stopped the pipeline before this.
    _ = retyped.set_kinds(&analysis.marks.kinds);
    let kinds = retyped.describe_kinds();
    let rates = loaded.describe_rates();
    let length = words::duration(loaded.duration_s());
    let marks = &analysis.marks;
    let bad_channels = output.before.channels.iter().filter(|channel| channel.bad).map(|channel| channel.name.clone());
    let bad_spans = marks.annotations.iter().filter(|mark| mark.marks_bad_data());
    let bad_spans =
        bad_spans.map(|mark| format!("{}–{} s", words::decimal(mark.onset_s, 2), words::decimal(mark.end_s(), 2)));
    let separation = decomposition.map(|of| {
        let channels = words::count(of.selection.fitted.len(), "channel");
        let components = words::count(of.count(), "component");
        format!("{channels} reduced to {components}. {}", of.describe())
    });
    let removed: Vec<String> = output.cleaning.describe();
    let removed = if removed.is_empty() { "nothing".into() } else { removed.join("; ") };
    let overruled =
        output.cleaning.entries.iter().filter(|entry| entry.kind().doubt().is_some() && entry.removes_anything());
    let interpolated = output
        .after
        .channels
        .iter()
        .filter(|channel| channel.bad && analysis.interpolated_kinds().contains(&channel.kind));
    let corrections = analysis.corrections.added_s.len() + analysis.corrections.dropped_s.len();
    let is_simulated = loaded.origin.header.as_ref().is_some_and(|header| header.recording.contains("Demix simulated"));
    let rows = [
        ("Patient", patient.into()),
        ("Recording", format!("{kinds} at {rates}, {length} ({})", loaded.origin.format)),
        ("Origin", if is_simulated { "simulated".into() } else { String::new() }),
        ("SHA-256", if let Source::File { sha256, .. } = source { sha256.to_string() } else { String::new() }),
        ("Recorded from", loaded.start.filter(|_| !anonymous).map(|start| start.to_string()).unwrap_or_default()),
        ("Marked bad", bad_channels.chain(bad_spans).collect::<Vec<_>>().join(", ")),
        ("Bad sensors found", crate::detect::faults::describe_faults(&output.before, &output.cleaning.faults())),
        ("Empty room", analysis.empty_room.as_ref().map(|room| room.describe()).unwrap_or_default()),
        ("Swapped back", Vec::from_iter(marks.swapped.iter().map(|pair| pair.join(" and "))).join("; ")),
        ("Renamed", Vec::from_iter(marks.renamed.iter().map(|pair| pair.join(" to "))).join("; ")),
        ("Preprocessing", analysis.steps().iter().map(Step::describe).collect::<Vec<_>>().join("; ")),
        ("Separation", separation.unwrap_or("none".into())),
        ("Removed", removed),
        ("Doubtful, and removed by the user", overruled.map(Entry::describe).collect::<Vec<_>>().join("; ")),
        (
            "Exported as",
            analysis
                .montage
                .as_ref()
                .map(|own| format!("the montage {}", if anonymous { own.kind_name() } else { own.name() }))
                .unwrap_or_default(),
        ),
        ("Cleaned strongly", output.cleaning.where_cleaned(Strength::Strong).unwrap_or_default()),
        ("Cleaned carefully", output.cleaning.where_cleaned(Strength::Careful).unwrap_or_default()),
        ("Protected", analysis.protected_s.iter().map(|&span_s| words::span(span_s)).collect::<Vec<_>>().join(", ")),
        ("Refined", if output.cleaning.is_refined() { "against the heartbeat".into() } else { String::new() }),
        ("Interpolated", interpolated.map(|channel| channel.name()).collect::<Vec<_>>().join(", ")),
        ("Events put right", if corrections > 0 { format!("{corrections}, by the user") } else { String::new() }),
    ];
    rows.into_iter().filter(|row| !row.1.is_empty()).collect()
}
