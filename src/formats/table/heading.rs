//! What stands above the data of a plain table: titles, comments, the row of names and a row of units.

use super::cells::{self, needs_apostrophe};
use super::description::{Column, INDEX};
use super::dialect::{Content, Dialect, WHITESPACE, for_each_row, is_comment, is_decorated_number, line_number};
use crate::error::ensure;
use crate::recording::Unit;
use crate::{Result, words};

#[derive(Debug)]
pub struct Heading {
    pub columns: Vec<Column>,
    /// A rate stated in a line above the names.
    pub rate_hz: Option<f64>,
    /// Where the first row of data starts.
    pub body_offset: usize,
}

struct Line {
    offset: usize,
    cells: Vec<String>,
}

impl Heading {
    pub fn read(text: &str, dialect: &Dialect, notes: &mut Vec<String>) -> Result<Self> {
        let mut above = Vec::new();
        let mut body_offset = text.len();
        let mut first_row = Vec::new();
        for_each_row(text, dialect.delimiter, |offset, row| {
            let cells: Vec<String> = row.iter().map(|cell| cells::trim(cell).to_owned()).collect();
            if is_data(row, dialect, !above.is_empty()) {
                body_offset = offset;
                first_row = cells;
                return Ok(false);
            }
            above.extend(cells.iter().any(|cell| !cell.is_empty()).then_some(Line { offset, cells }));
            Ok(true)
        })?;
        ensure!(body_offset < text.len(), "it is text, but holds no table of numbers");

        let width = dialect.columns.len();
        let mut labels = vec![Column::default(); width];
        if above.is_empty() && width > 1 && may_number_columns(&first_row) {
            notes.push(format!("The first row ({}) was read as samples, not as names.", first_row.join(", ")));
        }
        let is_filled_to_end = first_row.last().is_some_and(|cell| !cell.is_empty());
        let has_row_names = is_filled_to_end && starts_with_row_name(&text[body_offset..], width);
        if let Some(line) = above.last_mut().filter(|line| has_row_names && line.cells.len() + 1 == width) {
            line.cells.insert(0, INDEX.into());
        }
        let units = above.pop_if(|line| is_units(line, width));
        // Comments may stand between the names and the data, and the names may be a comment themselves.
        let plain = above.iter().rposition(|line| !is_comment(&line.cells[0]));
        let fits = |&place: &usize| names(&above[place], dialect).is_some();
        let place = plain.filter(fits).or_else(|| above.len().checked_sub(1).filter(fits));
        if let Some(names) = place.and_then(|place| names(&above.remove(place), dialect)) {
            if names.len() < width && is_filled_to_end {
                notes.push("There is one name too few. The last column was taken to be the one without.".into());
            }
            labels.iter_mut().zip(names).for_each(|(label, name)| *label = labelled(&name));
        } else if let Some(line) = plain.map(|place| &above[place]) {
            let filled = line.cells.iter().filter(|cell| !cell.is_empty()).count();
            ensure!(
                filled < 2 || dialect.delimiter == WHITESPACE,
                "line {} has {filled} names, but the rows below it have {}",
                line_number(text, line.offset),
                words::count(width, "column")
            );
        }
        for (label, unit) in labels.iter_mut().zip(units.iter().flat_map(|line| &line.cells)) {
            let unit = unit.trim_matches(['[', ']', '(', ')', '-']);
            if !unit.is_empty() {
                label.unit = unit.into();
            }
        }
        if !above.is_empty() {
            notes.push(format!("Skipped as title or comment: {} above the table.", words::count(above.len(), "line")));
        }
        let rate_hz = above.iter().find_map(|line| stated_rate(&line.cells.join(" ")));
        Ok(Self { columns: labels, rate_hz, body_offset })
    }
}

fn may_number_columns(row: &[String]) -> bool {
    [0, 1].into_iter().any(|start: usize| row.iter().zip(start..).all(|(cell, number)| *cell == number.to_string()))
}

/// R quotes a name before each row, unlike its numbers, and gives that column no heading.
fn starts_with_row_name(body: &str, width: usize) -> bool {
    let line = body.trim_start().split(['\n', '\r']).next().unwrap_or_default();
    line.starts_with('"') && line.matches('"').count() < 2 * width
}

