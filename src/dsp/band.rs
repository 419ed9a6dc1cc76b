//! The bands in which the detectors and cleaners look at signals. Each of the `segments` is filtered on its own, and
//! what lies outside them counts as zero.

use std::cell::RefCell;
use std::ops::Range;

use rayon::prelude::*;

use super::series::whole;
use super::zero_phase::{filter_singles, singles_into_lanes, singles_into_rows};
use super::{Cascade, SINGLE_LANES, Singles};
use crate::linalg::vectorised;
use crate::rows::{Rows, on_grid};

/// An edge above this share of the rate is as good as none.
const MAX_EDGE_CYCLES: f64 = 0.48;

/// A zero-phase filter.
pub struct Band(Cascade);

impl Band {
    /// With steep edges. Either may be absent, as 0 or infinity.
    pub fn new(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let is_edge = |hz: f64| hz > 0.0 && hz < MAX_EDGE_CYCLES * rate_hz;
        let mut cascade = Cascade::default();
        if is_edge(band_hz.start) {
            cascade = cascade.then(Cascade::high_pass(band_hz.start, rate_hz));
        }
        if is_edge(band_hz.end) {
            cascade = cascade.then(Cascade::low_pass(band_hz.end, rate_hz));
        }
        // Mains is gone by now, so no tone needs carrying past the ends.
        cascade.stop_bands.clear();
        Self(cascade)
    }

    /// With gentle edges, which hardly ring. Either may be absent.
    pub fn gentle(band_hz: Range<f64>, rate_hz: f64) -> Self {
        let edge = |hz: f64| Some(hz).filter(|&hz| hz > 0.0 && hz < MAX_EDGE_CYCLES * rate_hz);
        Self(Cascade::gentle(edge(band_hz.start), edge(band_hz.end), rate_hz))
    }

    pub fn of(&self, rows: &Rows<f32>, segments: &[Range<usize>]) -> Rows<f32> {
        self.thinned(&rows.slices(), segments, 1)
    }

    /// Only every `step`th sample of the result.
    pub fn thinned(&self, rows: &[&[f32]], segments: &[Range<usize>], step: usize) -> Rows<f32> {
        let mut filtered = Rows::zeros(rows.len(), rows.first().map_or(0, |row| row.len()).div_ceil(step));
        self.write(rows, segments, step, &mut filtered);
        filtered
    }

    /// The same into rows that are there already, and hold zeros outside the segments.
    pub fn write(&self, rows: &[&[f32]], segments: &[Range<usize>], step: usize, filtered: &mut Rows<f32>) {
        let mut targets = filtered.slices_mut();
        rows.par_chunks(SINGLE_LANES).zip(targets.par_chunks_mut(SINGLE_LANES)).for_each(|(rows, targets)| {
            let mut kept = Vec::new();
            self.visit(rows, segments, |first, samples| {
                if step == 1 {
                    return singles_into_rows(samples, targets, first);
                }
                kept.clear();
                kept.extend(samples.iter().skip(first.next_multiple_of(step) - first).step_by(step));
                singles_into_rows(&kept, targets, first.div_ceil(step));
            });
        });
    }

    /// In place.
    pub fn apply(&self, rows: &mut Rows<f32>, segments: &[Range<usize>]) {
        rows.slices_mut().par_chunks_mut(SINGLE_LANES).for_each(|rows| {
            let (rows, mut done) = (RefCell::new(rows), 0);
            for Range { start, end } in segments.iter().cloned() {
                rows.borrow_mut().iter_mut().for_each(|row| row[done..start].fill(0.0));
                filter_singles(
                    &self.0,
                    end - start,
                    |first, gain, samples| singles_into_lanes(&rows.borrow(), start + first, gain, samples),
                    |first, samples| singles_into_rows(samples, &mut rows.borrow_mut(), start + first),
                );
                done = end;
            }
            rows.borrow_mut().iter_mut().for_each(|row| row[done..].fill(0.0));
        });
    }

    /// Overlapping parts of a long row fill the lanes that it would leave empty.
    pub fn of_one(&self, values: &[f32], segments: &[Range<usize>]) -> Vec<f32> {
        let mut filtered = vec![0.0; values.len()];
        let overlap = self.0.settling_len().saturating_mul(2).min(values.len());
        for segment in segments {
            let (values, filtered) = (&values[segment.clone()], &mut filtered[segment.clone()]);
            let own_len = values.len().div_ceil(SINGLE_LANES).max(overlap).max(1);
            let len = values.len().min(own_len + 2 * overlap);
            let start_of = |part: usize| (part * own_len).saturating_sub(overlap).min(values.len() - len);
            let parts =
                Vec::from_iter((0..values.len().div_ceil(own_len)).map(|part| &values[start_of(part)..][..len]));
            let all = self.thinned(&parts, &whole(len), 1);
            for (part, (own, row)) in filtered.chunks_mut(own_len).zip(all.iter()).enumerate() {
                own.copy_from_slice(&row[part * own_len - start_of(part)..][..own.len()]);
            }
        }
        filtered
    }

