//! Zeroed memory for blocks of samples.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

/// The allocator reuses smaller blocks, and asks the system afresh for each of this size.
const MIN_MAPPED_BYTES: usize = 32 << 20;

#[derive(Debug)]
pub enum Zeroed<T> {
    Allocated(Vec<T>),
    /// In huge pages. Touching fresh memory in small ones takes longer than most of what is then done to it.
    Mapped(MmapMut),
}

impl<T: Pod> Zeroed<T> {
    pub fn new(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let mapped = (bytes >= MIN_MAPPED_BYTES).then(|| in_huge_pages(bytes)).flatten();
        mapped.map_or_else(|| Self::Allocated(bytemuck::zeroed_vec(len)), Self::Mapped)
    }
}

#[cfg(target_os = "linux")]
fn in_huge_pages(bytes: usize) -> Option<MmapMut> {
    MmapMut::map_anon(bytes).ok().filter(|map| map.advise(memmap2::Advice::HugePage).is_ok())
}

#[cfg(not(target_os = "linux"))]
fn in_huge_pages(_: usize) -> Option<MmapMut> {
    None
}

impl<T: Pod> Deref for Zeroed<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Allocated(values) => values,
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes),
        }
    }
}

impl<T: Pod> DerefMut for Zeroed<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Allocated(values) => values,
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_blocks_are_zero_and_as_long_as_asked() {
        for len in [0, 5, MIN_MAPPED_BYTES / 4 + 3] {
            let mut values = Zeroed::<u32>::new(len);
            values.iter_mut().step_by(1000).for_each(|value| *value += 1);
            assert_eq!((values.len(), values.iter().sum::<u32>() as usize), (len, len.div_ceil(1000)));
        }
    }
}
