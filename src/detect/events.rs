//! The heartbeats or blinks to average around, and the user's corrections of them.

use rayon::prelude::*;

use super::blinks::{Bursts, find as find_blinks};
use super::{Signal, Signals};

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
    /// From the channel in which they are largest.
    pub fn blinks(signals: Signals) -> Self {
        let of_channel = |row: &[f32]| {
            let slow = Signal::new(row, signals.segments, signals.rate_hz).below(10.0);
            let blinks = find_blinks(&slow);
            let size = blinks.times.iter().map(|&t| f64::from(row[t])).sum::<f64>() / blinks.times.len() as f64;
            let lead = slow.values.iter().map(|x| x * size.signum()).collect();
            (blinks.times.len() >= 2 && blinks.share >= 0.2 && blinks.purity >= 0.6).then_some((
                size.abs(),
                blinks,
                lead,
            ))
        };
        let rows: Vec<&[f32]> = signals.data.iter().collect();
        let mut found: Vec<_> = rows.par_iter().copied().filter_map(of_channel).collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0));
        let bursts = Bursts::new(&rows, signals.rate_hz);
        let best = found.into_iter().find(|(_, blinks, _)| !bursts.come_with(blinks));
        best.map(|(_, blinks, lead)| Self { marks: blinks.times, lead }).unwrap_or_default()
    }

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
        let mut intervals: Vec<usize> = self.marks.windows(2).map(|pair| pair[1] - pair[0]).collect();
        intervals.sort_unstable();
        intervals.get(intervals.len().checked_sub(1)? / 2).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::Rows;
    use crate::testing::gaussian_matrix;

    #[test]
    fn larger_peaks_that_come_with_muscle_are_not_taken_for_the_blinks() {
        let noise = gaussian_matrix(4, 5000, 1);
        let all = 0..5000;
        let data = Rows::from_fn(4, 5000, |row, t| {
            let [blink, clench] = [500.0, 200.0].map(|at| (-((t % 1000) as f64 - at).powi(2) / 900.0).exp());
            ([100.0 * blink, 300.0 * clench, 0.0, 0.0][row] + (5.0 + 50.0 * clench) * noise[(row, t)]) as f32
        });
        let found = Events::blinks(Signals { data: &data, segments: std::slice::from_ref(&all), rate_hz: 250.0 });
        assert!(found.marks.len() == 5);
        assert!(found.marks.iter().all(|mark| (mark % 1000).abs_diff(500) < 10));
    }
}
