//! The side files of one result: those of its source, changed only where the result differs.

use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::{Derivative, link, positions, save_json};
use crate::formats::bids::{self, Name, Table, side_files};
use crate::formats::{Format, Opening, as_text, number, save_text};
use crate::guard::Guard;
use crate::pipeline::{Part, Pipeline};
use crate::recording::Channel;
use crate::{ChannelKind, Progress, Recording, Result, Step, words};

/// The keys that count channels, each with the beginnings of the types that it counts.
const COUNTS: [(&str, &[&str]); 11] = [
    ("EEGChannelCount", &["EEG"]),
    ("ECOGChannelCount", &["ECOG"]),
    ("SEEGChannelCount", &["SEEG"]),
    ("MEGChannelCount", &["MEGMAG", "MEGGRAD"]),
    ("MEGREFChannelCount", &["MEGREF"]),
    ("EOGChannelCount", &["EOG", "HEOG", "VEOG"]),
    ("ECGChannelCount", &["ECG"]),
    ("EMGChannelCount", &["EMG"]),
    ("MiscChannelCount", &["MISC"]),
    ("MISCChannelCount", &["MISC"]),
    ("TriggerChannelCount", &["TRIG"]),
];

type Object = Map<String, Value>;

pub struct SideFiles {
    /// The input, as BIDS refers to it.
    link: String,
    output: PathBuf,
    name: Name,
    about: Object,
    channels: Table,
    events: Option<Table>,
    /// The meanings of the tables' columns, by the ending of their file.
    legends: Vec<(&'static str, Object)>,
    positions: Vec<(PathBuf, String)>,
    /// For the positions alone, which each run of a session writes again.
    guard: Guard,
}

impl SideFiles {
    pub(super) fn read(derivative: &Derivative, input: &Path, output: &Path, name: Name) -> Result<Self> {
        let guard = Guard::default();
        let positions = positions::files(&derivative.dataset, input, &guard)?;
        let table = |ending, key| {
            side_files(input, ending)
                .pop()
                .map(|path| Table::read(&path, key).map_err(|error| error.reading(path)))
                .transpose()
        };
        let merged = |ending: &str| {
            let all = side_files(input, ending)
                .into_iter()
                .map(|path| bids::read_json(&path).map_err(|error| error.reading(path)));
            Ok::<Object, crate::Error>(all.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
        };
        Ok(Self {
            about: merged(&format!("{}.json", name.suffix))?,
            channels: table("channels.tsv", "name")?.unwrap_or_default(),
            events: table("events.tsv", "onset")?.map(|mut events| {
                // Under its own title it would name files in the derivative.
                events
                    .titles
                    .iter_mut()
                    .filter(|title| *title == "stim_file")
                    .for_each(|title| title.insert_str(0, "source_"));
                events
            }),
            legends: vec![("channels.json", merged("channels.json")?), ("events.json", merged("events.json")?)],
            link: link(&derivative.dataset, input),
            positions: positions.into_iter().map(|(path, text)| (derivative.folder.join(path), text)).collect(),
            guard,
            output: output.into(),
            name,
        })
    }

    /// Once the result is written.
    pub fn write(&self, pipeline: &Pipeline, progress: &Progress) -> Result<()> {
        let guard = progress.guard();
        let beside = |ending: &str| self.output.with_file_name(self.name.with_ending(ending));
        let (cleaned, _) = Part::Cleaned.of(pipeline, progress)?;
        // Its format may have changed names and units.
        let written = Opening::new(&self.output, &Default::default(), progress)?.own_contents(progress)?;
        let channels = self.channels(pipeline, &cleaned, &written);
        save_text(&beside("channels.tsv"), &guard, &channels.text())?;
        if let Some(events) = &self.events {
            save_text(
                &beside("events.tsv"),
                &guard,
                &self.events(events, &pipeline.loaded.recording, &cleaned).text(),
            )?;
        }
        for (ending, legend) in
            self.legends.iter().filter(|(ending, _)| *ending != "events.json" || self.events.is_some())
        {
            if !legend.is_empty() {
                save_json(&beside(ending), &guard, &legend.clone().into())?;
            }
        }
        save_json(
            &beside(&format!("{}.json", self.name.suffix)),
            &guard,
            &self.about(pipeline, &cleaned, &written, &channels),
        )?;

        // They would outrank the user's own positions, and a converted MEG is in another frame.
        let is_converted_meg = self.name.suffix == "meg" && cleaned.origin.fif.is_none();
        let still_hold = pipeline.analysis().positions.is_empty() && !is_converted_meg;
        self.positions.iter().filter(|_| still_hold).try_for_each(|(path, text)| save_text(path, &self.guard, text))
    }

    fn channels(&self, pipeline: &Pipeline, cleaned: &Recording, written: &Recording) -> Table {
        let source = &self.channels;
        // BIDS prescribes the order of the first three.
        let mut table = Table { titles: ["name", "type", "units"].map(String::from).into(), rows: Vec::new() };
        let earlier_rows = bids::rows_for(cleaned, source);
        for (index, ((own, stored), earlier)) in
            cleaned.channels.iter().zip(&written.channels).zip(earlier_rows).enumerate()
        {
            table.rows.push(vec![String::new(); table.titles.len()]);
            for (title, cell) in source.titles.iter().zip(earlier.into_iter().flatten()) {
                table.set(index, title, cell.clone());
            }
            let stated = |title| earlier.and_then(|row| source.get(row, title));
            let kept_type = stated("type").filter(|kind| bids::kind_of(kind).is_none_or(|kind| kind == own.kind));
            if stated("name") != Some(stored.name()) {
                table.set(index, "name", as_text(stored.name()));
            }
            table.set(index, "type", kept_type.unwrap_or(type_of(own)).to_uppercase());
            table.set(index, "units", as_text(&stored.unit.to_string()));
            table.set(index, "sampling_frequency", stored.rate_hz.to_string());
            table.set(index, "status", if own.bad { "bad" } else { "good" }.into());
            if stated("status").is_some_and(|status| (status == "bad") != own.bad) {
                table.set(index, "status_description", String::new());
            }
        }
        // What no longer holds is left out or unknown. The steps are in the JSON file.
        let steps = pipeline.analysis().steps();
        if steps.iter().any(|step| matches!(step, Step::Filter(_) | Step::Resample(_))) {
            for title in ["low_cutoff", "high_cutoff", "notch"] {
                if table.column(title).is_some() {
                    (0..table.rows.len()).for_each(|row| table.set(row, title, String::new()));
                }
            }
        }
        if new_reference(pipeline).is_some() {
            table.remove_column("reference");
        }
        table
    }

    /// The source's rows within the result's span, timed from its first sample.
    fn events(&self, source: &Table, raw: &Recording, cleaned: &Recording) -> Table {
        let (whole_s, kept_s, rate_hz) = (raw.span_s(), cleaned.span_s(), cleaned.channels[0].rate_hz);
        let holds_gaps = matches!(Format::of_path(&self.output), Ok(Format::Edf | Format::Bdf));
        let closes_gaps = raw.timeline.gaps_s().any(|gap| !gap.is_empty()) && !holds_gaps;
        let is_cropped = cleaned.duration_s() < raw.duration_s() - 1.5 / rate_hz;
        if !is_cropped && !closes_gaps && rate_hz == raw.channels[0].rate_hz {
            return source.clone();
        }
        let onset_in_result =
            |clock_s: f64| if closes_gaps { cleaned.timeline.stored_s(clock_s) } else { clock_s - kept_s.start };
        let mut table = Table { titles: source.titles.clone(), rows: Vec::new() };
        for row in &source.rows {
            let seconds = |title| source.get(row, title).and_then(number);
            let clock_s = seconds("onset").map(|onset_s| bids::clock_s(raw, onset_s));
            let is_cut_away = |start_s: f64| {
                let end_s = start_s + seconds("duration").unwrap_or(0.0);
                let is_before = kept_s.start > whole_s.start && start_s < kept_s.start && end_s <= kept_s.start;
                is_cropped && (is_before || start_s >= kept_s.end)
            };
            if clock_s.is_some_and(is_cut_away) {
                continue;
            }
            table.rows.push(row.clone());
            if let Some(clock_s) = clock_s {
                table.set(table.rows.len() - 1, "onset", words::decimal(onset_in_result(clock_s), 9));
            }
        }
        // Programs disagree on whether it counts from 0 or 1, so it cannot be moved.
        table.remove_column("sample");
        table
    }

    fn about(&self, pipeline: &Pipeline, cleaned: &Recording, written: &Recording, channels: &Table) -> Value {
        let mut about = Value::from(self.about.clone());
        let main = written.rate_groups()[0][0];
        about["SamplingFrequency"] = written.channels[main].rate_hz.into();
        about["RecordingDuration"] = written.duration_s().into();
        about["Sources"] = json!([self.link]);
        let steps = pipeline.analysis().steps();
        let done = steps.iter().map(|step| format!("{}.", step.describe()));
        let sentences = Vec::from_iter(done.chain(cleaned.origin.cleanings.iter().map(|note| note.sentence())));
        about["Description"] =
            if sentences.is_empty() { "Demix removed nothing.".into() } else { sentences.join(" ") }.into();

        for (number, step) in (1..).zip(steps.iter().filter(|step| matches!(step, Step::Filter(_)))) {
            if !about["SoftwareFilters"].is_object() {
                about["SoftwareFilters"] = json!({});
            }
            let is_free = |key: &String| about["SoftwareFilters"].get(key).is_none();
            let key =
                (number..u32::MAX).map(|number| format!("Demix filter {number}")).find(is_free).unwrap_or_default();
            about["SoftwareFilters"][key] = json!({ "Description": step.describe() });
        }
        if let Some(reference) = new_reference(pipeline) {
            for key in ["EEGReference", "iEEGReference"].into_iter().filter(|key| self.about.contains_key(*key)) {
                about[key] = reference.clone().into();
            }
        }
        for (key, types) in COUNTS.into_iter().filter(|(key, _)| self.about.contains_key(*key)) {
            let stated = channels.rows.iter().filter_map(|row| channels.get(row, "type"));
            about[key] = stated.filter(|own| types.iter().any(|start| own.starts_with(start))).count().into();
        }
        // Only a FIF file hands its digitised points on.
        if self.name.suffix == "meg" && cleaned.origin.fif.is_none() {
            about["DigitizedLandmarks"] = false.into();
            about["DigitizedHeadPoints"] = false.into();
        }
        // These name files of the source, which are not in the derivative.
        if let Some(about) = about.as_object_mut() {
            about.retain(|key, _| !["AssociatedEmptyRoom", "RawSources"].contains(&key.as_str()));
        }
        about
    }
}

fn new_reference(pipeline: &Pipeline) -> Option<String> {
    let analysis = pipeline.analysis();
    let montage = analysis.montage.as_ref().map(|_| "That of each lead of the montage".into());
    montage.or_else(|| analysis.steps().iter().rfind(|step| matches!(step, Step::Reference(_))).map(Step::describe))
}

fn type_of(channel: &Channel) -> &'static str {
    match channel.kind {
        ChannelKind::Meg | ChannelKind::Mcg if channel.unit.base() == "T" => "MEGMAG",
        ChannelKind::Meg | ChannelKind::Mcg => "MEGGRADPLANAR",
        ChannelKind::Trigger => "TRIG",
        ChannelKind::Auxiliary => "MISC",
        ChannelKind::Unknown => "OTHER",
        lead => lead.label(),
    }
}
