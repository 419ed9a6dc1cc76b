//! What the lines above a table say about its rows. This is all that sets one device apart from another.

use chrono::NaiveDateTime;

use crate::ChannelKind;

/// The name of a first column that numbers the rows and has none.
pub const INDEX: &str = "index";

#[derive(Debug, Clone, Default)]
pub struct Description {
    /// From the left. There may be fewer than the rows have cells, or more.
    pub columns: Vec<Column>,
    pub rate_hz: Option<f64>,
    pub timing: Timing,
    /// The date and time at 0 s of the time column, or else at the first row.
    pub start: Option<NaiveDateTime>,
    /// The time of the first row, if there is no time column.
    pub first_s: f64,
    /// Whether the first row of numbers belongs to the header.
    pub skips_first_row: bool,
    /// Whether a block may go on where the last one ended, without a break.
    pub may_continue: bool,
    pub note: Option<&'static str>,
    /// Whether the signals are put before the other channels, of which the device writes many.
    pub signals_first: bool,
    /// For the user, if the rate turns out too slow for the signals.
    pub advice_if_slow: Option<&'static str>,
}

#[derive(Debug, Clone, Default)]
pub struct Column {
    /// Empty if the table gives none.
    pub name: String,
    pub unit: String,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Role {
    /// A channel, or annotations if it holds text. Its name and its values tell what kind.
    #[default]
    Unstated,
    Channel(ChannelKind),
    /// No signal: a trigger if its name says so, and otherwise auxiliary.
    Other,
    /// Numbers the samples, so that a jump shows lost ones.
    Counter,
    /// A trigger channel, whose codes become annotations too.
    Markers,
    /// The text of an event, in the row where it happened.
    Events,
    Time,
    Unused,
}

/// Which source of time to believe.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Timing {
    /// The time column if it is evenly spaced, and otherwise the stated rate.
    #[default]
    Column,
    /// The stated rate. The time column gives only the start, and gaps show in the counter.
    Rate,
    /// The time column tells when samples arrived. The rate is the stated one or one of these, if it bears that out.
    Arrival(&'static [f64]),
}

impl Column {
    pub fn new(name: impl Into<String>, unit: &str, role: Role) -> Self {
        Self { name: name.into(), unit: unit.into(), role }
    }
}
