//! The table of events: all positions, then all codes, and in mode 3 all channels and all durations.

use std::collections::BTreeMap;

use super::header::Header;
use crate::formats::options::SampleType::{Float32, Uint16, Uint32};
use crate::formats::{assemble, limits};
use crate::{Annotation, Recording, Result};

/// From this version on, the table's head gives the count before the rate.
const COUNT_FIRST_VERSION: f64 = 1.94;
const HAS_DURATIONS: u8 = 2;
const NEW_SEGMENT: u16 = 0x7ffe;
/// Not an event, but a sample of a channel that has no regular ones.
const SPARSE_SAMPLE: u16 = 0x7fff;
/// Added to a code, it marks the end of that event.
const END: u16 = 0x8000;

/// An event's text is its code as a decimal number, as in MNE, unless the file names it.
pub fn read(table: &[u8], header: &Header, recording: &mut Recording) -> Result<()> {
    let Some((&[mode, low, middle, high], rest)) = table.split_first_chunk().filter(|_| table.len() >= 8) else {
        return Ok(());
    };
    let short = f64::from(u32::from_le_bytes([low, middle, high, 0]));
    let (count, stated_hz) = match header.version < COUNT_FIRST_VERSION {
        true => (Uint32.little().at(rest, 0)? as usize, short),
        false => (short as usize, Float32.little().at(rest, 0)?),
    };
    let fastest = recording.channels.iter().max_by_key(|channel| channel.len());
    let Some((signal_hz, len)) = fastest.map(|channel| (channel.rate_hz, channel.len())) else { return Ok(()) };
    // A 32-bit float only comes near a rate such as 600.615 Hz.
    let is_own = limits::RATES_HZ.contains(&stated_hz) && (stated_hz / signal_hz - 1.0).abs() > 1e-6;
    let rate_hz = if is_own { stated_hz } else { signal_hz };

    let has_durations = mode & HAS_DURATIONS != 0;
    let columns = &rest[4..];
    if count > 0 && (mode % 2 == 0 || mode > 7 || columns.len() / count < if has_durations { 12 } else { 6 }) {
        recording.notes.push("The table of events is damaged or cut off, and was skipped.".into());
        return Ok(());
    }
    let positions = Uint32.little().numbers(&columns[..4 * count]);
    let codes = Uint16.little().numbers(&columns[4 * count..6 * count]);
    let durations = if has_durations { Uint32.little().numbers(&columns[8 * count..12 * count]) } else { Vec::new() };

    let mut annotations: Vec<Annotation> = Vec::new();
    let mut unended: BTreeMap<u16, usize> = BTreeMap::new();
    let mut breaks = Vec::new();
    for (index, (position, code)) in positions.into_iter().zip(codes).enumerate() {
        // Positions count from 1.
        let onset_s = (position - 1.0).max(0.0) / rate_hz;
        let code = code as u16;
        if let Some(begun) = code.checked_sub(END).and_then(|own| unended.remove(&own)) {
            annotations[begun].duration_s = Some((onset_s - annotations[begun].onset_s).max(0.0));
        } else if code != SPARSE_SAMPLE {
            let duration_s = durations.get(index).filter(|&&samples| samples > 0.0).map(|samples| samples / rate_hz);
            let name = header.event_names.get(usize::from(code)).filter(|name| !name.is_empty());
            unended.extend(duration_s.is_none().then_some((code, annotations.len())));
            annotations.push(Annotation::new(onset_s, duration_s, name.cloned().unwrap_or_else(|| code.to_string())));
            breaks.extend((code == NEW_SEGMENT).then(|| ((onset_s * signal_hz).round() as usize, 0.0)));
        }
    }
    recording.timeline = assemble::broken_at(breaks, signal_hz, len);
    recording.annotate(annotations);
    Ok(())
}
