//! Curry: floats or text in `.cdt`, described by `.cdt.dpa` or `.cdt.dpo`, with events in `.cdt.cef` or `.cdt.ceo`.
//! Up to version 7 the samples are in `.dat`, and the description is split into `.dap` and `.rs3`.

mod sections;

use std::path::{Path, PathBuf};

use chrono::{NaiveDate, NaiveDateTime};

use super::binary::{Stored, frames_to_read};
use super::entries::{self, number, numbers, required};
use super::records::Records;
use super::{ReadOptions, SampleType, assemble, companions, extension, limits, read_text, text};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, Coil, DataFile, Samples};
use crate::{Annotation, ChannelKind, Progress, Recording, Result, words};
use sections::Sections;

pub const COMPANIONS: [&str; 6] = ["dpa", "dpo", "dap", "rs3", "cef", "ceo"];
const DATA: &str = "DATA_PARAMETERS";
const GROUP: &str = "DEVICE_PARAMETERS";
const COMPRESSED: &str = "{2912E8D8-F5C8-4E25-A8E7-A1385967DA09}";

/// The file with one of these extensions after that of the samples, or in its place.
fn beside(samples: &Path, extensions: &[&str]) -> Option<PathBuf> {
    let bases = [samples.with_added_extension("x"), samples.into()];
    bases.iter().find_map(|base| extensions.iter().find_map(|own| companions::with_extension(base, own)))
}

pub fn holds_samples(path: &Path) -> bool {
    extension(path) == "cdt" || (extension(path) == "dat" && beside(path, &["dap"]).is_some())
}

/// The file of samples that a description or a file of events belongs to.
pub fn samples_of(companion: &Path) -> Option<PathBuf> {
    let shortened = Some(companion.with_extension("")).filter(|path| path.is_file());
    shortened.or_else(|| companions::with_extension(companion, "dat")).filter(|path| holds_samples(path))
}

pub fn read(path: &Path, size: u64, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let is_old = extension(path) == "dat";
    let header = beside(path, if is_old { &["dap"] } else { &["dpa", "dpo"] }).ok_or_else(|| {
        invalid!("its description, {0}.dpa or {0}.dpo, is not in the same folder; put it there", entries::name_of(path))
    })?;
    let mut files: Vec<PathBuf> = [header].into_iter().chain(beside(path, &["rs3"]).filter(|_| is_old)).collect();
    let text = files.iter().map(|file| read_text(file)).collect::<Result<Vec<_>>>()?.join("\n");
    let (header, mut notes) = (Sections::parse(&text), Vec::new());
    let value = |key| header.get(DATA, key).and_then(number);
    ensure!(header.get(DATA, "DataGuid") != Some(COMPRESSED), "it is compressed; save it from Curry as raw floats");
    ensure!(value("FrequencyDomain").unwrap_or(0.0) == 0.0, "it holds spectra, not signals in time");
    let count = limits::channels(required(header.get(DATA, "NumChannels"), "NumChannels")?)?;
    let by_interval = value("SampleTimeUsec").filter(|&own| own > 0.0).map(|own| 1e6 / own);
    // The interval is rounded more coarsely than the rate, but it decides where they disagree.
    let stated = value("SampleFreqHz").filter(|rate| by_interval.is_none_or(|other| (rate / other - 1.0).abs() < 1e-3));
    let rate_hz =
        limits::rate(stated.or(by_interval).ok_or_else(|| invalid!("the header is damaged: it has no SampleFreqHz"))?)?;
    // A recording that was not closed has no length.
    let trial_len = value("NumSamples").filter(|&len| len >= 1.0).map(|len| len as usize);
    let trials = value("NumTrials").unwrap_or(1.0).max(1.0) as usize;

    let signals =
        samples(path, size, &header, count, trial_len.map(|len| [len, trials]), &mut notes, options, progress)?;
    let mut channels = describe(&header, count, rate_hz, &mut notes)?;
    for (channel, stored) in channels.iter_mut().zip(signals) {
        channel.samples = stored.scaled(1.0)?;
    }
    let len = channels[0].len();
    let mut recording = assemble::recording("Curry", channels, notes);
    recording.start = start(&header);

    let mut annotations = Vec::new();
    if let Some(file) = beside(path, &["cef", "ceo"]) {
        let text = entries::unless_damaged(read_text(&file), &file, &mut recording.notes).unwrap_or_default();
        annotations = events(&Sections::parse(&text), rate_hz, &mut recording.notes);
        files.push(file);
    }
    if let Some(trial_len) = trial_len.filter(|_| trials > 1) {
        let trigger = (-value("TriggerOffsetUsec").unwrap_or(0.0) * 1e-6 * rate_hz).round();
        let labelled = (0..len).step_by(trial_len).zip(header.list("EPOCH_LABELS"));
        annotations
            .extend(labelled.map(|(first, &label)| Annotation::new((first as f64 + trigger) / rate_hz, None, label)));
        // The file of events may hold the same triggers.
        annotations.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s).then(a.text.cmp(&b.text)));
        annotations.dedup();
        assemble::cut_into_epochs(&mut recording, trial_len);
    }
    recording.annotate(annotations);
    recording.origin.companions = files;
    Ok(recording)
}

