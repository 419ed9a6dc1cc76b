//! What no real file exceeds. A header is held against these, and against the file's size, before anything is allocated.

use std::ops::RangeInclusive;

use crate::Result;
use crate::error::ensure;

pub const CHANNELS: usize = 9999;
/// Of what a compressed file unpacks to.
pub const BYTES: u64 = 64 << 30;
/// Of a header or a list of markers.
pub const HEADER_BYTES: u64 = 256 << 20;
/// Of structures within structures.
pub const DEPTH: usize = 32;
/// Of the fields and cells of a MATLAB file.
pub const ITEMS: usize = 5_000_000;
pub const RATES_HZ: RangeInclusive<f64> = 1e-6..=1e9;
pub const GAINS: RangeInclusive<f64> = 1e-60..=1e60;
/// Of any time on a recording's clock: three centuries.
pub const CLOCK_S: f64 = 1e10;
/// Deflate cannot shrink anything by more.
pub const COMPRESSION: u64 = 1032;

pub fn channels(count: f64) -> Result<usize> {
    ensure!(count >= 1.0 && count.fract() == 0.0, "the file is damaged: it lists {count} channels");
    ensure!(count <= CHANNELS as f64, "it would have {count} channels, and Demix reads up to {CHANNELS}");
    Ok(count as usize)
}

pub fn rate(rate_hz: f64) -> Result<f64> {
    ensure!(RATES_HZ.contains(&rate_hz), "the file is damaged: it gives a sampling rate of {rate_hz:?} Hz");
    Ok(rate_hz)
}

pub fn size(bytes: u64, limit: u64) -> Result<()> {
    ensure!(bytes <= limit, "it takes {} MB, and Demix reads up to {} MB of this kind", bytes >> 20, limit >> 20);
    Ok(())
}

pub fn depth(depth: usize) -> Result<()> {
    ensure!(depth <= DEPTH, "its structures are nested more than {DEPTH} deep");
    Ok(())
}

/// Refuses to load what would not fit, before the system starts to swap or kills the program.
pub fn memory(bytes: u64) -> Result<()> {
    const ALWAYS_FITS: u64 = 256 << 20;
    let free = if bytes > ALWAYS_FITS { free_memory() } else { None };
    fits(bytes, free.unwrap_or(BYTES))
}

pub(super) fn fits(bytes: u64, free: u64) -> Result<()> {
    ensure!(
        bytes <= free,
        "it must be loaded whole, which takes about {} MB of memory, and {} MB are free. Split it, or save it as EDF, \
         BDF, BrainVision or FIF, which the demix program reads on demand",
        bytes >> 20,
        free >> 20
    );
    Ok(())
}

fn free_memory() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    // A container's own figure counts cached files as used, so only its limit is taken.
    let limit = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    Some(system.available_memory().min(limit)).filter(|&bytes| bytes > 0)
}
