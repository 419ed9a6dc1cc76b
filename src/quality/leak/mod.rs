//! The leak test: did the cleaning remove any of the heart?
//!
//! It asks two things, since either alone can be fooled. Does anything that was removed come from the chest, whatever
//! its rhythm? And does it follow the heartbeat, whatever its map? It passes only if both could be asked.

mod copy;
mod place;
mod rhythm;

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::{Figure, Measure};
use crate::detect::beats::BeatGroup;
use crate::detect::machines::find_machines;
use crate::detect::sources::{ChestModel, Location, Place};
use crate::detect::{Signal, Signals, Window};
use crate::words;
use copy::copied_share;
use rhythm::Rhythm;

/// Of the largest loss.
const MIN_NAMED_SHARE: f64 = 0.25;

#[derive(Debug, Clone, Default, Serialize)]
pub struct Leak {
    /// The removed signal's average beat, and the most that chance left, in percent of the heartbeat's amplitude.
    pub locked_percent: f64,
    pub chance_percent: f64,
    /// The largest loss that is certain: of the heartbeat's amplitude, or of one source in the chest.
    pub percent: f64,
    /// The components that carry the heart, each with its loss, the largest first.
    pub components: Vec<(usize, f64)>,
    /// The same with their maps and places, and any such source that is no single component.
    pub losses: Vec<Loss>,
    pub tested_by_place: bool,
    pub tested_by_rhythm: bool,
    /// Why the test proves nothing, if it found no loss.
    pub doubt: Option<String>,
}

/// Something of the heart's that was removed.
#[derive(Debug, Clone, Serialize)]
pub struct Loss {
    pub component: Option<usize>,
    pub percent: f64,
    /// If it was found by its place. Otherwise it follows the heartbeat.
    pub place: Option<Place>,
    /// One weight for each channel that is judged.
    pub map: Vec<f64>,
}

/// What was taken out of one component.
pub struct Part {
    pub number: usize,
    /// Of unit length.
    pub pattern: DVector<f64>,
    /// At the size that it has in the channels.
    pub signal: Vec<f32>,
}

/// A cleaning as the test sees it. Signals are principal ones, in the channels' unit.
pub struct Evidence<'a> {
    pub kept: Signals<'a>,
    pub removed: Signals<'a>,
    /// Of the channels.
    pub kept_covariance: &'a DMatrix<f64>,
    pub removed_covariance: &'a DMatrix<f64>,
    pub parts: &'a [Part],
    /// Whether anything but components was removed without regard to the heart, such as IMFs.
    pub has_other_removals: bool,
    pub groups: &'a [BeatGroup],
    /// The usual beats whose window is whole.
    pub beats: Option<(&'a [usize], Window)>,
    /// The starts of a cooler's cycles.
    pub strokes: &'a [usize],
    pub model: Option<&'a ChestModel>,
}

impl Leak {
    pub fn test(evidence: &Evidence) -> Self {
        let by_place = evidence.model.and_then(|model| place::losses(evidence, model));
        let model = evidence.model.filter(|_| by_place.is_some());
        let is_cleared = cleared_parts(evidence, model);
        let uncleared = evidence.parts.iter().zip(&is_cleared).filter(|(_, is_cleared)| !**is_cleared);
        let uncleared: Vec<usize> = uncleared.map(|(part, _)| part.number).collect();
        let is_unexplained = evidence.has_other_removals && model.is_none();

        let mut leak =
            Self { tested_by_place: model.is_some(), losses: by_place.unwrap_or_default(), ..Self::default() };
        let rhythm = Rhythm::test(evidence, &is_cleared, is_unexplained || (model.is_none() && !uncleared.is_empty()));
        if let Ok(rhythm) = &rhythm {
            leak.add(rhythm, evidence.parts);
        }
        let copied = copied_share(evidence.removed, evidence.kept, evidence.groups);
        leak.tested_by_rhythm = rhythm.is_ok() || copied.is_some();
        leak.losses.sort_by(|a, b| b.percent.total_cmp(&a.percent));
        // A separation leaves a trace of the heart in most components. Naming them all would hide the one that matters.
        let largest = leak.losses.first().map_or(0.0, |loss| loss.percent);
        leak.losses.retain(|loss| loss.place.is_some() || loss.percent >= MIN_NAMED_SHARE * largest);
        leak.components = leak.losses.iter().filter_map(|loss| Some((loss.component?, loss.percent))).collect();
        let percents = leak.losses.iter().map(|loss| loss.percent).chain(copied.map(|share| 100.0 * share));
        leak.percent = percents.fold(leak.percent, f64::max);

        let may_be = "an ectopic beat, a flutter or a foetus";
        leak.doubt = if !uncleared.is_empty() {
            let reason = if model.is_some() { "the place is unclear" } else { "nothing can be told by place" };
            let noun = if uncleared.len() == 1 { "component" } else { "components" };
            Some(format!("The leak test cannot rule out {may_be} in {noun} {}: {reason}.", words::list(uncleared)))
        } else if is_unexplained {
            Some(format!("The leak test cannot rule out that {may_be} was removed: nothing can be told by place."))
        } else {
            rhythm.err().filter(|_| !leak.tested_by_rhythm)
        };
        leak
    }

