//! A file whose samples are read when they are needed, through a cache of bounded size.
//!
//! Mapping it into memory was rejected: a mapped file that shrinks, or whose drive goes away, kills the process.

use std::fs::{File, Metadata};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use lru::LruCache;

use crate::{Error, Result};

const PAGE_BYTES: u64 = 64 << 10;
/// A page reaches this far into the next, so that no number lies across two.
const OVERLAP_BYTES: u64 = 8;

/// After a fault every read gives zeros, which no method can stumble over, and [`Self::verify`] fails. Whoever keeps
/// or writes a result asks that first.
#[derive(Debug)]
pub struct DataFile {
    file: File,
    path: PathBuf,
    version: Version,
    pages: Mutex<LruCache<u64, Arc<Vec<u8>>>>,
    fault: OnceLock<String>,
}

#[derive(Debug, PartialEq)]
struct Version {
    len: u64,
    modified: Option<SystemTime>,
}

/// Some consecutive bytes of the file.
#[derive(Default)]
pub struct Page {
    offset: u64,
    bytes: Arc<Vec<u8>>,
}

impl Version {
    fn of(metadata: &Metadata) -> Self {
        Self { len: metadata.len(), modified: metadata.modified().ok() }
    }
}

impl Page {
    /// The bytes from `offset` on. There are at least 8, unless it lies on another page.
    pub fn from(&self, offset: u64) -> Option<&[u8]> {
        let start = offset.checked_sub(self.offset).filter(|&start| start < PAGE_BYTES)?;
        self.bytes.get(start as usize..).filter(|bytes| !bytes.is_empty())
    }
}

impl DataFile {
    /// Enough for a pass through the file in which each channel asks for the same records.
    const FEW_PAGES: NonZeroUsize = NonZeroUsize::new(64).unwrap();
    const MANY_PAGES: NonZeroUsize = NonZeroUsize::new(512).unwrap();

    pub fn open(path: &Path) -> Result<Arc<Self>> {
        let file = File::open(path)?;
        let version = Version::of(&file.metadata()?);
        let pages = Mutex::new(LruCache::new(Self::FEW_PAGES));
        Ok(Arc::new(Self { file, path: path.into(), version, pages, fault: OnceLock::new() }))
    }

    pub fn len(&self) -> u64 {
        self.version.len
    }

    /// For a file that stays open, and is read here and there.
    pub fn enlarge_cache(&self) {
        self.pages.lock().unwrap_or_else(PoisonError::into_inner).resize(Self::MANY_PAGES);
    }

    /// Fails if any read has failed, or may have met another version of the file.
    pub fn verify(&self) -> Result<()> {
        match self.fault.get() {
            Some(reason) => Err(Error::Unavailable { path: self.path.clone(), reason: reason.clone() }),
            None => Ok(()),
        }
    }

    /// The page that holds the byte at `offset`.
    pub fn page(&self, offset: u64) -> Page {
        let offset = offset - offset % PAGE_BYTES;
        let lock = || self.pages.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(bytes) = lock().get(&offset) {
            return Page { offset, bytes: bytes.clone() };
        }
        let mut bytes = vec![0; (PAGE_BYTES + OVERLAP_BYTES) as usize];
        let present = self.len().saturating_sub(offset).min(PAGE_BYTES + OVERLAP_BYTES);
        self.read_each([(offset, &mut bytes[..present as usize])]);
        let bytes = Arc::new(bytes);
        lock().put(offset, bytes.clone());
        Page { offset, bytes }
    }

    /// Fills each buffer from its offset, past the cache.
    pub fn read_each<'a>(&self, pieces: impl IntoIterator<Item = (u64, &'a mut [u8])>) {
        let mut pieces: Vec<_> = pieces.into_iter().collect();
        if self.fault.get().is_none() {
            let read = pieces.iter_mut().try_for_each(|(offset, bytes)| read_exact_at(&self.file, bytes, *offset));
            // Asked after reading, so that a write which came in between is seen.
            let reason = match self.file.metadata().map(|metadata| Version::of(&metadata)) {
                Ok(now) if now.len < self.len() => Some("it has shrunk since it was opened".into()),
                Ok(now) if now != self.version => Some("it has changed since it was opened".into()),
                other => read.and(other).err().map(|error| Error::from(error).to_string()),
            };
            if let Some(reason) = reason {
                self.fault.get_or_init(|| reason);
            }
        }
        if self.fault.get().is_some() {
            pieces.into_iter().for_each(|(_, bytes)| bytes.fill(0));
        }
    }
}

#[cfg(unix)]
fn read_exact_at(file: &File, bytes: &mut [u8], offset: u64) -> std::io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, bytes: &mut [u8], offset: u64) -> std::io::Result<()> {
    let mut done = 0;
    while done < bytes.len() {
        match std::os::windows::fs::FileExt::seek_read(file, &mut bytes[done..], offset + done as u64)? {
            0 => return Err(std::io::ErrorKind::UnexpectedEof.into()),
            len => done += len,
        }
    }
    Ok(())
}
