//! From columns to a recording: which column is time, and which are channels.

use std::io::Read;

use chrono::{DateTime, NaiveDateTime};

use super::body::Body;
use super::cells::SECONDS_PER_DAY;
use super::dialect::{Content, Dialect, WHITESPACE};
use super::heading::{Heading, INDEX, Label};
use super::{line_number, muse, openbci, timing, transpose};
use crate::error::{ensure, invalid};
use crate::formats::{ReadOptions, assemble, limits, text};
use crate::recording::{Channel, Timeline};
use crate::{ChannelKind, Error, Progress, Recording, Result, words};

const TIME_NAMES: &[&str] = &[
    "time",
    "times",
    "t",
    "timestamp",
    "timestamps",
    "elapsed",
    "datetime",
    "zeit",
    "temps",
    "tiempo",
    "時間",
    "時刻",
    "时间",
];
/// A column without a unit is taken as seconds only if that gives this rate or more. Below, it may be ms.
const SLOWEST_ASSUMED_HZ: f64 = 20.0;

pub fn read(mut file: impl Read, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (mut bytes, mut notes) = (Vec::new(), Vec::new());
    file.read_to_end(&mut bytes)?;
    let text = text::decode(bytes, &mut notes);
    ensure!(!text.trim().is_empty(), "the file is empty but for blank lines");
    if let Some(header) = muse::header(&text) {
        return muse::read(&text, header, options.rate_hz, notes, progress);
    }
    if openbci::recognises(&text) {
        return openbci::read(Table::parse(&text, &mut notes, progress)?, options.rate_hz, notes);
    }
    let Some(turned) = transpose::if_in_rows(&text, options.channels_in, progress)? else {
        return in_columns(&text, options.rate_hz, notes, progress);
    };
    drop(text);
    notes.push("Each row was read as a channel.".into());
    let mut recording = in_columns(&turned, options.rate_hz, notes, progress).map_err(|error| match error {
        Error::Invalid(reason) => invalid!("its channels are in rows; with rows and columns swapped, {reason}"),
        other => other,
    })?;
    (recording.origin.format, recording.origin.channels_in_rows) = ("table of rows".into(), Some(true));
    Ok(recording)
}

fn in_columns(text: &str, given_hz: Option<f64>, mut notes: Vec<String>, progress: &Progress) -> Result<Recording> {
    let table = Table::parse(text, &mut notes, progress)?;
    let time = table.time_column();
    let format = match table.dialect.delimiter {
        b'\t' => "TSV",
        WHITESPACE => "text table",
        _ => "CSV",
    };
    let mut recording = assemble::recording(format, Vec::new(), notes);
    recording.origin.channels_in_rows = Some(false);
    let rate_hz = table.settle_time(time.as_ref(), given_hz, &mut recording)?;
    table.fill(&mut recording, time.map(|time| time.index).as_slice(), rate_hz);
    ensure!(!recording.channels.is_empty(), "the table has a column of times but no channel");
    Ok(recording)
}

pub struct Table<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    pub heading: Heading,
    pub body: Body,
}

pub struct TimeColumn {
    pub index: usize,
    pub seconds: Vec<f64>,
    unit_is_assumed: bool,
    pub start: Option<NaiveDateTime>,
}

/// `None` if the label is not that of a time column, and otherwise the seconds in its unit if it has one.
fn time_unit(label: &Label) -> Option<Option<f64>> {
    let name = label.name.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stated = timing::seconds_per(&label.unit);
    let in_name = words.last().and_then(|word| timing::seconds_per(word));
    let named = words
        .first()
        .is_some_and(|word| TIME_NAMES.contains(word) && (*word != "t" || words.len() == 1 || in_name.is_some()));
    let only_unit = words.len() == 1 && in_name.is_some() && name.len() > 1;
    (stated.is_some() || ((named || only_unit) && label.unit.is_empty())).then_some(stated.or(in_name))
}

fn counts_rows(values: &[f64]) -> bool {
    let step = values[1] - values[0];
    step >= 1.0 && step.fract() == 0.0 && values.windows(2).all(|pair| pair[1] - pair[0] == step)
}

impl<'a> Table<'a> {
    fn parse(text: &'a str, notes: &mut Vec<String>, progress: &Progress) -> Result<Self> {
        let dialect = Dialect::detect(text)?;
        // One more for the times.
        limits::channels((dialect.columns.len() - 1).max(1) as f64)?;
        let heading = Heading::read(text, &dialect, notes)?;
        let body = Body::read(text, &dialect, &heading, notes, progress)?;
        let rows = body.offsets.len();
        ensure!(rows >= 2, "the table has {} of numbers; a recording needs at least 2", words::count(rows, "row"));
        Ok(Self { text, dialect, heading, body })
    }

