//! Raw binary: nothing but samples, in a layout that the user states.

use std::path::Path;

use super::binary::Coding;
use super::records::Records;
use super::{Orientation, ReadOptions, assemble, limits};
use crate::error::{Question, ensure};
use crate::recording::{Channel, DataFile};
use crate::{Progress, Recording, Result, words};

/// `hint` says what else the file may be.
pub fn read(path: &Path, size: u64, hint: &str, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (Some(kind), Some(count)) = (options.sample_type, options.channel_count) else {
        return Err(Question::Layout.because(format!(
            "it is not in a format that Demix knows{hint}; as raw binary it needs a sample type and a channel count"
        )));
    };
    ensure!(count > 0, "raw binary needs at least 1 channel");
    let (coding, count) = (Coding { kind, big_endian: options.big_endian }, limits::channels(count as f64)?);
    ensure!(options.skip_bytes < size, "it has {size} bytes, so nothing follows a header of {}", options.skip_bytes);
    let (bytes, frame) = (size - options.skip_bytes, (count * coding.bytes()) as u64);
    let layout = format!("{} of {}", words::count(count, "channel"), kind.name());
    // Nothing else would show a wrong count, which shuffles the channels.
    ensure!(
        bytes.is_multiple_of(frame),
        "its {bytes} bytes do not divide into {layout}: {} are left over. Check the type, the count and the length of \
         the header",
        bytes % frame
    );
    let rate_hz = options.given_rate("raw binary holds only samples")?;

    let len = (bytes / frame) as usize;
    let interleaved = options.channels_in != Some(Orientation::Rows);
    let records = Records::matrix(DataFile::open(path)?, options.skip_bytes, coding, [count, len], interleaved);
    let channels = records.read(options, progress)?.into_iter().enumerate().map(|(k, stored)| {
        Ok(Channel::new(assemble::numbered(k), "", rate_hz, stored.scaled(options.gain.unwrap_or(1.0))?))
    });
    let order = if options.big_endian { "big" } else { "little" };
    let notes = vec![format!("Read as stated: {layout}, {order}-endian.")];
    Ok(assemble::recording("raw binary", channels.collect::<Result<_>>()?, notes))
}
