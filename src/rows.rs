//! A block of signals, one contiguous row each, laid out for the vector kernels.
//!
//! Rows start on a cache line and are followed by zeros up to a multiple of [`TILE`], so kernels need no
//! remainder loops. nalgebra's matrices were rejected here: they are column-major and unaligned.

use std::ops::Range;

use bytemuck::Pod;

use crate::memory::Zeroed;

/// The ranges in order, with those that touch or overlap joined and empty ones dropped.
pub fn union(mut ranges: Vec<Range<usize>>) -> Vec<Range<usize>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    ranges
}

/// How many samples the ranges hold.
pub fn total(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).sum()
}

/// Kernels work on whole tiles of this many samples.
pub const TILE: usize = 64;
const CACHE_LINE_BYTES: usize = 64;
/// Keeps rows whose length is a power of two from sharing cache sets.
const SKEW: usize = 16;

#[derive(Debug)]
pub struct Rows<T> {
    storage: Zeroed<T>,
    first: usize,
    count: usize,
    len: usize,
    stride: usize,
}

impl<T: Pod> Clone for Rows<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.count, self.len);
        copy.iter_mut().zip(self.iter()).for_each(|(to, from)| to.copy_from_slice(from));
        copy
    }
}

/// Some columns of [`Rows`], starting on a tile.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    pub data: &'a [T],
    pub count: usize,
    pub len: usize,
    pub stride: usize,
}

impl<T: Pod> Rows<T> {
    pub fn zeros(count: usize, len: usize) -> Self {
        let stride = len.next_multiple_of(TILE) + SKEW;
        let storage = Zeroed::<T>::new(count * stride + CACHE_LINE_BYTES);
        let first = (storage.as_ptr().addr().wrapping_neg() % CACHE_LINE_BYTES) / size_of::<T>();
        Self { storage, first, count, len, stride }
    }

    pub fn from_fn(count: usize, len: usize, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut rows = Self::zeros(count, len);
        for (r, row) in rows.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(t, x)| *x = value(r, t));
        }
        rows
    }

    /// For a buffer that is used again and again. It holds what it held if it has that shape already, and else zeros.
    pub fn reshaped(&mut self, count: usize, len: usize) -> &mut Self {
        if (self.count, self.len) != (count, len) {
            *self = Self::zeros(count, len);
        }
        self
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of samples in each row.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn row(&self, index: usize) -> &[T] {
        &self.storage[self.first + index * self.stride..][..self.len]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.storage[self.first + index * self.stride..][..self.len]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.count).map(|index| self.row(index))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let len = self.len;
        let (data, stride) = self.padded_mut();
        data.chunks_exact_mut(stride).map(move |row| &mut row[..len])
    }

    pub fn slices(&self) -> Vec<&[T]> {
        self.iter().collect()
    }

    pub fn slices_mut(&mut self) -> Vec<&mut [T]> {
        self.iter_mut().collect()
    }

    /// All rows with their padding, and the distance between rows. The padding must stay zero.
    pub fn padded_mut(&mut self) -> (&mut [T], usize) {
        (&mut self.storage[self.first..][..self.count * self.stride], self.stride)
    }

    pub fn padded_row_mut(&mut self, index: usize) -> &mut [T] {
        &mut self.storage[self.first + index * self.stride..][..self.len.next_multiple_of(TILE)]
    }

    pub fn view(&self) -> View<'_, T> {
        self.columns(0..self.len)
    }

    /// `range` starts on a tile, and ends on one or at the end of the rows.
    pub fn columns(&self, range: Range<usize>) -> View<'_, T> {
        assert!(range.start.is_multiple_of(TILE));
        assert!((range.end.is_multiple_of(TILE) || range.end == self.len));
        let data = self.storage.get(self.first + range.start..).unwrap_or_default();
        View { data, count: self.count, len: range.len(), stride: self.stride }
    }
}

impl<'a, T: Pod> View<'a, T> {
    #[inline(always)]
    pub fn row(&self, index: usize) -> &'a [T] {
        &self.data[index * self.stride..][..self.len]
    }

    #[inline(always)]
    pub fn padded_row(&self, index: usize) -> &'a [T] {
        &self.data[index * self.stride..][..self.len.next_multiple_of(TILE)]
    }

    /// `COUNT` rows from `first` on, as `steps` vectors each. A group that runs past the last row repeats it.
    ///
    /// Their known length lets the compiler drop the bounds checks.
    #[inline(always)]
    pub fn vector_rows<V: Pod, const COUNT: usize>(&self, first: usize, steps: usize) -> [&'a [V]; COUNT] {
        let mut rows = [&[][..]; COUNT];
        for (offset, row) in rows.iter_mut().enumerate() {
            *row = &bytemuck::cast_slice(self.padded_row((first + offset).min(self.count - 1)))[..steps];
        }
        rows
    }

    pub fn map<U: Pod>(&self, convert: impl Fn(T) -> U) -> Rows<U> {
        let mut rows = Rows::zeros(self.count, self.len);
        for (index, row) in rows.iter_mut().enumerate() {
            row.iter_mut().zip(self.row(index)).for_each(|(to, &from)| *to = convert(from));
        }
        rows
    }
}

/// Cuts `range` into consecutive pieces of `size`; the last may be shorter.
pub fn blocks(range: Range<usize>, size: usize) -> Vec<Range<usize>> {
    range.clone().step_by(size.max(1)).map(|start| start..(start + size).min(range.end)).collect()
}

/// Cuts `range` at the multiples of `size`.
pub fn on_grid(range: Range<usize>, size: usize) -> Vec<Range<usize>> {
    let cells = blocks(range.start / size * size..range.end, size).into_iter();
    cells.map(|cell| cell.start.max(range.start)..cell.end).filter(|cell| !cell.is_empty()).collect()
}

/// Takes the first `len` samples from each row.
pub fn split_off<'a, T>(rows: &mut [&'a mut [T]], len: usize) -> Vec<&'a mut [T]> {
    rows.iter_mut().filter_map(|row| row.split_off_mut(..len)).collect()
}

/// Cuts `range` as [`on_grid`] does, and takes from each row the samples of each piece.
pub fn split_on_grid<'a, T>(
    rows: &mut [&'a mut [T]],
    range: Range<usize>,
    size: usize,
) -> Vec<(Vec<&'a mut [T]>, Range<usize>)> {
    on_grid(range, size).into_iter().map(|piece| (split_off(rows, piece.len()), piece)).collect()
}

/// A block length, in whole tiles, at which `rows` rows stay in the processor's cache.
pub fn block_len(rows: usize) -> usize {
    (32_768 / rows.max(1)).clamp(512, 8192).next_multiple_of(TILE)
}

/// Where the segments lie once they are joined.
pub fn end_to_end(segments: &[Range<usize>]) -> Vec<Range<usize>> {
    let places = segments.iter().scan(0, |end, segment| {
        *end += segment.len();
        Some(*end - segment.len()..*end)
    });
    places.collect()
}
