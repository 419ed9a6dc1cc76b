//! Writing raw data as 32-bit floats, with each channel's own gain, or else its unit as its gain.

use std::fs::File;
use std::io::Write;

use super::channel::{self, NAME_BYTES};
use super::tags::{float, head, ints, list, tag, text, within};
use super::{MCG_REMARK, annotations, block, carried, data, kind};
use crate::error::ensure;
use crate::formats::assemble::later_by;
use crate::formats::binary::write_frames;
use crate::formats::cleanings;
use crate::formats::joined::Joined;
use crate::recording::{Channel, FifDetails};
use crate::{ChannelKind, Progress, Recording, Result};

/// Positions in a file are 32-bit integers; this leaves room for the tags.
const MAX_BYTES: usize = 2_100_000_000;
/// Rounds a date that is cut to microseconds.
const HALF_MICROSECOND_S: f64 = 5e-7;
/// The sort of a digitised point.
const ELECTRODE_POINT: i32 = 3;

/// The channels share a rate.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    let channels = &recording.channels;
    let rate_hz = channels[0].rate_hz;
    let joined = Joined::new(recording);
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
    let mut details = recording.origin.fif.as_deref().cloned().unwrap_or_default();
    details.personal.description =
        cleanings::added_to(details.personal.description.replace(MCG_REMARK, "").trim(), recording);
    if recording.origin.new_reference.is_some() && carried::re_reference(&mut details) > 0 {
        warnings.push("The input's projectors of the EEG do not hold for the new reference, and are left out.".into());
    }
    let details = &details;
    // Files of events refer to samples by their number since the start of the acquisition.
    let is_fif = recording.origin.format == "FIF";
    let first_sample = if is_fif { ((details.first_s + recording.span_s().start) * rate_hz).round() as i32 } else { 0 };
    let first_s = f64::from(first_sample) / rate_hz;
    let start =
        joined.start.and_then(|start| later_by(start, HALF_MICROSECOND_S - first_s)).map(|start| start.and_utc());
    let date =
        start.and_then(|start| Some([i32::try_from(start.timestamp()).ok()?, start.timestamp_subsec_micros() as i32]));
    let date = date.filter(|[seconds, _]| *seconds != 0);
    warnings.extend((start.is_some() && date.is_none()).then(|| "FIF holds only dates from 1902 to 2037.".into()));

    let data_block = if details.is_shielded { block::SHIELDED } else { block::RAW };
    let before = [
        opening(),
        ints(kind::BLOCK_START, &[block::MEASUREMENT]),
        details.personal.measurement.clone(),
        within(block::INFO, info(channels, details, date, warnings)),
        annotations::write(&joined, channels, first_s, date),
        ints(kind::BLOCK_START, &[data_block]),
        if first_sample == 0 { Vec::new() } else { ints(kind::FIRST_SAMPLE, &[first_sample]) },
    ];
    file.write_all(&before.concat())?;
    let gain = |channel| original(details, channel).and_then(channel::own_gain).unwrap_or(1.0);
    let gains: Vec<f64> = channels.iter().map(gain).collect();
    let encode = |index: usize, value: f64| ((value / gains[index]) as f32).to_be_bytes();
    write_frames(channels, file, encode, |len| head(kind::BUFFER, data::FLOAT, len), progress)?;

    let after = [ints(kind::BLOCK_END, &[data_block]), ints(kind::BLOCK_END, &[block::MEASUREMENT]), closing()];
    Ok(file.write_all(&after.concat())?)
}

/// The tags with which every file begins.
pub fn opening() -> Vec<u8> {
    // Version 1.4, no machine, and MNE's mark for no date.
    let id = tag(kind::FILE_ID, data::ID, &[0x1_0004, 0, 0, 0, i32::MAX].map(i32::to_be_bytes).concat());
    [id, ints(kind::DIRECTORY_POINTER, &[-1])].concat()
}

pub fn closing() -> Vec<u8> {
    [kind::NOTHING, 0, 0, -1].map(i32::to_be_bytes).concat()
}

/// The description that the channel was read with.
fn original<'a>(details: &'a FifDetails, channel: &Channel) -> Option<&'a [u8]> {
    details.channels.get(channel.place_in_file?).map(|(_, info)| &info[..])
}

