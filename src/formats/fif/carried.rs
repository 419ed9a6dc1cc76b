//! Sorting the tags that Demix does not use by what may be done with them: all go into a FIF export, but some only
//! with the same channels, and most not into an anonymous one.

use super::tags::{Chain, Tag, ints, tag, text};
use super::{block, channel, data, kind};
use crate::Result;
use crate::formats::text::field;
use crate::recording::{FifDetails, FifPersonal, Patient};

/// MNE knows this projector by its description.
const AVERAGE_REFERENCE: &[u8] = b"Average EEG reference";

/// An export makes these anew.
const WRITTEN_BLOCKS: [i32; 4] = [block::CHANNEL, block::BAD_CHANNELS, block::ANNOTATIONS, block::REFERENCE];
const WRITTEN_TAGS: [i32; 10] = [
    kind::CHANNEL_COUNT,
    kind::RATE,
    kind::PACKING,
    kind::CHANNEL,
    kind::DATE,
    kind::COMMENT,
    kind::BAD_NUMBERS,
    kind::LOWPASS,
    kind::HIGHPASS,
    kind::NOTHING,
];

#[derive(Default)]
struct Sorted {
    geometry: Vec<Tag>,
    operators: Vec<Tag>,
    info: Vec<Tag>,
    measurement: Vec<Tag>,
}

impl Sorted {
    fn of(tags: &[Tag]) -> Self {
        let mut sorted = Self::default();
        let mut path = Vec::new();
        // A block that is cut off would leave the export's blocks unbalanced, so tags count once theirs has ended.
        let mut pending = Self::default();
        for tag in tags {
            path.extend((tag.kind == kind::BLOCK_START).then_some(tag.block));
            if let Some(list) = pending.list_for(&path, tag.kind) {
                list.push(*tag);
            }
            if tag.kind == kind::BLOCK_END {
                path.pop();
            }
            if matches!(path[..], [block::MEASUREMENT] | [block::MEASUREMENT, block::INFO]) {
                sorted.geometry.append(&mut pending.geometry);
                sorted.operators.append(&mut pending.operators);
                sorted.info.append(&mut pending.info);
                sorted.measurement.append(&mut pending.measurement);
            }
        }
        sorted
    }

    /// `path` lists the blocks around a tag, from the outermost.
    fn list_for(&mut self, path: &[i32], kind: i32) -> Option<&mut Vec<Tag>> {
        let [block::MEASUREMENT, inner @ ..] = path else { return None };
        let lies_in = |blocks: &[i32]| inner.iter().any(|own| blocks.contains(own));
        let is_edge = [kind::BLOCK_START, kind::BLOCK_END].contains(&kind);
        if lies_in(&WRITTEN_BLOCKS) || lies_in(&block::DATA) {
            return None;
        }
        match inner {
            [] => (kind == kind::BLOCK_ID).then_some(&mut self.measurement),
            _ if lies_in(&[block::PROJECTORS, block::COMPENSATION]) => Some(&mut self.operators),
            [block::INFO] if is_edge || WRITTEN_TAGS.contains(&kind) => None,
            [block::INFO] if [kind::TRANSFORM, kind::MAINS, kind::CUSTOM_REFERENCE].contains(&kind) => {
                Some(&mut self.geometry)
            }
            // An identifier holds the time at which it was made.
            [block::INFO, block::HEAD_SHAPE | block::HEAD_FIT, ..] => {
                (!kind::IDS.contains(&kind)).then_some(&mut self.geometry)
            }
            [block::INFO, ..] => Some(&mut self.info),
            _ => Some(&mut self.measurement),
        }
    }
}

pub fn read(
    chain: &mut Chain,
    channels: Vec<(String, Vec<u8>)>,
    first_s: f64,
    notes: &mut Vec<String>,
) -> Result<FifDetails> {
    let sorted = Sorted::of(&chain.tags);
    if sorted.operators.iter().any(|tag| tag.block == block::PROJECTOR) {
        notes.push("The samples are as stored: the file's projectors are not applied to them.".into());
    }
    let is_shielded = chain.tags.iter().any(|tag| tag.block == block::SHIELDED);
    if is_shielded {
        notes.push("It was recorded with active shielding, which distorts the fields until MaxFilter has run.".into());
    }
    let mut frequency = |kind| -> Result<Option<f64>> {
        Ok(chain.numbers(block::INFO, kind)?.pop().filter(|hz| hz.is_finite()).map(channel::decimal))
    };
    Ok(FifDetails {
        highpass_hz: frequency(kind::HIGHPASS)?,
        lowpass_hz: frequency(kind::LOWPASS)?,
        geometry: chain.copy(&sorted.geometry)?,
        has_head_shape: sorted.geometry.iter().any(|tag| tag.block == block::HEAD_SHAPE),
        operators: chain.copy(&sorted.operators)?,
        channels,
        is_shielded,
        first_s,
        personal: FifPersonal {
            description: chain.texts(block::INFO, kind::COMMENT)?.pop().unwrap_or_default(),
            info: chain.copy(&sorted.info)?,
            measurement: chain.copy(&sorted.measurement)?,
        },
    })
}

