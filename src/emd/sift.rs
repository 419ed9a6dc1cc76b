//! Sifting: subtracting the mean of the two envelopes until what is left is a mode.

use super::extrema::{Extrema, Knot, with_ends};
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

#[derive(Debug, Default)]
pub struct Sifter {
    stopping: Stopping,
    flat: f64,
    pub(super) extrema: Extrema,
    knots: Vec<Knot>,
    spline: Spline,
    pub(super) upper: Vec<f64>,
    pub(super) lower: Vec<f64>,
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
        let upper = vec![0.0; signal.len()];
        let lower = vec![0.0; signal.len()];
        Self { stopping, flat, upper, lower, ..Self::default() }
    }

    /// Whether it has the three extrema that two envelopes need.
    pub fn oscillates(&mut self, signal: &[f64]) -> bool {
        self.extrema.find(signal, self.flat);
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
        let mut mode = residue.to_vec();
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
            residue.iter_mut().zip(&mode).for_each(|(rest, x)| *rest -= x);
            mode
        })
    }

    /// Draws both envelopes, and tells whether there were enough extrema for that.
    pub fn envelop(&mut self, signal: &[f64]) -> bool {
        if !self.oscillates(signal) {
            return false;
        }
        for (extrema, side, out) in
            [(&self.extrema.maxima, 1.0, &mut self.upper), (&self.extrema.minima, -1.0, &mut self.lower)]
        {
            with_ends(extrema, signal, side, self.flat, &mut self.knots);
            self.spline.draw(&self.knots, out);
        }
        true
    }

    fn subtract_mean(&self, signal: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for ((x, upper), lower) in signal.iter_mut().zip(&self.upper).zip(&self.lower) {
                    *x -= (upper + lower) / 2.0;
                }
            },
        );
    }

    fn share_beyond(&self, limit: f64) -> f64 {
        let beyond = count_pairs(&self.upper, &self.lower, |u, l| (u + l).abs() > limit * (u - l).abs());
        beyond as f64 / self.upper.len() as f64
    }

    pub fn centred_share(&self) -> f64 {
        1.0 - self.share_beyond(SMALL)
    }

    pub fn mean_is_small(&self) -> bool {
        self.share_beyond(LARGE) == 0.0 && self.share_beyond(SMALL) <= EXCEPTED_SHARE
    }
}
