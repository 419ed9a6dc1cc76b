//! BIDS: the side files that say what a recording's own format cannot. What they say outranks the recording's file.

mod name;
mod tsv;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub use name::{DESCRIPTION, Name, is_dataset, recordings, side_files};
pub use tsv::{Table, read_json};

use super::entries::{self, number};
use super::table::as_text;
use super::{assemble, ctf};
use crate::error::ensure;
use crate::recording::{KindBasis, Unit, electrode_position};
use crate::{Annotation, ChannelKind, Recording, Result, words};

/// The coordinate systems in which x points to the nose and y to the left.
const NOSE_FIRST: [&str; 5] = ["CTF", "4DBti", "KitYokogawa", "EEGLAB", "EEGLAB-HJ"];

/// Does nothing unless `path` has a BIDS name.
pub fn apply(recording: &mut Recording, path: &Path) {
    type Reader = fn(&mut Recording, &Path) -> Result<()>;
    let readers: [(&str, Reader); 3] =
        [("channels.tsv", channels), ("electrodes.tsv", electrodes), ("events.tsv", events)];
    for (ending, read) in readers {
        if let Some(file) = side_files(path, ending).pop() {
            entries::unless_damaged(read(recording, &file), &file, &mut recording.notes);
            recording.origin.side_files.push(file);
        }
    }
}

/// `None` for a type that does not tell whether it is a signal.
pub fn kind_of(bids_type: &str) -> Option<ChannelKind> {
    ChannelKind::named(bids_type).or(match bids_type.to_uppercase().as_str() {
        "MEGGRADAXIAL" | "MEGGRADPLANAR" => Some(ChannelKind::Meg),
        "MEGREFMAG" | "MEGREFGRADAXIAL" | "MEGREFGRADPLANAR" | "MEGOTHER" | "AUDIO" | "PD" | "EYEGAZE" | "PUPIL"
        | "ADC" | "DAC" | "HLU" | "FITERR" => Some(ChannelKind::Auxiliary),
        _ => None,
    })
}

/// For each channel, the row of `table` with its name.
pub fn rows_for<'a>(recording: &Recording, table: &'a Table) -> Vec<Option<&'a Vec<String>>> {
    let rows: HashMap<&str, &Vec<String>> =
        table.rows.iter().filter_map(|row| Some((table.get(row, "name")?, row))).collect();
    let by_format = |name: &str| match recording.origin.format.as_str() {
        "CTF" => rows.get(ctf::short_name(name)).copied(),
        // Its channels have no names, and each program puts another word before their numbers.
        "KIT/Yokogawa" if table.column("units").is_some() => {
            let number = name.split_once(' ')?.1;
            let row = table.rows.get(number.parse::<usize>().ok()?.checked_sub(1)?)?;
            table.get(row, "name")?.ends_with(number).then_some(row)
        }
        _ => None,
    };
    let row =
        |name: &str| rows.get(name).or_else(|| rows.get(as_text(name).as_str())).copied().or_else(|| by_format(name));
    recording.channels.iter().map(|channel| row(&channel.name)).collect()
}

fn channels(recording: &mut Recording, path: &Path) -> Result<()> {
    let table = Table::read(path, "name")?;
    let rows = rows_for(recording, &table);
    let unlisted = recording.names((0..rows.len()).filter(|&index| rows[index].is_none()));
    if !unlisted.is_empty() {
        recording.notes.push(format!("The table of channels beside it does not list {unlisted}."));
    }
    for (channel, row) in recording.channels.iter_mut().zip(rows).filter_map(|(channel, row)| Some((channel, row?))) {
        if let Some(kind) = table.get(row, "type").and_then(kind_of) {
            // BIDS has no type for sensors over the chest.
            let is_mcg =
                (channel.kind, channel.kind_basis, kind) == (ChannelKind::Mcg, KindBasis::File, ChannelKind::Meg);
            channel.set_kind(if is_mcg { ChannelKind::Mcg } else { kind }, KindBasis::File);
        }
        // A contact in the brain may be called C3 or T4 too.
        let is_inside =
            table.get(row, "type").is_some_and(|own| ["SEEG", "ECOG", "DBS"].contains(&own.to_uppercase().as_str()));
        channel.position_m.take_if(|own| is_inside && Some(*own) == electrode_position(&channel.name));
        if let Some(unit) = table.get(row, "units").filter(|_| channel.lacks_unit()) {
            channel.unit = Unit::parse(unit);
        }
        match table.get(row, "status").map(str::to_lowercase).as_deref() {
            Some("bad") => channel.bad = true,
            Some("good") => channel.bad = false,
            _ => {}
        }
    }
    Ok(())
}

