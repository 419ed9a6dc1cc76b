//! A few numbers of a cleaning's result, by which Demix can tell if a saved analysis ever gives another.
//!
//! A hash of the samples was rejected: processors round differently, and it would take a pass over the whole file.

use serde::{Deserialize, Serialize};

use super::{Cleaning, Entry, State};
use crate::recording::Channel;
use crate::stats::energy;

const PROBES_PER_GROUP: usize = 3;
const MAX_PROBES: usize = 24;
const PROBE_S: f64 = 1.0;
/// As a share of the channel's size at a probe.
const TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Fingerprint(Vec<Probe>);

/// A channel, a clock time, and the root mean square there of the result and of what was removed.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Probe(usize, f64, [f32; 2]);

impl Fingerprint {
    /// Of some of the events that are removed.
    pub fn of(cleaning: &Cleaning) -> Self {
        let whole_s = cleaning.before.span_s();
        let places = |entry: &Entry| {
            let removed: Vec<_> = entry.events().filter(|(_, state)| *state == State::Removed).collect();
            let place = |probe: usize| {
                let share = (probe as f64 + 0.5) / PROBES_PER_GROUP as f64;
                let (event, _) = removed.get((share * removed.len() as f64) as usize)?;
                let [start_s, end_s] = event.span_s.unwrap_or([whole_s.start, whole_s.end]);
                Some((*event.channels.first()?, start_s + share * (end_s - start_s)))
            };
            (0..PROBES_PER_GROUP).filter_map(place).collect::<Vec<_>>()
        };
        let all: Vec<(usize, f64)> = cleaning.entries.iter().flat_map(places).collect();
        let probe = |&(channel, time_s): &(usize, f64)| Some(Probe(channel, time_s, sizes(cleaning, channel, time_s)?));
        Self(all.iter().step_by(all.len().div_ceil(MAX_PROBES).max(1)).filter_map(probe).collect())
    }

    pub fn matches(&self, cleaning: &Cleaning) -> bool {
        self.0.iter().all(|Probe(channel, time_s, then)| {
            let tolerance = TOLERANCE * f64::from(then[0] + then[1]);
            let is_near = |(now, then): (&f32, &f32)| f64::from(now - then).abs() <= tolerance;
            sizes(cleaning, *channel, *time_s).is_some_and(|now| now.iter().zip(then).all(is_near))
        })
    }
}

/// `None` where samples are missing.
fn sizes(cleaning: &Cleaning, index: usize, time_s: f64) -> Option<[f32; 2]> {
    let Channel { rate_hz, samples: before, .. } = cleaning.before.channels.get(index)?;
    let span_s = time_s - PROBE_S / 2.0..time_s + PROBE_S / 2.0;
    let range = cleaning.before.timeline.samples_in(span_s, *rate_hz, before.len());
    let after = cleaning.after.channels[index].samples.to_vec(range.clone());
    let removed: Vec<f64> = before.to_vec(range).iter().zip(&after).map(|(was, is)| was - is).collect();
    let level = after.iter().sum::<f64>() / after.len() as f64;
    let centred: Vec<f64> = after.iter().map(|value| value - level).collect();
    let sizes = [centred, removed].map(|values| (energy(&values) / values.len() as f64).sqrt() as f32);
    sizes.iter().all(|size| size.is_finite()).then_some(sizes)
}
