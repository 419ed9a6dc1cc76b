//! Recent decompositions, so that removing another IMF does not sift again.
//!
//! They are found by the samples' own hash, so nothing has to tell the cache that an earlier step has changed.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use super::{ChannelImfs, EmdInput, Settings};
use crate::{Progress, Result};

/// 100 MB. The latest decomposition is kept whatever its size.
const MAX_VALUES: usize = 12_500_000;
const MAX_ENTRIES: usize = 256;

type Entry = ((u64, Settings), Arc<ChannelImfs>);

/// Clones share their entries. The default keeps none, for work that is done once.
#[derive(Clone, Default)]
pub struct ImfCache(Option<Arc<Mutex<Vec<Entry>>>>);

impl ImfCache {
    pub fn keeping() -> Self {
        Self(Some(Arc::default()))
    }

    pub fn imfs(&self, input: &EmdInput, settings: &Settings, progress: &Progress) -> Result<Arc<ChannelImfs>> {
        let Some(entries) = &self.0 else { return ChannelImfs::of(input, settings, progress).map(Arc::new) };
        let key = (fingerprint(input), *settings);
        let lock = || entries.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().iter().find(|entry| entry.0 == key).map(|entry| entry.1.clone());
        let imfs = known.map_or_else(|| ChannelImfs::of(input, settings, progress).map(Arc::new), Ok)?;

        let mut entries = lock();
        let mut values = 0;
        entries.retain(|entry| {
            values += entry.1.summaries.len() * entry.1.recording.channels[0].len();
            entry.0 != key && values <= MAX_VALUES
        });
        entries.insert(0, (key, imfs.clone()));
        entries.truncate(MAX_ENTRIES);
        Ok(imfs)
    }
}

fn fingerprint(EmdInput { recording, values, unbroken, .. }: &EmdInput) -> u64 {
    let mut hasher = DefaultHasher::new();
    let channel = &recording.channels[0];
    let times = [channel.rate_hz, recording.span_s().start, recording.span_s().end].map(f64::to_bits);
    (&channel.name, channel.unit(), times, unbroken, bytemuck::cast_slice::<f64, u8>(values)).hash(&mut hasher);
    hasher.finish()
}
