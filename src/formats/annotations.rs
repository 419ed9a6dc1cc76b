//! Annotations in a file of their own: a hypnogram in EDF+, any other recording, or a table as MNE and BIDS write it.

use std::path::Path;

use chrono::{DateTime, NaiveDateTime};

use super::format::extension;
use super::table::split_line;
use super::{ReadOptions, fif, limits, open_on_demand, read_input};
use crate::error::{ensure, invalid};
use crate::{Annotation, Progress, Result, words};

const TEXT_TITLES: [&str; 8] = ["description", "text", "trial_type", "annotation", "label", "stage", "event", "value"];

/// With the date and time that they count from, if the file states it.
pub fn read_annotations(path: &Path, progress: &Progress) -> Result<(Vec<Annotation>, Option<NaiveDateTime>)> {
    let (annotations, start) = if ["csv", "tsv", "txt"].contains(&extension(path).as_str()) {
        read_input(path, &progress.guard()).and_then(|text| parse(&text)).map_err(|error| error.reading(path))?
    } else if path.to_string_lossy().to_lowercase().ends_with("annot.fif") {
        progress.guard().protect([path]);
        fif::read_annotations(path, progress).map_err(|error| error.reading(path))?
    } else {
        let recording = open_on_demand(path, &ReadOptions::default(), progress)?;
        (recording.annotations.to_vec(), recording.start)
    };
    if annotations.is_empty() {
        Err(invalid!("it holds no annotations").reading(path))
    } else {
        Ok((annotations, start))
    }
}

struct Columns {
    delimiter: u8,
    count: usize,
    onset: usize,
    duration: Option<usize>,
    text: usize,
}

impl Columns {
    fn of(line: &str) -> Option<Self> {
        b"\t;,".iter().find_map(|&delimiter| {
            let titles = split_line(&line.trim_start_matches(['#', ' ']).to_lowercase(), delimiter);
            // Any other unit would be misread.
            let find = |wanted: &str| {
                titles.iter().position(|own| {
                    own.strip_prefix(wanted).is_some_and(|unit| {
                        ["", "s", "sec"].contains(&unit.trim_matches([' ', '_', '[', ']', '(', ')']))
                    })
                })
            };
            let has_duration = titles.iter().any(|title| title.starts_with("duration"));
            let duration = if has_duration { Some(find("duration")?) } else { None };
            let text = TEXT_TITLES.into_iter().find_map(find)?;
            Some(Self { delimiter, count: titles.len(), onset: find("onset")?, duration, text })
        })
    }
}

fn parse(text: &str) -> Result<(Vec<Annotation>, Option<NaiveDateTime>)> {
    let text = text.replace("\r\n", "\n");
    let mut lines = (1..).zip(text.split(['\n', '\r']));
    let mut start =
        lines.clone().find_map(|(_, line)| moment(line.strip_prefix("# orig_time")?.trim_start_matches([' ', ':'])));
    let columns = lines.find_map(|(_, line)| Columns::of(line));
    let columns =
        columns.ok_or_else(|| invalid!("it needs the columns onset and duration, in seconds, and description"))?;
    let mut annotations = Vec::new();
    for (number, line) in lines.filter(|(_, line)| !line.starts_with("# ")) {
        let cells = split_line(line, columns.delimiter);
        if cells.iter().all(String::is_empty) {
            continue;
        }
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let damaged = |what: &str| invalid!("line {number} has {what}: \"{}\"", words::excerpt(line));
        ensure!(
            cells.iter().skip(columns.count).all(String::is_empty),
            "{}",
            damaged("more cells than there are titles")
        );
        let onset_s = match moment(cell(columns.onset)) {
            Some(onset) => (onset - *start.get_or_insert(onset)).as_seconds_f64(),
            None => seconds(cell(columns.onset)).ok_or_else(|| damaged("no onset in seconds"))?,
        };
        let duration = columns.duration.map(cell).filter(|own| !["", "n/a"].contains(own));
        let duration_s =
            duration.map(|own| seconds(own).filter(|&own| own >= 0.0).ok_or_else(|| damaged("no duration in seconds")));
        ensure!(!cell(columns.text).is_empty(), "{}", damaged("no text"));
        annotations.push(Annotation::new(
            onset_s,
            duration_s.transpose()?.filter(|&own| own > 0.0),
            cell(columns.text),
        ));
    }
    // MNE counts from 1970 if its recording has no date.
    let since_1970_s = start.map(|start| (start - DateTime::UNIX_EPOCH.naive_utc()).as_seconds_f64());
    if let Some(offset_s) = since_1970_s.filter(|seconds| (0.0..3e7).contains(seconds)) {
        annotations.iter_mut().for_each(|annotation| annotation.onset_s += offset_s);
        start = None;
    }
    Ok((annotations, start))
}

fn seconds(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('\u{2212}', "-").parse().ok().filter(|own: &f64| own.abs() < limits::CLOCK_S)
}

fn moment(cell: &str) -> Option<NaiveDateTime> {
    cell.trim().trim_end_matches("+00:00").trim_end_matches('Z').replacen(' ', "T", 1).parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_of_mne_bids_and_spreadsheets_give_the_same_annotations() {
        let expected = [Annotation::new(1.5, Some(30.0), "N1"), Annotation::new(31.5, None, "lights on")];
        for text in [
            "# MNE-Annotations\n# onset, duration, description\n1.5,30.0,N1\n31.5,0.0,lights on\n",
            "onset,duration,description\n1970-01-01 00:00:01.500,30,N1\n1970-01-01 00:00:31.500,0,lights on\n",
            "onset\tduration\tvalue\ttrial_type\n1.5\t30\t1\tN1\n31.5\tn/a\t2\tlights on\n",
            "Night 1\r\nText;Onset [s];Duration (s)\r\nN1;1,5;30\r\n;;\r\n\"lights on\";31,5;\r\n",
        ] {
            assert_eq!(parse(text).unwrap(), (expected.to_vec(), None), "{text}");
        }
    }

    #[test]
    fn what_could_be_misread_is_refused() {
        for (text, cause) in [
            ("onset [ms],text\n1500,N1\n", "in seconds"),
            ("onset,duration,text\n1,5,30,N1\n", "line 2 has more cells"),
            ("onset,duration,text\n22:30,30,N1\n", "no onset"),
            ("onset,duration,text\n#N/A,30,N1\n", "no onset"),
        ] {
            assert!(parse(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }
}
