//! What a MATLAB variable holds, whichever version of the file it came from.

use std::collections::VecDeque;
use std::io::Read;

use crate::error::ensure;
use crate::formats::binary::{Coding, take_exactly};
use crate::formats::limits;
use crate::{Progress, Result, words};

#[derive(Default)]
pub enum Value {
    Numbers(Array),
    /// The rows of an array of characters.
    Text(Vec<String>),
    Cells(Vec<Value>),
    /// Each field with its value in every element.
    Structs(Vec<(String, Vec<Value>)>),
    /// Empty, or of no use here: sparse, complex, a function or an object.
    #[default]
    Other,
}

/// In column-major order.
pub struct Array {
    pub shape: Vec<usize>,
    pub coding: Coding,
    pub bytes: Pieces,
}

/// Bytes that are freed as they are read, so that a large array and its channels are not both in memory.
#[derive(Default)]
pub struct Pieces {
    pieces: VecDeque<Vec<u8>>,
    consumed: usize,
}

impl Pieces {
    /// Above the size from which allocators return memory to the system.
    pub const BYTES: u64 = 48 << 20;

    pub fn from_file(file: &mut impl Read, mut len: u64, progress: &Progress) -> Result<Self> {
        let mut pieces = Self::default();
        while len > 0 {
            progress.check()?;
            pieces.push(take_exactly(file, len.min(Self::BYTES))?);
            len -= len.min(Self::BYTES);
        }
        Ok(pieces)
    }

    /// A piece holds whole numbers.
    pub fn push(&mut self, piece: Vec<u8>) {
        self.pieces.reserve_exact(1);
        self.pieces.extend((!piece.is_empty()).then_some(piece));
    }
}

impl Read for Pieces {
    fn read(&mut self, out: &mut [u8]) -> std::io::Result<usize> {
        let Some(piece) = self.pieces.front() else { return Ok(0) };
        let len = (&piece[self.consumed..]).read(out)?;
        self.consumed += len;
        if self.consumed == piece.len() {
            self.pieces.pop_front();
            self.consumed = 0;
        }
        Ok(len)
    }
}

impl Array {
    pub fn count(&self) -> usize {
        self.shape.iter().product()
    }

    pub fn numbers(&self) -> Vec<f64> {
        self.bytes.pieces.iter().flat_map(|piece| self.coding.numbers(piece)).collect()
    }
}

/// What a file may still unpack to.
pub struct Budget {
    bytes: u64,
    items: usize,
}

impl Budget {
    pub fn for_file(size: u64) -> Self {
        // References in HDF5 can name one object any number of times, so their count is held to the size too.
        let items = (size as usize).saturating_mul(16).min(limits::ITEMS);
        Self { bytes: size.saturating_mul(limits::COMPRESSION).min(limits::BYTES), items }
    }

    pub fn spend_bytes(&mut self, bytes: Option<u64>) -> Result<u64> {
        let bytes = bytes.unwrap_or(u64::MAX);
        ensure!(bytes <= self.bytes, "the file is damaged: it claims an array larger than it can hold");
        limits::memory(bytes)?;
        self.bytes -= bytes;
        Ok(bytes)
    }

    pub fn spend_items(&mut self, items: usize) -> Result<()> {
        ensure!(
            items <= self.items,
            "it claims more fields and cells than it can hold, or than the limit of {}",
            limits::ITEMS
        );
        self.items -= items;
        Ok(())
    }
}

impl Value {
    /// From UTF-16 code units in column-major order.
    pub fn text(units: &[u16], rows: usize) -> Self {
        let row = |row: usize| {
            let units: Vec<u16> = units[row..].iter().step_by(rows).copied().collect();
            String::from_utf16_lossy(&units).trim_end_matches([' ', '\0']).to_owned()
        };
        Self::Text((0..rows.min(units.len())).map(row).collect())
    }

    pub fn fields(&self) -> &[(String, Vec<Self>)] {
        if let Self::Structs(fields) = self { fields } else { &[] }
    }

    /// The number of elements of an array of structures.
    pub fn elements(&self) -> usize {
        self.fields().iter().map(|(_, values)| values.len()).max().unwrap_or(0)
    }

    /// A field of one element, or nothing.
    pub fn at(&self, element: usize, name: &str) -> &Self {
        let field = self.fields().iter().find(|(own, _)| own == name);
        field.and_then(|(_, values)| values.get(element)).unwrap_or(&Self::Other)
    }

    pub fn field(&self, name: &str) -> &Self {
        self.at(0, name)
    }

    pub fn field_mut(&mut self, name: &str) -> Option<&mut Self> {
        let Self::Structs(fields) = self else { return None };
        fields.iter_mut().find(|(own, _)| own == name)?.1.first_mut()
    }

    pub fn take_field(&mut self, name: &str) -> Self {
        self.field_mut(name).map(std::mem::take).unwrap_or_default()
    }

    pub fn numbers(&self) -> Vec<f64> {
        if let Self::Numbers(array) = self { array.numbers() } else { Vec::new() }
    }

    pub fn number(&self) -> Option<f64> {
        matches!(self, Self::Numbers(array) if array.count() == 1).then(|| self.numbers().pop()).flatten()
    }

    /// One line of text, or one number as text; otherwise empty.
    pub fn label(&self) -> String {
        match self {
            Self::Text(rows) => rows.first().cloned().unwrap_or_default(),
            Self::Cells(cells) if cells.len() == 1 => cells[0].label(),
            _ => self.number().map(|number| words::decimal(number, 6)).unwrap_or_default(),
        }
    }

    /// The rows of text, or the text of each cell.
    pub fn labels(&self) -> Vec<String> {
        match self {
            Self::Text(rows) => rows.clone(),
            Self::Cells(cells) => cells.iter().map(Self::label).collect(),
            _ => Vec::new(),
        }
    }
}
