//! How a table parts its cells and writes its numbers, and what each column holds.

use super::cells;
use crate::Result;
use crate::error::invalid;

/// Stands for any run of spaces and tabs.
pub const WHITESPACE: u8 = b' ';
const SAMPLED_LINES: usize = 120;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Number,
    Clock,
    Text,
}

#[derive(Debug, Clone)]
pub struct Dialect {
    pub delimiter: u8,
    /// That of most numbers.
    pub decimal: char,
    /// That of each column. A spreadsheet converts only the columns that it takes for numbers.
    decimals: Vec<char>,
    pub columns: Vec<Content>,
}

pub fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let is_spreadsheet_error =
        ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|e| line.starts_with(e));
    (line.starts_with(['#', '%']) && !is_spreadsheet_error) || line.starts_with("//")
}

/// Calls `visit` with the offset and the cells of each row until it returns false. Empty lines are no rows.
pub fn for_each_row(text: &str, delimiter: u8, mut visit: impl FnMut(usize, &[&str]) -> Result<bool>) -> Result<()> {
    if delimiter == WHITESPACE || !text.contains('"') {
        let mut cells = Vec::new();
        let lines = text.split('\n').flat_map(|line| line.split('\r'));
        for line in lines.filter(|line| !line.is_empty()) {
            cells.clear();
            if delimiter == WHITESPACE {
                split_words(line, &mut cells);
            } else {
                cells.extend(line.split(char::from(delimiter)));
            }
            if !cells.is_empty() && !visit(line.as_ptr().addr() - text.as_ptr().addr(), &cells)? {
                break;
            }
        }
        return Ok(());
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader.read_record(&mut record).map_err(|error| invalid!("the table is damaged: {error}"))? {
        // The reader's position lies before any empty lines that it skipped.
        let before = record.position().map_or(0, |position| position.byte() as usize);
        let offset = text.len() - text[before..].trim_start_matches(['\r', '\n']).len();
        if !visit(offset, &record.iter().collect::<Vec<_>>())? {
            break;
        }
    }
    Ok(())
}

/// The number of the line in which `offset` lies, counted from 1.
pub fn line_number(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset];
    let ends_line =
        |&(k, &byte): &(usize, &u8)| byte == b'\n' || (byte == b'\r' && text.as_bytes().get(k + 1) != Some(&b'\n'));
    1 + before.iter().enumerate().filter(ends_line).count()
}

/// The trimmed cells of one line.
pub fn split_line(line: &str, delimiter: u8) -> Vec<String> {
    let mut found = Vec::new();
    // Text that is valid cannot fail to split.
    _ = for_each_row(line, delimiter, |_, row| {
        found.extend(row.iter().map(|cell| cells::trim(cell).to_owned()));
        Ok(false)
    });
    found
}

fn split_words<'a>(line: &'a str, words: &mut Vec<&'a str>) {
    let mut rest = line.trim_ascii_start();
    while !rest.is_empty() {
        let quoted = rest.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let (word, after) = quoted.or_else(|| rest.split_once([' ', '\t'])).unwrap_or((rest, ""));
        words.push(word);
        rest = after.trim_ascii_start();
    }
}

impl Dialect {
    /// The way of reading under which most of the sampled lines are rows of numbers of one width.
    pub fn detect(text: &str) -> Result<Self> {
        let sample = sample(text);
        let mut best: Option<((usize, usize), Self, Vec<usize>)> = None;
        for delimiter in [b'\t', b';', b'|', b',', WHITESPACE] {
            let mut rows: Vec<Vec<String>> = Vec::new();
            for_each_row(&sample, delimiter, |_, cells| {
                rows.push(cells.iter().map(|&cell| cell.to_owned()).collect());
                Ok(true)
            })?;
            let decimal = decimal_mark(rows.iter().flatten());
            let numbers = |row: &Vec<String>| row.iter().filter(|cell| cells::number(cell, decimal).is_some()).count();
            rows.retain(|row| numbers(row) > 0);
            let rows_of = |width: usize| rows.iter().filter(move |row| row.len() == width);
            let Some(width) = rows.iter().map(Vec::len).max_by_key(|&width| (rows_of(width).count(), width)) else {
                continue;
            };
            let columns: Vec<Content> =
                (0..width).map(|k| content(rows_of(width).map(|row| &row[k]), decimal)).collect();
            // A wrong delimiter leaves much of each line in cells that are no numbers.
            let understood = |row: &Vec<String>| -> usize {
                let read = row.iter().zip(&columns).filter(|(cell, content)| match content {
                    Content::Number => cells::number(cell, decimal).is_some() || cells::is_missing(cell),
                    Content::Clock => true,
                    Content::Text => false,
                });
                read.map(|(cell, _)| cell.chars().filter(char::is_ascii_digit).count()).sum()
            };
            let score = (rows_of(width).map(understood).sum(), width);
            if columns.contains(&Content::Number) && best.as_ref().is_none_or(|(known, ..)| score > *known) {
                let unseen = (0..width).filter(|&k| rows_of(width).all(|row| cells::is_missing(&row[k]))).collect();
                let decimals = column_marks(&rows_of(width).collect::<Vec<_>>(), decimal);
                best = Some((score, Self { delimiter, decimal, decimals, columns }, unseen));
            }
        }
        let (_, mut dialect, unseen) = best.ok_or_else(|| invalid!("it is text, but holds no table of numbers"))?;
        dialect.settle_sparse(text, unseen)?;
        Ok(dialect)
    }

