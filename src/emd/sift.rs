//! Sifting: subtracting the mean of the two envelopes until what is left is a mode.

use std::ops::Range;

use rayon::prelude::*;

use super::extrema::{Extrema, Side};
use super::spline::Spline;
use super::{Imfs, Stopping};
use crate::Result;
use crate::linalg::vectorised;

/// Sifting on flattens a mode's amplitude, and on long signals the rules may never be met everywhere.
const MAX_SIFTS: usize = 50;
/// Steps below this share of the signal's range are rounding error.
const FLAT: f64 = 1e-10;
/// Rilling's limits on the envelopes' mean over half their distance: the first for all but a share of the
/// samples, the second for all.
const SMALL: f64 = 0.05;
const EXCEPTED_SHARE: f64 = 0.05;
const LARGE: f64 = 0.5;
/// The envelopes are drawn this many samples at a time, so that they never leave the cache.
const BLOCK: usize = 1024;
/// A shorter part is sifted sooner than it is handed to another thread.
const MIN_PART_LEN: usize = 8192;

#[derive(Debug, Default)]
pub struct Sifter {
    stopping: Stopping,
    flat: f64,
    pub(super) extrema: Extrema,
    len: usize,
    /// The samples that one thread works on.
    part_len: usize,
    /// The upper and the lower.
    splines: [Spline; 2],
}

pub fn zero_crossings(signal: &[f64]) -> usize {
    count_pairs(signal, signal.get(1..).unwrap_or_default(), |x, next| (x > 0.0) != (next > 0.0))
}

fn count_pairs(left: &[f64], right: &[f64], counts: impl Fn(f64, f64) -> bool) -> usize {
    vectorised(
        #[inline(always)]
        || left.iter().zip(right).map(|(&a, &b)| usize::from(counts(a, b))).sum(),
    )
}

impl Sifter {
    /// For signals of this one's length and size.
    pub fn new(signal: &[f64], stopping: Stopping) -> Self {
        let (low, high) = signal.iter().fold((f64::MAX, f64::MIN), |(low, high), &x| (low.min(x), high.max(x)));
        let flat = (FLAT * (high - low)).max(16.0 * f64::EPSILON * low.abs().max(high.abs()));
        Self { stopping, flat, len: signal.len(), part_len: signal.len().max(1), ..Self::default() }
    }

    /// Shares each sift among the threads, with the same result.
    pub fn on_all_threads(self) -> Self {
        let parts = (self.len / MIN_PART_LEN).clamp(1, rayon::current_num_threads());
        Self { part_len: self.part_len.div_ceil(parts), ..self }
    }

    /// Whether it has the three extrema that two envelopes need.
    pub fn oscillates(&mut self, signal: &[f64]) -> bool {
        self.extrema.find(signal, self.flat, self.part_len);
        self.extrema.count() >= 3
    }

    /// `report` gets the number of modes found so far, and may stop the work.
    pub fn decompose(
        &mut self,
        mut residue: Vec<f64>,
        most: usize,
        report: impl Fn(usize) -> Result<()>,
    ) -> Result<Imfs> {
        let mut imfs = Vec::new();
        while imfs.len() < most
            && let Some(mode) = self.take_mode(&mut residue)
        {
            imfs.push(mode);
            report(imfs.len())?;
        }
        Ok(Imfs { imfs, residue })
    }

    /// Takes the fastest mode out of `residue`, unless that no longer oscillates.
    pub fn take_mode(&mut self, residue: &mut [f64]) -> Option<Vec<f64>> {
        self.take_mode_watching(residue, |_| ())
    }

