//! Finding the environment's sources, and those that may be the heart's instead.

use super::limits::Limits;
use super::search::{Doubt, Search};
use super::split::Split;
use super::subspace::Subspace;
use super::{EmptyRoom, Sensors, Source, Sources};
use crate::cleaning::{Average, Event, Group, Kind};
use crate::detect::faults::Fault;
use crate::detect::machines::Disturbance;
use crate::detect::sources::{ChestModel, NoPlaces, is_reference};
use crate::dsp::series::peak_size;
use crate::linalg::to_rows;
use crate::recording::Channel;
use crate::rows::total;
use crate::{Progress, Recording, Result, words};

/// Of a source's signal, for its picture.
const SHOWN_S: f64 = 2.0;

pub fn find(
    recording: &Recording,
    sensors: &Sensors,
    empty_room: Option<&EmptyRoom>,
    notes: &mut Vec<String>,
    progress: &Progress,
) -> Result<(Sources, Vec<Group>)> {
    progress.begin("Finding distant sources")?;
    let channels = &recording.pick(&sensors.indices);
    let nothing = || Sources { faults: sensors.faults.clone(), ..Sources::default() };
    let (subspace, chest) =
        rayon::join(|| Subspace::new(channels, &sensors.segments, progress), || ChestModel::new(channels));
    let Some(subspace) = subspace? else {
        notes.push("Nothing stands above the sensors' own noise.".into());
        return Ok((nothing(), Vec::new()));
    };
    let sample = subspace.sample(channels, &sensors.segments, progress)?;
    let room = empty_room.map(|room| room.span_in(channels, &subspace.noise_sizes)).transpose()?;
    let search = Search { channels, subspace: &subspace, sample: &sample, room: room.as_ref(), progress };
    let (mut split, chest) = split_by_place_if_possible(&search, chest, notes)?;
    let chest = chest.as_ref();
    let is_first_try = sensors.faults.iter().all(|(_, fault)| *fault != Fault::Reversed);
    let reversed = chest.filter(|_| is_first_try).map(|chest| search.reversed(&split, chest)).unwrap_or_default();
    if !reversed.is_empty() {
        return find(recording, &sensors.without_reversed(&reversed), empty_room, notes, progress);
    }
    let mut groups_of_beats = Vec::new();
    let mut doubts = chest.map(|chest| search.unclear(&split, chest)).unwrap_or_default();
    if !split.interference.is_empty() {
        search.separate_interference(&mut split)?;
        groups_of_beats = search.beat_groups(&split, chest);
        doubts.extend(search.return_heart(&mut split, &groups_of_beats, chest));
    }
    let listed: Vec<usize> = split.interference.iter().copied().chain(doubts.iter().map(|own| own.source)).collect();
    if listed.is_empty() {
        return Ok((nothing(), Vec::new()));
    }

    let len = channels[0].len();
    let mut model = Sources {
        channels: sensors.indices.clone(),
        len,
        changed: (0..channels.len()).filter(|&place| !is_reference(&channels[place])).collect(),
        means: subspace.means.iter().copied().collect(),
        precision: if total(&sensors.segments) < len { to_rows(&subspace.precision) } else { Vec::new() },
        ..nothing()
    };
    let mixes = split.filters.select_rows(&listed);
    let mut filters = subspace.channel_filters(&mixes, chest);
    search.spare_weak_waves(&split, &groups_of_beats, &mut filters)?;
    let levels = &filters * &subspace.means;
    let mut groups = Vec::new();
    for (row, values) in sample.mixed(&mixes).iter().enumerate() {
        let (kind, evidence) = match doubts.iter().find(|doubt| doubt.source == listed[row]) {
            Some(Doubt { kind, evidence, .. }) => (*kind, evidence.as_str()),
            None => (
                kind_of(Disturbance::of(&sample.signal(values))),
                evidence_for_removal(chest.is_some(), room.is_some()),
            ),
        };
        let source = Source {
            kind,
            filter: filters.row(row).iter().copied().collect(),
            level: if subspace.holds_means() && levels[row].abs() <= Limits::MAX_LEVEL { levels[row] } else { 0.0 },
            pattern: split.pattern(listed[row]).data.into(),
        };
        groups.push(group(&source, &model, channels, values, evidence));
        model.sources.push(source);
    }
    if chest.is_some_and(|chest| is_vibration_smooth(&model.sources, chest)) {
        notes.push(
            "The vibration's field is as smooth as a heart's, so a steady rhythm at one of its harmonics, such as a \
             flutter, may have lost part of its size. The leak test cannot see that."
                .into(),
        );
    }
    Ok((model, groups))
}

