//! The devices and programs whose tables have a header of their own.
//!
//! Each is a way to recognise it and a function from its header to a [`Description`]. To add one, write those in a
//! file here and list it in [`DEVICES`].

mod header;
mod muse;
mod openbci;

pub use header::first_row;
use header::{Header, lines};

use super::description::Description;
use super::dialect::Dialect;
use crate::Result;

/// So many lines are searched for a signature, and so many bytes of each.
const MAX_SIGNATURE_LINES: usize = 40;
const MAX_SIGNATURE_BYTES: usize = 4096;

pub struct Device {
    pub name: &'static str,
    /// Whether a line near the top, in lower case and without quotes, shows that the table is this device's.
    is_signature: fn(&str) -> bool,
    describe: fn(&Header) -> Result<Description>,
}

const DEVICES: [Device; 2] = [
    Device { name: "Muse", is_signature: muse::is_signature, describe: muse::describe },
    Device { name: "OpenBCI", is_signature: openbci::is_signature, describe: openbci::describe },
];

impl Device {
    /// The device, and where the line that shows it ends.
    pub fn recognise(text: &str) -> Option<(&'static Self, usize)> {
        lines(text, 0).take(MAX_SIGNATURE_LINES).find_map(|(offset, line)| {
            let start = line[..line.floor_char_boundary(MAX_SIGNATURE_BYTES)].to_lowercase().replace('"', "");
            let device = DEVICES.iter().find(|device| (device.is_signature)(start.trim()))?;
            Some((device, offset + line.len()))
        })
    }

    pub fn describe(&self, header: &str, rows: &str, dialect: &Dialect) -> Result<Description> {
        (self.describe)(&Header::new(header, rows, dialect))
    }
}
