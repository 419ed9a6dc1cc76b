//! Tables with a row for each channel. They are turned over as text, and then read like any other.

use super::cells;
use super::dialect::{WHITESPACE, for_each_row, is_comment, line_number, split_line};
use crate::error::{Question, ensure};
use crate::formats::limits;
use crate::formats::options::Orientation;
use crate::{Progress, Result, words};

/// A table this narrow is too short to be a recording if its rows are the channels.
const NARROW: usize = 16;
/// A header with more names than this, over few rows, may name samples.
const MANY_NAMES: usize = 512;
/// Beside the channels, for titles and comments.
const MAX_LINES: usize = 2 * limits::CHANNELS;

fn is_value(cell: &str) -> bool {
    ['.', ','].into_iter().any(|decimal| cells::number(cell, decimal).is_some()) || cells::clock(cell).is_some()
}

/// The delimiter that parts the longest line into values, unless the text has too many lines to be in rows.
fn delimiter(text: &str, is_in_rows: bool) -> Option<u8> {
    let lines = text.split(['\n', '\r']).filter(|line| !line.is_empty() && !is_comment(line));
    let mut lines: Vec<&str> = lines.take(MAX_LINES).collect();
    (lines.len() < MAX_LINES).then_some(())?;
    lines.sort_by_key(|line| std::cmp::Reverse(line.len()));
    // A cell takes two bytes at least, so most tables are plainly longer than wide.
    (is_in_rows || lines.first()?.len() / 2 >= lines.len()).then_some(())?;
    // The longest line may be a header.
    lines.iter().take(3).find_map(|line| {
        [b'\t', b';', b'|', b',', WHITESPACE].into_iter().find(|&delimiter| {
            let mut cells = split_line(&line[..line.floor_char_boundary(4096)], delimiter);
            cells.retain(|cell| !cells::is_missing(cell));
            cells.len() >= 2 && 3 * cells.iter().filter(|cell| is_value(cell)).count() >= 2 * cells.len()
        })
    })
}

/// What the outline of the table shows.
#[derive(Default)]
struct Outline {
    width: usize,
    /// For each row: its width, its first cell, and whether it is mostly text.
    rows: Vec<(usize, String, bool)>,
}

impl Outline {
    fn of(text: &str, delimiter: u8) -> Result<Self> {
        let mut outline = Self::default();
        for_each_row(text, delimiter, |_, row| {
            let words = row.iter().take(50).filter(|cell| !is_value(cell) && !cells::is_missing(cell)).count();
            if !is_comment(row[0]) && row.iter().any(|cell| !cells::trim(cell).is_empty()) {
                outline.rows.push((row.len(), cells::trim(row[0]).into(), 2 * words > row.len().min(50)));
                outline.width = outline.width.max(row.len());
            }
            Ok(true)
        })?;
        outline.rows.retain(|(width, ..)| 2 * width > outline.width);
        Ok(outline)
    }

    fn orientation(&self) -> Option<Orientation> {
        let by_shape = Orientation::by_shape(self.rows.len(), self.width);
        let has_header = self.rows.iter().any(|(.., is_text)| *is_text);
        let mut names: Vec<&str> = self.rows.iter().map(|(_, first, _)| first.as_str()).collect();
        names.retain(|name| !is_value(name) && !cells::is_missing(name));
        names.sort_unstable();
        names.dedup();
        // The row of times may have no name.
        let has_names =
            !names.is_empty() && names.len() + 1 >= self.rows.len() && names.len() >= self.rows.len().min(2);
        match (has_header, has_names) {
            _ if self.rows.len() >= self.width => Some(Orientation::Columns),
            (false, true) => Some(Orientation::Rows),
            (true, true) if self.width > NARROW && self.rows.len() > 2 => None,
            (true, _) if self.width <= MANY_NAMES => Some(Orientation::Columns),
            (true, _) => by_shape.xor(Some(Orientation::Columns)),
            _ if self.width <= NARROW => Some(Orientation::Columns),
            _ => by_shape,
        }
    }
}

/// The text with rows and columns swapped, if its channels are in rows.
pub fn if_in_rows(text: &str, given: Option<Orientation>, progress: &Progress) -> Result<Option<String>> {
    let Some(delimiter) = delimiter(text, given.is_some()).filter(|_| given != Some(Orientation::Columns)) else {
        ensure!(given != Some(Orientation::Rows), "its rows cannot be channels: they are too many, or hold no numbers");
        return Ok(None);
    };
    let outline = Outline::of(text, delimiter)?;
    let rows = words::count(outline.rows.len(), "row");
    let columns = words::count(outline.width, "column");
    let doubt = || format!("the table has {rows} and {columns}, and either may be the channels");
    match given.or_else(|| outline.orientation()).ok_or_else(|| Question::Orientation.because(doubt()))? {
        Orientation::Rows => transposed(text, delimiter, outline.width, progress).map(Some),
        Orientation::Columns => Ok(None),
    }
}

/// With tabs between the cells. Titles and comments become comments above.
fn transposed(text: &str, delimiter: u8, width: usize, progress: &Progress) -> Result<String> {
    let mut above = String::new();
    let mut lines = vec![String::new(); width];
    let mut first = None;
    for_each_row(text, delimiter, |offset, row| {
        progress.advance(offset, text.len())?;
        let filled = row.iter().rposition(|cell| !cells::trim(cell).is_empty()).map_or(0, |last| last + 1);
        let is_title = first.is_none() && 2 * filled <= width;
        if is_comment(row[0]) || is_title || filled == 0 {
            above.extend(
                (filled > 0).then(|| format!("# {}\n", row[..filled].join(" ").replace(['\n', '\r', '"'], " "))),
            );
            return Ok(true);
        }
        let (first_offset, first_len) = *first.get_or_insert((offset, row.len()));
        ensure!(
            row.len() == first_len,
            "its channels are in rows, but line {} has {} cells and line {} has {first_len}",
            line_number(text, offset),
            row.len(),
            line_number(text, first_offset)
        );
        for (line, cell) in lines.iter_mut().zip(row) {
            line.extend((offset != first_offset).then_some('\t'));
            match cell.contains(['"', '\t', '\n', '\r']) {
                true => *line += &format!("\"{}\"", cell.replace('"', "\"\"")),
                false => *line += cell,
            }
        }
        Ok(true)
    })?;
    Ok(above + &lines.join("\n"))
}
