//! The latest results of a computation, shared between threads.

use std::hash::Hash;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, PoisonError};

use lru::LruCache;

#[derive(Debug)]
pub struct Recent<K: Hash + Eq, V>(Mutex<LruCache<K, Arc<V>>>);

impl<K: Hash + Eq, V> Recent<K, V> {
    pub fn new(capacity: usize) -> Self {
        Self(Mutex::new(LruCache::new(NonZeroUsize::new(capacity).unwrap_or(NonZeroUsize::MIN))))
    }

    /// Each thread may be at a place of its own, so there is room for that however small `capacity` is.
    pub fn for_all_threads(capacity: usize) -> Self {
        Self::new(capacity.max(rayon::current_num_threads() + 1))
    }

    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> Arc<V> {
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(&key).cloned();
        // No lock is held meanwhile: a thread that waits for others may be handed a request for this very key.
        known.unwrap_or_else(|| {
            let value = Arc::new(compute());
            lock().put(key, value.clone());
            value
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_was_used_longest_ago_is_computed_again() {
        let recent = Recent::new(2);
        let values = ["a", "b", "a", "c", "a", "b"].into_iter().zip(0..).map(|(key, turn)| *recent.get(key, || turn));
        assert_eq!(values.collect::<Vec<_>>(), [0, 1, 0, 3, 0, 5]);
    }
}
