//! The chain of tags: where each lies, and in which block.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use super::{COLON, data, kind};
use crate::error::ensure;
use crate::formats::SampleType::*;
use crate::formats::binary::{Coding, take_exactly};
use crate::formats::limits;
use crate::formats::text::field;
use crate::{Progress, Result};

const HEAD_BYTES: u64 = 16;

#[derive(Debug, Clone, Copy)]
pub struct Tag {
    pub kind: i32,
    pub data_type: i32,
    pub len: u64,
    /// Of its data.
    pub offset: u64,
    /// The innermost block; a block's start and end lie within it.
    pub block: i32,
}

pub struct Chain {
    pub path: PathBuf,
    pub file: BufReader<File>,
    pub tags: Vec<Tag>,
    pub is_cut_off: bool,
}

impl Tag {
    pub fn coding(&self) -> Option<Coding> {
        match self.data_type {
            data::SHORT | data::PACKED_SHORT => Some(Int16.big()),
            data::INT => Some(Int32.big()),
            data::FLOAT => Some(Float32.big()),
            data::DOUBLE => Some(Float64.big()),
            _ => None,
        }
    }
}

impl Chain {
    pub fn open(path: &Path, progress: &Progress) -> Result<Self> {
        let mut file = BufReader::with_capacity(512, File::open(path)?);
        let size = file.get_ref().metadata()?.len();
        let (mut tags, mut blocks, mut at) = (Vec::new(), Vec::new(), 0);
        while at + HEAD_BYTES <= size {
            progress.check()?;
            // Edited files jump back and forth, but no chain has more links than fit into the file.
            ensure!((tags.len() as u64) < size / HEAD_BYTES, "the FIF file is damaged: its tags run in a circle");
            ensure!(tags.len() < limits::ITEMS, "it has more than {} tags", limits::ITEMS);
            let mut head = [[0; 4]; 4];
            file.read_exact(head.as_flattened_mut())?;
            let [kind, data_type, len, next] = head.map(i32::from_be_bytes);
            let (offset, len) = (at + HEAD_BYTES, u64::from(len as u32));
            if offset + len > size {
                break;
            }
            let mut here = offset;
            if kind == kind::BLOCK_START && len >= 4 {
                blocks.push(Int32.big().at(&take_exactly(&mut file, 4)?, 0)? as i32);
                limits::depth(blocks.len())?;
                here += 4;
            }
            tags.push(Tag { kind, data_type, len, offset, block: blocks.last().copied().unwrap_or(0) });
            if kind == kind::BLOCK_END {
                blocks.pop();
            }
            at = match next {
                ..0 => break,
                0 => offset + len,
                _ => next as u64,
            };
            file.seek_relative(at as i64 - here as i64)?;
        }
        Ok(Self { path: path.into(), file, tags, is_cut_off: !blocks.is_empty() })
    }

    pub fn all(&self, block: i32, kind: i32) -> Vec<Tag> {
        self.tags.iter().copied().filter(|tag| (tag.block, tag.kind) == (block, kind)).collect()
    }

    pub fn bytes(&mut self, tag: &Tag) -> Result<Vec<u8>> {
        limits::size(tag.len, limits::HEADER_BYTES)?;
        self.file.seek(SeekFrom::Start(tag.offset))?;
        take_exactly(&mut self.file, tag.len)
    }

    pub fn numbers_of(&mut self, tag: &Tag) -> Result<Vec<f64>> {
        tag.coding().map_or(Ok(Vec::new()), |coding| Ok(coding.numbers(&self.bytes(tag)?)))
    }

    /// Those of the first such tag, or none.
    pub fn numbers(&mut self, block: i32, kind: i32) -> Result<Vec<f64>> {
        self.all(block, kind).first().map_or(Ok(Vec::new()), |tag| self.numbers_of(tag))
    }

    /// One for each such tag.
    pub fn texts(&mut self, block: i32, kind: i32) -> Result<Vec<String>> {
        self.all(block, kind).iter().map(|tag| Ok(unescaped(&field(&self.bytes(tag)?)))).collect()
    }

    pub fn list(&mut self, block: i32, kind: i32) -> Result<Vec<String>> {
        Ok(self
            .texts(block, kind)?
            .iter()
            .take(1)
            .flat_map(|text| text.split(':'))
            .map(|item| item.replace(COLON, ":"))
            .collect())
    }

    /// The tags as they would be written again.
    pub fn copy(&mut self, tags: &[Tag]) -> Result<Vec<u8>> {
        limits::size(tags.iter().map(|tag| tag.len).sum(), limits::HEADER_BYTES)?;
        let copies = tags.iter().map(|own| Ok(tag(own.kind, own.data_type, &self.bytes(own)?)));
        Ok(copies.collect::<Result<Vec<_>>>()?.concat())
    }
}

/// Turns `&#20208;` into its character.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split("&#");
    let first = pieces.next().unwrap_or_default().to_owned();
    let character = |piece: &str| {
        let (number, rest) = piece.split_once(';')?;
        Some(format!("{}{rest}", char::from_u32(number.parse().ok()?)?))
    };
    pieces.fold(first, |all, piece| all + &character(piece).unwrap_or_else(|| format!("&#{piece}")))
}

pub fn head(kind: i32, data_type: i32, len: usize) -> Vec<u8> {
    [kind, data_type, len as i32, 0].map(i32::to_be_bytes).concat()
}

pub fn tag(kind: i32, data_type: i32, bytes: &[u8]) -> Vec<u8> {
    [&head(kind, data_type, bytes.len()), bytes].concat()
}

pub fn ints(kind: i32, values: &[i32]) -> Vec<u8> {
    tag(kind, data::INT, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())
}

pub fn doubles(kind: i32, values: impl Iterator<Item = f64>) -> Vec<u8> {
    tag(kind, data::DOUBLE, &values.flat_map(f64::to_be_bytes).collect::<Vec<_>>())
}

/// In Latin-1, as FIF prescribes, with other characters as MNE writes them: `&#20208;`.
pub fn text(kind: i32, text: &str) -> Vec<u8> {
    let latin = |c: char| u8::try_from(c).map_or_else(|_| format!("&#{};", u32::from(c)).into(), |byte| vec![byte]);
    tag(kind, data::TEXT, &text.chars().flat_map(latin).collect::<Vec<_>>())
}

pub fn list<'a>(kind: i32, items: impl Iterator<Item = &'a str>) -> Vec<u8> {
    text(kind, &items.map(|item| item.replace(':', COLON)).collect::<Vec<_>>().join(":"))
}

pub fn within(block: i32, content: Vec<u8>) -> Vec<u8> {
    [ints(kind::BLOCK_START, &[block]), content, ints(kind::BLOCK_END, &[block])].concat()
}

pub fn float(kind: i32, value: f64) -> Vec<u8> {
    tag(kind, data::FLOAT, &(value as f32).to_be_bytes())
}
