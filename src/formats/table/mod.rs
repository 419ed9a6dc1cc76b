//! Tables of text: CSV, TSV, or columns parted by spaces.
//!
//! Reading goes in steps: the [`dialect`] from a sample of lines, a [`description`] from what stands above the data,
//! the [`body`], the [`timing`], and the [`channels`]. A plain table is described by its [`heading`], and the table
//! of a device by one of the [`devices`]; the steps after that are the same for all. Where a file is ambiguous, the
//! result is a message, never a guess.

mod blocks;
mod body;
mod cells;
mod channels;
mod counter;
mod description;
mod devices;
mod dialect;
mod heading;
mod labels;
mod read;
mod spacing;
#[cfg(test)]
pub mod tests;
mod timing;
mod transpose;
mod write;

pub use cells::needs_apostrophe;
pub use dialect::split_line;
pub use read::read;
pub use write::{as_text, save_columns, save_table, write};
