//! Tables of text: CSV, TSV, or columns parted by spaces.
//!
//! Reading goes in steps: the [`dialect`] from a sample of lines, the [`heading`] from what stands above the
//! data, the [`body`], and the [`timing`] from the time column. Where a file is ambiguous, the result is a
//! message, never a guess.

mod body;
mod cells;
mod dialect;
mod heading;
mod labels;
mod muse;
mod openbci;
mod read;
#[cfg(test)]
pub mod tests;
mod timing;
mod transpose;
mod write;

pub use dialect::split_line;
pub use read::read;
pub use write::{save_columns, save_table, write};

/// A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

fn needs_apostrophe(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(FORMULA_STARTS)
}

/// The number of the line in which `offset` lies, counted from 1.
fn line_number(text: &str, offset: usize) -> usize {
    let before = &text.as_bytes()[..offset];
    let ends_line =
        |&(k, &byte): &(usize, &u8)| byte == b'\n' || (byte == b'\r' && text.as_bytes().get(k + 1) != Some(&b'\n'));
    1 + before.iter().enumerate().filter(ends_line).count()
}
