//! The rows of data, parsed in pieces on all threads.

use std::ops::Range;

use rayon::prelude::*;

use super::cells;
use super::description::{Column, Description, Role};
use super::dialect::{Content, Dialect, for_each_row, is_comment, line_number};
use super::labels::Runs;
use crate::error::{ensure, invalid};
use crate::formats::{assemble, limits};
use crate::{Progress, Result, words};

const PIECE_BYTES: usize = 1 << 19;

#[derive(Debug, Default)]
pub struct Body {
    /// A column of text stays empty. A clock column holds seconds since its entry in `clock_origins`.
    pub columns: Vec<Vec<f64>>,
    pub clock_origins: Vec<i64>,
    /// Empty except for a column of text.
    pub texts: Vec<Runs>,
    /// Where each row starts in the text.
    pub offsets: Vec<usize>,
    blank_rows: usize,
    cut_off: bool,
}

/// Rows that have been parsed, with what is known of them. There is one column in the description for each.
pub struct Table<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    pub description: Description,
    pub body: Body,
}

impl<'a> Table<'a> {
    /// The rows are those of `text` from `start` on.
    pub fn read(
        text: &'a str,
        start: usize,
        mut dialect: Dialect,
        mut description: Description,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Self> {
        let width = dialect.columns.len().max(description.columns.len());
        // One more for the times.
        limits::channels((width - 1).max(1) as f64)?;
        // Only columns of text may be left off the end of a row.
        dialect.columns.resize(width, Content::Text);
        description.columns.resize(width, Column::default());
        for (content, column) in dialect.columns.iter_mut().zip(&description.columns) {
            if column.role == Role::Events {
                *content = Content::Text;
            }
        }
        let body = Body::read(text, start, &dialect, &description.columns, notes, progress)?;
        let rows = body.offsets.len();
        ensure!(rows >= 2, "the table has {} of numbers; a recording needs at least 2", words::count(rows, "row"));
        Ok(Self { text, dialect, description, body })
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.description.columns.len()).filter(move |&index| self.description.columns[index].role == role)
    }

    pub fn line_of(&self, row: usize) -> usize {
        line_number(self.text, self.body.offsets[row])
    }
}

struct Reader<'a> {
    text: &'a str,
    dialect: &'a Dialect,
    columns: &'a [Column],
    clock_origins: Vec<i64>,
}

impl Body {
    fn empty(width: usize) -> Self {
        Self { columns: vec![Vec::new(); width], texts: vec![Runs::default(); width], ..Self::default() }
    }

    fn read(
        text: &str,
        start: usize,
        dialect: &Dialect,
        columns: &[Column],
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut reader = Reader { text, dialect, columns, clock_origins: vec![0; dialect.columns.len()] };
        // Seconds since 1970 would leave an f64 too few digits for the fraction.
        for_each_row(&text[start..], dialect.delimiter, |_, row| {
            let origins = reader.clock_origins.iter_mut().zip(row);
            origins.for_each(|(origin, cell)| *origin = cells::clock(cell).map_or(0, |(seconds, _)| seconds));
            Ok(false)
        })?;

        let mut body = Self::empty(dialect.columns.len());
        for batch in pieces(text, start).chunks(16) {
            progress.advance(batch[0].start, text.len())?;
            let parts: Vec<Result<Self>> = batch.par_iter().map(|piece| reader.parse(piece.clone())).collect();
            for part in parts {
                let part = part?;
                body.columns.iter_mut().zip(part.columns).for_each(|(column, more)| column.extend(more));
                body.texts.iter_mut().zip(&part.texts).for_each(|(runs, more)| runs.append(more, body.offsets.len()));
                body.offsets.extend(part.offsets);
                body.blank_rows += part.blank_rows;
                body.cut_off |= part.cut_off;
            }
        }
        if body.blank_rows > 0 {
            notes.push(format!("Skipped: {} with nothing in any cell.", words::count(body.blank_rows, "row")));
        }
        notes.extend(body.cut_off.then(|| "The last row is cut off and was dropped.".into()));
        let values = body.columns.iter_mut().flatten();
        assemble::note_infinite(values.filter(|x| x.is_infinite()).map(|x| *x = f64::NAN).count(), notes);
        Ok(Self { clock_origins: reader.clock_origins, ..body })
    }
}

/// Cuts at line ends. Quoted cells may hold line ends, so a text with quotes stays whole.
fn pieces(text: &str, mut start: usize) -> Vec<Range<usize>> {
    let step = if text[start..].contains('"') { text.len() } else { PIECE_BYTES };
    let mut pieces = Vec::new();
    while start < text.len() {
        let from = text.ceil_char_boundary(start + step);
        let end = text[from..].find(['\n', '\r']).map_or(text.len(), |found| from + found + 1);
        pieces.push(start..end);
        start = end;
    }
    pieces
}

impl Reader<'_> {
    fn parse(&self, piece: Range<usize>) -> Result<Body> {
        let width = self.dialect.columns.len();
        let mut body = Body::empty(width);
        for_each_row(&self.text[piece.clone()], self.dialect.delimiter, |offset, row| {
            let offset = piece.start + offset;
            let only_text_lacks = self.dialect.columns.iter().skip(row.len()).all(|&c| c == Content::Text);
            let is_blank = |cells: &[&str]| cells.iter().all(|cell| cells::trim(cell).is_empty());
            if is_blank(row) {
                body.blank_rows += usize::from(row.len() > 1);
            } else if !only_text_lacks && !self.text[offset..].trim_end().contains(['\n', '\r']) {
                body.cut_off = !is_comment(row[0]);
            } else if !is_comment(row[0]) {
                if !only_text_lacks || !is_blank(row.get(width..).unwrap_or_default()) {
                    let line = line_number(self.text, offset);
                    return Err(invalid!(
                        "line {line} has {}, but the table has {width}",
                        words::count(row.len(), "column")
                    ));
                }
                for (k, content) in self.dialect.columns.iter().enumerate() {
                    let cell = row.get(k).copied().unwrap_or_default();
                    match content {
                        Content::Text => body.texts[k].push(body.offsets.len(), cells::label(cell)),
                        _ => body.columns[k].push(self.value(k, cell).ok_or_else(|| self.bad_cell(offset, k, cell))?),
                    }
                }
                body.offsets.push(offset);
            }
            Ok(true)
        })?;
        Ok(body)
    }

    fn value(&self, column: usize, cell: &str) -> Option<f64> {
        let found = match self.dialect.columns[column] {
            Content::Clock => {
                cells::clock(cell).map(|(whole, part)| (whole - self.clock_origins[column]) as f64 + part)
            }
            _ => cells::number(cell, self.dialect.decimal_of(column)),
        };
        found.or_else(|| cells::is_missing(cell).then_some(f64::NAN))
    }

    fn bad_cell(&self, offset: usize, column: usize, cell: &str) -> crate::Error {
        let name = &self.columns[column].name;
        invalid!(
            "line {}, column {}{} holds \"{}\", which is not {}; correct it, or empty the cell to mark it missing",
            line_number(self.text, offset),
            column + 1,
            if name.is_empty() { String::new() } else { format!(" ({name})") },
            words::excerpt(cell),
            match (self.dialect.columns[column], self.dialect.decimal_of(column)) {
                (Content::Clock, _) => "a time",
                (_, ',') => "a number with a decimal comma, as the others are",
                _ => "a number",
            }
        )
    }
}
