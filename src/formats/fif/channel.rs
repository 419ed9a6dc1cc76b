//! The 96 bytes that describe a channel: two numbers, its kind, two gains, its coil, twelve coordinates, its unit,
//! an exponent that no program applies, and its name.

use super::coils;
use crate::formats::SampleType::{Float32, Int32};
use crate::formats::binary::Stored;
use crate::formats::text;
use crate::recording::{Channel, Coil, KindBasis, Samples, electrode_position};
use crate::{ChannelKind, Result};

const NUMBER_AT: usize = 4;
const KIND_AT: usize = 8;
const RANGE_AT: usize = 12;
const GAIN_AT: usize = 16;
const COIL_AT: usize = 20;
const POSITION_AT: usize = 24;
const AXES_AT: usize = 36;
const UNIT_AT: usize = 72;
const NAME_AT: usize = 80;
pub const NAME_BYTES: usize = 15;

const MAGNETIC: i32 = 1;
const REFERENCE_SENSOR: i32 = 301;
const MISCELLANEOUS: i32 = 502;
const TESLA_PER_METRE: i32 = 201;
const NO_UNIT: i32 = -1;
/// FIF has no kind for an auxiliary input. A logical number from here on tells one from a signal of no known sort.
const FIRST_AUXILIARY: i32 = 1_000_000;
const KINDS: [(i32, ChannelKind); 10] = [
    (MAGNETIC, ChannelKind::Meg),
    (2, ChannelKind::Eeg),
    (3, ChannelKind::Trigger),
    (201, ChannelKind::Mcg),
    (202, ChannelKind::Eog),
    (302, ChannelKind::Emg),
    (402, ChannelKind::Ecg),
    (802, ChannelKind::Eeg),
    (803, ChannelKind::Eeg),
    (902, ChannelKind::Eeg),
];
const UNITS: [(i32, &str); 5] = [(107, "V"), (112, "T"), (TESLA_PER_METRE, "T/m"), (114, "degC"), (110, "S")];

pub fn short_name(info: &[u8]) -> String {
    text::field(info.get(NAME_AT..).unwrap_or_default())
}

/// With the spaces in which it may end where a longer name was cut, if it is plain ASCII.
pub fn exact_short_name(info: &[u8]) -> Option<&str> {
    let bytes = info.get(NAME_AT..)?.split(|&byte| byte == 0).next()?;
    std::str::from_utf8(bytes).ok().filter(|name| name.is_ascii() && (1..=NAME_BYTES).contains(&name.len()))
}

/// The channel and its position.
pub fn read(
    info: &[u8],
    name: String,
    rate_hz: f64,
    stored: Stored,
    is_among_planar: bool,
) -> Result<(Channel, Option<[f64; 3]>)> {
    let (int, float) = (|at| Int32.big().at(info, at).map(|x| x as i32), |at| Float32.big().at(info, at));
    let (code, unit) = (int(KIND_AT)?, int(UNIT_AT)?);
    let is_auxiliary = int(NUMBER_AT)? >= FIRST_AUXILIARY;
    let kind = KINDS.iter().find(|(known, _)| *known == code).map(|&(_, kind)| kind);
    let unit = UNITS.iter().find(|(known, _)| *known == unit && kind != Some(ChannelKind::Trigger));
    let samples = match decimal(float(RANGE_AT)?) * decimal(float(GAIN_AT)?) {
        0.0 => Samples::Zeros(stored.scaled(1.0)?.len()),
        gain => stored.scaled(gain)?,
    };
    let channel = Channel::new(name, unit.map_or("", |(_, name)| name), rate_hz, samples);
    // What has neither a kind nor a unit is a signal of no known sort, such as a component.
    let kind = kind.or((code != MISCELLANEOUS || unit.is_some() || is_auxiliary).then_some(ChannelKind::Auxiliary));
    let position = [float(POSITION_AT)?, float(POSITION_AT + 4)?, float(POSITION_AT + 8)?];
    let coil = coil(info, is_among_planar).filter(|_| matches!(kind, Some(ChannelKind::Meg | ChannelKind::Mcg)));
    Ok((Channel { coil, ..channel.stated_as(kind) }, Some(position)))
}

pub fn is_electrode(info: &[u8]) -> bool {
    Int32.big().at(info, KIND_AT).is_ok_and(|code| KINDS.contains(&(code as i32, ChannelKind::Eeg)))
}

pub fn is_planar(info: &[u8]) -> bool {
    Int32.big().at(info, UNIT_AT).is_ok_and(|unit| unit as i32 == TESLA_PER_METRE)
}

/// A coil's three axes follow its position.
fn coil(info: &[u8], is_among_planar: bool) -> Option<Coil> {
    let part = |k: usize| Float32.big().at(info, AXES_AT + 4 * k).unwrap_or(0.0);
    let axes = [0, 3, 6].map(|first| [first, first + 1, first + 2].map(part));
    coils::read(Int32.big().at(info, COIL_AT).ok()? as i32, axes, is_planar(info), is_among_planar)
}

