//! Reading raw data, from one file or from the several into which a long recording is split.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::DateTime;

use super::tags::{Chain, Tag};
use super::{MCG_REMARK, annotations, block, carried, channel, kind};
use crate::error::{ensure, invalid};
use crate::formats::SampleType::Int32;
use crate::formats::records::Records;
use crate::formats::{ReadOptions, assemble, companions, limits};
use crate::recording::DataFile;
use crate::{ChannelKind, Progress, Recording, Result};

const NEXT_FILE: f64 = 2.0;

/// The samples of all parts.
struct Data {
    records: Records,
    len: usize,
    /// The acquisition's count of samples before the first one here.
    first: f64,
    /// Before which sample how many were skipped.
    skips: Vec<(usize, f64)>,
}

pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (mut notes, mut files) = (Vec::new(), Vec::new());
    let mut parts = open_parts(path, &mut files, &mut notes, progress)?;
    let described = parts[0].all(block::INFO, kind::CHANNEL);
    ensure!(
        !described.is_empty() && !buffers(&parts[0]).is_empty(),
        "{}",
        match parts[0].is_cut_off {
            true => "the file is cut off before its first samples",
            false => "it is a FIF file without raw data, such as epochs or averages; save it as raw data with MNE",
        }
    );
    let count = limits::channels(described.len() as f64)?;
    let rate_hz = limits::rate(channel::decimal(parts[0].numbers(block::INFO, kind::RATE)?.pop().unwrap_or(0.0)))?;
    let Data { records, len, first, skips } = find_data(&mut parts, count)?;

    let chain = &mut parts[0];
    let infos: Vec<Vec<u8>> = described.iter().map(|tag| chain.bytes(tag)).collect::<Result<_>>()?;
    let long_names = Some(chain.texts(block::CHANNEL, kind::LONG_NAME)?).filter(|names| names.len() == count);
    let names = long_names.unwrap_or_else(|| infos.iter().map(|info| channel::short_name(info)).collect());
    let (bad_names, bad_numbers) =
        (chain.list(block::BAD_CHANNELS, kind::NAMES)?, chain.numbers(block::INFO, kind::BAD_NUMBERS)?);
    let is_mcg = chain.texts(block::INFO, kind::COMMENT)?.iter().any(|comment| comment.contains(MCG_REMARK));
    let has_planar = infos.iter().any(|info| channel::is_planar(info));
    let (mut channels, mut positions) = (Vec::new(), Vec::new());
    for (k, stored) in records.read(options, progress)?.into_iter().enumerate() {
        let (mut channel, position) = channel::read(&infos[k], names[k].clone(), rate_hz, stored, has_planar)?;
        channel.place_in_file = Some(k);
        channel.bad = [&names[k], &channel::short_name(&infos[k])]
            .iter()
            .any(|name| bad_names.iter().any(|bad| bad.trim() == *name))
            || bad_numbers.contains(&(k as f64 + 1.0));
        if is_mcg && channel.kind == ChannelKind::Meg {
            channel.kind = ChannelKind::Mcg;
        }
        channels.push(channel);
        positions.push(position);
    }
    assemble::place_in_metres(&mut channels, positions);

    let details = carried::read(chain, names.into_iter().zip(infos).collect(), first / rate_hz, &mut notes)?;
    let mut recording = assemble::recording("FIF", channels, notes);
    recording.origin.patient = carried::patient(chain)?;
    (recording.origin.companions, recording.origin.fif) = (files, Some(Arc::new(details)));
    if let Some([seconds, micros]) = date(chain)? {
        let date = DateTime::from_timestamp(seconds as i64, 0).map(|date| date.naive_utc());
        recording.start = date.and_then(|date| assemble::later_by(date, micros * 1e-6 + first / rate_hz));
    }
    annotations::read(&mut recording, chain, first / rate_hz, &skips, len)?;
    Ok(recording)
}

