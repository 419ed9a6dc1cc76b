//! Work off the UI thread.
//!
//! Whoever wants a result owns its [`Job`]. Replacing the job cancels it and drops the only way to its
//! result, so a stale result can never arrive and no generation numbers need comparing.
//!
//! Each job has its own pool of threads, at a lower priority, and so has drawing. A frame therefore never queues
//! behind a job, and no job can be handed another that waits for it.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuilder};
use thread_priority::ThreadPriority;

use crate::guard::Guard;
use crate::pipeline::{Choices, Pipeline, Stage};
use crate::{Error, Progress, Result};

/// Of 100, where 50 is usual.
const PRIORITY: u8 = 35;
/// Long enough for the frames that answer a click.
const DELAY: Duration = Duration::from_millis(50);

/// When a job gets the processor.
#[derive(Clone, Copy, PartialEq)]
enum Urgency {
    /// At the priority of drawing.
    First,
    Usual,
    /// After a [`DELAY`]. A thread that starts takes its core for some milliseconds, whatever its priority.
    Later,
}

/// Makes the calling thread one of a pool for drawing. Half of the cores are left out, since a helper that has to wait
/// for a job's core holds up the frame for longer than its help saves.
pub fn pool_for_drawing() -> Option<ThreadPool> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    ThreadPoolBuilder::new().num_threads(cores.div_ceil(2)).use_current_thread().build().ok()
}

pub struct Job<T> {
    pub progress: Progress,
    thread: Option<JoinHandle<Result<T>>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        Self::guarded(Guard::default(), work)
    }

    /// For work that writes, or that reads what the user must not then write over.
    pub fn guarded(guard: Guard, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        Self::at(Urgency::Usual, guard, work)
    }

    fn at(urgency: Urgency, guard: Guard, work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let progress = Progress::guarded(guard);
        let shared = progress.clone();
        let run = move || {
            if urgency == Urgency::Later {
                std::thread::sleep(DELAY);
                shared.check()?;
            }
            // A system that refuses the priority only makes frames a little slower.
            let priority = PRIORITY.try_into().ok().filter(|_| urgency != Urgency::First);
            let lower = move |_| _ = priority.map(|value| ThreadPriority::Crossplatform(value).set_for_current());
            match ThreadPoolBuilder::new().start_handler(lower).build() {
                Ok(pool) => pool.install(|| work(&shared)),
                Err(_) => work(&shared),
            }
        };
        Self { progress, thread: Some(std::thread::spawn(run)) }
    }

    /// As [`Self::finished`], for a job that writes no file. Once it is cancelled, nothing waits for it to notice.
    pub fn finished_or_cancelled(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.take_if(|job| job.progress.check().is_err())
            .map(|_| Err(Error::Cancelled))
            .or_else(|| Self::finished(slot))
    }

    /// Empties the slot and gives the result, once there is one.
    pub fn finished(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.take_if(|job| job.is_finished()).map(Self::wait)
    }

    pub fn is_finished(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    pub fn wait(mut self) -> Result<T> {
        let result = self.thread.take().and_then(|thread| thread.join().ok());
        result.unwrap_or(Err(Error::Internal))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// A value that is computed in the background, and again whenever its inputs, the key, change.
pub struct Task<K, T> {
    key: Option<K>,
    job: Option<Job<Arc<T>>>,
    result: Option<Result<Arc<T>>>,
}

impl<K, T> Default for Task<K, T> {
    fn default() -> Self {
        Self { key: None, job: None, result: None }
    }
}

impl<K: PartialEq, T: Send + Sync + 'static> Task<K, T> {
    /// Call on every frame that needs the value. `prepare` runs only if the key is new.
    pub fn want<W>(&mut self, key: K, prepare: impl FnOnce() -> W) -> Option<&Arc<T>>
    where
        W: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        self.want_at(Urgency::Usual, key, prepare)
    }

    /// The same for what the user is looking at, which other jobs must not hold up.
    pub fn want_first<W>(&mut self, key: K, prepare: impl FnOnce() -> W) -> Option<&Arc<T>>
    where
        W: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        self.want_at(Urgency::First, key, prepare)
    }

    fn want_at<W>(&mut self, urgency: Urgency, key: K, prepare: impl FnOnce() -> W) -> Option<&Arc<T>>
    where
        W: FnOnce(&Progress) -> Result<T> + Send + 'static,
    {
        if self.key.as_ref() != Some(&key) {
            let work = prepare();
            let job = Job::at(urgency, Guard::default(), |progress| work(progress).map(Arc::new));
            *self = Self { key: Some(key), job: Some(job), result: None };
        }
        self.collect()
    }

    fn collect(&mut self) -> Option<&Arc<T>> {
        if let Some(result) = Job::finished_or_cancelled(&mut self.job) {
            self.result = Some(result);
        }
        self.value()
    }

    /// Stops what is running, so that the next [`Self::want`] starts it again. A finished value stays.
    pub fn pause(&mut self) {
        if self.job.is_some() {
            *self = Self::default();
        }
    }

    pub fn value(&self) -> Option<&Arc<T>> {
        self.result.as_ref()?.as_ref().ok()
    }

    pub fn error(&self) -> Option<&Error> {
        self.result.as_ref()?.as_ref().err()
    }

    pub fn progress(&self) -> Option<&Progress> {
        self.job.as_ref().map(|job| &job.progress)
    }

    /// Lets the next [`Self::want`] try again after a failure or a cancellation.
    pub fn retry(&mut self) {
        if self.error().is_some() {
            *self = Self::default();
        }
    }
}

