//! The quality of the present cleaning, measured again after every change.

use std::collections::HashMap;
use std::sync::Arc;

use super::Work;
use crate::gui::jobs::Following;
use crate::pipeline::stages::QUALITY;
use crate::quality::{Cursors, Quality};
use crate::report::Drawing;

/// What the Check tab shows of an MCG.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum CheckPage {
    #[default]
    Figures,
    Array,
    Field,
    Sensors,
}

#[derive(Default)]
pub struct QualityState {
    pub page: CheckPage,
    /// Of the large field map, from the R peak.
    pub moment_s: f64,
    pub is_playing: bool,
    pub hides_arrows: bool,
    /// The cursor that is held, and where all are meanwhile.
    pub dragged: Option<(usize, Cursors)>,
    pub measuring: Following<Quality>,
    /// The latest result, which stays on screen while the next is made.
    pub shown: Option<Arc<Quality>>,
    /// The id of the recording whose channels it refers to.
    basis: u64,
    /// The group of heartbeats that is shown.
    pub group: usize,
    /// From the event, in seconds.
    pub cursor_s: Option<f64>,
    /// Plots of what is shown, by name. A butterfly plot takes longer to make than a frame lasts.
    pub drawings: HashMap<&'static str, Drawing>,
}

impl QualityState {
    /// A heart's quality is followed in every view once anything is removed, so that a wrong click is told at once.
    pub fn poll(&mut self, work: &Work, is_in_view: bool) {
        let basis = work.cleaned.before.id;
        if self.basis != basis {
            *self = Self { basis, page: self.page, cursor_s: self.cursor_s, ..Self::default() };
        }
        let is_cardiac = work.analysis().modality_of(&work.cleaned.before.recording).is_cardiac();
        let is_watched = is_cardiac && work.analysis().removes_anything();
        if !(is_in_view || is_watched) || work.cleaning.value().is_none() {
            self.measuring = Following::default();
            return;
        }
        let measured = self.measuring.follow(&QUALITY, &work.pipeline);
        if let Some(measured) = measured.filter(|new| self.shown.as_ref().is_none_or(|old| !Arc::ptr_eq(old, new))) {
            self.group = self.group.min(measured.groups.len().saturating_sub(1));
            self.shown = Some(measured.clone());
            self.drawings.clear();
        }
    }
}