pub fn patient(chain: &mut Chain) -> Result<Patient> {
    const SUBJECT: i32 = 106;
    const NAMES: [i32; 2] = [401, 403];
    const BIRTHDAY: i32 = 404;
    const HOSPITAL_ID: i32 = 410;
    const JULIAN_DAYS_BEFORE_YEAR_1: i32 = 1_721_425;
    let name = [chain.texts(SUBJECT, NAMES[0])?, chain.texts(SUBJECT, NAMES[1])?].concat().join(" ");
    let day = chain.all(SUBJECT, BIRTHDAY).pop().map(|tag| chain.bytes(&tag)).transpose()?;
    let day = day.and_then(|bytes| i32::from_be_bytes(*bytes.first_chunk()?).checked_sub(JULIAN_DAYS_BEFORE_YEAR_1));
    let born = day.filter(|&day| day > 0).and_then(chrono::NaiveDate::from_num_days_from_ce_opt);
    Ok(Patient { name, id: chain.texts(SUBJECT, HOSPITAL_ID)?.pop().unwrap_or_default(), born })
}

/// The kind, the type and the data of each of the tags that were copied.
fn each_in(mut tags: &[u8]) -> impl Iterator<Item = (i32, i32, &[u8])> {
    std::iter::from_fn(move || {
        let (head, after) = tags.split_first_chunk::<16>()?;
        let [kind, data_type, len, _] = std::array::from_fn(|k| i32::from_be_bytes(head.as_chunks().0[k]));
        let (content, after) = after.split_at((len as usize).min(after.len()));
        tags = after;
        Some((kind, data_type, content))
    })
}

/// Replaces the descriptions within projectors, compensation and geometry, which often name a file.
pub fn without_texts(details: &mut FifDetails) {
    const CHANNEL_LISTS: [i32; 3] = [kind::PROJECTED_NAMES, kind::ROW_NAMES, 3503];
    for tags in [&mut details.operators, &mut details.geometry] {
        let mut kept = Vec::new();
        for (kind, data_type, content) in each_in(tags) {
            let is_free = data_type == data::TEXT && !CHANNEL_LISTS.contains(&kind) && content != AVERAGE_REFERENCE;
            kept.extend(if is_free {
                text(kind, &format!("item {}", kept.len()))
            } else {
                tag(kind, data_type, content)
            });
        }
        *tags = kept;
    }
}

/// Sets MNE's flag, and drops the projectors of the EEG, which would undo the new reference. Gives their number.
pub fn re_reference(details: &mut FifDetails) -> usize {
    let electrodes = details.channels.iter().filter(|(_, info)| channel::is_electrode(info));
    let names = Vec::from_iter(electrodes.flat_map(|(name, info)| [name.clone(), channel::short_name(info)]));
    let (mut kept, mut dropped) = (Vec::new(), 0);
    let (mut start, mut is_of_eeg) = (0, false);
    for (kind, data_type, content) in each_in(&details.operators) {
        let is_edge = |edge: i32| kind == edge && content == block::PROJECTOR.to_be_bytes();
        if is_edge(kind::BLOCK_START) {
            (start, is_of_eeg) = (kept.len(), false);
        }
        is_of_eeg |= content == AVERAGE_REFERENCE
            || (kind == kind::PROJECTED_NAMES
                && field(content).split(':').any(|own| names.iter().any(|name| name == own)));
        kept.extend(tag(kind, data_type, content));
        if is_edge(kind::BLOCK_END) && is_of_eeg {
            kept.truncate(start);
            dropped += 1;
        }
    }
    details.operators = kept;
    let others = each_in(&details.geometry).filter(|(kind, ..)| *kind != kind::CUSTOM_REFERENCE);
    let others = others.flat_map(|(kind, data_type, content)| tag(kind, data_type, content));
    details.geometry = others.chain(ints(kind::CUSTOM_REFERENCE, &[1])).collect();
    dropped
}

#[cfg(test)]
mod tests {
    use super::super::tags::within;
    use super::*;
    use crate::recording::Channel;

    #[test]
    fn a_new_reference_drops_only_the_projectors_of_the_eeg_and_is_flagged_once() {
        let described = |name: &str, unit: &str| {
            (name.to_owned(), channel::write(&Channel::new(name, unit, 1.0, vec![0.0]), 0, name, None, false))
        };
        let projector = |names| within(block::PROJECTOR, text(kind::PROJECTED_NAMES, names));
        let mut details = FifDetails {
            channels: vec![described("Cz", "V"), described("MEG 0111", "T")],
            operators: within(block::PROJECTORS, [projector("Fz:Cz"), projector("MEG 0111")].concat()),
            ..FifDetails::default()
        };
        assert_eq!([re_reference(&mut details), re_reference(&mut details)], [1, 0]);
        assert_eq!(details.operators, within(block::PROJECTORS, projector("MEG 0111")));
        assert_eq!(details.geometry, ints(kind::CUSTOM_REFERENCE, &[1]));
    }
}
