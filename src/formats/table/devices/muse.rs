//! Muse headbands, as Mind Monitor and muse-lsl record them: times of arrival, four electrodes in µV, and much that is
//! derived from them. Mind Monitor gives an event a row of its own, with its text in a last column that others lack.

use super::header::Header;
use crate::error::invalid;
use crate::formats::table::description::{Column, Description, Role, Timing};
use crate::{ChannelKind, Result};

const ELECTRODES: [&str; 4] = ["TP9", "AF7", "AF8", "TP10"];
const RATES_HZ: &[f64] = &[256.0, 220.0, 500.0];
const SNAPSHOTS: &str =
    "That is too slow for EEG: each row is a snapshot. Set Mind Monitor's recording interval to Constant.";

pub fn is_signature(line: &str) -> bool {
    line.contains("timestamp") && (line.contains("raw_tp9") || (line.contains("tp9") && line.contains("right aux")))
}

pub fn describe(header: &Header) -> Result<Description> {
    let names = header.line_with(|cell| cell.trim_start_matches("raw_") == "tp9");
    let names = names.ok_or_else(|| invalid!("the names of the Muse table are not parted as its rows are"))?;
    Ok(Description {
        columns: names.iter().map(|name| column(name)).collect(),
        timing: Timing::Arrival(RATES_HZ),
        signals_first: true,
        advice_if_slow: Some(SNAPSHOTS),
        ..Description::default()
    })
}

fn column(name: &str) -> Column {
    let upper = name.to_uppercase();
    match upper.trim_start_matches("RAW_") {
        electrode if ELECTRODES.contains(&electrode) => Column::new(electrode, "uV", Role::Channel(ChannelKind::Eeg)),
        other if other.contains("TIMESTAMP") => Column::new(name, "", Role::Time),
        "ELEMENTS" => Column::new(name, "", Role::Events),
        "" => Column::new(name, "", Role::Unused),
        _ => Column::new(name, "", Role::Other),
    }
}
