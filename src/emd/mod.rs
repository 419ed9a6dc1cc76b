//! Empirical mode decomposition: a signal as a few oscillations, fastest first, and what is left.
//!
//! Huang et al., Proc. R. Soc. A 454 (1998). Every threshold is relative to the signal's own range, so the
//! result does not depend on the unit.

mod cache;
mod ensemble;
mod extrema;
mod hilbert;
mod imfs;
mod sift;
mod spline;
mod stepper;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use cache::ImfCache;
pub use hilbert::instantaneous;
pub use imfs::{ChannelImfs, EmdInput, ImfSummary};
pub use stepper::Sift;

use crate::error::ensure;
use crate::{Progress, Result};
use sift::Sifter;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Variant {
    Emd,
    /// The mean of decompositions with noise added.
    Eemd,
    /// Noise is added anew for each mode, and the mean is taken before the next.
    Ceemdan,
}

/// When the sifting of one mode ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stopping {
    /// When the envelopes' mean is small against their distance (Rilling, Flandrin and Gonçalvès, 2003).
    #[default]
    Rilling,
    /// When zero crossings and extrema have matched, unchanged, for this many sifts.
    SNumber(usize),
    Fixed(usize),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub variant: Variant,
    pub stopping: Stopping,
    #[serde(rename = "most_modes")]
    pub max_modes: Option<usize>,
    /// Rounded up to an even number, since each noise is also used with its sign reversed.
    pub trials: usize,
    /// The added noise's standard deviation against the signal's.
    pub noise: f64,
    pub seed: u64,
}

/// The modes and the residue add up to the signal.
#[derive(Debug, Clone, PartialEq)]
pub struct Imfs {
    pub imfs: Vec<Vec<f64>>,
    pub residue: Vec<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::of(Variant::Emd)
    }
}

impl Settings {
    pub const MAX_TRIALS: usize = 10_000;
    pub const MAX_SIFTS: usize = 1000;
    pub const MAX_NOISE: f64 = 10.0;

    pub fn of(variant: Variant) -> Self {
        Self { variant, stopping: variant.default_stopping(), max_modes: None, trials: 100, noise: 0.2, seed: 0 }
    }

    /// For settings that come from a file.
    pub fn check(&self) -> Result<()> {
        let sifts = if let Stopping::Fixed(count) | Stopping::SNumber(count) = self.stopping { count } else { 1 };
        ensure!((1..=Self::MAX_SIFTS).contains(&sifts), "the sifts must number 1 to {}", Self::MAX_SIFTS);
        ensure!((1..=Self::MAX_TRIALS).contains(&self.trials), "the trials must number 1 to {}", Self::MAX_TRIALS);
        ensure!((0.0..=Self::MAX_NOISE).contains(&self.noise), "the noise must be 0 to {}", Self::MAX_NOISE);
        Ok(())
    }
}

impl Variant {
    pub const ALL: [Self; 3] = [Self::Emd, Self::Eemd, Self::Ceemdan];

    pub fn label(self) -> &'static str {
        match self {
            Self::Emd => "EMD",
            Self::Eemd => "EEMD",
            Self::Ceemdan => "CEEMDAN",
        }
    }

    /// Trials must be sifted alike, or their modes would not correspond.
    pub fn default_stopping(self) -> Stopping {
        if self == Self::Emd { Stopping::Rilling } else { Stopping::Fixed(10) }
    }
}

/// `signal` is unbroken and lacks no sample. One that does not oscillate is all residue.
pub fn decompose(signal: &[f64], settings: &Settings, progress: &Progress) -> Result<Imfs> {
    // Each mode is about half as fast as the one before, so this many are never needed.
    let cap = 2 * signal.len().max(1).ilog2() as usize;
    let most = settings.max_modes.map_or(cap, |most| most.min(cap));
    let mut sifter = Sifter::new(signal, settings.stopping);
    match settings.variant {
        _ if !sifter.oscillates(signal) => Ok(Imfs { imfs: Vec::new(), residue: signal.to_vec() }),
        Variant::Emd => {
            let report = |done| progress.advance(done, most.min(cap / 2));
            // From outside the pool, each sift would have to wake its threads and then be woken by them.
            rayon::scope(|_| sifter.on_all_threads().decompose(signal.to_vec(), most, report))
        }
        Variant::Eemd => ensemble::eemd(signal, settings, most, progress),
        Variant::Ceemdan => ensemble::ceemdan(signal, settings, most, progress),
    }
}
