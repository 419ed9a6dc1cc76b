//! A file whose samples are read when they are needed, through a cache of bounded size.
//!
//! Mapping it into memory was rejected: a mapped file that shrinks, or whose drive goes away, kills the process.

use std::fs::{File, Metadata};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use lru::LruCache;

use super::SPAN_LEN;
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

/// The pages that one read has met. The channels of a block lie on the same ones, and find them here without a lock.
#[derive(Default)]
pub struct Pages([Option<Page>; 32]);

struct Page {
    /// The address of its file, which outlives the read.
    file: usize,
    number: u64,
    bytes: Arc<Vec<u8>>,
}

impl Version {
    fn of(metadata: &Metadata) -> Self {
        Self { len: metadata.len(), modified: metadata.modified().ok() }
    }
}

impl Pages {
    /// Some of the file's bytes from `offset` on, and at least 8.
    pub fn from(&mut self, file: &DataFile, offset: u64) -> &[u8] {
        let number = offset / PAGE_BYTES;
        let address = std::ptr::from_ref(file).addr();
        let slot = &mut self.0[(number % self.0.len() as u64) as usize];
        slot.take_if(|page| (page.file, page.number) != (address, number));
        let page = slot.get_or_insert_with(|| Page { file: address, number, bytes: file.page(number) });
        &page.bytes[(offset % PAGE_BYTES) as usize..]
    }
}

impl DataFile {
    /// Enough for a pass through the file in which each channel asks for the same records.
    const FEW_PAGES: NonZeroUsize = NonZeroUsize::new(64).unwrap();
    const MAX_PAGES: u64 = 512;

    pub fn open(path: &Path) -> Result<Arc<Self>> {
        let file = File::open(path)?;
        let version = Version::of(&file.metadata()?);
        let pages = Mutex::new(LruCache::new(Self::FEW_PAGES));
        Ok(Arc::new(Self { file, path: path.into(), version, pages, fault: OnceLock::new() }))
    }

    pub fn len(&self) -> u64 {
        self.version.len
    }

    /// For a file that stays open, in which one sample of all channels takes `frame_bytes`. Each thread may be in a span of
    /// its own. A larger cache than that would only push the samples out of the processor's.
    pub fn enlarge_cache(&self, frame_bytes: u64) {
        let spans = 2 * (rayon::current_num_threads() + 1);
        // The filters of a shorter recording work in shorter blocks.
        let wanted_bytes = frame_bytes.saturating_mul((spans * SPAN_LEN) as u64).min(self.len() / 8);
        let wanted = NonZeroUsize::new((wanted_bytes / PAGE_BYTES).min(Self::MAX_PAGES) as usize);
        let count = wanted.unwrap_or(NonZeroUsize::MIN).max(Self::FEW_PAGES);
        self.pages.lock().unwrap_or_else(PoisonError::into_inner).resize(count);
    }

    /// Fails if any read has failed, or may have met another version of the file.
    pub fn verify(&self) -> Result<()> {
        match self.fault.get() {
            Some(reason) => Err(Error::Unavailable { path: self.path.clone(), reason: reason.clone() }),
            None => Ok(()),
        }
    }

    fn page(&self, number: u64) -> Arc<Vec<u8>> {
        let lock = || self.pages.lock().unwrap_or_else(PoisonError::into_inner);
        let oldest = {
            let mut pages = lock();
            if let Some(bytes) = pages.get(&number) {
                return bytes.clone();
            }
            (pages.len() == pages.cap().get()).then(|| pages.pop_lru()).flatten()
        };
        let mut bytes = oldest.and_then(|(_, bytes)| Arc::into_inner(bytes)).unwrap_or_default();
        bytes.resize((PAGE_BYTES + OVERLAP_BYTES) as usize, 0);
        let offset = number * PAGE_BYTES;
        let (present, beyond) =
            bytes.split_at_mut(self.len().saturating_sub(offset).min(PAGE_BYTES + OVERLAP_BYTES) as usize);
        self.read_each([(offset, present)]);
        beyond.fill(0);
        let bytes = Arc::new(bytes);
        lock().put(number, bytes.clone());
        bytes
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
