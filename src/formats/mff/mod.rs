//! EGI's MFF: a folder with the EEG in `signal1.bin`, other sensors in `signal2.bin`, and all else in XML files.

mod blocks;
mod times;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use roxmltree::Node;

use super::entries::{self, number};
use super::xml::{self, all, text_of};
use super::{ReadOptions, assemble, companions, extension, read_text};
use crate::error::ensure;
use crate::recording::{Channel, Patient, Samples, computed};
use crate::rows::Rows;
use crate::{ChannelKind, Progress, Recording, Result};
use blocks::Blocks;
use times::Clock;

/// Keeps track of what was read from it.
struct Folder<'a> {
    path: &'a Path,
    files: Vec<PathBuf>,
    notes: Vec<String>,
}

struct Sensor {
    name: String,
    unit: String,
    position: Option<[f64; 3]>,
}

impl Folder<'_> {
    /// `None` if there is no such file.
    fn needed<T>(&mut self, name: &str, read: impl FnOnce(Node, &mut Vec<String>) -> T) -> Result<Option<T>> {
        let path = self.path.join(name);
        if !path.is_file() {
            return Ok(None);
        }
        let text = read_text(&path)?;
        self.files.push(path);
        Ok(Some(read(xml::parse(&text)?.root_element(), &mut self.notes)))
    }

    fn optional<T>(&mut self, name: &str, read: impl FnOnce(Node, &mut Vec<String>) -> T) -> Option<T> {
        entries::unless_damaged(self.needed(name, read), Path::new(name), &mut self.notes).flatten()
    }

    /// Those that have a channel, in order. Type 1 is the reference, and type 2 a landmark.
    fn sensors(&mut self, name: &str) -> Vec<Sensor> {
        let sensor = |node: Node| {
            let [x, y, z] = ["x", "y", "z"].map(|axis| number(text_of(node, axis)));
            let position = x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]);
            Sensor { name: text_of(node, "name").into(), unit: text_of(node, "unit").into(), position }
        };
        let has_channel = |node: &Node| ["", "0", "1"].contains(&text_of(*node, "type"));
        self.optional(name, |root, _| all(root, "sensor").filter(has_channel).map(sensor).collect()).unwrap_or_default()
    }

    /// The channels of one file of signals, and the first sample of each of its blocks.
    fn signals(
        &mut self,
        number: usize,
        options: &ReadOptions,
        progress: &Progress,
    ) -> Result<(Vec<Channel>, Vec<usize>)> {
        let (name, info) = (format!("signal{number}.bin"), format!("info{number}.xml"));
        let path = self.path.join(&name);
        let Blocks { layout, rate_hz, starts } =
            Blocks::find(&path, &mut self.notes, progress).map_err(|error| error.in_step(&name))?;
        self.files.push(path);
        let read = |root: Node, _: &mut Vec<String>| {
            let kind = all(root, "fileDataType").find_map(|node| node.first_element_child());
            (kind.map_or("", |node| node.tag_name().name()).to_owned(), gains(root), bad_channels(root, number))
        };
        let described = self.needed(&info, read).map_err(|error| error.in_step(&info))?;
        let (kind, gains, bad) =
            described.ok_or_else(|| crate::error::invalid!("the MFF folder lacks {info}, which describes {name}"))?;
        ensure!(["EEG", "PNSData"].contains(&kind.as_str()), "{name} holds neither EEG nor other signals in time");
        let is_eeg = kind == "EEG";
        let mut sensors = self.sensors(if is_eeg { "coordinates.xml" } else { "pnsSet.xml" });
        // They are matched by their order. Only the reference, which comes last, may lack a channel.
        if sensors.len() > layout.fields.len() + 1 {
            self.notes.push(format!(
                "More sensors are described than {name} holds, so their names and positions were not used."
            ));
            sensors.clear();
        }

        let mut channels = Vec::new();
        for (index, stored) in layout.read(options, progress)?.into_iter().enumerate() {
            let samples = entries::scaled_or_flat(stored, gains.get(&(index + 1)).copied().unwrap_or(1.0), 0.0)?;
            let sensor = sensors.get(index);
            let name = sensor.map(|own| own.name.clone()).filter(|name| !name.is_empty());
            let name = name.unwrap_or_else(|| format!("{}{}", if is_eeg { "E" } else { "PNS" }, index + 1));
            let channel = match is_eeg {
                true => Channel::new(name, "uV", rate_hz, samples).stated_as(Some(ChannelKind::Eeg)),
                false => Channel::new(name, sensor.map_or("", |own| &own.unit), rate_hz, samples)
                    .presumed(Some(ChannelKind::Auxiliary)),
            };
            channels.push(Channel { bad: bad.contains(&(index + 1)), ..channel });
        }
        assemble::place(&mut channels, sensors.iter().map(|sensor| sensor.position));
        Ok((channels, starts))
    }
}

