//! Persyst: a layout (`.lay`) in the style of an INI file, and frames of integers (`.dat`).

use std::path::Path;

use chrono::{NaiveDateTime, Timelike};

use super::binary::{frames_to_read, note_partial_frame};
use super::entries::{self, number, required};
use super::records::Records;
use super::{ReadOptions, SampleType, assemble, companions, limits, read_text};
use crate::error::{ensure, invalid};
use crate::recording::{Channel, DataFile, Patient};
use crate::{Annotation, Progress, Recording, Result, words};

const DATES: [&str; 6] = ["%Y.%m.%d", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%Y", "%Y-%m-%d", "%Y/%m/%d"];
/// With the century, which cannot be guessed for a birth.
const BIRTH_DATES: [&str; 4] = ["%Y.%m.%d", "%m/%d/%Y", "%d-%m-%Y", "%d-%b-%Y"];
/// The times come from the computer's clock, which drifts against the amplifier's.
const MIN_GAP_S: f64 = 0.1;
const DAY_S: f64 = 86_400.0;

struct Layout<'a>(&'a str);

impl<'a> Layout<'a> {
    fn lines(&self, section: &str) -> impl Iterator<Item = &'a str> {
        let title = |line: &'a str| line.strip_prefix('[')?.strip_suffix(']');
        let before = move |line: &&'a str| !title(line).is_some_and(|own| own.eq_ignore_ascii_case(section));
        entries::lines(self.0).skip_while(before).skip(1).take_while(move |line| title(line).is_none())
    }

    fn get(&self, section: &str, key: &str) -> Option<&'a str> {
        let mut pairs = self.lines(section).filter_map(|line| line.split_once('='));
        let (_, value) = pairs.find(|(own, _)| own.trim().eq_ignore_ascii_case(key))?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }

    fn patient(&self) -> Patient {
        let get = |key| self.get("Patient", key);
        let parts = Vec::from_iter(["First", "Middle", "MI", "Last"].into_iter().filter_map(get));
        Patient {
            name: get("FullName").map_or(parts.join(" "), String::from),
            id: get("ID").or(get("MedicalRecordN")).unwrap_or_default().into(),
            born: get("BirthDate").and_then(|text| entries::date(text, &BIRTH_DATES)),
        }
    }

    /// Samples, each with its second of the day.
    fn sample_times(&self) -> Vec<(usize, f64)> {
        let pair = |line: &str| line.split_once('=').and_then(|(sample, s)| sample.trim().parse().ok().zip(number(s)));
        let mut times: Vec<(usize, f64)> = self.lines("SampleTimes").filter_map(pair).collect();
        times.sort_by_key(|&(sample, _)| sample);
        times
    }

    fn start(&self) -> Option<NaiveDateTime> {
        let start = entries::moment(self.get("Patient", "TestDate")?, &DATES, self.get("Patient", "TestTime")?)?;
        let first = self.sample_times().into_iter().find(|&(sample, _)| sample == 0);
        let fraction_s = first.map(|(_, time_s)| time_s - f64::from(start.num_seconds_from_midnight()));
        assemble::later_by(start, fraction_s.filter(|own| own.abs() < 1.0).unwrap_or(0.0))
    }
}

pub fn is_header(text: &str) -> bool {
    Layout(text).get("FileInfo", "WaveformCount").is_some()
}

/// Whether the layout at `path` is that of a `.dat` file of Persyst's own.
pub fn uses(path: &Path) -> bool {
    let is_own = |file_type: &str| file_type.eq_ignore_ascii_case("Interleaved");
    read_text(path).is_ok_and(|text| is_header(&text) && Layout(&text).get("FileInfo", "FileType").is_none_or(is_own))
}

pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let (text, mut notes) = (read_text(path)?, Vec::new());
    let layout = Layout(&text);
    let info = |key| layout.get("FileInfo", key);
    let file_type = info("FileType").unwrap_or("Interleaved");
    ensure!(
        file_type.eq_ignore_ascii_case("Interleaved"),
        "its samples are in a file of the type {}; open that file itself, or export it from Persyst as EDF",
        words::excerpt(file_type)
    );
    let count = limits::channels(required(info("WaveformCount"), "WaveformCount")?)?;
    let rate_hz = limits::rate(required(info("SamplingRate"), "SamplingRate")?)?;
    let microvolts_per_step = required(info("Calibration"), "Calibration")?;
    let coding = match required(info("DataType"), "DataType")? {
        0.0 => SampleType::Int16.little(),
        7.0 => SampleType::Int32.little(),
        other => return Err(invalid!("its samples are of the unknown DataType {other}")),
    };
    let offset = required(info("HeaderLength").or(Some("0")), "HeaderLength")? as u64;

    let name = info("File").unwrap_or_default();
    let data = companions::own_or_named(path, name, "dat", &mut notes).ok_or_else(|| companions::missing(name))?;
    let file = DataFile::open(&data)?;
    let (bytes, frame_bytes) = (file.len().saturating_sub(offset), (count * coding.bytes()) as u64);
    let len = frames_to_read(bytes / frame_bytes, None, &mut notes)?;
    note_partial_frame(bytes % frame_bytes, &mut notes);

    let mut names: Vec<String> = (0..count).map(assemble::numbered).collect();
    for (name, place) in layout.lines("ChannelMap").filter_map(|line| line.rsplit_once('=')) {
        if let Some(own) = place.trim().parse().ok().and_then(|place: usize| names.get_mut(place.checked_sub(1)?)) {
            *own = name.trim().into();
        }
    }
    let mut channels = Vec::new();
    for (name, stored) in
        names.into_iter().zip(Records::matrix(file, offset, coding, [count, len], true).read(options, progress)?)
    {
        channels.push(Channel::new(name, "uV", rate_hz, stored.scaled(microvolts_per_step)?));
    }

    let pause = |pair: &[(usize, f64)]| {
        let passed_s = pair[1].1 - pair[0].1;
        let passed_s = if passed_s < -MIN_GAP_S { passed_s + DAY_S } else { passed_s };
        Some((pair[1].0, passed_s - (pair[1].0 - pair[0].0) as f64 / rate_hz)).filter(|&(_, own)| own >= MIN_GAP_S)
    };
    let timeline = assemble::broken_at(layout.sample_times().windows(2).filter_map(pause), rate_hz, len);
    // A comment's time counts the samples, and so leaves out the gaps.
    let comment = |line: &str| {
        let [onset, duration, _, _, text] = line.splitn(5, ',').collect::<Vec<_>>()[..] else { return None };
        let duration_s = Some(number(duration)?).filter(|&own| own > 0.0);
        Some(Annotation::new(timeline.clock_s(number(onset)?), duration_s, text.trim()))
    };
    let comments: Vec<Annotation> = layout.lines("Comments").filter_map(comment).collect();
    entries::note_unreadable(layout.lines("Comments").count() - comments.len(), "comment", &mut notes);

    let mut recording = assemble::recording("Persyst", channels, notes);
    recording.annotate(comments);
    recording.timeline = timeline;
    recording.start = layout.start();
    recording.origin.patient = layout.patient();
    recording.origin.companions = vec![data];
    Ok(recording)
}
