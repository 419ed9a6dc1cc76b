//! Finding electrodes among a recording's channels, in any usual spelling and under any common reference.

use std::collections::BTreeSet;

use crate::recording::{bare_label, electrode_position};
use crate::{ChannelKind, Recording};

/// The 10-20 system's old names for four places, and the 10-10 system's.
const RENAMED: [(&str, &str); 4] = [("t3", "t7"), ("t4", "t8"), ("t5", "p7"), ("t6", "p8")];
/// What stands in for an ear or an anterior temporal electrode where there is none.
const STAND_INS: [(&str, [&str; 2]); 4] =
    [("a1", ["m1", "tp9"]), ("a2", ["m2", "tp10"]), ("t1", ["ft9", "f9"]), ("t2", ["ft10", "f10"])];

/// In lower case, and by its newer name.
pub fn canonical(label: &str) -> String {
    let bare = bare_label(label);
    RENAMED.iter().find(|(old, _)| *old == bare).map_or(bare, |(_, new)| (*new).into())
}

/// As it is usually written, such as `Fp1`, `FCz` or `AFF1h`.
pub fn spelled(name: &str) -> String {
    if electrode_position(name).is_none() {
        return name.to_uppercase();
    }
    name.to_uppercase().replace("FP", "Fp").replace('Z', "z").replace('H', "h")
}

/// What one channel holds: an electrode, against a reference if its label names one.
#[derive(Debug, Clone)]
pub struct Input {
    pub index: usize,
    pub active: String,
    pub reference: Option<String>,
    /// As the file has it, whether by the old name or the new.
    pub name: String,
    pub is_scalp: bool,
}

pub struct Electrodes(pub Vec<Input>);

impl Electrodes {
    pub fn of(recording: &Recording) -> Self {
        let input = |(index, channel): (usize, &crate::Channel)| {
            let bare = bare_label(&channel.name);
            let is_scalp = channel.kind == ChannelKind::Eeg && channel.position_m.is_some();
            let pair = bare.split_once(['-', ':']).filter(|_| is_scalp);
            let (active, reference) =
                pair.map_or((bare.as_str(), None), |(active, other)| (active.trim(), Some(other)));
            let name = if is_scalp { spelled(active) } else { channel.name.clone() };
            Input { index, active: canonical(active), reference: reference.map(canonical), name, is_scalp }
        };
        Self(recording.channels.iter().enumerate().map(input).collect())
    }

    pub fn scalp(&self) -> impl Iterator<Item = &Input> {
        self.0.iter().filter(|input| input.is_scalp)
    }

    /// Whether its leads run from one electrode to the next. Two ears as references do not make it so.
    pub fn is_bipolar(&self) -> bool {
        let references: BTreeSet<&String> = self.scalp().filter_map(|input| input.reference.as_ref()).collect();
        references.iter().filter(|name| !is_ear(name) && electrode_position(name).is_some()).count() > 1
    }

    /// Such as "A1 and A2", if the scalp's electrodes are recorded against more than one.
    pub fn mixed_references(&self) -> Option<String> {
        let scalp = self.scalp().filter(|input| !is_ear(&input.active));
        let references: BTreeSet<String> = scalp.filter_map(|input| input.reference.as_deref().map(spelled)).collect();
        (references.len() > 1).then(|| Vec::from_iter(references).join(" and "))
    }

    /// Every channel of this electrode, or of one that stands in for it. With `any`, not only those on the scalp.
    pub fn named(&self, name: &str, any: bool) -> Vec<&Input> {
        let name = canonical(name);
        let stand_ins = STAND_INS.iter().filter(|(wanted, _)| *wanted == name).flat_map(|(_, others)| *others);
        let names: Vec<&str> = std::iter::once(name.as_str()).chain(stand_ins).collect();
        let inputs = self.0.iter().filter(|input| any || input.is_scalp);
        names.iter().flat_map(|name| inputs.clone().filter(move |input| input.active == *name)).collect()
    }
}

pub fn is_ear(name: &str) -> bool {
    ["a1", "a2", "m1", "m2"].contains(&name)
}

pub fn is_bipolar(recording: &Recording) -> bool {
    Electrodes::of(recording).is_bipolar()
}

pub fn has_electrode(recording: &Recording, name: &str) -> bool {
    !Electrodes::of(recording).named(name, false).is_empty()
}
