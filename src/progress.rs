//! Progress and cancellation, shared between a job and whoever waits for it.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use crate::guard::Guard;
use crate::{Error, Result};

/// A handle on a running job. Clones refer to the same job, so another thread can watch or cancel it.
#[derive(Debug, Clone, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: Arc<AtomicBool>,
    /// A library's caller has none, since it may use one handle for many jobs.
    guard: Option<Guard>,
    fraction_bits: AtomicU32,
    stage: Mutex<&'static str>,
    /// In a batch: the file in hand, and how many there are.
    file: Mutex<Option<(usize, usize)>>,
    /// What a training has reached at each step of this stage.
    curve: Mutex<Vec<f64>>,
    /// The job is cancelled at the check that brings this to 0.
    #[cfg(test)]
    checks_left: std::sync::atomic::AtomicUsize,
}

impl Progress {
    /// Asks the job to stop. It returns [`Error::Cancelled`] soon after and leaves no file behind.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// What the job is doing now.
    pub fn stage(&self) -> &str {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How much of the current stage is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.0.fraction_bits.load(Relaxed))
    }

    /// For a job whose every reading and writing goes through this guard.
    pub(crate) fn guarded(guard: Guard) -> Self {
        Self(Arc::new(Shared { guard: Some(guard), ..Shared::default() }))
    }

    pub(crate) fn guard(&self) -> Guard {
        self.0.guard.clone().unwrap_or_default()
    }

    /// For a part of the job that is cancelled with it, and whose own progress would only confuse the bar.
    pub(crate) fn quiet(&self) -> Self {
        Self(Arc::new(Shared { cancelled: self.0.cancelled.clone(), guard: self.0.guard.clone(), ..Shared::default() }))
    }

    pub(crate) fn count(&self, file: usize, of: usize) {
        *self.0.file.lock().unwrap_or_else(PoisonError::into_inner) = Some((file, of));
    }

    /// The stage, with the file's number in a batch.
    pub(crate) fn describe(&self) -> String {
        let file = *self.0.file.lock().unwrap_or_else(PoisonError::into_inner);
        let stage = Some(self.stage()).filter(|stage| !stage.is_empty()).unwrap_or("Working");
        file.map(|(file, of)| format!("File {file} of {of}: ")).unwrap_or_default() + stage
    }

    pub(crate) fn begin(&self, stage: &'static str) -> Result<()> {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.0.fraction_bits.store(0, Relaxed);
        self.0.curve.lock().unwrap_or_else(PoisonError::into_inner).clear();
        self.check()
    }

    /// Never moves the bar backwards, so threads may report in any order.
    pub(crate) fn reach(&self, fraction: f64) -> Result<()> {
        if fraction > 0.0 {
            // The bits of positive floats order as the floats do.
            self.0.fraction_bits.fetch_max((fraction.min(1.0) as f32).to_bits(), Relaxed);
        }
        self.check()
    }

    pub(crate) fn extend_curve(&self, value: f64) {
        self.0.curve.lock().unwrap_or_else(PoisonError::into_inner).push(value);
    }

    pub(crate) fn curve(&self) -> Vec<f64> {
        self.0.curve.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub(crate) fn advance(&self, done: usize, total: usize) -> Result<()> {
        self.reach(done as f64 / total.max(1) as f64)
    }

    #[cfg(test)]
    pub(crate) fn cancelled_at_check(number: usize) -> Self {
        Self(Arc::new(Shared { checks_left: number.into(), ..Shared::default() }))
    }

    pub(crate) fn check(&self) -> Result<()> {
        #[cfg(test)]
        if self.0.checks_left.fetch_sub(1, Relaxed) == 1 {
            self.cancel();
        }
        if self.0.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
