//! When the rows of a table were recorded: which column is time, the rate, and the gaps.

use chrono::{DateTime, NaiveDateTime};

use super::body::Table;
use super::cells::{SECONDS_PER_DAY, seconds_per};
use super::description::{Column, Role, Timing};
use super::dialect::Content;
use super::{counter, spacing};
use crate::error::{ensure, invalid};
use crate::formats::{assemble, limits, stamps};
use crate::recording::{Timeline, UNIX_TIMES_S};
use crate::{Error, Result, words};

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

/// Below this, a row is a snapshot and no sample of a wave.
const MIN_SIGNAL_RATE_HZ: f64 = 50.0;

pub struct Times {
    pub rate_hz: f64,
    pub timeline: Timeline,
    pub start: Option<NaiveDateTime>,
    /// The column that they came from.
    pub column: Option<usize>,
    /// Only if some rows hold no sample: those that do, and the time of every row.
    pub sparse: Option<(Vec<usize>, Vec<f64>)>,
}

struct TimeColumn {
    index: usize,
    seconds: Vec<f64>,
    unit_is_assumed: bool,
    start: Option<NaiveDateTime>,
}

impl Times {
    /// The rate that the user has given counts only where the file leaves it open.
    pub fn of(table: &Table, given_hz: Option<f64>, notes: &mut Vec<String>) -> Result<Self> {
        let description = &table.description;
        let stated_hz = description.rate_hz.map(limits::rate).transpose()?.or(given_hz);
        let time = TimeColumn::find(table);
        let mut times = match (description.timing, &time) {
            (Timing::Column, Some(time)) => Self::by_column(table, time, stated_hz, notes)?,
            (Timing::Arrival(usual_hz), Some(time)) => {
                let nominal_hz: Vec<f64> = stated_hz.into_iter().chain(usual_hz.iter().copied()).collect();
                Self::by_arrival(table, time, &nominal_hz, notes)?
            }
            (Timing::Rate, _) | (_, None) => Self::by_rate(table, time.as_ref(), stated_hz, notes)?,
        };
        times.start = times.start.or(description.start);
        times.column = time.map(|time| time.index);
        if times.rate_hz < MIN_SIGNAL_RATE_HZ {
            notes.extend(description.advice_if_slow.map(String::from));
        }
        Ok(times)
    }

    pub fn of_row(&self, row: usize) -> f64 {
        match &self.sparse {
            Some((_, times_s)) => times_s[row],
            None => self.timeline.clock_s(row as f64 / self.rate_hz),
        }
    }

    fn new(rate_hz: f64, timeline: Timeline, start: Option<NaiveDateTime>) -> Self {
        Self { rate_hz, timeline, start, column: None, sparse: None }
    }

    fn by_column(table: &Table, time: &TimeColumn, stated_hz: Option<f64>, notes: &mut Vec<String>) -> Result<Self> {
        let column = time.index + 1;
        let reason = match spacing::regular(&time.seconds) {
            Ok((rate_hz, timeline)) if !time.unit_is_assumed => return Ok(Self::new(rate_hz, timeline, time.start)),
            Ok((rate_hz, timeline)) => {
                let is_doubtful = match stated_hz {
                    Some(stated_hz) => (stated_hz / rate_hz - 1.0).abs() > 1e-4,
                    None => rate_hz < SLOWEST_ASSUMED_HZ,
                };
                if !is_doubtful {
                    notes.push(format!("Column {column} was read as time in seconds, which gives {rate_hz} Hz."));
                    return Ok(Self::new(rate_hz, timeline, time.start));
                }
                let step = words::significant(1.0 / rate_hz, 6);
                format!("the time in column {column} has no unit, and steps by {step}")
            }
            Err(spacing::Irregular { row, fault }) => {
                format!("the time in column {column} {fault} at line {}", table.line_of(row))
            }
        };
        let Some(rate_hz) = stated_hz else { return Err(Error::MissingRate { reason }) };
        notes.push(format!("The rows are taken as evenly spaced at {rate_hz} Hz, since {reason}."));
        Ok(Self::new(rate_hz, Timeline::default(), time.start))
    }

    fn by_rate(
        table: &Table,
        time: Option<&TimeColumn>,
        stated_hz: Option<f64>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let reason = match table.description.timing {
            Timing::Rate => "the header does not state it",
            _ => "the table has no time column",
        };
        let rate_hz = stated_hz.ok_or_else(|| Error::MissingRate { reason: reason.into() })?;
        let counter = table.with_role(Role::Counter).next().map(|index| &table.body.columns[index]);
        let lost = counter.map(|values| counter::lost_samples(values)).unwrap_or_default();
        if !lost.is_empty() {
            let total = words::count(lost.iter().map(|(_, count)| count).sum::<f64>() as usize, "sample");
            notes.push(format!("The counter shows {total} lost in {}.", words::count(lost.len(), "gap")));
        }
        let pauses = lost.into_iter().map(|(row, count)| (row, count / rate_hz));
        let timeline = assemble::broken_at(pauses, rate_hz, table.body.offsets.len());
        let first_s = time.map_or(table.description.first_s, |time| time.seconds[0]);
        let first_s = if first_s.abs() < limits::CLOCK_S { first_s } else { 0.0 };
        Ok(Self::new(rate_hz, timeline.shifted_by(first_s), time.and_then(|time| time.start)))
    }

