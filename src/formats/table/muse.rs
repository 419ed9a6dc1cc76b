//! Muse headbands, as Mind Monitor and muse-lsl record them: times of arrival, four electrodes in µV, and much that is
//! derived from them. Mind Monitor gives an event a row of its own, with its text in a last column that others lack.

use super::body::Body;
use super::dialect::{Content, Dialect, for_each_row};
use super::heading::{Heading, Label};
use super::read::Table;
use crate::error::{ensure, invalid};
use crate::formats::{assemble, stamps};
use crate::recording::Channel;
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

const ELECTRODES: [&str; 4] = ["TP9", "AF7", "AF8", "TP10"];
const RATES_HZ: [f64; 3] = [256.0, 220.0, 500.0];

pub fn recognises(text: &str) -> bool {
    let first = text.trim_start().split(['\n', '\r']).next().unwrap_or_default().trim_start_matches('"');
    let is_mind_monitor = first.starts_with("TimeStamp") && first.contains("RAW_TP9");
    is_mind_monitor || (first.starts_with("timestamps") && first.contains("TP9") && first.contains("Right AUX"))
}

pub fn read(text: &str, given_hz: Option<f64>, mut notes: Vec<String>, progress: &Progress) -> Result<Recording> {
    let mut dialect = Dialect::detect(text)?;
    let mut heading = Heading { labels: Vec::new(), rate_hz: None, body_offset: text.len() };
    for_each_row(text, dialect.delimiter, |offset, row| {
        if !heading.labels.is_empty() {
            heading.body_offset = offset;
        } else {
            heading.labels = row.iter().map(|name| Label { name: name.trim().into(), unit: String::new() }).collect();
        }
        Ok(heading.body_offset == text.len())
    })?;
    let content = |label: &Label| if label.name == "Elements" { Content::Text } else { Content::Number };
    dialect.columns =
        dialect.columns.iter().copied().take(1).chain(heading.labels.iter().skip(1).map(content)).collect();
    let body = Body::read(text, &dialect, &heading, &mut notes, progress)?;
    let table = Table { text, dialect, heading, body };

    let electrode = |label: &Label| ELECTRODES.into_iter().find(|&name| label.name.trim_start_matches("RAW_") == name);
    let first = table.heading.labels.iter().position(|label| electrode(label).is_some());
    let first = &table.body.columns[first.ok_or_else(|| invalid!("the Muse table has no column of an electrode"))?];
    let rows: Vec<usize> = (0..first.len()).filter(|&row| !first[row].is_nan()).collect();
    ensure!(rows.len() >= 2, "the Muse table has fewer than 2 rows of samples");
    let time = table.time_column().ok_or_else(|| invalid!("the first column of the Muse table holds no times"))?;
    let stamps_s: Vec<f64> = rows.iter().map(|&row| time.seconds[row]).collect();
    let nominal: Vec<f64> = given_hz.into_iter().chain(RATES_HZ).collect();
    let clock = stamps::settle(&stamps_s, &nominal).ok_or_else(|| invalid!("its times give no rate"))?;
    notes.push(clock.note.clone());
    if clock.rate_hz < 50.0 {
        notes.push(
            "That is too slow for EEG: each row is a snapshot. Set Mind Monitor's recording interval to Constant."
                .into(),
        );
    }

    let numeric = (1..table.dialect.columns.len()).filter(|&k| table.dialect.columns[k] == Content::Number);
    let mut channels: Vec<Channel> = numeric
        .map(|k| {
            let (label, values) = (&table.heading.labels[k], rows.iter().map(|&row| table.body.columns[k][row]));
            let values: Vec<f64> = values.collect();
            match electrode(label) {
                Some(name) => Channel::new(name, "uV", clock.rate_hz, values),
                None => Channel::new(&label.name, "", clock.rate_hz, values).stated_as(Some(ChannelKind::Auxiliary)),
            }
        })
        .collect();
    channels.sort_by_key(|channel| !channel.kind.is_signal());
    let mut recording = assemble::recording("Muse", channels, notes);
    let events = table.body.texts.iter().flat_map(|runs| runs.spans(time.seconds.len()));
    let events = events.flat_map(|(run, text)| run.map(move |row| (row, text)));
    recording
        .annotate(events.map(|(row, text)| Annotation::new(clock.time_of(time.seconds[row], &stamps_s), None, text)));
    recording.start = time.start.and_then(|start| assemble::later_by(start, stamps_s[0]));
    recording.timeline = clock.timeline;
    Ok(recording)
}