/// With the model of the chest, if that can be believed.
fn split_by_place_if_possible(
    search: &Search,
    chest: Result<ChestModel, NoPlaces>,
    notes: &mut Vec<String>,
) -> Result<(Split, Option<ChestModel>)> {
    let reason = match chest {
        Ok(_) if search.subspace.is_crowded => "there are as many sources as sensors, or more".into(),
        Ok(chest) => {
            let split = search.split(Some(&chest))?;
            if search.finds_heart_in_chest(&split, &chest) {
                return Ok((split, Some(chest)));
            }
            "the positions do not put a heart in the chest; if there is one, check their names, unit and directions"
                .into()
        }
        Err(reason) => describe_no_places(reason, search.channels),
    };
    let also = if search.room.is_some() { "the empty room shows or " } else { "" };
    notes.push(format!("Only what {also}is certainly no heart is removed, and other noise stays, because {reason}."));
    Ok((search.split(None)?, None))
}

fn describe_no_places(reason: NoPlaces, channels: &[Channel]) -> String {
    let sensors = channels.iter().filter(|channel| !is_reference(channel)).count();
    match reason {
        NoPlaces::NoPositions => {
            format!("{reason}. Positions of the {} would allow more", words::count(sensors, "sensor"))
        }
        _ => format!("nothing can be told by place: {reason}"),
    }
}

fn kind_of(disturbance: Disturbance) -> Kind {
    match disturbance {
        Disturbance::Mains => Kind::DistantHum,
        Disturbance::Vibration => Kind::Vibration,
        Disturbance::Passing => Kind::PassingDisturbance,
        Disturbance::Drift => Kind::Drift,
    }
}

fn evidence_for_removal(has_places: bool, has_empty_room: bool) -> &'static str {
    match (has_places, has_empty_room) {
        (true, false) => "No source in the chest fits its field, and it shows no QRS complex.",
        (true, true) => "The empty room has its field, or no source in the chest fits it. It shows no QRS complex.",
        (false, true) => "The empty room has its field, or only a machine could make it. It shows no QRS complex.",
        (false, false) => "The reference sensors see it, or only a machine could make it. It shows no QRS complex.",
    }
}

/// `values` are some of the source's signal.
fn group(source: &Source, model: &Sources, channels: &[Channel], values: &[f32], evidence: &str) -> Group {
    let weight = |&place: &usize| source.pattern[place] * channels[place].unit.factor();
    let indices = |places: &[usize]| Vec::from_iter(places.iter().map(|&place| model.channels[place]));
    let mut order = model.changed.clone();
    order.sort_by(|a, b| weight(b).abs().total_cmp(&weight(a).abs()));
    let size = order.first().map(|&place| f64::from(peak_size(values)) * source.pattern[place].abs());
    let unit = order.first().map_or(1.0, |&place| channels[place].unit.factor());
    let pattern = Vec::from_iter(model.changed.iter().map(|place| weight(place) / unit));
    let rate_hz = channels[0].rate_hz;
    let shown = &values[..values.len().min((SHOWN_S * rate_hz) as usize)];
    let average = Average::of_source(&indices(&model.changed), &pattern, shown, rate_hz);
    Group::new(source.kind, vec![Event::new(None, indices(&order), size)], average, evidence)
}

fn is_vibration_smooth(sources: &[Source], chest: &ChestModel) -> bool {
    let mut vibrations = sources.iter().filter(|source| source.kind == Kind::Vibration).peekable();
    vibrations.peek().is_some() && !vibrations.any(|source| chest.is_rough(&source.pattern.clone().into(), 0))
}
