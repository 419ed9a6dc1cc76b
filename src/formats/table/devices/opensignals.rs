//! PLUX's OpenSignals, for BITalino and biosignalsplux: a comment of JSON describes each device, whose columns are a
//! counter, digital lines, and the sensors.

use serde_json::Value;

use super::header::Header;
use crate::formats::table::cells;
use crate::formats::table::description::{Column, Description, Role, Timing};
use crate::{ChannelKind, Result};

/// How a sensor's name starts, and its unit once OpenSignals has converted its values.
const SENSORS: [(&str, ChannelKind, &str); 4] = [
    ("EEG", ChannelKind::Eeg, "uV"),
    ("ECG", ChannelKind::Ecg, "mV"),
    ("EMG", ChannelKind::Emg, "mV"),
    ("EOG", ChannelKind::Eog, "mV"),
];

pub fn is_signature(line: &str) -> bool {
    line.trim_start_matches(['#', ' ']).starts_with("opensignals text file format")
}

pub fn describe(header: &Header) -> Result<Description> {
    let json = header.whole_lines().into_iter().find_map(parse).unwrap_or_default();
    let mut devices: Vec<&Value> = json.as_object().into_iter().flat_map(|devices| devices.values()).collect();
    devices.sort_by_key(|device| device["position"].as_u64());
    let Some(&first) = devices.first() else {
        return Ok(Description {
            columns: vec![Column::new("nSeq", "", Role::Counter)],
            timing: Timing::Rate,
            note: Some("The JSON in the header is damaged, so the channels are numbered."),
            ..Description::default()
        });
    };
    let start = first["date"].as_str().zip(first["time"].as_str());
    Ok(Description {
        columns: devices.iter().flat_map(|device| columns(device)).collect(),
        rate_hz: first["sampling rate"].as_f64(),
        timing: Timing::Rate,
        start: start.and_then(|(date, time)| cells::date_time(&format!("{date} {time}"))),
        note: (!is_converted(first)).then_some("The values are the converter's steps, without a unit."),
        ..Description::default()
    })
}

/// A spreadsheet doubles the quotes, and may put its own delimiter for the commas.
fn parse(line: &str) -> Option<Value> {
    let json = line.get(line.find('{')?..=line.rfind('}')?)?;
    let resaved = || serde_json::from_str(&json.replace("\"\"", "\"").replace([';', '\t'], ","));
    serde_json::from_str(json).or_else(|_| resaved()).ok()
}

fn is_converted(device: &Value) -> bool {
    device["convertedValues"].as_u64() == Some(1)
}

fn columns(device: &Value) -> Vec<Column> {
    let texts = |key: &str| -> Vec<&str> {
        device[key].as_array().into_iter().flatten().map(|text| text.as_str().unwrap_or_default()).collect()
    };
    let names = texts("column");
    let labels = texts("label");
    let sensors = texts("sensor");
    let first_sensor = names.len().saturating_sub(sensors.len());
    let column = |(index, &name): (usize, &&str)| match index.checked_sub(first_sensor) {
        _ if name.eq_ignore_ascii_case("nSeq") => Column::new(name, "", Role::Counter),
        Some(place) => sensor(labels.get(place).unwrap_or(&name), sensors[place], is_converted(device)),
        None if name.starts_with(['I', 'D']) => Column::new(name, "", Role::Channel(ChannelKind::Trigger)),
        None if name.starts_with('O') => Column::new(name, "", Role::Other),
        None => Column::new(name, "", Role::Unstated),
    };
    names.iter().enumerate().map(column).collect()
}

fn sensor(label: &str, sensor: &str, is_converted: bool) -> Column {
    let sensor = sensor.to_uppercase();
    match SENSORS.iter().find(|(start, ..)| sensor.starts_with(start)) {
        Some(&(_, kind, unit)) => Column::new(label, if is_converted { unit } else { "" }, Role::Channel(kind)),
        None if sensor.starts_with("RAW") || sensor.starts_with("CUSTOM") => Column::new(label, "", Role::Unstated),
        None => Column::new(label, "", Role::Other),
    }
}
