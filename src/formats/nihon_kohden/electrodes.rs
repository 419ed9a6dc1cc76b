//! The inputs of the amplifier: their names, which the `.21E` file may change, and their ranges.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::ChannelKind;
use crate::formats::binary::Stored;
use crate::recording::{Calibration, Channel};

/// By the number of the input.
pub type Names = BTreeMap<u16, String>;

const SCALP: &str = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E PG1 PG2 A1 A2 T1 T2";
/// The inputs for other apparatus, and those for marks, measure volts and not microvolts.
const DC_INPUTS: RangeInclusive<u16> = 42..=73;
const MARK_INPUTS: RangeInclusive<u16> = 76..=77;
const ELECTRODE_RANGE_UV: [f64; 2] = [-3200.0, 3199.902];
const DC_RANGE_MV: [f64; 2] = [-12_002.9, 12_002.56];

/// From lines such as `0016=Fz`.
pub fn names(text: &str) -> Names {
    let mut names = Names::new();
    let mut is_in_list = false;
    for line in text.split(['\n', '\r']).map(str::trim) {
        if line.starts_with('[') {
            is_in_list = ["[ELECTRODE]", "[REFERENCE]"].iter().any(|title| line.eq_ignore_ascii_case(title));
        } else if is_in_list
            && let Some((code, name)) = line.split_once('=')
            && let Ok(code) = code.trim().parse()
            && !name.trim().is_empty()
        {
            names.insert(code, name.trim().into());
        }
    }
    names
}

fn usual_name(code: u16) -> String {
    match (SCALP.split(' ').nth(code.into()), code) {
        (Some(name), _) => name.into(),
        (_, 26..=36) => format!("X{}", code - 25),
        (_, 42..=73) => format!("DC{:02}", code - 41),
        (_, 74..=75) => format!("BN{}", code - 73),
        (_, 76..=77) => format!("Mark{}", code - 75),
        (_, 100..=253) => format!("X{}", code - 88),
        _ => format!("Input {code}"),
    }
}

pub fn channel(code: u16, names: &Names, rate_hz: f64, stored: Stored) -> Channel {
    let is_electrode = !DC_INPUTS.contains(&code) && !MARK_INPUTS.contains(&code);
    let (physical, unit) = if is_electrode { (ELECTRODE_RANGE_UV, "uV") } else { (DC_RANGE_MV, "mV") };
    let calibration = Calibration { digital: [i16::MIN.into(), i16::MAX.into()], physical };
    let name = names.get(&code).cloned().unwrap_or_else(|| usual_name(code));
    let channel = Channel::new(name, unit, rate_hz, stored.digital(calibration));
    channel.presumed((!is_electrode).then_some(ChannelKind::Auxiliary))
}