    pub fn decimal_of(&self, column: usize) -> char {
        self.decimals.get(column).copied().unwrap_or(self.decimal)
    }

    /// A column of rare markers may be empty in every sampled line, so all lines decide whether it is text.
    fn settle_sparse(&mut self, text: &str, mut unseen: Vec<usize>) -> Result<()> {
        let is_dense = |k: &usize| self.columns[*k] == Content::Number && !unseen.contains(k);
        let dense: Vec<usize> = (0..self.columns.len()).filter(is_dense).collect();
        let decimals = self.decimals.clone();
        for_each_row(text, self.delimiter, |_, row| {
            let holds_word = |k: usize| {
                row.get(k).is_some_and(|cell| !cells::is_missing(cell) && cells::number(cell, decimals[k]).is_none())
            };
            let is_data = || !is_comment(row[0]) && !dense.iter().any(|&k| holds_word(k));
            unseen.extract_if(.., |&mut k| holds_word(k) && is_data()).for_each(|k| self.columns[k] = Content::Text);
            Ok(!unseen.is_empty())
        })
    }
}

/// Lines from all over the text, so that a long preamble does not decide.
fn sample(text: &str) -> String {
    let lines: Vec<&str> = if text.len() < 1 << 20 {
        text.split(['\n', '\r']).collect()
    } else {
        let line_after = |k: usize| {
            let rest = &text[text.ceil_char_boundary(text.len() / SAMPLED_LINES * k)..];
            rest.split(['\n', '\r']).skip(1).find(|line| !line.is_empty())
        };
        (0..SAMPLED_LINES).filter_map(line_after).collect()
    };
    let lines: Vec<&str> = lines.into_iter().filter(|line| !line.trim().is_empty() && !is_comment(line)).collect();
    lines.iter().step_by(lines.len().div_ceil(SAMPLED_LINES).max(1)).copied().collect::<Vec<_>>().join("\n")
}

/// The mark under which more cells are numbers. "1,234" is one either way, and counts for the comma.
fn decimal_mark<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> char {
    let numbers = |decimal| cells.clone().filter(|cell| cells::number(cell, decimal).is_some()).count();
    let with_point = numbers('.');
    let with_comma = numbers(',');
    let has_point = cells.clone().any(|cell| cell.contains('.') && cells::number(cell, '.').is_some());
    let has_comma = cells.clone().any(|cell| cell.contains(',') && cells::number(cell, ',').is_some());
    if with_comma > with_point || (with_comma == with_point && has_comma && !has_point) { ',' } else { '.' }
}

/// A column has a mark of its own if all its cells that can tell agree. The rows have one width.
fn column_marks(rows: &[&Vec<String>], usual: char) -> Vec<char> {
    // Time stamps in the first column often keep their point.
    let values_have_points = rows.iter().flat_map(|row| &row[1..]).any(|cell| cell.contains('.'));
    let mark = |column: usize| {
        let filled = || rows.iter().map(move |row| &row[column]).filter(|cell| !cells::is_missing(cell));
        let needs = |own: char, other: char| {
            filled().any(|cell| cells::number(cell, own).is_some() && cells::number(cell, other).is_none())
        };
        // Digits grouped in threes would leave some cells without a comma.
        let all_have_commas = filled().count() > 0 && filled().all(|cell| cell.matches(',').count() == 1);
        match (needs('.', ','), needs(',', '.')) {
            (true, false) => '.',
            (false, true) => ',',
            (false, false) if all_have_commas && !values_have_points => ',',
            _ => usual,
        }
    };
    (0..rows[0].len()).map(mark).collect()
}

fn content<'a>(column: impl Iterator<Item = &'a String>, decimal: char) -> Content {
    let kinds: Vec<Content> = column
        .filter(|cell| !cells::is_missing(cell))
        .map(|cell| match cells::number(cell, decimal) {
            Some(_) => Content::Number,
            None if cells::clock(cell).is_some() => Content::Clock,
            // "(1.5)" or "1.5 mV" is a number that cannot be read, which must not pass for a label.
            None if is_decorated_number(cell, decimal) => Content::Number,
            None => Content::Text,
        })
        .collect();
    let count = |kind: &Content| kinds.iter().filter(|&found| found == kind).count();
    // Of equal counts the last wins, so an empty column is a channel with no samples.
    [Content::Text, Content::Clock, Content::Number].into_iter().max_by_key(count).unwrap_or(Content::Number)
}

pub fn is_decorated_number(cell: &str, decimal: char) -> bool {
    let digits = cell.trim_start_matches(['(', '-', ' ']).trim_end_matches(|c: char| !c.is_ascii_digit());
    // With the other decimal mark too, or such a column would be lost as one of labels.
    [decimal, '.', ','].into_iter().any(|mark| digits.contains(mark) && cells::number(digits, mark).is_some())
}
