//! What the readers share in making a recording of what they found, and the writers in taking one apart.

use std::sync::Arc;

use chrono::{Datelike, NaiveDateTime, TimeDelta};

use super::limits;
use super::options::ReadOptions;
use crate::recording::{Channel, KindBasis, Origin, Samples, Segment, Timeline, electrode_position, is_east_asian};
use crate::{Annotation, ChannelKind, Recording, Result, words};

pub fn recording(format: &str, channels: Vec<Channel>, notes: Vec<String>) -> Recording {
    Recording { channels, origin: Origin { format: format.into(), ..Origin::default() }, notes, ..Recording::default() }
}

/// The name of a channel that has none.
pub fn numbered(index: usize) -> String {
    format!("ch{}", index + 1)
}

/// Gives the channels a file's positions, in whatever unit. Computed ones are in another frame, so none is kept.
pub fn place(channels: &mut [Channel], found: impl IntoIterator<Item = Option<[f64; 3]>>) {
    place_scaled(channels, found, |guessed| guessed);
}

/// For a format that prescribes metres. Its origin may lie far from the sensors, so only a gross mistake is corrected.
pub fn place_in_metres(channels: &mut [Channel], found: impl IntoIterator<Item = Option<[f64; 3]>>) {
    place_scaled(channels, found, |guessed| if (0.05..20.0).contains(&guessed) { 1.0 } else { guessed });
}

fn place_scaled(channels: &mut [Channel], found: impl IntoIterator<Item = Option<[f64; 3]>>, scale: fn(f64) -> f64) {
    let is_place = |place: &[f64; 3]| place.iter().all(|x| x.abs() < 1e6) && *place != [0.0; 3];
    let found: Vec<_> = found.into_iter().map(|place| place.filter(is_place)).collect();
    if found.iter().any(Option::is_some) {
        let factor = scale(to_metres(found.iter().flatten()));
        for (channel, place) in channels.iter_mut().zip(found) {
            channel.position_m = place.filter(|_| channel.kind.is_signal()).map(|place| place.map(|x| x * factor));
        }
    }
}

/// A timeline that breaks before each of these samples, for so many seconds, or for none if that is not known.
pub fn broken_at(breaks: impl IntoIterator<Item = (usize, f64)>, rate_hz: f64, len: usize) -> Timeline {
    let mut breaks: Vec<_> = breaks.into_iter().filter(|(sample, _)| (1..len).contains(sample)).collect();
    breaks.sort_by_key(|&(sample, _)| sample);
    let (mut segments, mut lost_s) = (vec![Segment::default()], 0.0);
    for together in breaks.chunk_by(|a, b| a.0 == b.0) {
        let pause_s: f64 = together.iter().map(|(_, pause_s)| pause_s.max(0.0)).sum();
        lost_s += if lost_s + pause_s < limits::CLOCK_S { pause_s } else { 0.0 };
        let stored_s = together[0].0 as f64 / rate_hz;
        segments.push(Segment { stored_s, clock_s: stored_s + lost_s });
    }
    Timeline::new(segments)
}

/// Makes the recording one of epochs of this length, end to end.
pub fn cut_into_epochs(recording: &mut Recording, epoch_len: usize) {
    let (rate_hz, len) = (recording.channels[0].rate_hz, recording.channels[0].len());
    if epoch_len < len {
        recording.timeline = broken_at((0..len).step_by(epoch_len.max(1)).map(|start| (start, 0.0)), rate_hz, len);
        let count = recording.timeline.segments().len();
        recording
            .notes
            .push(format!("Its {count} epochs lie end to end. No filter or lag crosses from one to the next."));
    }
}

pub fn later_by(start: NaiveDateTime, seconds: f64) -> Option<NaiveDateTime> {
    start.checked_add_signed(TimeDelta::nanoseconds((seconds * 1e9).round() as i64))
}

/// Those versions knew no Japanese or Chinese label, and wrote a changed sound as plain numbers.
fn as_before_version_3(recording: &mut Recording) {
    recording.origin.sound_bits = None;
    let names = Vec::from_iter(recording.channels.iter().map(|channel| channel.name.clone()));
    for channel in recording.channels.iter_mut().filter(|channel| channel.name.contains(is_east_asian)) {
        let unknown = |letter: char| if letter.is_alphabetic() { 'ǂ' } else { '¤' };
        let masked = channel.name.chars().map(|letter| if is_east_asian(letter) { unknown(letter) } else { letter });
        let then = Channel::new(String::from_iter(masked), channel.unit(), channel.rate_hz, Samples::Zeros(0));
        if channel.position_m == electrode_position(&channel.name) {
            channel.position_m = then.position_m;
        }
        channel.kind = if channel.kind_basis == KindBasis::Name { then.kind } else { channel.kind };
        channel.name = then.name;
    }
    recording.decide_kinds();
    recording.channels.iter_mut().zip(names).for_each(|(channel, name)| channel.name = name);
}