/// Of the acquisition. Where it is not stated, MNE takes the time in the first identifier that there is.
fn date(chain: &mut Chain) -> Result<Option<[f64; 2]>> {
    const TIME_AT: usize = 3;
    let ids = [
        (block::INFO, kind::PARENT_BLOCK_ID),
        (block::INFO, kind::BLOCK_ID),
        (block::MEASUREMENT, kind::BLOCK_ID),
        (block::MEASUREMENT, kind::PARENT_BLOCK_ID),
        (0, kind::FILE_ID),
    ];
    let mut time = chain.numbers(block::INFO, kind::DATE)?;
    if time.is_empty()
        && let Some(id) = ids.into_iter().find_map(|(block, kind)| chain.all(block, kind).pop())
    {
        time = Int32.big().numbers(&chain.bytes(&id)?).into_iter().skip(TIME_AT).collect();
    }
    Ok(time.first().filter(|&&seconds| seconds != 0.0).map(|&seconds| [seconds, time.get(1).copied().unwrap_or(0.0)]))
}

fn open_parts(
    path: &Path,
    files: &mut Vec<PathBuf>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<Chain>> {
    let (mut parts, mut next) = (Vec::new(), Some(path.to_owned()));
    while let Some(current) = next.take() {
        let mut chain = Chain::open(&current, progress)?;
        let roles = chain.all(block::REFERENCE, kind::REFERENCE_ROLE);
        for (role, name) in roles.iter().zip(chain.texts(block::REFERENCE, kind::REFERENCE_NAME)?) {
            if chain.numbers_of(role)? == [NEXT_FILE] {
                next = companions::named(path, &name).filter(|file| file != path && !files.contains(file));
                notes.extend(next.is_none().then(|| format!("The recording goes on in {name}, which is missing.")));
            }
        }
        notes.extend(chain.is_cut_off.then(|| "The file is cut off; its whole buffers were read.".into()));
        files.extend(next.clone());
        parts.push(chain);
    }
    Ok(parts)
}

fn buffers(chain: &Chain) -> Vec<Tag> {
    chain.tags.iter().copied().filter(|tag| tag.kind == kind::BUFFER && block::DATA.contains(&tag.block)).collect()
}

fn find_data(parts: &mut [Chain], count: usize) -> Result<Data> {
    let all: Vec<Tag> = parts.iter().flat_map(buffers).collect();
    let coding = all[0].coding().ok_or_else(|| invalid!("its samples are complex or of an unknown type"))?;
    let (frame, bytes) = ((count * coding.bytes()) as u64, all.iter().map(|tag| tag.len).sum::<u64>());
    let sizes = parts.iter().map(|part| Ok(part.file.get_ref().metadata()?.len())).sum::<Result<u64>>()?;
    ensure!(
        (1..=sizes).contains(&bytes)
            && all.iter().all(|tag| tag.coding() == Some(coding) && tag.len.is_multiple_of(frame)),
        "the FIF file is damaged: its buffers do not fit its {count} channels"
    );
    let mut data = Data { records: Records::of(vec![(coding, 1); count]), len: 0, first: 0.0, skips: Vec::new() };
    let mut skipped_buffers = 0.0;
    for part in parts {
        let file = DataFile::open(&part.path)?;
        for tag in part.tags.clone().iter().filter(|tag| block::DATA.contains(&tag.block)) {
            let mut number = || Ok::<_, crate::Error>(part.numbers_of(tag)?.pop().unwrap_or(0.0));
            match tag.kind {
                kind::FIRST_SAMPLE if data.len == 0 => data.first = number()?,
                kind::SKIPPED_BUFFERS => skipped_buffers += number()?,
                kind::SKIPPED_SAMPLES => data.skips.push((data.len, number()?)),
                kind::BUFFER => {
                    let len = (tag.len / frame) as usize;
                    data.skips.push((data.len, std::mem::take(&mut skipped_buffers) * len as f64));
                    data.records = data.records.then(file.clone(), tag.offset, len);
                    data.len += len;
                }
                _ => {}
            }
        }
    }
    data.skips.retain(|&(_, skipped)| skipped > 0.0);
    data.first += data.skips.iter().filter(|(before, _)| *before == 0).map(|(_, skipped)| skipped).sum::<f64>();
    Ok(data)
}
