//! EEGLAB's `.set`: a MATLAB file with the structure `EEG` or, since 2021, with its fields as variables.
//!
//! The samples are in the field `data`, or in a file of 32-bit floats that it names.

use std::fs::File;
use std::path::Path;

use super::binary::{Signals, frames_to_read};
use super::mat::Value;
use super::mat::write::{Unnamed, write_file};
use super::{SampleType, assemble, companions, limits};
use crate::error::{ensure, invalid};
use crate::recording::Channel;
use crate::{Annotation, ChannelKind, Progress, Recording, Result};

/// The type of the event that marks a break in the data.
const BOUNDARY: &str = "boundary";
/// The same where all types are numbers.
const NUMERIC_BOUNDARY: &str = "-99";

/// Takes the dataset out of a file's variables, if they hold one.
pub fn dataset(variables: &mut Value) -> Option<Value> {
    let is_dataset =
        |value: &Value| ["nbchan", "pnts", "srate"].iter().all(|name| value.field(name).number().is_some());
    let nested = ["EEG", "ALLEEG"].into_iter().find(|name| is_dataset(variables.field(name)));
    nested.map(|name| variables.take_field(name)).or_else(|| is_dataset(variables).then(|| std::mem::take(variables)))
}

pub fn read(mut dataset: Value, path: &Path, progress: &Progress) -> Result<Recording> {
    let number = |name| dataset.field(name).number().unwrap_or(1.0);
    let (count, rate_hz) = (limits::channels(number("nbchan"))?, limits::rate(number("srate"))?);
    let (epoch_len, epochs) = (number("pnts") as u64, number("trials").max(1.0) as u64);
    let (mut notes, mut files) = (Vec::new(), Vec::new());
    if dataset.elements() > 1 {
        notes.push(format!("The file holds {} datasets, of which the first was read.", dataset.elements()));
    }
    let signals = match dataset.take_field("data") {
        Value::Numbers(mut array) => {
            let rows = array.shape.first().copied().unwrap_or(0);
            ensure!(rows == count, "the dataset is damaged: it lists {count} channels, and its data has {rows}");
            let mut signals = Signals::new(array.coding, count, array.count() / count);
            let len = array.count() / count;
            signals.read(&mut array.bytes, len, true, progress)?;
            signals
        }
        Value::Text(names) if names.len() == 1 => {
            let found = companions::own_or_named(path, &names[0], "fdt", &mut notes);
            files.push(found.ok_or_else(|| companions::missing(&names[0]))?);
            let mut file = File::open(&files[0])?;
            let (size, stated) = (file.metadata()?.len(), epoch_len.saturating_mul(epochs));
            limits::size(size, limits::BYTES)?;
            // The older .dat holds one channel after another.
            let (present, interleaved) = (size / (4 * count as u64), super::format::extension(&files[0]) != "dat");
            ensure!(
                present == stated || (interleaved && present < stated),
                "it lists {stated} samples per channel, but its data file holds {present}; they do not belong together"
            );
            let len = frames_to_read(present, Some(stated), &mut notes)?;
            let mut signals = Signals::new(SampleType::Float32.little(), count, len);
            signals.read(&mut file, len, interleaved, progress)?;
            signals
        }
        _ => return Err(invalid!("the EEGLAB dataset holds no samples")),
    };

    let places = dataset.field("chanlocs");
    let channels = signals.channels.into_iter().enumerate().map(|(k, stored)| {
        let label = |field| Some(places.at(k, field).label()).filter(|label| !label.is_empty());
        let name = label("labels").unwrap_or_else(|| assemble::numbered(k));
        let unit = label("unit").map_or("uV".into(), |unit| unit.replace("n/a", ""));
        let kind = label("type").and_then(|name| ChannelKind::named(&name));
        let channel =
            Channel::new(name, &unit, rate_hz, stored.scaled(1.0)?).stated_as(kind).presumed(Some(ChannelKind::Eeg));
        Ok(Channel { bad: label("status").is_some_and(|status| status == "bad"), ..channel })
    });
    let mut recording = assemble::recording("EEGLAB", channels.collect::<Result<_>>()?, notes);
    let nose = dataset.field("chaninfo").field("nosedir").label();
    assemble::place(&mut recording.channels, (0..count).map(|k| position(places, k, &nose)));
    recording.origin.companions = files;
    if epochs > 1 {
        assemble::cut_into_epochs(&mut recording, epoch_len as usize);
    }
    add_events(&mut recording, dataset.field("event"), epochs > 1);
    Ok(recording)
}

/// EEGLAB's X points to the nose and Y to the left, unless `nose` names another direction.
fn position(places: &Value, index: usize, nose: &str) -> Option<[f64; 3]> {
    let number = |field| places.at(index, field).number();
    let cartesian = || Some([-number("Y")?, number("X")?, number("Z")?]);
    let [x, y, z] = cartesian().or_else(|| Some(super::positions::from_polar(number("theta")?, number("radius")?)))?;
    Some(match nose {
        "+Y" => [y, -x, z],
        "-Y" => [-y, x, z],
        "-X" => [-x, -y, z],
        _ => [x, y, z],
    })
}

