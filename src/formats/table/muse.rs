//! Muse headbands, as Mind Monitor and muse-lsl record them: times of arrival, four electrodes in µV, and much that is
//! derived from them. Mind Monitor gives an event a row of its own, with its text in a last column that others lack.

use super::body::Body;
use super::dialect::{Content, Dialect, for_each_row, split_line};
use super::heading::{Heading, Label};
use super::read::Table;
use super::{cells, line_number};
use crate::error::{ensure, invalid};
use crate::formats::{assemble, stamps};
use crate::recording::Channel;
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

const ELECTRODES: [&str; 4] = ["TP9", "AF7", "AF8", "TP10"];
const RATES_HZ: [f64; 3] = [256.0, 220.0, 500.0];

/// The row of names, if it is among the first lines.
pub fn header(text: &str) -> Option<&str> {
    let is_header = |line: &&str| {
        let names = line[..line.floor_char_boundary(4096)].to_uppercase();
        names.contains("TIMESTAMP")
            && (names.contains("RAW_TP9") || (names.contains("TP9") && names.contains("RIGHT AUX")))
    };
    text.split(['\n', '\r']).take(40).find(is_header)
}

/// `header` is a line of `text`.
fn parse<'a>(text: &'a str, header: &str, notes: &mut Vec<String>, progress: &Progress) -> Result<Table<'a>> {
    let mut dialect = Dialect::detect(text)?;
    let label = |name| Label { name, unit: String::new() };
    let mut labels: Vec<Label> = split_line(header, dialect.delimiter).into_iter().map(label).collect();
    dialect.columns.resize(dialect.columns.len().max(labels.len()), Content::Text);
    labels.resize(dialect.columns.len(), Label::default());

    let (below, mut body_offset) = (header.as_ptr().addr() - text.as_ptr().addr() + header.len(), text.len());
    for_each_row(&text[below..], dialect.delimiter, |offset, row| {
        let is_data =
            row.iter().any(|cell| cells::number(cell, dialect.decimal).is_some() || cells::clock(cell).is_some());
        body_offset = if is_data { below + offset } else { body_offset };
        Ok(!is_data)
    })?;
    let heading = Heading { labels, rate_hz: None, body_offset };
    let body = Body::read(text, &dialect, &heading, notes, progress)?;
    Ok(Table { text, dialect, heading, body })
}

pub fn read(
    text: &str,
    header: &str,
    given_hz: Option<f64>,
    mut notes: Vec<String>,
    progress: &Progress,
) -> Result<Recording> {
    let table = parse(text, header, &mut notes, progress)?;
    let electrode = |label: &Label| {
        ELECTRODES.into_iter().find(|&name| label.name.to_uppercase().trim_start_matches("RAW_") == name)
    };
    let electrodes =
        table.heading.labels.iter().zip(&table.body.columns).filter(|(label, _)| electrode(label).is_some());
    let has_sample = |&row: &usize| electrodes.clone().any(|(_, values)| values.get(row).is_some_and(|x| !x.is_nan()));
    let rows: Vec<usize> = (0..table.body.offsets.len()).filter(has_sample).collect();
    ensure!(rows.len() >= 2, "the Muse table has fewer than 2 rows of samples");
    let time = table.time_column().ok_or_else(|| invalid!("the time stamps of the Muse table are in no known form"))?;
    if let Some(row) = time.seconds.iter().position(|time_s| !time_s.is_finite()) {
        return Err(invalid!("line {} has no time stamp", line_number(text, table.body.offsets[row])));
    }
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

    let numeric = (0..table.dialect.columns.len()).filter(|&k| {
        k != time.index && !table.heading.labels[k].name.is_empty() && table.dialect.columns[k] == Content::Number
    });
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
    let elements = table
        .heading
        .labels
        .iter()
        .zip(&table.body.texts)
        .filter(|(label, _)| label.name.eq_ignore_ascii_case("Elements"));
    let events = elements.flat_map(|(_, runs)| runs.spans(time.seconds.len()));
    let events = events.flat_map(|(run, text)| run.map(move |row| (row, text)));
    recording
        .annotate(events.map(|(row, text)| Annotation::new(clock.time_of(time.seconds[row], &stamps_s), None, text)));
    recording.start = time.start.and_then(|start| assemble::later_by(start, stamps_s[0]));
    recording.timeline = clock.timeline;
    Ok(recording)
}