    fn add(&mut self, rhythm: &Rhythm, parts: &[Part]) {
        self.locked_percent = rhythm.locked_percent;
        self.chance_percent = rhythm.chance_percent;
        self.percent = rhythm.percent;
        for (part, &percent) in parts.iter().zip(&rhythm.part_percents) {
            let component = Some(part.number);
            if percent > 0.0 && self.losses.iter().all(|loss| loss.component != component) {
                self.losses.push(Loss { component, percent, place: None, map: part.pattern.as_slice().into() });
            }
        }
    }

    pub fn figure(&self) -> Figure {
        let detail = match (self.tested_by_place, self.tested_by_rhythm) {
            (true, true) => "Tested by place and by rhythm.",
            (true, false) => "Tested by place only.",
            (false, true) => "Tested by rhythm only.",
            (false, false) => "It could not be tested.",
        };
        Figure::new(Measure::Leak, self.percent).detailed(detail.into()).unsure_if(self.doubt.is_some())
    }

    /// In plain words, if the leak is beyond `limit_percent`.
    pub fn warning(&self, limit_percent: f64) -> Option<String> {
        let names = words::list(self.components.iter().map(|(number, _)| number));
        let cause = match self.components.len() {
            0 => "What was removed carries the heart".into(),
            1 => format!("Component {names} is rejected, but carries the heart"),
            _ => format!("Components {names} are rejected, but carry the heart"),
        };
        let loss = match self.losses.first() {
            Some(Loss { place: Some(place), percent, .. }) => {
                format!("{percent:.0}% is lost of a source that lies {}", place.describe())
            }
            _ => format!("{:.0}% of the beat's amplitude is lost", self.percent),
        };
        (self.percent > limit_percent).then(|| format!("{cause}: {loss}."))
    }
}

impl Loss {
    /// Such as "Component 7".
    pub fn title(&self) -> String {
        self.component.map_or("A removed source".into(), |number| format!("Component {number}"))
    }

    pub fn describe(&self) -> String {
        match &self.place {
            Some(place) => format!("{} lies {}. {:.0}% of it is lost.", self.title(), place.describe(), self.percent),
            None => format!("{} follows the heartbeat, with {:.0}% of its amplitude.", self.title(), self.percent),
        }
    }
}

/// For each part, whether its place or its signature shows it to be the environment's.
fn cleared_parts(evidence: &Evidence, model: Option<&ChestModel>) -> Vec<bool> {
    let location = |part: &Part| match model {
        Some(model) if model.is_rough(&part.pattern, usize::MAX) => Location::Distant,
        Some(model) => model.locate(&part.pattern),
        None => Location::Undecided,
    };
    let locations: Vec<Location> = evidence.parts.iter().map(location).collect();
    if !locations.contains(&Location::Undecided) {
        return locations.iter().map(|&location| location == Location::Distant).collect();
    }
    let Signals { segments, rate_hz, .. } = evidence.kept;
    let mut signals: Vec<Signal> =
        evidence.parts.iter().map(|part| Signal::new(&part.signal, segments, rate_hz)).collect();
    signals.extend(evidence.kept.normalised());
    let is_cleared = |(location, machine): (Location, Option<_>)| match location {
        Location::Undecided => machine.is_some(),
        _ => location == Location::Distant,
    };
    locations.into_iter().zip(find_machines(&signals)).map(is_cleared).collect()
}
