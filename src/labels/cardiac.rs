//! Labels where the heart is the signal. The place of a component decides, and its rhythm only adds to that.
//!
//! Without places, repetition alone never earns a suggestion: a flutter, a pacemaker or a foetus repeats as exactly as
//! a cooler does.

use rayon::prelude::*;

use super::{ComponentLabel, Label};
use crate::decomposition::Decomposition;
use crate::detect::Signal;
use crate::detect::beats::qrs_complexes;
use crate::detect::machines::{Disturbance, find_machines};
use crate::detect::sources::{ChestModel, Location, Place};
use crate::{Modality, words};

/// A component that is not this many times the size of the weakest may be the sensors' own noise, which has no place.
const MIN_SIZE: f64 = 2.0;
/// No heart pauses for longer, on average.
const MAX_INTERVAL_S: f64 = 2.5;
const MIN_BEATS: usize = 3;
/// Of its power, that comes again with the beats of another component.
const MIN_BEAT_SHARE: f64 = 0.25;

/// Peaks are the heart's own if this share of them lies this near its beats.
const MIN_SHARED_BEATS: f64 = 0.7;
const SAME_BEAT_S: f64 = 0.06;

/// Revises what the rules on time courses have found.
pub fn revise(labels: &mut [ComponentLabel], decomposition: &Decomposition, signals: &[Signal]) {
    let beats: Vec<Option<(Vec<usize>, f64)>> = signals.par_iter().map(lasting_beats).collect();
    let machines = find_machines(signals);
    let places = places(decomposition, &beats);
    let has_places = places.iter().any(Option::is_some);
    // A frame that is well damped has sharp peaks too, so with places only those in the chest count as beats.
    let is_near = |index: usize| places[index].as_ref().is_none_or(|place| place.location == Location::Chest);
    let heart_beats = (0..beats.len()).filter(|&index| is_near(index)).filter_map(|index| beats[index].as_ref());
    let clearest = heart_beats.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(marks, _)| &marks[..]);
    let weakest = decomposition.variance_shares().iter().copied().fold(f64::INFINITY, f64::min);

    for (index, (found, place)) in labels.iter_mut().zip(places).enumerate() {
        let signal = &signals[index];
        let own_beats = beats[index].as_ref().map(|(marks, _)| &marks[..]);
        let beats_with_heart = own_beats.zip(clearest).is_some_and(|(own, heart)| {
            let reach = signal.samples(SAME_BEAT_S);
            let shared = own.iter().filter(|mark| heart.iter().any(|beat| beat.abs_diff(**mark) <= reach)).count();
            shared as f64 > MIN_SHARED_BEATS * own.len() as f64
        });
        // At the heart's rate, a component with the cooler's map can have a signal that is mostly heart.
        let is_machine = matches!(found.label, Label::Mains | Label::Vibration);
        let beat_share = clearest.filter(|_| !is_machine).map_or(0.0, |marks| signal.locked_share(marks, 0.1, 0.4));
        let may_be_heart = beats_with_heart || beat_share >= MIN_BEAT_SHARE;
        let is_faint = decomposition.variance_shares()[index] < MIN_SIZE * MIN_SIZE * weakest;
        let is_noise = is_faint && matches!(found.label, Label::Other | Label::ChannelNoise | Label::Heart);
        let place = place.filter(|place| place.location == Location::Chest || !is_noise);
        match &place {
            Some(place) if place.location == Location::Chest => in_chest(found, place),
            Some(place) if place.location == Location::Distant && !may_be_heart => in_environment(found, place, signal),
            _ if machines[index].is_some() => {}
            _ => by_signal_alone(found, own_beats, beat_share, has_places),
        }
        found.place = place;
    }
}

/// Their times and height.
fn lasting_beats(signal: &Signal) -> Option<(Vec<usize>, f64)> {
    qrs_complexes(signal)
        .filter(|(marks, _)| marks.len() >= MIN_BEATS && marks.len() as f64 * MAX_INTERVAL_S >= signal.duration_s())
}

/// None at all unless the positions put the heart in the chest.
fn places(decomposition: &Decomposition, beats: &[Option<(Vec<usize>, f64)>]) -> Vec<Option<Place>> {
    let channels = decomposition.recording.pick(&decomposition.selection.fitted);
    let is_possible = decomposition.modality == Modality::Mcg && decomposition.is_linear();
    let Some(model) = is_possible.then(|| ChestModel::new(&channels).ok()).flatten() else {
        return vec![None; beats.len()];
    };
    let place = |index: usize| model.place(&decomposition.unmixing.patterns.column(index).into());
    let places: Vec<Place> = (0..beats.len()).into_par_iter().map(place).collect();
    let has_beats = beats.iter().any(Option::is_some);
    let is_heart =
        |(place, own): (&Place, &Option<_>)| place.location == Location::Chest && (own.is_some() || !has_beats);
    let is_believed = places.iter().zip(beats).any(is_heart);
    places.into_iter().map(|place| is_believed.then_some(place)).collect()
}

fn in_chest(found: &mut ComponentLabel, place: &Place) {
    let rhythm = match found.label {
        Label::Heart | Label::Mains => format!("; {}", found.reason.split(", but ").next().unwrap_or_default()),
        Label::Vibration => "; it is as steady as a machine, as a flutter, a pacemaker or a foetus can be".into(),
        _ => String::new(),
    };
    found.reason = format!("lies {}{rhythm}", place.describe());
    found.suggested = false;
    if found.label != Label::Mains {
        let goodness = place.dipole.as_ref().map_or(0.0, |dipole| dipole.goodness_of_fit);
        let known = if found.label == Label::Heart { found.confidence } else { 0.5 };
        found.confidence = known.max((99.0 * goodness).round() / 100.0);
        found.label = Label::Heart;
    }
}

fn in_environment(found: &mut ComponentLabel, place: &Place, signal: &Signal) {
    if matches!(found.label, Label::Mains | Label::Vibration) {
        found.reason =
            format!("lies {}; {}", place.describe(), found.reason.split(", but ").next().unwrap_or_default());
    } else {
        let disturbance = Disturbance::of(signal);
        found.label = if disturbance == Disturbance::Vibration { Label::Vibration } else { Label::Distant };
        found.reason = format!("lies {}; it looks like {}", place.describe(), disturbance.describe());
        found.confidence = 0.8;
    }
    found.suggested = true;
}

fn by_signal_alone(found: &mut ComponentLabel, own_beats: Option<&[usize]>, beat_share: f64, has_places: bool) {
    let heart = |confidence: f64, reason: String| ComponentLabel {
        label: Label::Heart,
        confidence,
        reason,
        suggested: false,
        place: None,
    };
    match (found.label, own_beats) {
        (Label::Vibration | Label::Other | Label::ChannelNoise, Some(marks)) => {
            *found = heart(0.8, format!("{} as sharp as QRS complexes", words::count(marks.len(), "peak")));
        }
        (Label::Other, None) if beat_share >= MIN_BEAT_SHARE => {
            *found =
                heart(0.6, format!("{:.0}% of its power follows the beats of another component", 100.0 * beat_share));
        }
        (Label::Vibration, None) if found.suggested => {
            let remedy = if has_places { "its place is unclear" } else { "only its place could tell" };
            found.suggested = false;
            found.reason += &format!(", but so can a flutter or a paced heart, and {remedy}");
        }
        _ => {}
    }
}
