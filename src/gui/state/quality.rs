//! The quality of the present cleaning, measured again after every change.

use std::collections::HashMap;
use std::sync::Arc;

use super::Work;
use crate::analysis::{Cleaning, Corrections, Quality};
use crate::gui::jobs::Task;
use crate::report::Drawing;
use crate::{Modality, Progress};

#[derive(Default)]
pub struct QualityState {
    pub measuring: Task<(u64, Option<Modality>, Corrections), Quality>,
    /// The latest result, which stays on screen while the next is made.
    pub shown: Option<Arc<Quality>>,
    /// The id of the components that it belongs to.
    pub basis: u64,
    /// From the event, in seconds.
    pub cursor_s: Option<f64>,
    /// Plots of what is shown, by name. A butterfly plot takes longer to make than a frame lasts.
    pub drawings: HashMap<&'static str, Drawing>,
}

impl QualityState {
    /// A heart's quality is followed in every view once there are components, so that a wrong click is told at once.
    pub fn poll(&mut self, work: &Work, is_in_view: bool) {
        let basis = work.basis();
        if self.basis != basis.id() {
            *self = Self { basis: basis.id(), cursor_s: self.cursor_s, ..Self::default() };
        }
        let is_watched =
            basis.decomposition().is_some_and(|of| of.modality.is_cardiac()) && work.analysis.removes_anything();
        if !(is_in_view || is_watched) || work.cleaning.progress().is_some() || work.awaits_basis() {
            return self.measuring = Task::default();
        }
        let id = work.cleaned.as_ref().map_or(basis.id(), |cleaned| cleaned.after.id);
        let (modality, corrections) = (work.analysis.fit.modality, &work.analysis.corrections);
        let measured = self.measuring.want((id, modality, corrections.clone()), || {
            let (cleaned, corrections) = (work.cleaned.clone(), corrections.clone());
            move |progress: &Progress| {
                let before = &basis.input.traces.recording;
                let cleaning = cleaned.map_or_else(|| Cleaning::unchanged(before), |cleaned| cleaned.cleaning.clone());
                Quality::measure(before, &cleaning, basis.decomposition(), modality, &corrections, progress)
            }
        });
        if let Some(measured) = measured.filter(|new| self.shown.as_ref().is_none_or(|old| !Arc::ptr_eq(old, new))) {
            self.shown = Some(measured.clone());
            self.drawings.clear();
        }
    }
}
