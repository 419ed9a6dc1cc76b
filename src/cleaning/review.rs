//! For a person who cannot look at ten thousand blinks: which events of a group stand out from the others.

use std::collections::BTreeMap;

use super::{Event, Group};
use crate::stats::quantile;

/// Among fewer events none can be called unusual.
const MIN_ALIKE: usize = 12;
/// In robust standard deviations of the logarithm of size or duration.
const MAX_USUAL_DISTANCE: f64 = 3.0;
/// The least spread that is assumed, so that clockwork events do not make the slightest difference unusual.
const MIN_SPREAD: f64 = 0.15;
/// A channel in which a smaller share of the events is largest is an unusual place for them.
const MIN_USUAL_SHARE: f64 = 0.02;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Order {
    /// The least like its example first, or else the most unusual.
    #[default]
    Doubt,
    Time,
    Size,
}

/// How one event stands among those of its group.
#[derive(Debug, Clone, Copy)]
pub struct Standing {
    /// Into the group's events.
    pub index: usize,
    /// Such as "unusually large".
    pub oddity: Option<&'static str>,
    distance: f64,
}

impl Order {
    pub fn of(self, Group { events, .. }: &Group) -> Vec<Standing> {
        let size = |event: &Event| event.size.unwrap_or(0.0);
        let place = |event: &Event| event.channels.first().copied();
        let sizes = distances(events.iter().map(size));
        let durations = distances(events.iter().map(|event| event.span_s.map_or(0.0, |[start, end]| end - start)));
        let mut places: BTreeMap<Option<usize>, usize> = BTreeMap::new();
        events.iter().for_each(|event| *places.entry(place(event)).or_default() += 1);
        let standing = |index: usize| {
            let is_rare_place = (places[&place(&events[index])] as f64) < MIN_USUAL_SHARE * events.len() as f64;
            // A small or short event can do little harm, so only the other side counts.
            let oddities = [
                (sizes[index], "unusually large"),
                (durations[index], "unusually long"),
                (if is_rare_place { MAX_USUAL_DISTANCE + 0.5 } else { 0.0 }, "in an unusual place"),
            ];
            let (distance, oddity) = oddities.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
            let is_odd = events.len() >= MIN_ALIKE && distance > MAX_USUAL_DISTANCE;
            Standing { index, oddity: is_odd.then_some(oddity), distance }
        };
        let mut all: Vec<Standing> = (0..events.len()).map(standing).collect();
        match self {
            Self::Doubt => all.sort_by(|a, b| {
                let [first, second] = [a, b].map(|own| events[own.index].likeness.unwrap_or(1.0));
                first.total_cmp(&second).then(b.distance.total_cmp(&a.distance))
            }),
            Self::Time => {}
            Self::Size => all.sort_by(|a, b| size(&events[b.index]).total_cmp(&size(&events[a.index]))),
        }
        all
    }
}

/// How far above the median each value lies.
fn distances(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let logarithms: Vec<f64> = values.map(|value| value.max(f64::MIN_POSITIVE).ln()).collect();
    let median = quantile(logarithms.iter().copied(), 0.5);
    let spread = (1.48 * quantile(logarithms.iter().map(|value| (value - median).abs()), 0.5)).max(MIN_SPREAD);
    logarithms.into_iter().map(|value| (value - median) / spread).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cleaning::Kind;

    #[test]
    fn among_ten_thousand_blinks_the_odd_ones_come_first() {
        let blink = |number: usize| {
            let start_s = 3.0 * number as f64;
            let duration_s = if number == 70 { 2.5 } else { 0.4 + 0.01 * (number % 7) as f64 };
            let channel = if number == 900 { 17 } else { number % 2 };
            let size = if number == 5000 { 900.0 } else { 80.0 + (number % 41) as f64 };
            Event::new(Some([start_s, start_s + duration_s]), vec![channel], Some(size))
        };
        let order = Order::Doubt.of(&Group::new(Kind::Blink, (0..10_000).map(blink).collect(), Default::default(), ""));
        let first: Vec<_> = order[..3].iter().map(|standing| (standing.index, standing.oddity.unwrap())).collect();
        assert_eq!(first, [(5000, "unusually large"), (70, "unusually long"), (900, "in an unusual place")]);
        assert!(order[3..].iter().all(|standing| standing.oddity.is_none()));
    }
}