/// Latencies count samples from 1, and a boundary lies half a sample before the data resumes.
fn add_events(recording: &mut Recording, events: &Value, is_epoched: bool) {
    let (rate_hz, len) = (recording.channels[0].rate_hz, recording.channels[0].len());
    let (mut annotations, mut breaks) = (Vec::new(), Vec::new());
    for k in 0..events.elements() {
        let (latency, text) = (events.at(k, "latency").number().unwrap_or(f64::NAN), events.at(k, "type").label());
        if text.eq_ignore_ascii_case(BOUNDARY) || text == NUMERIC_BOUNDARY {
            breaks.push(((latency - 1.0).ceil() as usize, 0.0));
        } else {
            let duration = events.at(k, "duration").number().filter(|&duration| duration > 0.0);
            annotations.push(Annotation::new((latency - 1.0) / rate_hz, duration.map(|d| d / rate_hz), text));
        }
    }
    recording.annotate(annotations);
    if !is_epoched {
        recording.timeline = assemble::broken_at(breaks, rate_hz, len);
    }
}

/// The channels share a rate. The samples are embedded, so that the dataset is one file.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    let joined = super::joined::Joined::new(recording);
    warnings.extend(joined.warning());
    let (channels, rate_hz, len) = (&recording.channels, recording.channels[0].rate_hz, recording.channels[0].len());
    let unknown =
        recording.names((0..channels.len()).filter(|&k| !channels[k].unit.is_known() && channels[k].kind.is_signal()));
    if !unknown.is_empty() {
        warnings.push(format!("EEGLAB and MNE will take the values of {unknown} for µV."));
    }
    warnings.extend(recording.start.map(|_| "An EEGLAB dataset cannot carry the start time.".into()));
    // MNE divides every channel by a million, so magnetic fields go in µT as voltages go in µV.
    let factors: Vec<f64> =
        channels.iter().map(|c| if c.unit.is_known() { c.unit.factor() * 1e6 } else { 1.0 }).collect();

    let (number, text, empty) = (|value| Unnamed::row([value]), Unnamed::text, || Unnamed::row(None));
    let place = |channel: &Channel| {
        let at = |value: fn([f64; 3]) -> f64| Unnamed::row(channel.position_m.map(|p| value(p.map(|x| x * 1e3))));
        let kind = match channel.kind {
            ChannelKind::Unknown => "",
            ChannelKind::Meg if channel.unit.base() == "T" => "MAG",
            ChannelKind::Meg => "GRAD",
            ChannelKind::Trigger => "STIM",
            ChannelKind::Auxiliary => "MISC",
            kind => kind.label(),
        };
        let unit = match channel.unit() {
            _ if channel.unit.is_known() => &format!("u{}", channel.unit.base()),
            "" => "n/a",
            unit => unit,
        };
        [
            text(&channel.name),
            text(kind),
            text(unit),
            text(if channel.bad { "bad" } else { "good" }),
            at(|[_, y, _]| y),
            at(|[x, ..]| -x),
            at(|[.., z]| z),
            at(|[x, y, _]| x.atan2(y).to_degrees()),
            at(|[x, y, z]| x.hypot(y).atan2(z) / std::f64::consts::PI),
        ]
    };
    let fields = ["labels", "type", "unit", "status", "X", "Y", "Z", "theta", "radius"];
    let mut events: Vec<(&str, f64, f64)> =
        joined.annotations.iter().map(|a| (&*a.text, a.onset_s * rate_hz + 1.0, a.duration_s.unwrap_or(0.0))).collect();
    events.extend(joined.breaks.iter().map(|&(sample, pause_s)| (BOUNDARY, sample as f64 + 0.5, pause_s)));
    events.sort_by(|a, b| a.1.total_cmp(&b.1));
    let event = |(kind, latency, duration_s)| [text(kind), number(latency), number(duration_s * rate_hz)];

    let mut variables = vec![
        ("setname", text("Demix export")),
        ("nbchan", number(channels.len() as f64)),
        ("pnts", number(len as f64)),
        ("trials", number(1.0)),
        ("srate", number(rate_hz)),
        ("xmin", number(0.0)),
        ("xmax", number((len - 1) as f64 / rate_hz)),
        ("ref", text("common")),
        ("chanlocs", Unnamed::structs(fields, channels.iter().map(place).collect())),
        ("event", Unnamed::structs(["type", "latency", "duration"], events.into_iter().map(event).collect())),
    ];
    variables.extend(["icawinv", "icasphere", "icaweights", "icaact", "epoch"].map(|name| (name, empty())));
    write_file(file, &variables, channels, |k, value| ((value * factors[k]) as f32).to_le_bytes(), progress)
}
