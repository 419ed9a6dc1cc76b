//! The tables and the JSON files of BIDS.

use std::path::Path;

use serde_json::{Map, Value};

use crate::Result;
use crate::error::{ensure, invalid};
use crate::formats::read_text;
use crate::formats::table::split_line;

pub const UNKNOWN: &str = "n/a";

#[derive(Debug, Clone, Default)]
pub struct Table {
    pub titles: Vec<String>,
    /// Each as long as the titles.
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// It must have the column `key`.
    pub fn read(path: &Path, key: &str) -> Result<Self> {
        let text = read_text(path)?;
        let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
        let mut rows = lines.map(|line| split_line(line, b'\t'));
        let mut table = Self { titles: rows.next().unwrap_or_default(), rows: Vec::new() };
        ensure!(
            table.column(key).is_some(),
            "its first line lacks the column \"{key}\", or its columns are not separated by tabs"
        );
        let width = table.titles.len();
        for mut row in rows {
            ensure!(
                (table.rows.len() + 1) * width <= crate::formats::limits::ITEMS,
                "it has more than {} cells",
                crate::formats::limits::ITEMS
            );
            ensure!(
                row.iter().skip(width).all(String::is_empty),
                "row {} has more cells than there are titles",
                table.rows.len() + 1
            );
            row.resize(width, String::new());
            table.rows.push(row);
        }
        Ok(table)
    }

    pub fn column(&self, title: &str) -> Option<usize> {
        self.titles.iter().position(|own| own.eq_ignore_ascii_case(title))
    }

    /// `None` if it is not known.
    pub fn get<'a>(&self, row: &'a [String], title: &str) -> Option<&'a str> {
        Some(row[self.column(title)?].as_str()).filter(|cell| !cell.is_empty() && *cell != UNKNOWN)
    }

    /// Adds the column if it is new.
    pub fn set(&mut self, row: usize, title: &str, cell: String) {
        let column = self.column(title).unwrap_or_else(|| {
            self.titles.push(title.into());
            self.rows.iter_mut().for_each(|row| row.push(String::new()));
            self.titles.len() - 1
        });
        self.rows[row][column] = cell;
    }

    pub fn remove_column(&mut self, title: &str) {
        if let Some(column) = self.column(title) {
            self.rows.iter_mut().chain([&mut self.titles]).for_each(|row| _ = row.remove(column));
        }
    }

    pub fn text(&self) -> String {
        let cell = |cell: &String| match cell.replace(['\n', '\r'], " ") {
            cell if cell.is_empty() => UNKNOWN.into(),
            cell if cell.contains('\t') || cell.starts_with('"') => format!("\"{}\"", cell.replace('"', "\"\"")),
            cell => cell,
        };
        let line = |row: &Vec<String>| Vec::from_iter(row.iter().map(cell)).join("\t") + "\n";
        std::iter::once(&self.titles).chain(&self.rows).map(line).collect()
    }
}

pub fn read_json(path: &Path) -> Result<Map<String, Value>> {
    serde_json::from_str(&read_text(path)?).map_err(|error| invalid!("its JSON is damaged ({error})"))
}
