//! The devices and programs whose tables have a header of their own.
//!
//! Each is a way to recognise it and a function from its header to a [`Description`]. To add one, write those in a
//! file here and list it in [`DEVICES`].

mod biopac;
mod emotiv;
mod header;
mod labchart;
mod labview;
mod muse;
mod openbci;
mod opensignals;

use std::ops::Range;

use header::{Header, first_row, lines};

use super::description::Description;
use super::dialect::Dialect;
use crate::Result;

/// So many lines are searched for a signature, and so many bytes of each.
const MAX_SIGNATURE_LINES: usize = 40;
const MAX_SIGNATURE_BYTES: usize = 4096;
/// The start of a block shows in so many bytes of its first line.
const BLOCK_START_BYTES: usize = 16;

/// It gets a line in lower case and without quotes.
type LineTest = fn(&str) -> bool;

pub struct Device {
    pub name: &'static str,
    /// Whether a line near the top shows that the table is this device's.
    is_signature: LineTest,
    /// Whether a line among the rows starts the header of another block.
    starts_block: Option<LineTest>,
    describe: fn(&Header) -> Result<Description>,
}

const DEVICES: [Device; 7] = [
    Device::new("Biopac", biopac::is_signature, biopac::describe),
    Device::new("Emotiv", emotiv::is_signature, emotiv::describe),
    Device::new("LabChart", labchart::is_signature, labchart::describe).in_blocks(labchart::is_signature),
    Device::new("LabVIEW", labview::is_signature, labview::describe).in_blocks(labview::starts_segment),
    Device::new("Muse", muse::is_signature, muse::describe),
    Device::new("OpenBCI", openbci::is_signature, openbci::describe),
    Device::new("OpenSignals", opensignals::is_signature, opensignals::describe),
];

/// A header and the rows below it, as offsets into the text.
pub struct Block {
    header: Range<usize>,
    pub rows: Range<usize>,
}

fn simplified(line: &str, max_bytes: usize) -> String {
    line[..line.floor_char_boundary(max_bytes)].to_lowercase().replace('"', "").trim().into()
}

impl Device {
    const fn new(name: &'static str, is_signature: LineTest, describe: fn(&Header) -> Result<Description>) -> Self {
        Self { name, is_signature, starts_block: None, describe }
    }

    const fn in_blocks(self, starts_block: LineTest) -> Self {
        Self { starts_block: Some(starts_block), ..self }
    }

    /// The device that wrote the text, and the blocks in it that have rows.
    pub fn recognise(text: &str) -> Option<(&'static Self, Vec<Block>)> {
        lines(text, 0).take(MAX_SIGNATURE_LINES).find_map(|(offset, line)| {
            let start = simplified(line, MAX_SIGNATURE_BYTES);
            let device = DEVICES.iter().find(|device| (device.is_signature)(&start))?;
            Some((device, device.blocks(text, offset + line.len())))
        })
    }

    fn blocks(&self, text: &str, signature_end: usize) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut header = 0..first_row(text, signature_end, self.starts_block.is_some());
        while header.end < text.len() {
            let next = self.starts_block.and_then(|starts_block| {
                lines(text, header.end).find(|(_, line)| starts_block(&simplified(line, BLOCK_START_BYTES)))
            });
            let Some((end, line)) = next else {
                blocks.push(Block { rows: header.end..text.len(), header });
                break;
            };
            // A line of empty cells may part the blocks.
            let filled = text[..end].trim_end_matches(['\t', ',', ';', ' ', '\n', '\r']).len().max(header.end);
            let rows_end = text[filled..end].find(['\n', '\r']).map_or(end, |found| filled + found);
            blocks.push(Block { rows: header.end..rows_end, header });
            header = end..first_row(text, end + line.len(), true);
        }
        blocks
    }

    /// With the offset of the block's first sample.
    pub fn describe(&self, text: &str, block: &Block, dialect: &Dialect) -> Result<(Description, usize)> {
        let header = Header::new(&text[block.header.clone()], &text[block.rows.clone()], dialect);
        let description = (self.describe)(&header)?;
        let first = lines(&text[..block.rows.end], block.rows.start).nth(usize::from(description.skips_first_row));
        Ok((description, first.map_or(block.rows.end, |(offset, _)| offset)))
    }
}
