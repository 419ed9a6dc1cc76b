//! Matrix products over long signals, and the small decompositions that go with them.
//!
//! Results never depend on the number of threads: work is cut into fixed pieces that are summed in order.

mod moments;
mod pairs;
mod principal;
mod products;
mod real;
mod small;

use std::ops::Range;

use rayon::prelude::*;

pub use moments::{extremes, moments};
pub use pairs::{PairJob, PairSimd, Pairs};
pub use principal::{covariance, precision, principal_components};
pub use products::{Weights, add_covariance, add_products};
pub use real::Real;
pub use small::{exponential, from_rows, nearest_orthonormal, symmetric_eigen, to_rows};

use crate::rows::{Rows, blocks};

/// Runs `work` compiled for the widest vector instructions of this processor. Mark it `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Hands consecutive runs of `items` to the threads, and returns what each run gave, in order.
pub fn in_shares<T: Sync, R: Send>(items: &[T], work: impl Fn(&[T]) -> R + Sync + Send) -> Vec<R> {
    const SHARES: usize = 16;
    items.par_chunks(items.len().div_ceil(SHARES).max(1)).map(work).collect()
}

/// Builds long rows block by block on all threads. `block` gives all rows over one range of samples.
pub fn assemble<T: Real>(
    count: usize,
    len: usize,
    block_len: usize,
    block: impl Fn(Range<usize>) -> Rows<T> + Sync,
) -> Rows<T> {
    let mut rows = Rows::zeros(count, len);
    let mut pieces: Vec<_> = blocks(0..len, block_len).into_iter().map(|range| (range, Vec::new())).collect();
    for row in rows.iter_mut() {
        pieces.iter_mut().zip(row.chunks_mut(block_len)).for_each(|((_, targets), piece)| targets.push(piece));
    }
    pieces.into_par_iter().for_each(|(range, targets)| {
        targets.into_iter().zip(block(range).iter()).for_each(|(to, from)| to.copy_from_slice(from));
    });
    rows
}
