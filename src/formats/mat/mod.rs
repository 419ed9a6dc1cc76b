//! MATLAB files: their variables, and a recording from or to them.
//!
//! The crates for level 5 were rejected: one cannot read structures, and the other panics on damaged files.

mod hdf5;
mod level5;
mod read;
mod value;
pub mod write;

use std::fs::File;
use std::io::Seek;
use std::path::Path;

pub use read::{read, read_arrays};
pub use value::{Array, Value};

use super::binary::take;
use crate::{Progress, Result};

/// The types of elements, beyond those of plain numbers.
mod element {
    pub const INT8: u32 = 1;
    pub const INT32: u32 = 5;
    pub const UINT32: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const DOUBLE: u32 = 9;
    pub const MATRIX: u32 = 14;
    pub const COMPRESSED: u32 = 15;
    pub const UTF8: u32 = 16;
}

/// The classes of arrays, and a flag. Those from `DOUBLE` to `UINT64` are numeric.
mod class {
    pub const CELL: u32 = 1;
    pub const STRUCT: u32 = 2;
    pub const CHAR: u32 = 4;
    pub const DOUBLE: u32 = 6;
    pub const SINGLE: u32 = 7;
    pub const UINT64: u32 = 15;
    pub const COMPLEX: u32 = 0x800;
}

/// Whether a file that starts so is of level 5 or version 7.3.
pub fn has_header(start: &[u8]) -> bool {
    matches!(start.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI" | b"\0\x02IM" | b"\x02\0MI"))
}

/// All variables, as the fields of one structure.
pub fn load(path: &Path, progress: &Progress) -> Result<Value> {
    let mut file = File::open(path)?;
    let (size, start) = (file.metadata()?.len(), take(&mut file, 128)?);
    file.rewind()?;
    match start.get(124..) {
        Some(b"\0\x02IM" | b"\x02\0MI") => hdf5::read(path, size, progress),
        Some([.., order]) if has_header(&start) => {
            level5::read(file, size, *order == b'I', progress).map(Value::Structs)
        }
        _ => {
            crate::error::ensure!(!start.starts_with(b"MATLAB"), "the file is cut off or damaged within its header");
            level5::read_level_4(file, size, progress).map(Value::Structs)
        }
    }
}