    pub fn time_column(&self) -> Option<TimeColumn> {
        let (labels, columns) = (&self.heading.labels, &self.body.columns);
        let holding = |content| (0..columns.len()).filter(move |&k| self.dialect.columns[k] == content);
        let named = holding(Content::Number).find_map(|k| Some((k, time_unit(&labels[k])?)));
        if let Some(index) = holding(Content::Clock).next().filter(|_| named.is_none_or(|(_, unit)| unit.is_none())) {
            return Some(self.clock_column(index));
        }
        // Without a name, only a first column that rises evenly is time. Whole steps may be a counter or ms.
        let rises =
            |&k: &usize| labels[k].unit.is_empty() && !counts_rows(&columns[k]) && timing::regular(&columns[k]).is_ok();
        let (index, unit) = named.or_else(|| holding(Content::Number).next().filter(rises).map(|k| (k, None)))?;

        let values = &columns[index];
        let since_1970 = [1.0, 1e-3, 1e-6, 1e-9].into_iter().filter(|&scale| unit.is_none_or(|unit| unit == scale));
        let since_1970 = since_1970.into_iter().find(|scale| (6e8..4e9).contains(&(values[0] * scale)));
        let (scale, origin) = (unit.or(since_1970).unwrap_or(1.0), if since_1970.is_some() { values[0] } else { 0.0 });
        let start = since_1970.and_then(|_| DateTime::from_timestamp_micros((origin * scale * 1e6).round() as i64));
        Some(TimeColumn {
            index,
            seconds: values.iter().map(|value| (value - origin) * scale).collect(),
            unit_is_assumed: unit.or(since_1970).is_none(),
            start: start.map(|start| start.naive_utc()),
        })
    }

    fn clock_column(&self, index: usize) -> TimeColumn {
        let (values, origin) = (&self.body.columns[index], self.body.clock_origins[index]);
        let has_date = !(0..SECONDS_PER_DAY as i64).contains(&origin);
        let mut seconds: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        for row in 1..seconds.len() {
            // A time of day starts again at midnight.
            let days = ((seconds[row - 1] - seconds[row]) / SECONDS_PER_DAY).round();
            seconds[row] += if has_date || days.is_nan() { 0.0 } else { days * SECONDS_PER_DAY };
        }
        let start = DateTime::from_timestamp(origin, (values[0] * 1e9).round() as u32).filter(|_| has_date);
        TimeColumn { index, seconds, unit_is_assumed: false, start: start.map(|start| start.naive_utc()) }
    }

    /// Sets the timeline and gives the rate: from the times if they settle it, and otherwise as stated or given.
    fn settle_time(&self, time: Option<&TimeColumn>, given_hz: Option<f64>, recording: &mut Recording) -> Result<f64> {
        let stated_hz = self.heading.rate_hz.or(given_hz);
        let Some(time) = time else {
            return stated_hz.ok_or_else(|| Error::MissingRate { reason: "the table has no time column".into() });
        };
        recording.start = time.start;
        let column = time.index + 1;
        let reason = match timing::regular(&time.seconds) {
            Ok((rate_hz, timeline)) => {
                let doubtful =
                    stated_hz.map_or(rate_hz < SLOWEST_ASSUMED_HZ, |stated| (stated / rate_hz - 1.0).abs() > 1e-4);
                if !(time.unit_is_assumed && doubtful) {
                    let note = || format!("Column {column} was read as time in seconds, which gives {rate_hz} Hz.");
                    recording.notes.extend(time.unit_is_assumed.then(note));
                    recording.timeline = timeline;
                    return Ok(rate_hz);
                }
                format!(
                    "the time in column {column} has no unit, and steps by {}",
                    words::significant(1.0 / rate_hz, 6)
                )
            }
            Err(timing::Irregular { row, fault }) => {
                format!(
                    "the time in column {column} {fault} at line {}",
                    line_number(self.text, self.body.offsets[row])
                )
            }
        };
        let Some(rate_hz) = stated_hz else { return Err(Error::MissingRate { reason }) };
        recording.notes.push(format!("The rows are taken as evenly spaced at {rate_hz} Hz, since {reason}."));
        recording.timeline = Timeline::default();
        Ok(rate_hz)
    }

    /// Gives the recording its channels and annotations, from all columns but those of `times`.
    pub fn fill(self, recording: &mut Recording, times: &[usize], rate_hz: f64) {
        let (mut channels, mut skipped, mut annotating) = (Vec::new(), Vec::new(), Vec::new());
        for (k, (label, values)) in self.heading.labels.into_iter().zip(self.body.columns).enumerate() {
            let (unnamed, content) = (label.name.is_empty(), self.dialect.columns[k]);
            if times.contains(&k) || (unnamed && content == Content::Number && values.iter().all(|x| x.is_nan())) {
                continue;
            }
            if content != Content::Number {
                let name = if unnamed { format!("column {}", k + 1) } else { label.name };
                let found = self.body.texts[k].annotations(recording, rate_hz, self.body.offsets.len());
                match found.filter(|found| !found.is_empty()) {
                    Some(annotations) => {
                        recording.annotate(annotations);
                        annotating.push(name);
                    }
                    None => skipped.push(name),
                }
                continue;
            }
            let is_counter = k == 0 && label.unit.is_empty() && values.len() > 8 && counts_rows(&values);
            let name = match (unnamed, is_counter) {
                (false, _) => label.name,
                (true, true) => INDEX.into(),
                (true, false) => assemble::numbered(channels.iter().filter(|c: &&Channel| c.name != INDEX).count()),
            };
            let channel = Channel::new(name, &label.unit, rate_hz, values);
            channels.push(if is_counter { Channel { kind: ChannelKind::Auxiliary, ..channel } } else { channel });
        }
        for (what, names) in [("Read as annotations", annotating), ("Skipped as holding no numbers", skipped)] {
            recording.notes.extend((!names.is_empty()).then(|| format!("{what}: {}.", words::list(names))));
        }
        recording.channels = channels;
    }
}
