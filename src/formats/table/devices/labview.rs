//! LabVIEW's measurement file (`.lvm`): a header for the file, and then segments, each perhaps with a header that has a
//! cell for every column. The columns of time are one, one for each channel, or left empty.

use super::header::Header;
use crate::Result;
use crate::error::{ensure, invalid};
use crate::formats::assemble::later_by;
use crate::formats::table::cells;
use crate::formats::table::description::{Column, Description, Role, Timing};

pub fn is_signature(line: &str) -> bool {
    line.starts_with("labview measurement")
}

pub fn starts_segment(line: &str) -> bool {
    line.starts_with("channels")
}

pub fn describe(header: &Header) -> Result<Description> {
    let names = header.line_with(|cell| cell == "x_value");
    let names =
        names.ok_or_else(|| invalid!("the LabVIEW header lacks the row of names, which starts with X_Value"))?;
    if let Some(dimension) = header.text_of("X_Dimension") {
        ensure!(dimension.eq_ignore_ascii_case("time"), "its rows are steps of {dimension}, not of time");
    }
    let mut steps = header.field("Delta_X").iter().filter_map(|cell| header.number(cell));
    let step_s = steps.next();
    ensure!(steps.all(|other| Some(other) == step_s), "its channels differ in rate; write a file for each rate");

    let has_times = header.first_row.first().is_some_and(|cell| !cell.is_empty());
    let column = |(index, name): (usize, &String)| match name.to_lowercase().as_str() {
        "x_value" if index == 0 && has_times => Column::new("time", "s", Role::Time),
        "x_value" => Column::new("", "", Role::Unused),
        "comment" => Column::new(name, "", Role::Events),
        _ => {
            let unit = index.checked_sub(1).and_then(|index| header.field("Y_Unit_Label").get(index));
            Column::new(name, unit.map_or("", String::as_str), Role::Unstated)
        }
    };
    let first_s = header.number_of("X0").unwrap_or(0.0);
    let date = header.text_of("Date").zip(header.text_of("Time"));
    let date = date.and_then(|(date, time)| cells::date_time(&format!("{date} {time}")));
    Ok(Description {
        columns: names.iter().enumerate().map(column).collect(),
        // Where there are no waveforms, LabVIEW states a step of 1.
        rate_hz: step_s.filter(|&step_s| step_s != 1.0).and_then(|step_s| rate_hz(header, step_s)),
        timing: if has_times { Timing::Column } else { Timing::Rate },
        start: date.and_then(|date| later_by(date, -first_s)),
        first_s,
        may_continue: true,
        ..Description::default()
    })
}

/// The step is usually rounded to six decimals, so that 256 Hz would come out as 256.016 and 25,600 as 25,641.
fn rate_hz(header: &Header, step_s: f64) -> Option<f64> {
    let (_, decimals) = header.text_of("Delta_X")?.split_once(['.', ',']).unwrap_or_default();
    let is_rounded = decimals.len() >= 6 && decimals.bytes().all(|byte| byte.is_ascii_digit());
    let doubt = if is_rounded { 0.5 * 0.1f64.powi(decimals.len() as i32) / step_s } else { 1e-6 };
    let exact_hz = 1.0 / step_s;
    let mut round_hz = [1000.0, 100.0, 10.0, 1.0].into_iter().map(|unit| (exact_hz / unit).round() * unit);
    Some(round_hz.find(|rate_hz| (rate_hz / exact_hz - 1.0).abs() <= doubt).unwrap_or(exact_hz))
}
