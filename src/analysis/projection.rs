//! From parts of components back to the channels.

use super::Decomposition;
use super::mixture::{Base, Mixture};
use crate::recording::{Channel, Samples};

/// What is taken out of one component: all of its time course, or only some spans or modes of it.
pub struct Part {
    pub index: usize,
    pub course: Channel,
}

/// Both have one entry for each fitted channel, and they add up to those channels.
pub struct Projection {
    pub after: Vec<Samples>,
    pub removed: Vec<Samples>,
}

impl Decomposition {
    pub(super) fn project(&self, parts: &[Part], drop_remainder: bool) -> Projection {
        let mut terms: Vec<(usize, &Channel, f64)> = parts.iter().map(|part| (part.index, &part.course, 1.0)).collect();
        if drop_remainder {
            terms.extend(self.components.channels.iter().enumerate().map(|(index, course)| (index, course, -1.0)));
        }
        let patterns = &self.unmixing.patterns;
        let weights =
            nalgebra::DMatrix::from_fn(patterns.nrows(), terms.len(), |i, k| terms[k].2 * patterns[(i, terms[k].0)]);
        // With the remainder dropped, the result is built on the channels' means instead of on the channels.
        let side = |sign: f64, of_original: bool| {
            let means = self.selection.summaries.iter().map(|s| if drop_remainder { -sign * s.mean } else { 0.0 });
            let channels = self.recording.pick(&self.selection.fitted);
            Mixture::new(terms.iter().map(|term| term.1.clone()).collect(), sign * &weights)
                .added_to(Base { channels, factor: f64::from(of_original), offsets: means.collect() })
                .into_samples()
        };
        Projection { after: side(-1.0, !drop_remainder), removed: side(1.0, drop_remainder) }
    }
}
