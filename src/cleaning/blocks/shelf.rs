//! Where models keep their bulk: in memory for a short recording, and in a nameless temporary file for a long one.
//!
//! Days of blinks come to hundreds of megabytes. Fitting a block again when it is read was rejected, since every
//! later cleaner reads all of them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Pod;

const MAX_HELD_BYTES: usize = 8 << 20;

#[derive(Debug, Default)]
pub struct Shelf(Arc<Mutex<Store>>);

#[derive(Debug, Default)]
struct Store {
    held_bytes: usize,
    file: Option<File>,
}

#[derive(Debug)]
pub struct Shelved<T>(Place<T>);

#[derive(Debug)]
enum Place<T> {
    Memory(Box<[T]>),
    File { store: Arc<Mutex<Store>>, offset: u64 },
}

impl Shelf {
    /// What cannot be written, as on a full disk, stays in memory.
    pub fn put<T: Pod>(&self, values: Vec<T>) -> Shelved<T> {
        let bytes: &[u8] = bytemuck::cast_slice(&values);
        let mut store = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if store.held_bytes + bytes.len() > MAX_HELD_BYTES
            && let Ok(offset) = store.append(bytes)
        {
            return Shelved(Place::File { store: self.0.clone(), offset });
        }
        store.held_bytes += bytes.len();
        Shelved(Place::Memory(values.into()))
    }
}

/// On Linux the usual temporary folder is often held in memory, whereas `/var/tmp` is on the disk.
fn temporary_file() -> io::Result<File> {
    if cfg!(target_os = "linux")
        && std::env::var_os("TMPDIR").is_none()
        && let Ok(file) = tempfile::tempfile_in("/var/tmp")
    {
        return Ok(file);
    }
    tempfile::tempfile()
}

impl Store {
    fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(temporary_file, Ok)?;
        Ok(self.file.insert(file))
    }

    fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let file = self.file()?;
        let offset = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes)?;
        Ok(offset)
    }
}

impl<T: Pod> Shelved<T> {
    pub fn get(&self, range: Range<usize>) -> io::Result<Cow<'_, [T]>> {
        match &self.0 {
            Place::Memory(values) => Ok(values[range].into()),
            Place::File { store, offset } => {
                let mut values = bytemuck::zeroed_vec::<T>(range.len());
                let mut store = store.lock().unwrap_or_else(PoisonError::into_inner);
                let file = store.file()?;
                file.seek(SeekFrom::Start(offset + (range.start * size_of::<T>()) as u64))?;
                file.read_exact(bytemuck::cast_slice_mut(&mut values))?;
                Ok(values.into())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_exceeds_the_memory_comes_back_from_the_file() {
        let shelf = Shelf::default();
        let len = MAX_HELD_BYTES as u32 / 6;
        let all = [0, 1, 2].map(|first| shelf.put((first..first + len).collect::<Vec<u32>>()));
        assert_eq!(all.each_ref().map(|shelved| matches!(shelved.0, Place::Memory(_))), [true, false, false]);
        for (shelved, first) in all.iter().zip(0..) {
            assert_eq!(*shelved.get(7..9).unwrap(), [first + 7, first + 8]);
        }
    }
}
