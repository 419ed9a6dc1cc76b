//! The lines above a device's rows, and the ways in which devices look things up there.

use crate::formats::table::cells;
use crate::formats::table::dialect::{Dialect, is_comment, split_line};

pub struct Header<'a> {
    pub text: &'a str,
    /// The cells of each line.
    pub lines: Vec<Vec<String>>,
    pub first_row: Vec<String>,
    pub second_row: Vec<String>,
    pub dialect: &'a Dialect,
}

/// The lines from `start` on that are not blank, each with its offset.
pub fn lines(text: &str, start: usize) -> impl Iterator<Item = (usize, &str)> {
    let filled = text[start..].split(['\n', '\r']).filter(|line| !line.trim().is_empty());
    filled.map(move |line| (line.as_ptr().addr() - text.as_ptr().addr(), line))
}

const DELIMITERS: [char; 4] = ['\t', ';', '|', ','];

/// The offset of the first row of values from `start` on, or else the end of the text. Unless the header has lines of
/// a key and numbers, such a line is a row too, so that its bad first cell gets reported.
pub fn first_row(text: &str, start: usize, has_keyed_lines: bool) -> usize {
    let is_row = |line: &str| begins_with_value(line) || (!has_keyed_lines && goes_on_with_numbers(line));
    lines(text, start).find(|(_, line)| is_row(line)).map_or(text.len(), |(offset, _)| offset)
}

fn goes_on_with_numbers(line: &str) -> bool {
    let is_number = |cell: &&str| cells::number(cell, '.').is_some();
    !is_comment(line) && line.split(DELIMITERS).skip(1).take(3).filter(is_number).count() == 3
}

fn begins_with_value(line: &str) -> bool {
    let line = line.trim_start_matches(|c: char| DELIMITERS.contains(&c) || c.is_whitespace() || "\"'".contains(c));
    let cell = line.split(DELIMITERS).next().unwrap_or_default();
    let mut words = cell.split_whitespace();
    let first = words.next().unwrap_or_default().trim_start_matches(['-', '+', '.', '\u{2212}']);
    let is_number = first.starts_with(char::is_numeric) || first.eq_ignore_ascii_case("nan");
    // As in "2 channels".
    let is_count = words.next().is_some_and(|word| word.starts_with(char::is_alphabetic) && !cells::is_missing(word));
    is_number && !is_count
}

/// From a sampling interval such as "0.001 s" or "0,5 msec".
pub fn interval_to_rate(interval: &str) -> Option<f64> {
    let (number, unit) = interval.split_once(' ').unwrap_or((interval, "s"));
    let step_s = number.replace(',', ".").parse::<f64>().ok()? * cells::seconds_per(unit.trim())?;
    // The interval has about six digits.
    let rate_hz = 1.0 / step_s;
    Some(if (rate_hz.round() / rate_hz - 1.0).abs() < 1e-5 { rate_hz.round() } else { rate_hz })
}

impl<'a> Header<'a> {
    pub fn new(text: &'a str, rows: &str, dialect: &'a Dialect) -> Self {
        let cells = |(_, line)| split_line(line, dialect.delimiter);
        let row = |index: usize| lines(rows, 0).nth(index).map(cells).unwrap_or_default();
        Self { text, lines: lines(text, 0).map(cells).collect(), first_row: row(0), second_row: row(1), dialect }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.dialect.columns.len()
    }

    /// The cells of the last line in which some cell, in lower case, passes the test.
    pub fn line_with(&self, test: impl Fn(&str) -> bool) -> Option<&[String]> {
        let passes = |line: &&Vec<String>| line.iter().any(|cell| test(&cell.to_lowercase()));
        self.lines.iter().rfind(passes).map(Vec::as_slice)
    }

    /// The cells after `key`, or after `key=`, in the last line that starts with it, whatever its case and spaces.
    pub fn field(&self, key: &str) -> &[String] {
        let has_key = |first: &String| first.replace(['=', ' ', '_'], "").eq_ignore_ascii_case(&key.replace('_', ""));
        self.lines.iter().rfind(|line| line.first().is_some_and(has_key)).map_or(&[], |line| &line[1..])
    }

    pub fn text_of(&self, key: &str) -> Option<&str> {
        self.field(key).first().map(String::as_str).filter(|text| !text.is_empty())
    }

    pub fn number_of(&self, key: &str) -> Option<f64> {
        self.number(self.text_of(key)?)
    }

    /// The lines not cut into cells, blank ones too, without what a spreadsheet adds at their ends.
    pub fn whole_lines(&self) -> Vec<&'a str> {
        let line_end = if self.text.contains('\n') { '\n' } else { '\r' };
        let is_added = |c: char| c.is_whitespace() || c == '"' || c == char::from(self.dialect.delimiter);
        self.text.split(line_end).map(|line| line.trim_matches(is_added)).collect()
    }

    pub fn number(&self, cell: &str) -> Option<f64> {
        cells::number(cell, self.dialect.decimal)
    }
}
