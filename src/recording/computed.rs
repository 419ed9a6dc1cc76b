//! Channels that a function computes when they are read.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Derived, Samples};
use crate::rows::Rows;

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
