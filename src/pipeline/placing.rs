//! Giving each channel its entry in a file of positions.

use std::collections::BTreeMap;

use crate::error::invalid;
use crate::formats::{Placement, Positions};
use crate::recording::{Channel, bare_label};
use crate::{ChannelKind, Recording, Result, words};

/// By name, or else by number, or else in order. Gives a note unless the names matched.
pub fn place(recording: &mut Recording, positions: &Positions) -> Result<Option<String>> {
    if positions.is_empty() {
        return Ok(None);
    }
    let signals = Vec::from_iter(recording.channels.iter().filter(|channel| channel.kind.is_signal()));
    let noted = |how: &str| Some(format!("The positions are matched to the channels {how}, since their names differ."));
    let (placements, note) = by_name(&signals, positions)
        .map(|found| (found, None))
        .or_else(|| Some((by_number(&signals, positions)?, noted("by their numbers"))))
        .or_else(|| Some((in_order(&signals, positions)?, noted("in their order"))))
        .ok_or_else(|| {
            invalid!(
                "none of the {} ({}) has the name or the number of a channel. The {} expected are {}",
                words::count(positions.len(), "position"),
                words::list(positions.keys()),
                words::count(signals.len(), "name"),
                words::list(signals.iter().map(|channel| &channel.name))
            )
        })?;
    for (channel, placement) in recording.channels.iter_mut().filter(|c| c.kind.is_signal()).zip(placements) {
        // Computed positions are in another frame, so they do not mix with measured ones.
        channel.position_m = placement.map(|placement| placement.position_m());
        channel.coil = placement.and_then(|placement| placement.coil()).map(|coil| coil.of_same_type(channel.coil));
        if channel.position_m.is_some() && channel.is_unexplained() {
            channel.kind = ChannelKind::Eeg;
        }
    }
    Ok(note)
}

/// One for each channel.
type Placements = Vec<Option<Placement>>;

fn by_name(channels: &[&Channel], positions: &Positions) -> Option<Placements> {
    let by_label: Positions = positions.iter().map(|(label, place)| (bare_label(label), *place)).collect();
    let found = Vec::from_iter(channels.iter().map(|channel| by_label.get(&bare_label(&channel.name)).copied()));
    found.iter().any(Option::is_some).then_some(found)
}

/// The numbers that end some labels, if all have the same text before them, as "S1" and "S2" do.
fn numbers<'a>(labels: impl Iterator<Item = &'a String>) -> Option<Vec<usize>> {
    let split = |label: &'a String| label.split_at(label.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let parts: Vec<(&str, &str)> = labels.map(split).collect();
    parts.iter().map(|(stem, digits)| digits.parse().ok().filter(|_| *stem == parts[0].0)).collect()
}

fn numbered(positions: &Positions) -> Option<BTreeMap<usize, Placement>> {
    let all: BTreeMap<_, _> = numbers(positions.keys())?.into_iter().zip(positions.values().copied()).collect();
    (all.len() == positions.len()).then_some(all)
}

/// The channels of the most common kind. An ECG lead beside an array has no place in it.
fn of_array(channels: &[&Channel]) -> Vec<bool> {
    let count = |channel: &&&Channel| channels.iter().filter(|other| other.kind == channel.kind).count();
    let usual = channels.iter().max_by_key(count).map(|channel| channel.kind);
    channels.iter().map(|channel| Some(channel.kind) == usual).collect()
}

/// One set of numbers must hold the other, or a table that counts from 0 would shift every sensor.
fn by_number(channels: &[&Channel], positions: &Positions) -> Option<Placements> {
    let (table, is_member) = (numbered(positions)?, of_array(channels));
    let own = numbers(channels.iter().zip(&is_member).filter(|(_, is)| **is).map(|(channel, _)| &channel.name))?;
    let holds = own.iter().all(|number| table.contains_key(number)) || table.keys().all(|key| own.contains(key));
    let mut found = own.iter().map(|number| table.get(number).copied());
    holds.then(|| is_member.iter().map(|&is| if is { found.next().flatten() } else { None }).collect())
}

/// For a table that is numbered or has no names, with a row for each sensor.
fn in_order(channels: &[&Channel], positions: &Positions) -> Option<Placements> {
    let (table, is_member) = (numbered(positions)?, of_array(channels));
    let is_whole = table.len() == is_member.iter().filter(|is| **is).count();
    let mut rows = table.into_values();
    is_whole.then(|| is_member.iter().map(|&is| if is { rows.next() } else { None }).collect())
}

#[test]
fn positions_match_by_name_number_or_order_and_a_refusal_names_what_was_expected() {
    let placed = |names: &[&str], labels: &[&str]| {
        let mut recording = crate::testing::recording(names, 100.0, 4, |_, _| 0.0);
        recording.channels.iter_mut().for_each(|channel| channel.kind = ChannelKind::Mcg);
        let rows = labels.iter().zip(0..).map(|(label, row)| (label.to_string(), Placement::Point([row.into(); 3])));
        place(&mut recording, &rows.collect())?;
        Result::Ok(Vec::from_iter(recording.channels.iter().map(|c| c.position_m.map_or(-1, |[x, ..]| x as i32))))
    };
    assert_eq!(placed(&["ch2", "ch1"], &["CH1", "ch2"]).unwrap(), [1, 0]);
    assert_eq!(placed(&["ch10", "ch2", "ch3"], &["S002", "S010"]).unwrap(), [1, 0, -1]);
    assert_eq!(placed(&["ch1", "ch2", "ch3"], &["0", "1", "2"]).unwrap(), [0, 1, 2]);
    assert_eq!(placed(&["A1", "B1", "A2"], &["1", "2", "3"]).unwrap(), [0, 1, 2]);
    let refusal: crate::Error = placed(&["A1", "B1", "A2"], &["1", "2"]).unwrap_err();
    assert!(refusal.to_string().ends_with("The 3 names expected are A1, B1, A2"), "{refusal}");
}
