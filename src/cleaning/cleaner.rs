//! What every way of cleaning has in common.
//!
//! A cleaner's settings are plain data. Fitting them to a recording gives a [`Removal`], and everything downstream
//! (before and after, quality, the report, the export) sees only that.

use crate::emd::ImfCache;
use crate::labels::Label;
use crate::recording::{Channel, Samples};
use crate::{Decomposition, Modality, Progress, Recording, Result, words};

pub trait Cleaner {
    /// What it removes, in a few words, such as "components 1, 4".
    fn describe(&self) -> String;

    /// Must give the same result every time and on any number of threads, since saved analyses fit it again.
    fn fit(&self, input: &Input, progress: &Progress) -> Result<Removal>;

    /// Whether fitting reads no samples, so that the window can do it within a frame.
    fn is_instant(&self) -> bool {
        false
    }

    /// Whether it works from [`Input::decomposition`].
    fn needs_components(&self) -> bool {
        false
    }

    /// Whether the separation learns from what this cleaner leaves.
    fn precedes_separation(&self) -> bool {
        false
    }

    /// The label of the components that show what it removes, if it finds that by itself.
    fn target(&self) -> Option<Label> {
        None
    }

    /// Whether its settings mean the same in another recording, as a batch needs.
    fn suits_other_recordings(&self) -> bool {
        !self.needs_components()
    }
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    /// As the cleaners before this one have left it.
    pub recording: &'a Recording,
    pub modality: Modality,
    /// Of that recording. It is there if the cleaner [needs it](Cleaner::needs_components).
    pub decomposition: Option<&'a Decomposition>,
    pub imf_cache: &'a ImfCache,
}

/// A fitted cleaner.
#[derive(Debug, Clone, Default)]
pub struct Removal {
    /// For each channel that changes: its index, and what is removed from it. Samples are computed as they are read,
    /// and must not depend on how the recording is cut into spans.
    pub channels: Vec<(usize, Samples)>,
    /// Whether most samples stay as they are, so that an export should keep the file's own steps.
    pub is_local: bool,
    /// The components that it removes, for the leak test to name.
    pub sources: Vec<RemovedSource>,
    pub actions: Vec<Action>,
    /// What could not be done as asked, or why the cleaner stood back.
    pub notes: Vec<String>,
}

/// What was taken out of one component.
#[derive(Debug, Clone)]
pub struct RemovedSource {
    /// Counted from 1.
    pub number: usize,
    pub signal: Channel,
    /// Its weight in each of the recording's channels.
    pub pattern: Vec<f64>,
    /// Whether it was estimated again with the heartbeat's help.
    pub is_refined: bool,
}

/// Where and why a cleaner acted, or held back.
#[derive(Debug, Clone, PartialEq)]
pub struct Action {
    /// Clock times; `None` for the whole recording.
    pub span_s: Option<[f64; 2]>,
    /// Indices, the most affected first if that is known.
    pub channels: Vec<usize>,
    /// In plain words, such as "blink" or "component 3".
    pub reason: String,
    /// The number of the component that was taken out, if it is one.
    pub component: Option<usize>,
    /// The largest change, in the unit of the first of the channels.
    pub size: Option<f64>,
    /// Whether it was left in the recording, because it may be signal.
    pub is_left_in: bool,
}

impl Action {
    /// Its time, its first few channels and its reason, for a table.
    pub fn cells(&self, recording: &Recording) -> [String; 3] {
        let time = self.span_s.map_or("throughout".into(), words::span);
        [time, recording.names(self.channels.iter().copied().take(3)), self.reason.clone()]
    }

    pub fn removed(span_s: Option<[f64; 2]>, channels: Vec<usize>, reason: impl Into<String>) -> Self {
        Self { span_s, channels, reason: reason.into(), component: None, size: None, is_left_in: false }
    }
}
