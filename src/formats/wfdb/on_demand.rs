//! The signals of a long record, which stay in their file.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::header::{Header, Signal};
use super::packing::Packing;
use crate::Result;
use crate::formats::binary::Stored;
use crate::recording::{Channel, Column, DataFile, InFile, Pages, Samples};

#[derive(Debug)]
struct Packed {
    file: Arc<DataFile>,
    offset: u64,
    packing: Packing,
    /// This signal's places among a frame's samples, and how many a frame has.
    places: Range<usize>,
    frame_len: usize,
    /// The file's frames that hold this signal's samples. A skewed signal starts late.
    frames: Range<usize>,
    len: usize,
    baseline: f64,
    gain: f64,
}

/// The record lasts `len` frames, and `frames` of the file may be used.
pub fn channels(
    path: &Path,
    signals: &[Signal],
    header: &Header,
    packing: Packing,
    [len, frames]: [usize; 2],
) -> Result<Vec<Channel>> {
    let file = DataFile::open(path)?;
    let frame_len: usize = signals.iter().map(|signal| signal.per_frame).sum();
    file.enlarge_cache((frame_len * packing.bytes / packing.samples) as u64);
    let mut channels = Vec::new();
    let mut first = 0;
    for signal in signals {
        let packed = Packed {
            file: file.clone(),
            offset: signals[0].byte_offset,
            packing,
            places: first..first + signal.per_frame,
            frame_len,
            frames: signal.skew.min(frames)..frames,
            len: len * signal.per_frame,
            baseline: signal.baseline,
            gain: 1.0 / signal.gain,
        };
        first += signal.per_frame;
        // The steps that a loaded channel has, on which an export can keep the integers.
        let preferred_calibration = match Stored::Narrow(Vec::new()).calibrated(packed.gain, packed.baseline)? {
            Samples::Digital(_, calibration) if packing.bits <= 16 => Some(calibration),
            _ => None,
        };
        let rate_hz = header.frame_rate_hz * signal.per_frame as f64;
        let channel = Channel::new(&signal.name, &signal.unit, rate_hz, Samples::InFile(InFile::new(packed)));
        channels.push(Channel { preferred_calibration, ..channel });
    }
    Ok(channels)
}

impl Column for Packed {
    fn len(&self) -> usize {
        self.len
    }

    fn copy_to(&self, range: Range<usize>, out: &mut [f64], pages: &mut Pages) {
        for (value, index) in out.iter_mut().zip(range) {
            let frame = self.frames.start + index / self.places.len();
            let place = frame * self.frame_len + self.places.start + index % self.places.len();
            let offset = self.offset + (place / self.packing.samples * self.packing.bytes) as u64;
            let group = &pages.from(&self.file, offset)[..self.packing.bytes];
            let stored = self.packing.value(group, place % self.packing.samples);
            let is_present = frame < self.frames.end && stored != self.packing.invalid();
            *value = if is_present { (f64::from(stored) - self.baseline) * self.gain } else { f64::NAN };
        }
    }

    fn files(&self) -> Vec<Arc<DataFile>> {
        vec![self.file.clone()]
    }

    fn limits(&self) -> Option<[i32; 2]> {
        None
    }
}