/// Whether a row is the first of the data. A row with one bad cell is, so that the cell gets reported.
fn is_data(row: &[&str], dialect: &Dialect, below_text: bool) -> bool {
    let of_numbers = || row.iter().zip(&dialect.columns).filter(|(_, content)| **content == Content::Number);
    let values: Vec<f64> = of_numbers().filter_map(|(cell, _)| cells::number(cell, dialect.decimal)).collect();
    let is_word = |cell: &str| !cells::is_missing(cell) && !is_decorated_number(cell, dialect.decimal);
    let texts =
        of_numbers().filter(|(cell, _)| is_word(cell) && cells::number(cell, dialect.decimal).is_none()).count();
    let whole = |cell: &&str| cells::trim(cell).bytes().all(|byte| byte.is_ascii_digit());
    let counts_up = values.windows(2).all(|pair| pair[1] == pair[0] + 1.0) && row.iter().skip(1).all(whole);
    // Channels may be named by their numbers: "time,1,2,3", or pandas' ",0,1,2" and "0,1,2,3".
    let leads_with_text = texts > 0 && cells::number(row[0], dialect.decimal).is_none();
    let all_numbers = !below_text && values.len() >= 4 && values[0] <= 1.0 && whole(&row[0]);
    let numbered = counts_up && (leads_with_text || all_numbers || (row[0].is_empty() && !below_text));
    let filled = row.iter().filter(|cell| !cell.is_empty()).count();
    let is_setting = leads_with_text && filled <= 3 && filled < dialect.columns.len();
    let has_clock = row.iter().any(|cell| cells::clock(cell).is_some()) && texts == 0;
    let is_names = numbered || row[0].to_lowercase().starts_with("time");
    !is_comment(row[0])
        && (values.len() + usize::from(below_text && !leads_with_text) > texts || has_clock)
        && !values.is_empty()
        && !is_names
        && !is_setting
}

fn is_units(line: &Line, width: usize) -> bool {
    let is_unit = |cell: &str| {
        let bare = cell.trim_matches(['[', ']', '(', ')']);
        bare == "-"
            || Unit::parse(bare).is_known()
            || cells::seconds_per(bare).is_some()
            || [format!("[{bare}]"), format!("({bare})")].contains(&cell.into()) && !bare.contains(['[', '('])
    };
    let filled = line.cells.iter().filter(|cell| !cell.is_empty());
    line.cells.len() >= width.min(2) && 2 * filled.clone().filter(|cell| is_unit(cell)).count() > filled.count()
}

/// The line's cells, if they can be the columns' names.
fn names(line: &Line, dialect: &Dialect) -> Option<Vec<String>> {
    let mut cells = line.cells.clone();
    let width = dialect.columns.len();
    if is_comment(&cells[0]) {
        // A setting such as "Rate = 250" is no row of names, unless a time column is among them.
        if cells.iter().any(|cell| cell.contains(['=', ':'])) && !cells.iter().any(|cell| cell.ends_with("[s]")) {
            return None;
        }
        cells[0] = cells[0].trim_start_matches(['#', '%', '/', ' ']).into();
    }
    if dialect.delimiter == WHITESPACE {
        cells.retain(|cell| !cell.is_empty());
        // "Fp1 [uV]" was split in two.
        if cells.len() > width {
            cells.dedup_by(|unit, name| unit.starts_with(['[', '(']).then(|| *name += &format!(" {unit}")).is_some());
        }
    }
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let lone_title = filled == 1 && width > 2;
    // Rows may end in a delimiter that the names lack.
    let fits = filled <= width
        && (cells.len() >= width || (filled + 1 == width && dialect.columns[filled] == Content::Number));
    let exact = dialect.delimiter != WHITESPACE || filled == width;
    (fits && exact && !lone_title).then_some(cells)
}

/// From lines such as "Sample Rate = 250 Hz" and "fs: 1 kHz".
pub fn stated_rate(line: &str) -> Option<f64> {
    let line = line.to_lowercase().replace('_', " ");
    let line = line.trim_start_matches(['#', '%', '/', ' ']);
    const NAMES: [&str; 8] =
        ["sample rate", "sampling rate", "samplerate", "samplingrate", "sampling frequency", "srate", "sfreq", "fs"];
    let rest = NAMES.iter().find_map(|name| line.strip_prefix(name))?;
    let (before, rest) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    let (number, after) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len()));
    let unit: String = before.chars().chain(after.chars()).filter(|c| c.is_alphanumeric()).collect();
    let factor = match unit.as_str() {
        "" | "hz" | "sps" => 1.0,
        "khz" => 1000.0,
        _ => return None,
    };
    number.parse().ok().map(|rate: f64| rate * factor).filter(|rate| (1e-6..=1e9).contains(rate))
}

/// "Fp1 [uV]" always gives a unit; "Fp1 (uV)" does if the unit is known.
pub fn labelled(cell: &str) -> Column {
    let cell = cell.strip_prefix('\'').filter(|rest| needs_apostrophe(rest)).unwrap_or(cell);
    let square = cell.strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let round = cell.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let known = |(_, unit): &(&str, &str)| Unit::parse(unit).is_known() || cells::seconds_per(unit).is_some();
    let (name, unit) = square.or(round.filter(known)).unwrap_or((cell, ""));
    Column { name: name.trim().into(), unit: unit.trim().into(), ..Column::default() }
}
