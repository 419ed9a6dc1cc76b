//! Finding the heartbeats or the blinks to average around.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Signals;
use crate::labels::{Bursts, MIN_BEAT_HEIGHT, QRS_HEIGHT, Signal, find_blinks, follow_cycles, sharp_peaks};
use crate::linalg::{Weights, add_covariance, in_shares, symmetric_eigen};
use crate::rows::{Rows, block_len, blocks};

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

/// Of rows without a mean.
pub fn covariance(data: &Rows<f32>) -> DMatrix<f64> {
    let shares = in_shares(&blocks(0..data.len(), block_len(data.count())), |ranges| {
        let mut products = DMatrix::zeros(data.count(), data.count());
        // In tesla, squares would fall below what single precision holds.
        ranges
            .iter()
            .for_each(|range| add_covariance(data.columns(range.clone()).map(f64::from).view(), &mut products));
        products
    });
    shares.into_iter().sum::<DMatrix<f64>>() / data.len() as f64
}

/// The strongest principal components, in the channels' unit, so that their energies add up to the channels'.
pub fn principal_components(data: &Rows<f32>, covariance: &DMatrix<f64>, most: usize) -> Rows<f32> {
    let (variances, axes) = symmetric_eigen(covariance.clone());
    let count = variances.iter().take(most).take_while(|&&variance| variance > 1e-6 * variances[0]).count().max(1);
    Weights::new(&axes.columns(0, count).transpose()).times(data.view())
}

impl Events {
    /// From whichever signal shows them most sharply. It asks for no even pace, so an arrhythmia keeps its beats.
    pub fn beats(candidates: &[Signal]) -> Self {
        let sharpest = candidates.par_iter().filter_map(|signal| {
            let (sharp, marks, height) = sharp_peaks(signal)?;
            let is_machine = || height < QRS_HEIGHT && follow_cycles(signal).is_some();
            let is_lasting = marks.len() as f64 >= signal.duration_s() / 2.5;
            (marks.len() >= 2 && is_lasting && height >= MIN_BEAT_HEIGHT && !is_machine()).then_some((
                height,
                marks,
                sharp.values,
            ))
        });
        let best = sharpest.max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, marks, lead)| Self { marks, lead }).unwrap_or_default()
    }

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