/// What holds for a recording from any format: the options are applied, and nothing is infinite.
pub fn finish(recording: &mut Recording, options: &ReadOptions) -> Result<()> {
    if !recording.channels.is_empty() {
        limits::channels(recording.channels.len() as f64)?;
    }
    for file in recording.channels.iter().flat_map(|channel| channel.samples.files()) {
        if !recording.origin.open_files.iter().any(|known| Arc::ptr_eq(known, &file)) {
            recording.origin.open_files.push(file);
        }
    }
    let infinite = recording.channels.iter_mut().map(|channel| blank_infinite(&mut channel.samples)).sum();
    note_infinite(infinite, &mut recording.notes);
    recording.start = recording.start.filter(|start| (1..=9999).contains(&start.year()));

    let is_sound =
        |a: &&Annotation| a.onset_s.abs() < limits::CLOCK_S && (a.onset_s..limits::CLOCK_S).contains(&a.end_s());
    let unsound = recording.annotations.len() - recording.annotations.iter().filter(is_sound).count();
    if unsound > 0 {
        recording.annotations = recording.annotations.iter().filter(is_sound).cloned().collect();
        recording.notes.push(format!("Skipped for an impossible time: {}.", words::count(unsound, "annotation")));
    }

    match options.is_before_version_3 {
        true => as_before_version_3(recording),
        false => recording.decide_kinds(),
    }

    if let (Some(given), Some(channel)) = (options.rate_hz, recording.channels.first())
        && channel.rate_hz != given
    {
        let stated = recording.describe_rates();
        recording.notes.push(format!("The file states its own rate, {stated}, so the {given} Hz given is not used."));
    }
    if let Some(unit) = &options.unit {
        let mut lacking = recording.channels.iter_mut().filter(|channel| channel.lacks_unit()).peekable();
        if lacking.peek().is_none() {
            recording.notes.push(format!("The file states its own units, so the {unit} given is not used."));
        }
        for channel in lacking {
            let anew = Channel::new(&channel.name, unit, channel.rate_hz, Samples::Zeros(0));
            let unit_tells = matches!(anew.kind, ChannelKind::Meg | ChannelKind::Mcg | ChannelKind::Auxiliary);
            if channel.kind_basis == KindBasis::Name && unit_tells {
                channel.kind = anew.kind;
            }
            channel.unit = anew.unit;
        }
    }
    Ok(())
}

fn blank_infinite(samples: &mut Samples) -> usize {
    match samples {
        Samples::Single(values) => {
            Arc::make_mut(values).iter_mut().filter(|x| x.is_infinite()).map(|x| *x = f32::NAN).count()
        }
        Samples::Double(values) => {
            Arc::make_mut(values).iter_mut().filter(|x| x.is_infinite()).map(|x| *x = f64::NAN).count()
        }
        _ => 0,
    }
}

/// An infinite value becomes a missing one.
pub fn note_infinite(count: usize, notes: &mut Vec<String>) {
    notes.extend((count > 0).then(|| format!("Read as missing: {}.", words::count(count, "infinite value"))));
}

/// What a format without annotations or a start time leaves behind.
pub fn context_of(recording: &Recording) -> Vec<String> {
    let annotations =
        (!recording.annotations.is_empty()).then(|| words::count(recording.annotations.len(), "annotation"));
    annotations.into_iter().chain(recording.start.map(|_| "the start time".into())).collect()
}

/// Files use metres, centimetres or millimetres. A head or a chest array has a radius of about 0.1 m.
pub fn to_metres<'a>(places: impl Iterator<Item = &'a [f64; 3]> + Clone) -> f64 {
    let radius = places.clone().map(|p| p[0].hypot(p[1]).hypot(p[2])).sum::<f64>() / places.clone().count() as f64;
    let factor = 10f64.powf((0.1 / radius.max(1e-9)).log10().round());
    // Measured from far away, as from a corner of the room, many sensors would shrink to the size of a coin.
    let extent = |axis: usize| {
        let along = || places.clone().map(|place| place[axis]);
        along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min)
    };
    let width_m = factor * extent(0).max(extent(1)).max(extent(2));
    let is_shrunk = places.clone().count() >= 16 && width_m > 0.0 && width_m < 0.05;
    if is_shrunk { factor * 10f64.powf((0.2 / width_m).log10().round()) } else { factor }
}

#[test]
fn an_old_analysis_reads_its_labels_and_its_sound_as_it_did() {
    let read = |is_before_version_3: bool| {
        let mut recording =
            crate::testing::recording(&["眼電位", "Fp1（左前頭極）", "Cz"], 100.0, 500, |_, t| {
                crate::testing::sine(7.3, t)
            });
        recording.origin.sound_bits = Some(16);
        finish(&mut recording, &ReadOptions { is_before_version_3, ..ReadOptions::default() }).unwrap();
        assert_eq!(recording.channels[0].name, "眼電位");
        let channels = recording.channels.iter().map(|channel| (channel.kind, channel.position_m.is_some()));
        (Vec::from_iter(channels), recording.origin.sound_bits)
    };
    use ChannelKind::*;
    assert_eq!(read(false), (vec![(Eog, false), (Eeg, true), (Eeg, true)], Some(16)));
    assert_eq!(read(true), (vec![(Unknown, false), (Unknown, false), (Eeg, true)], None));
}
