//! What the Evoked view shows.

use super::Work;
use crate::Progress;

pub struct Evoked {}

impl Evoked {
    pub fn new(_: &Work) -> Self {
        Self {}
    }

    /// Takes in finished jobs. Called on every frame, whichever view shows.
    pub fn poll(&mut self, _: &Work) {}

    /// The job that the status bar shows, and that Cancel stops.
    pub fn running(&self) -> Option<&Progress> {
        None
    }
}
