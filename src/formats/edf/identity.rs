//! The header's start time and its patient and recording fields.

use chrono::{Datelike, NaiveDate, NaiveDateTime, NaiveTime};

use super::header::Header;
use crate::recording::{HeaderDetails, Patient};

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

/// A field without the subfields of EDF+ is taken for a name.
pub fn read_patient(field: &str) -> Patient {
    let known = |text: &str| if text == "X" { String::new() } else { text.replace('_', " ") };
    match field.split_whitespace().collect::<Vec<_>>()[..] {
        ["X", "X", "X", "X", ref free @ ..] => Patient { name: known(&free.join(" ")), ..Patient::default() },
        [id, "M" | "F" | "X", born, name, ..] => {
            Patient { name: known(name), id: known(id), born: NaiveDate::parse_from_str(born, "%d-%b-%Y").ok() }
        }
        _ => Patient { name: known(field.trim()), ..Patient::default() },
    }
}

pub fn unknown_start() -> NaiveDateTime {
    NaiveDate::from_ymd_opt(FIRST_YEAR, 1, 1).unwrap_or_default().into()
}

/// Readers refuse a header whose two digits of the year do not give its date.
pub fn holds(start: NaiveDateTime) -> bool {
    (FIRST_YEAR..FIRST_YEAR + 100).contains(&start.year())
}

pub fn date_field(start: NaiveDateTime) -> String {
    start.format("%d.%m.%y").to_string()
}

/// The patient and recording fields. Free text of a plain header moves behind the subfields of EDF+.
pub fn fields(details: Option<&HeaderDetails>, start: Option<NaiveDateTime>, plus: bool) -> (String, String) {
    let (patient, recording) = details.map_or(("", ""), |details| (&details.patient, &details.recording));
    if !plus {
        return (patient.into(), recording.into());
    }
    let date = start.map_or("X".into(), |start| start.format("%d-%b-%Y").to_string().to_uppercase());
    let has_subfields = |rest: &str| rest.split(' ').filter(|subfield| !subfield.is_empty()).count() >= 3;
    let recording = match recording.splitn(3, ' ').collect::<Vec<_>>()[..] {
        ["Startdate", "X", rest] if has_subfields(rest) => recording.into(),
        ["Startdate", _, rest] if has_subfields(rest) => format!("Startdate {date} {rest}"),
        ["Startdate", _, rest] => format!("Startdate {date} X X X {rest}"),
        ["Startdate", _] => format!("Startdate {date} X X X"),
        _ => format!("Startdate {date} X X X {recording}"),
    };
    (if is_in_subfields(patient) { patient.into() } else { format!("X X X X {patient}") }, recording)
}

/// A code, the sex, the date of birth and a name.
fn is_in_subfields(patient: &str) -> bool {
    let is_date = |text: &str| {
        text.len() == 11 && text == text.to_uppercase() && NaiveDate::parse_from_str(text, "%d-%b-%Y").is_ok()
    };
    match patient.split(' ').collect::<Vec<_>>()[..] {
        [code, "M" | "F" | "X", born, name, ..] => {
            !code.is_empty() && !name.is_empty() && (born == "X" || is_date(born))
        }
        _ => false,
    }
}

#[test]
fn the_patient_is_read_from_subfields_or_free_text() {
    let fields = ["4711 F 02-MAR-1964 Some_Name", "X X X X", "X M X X", "X X X X Subject 12", "Subject 12"];
    let described = fields.map(|field| read_patient(field).describe());
    assert_eq!(described, ["Some Name, ID 4711, born 1964-03-02", "", "", "Subject 12", "Subject 12"]);
}