/// The decimal number that a 32-bit float was meant to be.
pub fn decimal(single: f64) -> f64 {
    (single as f32).to_string().parse().unwrap_or(single)
}

/// The code of the channel's unit without its prefix, and the factor to that, if FIF has the unit.
pub fn unit_of(channel: &Channel) -> Option<(i32, f64)> {
    let (base, factor) = match channel.unit.base() {
        "T/cm" => ("T/m", 100.0),
        base => (base, 1.0),
    };
    UNITS.iter().find(|(_, name)| *name == base).map(|&(code, _)| (code, factor * channel.unit.factor()))
}

/// What a stored 1 stood for in the file that a channel came from. Compensation matrices are scaled by it, so it stays.
pub fn own_gain(original: &[u8]) -> Option<f64> {
    let factor = |at| Float32.big().at(original, at).ok().map(decimal);
    Some(factor(RANGE_AT)? * factor(GAIN_AT)?).filter(|gain| (1e-30..1e30).contains(&gain.abs()))
}

/// One that only the name gives is not added to a file that had none.
pub fn written_position(channel: &Channel, original: Option<&[u8]>) -> Option<[f64; 3]> {
    channel.position_m.filter(|&position| original.is_none() || Some(position) != electrode_position(&channel.name))
}

/// `original` is the description that the channel was read with, which is kept but for what has changed.
pub fn write(channel: &Channel, index: usize, name: &str, original: Option<&[u8]>, is_renamed: bool) -> Vec<u8> {
    let (unit, gain) = unit_of(channel).filter(|_| channel.kind != ChannelKind::Trigger).unwrap_or((NO_UNIT, 1.0));
    let magnetic = coils::code(channel.coil, unit == TESLA_PER_METRE);
    let (kind, coil_type) = match (channel.kind, channel.unit.base()) {
        (ChannelKind::Meg | ChannelKind::Mcg, "T" | "T/m" | "T/cm") => (MAGNETIC, magnetic),
        (ChannelKind::Meg | ChannelKind::Mcg, _) => (MISCELLANEOUS, 0),
        (ChannelKind::Auxiliary, "T") if channel.coil.is_some() => (REFERENCE_SENSOR, magnetic),
        (ChannelKind::Eeg, _) | (ChannelKind::Unknown, "V") => (2, 1),
        (kind, _) => (KINDS.iter().find(|(_, known)| *known == kind).map_or(MISCELLANEOUS, |&(code, _)| code), 0),
    };
    let original = original.filter(|original| original.len() >= NAME_AT);
    let mut info = original.map_or(vec![0; NAME_AT], |original| original[..NAME_AT].to_vec());
    let mut put = |at: usize, bytes: [u8; 4]| info[at..at + 4].copy_from_slice(&bytes);
    put(0, (index as i32 + 1).to_be_bytes());
    if original.and_then(own_gain).is_none() {
        put(RANGE_AT, 1f32.to_be_bytes());
        put(GAIN_AT, (gain as f32).to_be_bytes());
    }
    let is_chosen = channel.kind_basis == KindBasis::User || (is_renamed && channel.kind_basis == KindBasis::Name);
    if original.is_none_or(|own| is_chosen && own[KIND_AT..][..4] != kind.to_be_bytes()) {
        put(KIND_AT, kind.to_be_bytes());
        put(COIL_AT, coil_type.to_be_bytes());
    }
    if original.is_none() {
        put(UNIT_AT, unit.to_be_bytes());
    }
    if original.is_none() || (is_chosen && kind == MISCELLANEOUS) {
        let first = if (kind, channel.kind) == (MISCELLANEOUS, ChannelKind::Auxiliary) { FIRST_AUXILIARY } else { 0 };
        put(NUMBER_AT, (first + index as i32 + 1).to_be_bytes());
    }
    let direction = |coil: Option<Coil>| coil.map(|coil| coil.direction);
    let is_turned = |own| channel.coil.is_some() && direction(coil(own, false)) != direction(channel.coil);
    if [MAGNETIC, REFERENCE_SENSOR].contains(&kind) && original.is_none_or(is_turned) {
        for (k, x) in coils::axes(channel.coil).into_iter().flatten().enumerate() {
            put(AXES_AT + 4 * k, (x as f32).to_be_bytes());
        }
    }
    if let Some(position) = written_position(channel, original).or(original.is_none().then_some([f64::NAN; 3])) {
        position.into_iter().enumerate().for_each(|(k, x)| put(POSITION_AT + 4 * k, (x as f32).to_be_bytes()));
    }
    info.extend(name.bytes());
    info.resize(NAME_AT + NAME_BYTES + 1, 0);
    info
}
