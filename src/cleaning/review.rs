//! The changes of a cleaning, prepared for a person who cannot look at ten thousand blinks: the unusual ones stand out
//! from those that are alike.

use std::collections::BTreeMap;

use super::{Action, Cleaning};
use crate::stats::quantile;

/// Fewer of a kind are all worth a look.
const MIN_ALIKE: usize = 12;
/// In robust standard deviations of the logarithm of size or duration.
const MAX_USUAL_DISTANCE: f64 = 3.0;
/// The least spread that is assumed, so that clockwork events do not make the slightest difference unusual.
const MIN_SPREAD: f64 = 0.15;
/// A channel in which a smaller share of a kind is largest is an unusual place for it.
const MIN_USUAL_SHARE: f64 = 0.02;

#[derive(Debug, Clone)]
pub struct Change {
    pub action: Action,
    /// How much it deserves a look. What was left in comes first, then what differs most from its kind.
    pub doubt: f64,
    /// How it differs from its kind, such as "unusually large".
    pub oddity: Option<&'static str>,
    /// Whether it is one of many that are alike.
    pub is_routine: bool,
    /// In units that are the same for all channels of one quantity.
    pub size: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Order {
    #[default]
    Doubt,
    Time,
    Size,
}

impl Change {
    pub fn onset_s(&self) -> f64 {
        self.action.span_s.map_or(f64::MIN, |[start_s, _]| start_s)
    }
}

impl Order {
    /// The indices of the changes in this order.
    pub fn of(self, changes: &[Change]) -> Vec<usize> {
        let key = |change: &Change| match self {
            Self::Doubt => -change.doubt,
            Self::Time => change.onset_s(),
            Self::Size => -change.size,
        };
        let compare = |a: &Change, b: &Change| key(a).total_cmp(&key(b)).then(a.onset_s().total_cmp(&b.onset_s()));
        let mut order: Vec<usize> = (0..changes.len()).collect();
        order.sort_by(|&a, &b| compare(&changes[a], &changes[b]));
        order
    }
}

impl Cleaning {
    /// Also those that a protected span has undone, so that the list stays as it is while the user goes through it.
    pub fn changes(&self) -> Vec<Change> {
        let mut kinds: BTreeMap<(bool, &str), Vec<Change>> = BTreeMap::new();
        for action in self.steps().into_iter().flat_map(|(_, removal)| &removal.actions) {
            let factor = action.channels.first().map_or(1.0, |&index| self.before.channels[index].unit.factor());
            let size = action.size.unwrap_or(0.0) * factor;
            let change = Change { action: action.clone(), doubt: 0.0, oddity: None, is_routine: false, size };
            kinds.entry((action.is_left_in, &action.reason)).or_default().push(change);
        }
        kinds.into_values().flat_map(judged).collect()
    }
}

/// The changes are of one kind.
fn judged(mut changes: Vec<Change>) -> Vec<Change> {
    let duration_s = |change: &Change| change.action.span_s.map_or(0.0, |[start_s, end_s]| end_s - start_s);
    let sizes = distances(changes.iter().map(|change| change.size).collect());
    let durations = distances(changes.iter().map(duration_s).collect());
    let mut places: BTreeMap<Option<usize>, usize> = BTreeMap::new();
    changes.iter().for_each(|change| *places.entry(change.action.channels.first().copied()).or_default() += 1);
    let count = changes.len();
    for ((change, size), duration) in changes.iter_mut().zip(sizes).zip(durations) {
        let is_rare_place = (places[&change.action.channels.first().copied()] as f64) < MIN_USUAL_SHARE * count as f64;
        // A small or short change can do little harm, so only the other side counts.
        let oddities = [
            (size, "unusually large"),
            (duration, "unusually long"),
            (if is_rare_place { MAX_USUAL_DISTANCE + 0.5 } else { 0.0 }, "in an unusual place"),
        ];
        let (distance, oddity) = oddities.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        change.oddity = (count >= MIN_ALIKE && distance > MAX_USUAL_DISTANCE).then_some(oddity);
        change.is_routine = count >= MIN_ALIKE && change.oddity.is_none();
        let rank = match (change.action.is_left_in, change.oddity, change.is_routine) {
            (true, ..) => 3.0,
            (_, Some(_), _) => 2.0,
            (_, None, false) => 1.0,
            (_, None, true) => 0.0,
        };
        change.doubt = rank + 1.0 / (1.0 + (-distance / MAX_USUAL_DISTANCE).exp());
    }
    changes
}

/// How far above the median each value lies.
fn distances(values: Vec<f64>) -> Vec<f64> {
    let logarithms: Vec<f64> = values.into_iter().map(|value| value.max(f64::MIN_POSITIVE).ln()).collect();
    let median = quantile(logarithms.iter().copied(), 0.5);
    let spread = (1.48 * quantile(logarithms.iter().map(|value| (value - median).abs()), 0.5)).max(MIN_SPREAD);
    logarithms.into_iter().map(|value| (value - median) / spread).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn among_ten_thousand_blinks_the_odd_ones_come_first() {
        let blink = |number: usize| {
            let start_s = 3.0 * number as f64;
            let duration_s = if number == 70 { 2.5 } else { 0.4 + 0.01 * (number % 7) as f64 };
            let channel = if number == 900 { 17 } else { number % 2 };
            let size = if number == 5000 { 900.0 } else { 80.0 + (number % 41) as f64 };
            let action = Action::removed(Some([start_s, start_s + duration_s]), vec![channel], "blink");
            Change { action, doubt: 0.0, oddity: None, is_routine: false, size }
        };
        let changes = judged((0..10_000).map(blink).collect());
        let order: Vec<&Change> = Order::Doubt.of(&changes).into_iter().map(|index| &changes[index]).collect();
        let first: Vec<_> = order[..3].iter().map(|change| (change.onset_s(), change.oddity.unwrap())).collect();
        assert_eq!(first, [(15_000.0, "unusually large"), (210.0, "unusually long"), (2700.0, "in an unusual place")]);
        assert!(order[3..].iter().all(|change| change.is_routine));
    }
}
