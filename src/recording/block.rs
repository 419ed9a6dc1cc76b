//! Reading several channels at once, so that what they share is read or computed once.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Channel, Derived, Pages, Samples};
use crate::linalg::vectorised;
use crate::rows::{Rows, split_on_grid};

/// Filters and cleaners compute in blocks that divide this length. So in a pass over a recording each thread takes
/// whole spans of this grid, and no two compute the same block.
pub const SPAN_LEN: usize = 16_384;

/// How many samples of so many channels to read at a time within a span. Few channels stay in the processor's cache,
/// and it is the shortest block of a filter, which then needs no copy.
pub fn read_len(channels: usize) -> usize {
    if channels > 64 { 1024 } else { 2048 }
}

/// Physical values of channels that share a rate.
pub fn read_block(channels: &[Channel], range: Range<usize>) -> Rows<f64> {
    read_rows(&samples_of(channels), range)
}

pub fn samples_of(channels: &[Channel]) -> Vec<&Samples> {
    channels.iter().map(|channel| &channel.samples).collect()
}

pub fn read_rows(samples: &[&Samples], range: Range<usize>) -> Rows<f64> {
    if let Some(Samples::Derived(first, _)) = samples.first() {
        let row = |own: &&Samples| match own {
            Samples::Derived(source, row) if Arc::ptr_eq(source, first) => Some(*row),
            _ => None,
        };
        if let Some(rows) = samples.iter().map(row).collect::<Option<Vec<usize>>>() {
            return first.read(&rows, range);
        }
    }
    let mut block = Rows::zeros(samples.len(), range.len());
    read_into(samples, range, &mut block.slices_mut());
    block
}

/// Shows `visit` each row with its place, in any order. Rows that do not need each other take turns in the cache.
pub fn visit_rows(samples: &[&Samples], range: Range<usize>, mut visit: impl FnMut(usize, &mut [f64])) {
    if samples.iter().any(|own| matches!(own, Samples::Difference(_))) {
        return read_rows(samples, range).iter_mut().enumerate().for_each(|(place, row)| visit(place, row));
    }
    let (requests, stored) = by_source(samples.iter().copied().zip(0..));
    for Request { source, rows, out: places } in requests {
        places.into_iter().zip(source.read(&rows, range.clone()).iter_mut()).for_each(|(place, row)| visit(place, row));
    }
    let mut buffer = Rows::zeros(stored.len().min(1), range.len());
    let mut pages = Pages::default();
    for (own, place) in stored {
        own.copy_through(range.clone(), buffer.row_mut(0), &mut pages);
        visit(place, buffer.row_mut(0));
    }
}

/// As [`read_block`], for a block that is large enough for all threads.
pub fn read_long_block(channels: &[Channel], range: Range<usize>) -> Rows<f64> {
    let samples = samples_of(channels);
    let mut block = Rows::zeros(channels.len(), range.len());
    split_on_grid(&mut block.slices_mut(), range, SPAN_LEN).into_par_iter().for_each(|(mut rows, span)| {
        for (mut rows, range) in split_on_grid(&mut rows, span, read_len(samples.len())) {
            read_into(&samples, range, &mut rows);
        }
    });
    block
}

/// Writes each of the `samples` over `range` into its row of `out`.
pub fn read_into(samples: &[&Samples], range: Range<usize>, out: &mut [&mut [f64]]) {
    if samples.iter().any(|own| matches!(own, Samples::Difference(_))) {
        let mut minuends = samples.to_vec();
        let mut subtrahends = Vec::new();
        for (place, own) in samples.iter().enumerate() {
            if let Samples::Difference(pair) = own {
                minuends[place] = &pair[0];
                subtrahends.push((place, &pair[1]));
            }
        }
        read_into(&minuends, range.clone(), out);
        return subtract(&subtrahends, range, out);
    }
    let (requests, stored) = by_source(samples.iter().copied().zip(out.iter_mut().map(|row| &mut **row)));
    let mut pages = Pages::default();
    stored.into_iter().for_each(|(own, row)| own.copy_through(range.clone(), row, &mut pages));
    for Request { source, rows, mut out } in requests {
        source.read_into(&rows, range.clone(), &mut out);
    }
}

/// Each subtrahend comes with its place in `out`, in ascending order.
fn subtract(subtrahends: &[(usize, &Samples)], range: Range<usize>, out: &mut [&mut [f64]]) {
    let mut wanted = subtrahends.iter().peekable();
    let pairs = out
        .iter_mut()
        .enumerate()
        .filter_map(|(place, row)| wanted.next_if(|(own, _)| *own == place).map(|&(_, samples)| (samples, &mut **row)));
    let (requests, others) = by_source(pairs);
    for Request { source, rows, mut out } in requests {
        source.subtract_from(&rows, range.clone(), &mut out);
    }
    let (others, mut out): (Vec<_>, Vec<_>) = others.into_iter().unzip();
    if !others.is_empty() {
        subtract_rows(&read_rows(&others, range), &mut out);
    }
}

pub(super) fn subtract_rows(rows: &Rows<f64>, out: &mut [&mut [f64]]) {
    for (to, from) in out.iter_mut().zip(rows.iter()) {
        vectorised(
            #[inline(always)]
            move || to.iter_mut().zip(from).for_each(|(to, from)| *to -= from),
        );
    }
}

/// The rows that are wanted of one derived block, and where each goes.
struct Request<'a, T> {
    source: &'a Arc<dyn Derived>,
    rows: Vec<usize>,
    out: Vec<T>,
}

type Wanted<'a, T> = (&'a Samples, T);

/// With those that belong to no derived block.
fn by_source<'a, T>(wanted: impl Iterator<Item = Wanted<'a, T>>) -> (Vec<Request<'a, T>>, Vec<Wanted<'a, T>>) {
    let mut requests: Vec<Request<T>> = Vec::new();
    let mut others = Vec::new();
    for (samples, out) in wanted {
        let Samples::Derived(source, row) = samples else {
            others.push((samples, out));
            continue;
        };
        match requests.iter_mut().rfind(|request| Arc::ptr_eq(request.source, source)) {
            Some(request) => {
                request.rows.push(*row);
                request.out.push(out);
            }
            None => requests.push(Request { source, rows: vec![*row], out: vec![out] }),
        }
    }
    (requests, others)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    use super::*;
    use crate::recording::computed;

    #[test]
    fn channels_that_went_through_different_cleaners_share_one_read_of_their_source() {
        let reads = Arc::new(AtomicUsize::new(0));
        let counter = reads.clone();
        let source = computed(3, 100, move |rows, range| {
            counter.fetch_add(1, Relaxed);
            Rows::from_fn(rows.len(), range.len(), |k, t| (1000 * rows[k] + range.start + t) as f64)
        });
        let ones = computed(2, 100, |rows, range| Rows::from_fn(rows.len(), range.len(), |k, _| rows[k] as f64 + 1.0));
        let half = Samples::from(vec![0.5; 100]);
        let channels = [source[0].minus(&ones[0]).minus(&half), source[1].clone(), source[2].minus(&ones[1])];
        let block = read_rows(&channels.each_ref(), 10..12);
        assert_eq!(Vec::from_iter(block.iter()), [[8.5, 9.5], [1010.0, 1011.0], [2008.0, 2009.0]]);
        assert_eq!(reads.load(Relaxed), 1);
    }
}
