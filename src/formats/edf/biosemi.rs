//! What BioSemi's `Status` channel says about the recording, above its 16 bits of trigger codes.

use super::breaks;
use crate::recording::{Digital, Samples};
use crate::{Recording, words};

/// It rises where saving starts again after a pause, whose length is not recorded.
const NEW_EPOCH: i32 = 1 << 16;
/// Other makers may use that bit for codes. Nobody pauses more often than this, on average.
const MIN_EPOCH_S: f64 = 2.0;

/// The electrodes' offsets drift during a pause, so the samples jump there.
pub fn break_at_pauses(recording: &mut Recording, notes: &mut Vec<String>) {
    let Some(status) = recording.channels.iter().find(|channel| channel.name.eq_ignore_ascii_case("status")) else {
        return;
    };
    let Samples::Digital(digital, _) = &status.samples else { return };
    let Digital::Wide(values) = &**digital else { return };
    let rises = |&index: &usize| values[index] & !values[index - 1] & NEW_EPOCH != 0;
    let starts_s: Vec<f64> = (1..values.len()).filter(rises).map(|index| index as f64 / status.rate_hz).collect();
    if starts_s.is_empty() || starts_s.len() as f64 * MIN_EPOCH_S > recording.duration_s() {
        return;
    }

    let rate_hz = status.rate_hz;
    breaks::add(recording, &starts_s, rate_hz);
    let pauses = words::count(starts_s.len(), "pause");
    notes.push(format!("The Status channel shows {pauses} of unknown length. No filter or lag crosses one."));
}
