//! Writing raw data as 32-bit floats, with each channel's unit as its gain.

use std::fs::File;
use std::io::Write;

use super::channel::{self, NAME_BYTES};
use super::tags::{head, tag};
use super::{BREAK, COLON, MCG_REMARK, block, data, kind};
use crate::error::ensure;
use crate::formats::binary::write_frames;
use crate::formats::joined::Joined;
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

/// Positions in a file are 32-bit integers; this leaves room for the tags.
const MAX_BYTES: usize = 2_100_000_000;

fn ints(kind: i32, values: &[i32]) -> Vec<u8> {
    tag(kind, data::INT, &values.iter().flat_map(|value| value.to_be_bytes()).collect::<Vec<_>>())
}

fn doubles(kind: i32, values: impl Iterator<Item = f64>) -> Vec<u8> {
    tag(kind, data::DOUBLE, &values.flat_map(f64::to_be_bytes).collect::<Vec<_>>())
}

/// In Latin-1, as FIF prescribes, with other characters as MNE writes them: `&#20208;`.
fn text(kind: i32, text: &str) -> Vec<u8> {
    let latin = |c: char| u8::try_from(c).map_or_else(|_| format!("&#{};", u32::from(c)).into(), |byte| vec![byte]);
    tag(kind, data::TEXT, &text.chars().flat_map(latin).collect::<Vec<_>>())
}

fn list<'a>(kind: i32, items: impl Iterator<Item = &'a str>) -> Vec<u8> {
    text(kind, &items.map(|item| item.replace(':', COLON)).collect::<Vec<_>>().join(":"))
}

fn within(block: i32, content: Vec<u8>) -> Vec<u8> {
    [ints(kind::BLOCK_START, &[block]), content, ints(kind::BLOCK_END, &[block])].concat()
}

/// The channels share a rate.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    let (channels, joined) = (&recording.channels, Joined::new(recording));
    ensure!(
        channels.len() * channels[0].len() * 4 < MAX_BYTES,
        "the recording is too large for one FIF file, which ends at 2 GB; use .vhdr or .bdf"
    );
    warnings.extend(joined.warning());
    let lacks_unit = |&k: &usize| channels[k].kind.is_signal() && channel::unit_of(&channels[k]).is_none();
    let lacking = recording.names((0..channels.len()).filter(lacks_unit));
    if !lacking.is_empty() {
        warnings.push(format!(
            "FIF has no unit for {lacking}. The values are as they were, and MNE may take them for volts."
        ));
    }
    let start = joined.start.map(|start| start.and_utc());
    let date =
        start.and_then(|start| Some([i32::try_from(start.timestamp()).ok()?, start.timestamp_subsec_micros() as i32]));
    let date = date.filter(|[seconds, _]| *seconds > 0);
    warnings.extend((start.is_some() && date.is_none()).then(|| "FIF holds only dates from 1970 to 2038.".into()));

    // Version 1.4, no machine, and MNE's mark for no date.
    let id = tag(kind::FILE_ID, data::ID, &[0x1_0004, 0, 0, 0, i32::MAX].map(i32::to_be_bytes).concat());
    let is_shielded = recording.origin.fif.as_ref().is_some_and(|details| details.is_shielded);
    let data_block = if is_shielded { block::SHIELDED } else { block::RAW };
    let before = [
        id,
        ints(kind::DIRECTORY_POINTER, &[-1]),
        ints(kind::BLOCK_START, &[block::MEASUREMENT]),
        within(block::INFO, info(recording, date, warnings)),
        annotations(&joined, channels[0].rate_hz),
        ints(kind::BLOCK_START, &[data_block]),
    ];
    file.write_all(&before.concat())?;
    write_frames(
        channels,
        file,
        |_, x| (x as f32).to_be_bytes(),
        |len| head(kind::BUFFER, data::FLOAT, len),
        progress,
    )?;
    let last = [kind::NOTHING, 0, 0, -1].map(i32::to_be_bytes).concat();
    Ok(file.write_all(
        &[ints(kind::BLOCK_END, &[data_block]), ints(kind::BLOCK_END, &[block::MEASUREMENT]), last].concat(),
    )?)
}

fn info(recording: &Recording, date: Option<[i32; 2]>, warnings: &mut Vec<String>) -> Vec<u8> {
    let (channels, details) = (&recording.channels, recording.origin.fif.as_deref());
    let is_mcg = channels.iter().any(|channel| channel.kind == ChannelKind::Mcg);
    let mut tags = vec![
        text(kind::COMMENT, format!("Written by Demix. {}", if is_mcg { MCG_REMARK } else { "" }).trim_end()),
        ints(kind::CHANNEL_COUNT, &[channels.len() as i32]),
        tag(kind::RATE, data::FLOAT, &(channels[0].rate_hz as f32).to_be_bytes()),
        ints(kind::PACKING, &[data::FLOAT]),
    ];
    tags.extend(date.map(|date| ints(kind::DATE, &date)));
    if let Some(details) = details {
        tags.push(details.geometry.clone());
        if details.channels.iter().map(|(name, _)| name).eq(channels.iter().map(|channel| &channel.name)) {
            tags.push(details.operators.clone());
        } else if !details.operators.is_empty() {
            warnings.push("The channels have changed, so the input's projectors and compensation are left out.".into());
        }
    }

    // A name that does not fit gets a stand-in, and follows in full.
    let fits = |name: &str| name.len() <= NAME_BYTES && name.is_ascii();
    let short = |(k, channel): (usize, &crate::Channel)| match fits(&channel.name) {
        true => channel.name.clone(),
        false => format!("{}~{}", channel.name.chars().filter(char::is_ascii).take(10).collect::<String>(), k + 1),
    };
    let names: Vec<String> = channels.iter().enumerate().map(short).collect();
    for (k, channel) in channels.iter().enumerate() {
        let original = details.and_then(|details| details.channels.iter().find(|(name, _)| *name == channel.name));
        let info = channel::write(channel, k, &names[k], original.map(|(_, info)| &info[..]));
        tags.push(tag(kind::CHANNEL, data::CHANNEL, &info));
    }
    if !channels.iter().all(|channel| fits(&channel.name)) {
        tags.extend(channels.iter().map(|channel| within(block::CHANNEL, text(kind::LONG_NAME, &channel.name))));
    }
    if channels.iter().any(|channel| channel.bad) {
        let bad = channels.iter().zip(&names).filter(|(channel, _)| channel.bad).map(|(_, name)| name.as_str());
        tags.push(within(block::BAD_CHANNELS, list(kind::NAMES, bad)));
    }
    tags.concat()
}

/// In double precision, since single is out by milliseconds after some hours.
fn annotations(joined: &Joined, rate_hz: f64) -> Vec<u8> {
    let breaks = joined.breaks.iter().map(|&(sample, _)| Annotation::new(sample as f64 / rate_hz, None, BREAK));
    let all: Vec<Annotation> =
        joined.annotations.iter().filter(|a| !a.text.is_empty()).cloned().chain(breaks).collect();
    let tags = [
        doubles(kind::ONSETS, all.iter().map(|annotation| annotation.onset_s)),
        doubles(kind::ENDS, all.iter().map(Annotation::end_s)),
        list(kind::COMMENT, all.iter().map(|annotation| annotation.text.as_str())),
    ];
    if all.is_empty() { Vec::new() } else { within(block::ANNOTATIONS, tags.concat()) }
}
