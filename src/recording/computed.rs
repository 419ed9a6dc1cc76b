//! Channels that a function computes when they are read.

use std::fmt;

use std::ops::Range;
use std::sync::Arc;

use super::{Channel, Derived, Samples, read_block};
use crate::recent::Recent;
use crate::rows::Rows;

/// The latest tiles are kept up to this many values.
const MAX_CACHED_VALUES: usize = 1_000_000;

struct Computed<F> {
    len: usize,
    read: F,
}

/// `count` rows of `len` samples. `read` is as [`Derived::read`].
pub fn computed(
    count: usize,
    len: usize,
    read: impl Fn(&[usize], Range<usize>) -> Rows<f64> + Send + Sync + 'static,
) -> Vec<Samples> {
    let shared: Arc<dyn Derived> = Arc::new(Computed { len, read });
    (0..count).map(|row| Samples::Derived(shared.clone(), row)).collect()
}

/// For a function that gives all rows at once.
pub fn computed_together(
    count: usize,
    len: usize,
    read: impl Fn(Range<usize>) -> Rows<f64> + Send + Sync + 'static,
) -> Vec<Samples> {
    computed(count, len, move |rows, range| {
        let all = read(range);
        Rows::from_fn(rows.len(), all.len(), |k, t| all.row(rows[k])[t])
    })
}

/// As [`computed`], with a row for each of `channels`, which share a rate. `read` gets those that are wanted.
pub fn computed_from(
    channels: Vec<Channel>,
    len: usize,
    read: impl Fn(&[Channel], Range<usize>) -> Rows<f64> + Send + Sync + 'static,
) -> Vec<Samples> {
    computed(channels.len(), len, move |rows, range| {
        read(&rows.iter().map(|&row| channels[row].clone()).collect::<Vec<_>>(), range)
    })
}

/// For a function that gives all rows of one tile. Tiles lie on a fixed grid, so no value depends on the span that
/// is asked for, and the latest are kept.
pub fn computed_in_tiles(
    count: usize,
    len: usize,
    tile_len: usize,
    compute: impl Fn(Range<usize>) -> Rows<f64> + Send + Sync + 'static,
) -> Vec<Samples> {
    let tiles = Recent::new(MAX_CACHED_VALUES / (count * tile_len).max(1));
    computed(count, len, move |rows, range| {
        let mut out = Rows::zeros(rows.len(), range.len());
        for start in (range.start / tile_len * tile_len..range.end).step_by(tile_len) {
            let end = (start + tile_len).min(len);
            let tile = tiles.get(start, || compute(start..end));
            let shared = start.max(range.start)..end.min(range.end);
            for (to, &row) in out.iter_mut().zip(rows) {
                to[shared.start - range.start..][..shared.len()]
                    .copy_from_slice(&tile.row(row)[shared.start - start..][..shared.len()]);
            }
        }
        out
    })
}

impl Channel {
    /// The same samples, for a computed channel that several others read at the same times.
    pub(crate) fn cached(&self) -> Self {
        const TILE_LEN: usize = 4096;
        let source = [self.clone()];
        self.with_samples(computed_in_tiles(1, self.len(), TILE_LEN, move |tile| read_block(&source, tile)).remove(0))
    }
}

impl<F> fmt::Debug for Computed<F> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Computed").field("len", &self.len).finish_non_exhaustive()
    }
}

impl<F: Fn(&[usize], Range<usize>) -> Rows<f64> + Send + Sync> Derived for Computed<F> {
    fn len(&self) -> usize {
        self.len
    }

    fn read(&self, rows: &[usize], range: Range<usize>) -> Rows<f64> {
        (self.read)(rows, range)
    }
}
