//! Writing a dataset as one flat file, with the samples embedded.

use std::fs::File;
use std::sync::Arc;

use super::events::{self, Epochs};
use super::{TRIGGER_SCALE, TRIGGER_UNIT};
use crate::formats::cleanings;
use crate::formats::joined::Joined;
use crate::formats::mat::write::{Unnamed, renamed, text_of, write_file};
use crate::recording::{Channel, EeglabDetails, Fields, KindBasis, summarise};
use crate::{ChannelKind, Progress, Recording, Result};

/// A 32-bit float holds larger codes times a million less exactly than to a half.
const MAX_SCALED_CODE: f64 = 4e6;

/// The channels share a rate.
pub fn write(recording: &Recording, file: &mut File, warnings: &mut Vec<String>, progress: &Progress) -> Result<()> {
    let channels = &recording.channels;
    let rate_hz = channels[0].rate_hz;
    let joined = Joined::new(recording);
    warnings.extend(joined.warning());
    let lacks_unit = |&index: &usize| !channels[index].unit.is_known() && channels[index].kind.is_signal();
    let unknown = recording.names((0..channels.len()).filter(lacks_unit));
    if !unknown.is_empty() {
        warnings.push(format!("EEGLAB and MNE will take the values of {unknown} for µV."));
    }
    warnings.extend(recording.start.map(|_| "An EEGLAB dataset cannot carry the start time.".into()));
    let details = recording.origin.eeglab.as_deref().filter(|_| recording.origin.format == "EEGLAB");
    let scaled = scaled_triggers(recording, details, warnings, progress)?;
    let epochs = details.and_then(|details| epochs(recording, details, warnings));

    let Epochs { count, len, first_s } = epochs.unwrap_or(Epochs { count: 1, len: channels[0].len(), first_s: 0.0 });
    let number = |value| Unnamed::row([value]);
    let new_reference = recording.origin.new_reference.as_deref();
    let places = channels.iter().enumerate().map(|(index, channel)| {
        let stated = details.zip(channel.place_in_file).and_then(|(details, place)| details.channels.get(place));
        let [kind, reference] = stated.map_or([""; 2], |both| both.each_ref().map(String::as_str));
        let reference = new_reference.filter(|_| channel.kind.is_electrode() && !channel.bad).unwrap_or(reference);
        place(channel, scaled.contains(&index), kind, reference)
    });
    let reference = match (new_reference, details) {
        (Some("average"), _) => "average",
        (None, Some(details)) if !details.reference.is_empty() => &details.reference,
        _ => "common",
    };
    let events = events::list(recording, &joined, epochs);
    let mut variables = vec![
        ("nbchan", number(channels.len() as f64)),
        ("pnts", number(len as f64)),
        ("trials", number(count as f64)),
        ("srate", number(rate_hz)),
        ("xmin", number(first_s)),
        ("xmax", number(first_s + (len - 1) as f64 / rate_hz)),
        ("ref", Unnamed::text(reference)),
        ("chanlocs", Unnamed::structs(PLACE_FIELDS, places.collect())),
        ("event", events::as_structs(&events, epochs)),
        ("epoch", epochs.map_or(Unnamed::row(None), |epochs| events::by_epoch(&events, epochs, rate_hz))),
    ];
    variables.extend(epochs.map(|_| ("times", Unnamed::row((0..len).map(|t| 1e3 * (first_s + t as f64 / rate_hz))))));
    // MNE divides every channel by a million, so magnetic fields go in µT as voltages go in µV.
    let factor = |channel: &Channel| if channel.unit.is_known() { channel.unit.factor() * 1e6 } else { 1.0 };
    let factors: Vec<f64> = channels.iter().map(factor).collect();
    variables.extend(super::ica::variables(recording, &factors));
    let mut carried = details.map(|details| details.fields.clone()).unwrap_or_default();
    if let Some((own, etc)) = details.and_then(|details| details.etc_of_ica.as_ref())
        && recording.origin.ica.as_ref().is_some_and(|written| Arc::ptr_eq(written, own))
        && super::ica::places(own, recording).is_some()
    {
        carried.iter_mut().filter(|(name, _)| name == "etc").for_each(|(_, array)| array.clone_from(etc));
    }
    if !recording.origin.cleanings.is_empty() {
        tell_cleanings(&mut carried, recording, warnings);
    }
    if carried.iter().all(|(name, _)| name != "setname") {
        variables.insert(0, ("setname", Unnamed::text("Demix export")));
    }
    let mut bytes: Vec<u8> = variables.iter().flat_map(|(name, value)| value.named(name)).collect();
    bytes.extend(carried.iter().flat_map(|(name, array)| renamed(array, name)));

    let encode = |index: usize, value: f64| match scaled.contains(&index) {
        true => scaled_code(value).to_le_bytes(),
        false => ((value * factors[index]) as f32).to_le_bytes(),
    };
    write_file(file, &bytes, channels, count, encode, progress)
}

