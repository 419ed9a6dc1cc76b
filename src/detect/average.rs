//! Averages around events, and what is left without them.

use std::ops::Range;

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::Signals;

/// In samples around an event.
#[derive(Debug, Clone, Copy)]
pub struct Window {
    pub before: usize,
    pub after: usize,
}

/// The average before and after cleaning, with one row for each channel.
#[derive(Clone)]
pub struct Averaged {
    pub window: Window,
    pub rate_hz: f64,
    /// The events whose windows are whole.
    pub marks: Vec<usize>,
    pub before: DMatrix<f64>,
    pub after: DMatrix<f64>,
    /// Moments of note, such as the R peak, each with its column.
    pub peaks: Vec<(&'static str, usize)>,
}

impl Window {
    /// From before the P wave to just before the next.
    pub fn of_beat(interval: usize, rate_hz: f64) -> Self {
        let len = (interval as f64).clamp(0.25 * rate_hz, 1.2 * rate_hz).max(8.0);
        Self { before: (0.35 * len) as usize, after: (0.65 * len) as usize }
    }

    pub fn len(self) -> usize {
        self.before + self.after
    }

    /// The marks whose windows lie within one segment.
    pub fn whole(self, marks: impl IntoIterator<Item = usize>, segments: &[Range<usize>]) -> Vec<usize> {
        let fits = |&mark: &usize| segments.iter().any(|s| mark >= s.start + self.before && mark + self.after <= s.end);
        marks.into_iter().filter(fits).collect()
    }

    /// `marks` are whole.
    pub fn mean<T: Copy + Into<f64>>(self, row: &[T], marks: &[usize]) -> Vec<f64> {
        let mut sum = vec![0.0; self.len()];
        for mark in marks {
            sum.iter_mut().zip(&row[mark - self.before..]).for_each(|(sum, &x)| *sum += x.into());
        }
        sum.iter().map(|sum| sum / marks.len().max(1) as f64).collect()
    }

    pub fn means(self, signals: Signals, marks: &[usize]) -> DMatrix<f64> {
        let rows: Vec<&[f32]> = signals.data.iter().collect();
        let means: Vec<Vec<f64>> = rows.par_iter().map(|row| self.mean(row, marks)).collect();
        DMatrix::from_fn(means.len(), self.len(), |row, column| means[row][column])
    }
}

impl Averaged {
    /// `None` with fewer than two whole windows.
    pub fn new([before, after]: [Signals; 2], marks: impl IntoIterator<Item = usize>, window: Window) -> Option<Self> {
        let marks = window.whole(marks, after.segments);
        (marks.len() >= 2 && window.before > 0).then(|| Self {
            before: window.means(before, &marks),
            after: window.means(after, &marks),
            peaks: Vec::new(),
            rate_hz: after.rate_hz,
            window,
            marks,
        })
    }

    /// Takes each channel's level during these columns as its zero.
    pub fn level_at(&mut self, columns: Range<usize>) {
        for average in [&mut self.before, &mut self.after] {
            let level = average.columns_range(columns.clone()).column_mean();
            average.column_iter_mut().for_each(|mut column| column -= &level);
        }
    }

    pub fn time_s(&self, column: usize) -> f64 {
        (column as f64 - self.window.before as f64) / self.rate_hz
    }

    /// The nearest within the window.
    pub fn column(&self, time_s: f64) -> usize {
        ((time_s * self.rate_hz + self.window.before as f64).round() as usize).min(self.window.len() - 1)
    }

    /// The channels' values before and after.
    pub fn maps(&self, column: usize) -> [Vec<f64>; 2] {
        [&self.before, &self.after].map(|average| average.column(column).iter().copied().collect())
    }

    /// Of the maps before and after, about zero: a field has no arbitrary level to take out.
    pub fn correlation(&self, column: usize) -> f64 {
        let before = self.before.column(column);
        let after = self.after.column(column);
        crate::stats::ratio(before.dot(&after), before.norm() * after.norm())
    }
}

/// For each sample, its place within its beat.
pub struct BeatGrid {
    places: Vec<usize>,
    counts: Vec<usize>,
}

impl BeatGrid {
    pub fn new(marks: &[usize], window: Window, segments: &[Range<usize>]) -> Self {
        // A pause longer than the window stays at its last place, where the heart is quiet.
        let last = window.len() + window.len() / 16;
        let mut places = Vec::new();
        let mut counts = vec![0; last + 1];
        for segment in segments {
            let own: Vec<usize> = marks.iter().copied().filter(|mark| segment.contains(mark)).collect();
            places.extend(segment.clone().map(|t| match own.partition_point(|&mark| mark <= t + window.before) {
                // The beat before the first is taken to be one window earlier.
                0 => {
                    own.first().and_then(|first| (t + window.before + window.len()).checked_sub(*first)).unwrap_or(last)
                }
                next => (t + window.before - own[next - 1]).min(last),
            }));
        }
        places.iter().for_each(|&place| counts[place] += 1);
        Self { places, counts }
    }

    pub fn template(&self, row: &[f32]) -> Vec<f32> {
        let mut sums = vec![0.0; self.counts.len()];
        self.places.iter().zip(row).for_each(|(&place, &x)| sums[place] += f64::from(x));
        sums.iter()
            .zip(&self.counts)
            .map(|(sum, &count)| if count > 1 { (sum / count as f64) as f32 } else { 0.0 })
            .collect()
    }

    pub fn subtract(&self, row: &mut [f32], template: &[f32]) {
        row.iter_mut().zip(&self.places).for_each(|(x, &place)| *x -= template[place]);
    }
}
