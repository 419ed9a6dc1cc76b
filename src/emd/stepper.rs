//! One sift with everything that it was made from, for watching the procedure.

use super::Stopping;
use super::extrema::{Knot, Side};
use super::sift::{Sifter, zero_crossings};
use crate::{Progress, Result};

pub struct Sift {
    /// Both count from 0.
    pub mode: usize,
    pub number: usize,
    /// How many sifts this mode takes.
    pub sifts: usize,
    pub signal: Vec<f64>,
    pub maxima: Vec<Knot>,
    pub minima: Vec<Knot>,
    pub upper: Vec<f64>,
    pub lower: Vec<f64>,
    pub mean: Vec<f64>,
    /// The signal minus the mean.
    pub candidate: Vec<f64>,
    pub conditions: Conditions,
    /// Whether what is left after this mode still oscillates.
    pub has_next_mode: bool,
}

/// How near a candidate is to being a mode.
#[derive(serde::Serialize)]
pub struct Conditions {
    pub extrema: usize,
    pub zero_crossings: usize,
    /// The share of the samples at which the mean of its own envelopes is small.
    pub centred_share: f64,
    pub is_centred: bool,
}

impl Conditions {
    /// Whether each of the two is met, and why.
    pub fn verdicts(&self) -> [(bool, String); 2] {
        let Self { extrema, zero_crossings, centred_share, is_centred } = *self;
        [
            (
                extrema.abs_diff(zero_crossings) <= 1,
                format!("{extrema} extrema and {zero_crossings} zero crossings (may differ by one)"),
            ),
            (
                is_centred,
                format!(
                    "local mean near zero at {:.0}% of the samples (95% needed, and nowhere far from it)",
                    (100.0 * centred_share).floor()
                ),
            ),
        ]
    }
}

impl Sift {
    /// A `number` beyond the mode's last sift gives the last. `None` if the signal has no such mode.
    pub fn of(
        signal: &[f64],
        stopping: Stopping,
        mode: usize,
        number: usize,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let mut sifter = Sifter::new(signal, stopping);
        let earlier = sifter.decompose(signal.to_vec(), mode, |_| progress.check())?;
        let mut residue = earlier.residue;
        let mut sifts = 0;
        let mut signal = Vec::new();
        let found = sifter.take_mode_watching(&mut residue, |before| {
            if sifts <= number {
                before.clone_into(&mut signal);
            }
            sifts += 1;
        });
        if found.is_none() {
            return Ok(None);
        }
        let has_next_mode = sifter.oscillates(&residue);

        sifter.envelop(&signal);
        let [maxima, minima] =
            [Side::Upper, Side::Lower].map(|side| sifter.extrema.of(side).flatten().copied().collect());
        let [upper, lower] = sifter.envelopes();
        let mean: Vec<f64> = upper.iter().zip(&lower).map(|(upper, lower)| (upper + lower) / 2.0).collect();
        let candidate: Vec<f64> = signal.iter().zip(&mean).map(|(x, mean)| x - mean).collect();
        let has_envelopes = sifter.envelop(&candidate);
        let conditions = Conditions {
            extrema: sifter.extrema.count(),
            zero_crossings: zero_crossings(&candidate),
            centred_share: if has_envelopes { sifter.centred_share() } else { 0.0 },
            is_centred: has_envelopes && sifter.mean_is_small(),
        };
        let number = number.min(sifts - 1);
        Ok(Some(Self {
            mode,
            number,
            sifts,
            signal,
            maxima,
            minima,
            upper,
            lower,
            mean,
            candidate,
            conditions,
            has_next_mode,
        }))
    }
}
