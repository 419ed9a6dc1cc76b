//! The `.LOG` file: blocks of entries, each a text and a time in whole seconds. A second set of blocks may hold the
//! rest of each text and the fraction of each second.

use crate::formats::text;

const BLOCK_LIST_AT: usize = 0x91;
const LIST_ENTRY_BYTES: usize = 20;
/// A block's supplement comes so many places later in the list.
const SUPPLEMENT_OFFSET: usize = 22;
/// Within a block.
const COUNT_AT: usize = 0x12;
const ENTRIES_AT: usize = 0x14;
const ENTRY_BYTES: usize = 45;
const TEXT_BYTES: usize = 20;

#[derive(Default)]
pub struct Log {
    /// The seconds recorded before each event, and its text.
    pub entries: Vec<(f64, String)>,
    /// How many entries and blocks are damaged.
    pub unreadable: usize,
}

pub fn parse(bytes: &[u8]) -> Log {
    let mut log = Log::default();
    let Some(count) = bytes.get(BLOCK_LIST_AT).map(|&count| usize::from(count)) else {
        return Log { unreadable: 1, ..log };
    };
    for index in 0..count {
        let Some(entries) = block(bytes, index) else {
            log.unreadable += 1;
            continue;
        };
        let supplements = block(bytes, index + SUPPLEMENT_OFFSET)
            .filter(|supplements| count < SUPPLEMENT_OFFSET && supplements.len() == entries.len());
        for (place, own) in entries.iter().enumerate() {
            match entry(own, supplements.map(|supplements| &supplements[place])) {
                Some(found) => log.entries.push(found),
                None => log.unreadable += 1,
            }
        }
    }
    log
}

fn block(bytes: &[u8], index: usize) -> Option<&[[u8; ENTRY_BYTES]]> {
    let address = bytes.get(BLOCK_LIST_AT + 1 + index * LIST_ENTRY_BYTES..)?.first_chunk()?;
    let address = Some(u32::from_le_bytes(*address) as usize).filter(|&address| address > 0)?;
    let block = bytes.get(address..)?;
    block.get(ENTRIES_AT..)?.as_chunks().0.get(..usize::from(block[COUNT_AT]))
}

fn entry(own: &[u8; ENTRY_BYTES], supplement: Option<&[u8; ENTRY_BYTES]>) -> Option<(f64, String)> {
    let digits = |bytes: &[u8]| std::str::from_utf8(bytes).ok()?.parse::<u32>().ok().map(f64::from);
    let whole_s = 3600.0 * digits(&own[20..22])? + 60.0 * digits(&own[22..24])? + digits(&own[24..26])?;
    let microseconds = supplement.and_then(|supplement| digits(&supplement[24..30])).unwrap_or(0.0);
    // A character of two bytes may lie across both parts.
    let text = [&own[..TEXT_BYTES], supplement.map_or(&[], |supplement| &supplement[..TEXT_BYTES])].concat();
    Some((whole_s + microseconds / 1e6, text::field(&text)))
}
