//! Stages, and their results under the key of their inputs.
//!
//! The latest result of each stage is kept, and any earlier one for as long as someone else holds it. So memory
//! follows what is in use, however long the undo history is.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError, Weak};
use std::time::Duration;

use super::{Choices, Pipeline};
use crate::{Error, Progress, Result};

/// How often a thread looks whether another has finished the result that both want.
const WAIT: Duration = Duration::from_millis(1);

/// One step from choices to a result. Each is a `static`, whose address names it.
pub struct Stage<T> {
    /// Keeps the choices that the result depends on. `run` sees no others, so it cannot depend on more by mistake.
    pub inputs: fn(&Choices) -> Choices,
    /// Asks the pipeline for the results that it builds on.
    pub run: fn(&Pipeline, &Progress) -> Result<T>,
    /// Whether `run` takes no time to speak of, once those results are there.
    pub is_instant: fn(&Choices) -> bool,
}

type Value = dyn Any + Send + Sync;
/// Locked while the result is being made.
type Slot = Arc<Mutex<Option<Weak<Value>>>>;

#[derive(Default)]
pub struct Cache {
    slots: Mutex<Vec<(usize, Choices, Slot)>>,
    latest: Mutex<Vec<(usize, Arc<Value>)>>,
}

impl<T> Stage<T> {
    fn id(&'static self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// Nothing here is left half changed by a panic.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cache {
    fn slot(&self, stage: usize, key: &Choices) -> Slot {
        let mut slots = lock(&self.slots);
        let is_held = |slot: &Slot| lock(slot).as_ref().is_some_and(|value| value.strong_count() > 0);
        slots.retain(|(_, _, slot)| Arc::strong_count(slot) > 1 || is_held(slot));
        if let Some((_, _, slot)) = slots.iter().find(|(own, known, _)| *own == stage && known == key) {
            return slot.clone();
        }
        let slot = Slot::default();
        slots.push((stage, key.clone(), slot.clone()));
        slot
    }

    fn keep(&self, stage: usize, value: Arc<Value>) {
        let mut latest = lock(&self.latest);
        latest.retain(|(own, _)| *own != stage);
        latest.push((stage, value));
    }
}

impl Pipeline {
    /// The stage's result for the present choices. If another thread is making it, this waits for that.
    pub fn get<T: Send + Sync>(&self, stage: &'static Stage<T>, progress: &Progress) -> Result<Arc<T>> {
        let key = (stage.inputs)(&self.choices);
        let slot = self.cache.slot(stage.id(), &key);
        let mut held = loop {
            match slot.try_lock() {
                Ok(held) => break held,
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) if self.only_instant => return Err(Error::Cancelled),
                Err(TryLockError::WouldBlock) => progress.check().map(|()| std::thread::sleep(WAIT))?,
            }
        };
        if let Some(known) = held.as_ref().and_then(Weak::upgrade) {
            return known.downcast().map_err(|_| Error::Internal);
        }
        if self.only_instant && !(stage.is_instant)(&key) {
            return Err(Error::Cancelled);
        }
        let result = (stage.run)(&self.with(key), progress);
        self.loaded.recording.verify()?;
        let value = Arc::new(result?);
        *held = Some(Arc::downgrade(&value) as Weak<Value>);
        self.cache.keep(stage.id(), value.clone());
        Ok(value)
    }

    /// The result, or its error, if that is at hand or takes no time. A click is answered within its frame this way.
    pub fn get_instantly<T: Send + Sync>(&self, stage: &'static Stage<T>) -> Option<Result<Arc<T>>> {
        match self.only_instant().get(stage, &Progress::default()) {
            Err(Error::Cancelled) => None,
            result => Some(result),
        }
    }

    /// One that gives [`Error::Cancelled`] where it would have to work or wait.
    pub fn only_instant(&self) -> Self {
        Self { only_instant: true, ..self.clone() }
    }

    /// Whoever wants that stage's result waits until `work` has ended.
    #[cfg(all(test, feature = "gui"))]
    pub fn while_held_up<T>(&self, stage: &'static Stage<T>, work: impl FnOnce()) {
        let slot = self.cache.slot(stage.id(), &(stage.inputs)(&self.choices));
        let _held = lock(&slot);
        work();
    }

    /// Stores a result that was made on the way to another.
    pub(super) fn put<T: Send + Sync>(&self, stage: &'static Stage<T>, value: Arc<T>) {
        let value: Arc<Value> = value;
        let slot = self.cache.slot(stage.id(), &(stage.inputs)(&self.choices));
        *lock(&slot) = Some(Arc::downgrade(&value));
        self.cache.keep(stage.id(), value);
    }
}
