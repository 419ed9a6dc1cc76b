//! What one cell holds.

use chrono::{DateTime, NaiveDateTime, NaiveTime, Timelike};

const MISSING: [&str; 12] = ["", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "missing", "-", "--", "?"];
pub const SECONDS_PER_DAY: f64 = 86_400.0;

pub fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}')
}

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| word.eq_ignore_ascii_case(trim(cell)))
}

/// The text of a cell in a column of labels, where "none" is a label like any other.
pub fn label(cell: &str) -> &str {
    if is_missing(cell) && !trim(cell).eq_ignore_ascii_case("none") { "" } else { trim(cell) }
}

/// A number, with `decimal` as its decimal mark. A missing value is not one.
pub fn number(cell: &str, decimal: char) -> Option<f64> {
    let plain = if decimal == '.' { cell.parse().ok() } else { None };
    plain.or_else(|| spelled_number(trim(cell), decimal)).filter(|value: &f64| !value.is_nan())
}

/// Typographic minus signs, full-width digits, Fortran's exponent, and digits grouped in threes.
fn spelled_number(cell: &str, decimal: char) -> Option<f64> {
    let narrow = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        'D' | 'd' => 'e',
        _ => c,
    };
    let text: String = cell.trim_start_matches('\'').chars().map(narrow).collect();
    let (whole, fraction) = text.split_once(decimal).unwrap_or((&text, "0"));
    if decimal == ',' && (fraction.is_empty() || whole.is_empty()) {
        return None;
    }
    let groups: Vec<&str> = whole.split([',', '.', '\'', '\u{a0}', '\u{202f}', '’']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches(['-', '+']);
        if !(1..=3).contains(&first.len()) || first.starts_with('0') || rest.iter().any(|group| group.len() != 3) {
            return None;
        }
    }
    let whole = groups.concat();
    if text.contains(decimal) { format!("{whole}.{fraction}") } else { whole }.parse().ok()
}

/// A time of day or a date with a time, as whole seconds (since midnight or since 1970) and their fraction.
pub fn clock(cell: &str) -> Option<(i64, f64)> {
    let text = trim(cell).replace(',', ".");
    let text = text.trim_end_matches('Z');
    const DATED: [&str; 6] = [
        "%Y-%m-%d %H:%M:%S%.f",
        "%Y-%m-%dT%H:%M:%S%.f",
        "%Y-%m-%dT%H:%M:%S%.f%#z",
        "%Y-%m-%d %H:%M:%S%.f%#z",
        "%Y/%m/%d %H:%M:%S%.f",
        "%d.%m.%Y %H:%M:%S%.f",
    ];
    if !text.contains(':') {
        return None;
    }
    let fraction = |nanoseconds: u32| f64::from(nanoseconds) * 1e-9;
    // Whether 01/02/2026 is in January or in February cannot be told, so only its time of day is used.
    let is_ambiguous =
        |date: &str| date.split(['/', '-']).count() == 3 && date.find(['/', '-']).is_some_and(|len| len <= 2);
    let time = text.split_once(' ').filter(|(date, _)| is_ambiguous(date)).map_or(text, |(_, time)| time);
    let of_day =
        ["%H:%M:%S%.f", "%I:%M:%S%.f %p"].iter().find_map(|format| NaiveTime::parse_from_str(time, format).ok());
    // Spreadsheets show minutes and seconds alone, always with a fraction.
    let of_hour = || NaiveTime::parse_from_str(&format!("0:{time}"), "%H:%M:%S%.f").ok().filter(|_| time.contains('.'));
    if let Some(time) = of_day.or_else(of_hour) {
        return Some((time.num_seconds_from_midnight().into(), fraction(time.nanosecond())));
    }
    let moment = DATED.iter().find_map(|format| NaiveDateTime::parse_from_str(text, format).ok())?;
    Some((moment.and_utc().timestamp(), fraction(moment.nanosecond())))
}

pub fn date_time(cell: &str) -> Option<NaiveDateTime> {
    let (seconds, fraction) = clock(cell).filter(|(seconds, _)| *seconds >= SECONDS_PER_DAY as i64)?;
    DateTime::from_timestamp(seconds, (fraction * 1e9).round() as u32).map(|date| date.naive_utc())
}

/// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(FORMULA_STARTS)
}

/// The length in seconds of a unit of time, by any of its spellings.
pub fn seconds_per(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "s" | "sec" | "secs" | "second" | "seconds" | "秒" => Some(1.0),
        "ms" | "msec" | "millisec" | "millis" | "millisecond" | "milliseconds" => Some(1e-3),
        "us" | "µs" | "μs" | "usec" | "µsec" | "microsec" | "microsecond" | "microseconds" => Some(1e-6),
        "ns" | "nanoseconds" => Some(1e-9),
        "min" | "minutes" => Some(60.0),
        "hrs" | "hours" => Some(3600.0),
        _ => None,
    }
}
