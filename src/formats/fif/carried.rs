//! Sorting the tags that Demix does not use by what may be done with them: all go into a FIF export, but some only
//! with the same channels, and most not into an anonymous one.

use super::tags::{Chain, Tag, tag, text};
use super::{block, channel, data, kind};
use crate::Result;
use crate::recording::{FifDetails, FifPersonal, Patient};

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

/// Replaces the descriptions within projectors, compensation and geometry, which often name a file.
pub fn without_texts(details: &mut FifDetails) {
    const CHANNEL_LISTS: [i32; 3] = [3417, kind::ROW_NAMES, 3503];
    // MNE knows this projector by its description.
    const AVERAGE_REFERENCE: &[u8] = b"Average EEG reference";
    for tags in [&mut details.operators, &mut details.geometry] {
        let mut kept = Vec::new();
        let mut rest = &tags[..];
        while let Some((head, after)) = rest.split_first_chunk::<16>() {
            let [kind, data_type, len, _] = std::array::from_fn(|k| i32::from_be_bytes(head.as_chunks().0[k]));
            let (content, after) = after.split_at((len as usize).min(after.len()));
            let is_free = data_type == data::TEXT && !CHANNEL_LISTS.contains(&kind) && content != AVERAGE_REFERENCE;
            kept.extend(if is_free {
                text(kind, &format!("item {}", kept.len()))
            } else {
                tag(kind, data_type, content)
            });
            rest = after;
        }
        *tags = kept;
    }
}