    /// For each row, `count` sums that `add` makes of the result, which it gets piece by piece with the first sample.
    /// The result is never all in memory.
    pub fn sums(
        &self,
        rows: &Rows<f32>,
        segments: &[Range<usize>],
        count: usize,
        add: impl Fn(&mut [Singles], usize, &[Singles]) + Sync,
    ) -> Rows<f32> {
        let mut all = Rows::zeros(rows.count(), count);
        rows.slices().par_chunks(SINGLE_LANES).zip(all.slices_mut().par_chunks_mut(SINGLE_LANES)).for_each(
            |(rows, out)| {
                let mut sums = vec![Singles::default(); count];
                self.visit(rows, segments, |first, samples| add(&mut sums, first, samples));
                singles_into_rows(&sums, out, 0);
            },
        );
        all
    }

    /// The mean square of the result in each frame. The last may be shorter.
    pub fn frame_powers(&self, rows: &Rows<f32>, segments: &[Range<usize>], frame_len: usize) -> Rows<f32> {
        self.sums(rows, segments, rows.len().div_ceil(frame_len), |powers, first, samples| {
            let frames = on_grid(first..first + samples.len(), frame_len);
            vectorised(
                #[inline(always)]
                || {
                    for (number, part) in (first / frame_len..).zip(frames) {
                        let mut sum = Singles::default();
                        for sample in &samples[part.start - first..part.end - first] {
                            for lane in 0..SINGLE_LANES {
                                sum[lane] += sample[lane] * sample[lane];
                            }
                        }
                        let share = (frame_len.min(rows.len() - number * frame_len) as f32).recip();
                        for lane in 0..SINGLE_LANES {
                            powers[number][lane] += share * sum[lane];
                        }
                    }
                },
            );
        })
    }

    /// For up to [`SINGLE_LANES`] rows.
    fn visit(&self, rows: &[&[f32]], segments: &[Range<usize>], mut take: impl FnMut(usize, &[Singles])) {
        for segment in segments.iter().filter(|_| !rows.is_empty()) {
            filter_singles(
                &self.0,
                segment.len(),
                |first, gain, samples| singles_into_lanes(rows, segment.start + first, gain, samples),
                |first, samples| take(segment.start + first, samples),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::{LANES, filter_rows};
    use crate::testing::gaussian_matrix;

    fn largest<'a>(a: impl Iterator<Item = &'a f32>, b: impl Iterator<Item = &'a f32>) -> f32 {
        a.zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
    }

    fn signals(count: usize, len: usize) -> Rows<f32> {
        let noise = gaussian_matrix(count, len, 1);
        Rows::from_fn(count, len, |row, t| (30.0 * noise[(row, t)] + 2000.0 * t as f64 / len as f64) as f32)
    }

    #[test]
    fn it_agrees_with_double_precision_at_any_rate_and_length_and_under_a_drift() {
        for (rate_hz, count, len) in
            [(85.0, 19, 30_001), (256.0, 3, 1), (256.0, 11, 9), (256.0, 2, 2300), (5e3, 9, 99_000)]
        {
            let bands =
                [0.0..f64::INFINITY, 0.0..0.15, 0.7..f64::INFINITY, 8.0..40.0].map(|hz| Band::gentle(hz, rate_hz));
            for band in bands.into_iter().chain([Band::new(1.0..15.0, rate_hz)]) {
                let [mut double, mut in_place] = [signals(count, len), signals(count, len)];
                let [single, one] =
                    [band.of(&double, &whole(len)).row(0).to_vec(), band.of_one(double.row(0), &whole(len))];
                band.apply(&mut in_place, &whole(len));
                assert_eq!(single, in_place.row(0));
                double.slices_mut().chunks_mut(LANES).for_each(|rows| filter_rows(&band.0, rows));
                let errors =
                    [largest(in_place.iter().flatten(), double.iter().flatten()), largest(one.iter(), single.iter())];
                assert!(errors.iter().all(|&error| error < 0.5), "{errors:?} at {rate_hz} Hz with {:?}", band.0);
            }
        }
    }

    #[test]
    fn thinned_samples_and_powers_are_those_of_the_whole_result_across_gaps() {
        let (rows, segments, band) = (signals(18, 9001), [5..4100, 4103..9001], Band::new(20.0..f64::INFINITY, 256.0));
        let all = band.of(&rows, &segments);
        let [thinned, powers] = [band.thinned(&rows.slices(), &segments, 3), band.frame_powers(&rows, &segments, 7)];
        for (row, values) in all.iter().enumerate() {
            assert!(thinned.row(row).iter().eq(values.iter().step_by(3)));
            let power = |frame: &[f32]| frame.iter().map(|x| x * x).sum::<f32>() / frame.len() as f32;
            assert!(largest(powers.row(row).iter(), Vec::from_iter(values.chunks(7).map(power)).iter()) < 0.01);
        }
    }
}
