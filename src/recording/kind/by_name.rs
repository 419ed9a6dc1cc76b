//! What a channel's label and unit say that it measures.

use super::ChannelKind;
use crate::recording::label::{bare_label, words};
use crate::recording::latin::translated;
use crate::recording::montage::electrode_position;
use crate::recording::unit::Unit;

const TRIGGER_WORDS: &str = "status trigger triggers trig dtrig trg sti stim marker markers mark event events class \
    label dig digital sync photic";
/// Counters and clocks, contact quality, movement, and the body's slow signals.
const AUXILIARY_WORDS: &str = "index counter sample unnamed time timestamp seq nseq packet package battery \
    cq rawcq eq hsi quality impedance interpolated validation \
    acc accx accy accz accel accelerometer gyro gyrox gyroy gyroz gyroscope magnetometer quaternion \
    resp respiration airflow snore snoring thermistor temp temperature spo sao etco pleth ppg pulse hr gsr eda \
    analog ergo";
/// Beside an EEG these are a sleep study's sensors. Elsewhere they may say where an ECG lead lies.
const SLEEP_WORDS: &str = "thor thorax thoracic chest abd abdo abdomen abdominal effort flow cflow pflow tflow nasal \
    cannula pres press pressure cpap cpress leak therm thermo pos position body sound mic light oxstat sum";
const AUXILIARY_UNITS: &str = "% bpm g kg degc °c us aru boolean mmhg cmh2o mbar kpa ohm kohm l/min l/s ml/s deg deg/s \
    °/s dps rad/s m/s2 m/s^2 m/s² lux";
const ECG_LEADS: &str = "i ii iii avr avl avf v1 v2 v3 v4 v5 v6 vx vy vz mlii";
/// The eye leads of the American Academy of Sleep Medicine.
const EOG_LEADS: &str = "e1-m1 e1-m2 e2-m1 e2-m2 e1:m2 e2:m1 e2:m2";

fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

pub fn guess(name: &str, unit: &Unit) -> ChannelKind {
    let latin = translated(name);
    let lower = latin.to_lowercase();
    let bare = bare_label(name);
    let words = words(&latin);
    let has_word = |list: &str| words.iter().any(|word| is_among(list, word));
    if has_word(TRIGGER_WORDS) {
        ChannelKind::Trigger
    } else if has_word(AUXILIARY_WORDS) || is_among(AUXILIARY_UNITS, &unit.as_str().to_lowercase()) || is_input(&bare) {
        ChannelKind::Auxiliary
    } else if has_word("meg") {
        ChannelKind::Meg
    } else if has_word("mcg") || (unit.is_known() && unit.base() != "V") {
        ChannelKind::Mcg
    } else if lower.contains("eog") || has_word("loc roc") || is_among(EOG_LEADS, &bare) {
        ChannelKind::Eog
    } else if lower.contains("ecg") || lower.contains("ekg") || is_among(ECG_LEADS, &bare) {
        ChannelKind::Ecg
    } else if lower.contains("emg") || has_word("chin leg legs lleg rleg tibialis") {
        ChannelKind::Emg
    } else if has_word("eeg") || electrode_position(name).is_some() {
        ChannelKind::Eeg
    } else {
        ChannelKind::Unknown
    }
}

/// Nihon Kohden's inputs for other apparatus, such as `DC03`, and its reference switches, such as `$A1`.
fn is_input(bare: &str) -> bool {
    bare.starts_with('$')
        || bare.strip_prefix("dc").is_some_and(|number| number.len() == 2 && number.parse::<u8>().is_ok())
}

pub fn is_sleep_sensor(name: &str) -> bool {
    words(&translated(name)).iter().any(|word| is_among(SLEEP_WORDS, word))
}

/// Whether a word in lower case is one that labels or units are known to have.
pub fn is_known_word(word: &str) -> bool {
    [TRIGGER_WORDS, AUXILIARY_WORDS, SLEEP_WORDS, AUXILIARY_UNITS, ECG_LEADS].iter().any(|list| is_among(list, word))
}