    /// `watch` gets the signal as it is before each sift.
    pub fn take_mode_watching(&mut self, residue: &mut [f64], mut watch: impl FnMut(&[f64])) -> Option<Vec<f64>> {
        let mut mode: Vec<f64> = residue.par_iter().with_min_len(self.part_len / 2 + 1).copied().collect();
        let mut sifts = 0;
        let mut steady = 0;
        let mut counts = (0, 0);
        let most = if let Stopping::Fixed(sifts) = self.stopping { sifts } else { MAX_SIFTS };
        while sifts < most && self.envelop(&mode) {
            let is_mode = match self.stopping {
                Stopping::Rilling => self.mean_is_small(),
                Stopping::SNumber(wanted) => {
                    let now = (self.extrema.count(), zero_crossings(&mode));
                    steady = if now.0.abs_diff(now.1) <= 1 { 1 + steady * usize::from(now == counts) } else { 0 };
                    counts = now;
                    steady >= wanted
                }
                Stopping::Fixed(_) => false,
            };
            // One sift at least, or a slow wave beneath a mode could stay in it.
            if is_mode && sifts > 0 {
                break;
            }
            watch(&mode);
            self.subtract_mean(&mut mode);
            sifts += 1;
        }
        (sifts > 0).then(|| {
            let parts = residue.par_chunks_mut(self.part_len).zip(mode.par_chunks(self.part_len));
            parts.for_each(|(rest, mode)| rest.iter_mut().zip(mode).for_each(|(rest, x)| *rest -= x));
            mode
        })
    }

    /// Fits both envelopes, and tells whether there were enough extrema for that.
    pub fn envelop(&mut self, signal: &[f64]) -> bool {
        if !self.oscillates(signal) {
            return false;
        }
        let splines = self.splines.par_iter_mut().zip([Side::Upper, Side::Lower]);
        splines.with_min_len(if self.part_len < self.len { 1 } else { 2 }).for_each(|(spline, side)| {
            spline.fit(|knots| self.extrema.with_ends(side, signal, self.flat, knots));
        });
        true
    }

    /// The upper and the lower, whole.
    pub fn envelopes(&self) -> [Vec<f64>; 2] {
        self.splines.each_ref().map(|spline| {
            let mut values = vec![0.0; self.len];
            spline.pen(0).draw(&mut values);
            values
        })
    }

    /// Gives `visit` each block's start within `range` and its upper and lower envelope, until that says false.
    fn all_blocks(&self, range: Range<usize>, mut visit: impl FnMut(usize, &[f64], &[f64]) -> bool) -> bool {
        let mut upper = [0.0; BLOCK];
        let mut lower = [0.0; BLOCK];
        let mut pens = self.splines.each_ref().map(|spline| spline.pen(range.start));
        (0..range.len()).step_by(BLOCK).all(|start| {
            let len = BLOCK.min(range.len() - start);
            pens[0].draw(&mut upper[..len]);
            pens[1].draw(&mut lower[..len]);
            visit(start, &upper[..len], &lower[..len])
        })
    }

    fn subtract_mean(&self, signal: &mut [f64]) {
        signal.par_chunks_mut(self.part_len).enumerate().for_each(|(index, part)| {
            let first = index * self.part_len;
            self.all_blocks(first..first + part.len(), |start, upper, lower| {
                let block = &mut part[start..];
                vectorised(
                    #[inline(always)]
                    move || {
                        for ((x, upper), lower) in block.iter_mut().zip(upper).zip(lower) {
                            *x -= (upper + lower) / 2.0;
                        }
                    },
                );
                true
            });
        });
    }

    pub fn centred_share(&self) -> f64 {
        let [upper, lower] = self.envelopes();
        1.0 - count_beyond(SMALL, &upper, &lower) as f64 / self.len as f64
    }

    pub fn mean_is_small(&self) -> bool {
        let mut excepted = 0;
        self.all_blocks(0..self.len, |_, upper, lower| {
            excepted += count_beyond(SMALL, upper, lower);
            excepted as f64 / self.len as f64 <= EXCEPTED_SHARE && count_beyond(LARGE, upper, lower) == 0
        })
    }
}

fn count_beyond(limit: f64, upper: &[f64], lower: &[f64]) -> usize {
    count_pairs(upper, lower, |upper, lower| (upper + lower).abs() > limit * (upper - lower).abs())
}