/// By the channel's number.
fn gains(info: Node) -> HashMap<usize, f64> {
    let calibration = all(info, "calibration").find(|node| text_of(*node, "type") == "GCAL");
    let gain = |node: Node| node.attribute("n")?.parse().ok().zip(number(node.text()?));
    calibration.into_iter().flat_map(|node| all(node, "ch")).filter_map(gain).collect()
}

fn bad_channels(within: Node, signal: usize) -> HashSet<usize> {
    let is_wanted = |node: &Node| {
        node.attribute("exclusion") == Some("badChannels")
            && node.attribute("signalBin").is_none_or(|own| own.parse() == Ok(signal))
    };
    let lists = all(within, "channels").filter(is_wanted).filter_map(|node| node.text());
    lists.flat_map(str::split_whitespace).filter_map(|word| word.parse().ok()).collect()
}

fn patient(subject: Node) -> Patient {
    let field = |names: &[&str]| {
        let fields = all(subject, "field")
            .filter(|node| names.iter().any(|name| text_of(*node, "name").eq_ignore_ascii_case(name)));
        Vec::from_iter(fields.map(|node| text_of(node, "data"))).join(" ").trim().to_owned()
    };
    Patient {
        name: field(&["First (Given) Name", "Last (Family) Name"]),
        id: field(&["localIdentifier", "Patient ID"]),
        born: None,
    }
}

/// With missing samples at its end.
fn lengthened(samples: Samples, len: usize) -> Samples {
    let read = move |rows: &[usize], range: std::ops::Range<usize>| {
        let values = samples.to_vec(range.start.min(samples.len())..range.end.min(samples.len()));
        Rows::from_fn(rows.len(), range.len(), |_, t| values.get(t).copied().unwrap_or(f64::NAN))
    };
    computed(1, len, read).remove(0)
}

pub fn read(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
    let has_signals = |number: &usize| path.join(format!("signal{number}.bin")).is_file();
    ensure!(has_signals(&1), "the MFF folder lacks its samples, signal1.bin");
    let mut folder = Folder { path, files: Vec::new(), notes: Vec::new() };
    let (mut channels, starts) = folder.signals(1, options, progress)?;
    let (count, rate_hz, len) = (channels.len(), channels[0].rate_hz, channels[0].len());
    for number in (2..).take_while(has_signals) {
        channels.extend(folder.signals(number, options, progress)?.0);
    }

    let record_time = folder.optional("info.xml", |root, _| text_of(root, "recordTime").to_owned());
    let clock = Clock::new(&record_time.unwrap_or_default(), rate_hz);
    let mut recording = assemble::recording("EGI MFF", channels, Vec::new());
    // Net Station may write one sample too few for the other sensors.
    for group in recording.rate_groups() {
        let longest = group.iter().map(|&index| recording.channels[index].len()).max().unwrap_or(0);
        let short: Vec<usize> = group.into_iter().filter(|&index| recording.channels[index].len() < longest).collect();
        if !short.is_empty() {
            folder.notes.push(format!("The last samples are missing from {}.", recording.names(short.clone())));
        }
        for index in short {
            let samples = &mut recording.channels[index].samples;
            recording.origin.open_files.extend(samples.files());
            *samples = lengthened(samples.clone(), longest);
        }
    }
    recording.start = clock.start.map(|start| start.naive_local());
    recording.timeline =
        folder.optional("epochs.xml", |root, _| clock.timeline(root, &starts, len)).unwrap_or_default();
    recording.origin.patient = folder.optional("subject.xml", |root, _| patient(root)).unwrap_or_default();

    let mut annotations = Vec::new();
    for file in companions::neighbours(&path.join("info.xml")).into_iter().filter(|file| extension(file) == "xml") {
        let name = entries::name_of(&file);
        if name.starts_with("Events") {
            annotations.extend(folder.optional(&name, |root, notes| clock.events(root, notes)).unwrap_or_default());
        }
    }
    folder.optional("categories.xml", |root, _| {
        annotations.extend(clock.segments(root));
        let always_bad = all(root, "seg").map(|segment| bad_channels(segment, 1)).reduce(|a, b| &a & &b);
        for number in always_bad.into_iter().flatten().filter(|number| (1..=count).contains(number)) {
            recording.channels[number - 1].bad = true;
        }
    });
    recording.annotate(annotations);
    recording.notes = folder.notes;
    recording.origin.companions = folder.files;
    Ok(recording)
}
