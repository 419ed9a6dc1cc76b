//! What Demix would remove by itself, for **Accept** and `--reject auto`.

use super::{AnyCleaner, Rejection, can_refine};
use crate::Decomposition;
use crate::labels::{ComponentLabel, Label};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Suggestion {
    pub rejection: Rejection,
    /// Those that find their artifacts themselves.
    pub cleaners: Vec<AnyCleaner>,
}

impl Suggestion {
    pub fn new(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Self {
        Self { rejection: Self::whole_components(decomposition, labels), cleaners: Vec::new() }
    }

    /// Refined if a cooler is among them, since that is what a plain separation leaves most of.
    pub fn whole_components(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Rejection {
        let has_cooler = labels.iter().any(|one| one.suggested && one.label == Label::Vibration);
        let numbers = (1..=labels.len()).filter(|number| labels[number - 1].suggested);
        Rejection { refine: has_cooler && can_refine(decomposition), ..Rejection::of(numbers) }
    }
}
