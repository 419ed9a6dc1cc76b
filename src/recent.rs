//! The latest results of a computation, shared between threads.

use std::hash::Hash;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;

#[derive(Debug)]
pub struct Recent<K: Hash + Eq, V>(Mutex<LruCache<K, Arc<V>>>);

impl<K: Hash + Eq, V> Recent<K, V> {
    /// Each thread of the pool that reads it may be at a place of its own, so it grows to hold that.
    pub fn new(capacity: usize) -> Self {
        Self(Mutex::new(LruCache::new(NonZeroUsize::new(capacity).unwrap_or(NonZeroUsize::MIN))))
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(&key).cloned();
        // No lock is held meanwhile: a thread that waits for others may be handed a request for this very key.
        known.unwrap_or_else(|| {
            let value = Arc::new(compute());
            let mut cache = lock();
            let capacity = cache.cap().max(NonZeroUsize::MIN.saturating_add(rayon::current_num_threads()));
            cache.resize(capacity);
            cache.put(key, value.clone());
            value
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each of the `keys` in turn, the turn in which its value was computed.
    fn turns(threads: usize, keys: &str) -> Vec<usize> {
        let recent = Recent::new(2);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| keys.chars().enumerate().map(|(turn, key)| *recent.get(key, || turn)).collect())
    }

    #[test]
    fn what_was_used_longest_ago_is_computed_again() {
        assert_eq!(turns(1, "abacab"), [0, 1, 0, 3, 0, 5]);
    }

    #[test]
    fn there_is_room_for_each_thread_that_reads() {
        assert_eq!(turns(4, "abcdeab"), [0, 1, 2, 3, 4, 0, 1]);
    }
}
