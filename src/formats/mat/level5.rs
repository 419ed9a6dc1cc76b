//! MAT-files of level 5, which MATLAB writes up to version 7, and those of level 4.
//!
//! Everything is an element: a type, a length and data. An array is an element made of elements.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use flate2::read::ZlibDecoder;

use super::value::{Array, Budget, Pieces, Value};
use super::{class, element};
use crate::error::{ensure, invalid};
use crate::formats::SampleType::{self, *};
use crate::formats::binary::{Coding, take, take_exactly};
use crate::formats::matrix::bytes_of;
use crate::formats::{limits, text};
use crate::{Error, Progress, Result};

type Variables = Vec<(String, Vec<Value>)>;

struct Parser<'a> {
    big_endian: bool,
    budget: Budget,
    progress: &'a Progress,
}

/// The start of an element. One of up to 4 bytes has its data within these 8.
struct Tag {
    kind: u32,
    len: u64,
    small: Option<Vec<u8>>,
}

fn damaged(what: &str) -> Error {
    invalid!("the MATLAB file is damaged: {what}")
}

fn sample_type(kind: u32) -> Option<SampleType> {
    let kinds = [1, 2, 3, 4, 5, 6, 7, 9, 12, 13, element::UTF8, 17, 18];
    let types = [Int8, Uint8, Int16, Uint16, Int32, Uint32, Float32, Float64, Int64, Uint64, Uint8, Uint16, Uint32];
    kinds.iter().position(|&known| known == kind).map(|place| types[place])
}

pub fn read(file: File, size: u64, big_endian: bool, progress: &Progress) -> Result<Variables> {
    let mut parser = Parser { big_endian, budget: Budget::for_file(size), progress };
    let (mut file, mut offset, mut variables) = (BufReader::new(file), 128, Vec::new());
    while offset + 8 <= size {
        progress.advance(offset as usize, size as usize)?;
        file.seek(SeekFrom::Start(offset))?;
        let Tag { kind, len, .. } = parser.tag(&mut file)?;
        ensure!(offset + 8 + len <= size, "the file is cut off: a variable takes {len} bytes, and fewer are left");
        parser.budget.spend_items(1)?;
        let mut content = (&mut file).take(len);
        let (name, value) = match kind {
            element::MATRIX => parser.array(&mut content, len, 0)?,
            element::COMPRESSED => {
                let mut unpacked = BufReader::new(ZlibDecoder::new(content));
                let inner = parser.tag(&mut unpacked)?.len;
                let found = parser.array(&mut unpacked, inner, 0)?;
                // Reaching the end has the checksum compared.
                take(&mut unpacked, 8)?;
                found
            }
            _ => return Err(damaged("a variable is of no known type")),
        };
        variables.extend((!name.is_empty()).then(|| (name, vec![value])));
        offset += 8 + len;
    }
    Ok(variables)
}

