//! What an export cannot take over from a file of another format, and so must say.

use super::format::Format;
use crate::recording::{AnnotationDetails, Channel, computed};
use crate::rows::Rows;
use crate::{ChannelKind, Recording, words};

/// BioSemi's codes and its bit for a new epoch, which are what MNE reads from a BDF.
const STATUS_MASK: i64 = 0x1_ffff;

pub fn warning(recording: &Recording, format: Format) -> Option<String> {
    let origin = &recording.origin;
    let count = |test: fn(&AnnotationDetails) -> bool| {
        recording.annotations.iter().filter(|annotation| annotation.details().is_some_and(test)).count()
    };
    let mut lost = Vec::new();
    if let Some(details) = origin.fif.as_ref().filter(|_| format != Format::Fif) {
        lost.extend((!details.operators.is_empty()).then(|| "the projectors and compensation".to_owned()));
        lost.extend(details.has_head_shape.then(|| "the head shape".to_owned()));
        lost.extend((!details.personal.info.is_empty()).then(|| "the details of the acquisition".to_owned()));
    }
    if let Some(details) = origin.eeglab.as_ref().filter(|_| origin.format == "EEGLAB") {
        lost.extend(details.has_ica.then(|| "the ICA weights".to_owned()));
        lost.extend(
            (details.epoch_s.is_some() && format != Format::Eeglab).then(|| "the epochs' time axis".to_owned()),
        );
    }
    let of_channels = count(|details| !details.channels.is_empty());
    if of_channels > 0 && !matches!(format, Format::Fif | Format::BrainVision) {
        lost.push(format!("the channels of {}", words::count(of_channels, "annotation")));
    }
    let with_fields = match format {
        Format::Fif => count(|details| details.fields.iter().any(|(name, _)| name != "type")),
        Format::Eeglab => count(|details| details.extras.is_some()),
        _ => count(|details| details.extras.is_some() || details.fields.iter().any(|(name, _)| name != "type")),
    };
    lost.extend((with_fields > 0).then(|| format!("the other fields of {}", words::count(with_fields, "event"))));
    (!lost.is_empty()).then(|| format!("Left out of this export: {}.", lost.join("; ")))
}

/// For formats whose readers take the whole value of a trigger for its code.
pub fn without_amplifier_state(recording: &Recording, warnings: &mut Vec<String>) -> Recording {
    let is_status =
        |channel: &&mut Channel| channel.kind == ChannelKind::Trigger && channel.name.eq_ignore_ascii_case("status");
    let mut recording = recording.clone();
    if recording.origin.format.starts_with("BDF") {
        for channel in recording.channels.iter_mut().filter(is_status) {
            let stored = channel.samples.clone();
            let codes = move |rows: &[usize], range| {
                let values = stored.to_vec(range);
                Rows::from_fn(rows.len(), values.len(), |_, t| (values[t] as i64 & STATUS_MASK) as f64)
            };
            channel.samples = computed(1, channel.len(), codes).remove(0);
            warnings
                .push(format!("{} holds its trigger codes, without the amplifier's state above them.", channel.name));
        }
    }
    recording
}

/// For formats whose readers tell channels by their names. Each repeat gets a number.
pub fn with_unique_names(recording: &Recording, warnings: &mut Vec<String>) -> Recording {
    let mut recording = recording.clone();
    let mut changes = Vec::new();
    for index in 0..recording.channels.len() {
        let name = recording.channels[index].name.clone();
        if recording.channels[..index].iter().any(|earlier| earlier.name == name) {
            let is_free = |new: &String| recording.channels.iter().all(|channel| channel.name != *new);
            let new = (2..).map(|number| format!("{name}~{number}")).find(is_free).unwrap_or_default();
            changes.push(format!("{name} as {new}"));
            recording.channels[index].name = new;
        }
    }
    warnings
        .extend((!changes.is_empty()).then(|| format!("Repeated labels are made unique: {}.", words::list(changes))));
    recording
}