/// The file that gives the frame of these electrodes.
pub fn coordinate_system(electrodes: &Path) -> Option<PathBuf> {
    let mut name = Name::of(electrodes)?;
    let beside = |name: &Name| {
        Some(electrodes.with_file_name(name.with_ending("coordsystem.json"))).filter(|path| path.is_file())
    };
    beside(&name).or_else(|| {
        name.entities.retain(|(key, _)| ["sub", "ses", "space"].contains(&key.as_str()));
        beside(&name)
    })
}

fn electrodes(recording: &mut Recording, path: &Path) -> Result<()> {
    let table = Table::read(path, "name")?;
    let system_file = coordinate_system(path);
    recording.origin.side_files.extend(system_file.clone());
    let read = |file: PathBuf| read_json(&file).map_err(|error| error.in_step(&entries::name_of(&file)));
    let about = system_file.map(read).transpose()?.unwrap_or_default();
    let stated =
        |key| ["EEG", "iEEG", "EMG"].iter().find_map(|own| about.get(&format!("{own}Coordinate{key}"))?.as_str());
    let system = stated("System").unwrap_or_default();
    ensure!(system != "Pixels", "its positions are those in a picture");

    let point = |row: &Vec<String>| {
        let [x, y, z] = ["x", "y", "z"].map(|axis| table.get(row, axis).and_then(number).filter(|own| own.abs() < 1e6));
        Some(if NOSE_FIRST.contains(&system) { [-y?, x?, z?] } else { [x?, y?, z?] }).filter(|own| *own != [0.0; 3])
    };
    let points: Vec<Option<[f64; 3]>> = rows_for(recording, &table).into_iter().map(|row| point(row?)).collect();
    ensure!(table.column("x").and(table.column("y")).is_some(), "it lacks the columns x and y");
    let is_unreadable = |row: &&Vec<String>| {
        ["x", "y", "z"].iter().any(|axis| table.get(row, axis).is_some_and(|cell| number(cell).is_none()))
    };
    entries::note_unreadable(table.rows.iter().filter(is_unreadable).count(), "position", &mut recording.notes);
    if points.iter().all(Option::is_none) {
        return Ok(());
    }
    let guessed = assemble::to_metres(points.iter().flatten());
    let factor = [("m", 1.0), ("cm", 1e-2), ("mm", 1e-3)].into_iter().find(|(unit, _)| stated("Units") == Some(unit));
    // Datasets are known to say mm and hold metres.
    let factor = factor.map(|(_, own)| own).filter(|own| (0.05..20.0).contains(&(guessed / own))).unwrap_or(guessed);
    for (channel, point) in recording.channels.iter_mut().zip(points) {
        if !matches!(channel.kind, ChannelKind::Meg | ChannelKind::Mcg) {
            channel.position_m = point.filter(|_| channel.kind.is_signal()).map(|point| point.map(|x| x * factor));
        }
    }
    Ok(())
}

/// The time of an event on the recording's clock. Programs that read BrainVision count samples, and so leave out gaps.
pub fn clock_s(recording: &Recording, onset_s: f64) -> f64 {
    match recording.origin.format.as_str() {
        "BrainVision" => recording.timeline.clock_s(onset_s),
        _ => recording.timeline.clock_s(0.0) + onset_s,
    }
}

fn events(recording: &mut Recording, path: &Path) -> Result<()> {
    let table = Table::read(path, "onset")?;
    let event = |row: &Vec<String>| {
        let text = ["trial_type", "value"].into_iter().find_map(|title| table.get(row, title)).unwrap_or("event");
        let duration_s = table.get(row, "duration").and_then(number).filter(|&own| own > 0.0);
        Some(Annotation::new(clock_s(recording, number(table.get(row, "onset")?)?), duration_s, text))
    };
    let mut events: Vec<Annotation> = table.rows.iter().filter_map(event).collect();
    let untimed = table.rows.len() - events.len();
    // The recording's own file may hold the same events, to the nearest sample.
    let slack_s = recording.channels.first().map_or(0.0, |channel| 1.0 / channel.rate_hz);
    let own = recording.annotations();
    events.retain(|event| {
        let near = own[own.partition_point(|own| own.onset_s < event.onset_s - slack_s)..].iter();
        !near.take_while(|own| own.onset_s <= event.onset_s + slack_s).any(|own| own.text == event.text)
    });
    recording.annotate(events);
    if untimed > 0 {
        recording
            .notes
            .push(format!("Skipped for lack of an onset: {} of the table beside it.", words::count(untimed, "event")));
    }
    Ok(())
}