    fn by_arrival(table: &Table, time: &TimeColumn, nominal_hz: &[f64], notes: &mut Vec<String>) -> Result<Self> {
        if let Some(row) = time.seconds.iter().position(|time_s| !time_s.is_finite()) {
            return Err(invalid!("line {} has no time stamp", table.line_of(row)));
        }
        let rows = rows_with_samples(table);
        ensure!(rows.len() >= 2, "the table has fewer than 2 rows of samples");
        let stamps_s: Vec<f64> = rows.iter().map(|&row| time.seconds[row]).collect();
        let clock = stamps::settle(&stamps_s, nominal_hz).ok_or_else(|| invalid!("its times give no rate"))?;
        notes.push(clock.note.clone());
        let times_s = time.seconds.iter().map(|&stamp_s| clock.time_of(stamp_s, &stamps_s));
        let sparse = (rows.len() < time.seconds.len()).then(|| (rows, times_s.collect()));
        let start = time.start.and_then(|start| assemble::later_by(start, stamps_s[0]));
        Ok(Self { sparse, ..Self::new(clock.rate_hz, clock.timeline, start) })
    }
}

/// An event, or a reading of a slower sensor, may arrive in a row of its own.
fn rows_with_samples(table: &Table) -> Vec<usize> {
    let is_signal = |column: &Column| matches!(column.role, Role::Channel(kind) if kind.is_signal());
    let columns = table.description.columns.iter().zip(&table.body.columns);
    let signals: Vec<&Vec<f64>> = columns.filter(|(column, _)| is_signal(column)).map(|(_, values)| values).collect();
    let has_sample = |&row: &usize| signals.iter().any(|values| values.get(row).is_some_and(|x| !x.is_nan()));
    (0..table.body.offsets.len()).filter(has_sample).collect()
}

/// Whether the values rise in equal whole steps.
pub fn counts_rows(values: &[f64]) -> bool {
    let step = values[1] - values[0];
    step >= 1.0 && step.fract() == 0.0 && values.windows(2).all(|pair| pair[1] - pair[0] == step)
}

/// The seconds in the column's unit of time, which may be the last word of its name.
fn time_unit(column: &Column) -> Option<f64> {
    let last_word = column.name.split(|c: char| !c.is_alphanumeric()).rfind(|word| !word.is_empty());
    seconds_per(&column.unit).or_else(|| seconds_per(last_word?))
}

fn is_named_as_time(column: &Column) -> bool {
    if !column.unit.is_empty() {
        return seconds_per(&column.unit).is_some();
    }
    let name = column.name.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let has_unit = time_unit(column).is_some();
    match words[..] {
        [] => false,
        [only] => TIME_NAMES.contains(&only) || (has_unit && name.len() > 1),
        ["t", ..] => has_unit,
        [first, ..] => TIME_NAMES.contains(&first),
    }
}

impl TimeColumn {
    fn find(table: &Table) -> Option<Self> {
        let index = table.with_role(Role::Time).next().or_else(|| Self::guess(table))?;
        match table.dialect.columns[index] {
            Content::Clock => Some(Self::of_clock(table, index)),
            Content::Number => Some(Self::of_numbers(table, index)),
            Content::Text => None,
        }
    }

    fn guess(table: &Table) -> Option<usize> {
        if table.description.timing != Timing::Column {
            return None;
        }
        let columns = &table.description.columns;
        let holding = |content| table.with_role(Role::Unstated).filter(move |&k| table.dialect.columns[k] == content);
        let named = holding(Content::Number).find(|&k| is_named_as_time(&columns[k]));
        let named_with_unit = named.filter(|&k| time_unit(&columns[k]).is_some());
        // Without a name, only a first column that rises evenly is time. Whole steps may be a counter or ms.
        let rises = |&k: &usize| {
            let values = &table.body.columns[k];
            columns[k].unit.is_empty() && !counts_rows(values) && spacing::regular(values).is_ok()
        };
        named_with_unit
            .or_else(|| holding(Content::Clock).next())
            .or(named)
            .or_else(|| holding(Content::Number).next().filter(rises))
    }

    fn of_numbers(table: &Table, index: usize) -> Self {
        let column = &table.description.columns[index];
        let values = &table.body.columns[index];
        let unit = time_unit(column).filter(|_| is_named_as_time(column));
        let mut scales = [1.0, 1e-3, 1e-6, 1e-9].into_iter().filter(|&scale| unit.is_none_or(|unit| unit == scale));
        let since_1970 = scales.find(|scale| UNIX_TIMES_S.contains(&(values[0] * scale)));
        let scale = unit.or(since_1970).unwrap_or(1.0);
        let origin = if since_1970.is_some() { values[0] } else { 0.0 };
        let start = since_1970.and_then(|_| DateTime::from_timestamp_micros((origin * scale * 1e6).round() as i64));
        Self {
            index,
            seconds: values.iter().map(|value| (value - origin) * scale).collect(),
            unit_is_assumed: unit.or(since_1970).is_none(),
            start: start.map(|start| start.naive_utc()),
        }
    }

    fn of_clock(table: &Table, index: usize) -> Self {
        let values = &table.body.columns[index];
        let origin = table.body.clock_origins[index];
        let has_date = !(0..SECONDS_PER_DAY as i64).contains(&origin);
        let mut seconds: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        for row in 1..seconds.len() {
            // A time of day starts again at midnight.
            let days = ((seconds[row - 1] - seconds[row]) / SECONDS_PER_DAY).round();
            seconds[row] += if has_date || days.is_nan() { 0.0 } else { days * SECONDS_PER_DAY };
        }
        let start = DateTime::from_timestamp(origin, (values[0] * 1e9).round() as u32).filter(|_| has_date);
        Self { index, seconds, unit_is_assumed: false, start: start.map(|start| start.naive_utc()) }
    }
}
