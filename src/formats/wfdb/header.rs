//! The header: a line for the record, and one for each signal. Fields may be left off from the right.

use std::str::FromStr;

use chrono::{NaiveDate, NaiveDateTime, NaiveTime};

use crate::error::{ensure, invalid};
use crate::formats::{assemble, limits};
use crate::{Result, words};

const DEFAULT_RATE_HZ: f64 = 250.0;
const DEFAULT_GAIN: f64 = 200.0;

pub struct Header {
    pub frame_rate_hz: f64,
    pub frames: Option<u64>,
    pub start: Option<NaiveDateTime>,
    pub signals: Vec<Signal>,
}

pub struct Signal {
    pub file: String,
    pub format: u16,
    pub per_frame: usize,
    /// The frames that precede the signal's first.
    pub skew: usize,
    pub byte_offset: u64,
    /// Steps in one unit.
    pub gain: f64,
    pub baseline: f64,
    pub unit: String,
    pub initial: i32,
    pub checksum: Option<i64>,
    pub name: String,
}

pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn number<T: FromStr>(field: Option<&str>, what: &str) -> Result<Option<T>> {
    let damaged = |field: &str| invalid!("the header is damaged: {what} is \"{}\"", words::excerpt(field));
    field.map(|field| field.replace(',', ".").parse().map_err(|_| damaged(field))).transpose()
}

/// What stands before `mark`, and what after it if it is there.
fn split(field: &str, mark: char) -> (&str, Option<&str>) {
    field.split_once(mark).map_or((field, None), |(before, after)| (before, Some(after)))
}

impl Header {
    pub fn parse(text: &str, notes: &mut Vec<String>) -> Result<Self> {
        let mut lines = lines(text);
        let mut fields = lines.next().unwrap_or_default().split_whitespace();
        ensure!(
            !fields.next().is_some_and(|name| name.contains('/')),
            "it lists the segments of a WFDB record; open the header of one segment, such as {}.hea",
            words::excerpt(lines.map(|line| split(line, ' ').0).find(|name| !name.ends_with("layout")).unwrap_or(""))
        );
        let count = number(fields.next(), "the number of signals")?.unwrap_or(0.0);
        ensure!(count != 0.0, "the WFDB header lists no signals");
        let count = limits::channels(count)?;
        let rate_hz = number(fields.next().map(|field| split(field, '/').0), "the sampling rate")?;
        if rate_hz.is_none() {
            notes.push(format!("The header gives no rate, which in WFDB means {DEFAULT_RATE_HZ} Hz."));
        }
        let frames = number(fields.next(), "the number of samples")?.filter(|&frames| frames > 0);
        let time = fields.next().and_then(|time| NaiveTime::parse_from_str(time, "%H:%M:%S%.f").ok());
        let date = fields.next().and_then(|date| NaiveDate::parse_from_str(date, "%d/%m/%Y").ok());

        let signals = lines.take(count).enumerate().map(|(index, line)| Signal::parse(index, line, notes));
        let signals = signals.collect::<Result<Vec<_>>>()?;
        ensure!(signals.len() == count, "the header is cut off: it describes {} of {count} signals", signals.len());
        let frame_rate_hz = limits::rate(rate_hz.unwrap_or(DEFAULT_RATE_HZ))?;
        Ok(Self { frame_rate_hz, frames, start: date.zip(time).map(|(date, time)| date.and_time(time)), signals })
    }
}

impl Signal {
    /// As in `sig.dat 16x2:100+512 200(500)/uV 12 2048 0 0 0 Channel A`.
    fn parse(index: usize, line: &str, notes: &mut Vec<String>) -> Result<Self> {
        let mut fields = line.split_whitespace();
        let file = fields.next().unwrap_or_default().to_owned();
        let (format, byte_offset) = split(fields.next().unwrap_or_default(), '+');
        let (format, skew) = split(format, ':');
        let (format, per_frame) = split(format, 'x');
        let (gain, unit) = split(fields.next().unwrap_or("0"), '/');
        let (gain, baseline) = split(gain, '(');
        let zero = number(fields.nth(1), "a signal's zero")?.unwrap_or(0);
        let initial = number(fields.next(), "a signal's first value")?.unwrap_or(zero);
        let checksum = number(fields.next(), "a signal's checksum")?;
        let name = fields.skip(1).collect::<Vec<_>>().join(" ");
        let name = if name.is_empty() { assemble::numbered(index) } else { name };
        let gain = number(Some(gain), "a signal's gain")?.filter(|&gain| gain != 0.0);
        if gain.is_none() {
            notes
                .push(format!("{name} is not calibrated, so WFDB's default of {DEFAULT_GAIN} steps per unit is used."));
        }
        Ok(Self {
            file,
            format: number(Some(format), "a signal's format")?.unwrap_or(0),
            per_frame: number::<u16>(per_frame, "the number of samples in a frame")?.map_or(1, |n| n.max(1).into()),
            skew: number(skew, "a signal's skew")?.unwrap_or(0),
            byte_offset: number(byte_offset, "a signal's offset")?.unwrap_or(0),
            gain: gain.unwrap_or(DEFAULT_GAIN),
            baseline: number(baseline.map(|text| text.trim_end_matches(')')), "a baseline")?.unwrap_or(zero.into()),
            unit: unit.unwrap_or("mV").into(),
            initial,
            checksum,
            name,
        })
    }
}
