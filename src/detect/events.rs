//! The heartbeats or blinks to average around, and the user's corrections of them.

use super::Signals;
use crate::stats::lower_median;

/// A beat that is added by hand moves to the sharpest moment within this reach.
const SNAP_S: f64 = 0.06;
/// Two marks closer than this are one event.
const SAME_S: f64 = 0.15;

#[derive(Default)]
pub struct Events {
    pub marks: Vec<usize>,
    /// In which the events are upward peaks. Empty if none was found.
    pub lead: Vec<f64>,
}

impl Events {
    pub fn correct(&mut self, added: &[usize], dropped: &[usize], signals: Signals) {
        let same = signals.samples(SAME_S);
        let snap = signals.samples(SNAP_S);
        self.marks.retain(|mark| dropped.iter().all(|t| t.abs_diff(*mark) > same));
        for &t in added {
            let near = t.saturating_sub(snap)..(t + snap + 1).min(self.lead.len());
            let mark = near.max_by(|&a, &b| self.lead[a].total_cmp(&self.lead[b])).unwrap_or(t);
            if self.marks.iter().all(|other| other.abs_diff(mark) > same) {
                self.marks.push(mark);
            }
        }
        self.marks.sort_unstable();
    }

    /// The usual distance between two, in samples.
    pub fn interval(&self) -> Option<usize> {
        let intervals = self.marks.windows(2).map(|pair| (pair[1] - pair[0]) as f64);
        (self.marks.len() > 1).then(|| lower_median(intervals) as usize)
    }
}
