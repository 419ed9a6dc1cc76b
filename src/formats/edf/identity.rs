//! The header's start time and its patient and recording fields.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::header::Header;
use crate::recording::HeaderDetails;

const FIRST_YEAR: i32 = 1985;

fn three_numbers(text: &str) -> Option<[u32; 3]> {
    let parts = text.split(['.', ':', '-', '/']).map(|part| part.trim().parse().ok().filter(|&n: &u32| n < 100));
    parts.collect::<Option<Vec<u32>>>()?.try_into().ok()
}

/// EDF+ gives the whole year in the recording field. Otherwise two digits mean 1985 to 2084.
pub fn read_start(header: &Header) -> Option<NaiveDateTime> {
    let [hour, minute, second] = three_numbers(&header.time)?;
    let stated = header.recording.strip_prefix("Startdate ").and_then(|rest| rest.split(' ').next());
    let short = || {
        let [day, month, year] = three_numbers(&header.date)?;
        NaiveDate::from_ymd_opt(FIRST_YEAR + (year as i32 - FIRST_YEAR).rem_euclid(100), month, day)
    };
    let date = stated.and_then(|date| NaiveDate::parse_from_str(date, "%d-%b-%Y").ok()).or_else(short)?;
    let start = date.and_time(NaiveTime::from_hms_opt(hour, minute, second)?);
    // This pair is how the standard writes an unknown start.
    (stated != Some("X") || start != unknown_start()).then_some(start)
}

pub fn unknown_start() -> NaiveDateTime {
    NaiveDate::from_ymd_opt(FIRST_YEAR, 1, 1).unwrap_or_default().into()
}

pub fn date_field(start: NaiveDateTime) -> String {
    let in_range = (FIRST_YEAR..FIRST_YEAR + 100).contains(&start.year());
    if in_range { start } else { unknown_start() }.format("%d.%m.%y").to_string()
}

/// The patient and recording fields. Free text of a plain header moves behind the subfields of EDF+.
pub fn fields(details: Option<&HeaderDetails>, start: Option<NaiveDateTime>, plus: bool) -> (String, String) {
    let date = start.map_or("X".into(), |start| start.format("%d-%b-%Y").to_string().to_uppercase());
    let (patient, recording) = details.map_or(("", ""), |details| (&details.patient, &details.recording));
    let subfields: Vec<&str> = recording.splitn(3, ' ').collect();
    match subfields[..] {
        _ if !plus => (patient.into(), recording.into()),
        ["Startdate", "X", _] => (patient.into(), recording.into()),
        ["Startdate", _, rest] => (patient.into(), format!("Startdate {date} {rest}")),
        _ => (format!("X X X X {patient}"), format!("Startdate {date} X X X {recording}")),
    }
}
