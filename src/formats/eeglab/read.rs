//! Reading a dataset.

use std::path::Path;
use std::sync::Arc;

use super::{TRIGGER_SCALE, TRIGGER_UNIT, events};
use crate::error::{ensure, invalid};
use crate::formats::binary::{Signals, frames_to_read};
use crate::formats::mat::Value;
use crate::formats::mat::write::Unnamed;
use crate::formats::records::Records;
use crate::formats::{ReadOptions, SampleType, assemble, companions, limits};
use crate::recording::{Channel, DataFile, EeglabDetails, computed};
use crate::rows::Rows;
use crate::{ChannelKind, Progress, Recording, Result};

/// What an export makes anew, or what would no longer suit its samples and channels. All else is carried along.
const NOT_CARRIED: &str = "data nbchan pnts trials srate xmin xmax times chanlocs urchanlocs chaninfo ref event epoch \
    icaact icawinv icasphere icaweights icachansind icasplinefile splinefile dipfit reject stats specdata specicaact \
    datfile filename filepath saved";

/// What `etc` says of the dataset's own components. ICLabel's classes would be taken for those of any others.
const OF_ICA: [&str; 3] = ["ic_classification", "icaweights_beforerms", "icasphere_beforerms"];

/// Takes the dataset out of a file's variables, if they hold one.
pub fn dataset(variables: &mut Value) -> Option<Value> {
    let is_dataset =
        |value: &Value| ["nbchan", "pnts", "srate"].iter().all(|name| value.field(name).number().is_some());
    let nested = ["EEG", "ALLEEG"].into_iter().find(|name| is_dataset(variables.field(name)));
    nested.map(|name| variables.take_field(name)).or_else(|| is_dataset(variables).then(|| std::mem::take(variables)))
}

pub fn read(mut dataset: Value, path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Recording> {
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
            signals.channels
        }
        Value::Text(names) if names.len() == 1 => {
            let found = companions::own_or_named(path, &names[0], "fdt", &mut notes);
            files.push(found.ok_or_else(|| companions::missing(&names[0]))?);
            let file = DataFile::open(&files[0])?;
            let size = file.len();
            let stated = epoch_len.saturating_mul(epochs);
            // The older .dat holds one channel after another.
            let (present, interleaved) =
                (size / (4 * count as u64), crate::formats::format::extension(&files[0]) != "dat");
            ensure!(
                present == stated || (interleaved && present < stated),
                "it lists {stated} samples per channel, but its data file holds {present}; they do not belong together"
            );
            let len = frames_to_read(present, Some(stated), &mut notes)?;
            Records::matrix(file, 0, SampleType::Float32.little(), [count, len], interleaved).read(options, progress)?
        }
        _ => return Err(invalid!("the EEGLAB dataset holds no samples")),
    };

    let places = dataset.field("chanlocs");
    let channels = signals.into_iter().enumerate().map(|(k, stored)| {
        let label = |field| Some(places.at(k, field).label()).filter(|label| !label.is_empty());
        let name = label("labels").unwrap_or_else(|| assemble::numbered(k));
        let unit = label("unit").map_or("uV".into(), |unit| unit.replace("n/a", ""));
        let kind = label("type").and_then(|name| ChannelKind::named(&name));
        let mut samples = stored.scaled(1.0)?;
        let is_scaled_trigger = unit == TRIGGER_UNIT;
        if is_scaled_trigger {
            let stored = samples.clone();
            let codes = move |rows: &[usize], range| {
                let values = stored.to_vec(range);
                Rows::from_fn(rows.len(), values.len(), |_, t| (values[t] / TRIGGER_SCALE).round())
            };
            samples = computed(1, samples.len(), codes).remove(0);
        }
        let channel = Channel::new(name, if is_scaled_trigger { "" } else { &unit }, rate_hz, samples)
            .stated_as(kind)
            .presumed(Some(ChannelKind::Eeg));
        Ok(Channel { bad: label("status").is_some_and(|status| status == "bad"), place_in_file: Some(k), ..channel })
    });
    let mut recording = assemble::recording("EEGLAB", channels.collect::<Result<_>>()?, notes);
    let nose = dataset.field("chaninfo").field("nosedir").label();
    assemble::place(&mut recording.channels, (0..count).map(|k| position(places, k, &nose)));
    recording.origin.companions = files;
    if epochs > 1 {
        assemble::cut_into_epochs(&mut recording, epoch_len as usize);
    }
    recording.origin.ica = super::ica::read(&dataset, &recording.channels).map(Arc::new);
    let etc_of_ica = recording.origin.ica.clone().map(|weights| (weights, Unnamed::of(dataset.field("etc")).named("")));
    let labels = Vec::from_iter((0..count).map(|k| ["type", "ref"].map(|field| places.at(k, field).label())));
    let scales_triggers = (0..count).any(|k| places.at(k, "unit").label() == TRIGGER_UNIT);
    if let Some(Value::Structs(fields)) = dataset.field_mut("etc") {
        fields.retain(|(name, _)| !OF_ICA.contains(&name.as_str()));
    }
    let is_carried = |name: &str| !name.is_empty() && !NOT_CARRIED.split_whitespace().any(|own| own == name);
    let carried = dataset.fields().iter().filter(|(name, _)| is_carried(name));
    let first_s = dataset.field("xmin").number().filter(|first_s| first_s.is_finite()).unwrap_or(0.0);
    let details = EeglabDetails {
        fields: carried.map(|(name, _)| (name.clone(), Unnamed::of(dataset.field(name)).named(""))).collect(),
        epoch_s: (epochs > 1).then_some((first_s, epoch_len as f64 / rate_hz)),
        boundaries_s: events::read(&mut recording, dataset.field("event"), epochs > 1),
        scales_triggers,
        reference: dataset.field("ref").label(),
        channels: labels,
        etc_of_ica,
    };
    if recording.origin.ica.is_none() && !dataset.field("icaweights").numbers().is_empty() {
        recording.notes.push("Its ICA weights do not suit its channels, and were passed over.".into());
    }
    recording.origin.patient.id = dataset.field("subject").label();
    recording.origin.eeglab = Some(Arc::new(details));
    Ok(recording)
}

/// EEGLAB's X points to the nose and Y to the left, unless `nose` names another direction.
fn position(places: &Value, index: usize, nose: &str) -> Option<[f64; 3]> {
    let number = |field| places.at(index, field).number();
    let cartesian = || Some([-number("Y")?, number("X")?, number("Z")?]);
    let [x, y, z] =
        cartesian().or_else(|| Some(crate::formats::positions::from_polar(number("theta")?, number("radius")?)))?;
    Some(match nose {
        "+Y" => [y, -x, z],
        "-Y" => [-y, x, z],
        "-X" => [-x, -y, z],
        _ => [x, y, z],
    })
}