impl Parser<'_> {
    fn coding(&self, kind: SampleType) -> Coding {
        Coding { kind, big_endian: self.big_endian }
    }

    fn tag(&self, file: &mut dyn Read) -> Result<Tag> {
        let mut bytes = [0; 8];
        file.read_exact(&mut bytes)?;
        let (first, second) = (self.coding(Uint32).at(&bytes, 0)? as u32, self.coding(Uint32).at(&bytes, 4)?);
        Ok(match first >> 16 {
            0 => Tag { kind: first, len: second as u64, small: None },
            len @ 1..=4 => {
                Tag { kind: first & 0xffff, len: len.into(), small: Some(bytes[4..][..len as usize].into()) }
            }
            _ => return Err(damaged("an element has an impossible length")),
        })
    }

    /// An element's type and bytes.
    fn element(&mut self, mut file: &mut dyn Read) -> Result<(u32, Vec<u8>)> {
        let Tag { kind, len, small } = self.tag(file)?;
        if let Some(bytes) = small {
            return Ok((kind, bytes));
        }
        limits::size(self.budget.spend_bytes(Some(len))?, limits::HEADER_BYTES)?;
        let bytes = take_exactly(&mut file, len)?;
        take(&mut file, len.next_multiple_of(8) - len)?;
        Ok((kind, bytes))
    }

    fn numbers(&mut self, file: &mut dyn Read) -> Result<Vec<f64>> {
        let (kind, bytes) = self.element(file)?;
        Ok(self.coding(sample_type(kind).ok_or_else(|| damaged("an element is of no known type"))?).numbers(&bytes))
    }

    /// The name and value of the array that fills the next `len` bytes.
    fn array(&mut self, file: &mut dyn Read, len: u64, depth: usize) -> Result<(String, Value)> {
        limits::depth(depth)?;
        let file = &mut file.take(len);
        let flags = if len == 0 { 0 } else { self.numbers(file)?.first().copied().unwrap_or(0.0) as u32 };
        let mut found = (String::new(), Value::Other);
        if (class::CELL..=class::UINT64).contains(&(flags & 0xff)) {
            let shape: Vec<usize> = self.numbers(file)?.into_iter().map(|side| side as usize).collect();
            let count =
                bytes_of(&shape, Uint8.little()).ok_or_else(|| damaged("an array is impossibly large"))? as usize;
            found.0 = text::field(&self.element(file)?.1);
            found.1 = match flags & 0xff {
                _ if count == 0 || shape.is_empty() || flags & class::COMPLEX != 0 => Value::Other,
                class::CELL => Value::Cells(self.members(file, count, depth)?),
                class::STRUCT => self.structs(file, count, depth)?,
                class::CHAR => self.text(file, shape[0])?,
                class::DOUBLE.. => self.numeric(file, shape)?,
                _ => Value::Other,
            };
        }
        std::io::copy(file, &mut std::io::sink())?;
        Ok(found)
    }

    fn members(&mut self, file: &mut dyn Read, count: usize, depth: usize) -> Result<Vec<Value>> {
        self.budget.spend_items(count)?;
        let member = |_| {
            self.progress.check()?;
            let len = self.tag(file)?.len;
            Ok(self.array(file, len, depth + 1)?.1)
        };
        (0..count).map(member).collect()
    }

    fn structs(&mut self, file: &mut dyn Read, count: usize, depth: usize) -> Result<Value> {
        let name_len = self.numbers(file)?.first().map_or(1, |&len| (len as usize).max(1));
        let names = self.element(file)?.1;
        let width = names.len().div_ceil(name_len);
        let members = self.members(file, count.saturating_mul(width), depth)?;
        let mut fields: Variables = names.chunks(name_len).map(|name| (text::field(name), Vec::new())).collect();
        members.into_iter().enumerate().for_each(|(k, value)| fields[k % width].1.push(value));
        Ok(Value::Structs(fields))
    }

    fn text(&mut self, file: &mut dyn Read, rows: usize) -> Result<Value> {
        let (kind, bytes) = self.element(file)?;
        let units: Vec<u16> = match sample_type(kind) {
            Some(Int8 | Uint8) => text::decode_as(text::guess_encoding(&bytes), &bytes).encode_utf16().collect(),
            Some(wide) => self.coding(wide).numbers(&bytes).into_iter().map(|unit| unit as u16).collect(),
            None => Vec::new(),
        };
        self.budget.spend_items(rows.min(units.len()).saturating_sub(1))?;
        Ok(Value::text(&units, rows))
    }

    /// MATLAB stores an array in the smallest type that holds its values, whatever its class.
    fn numeric(&mut self, mut file: &mut dyn Read, shape: Vec<usize>) -> Result<Value> {
        let Tag { kind, len, small } = self.tag(file)?;
        let coding = self.coding(sample_type(kind).ok_or_else(|| damaged("an array is of no known type"))?);
        if self.budget.spend_bytes(bytes_of(&shape, coding))? != len {
            return Err(damaged("an array's size does not match its data"));
        }
        let bytes = match small {
            Some(bytes) => Pieces::from_file(&mut &bytes[..], len, self.progress)?,
            None => Pieces::from_file(&mut file, len, self.progress)?,
        };
        Ok(Value::Numbers(Array { shape, coding, bytes }))
    }
}

/// Each variable of level 4 is five integers, a name and the data. The first integer's digits are the byte order, 0,
/// the type, and whether it is text.
pub fn read_level_4(file: File, size: u64, progress: &Progress) -> Result<Variables> {
    let (mut file, mut budget, mut variables) = (BufReader::new(file), Budget::for_file(size), Vec::new());
    let unknown = || invalid!("it is named .mat but does not start like a MATLAB file; save it with MATLAB's -v7");
    while file.stream_position()? < size {
        budget.spend_items(1)?;
        let header = take(&mut file, 20)?;
        let big_endian = Uint32.little().at(&header, 0)? > 52.0;
        let [code, rows, columns, complex, name_len] = Coding { kind: Uint32, big_endian }.numbers(&header)[..] else {
            return Err(unknown());
        };
        let code = (code as usize).wrapping_sub(if big_endian { 1000 } else { 0 });
        let kind = *[Float64, Float32, Int32, Int16, Uint16, Uint8].get(code / 10).ok_or_else(unknown)?;
        let name = text::field(&take_exactly(&mut file, name_len as u64)?);
        let (shape, coding) = (vec![rows as usize, columns as usize], Coding { kind, big_endian });
        let len = bytes_of(&shape, coding).filter(|&len| len <= size).ok_or_else(|| invalid!("the file is cut off"))?;
        let array = Array { shape, coding, bytes: Pieces::from_file(&mut file, len, progress)? };
        file.seek_relative(if complex == 0.0 { 0 } else { len as i64 })?;
        let value = match code % 10 {
            0 if complex == 0.0 && len > 0 => Value::Numbers(array),
            1 => Value::text(&array.numbers().into_iter().map(|unit| unit as u16).collect::<Vec<_>>(), rows as usize),
            _ => Value::Other,
        };
        variables.push((name, vec![value]));
    }
    Ok(variables)
}