/// A stage of the pipeline, kept up to date.
pub type Following<T> = Task<Choices, T>;

impl<T: Send + Sync + 'static> Following<T> {
    /// Call on every frame that needs the result. One that takes no time is there at once.
    pub fn follow(&mut self, stage: &'static Stage<T>, pipeline: &Pipeline) -> Option<&Arc<T>> {
        self.follow_at(Urgency::Usual, stage, pipeline)
    }

    /// The same for a figure that may come a moment after the traces.
    pub fn follow_later(&mut self, stage: &'static Stage<T>, pipeline: &Pipeline) {
        self.follow_at(Urgency::Later, stage, pipeline);
    }

    fn follow_at(&mut self, urgency: Urgency, stage: &'static Stage<T>, pipeline: &Pipeline) -> Option<&Arc<T>> {
        let key = (stage.inputs)(&pipeline.choices);
        if self.key.as_ref() != Some(&key) {
            let result = pipeline.get_instantly(stage);
            let pipeline = pipeline.clone();
            let work = move |progress: &Progress| pipeline.get(stage, progress);
            let job = result.is_none().then(|| Job::at(urgency, Guard::default(), work));
            *self = Self { key: Some(key), job, result };
        }
        self.collect()
    }
}

/// A [`Task`] for a control that is dragged: what runs may finish, and the latest result stays until the next.
pub struct Live<K, T> {
    task: Task<K, T>,
}

impl<K, T> Default for Live<K, T> {
    fn default() -> Self {
        Self { task: Task::default() }
    }
}

impl<K: PartialEq + Clone + Send + 'static, T: Send + Sync + 'static> Live<K, T> {
    pub fn follow(&mut self, key: K, work: fn(&K, &Progress) -> Result<T>) {
        self.task.collect();
        if !self.is_busy() && self.task.key.as_ref() != Some(&key) {
            self.task.key = Some(key.clone());
            self.task.job = Some(Job::start(move |progress| work(&key, progress).map(Arc::new)));
        }
    }

    pub fn is_busy(&self) -> bool {
        self.task.job.is_some()
    }

    pub fn value(&self) -> Option<&Arc<T>> {
        self.task.value()
    }

    pub fn error(&self) -> Option<&Error> {
        self.task.error()
    }
}