/// `shape` is the length of a trial, and how many there are.
#[expect(clippy::too_many_arguments)]
fn samples(
    path: &Path,
    size: u64,
    header: &Sections,
    count: usize,
    shape: Option<[usize; 2]>,
    notes: &mut Vec<String>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Vec<Stored>> {
    let word = |key| header.get(DATA, key).unwrap_or_default().to_uppercase();
    let (format, byte_order) = (word("DataFormat"), word("DataByteOrder"));
    let is_in_rows = word("DataSampOrder").starts_with("CHAN");
    ensure!(!is_in_rows || shape.is_some(), "the header is damaged: it has no NumSamples");
    let per_record = shape.filter(|_| is_in_rows).map_or(1, |[len, _]| len);
    let stated = shape.map(|[len, trials]| (len as u64).saturating_mul(trials as u64));
    let mut len_of =
        |values: u64| frames_to_read(values / count as u64 / per_record as u64 * per_record as u64, stated, notes);

    if format == "ASCII" || byte_order == "ASCII" {
        limits::memory(size.saturating_mul(9))?;
        let text = text::decode(std::fs::read(path)?, &mut Vec::new());
        let parsed = |word| {
            number(word).ok_or_else(|| invalid!("its samples hold \"{}\", which is no number", words::excerpt(word)))
        };
        let values: Vec<f64> = text.split_whitespace().map(parsed).collect::<Result<_>>()?;
        let len = len_of(values.len() as u64)?;
        let row = |k: usize| values.chunks(per_record).skip(k).step_by(count).flatten().take(len).copied().collect();
        return Ok((0..count).map(|k| Stored::Double(row(k))).collect());
    }
    ensure!(
        ["", "6", "FLOAT"].contains(&format.as_str()),
        "its samples have the DataFormat {}; save it from Curry as raw floats",
        words::excerpt(&format)
    );
    let records = len_of(size / 4)? / per_record;
    let coding = if ["", "INTEL"].contains(&byte_order.as_str()) {
        SampleType::Float32.little()
    } else {
        SampleType::Float32.big()
    };
    Records::of(vec![(coding, per_record); count]).then(DataFile::open(path)?, 0, records).read(options, progress)
}

/// The channels without their samples. They come in groups: magnetic sensors, electrodes and others.
fn describe(header: &Sections, count: usize, rate_hz: f64, notes: &mut Vec<String>) -> Result<Vec<Channel>> {
    // x points to the left and y to the back.
    let vector = |line: &&str| numbers(line)?.first_chunk().map(|&[x, y, z]| [-x, -y, z]);
    let mut found = Vec::new();
    for (&section, suffix) in header.names.iter().filter_map(|name| Some((name, name.strip_prefix(GROUP)?))) {
        let [labels, sensors, normals, places] =
            ["LABELS", "SENSORS", "NORMALS", "CHAN_IN_FILE"].map(|name| header.list(&format!("{name}{suffix}")));
        let value = |key| header.get(section, key).and_then(number);
        let size = value("NumChanThisGroup").map_or(labels.len(), |size| size as usize);
        limits::channels((size as f64 + found.len() as f64).max(1.0))?;
        if value("CommonScale").is_some_and(|own| own != 1.0) || value("CommonOffset").is_some_and(|own| own != 0.0) {
            notes.push("The values are as stored, without the header's CommonScale and CommonOffset.".into());
        }
        for k in 0..size {
            let place = places.get(k).and_then(|place| number(place)).map_or(found.len() + 1, |place| place as usize);
            let name = labels.get(k).filter(|name| !name.is_empty());
            let name = name.map_or_else(|| assemble::numbered(found.len()), |&name| name.into());
            let channel =
                Channel::new(name, header.get(section, "DataUnit").unwrap_or_default(), rate_hz, Samples::Zeros(0));
            let channel = match suffix {
                _ if suffix.contains("MAG") => Channel {
                    coil: normals.get(k).and_then(vector).and_then(Coil::along),
                    ..channel.stated_as(Some(ChannelKind::Meg))
                },
                _ if suffix.contains("OTHER") => channel.presumed(Some(ChannelKind::Auxiliary)),
                _ => channel.presumed(Some(ChannelKind::Eeg)),
            };
            found.push((place, channel, sensors.get(k).and_then(vector).map(|mm| mm.map(|x| x * 1e-3))));
        }
    }
    // A sensor that was not recorded has place 0.
    found.retain(|&(place, ..)| place > 0);
    found.sort_by_key(|&(place, ..)| place);
    ensure!(found.len() == count, "the header is damaged: it lists {count} channels and describes {}", found.len());
    let (mut channels, positions): (Vec<_>, Vec<_>) = found.into_iter().map(|(_, channel, at)| (channel, at)).unzip();
    assemble::place_in_metres(&mut channels, positions);
    Ok(channels)
}

fn start(header: &Sections) -> Option<NaiveDateTime> {
    let part = |name| header.get(DATA, &format!("Start{name}"))?.parse::<u32>().ok();
    let date = NaiveDate::from_ymd_opt(part("Year")?.try_into().ok()?, part("Month")?, part("Day")?)?;
    date.and_hms_milli_opt(part("Hour")?, part("Min")?, part("Sec")?, part("Millisec").unwrap_or(0))
}

fn events(file: &Sections, rate_hz: f64, notes: &mut Vec<String>) -> Vec<Annotation> {
    let remarks = file.list("REMARK_LIST");
    let rows = || file.list("NUMBER_LIST").iter().filter(|row| !row.is_empty());
    let event = |(index, row): (usize, &&str)| {
        let [sample, _, code, _, first, last] = *numbers(row)?.first_chunk()?;
        let text = remarks.get(index).filter(|own| !own.is_empty()).map_or(code.to_string(), |&own| own.into());
        let duration_s = (last > first).then(|| (last - first) / rate_hz);
        Some(Annotation::new(if last > first { first } else { sample } / rate_hz, duration_s, text))
    };
    let events: Vec<Annotation> = rows().enumerate().filter_map(event).collect();
    entries::note_unreadable(rows().count() - events.len(), "event", notes);
    events
}