fn is_renamed(details: &FifDetails, channel: &Channel) -> bool {
    channel.place_in_file.and_then(|place| details.channels.get(place)).is_some_and(|(name, _)| *name != channel.name)
}

pub fn info(channels: &[Channel], details: &FifDetails, date: Option<[i32; 2]>, warnings: &mut Vec<String>) -> Vec<u8> {
    let [highpass_hz, lowpass_hz] = band_hz(channels, details);
    let mut tags = vec![
        text(kind::COMMENT, &description(channels, details)),
        ints(kind::CHANNEL_COUNT, &[channels.len() as i32]),
        float(kind::RATE, channels[0].rate_hz),
        float(kind::HIGHPASS, highpass_hz),
        float(kind::LOWPASS, lowpass_hz),
        ints(kind::PACKING, &[data::FLOAT]),
        details.geometry.clone(),
        details.personal.info.clone(),
    ];
    tags.extend(date.map(|date| ints(kind::DATE, &date)));
    tags.extend(digitised_points(channels, details).filter(|_| !details.has_head_shape));
    let first_names = channels.iter().take(details.channels.len()).map(|channel| &channel.name);
    if details.channels.iter().map(|(name, _)| name).eq(first_names) {
        tags.push(details.operators.clone());
    } else if !details.operators.is_empty() {
        warnings.push("The channels have changed, so the input's projectors and compensation are left out.".into());
    }

    // A name that does not fit gets a stand-in, and follows in full. Projectors refer to the input's stand-ins.
    let fits = |name: &str| name.len() <= NAME_BYTES && name.is_ascii();
    let short = |(k, channel): (usize, &Channel)| match original(details, channel).and_then(channel::exact_short_name) {
        Some(own) if !is_renamed(details, channel) && (!fits(&channel.name) || own.trim() == channel.name) => {
            own.into()
        }
        _ if fits(&channel.name) => channel.name.clone(),
        _ => format!("{}~{}", channel.name.chars().filter(char::is_ascii).take(10).collect::<String>(), k + 1),
    };
    let names: Vec<String> = channels.iter().enumerate().map(short).collect();
    for (k, channel) in channels.iter().enumerate() {
        tags.push(tag(
            kind::CHANNEL,
            data::CHANNEL,
            &channel::write(channel, k, &names[k], original(details, channel), is_renamed(details, channel)),
        ));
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

fn description(channels: &[Channel], details: &FifDetails) -> String {
    let own = details.personal.description.replace(MCG_REMARK, "");
    let own = if own.trim().is_empty() { "Written by Demix." } else { own.trim() };
    let is_mcg = channels.iter().any(|channel| channel.kind == ChannelKind::Mcg);
    if is_mcg { format!("{own} {MCG_REMARK}") } else { own.into() }
}

/// The band that the input's filters and Demix's have left.
fn band_hz(channels: &[Channel], details: &FifDetails) -> [f64; 2] {
    let stated = [details.highpass_hz.unwrap_or(0.0), details.lowpass_hz.unwrap_or(f64::INFINITY)];
    let applied = channels.iter().find_map(|channel| channel.processing.as_ref()).map(|own| own.band_hz.clone());
    let applied = applied.unwrap_or(0.0..f64::INFINITY);
    [stated[0].max(applied.start), stated[1].min(applied.end).min(channels[0].rate_hz / 2.0)]
}

/// MNE makes its montage of these, and not of the channels' own positions.
fn digitised_points(channels: &[Channel], details: &FifDetails) -> Option<Vec<u8>> {
    let electrodes = channels.iter().filter(|channel| channel.kind == ChannelKind::Eeg);
    let places = electrodes.filter_map(|channel| channel::written_position(channel, original(details, channel)));
    let point = |(number, place): (i32, [f64; 3])| {
        let fields = [&[ELECTRODE_POINT, number].map(i32::to_be_bytes)[..], &place.map(|x| (x as f32).to_be_bytes())];
        tag(kind::POINT, data::POINT, fields.concat().as_flattened())
    };
    let points: Vec<u8> = (1..).zip(places).flat_map(point).collect();
    (!points.is_empty()).then(|| within(block::HEAD_SHAPE, points))
}
