//! What an export cannot take over from a file of another format, and so must say.

use super::format::Format;
use crate::recording::{AnnotationDetails, Channel, KindBasis, computed};
use crate::rows::Rows;
use crate::{ChannelKind, Recording, words};

/// BioSemi's codes and its bit for a new epoch, which are what MNE reads from a BDF.
const STATUS_MASK: i64 = 0x1_ffff;

pub fn warning(recording: &Recording, format: Format) -> Option<String> {
    let origin = &recording.origin;
    let count = |test: fn(&AnnotationDetails) -> bool| {
        recording.annotations.iter().filter(|annotation| annotation.details().is_some_and(test)).count()
    };
    let mut lost = of_channels(recording, format);
    if let Some(details) = origin.fif.as_ref().filter(|_| format != Format::Fif) {
        lost.extend((!details.operators.is_empty()).then(|| "the projectors and compensation".to_owned()));
        lost.extend(details.has_head_shape.then(|| "the head shape".to_owned()));
        lost.extend((!details.personal.info.is_empty()).then(|| "the details of the acquisition".to_owned()));
    }
    if let Some(details) = origin.eeglab.as_ref().filter(|_| origin.format == "EEGLAB") {
        lost.extend(
            (details.epoch_s.is_some() && format != Format::Eeglab).then(|| "the epochs' time axis".to_owned()),
        );
    }
    if let Some(weights) = &origin.ica {
        let is_held = format == Format::Eeglab && super::eeglab::ica::places(weights, recording).is_some();
        lost.extend((!is_held).then(|| "the ICA weights".to_owned()));
    }
    let with_channels = count(|details| !details.channels.is_empty());
    if with_channels > 0 && !matches!(format, Format::Fif | Format::BrainVision) {
        lost.push(format!("the channels of {}", words::count(with_channels, "annotation")));
    }
    let with_fields = match format {
        Format::Fif => count(|details| details.fields.iter().any(|(name, _)| name != "type")),
        Format::Eeglab => count(|details| details.extras.is_some()),
        _ => count(|details| details.extras.is_some() || details.fields.iter().any(|(name, _)| name != "type")),
    };
    lost.extend((with_fields > 0).then(|| format!("the other fields of {}", words::count(with_fields, "event"))));
    (!lost.is_empty()).then(|| format!("Left out of this export: {}.", lost.join("; ")))
}

/// What a reader could not tell again from the channels' names and units.
fn of_channels(recording: &Recording, format: Format) -> Vec<String> {
    let holds_kinds = matches!(format, Format::Fif | Format::Eeglab | Format::Matlab);
    let holds_positions = holds_kinds || format == Format::BrainVision;
    let differing = |differs: fn(&Channel, &Channel) -> bool| {
        let by_name = |own: &Channel| Channel::new(own.name(), own.unit(), own.rate_hz, Vec::<f64>::new());
        recording.channels.iter().filter(|own| differs(own, &by_name(own))).count()
    };
    let is_stated = |own: &Channel, by_name: &Channel| {
        own.kind != by_name.kind && matches!(own.kind_basis, KindBasis::File | KindBasis::User)
    };
    let all = [
        ("kinds", holds_kinds, differing(is_stated)),
        (
            "positions",
            holds_positions,
            differing(|own, by_name| own.position_m.is_some() && own.position_m != by_name.position_m),
        ),
        ("directions", format == Format::Fif, differing(|own, _| own.coil.is_some())),
        ("marks as bad", holds_kinds, differing(|own, _| own.bad)),
    ];
    let lost = all.into_iter().filter(|&(_, is_held, count)| !is_held && count > 0);
    lost.map(|(what, _, count)| format!("the {what} of {}", words::count(count, "channel"))).collect()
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