fn tell_cleanings(fields: &mut Fields, recording: &Recording, warnings: &mut Vec<String>) {
    let comments = fields.iter().find(|(name, _)| name == "comments");
    let Some(held) = comments.map_or(Some(String::new()), |(_, array)| text_of(array)) else {
        return warnings
            .push("The dataset's comments are no plain text, so they do not say that it was cleaned.".into());
    };
    fields.retain(|(name, _)| name != "comments");
    fields.push(("comments".into(), Unnamed::text(&cleanings::added_to(&held, recording)).named("")));
}

/// MNE cuts off the fraction, so the float must not fall short of the code.
fn scaled_code(code: f64) -> f32 {
    let nearest = (code * TRIGGER_SCALE) as f32;
    match code {
        1.0.. => nearest.next_up(),
        ..0.0 => nearest.next_down(),
        _ => nearest,
    }
}

/// The channels of whole codes. Those of a dataset that held them plainly stay so.
fn scaled_triggers(
    recording: &Recording,
    details: Option<&EeglabDetails>,
    warnings: &mut Vec<String>,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let mut scaled = Vec::new();
    for (index, channel) in recording.channels.iter().enumerate() {
        let may_scale = details.is_none_or(|details| details.scales_triggers);
        if may_scale && channel.kind == ChannelKind::Trigger && !channel.unit.is_known() {
            let summary = summarise(std::slice::from_ref(channel), progress)?.remove(0);
            let is_whole = channel.samples.are_whole();
            scaled.extend((is_whole && summary.max.max(-summary.min) <= MAX_SCALED_CODE).then_some(index));
        }
    }
    if !scaled.is_empty() {
        let names = recording.names(scaled.iter().copied());
        warnings
            .push(format!("MNE and Demix read the codes of {names} as they are. EEGLAB shows them times a million."));
    }
    Ok(scaled)
}

fn epochs(recording: &Recording, details: &EeglabDetails, warnings: &mut Vec<String>) -> Option<Epochs> {
    let (first_s, duration_s) = details.epoch_s?;
    let channel = &recording.channels[0];
    let segments = recording.timeline.ranges(channel.rate_hz, channel.len());
    let len = segments[0].len();
    let is_whole = (len as f64 - duration_s * channel.rate_hz).abs() < 1.0 - 1e-6;
    if len > 0 && is_whole && segments.iter().all(|segment| segment.len() == len) {
        return Some(Epochs { count: segments.len(), len, first_s });
    }
    warnings.push("Some epoch is no longer whole, so they are written end to end, with boundaries between.".into());
    None
}

const PLACE_FIELDS: [&str; 10] = ["labels", "type", "ref", "unit", "status", "X", "Y", "Z", "theta", "radius"];

/// The dataset's own word for a kind stays, such as `GSR` or `SEEG`, unless the user has chosen another kind.
fn place(channel: &Channel, is_scaled_trigger: bool, stated_kind: &str, reference: &str) -> [Unnamed; 10] {
    let text = Unnamed::text;
    let at = |value: fn([f64; 3]) -> f64| Unnamed::row(channel.position_m.map(|p| value(p.map(|x| x * 1e3))));
    let named = ChannelKind::named(stated_kind);
    let is_as_stated = named.map_or(channel.kind_basis != KindBasis::User, |kind| kind == channel.kind);
    let kind = match channel.kind {
        _ if is_as_stated && !stated_kind.is_empty() => stated_kind,
        ChannelKind::Unknown => "",
        ChannelKind::Meg if channel.unit.base() == "T" => "MAG",
        ChannelKind::Meg => "GRAD",
        ChannelKind::Trigger => "STIM",
        ChannelKind::Auxiliary => "MISC",
        kind => kind.label(),
    };
    let unit = match channel.unit() {
        _ if is_scaled_trigger => TRIGGER_UNIT,
        _ if channel.unit.is_known() => &format!("u{}", channel.unit.base()),
        "" => "n/a",
        unit => unit,
    };
    [
        text(&channel.name),
        text(kind),
        text(reference),
        text(unit),
        text(if channel.bad { "bad" } else { "good" }),
        at(|[_, y, _]| y),
        at(|[x, ..]| -x),
        at(|[.., z]| z),
        at(|[x, y, _]| x.atan2(y).to_degrees()),
        at(|[x, y, z]| x.hypot(y).atan2(z) / std::f64::consts::PI),
    ]
}
