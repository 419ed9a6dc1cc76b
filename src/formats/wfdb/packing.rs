//! The ten ways in which samples are packed into bytes.

use crate::Result;
use crate::error::invalid;

/// So many samples of so many bits share a group of bytes.
#[derive(Debug, Clone, Copy)]
pub struct Packing {
    pub bytes: usize,
    pub samples: usize,
    pub bits: u32,
    /// From the group as a little-endian number, the sample at this place, in the lowest bits.
    unpack: fn(u32, usize) -> u32,
}

impl Packing {
    pub fn of(format: u16) -> Result<Self> {
        let packing = |bytes, samples, bits, unpack| Ok(Self { bytes, samples, bits, unpack });
        match format {
            8 => packing(1, 1, 8, |group, _| group),
            16 => packing(2, 1, 16, |group, _| group),
            24 => packing(3, 1, 24, |group, _| group),
            32 => packing(4, 1, 32, |group, _| group),
            61 => packing(2, 1, 16, |group, _| (group as u16).swap_bytes().into()),
            80 => packing(1, 1, 8, |group, _| group ^ 0x80),
            160 => packing(2, 1, 16, |group, _| group ^ 0x8000),
            212 => packing(3, 2, 12, |group, place| [group, (group >> 16) | (group >> 4 & 0xf00)][place]),
            310 => packing(4, 3, 10, |g, place| [g >> 1, g >> 17, (g >> 11 & 0x1f) | (g >> 27 << 5)][place]),
            311 => packing(4, 3, 10, |group, place| group >> (10 * place)),
            508 | 516 | 524 => Err(invalid!("its samples are compressed with FLAC; convert them with WFDB's xform")),
            _ => Err(invalid!("its samples are in format {format}, which WFDB does not define for files")),
        }
    }

    /// The last group may be short.
    pub fn samples_in(&self, bytes: u64) -> u64 {
        bytes * self.samples as u64 / self.bytes as u64
    }

    pub fn values(&self, bytes: &[u8]) -> impl Iterator<Item = i32> {
        let all = bytes.chunks(self.bytes).flat_map(move |group| (0..self.samples).map(move |k| self.value(group, k)));
        all.take(self.samples_in(bytes.len() as u64) as usize)
    }

    /// The sample at `place` of one group.
    pub fn value(&self, group: &[u8], place: usize) -> i32 {
        let group = group.iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte));
        ((self.unpack)(group, place) << (32 - self.bits)) as i32 >> (32 - self.bits)
    }

    /// The lowest value, which stands for "no sample".
    pub fn invalid(&self) -> i32 {
        i32::MIN >> (32 - self.bits)
    }
}
