//! A `signal1.bin`: blocks of floats, one channel after another. A block has a header, or is like the one before.

use std::fs::File;
use std::io::{Seek, SeekFrom};
use std::path::Path;

use crate::error::{ensure, invalid};
use crate::formats::SampleType::{Float32, Uint32};
use crate::formats::binary::{take, take_exactly};
use crate::formats::records::Records;
use crate::formats::{entries, limits};
use crate::recording::DataFile;
use crate::{Progress, Result};

pub struct Blocks {
    pub layout: Records,
    pub rate_hz: f64,
    /// The first sample of each.
    pub starts: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Shape {
    count: usize,
    len: usize,
    rate_hz: f64,
}

/// The shape of a block's samples, and the length of its header, from the second word of that on.
fn header(file: &mut File) -> Result<(Shape, u64)> {
    let sizes = Uint32.little().numbers(&take_exactly(file, 12)?);
    let (header_bytes, bytes, count) = (sizes[0] as u64, sizes[1] as usize, limits::channels(sizes[2])?);
    let table = Uint32.little().numbers(&take_exactly(file, 8 * count as u64)?);
    let (offsets, codes) = table.split_at(count);
    let (len, code) = (bytes / count / 4, codes[0] as u32);
    ensure!(
        len > 0 && len * count * 4 == bytes && header_bytes >= 16 + 8 * count as u64,
        "a block has impossible sizes"
    );
    ensure!(code & 0xff == 32, "its samples have {} bits, and Demix reads 32", code & 0xff);
    ensure!(codes.iter().all(|&own| own == codes[0]), "its channels differ in their rates");
    ensure!(
        offsets.iter().enumerate().all(|(k, &at)| at as usize == 4 * k * len),
        "a block's channels are out of order"
    );
    Ok((Shape { count, len, rate_hz: limits::rate((code >> 8).into())? }, header_bytes))
}

impl Blocks {
    pub fn find(path: &Path, notes: &mut Vec<String>, progress: &Progress) -> Result<Self> {
        let (mut file, data) = (File::open(path)?, DataFile::open(path)?);
        let (mut at, mut last, mut found) = (0, None::<Shape>, Vec::new());
        while at < data.len() {
            progress.check()?;
            ensure!(found.len() < limits::ITEMS, "it has more than {} blocks", limits::ITEMS);
            file.seek(SeekFrom::Start(at))?;
            let block = match (&take(&mut file, 4)?[..], last) {
                ([0, 0, 0, 0], Some(shape)) => Ok((shape, 4)),
                ([1, 0, 0, 0], _) => header(&mut file),
                _ => Err(invalid!("a block does not start as it should")),
            };
            let whole = block.and_then(|(shape, header_bytes)| {
                let end = at + header_bytes + 4 * (shape.count * shape.len) as u64;
                ensure!(end <= data.len(), "the file is cut off");
                let is_alike = last.is_none_or(|last| (last.count, last.rate_hz) == (shape.count, shape.rate_hz));
                ensure!(is_alike, "its channels or its rate change");
                Ok((shape, at + header_bytes, end))
            });
            match whole {
                Ok((shape, offset, end)) => {
                    found.push((offset, shape.len));
                    (at, last) = (end, Some(shape));
                }
                Err(error) if found.is_empty() => return Err(error),
                Err(error) => {
                    notes.push(format!(
                        "Of {}, only {at} of {} bytes were read: {error}.",
                        entries::name_of(path),
                        data.len()
                    ));
                    break;
                }
            }
        }
        let Shape { count, rate_hz, .. } = last.ok_or_else(|| invalid!("it holds no samples"))?;
        let (mut layout, mut starts, mut first) = (Records::of(vec![(Float32.little(), 1); count]), Vec::new(), 0);
        for (offset, len) in found {
            layout = layout.then_rows(data.clone(), offset, len, len);
            starts.push(first);
            first += len;
        }
        Ok(Self { layout, rate_hz, starts })
    }
}
