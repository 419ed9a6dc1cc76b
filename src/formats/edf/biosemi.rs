//! What BioSemi's `Status` channel says about the recording, above its 16 bits of trigger codes.

use super::breaks;
use crate::recording::Samples;
use crate::rows::blocks;
use crate::{Progress, Recording, Result, words};

/// It rises where saving starts again after a pause, whose length is not recorded.
const NEW_EPOCH: i32 = 1 << 16;
/// Other makers may use that bit for codes. Nobody pauses more often than this, on average.
const MIN_EPOCH_S: f64 = 2.0;

/// The electrodes' offsets drift during a pause, so the samples jump there.
pub fn break_at_pauses(recording: &mut Recording, progress: &Progress) -> Result<()> {
    let Some(status) = recording.channels.iter().find(|channel| channel.name.eq_ignore_ascii_case("status")) else {
        return Ok(());
    };
    let Samples::Digital(digital, _) = &status.samples else { return Ok(()) };
    let mut starts_s = Vec::new();
    for block in blocks(1..status.len(), 1 << 16) {
        progress.advance(block.start, status.len())?;
        let mut values = vec![0; block.len() + 1];
        digital.copy_to(block.start - 1..block.end, &mut values);
        let rises = block.zip(values.windows(2)).filter(|(_, pair)| pair[1] & !pair[0] & NEW_EPOCH != 0);
        starts_s.extend(rises.map(|(index, _)| index as f64 / status.rate_hz));
    }
    if starts_s.is_empty() || starts_s.len() as f64 * MIN_EPOCH_S > recording.duration_s() {
        return Ok(());
    }

    let rate_hz = status.rate_hz;
    breaks::add(recording, &starts_s, rate_hz);
    let pauses = words::count(starts_s.len(), "pause");
    recording.notes.push(format!("The Status channel shows {pauses} of unknown length. No filter or lag crosses one."));
    Ok(())
}
