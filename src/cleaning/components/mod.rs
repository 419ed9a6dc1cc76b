//! Taking out components: whole, within spans, where they occur, or some of their IMFs.
//!
//! They are subtracted from the recording. Rebuilding it from the kept components is not the default, because that
//! also drops, unseen, everything that the SVD left out. All of them are projected back at once, since a nonlinear
//! decomposition does not add up.

mod occurrence;
mod refinement;
mod rejection;
mod span;
mod subtract;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::emd::ImfCache;
use crate::labels::{ComponentLabel, Label};
use crate::{Decomposition, Progress, Recording, Result};
pub use occurrence::Band;
use occurrence::Occurrences;
use refinement::Refinement;
pub use refinement::can_refine;
pub use rejection::Rejection;

/// What rules have found for a rejection. A saved analysis stores it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ComponentFindings {
    /// By the number of each component that is rejected where it occurs.
    occurrences: BTreeMap<usize, Occurrences>,
    refinement: Option<Refinement>,
}

impl ComponentFindings {
    fn of(rejection: &Rejection, decomposition: &Decomposition, progress: &Progress) -> Result<Self> {
        let Recording { channels, timeline, .. } = &decomposition.components;
        let find = |(&number, &band): (&usize, &Band)| {
            Ok((number, Occurrences::find(&channels[number - 1], timeline, band, progress)?))
        };
        let refines = rejection.asks_to_refine() && can_refine(decomposition);
        Ok(Self {
            occurrences: rejection.targeted.iter().map(find).collect::<Result<_>>()?,
            refinement: if refines { Refinement::find(decomposition, rejection, progress)? } else { None },
        })
    }

    pub fn is_refined(&self) -> bool {
        self.refinement.is_some()
    }
}

/// Those that look like artifacts. Refined if a cooler is among them, which a plain separation leaves most of.
pub fn suggested_components(decomposition: &Decomposition, labels: &[ComponentLabel]) -> Rejection {
    let has_cooler = labels.iter().any(|one| one.suggested && one.label == Label::Vibration);
    let numbers = (1..=labels.len()).filter(|number| labels[number - 1].suggested);
    Rejection { refine: has_cooler && can_refine(decomposition), ..Rejection::of(numbers) }
}

/// The components' `signals` after the rejection's IMF removals, each of which cleans them as it would channels.
pub fn imfs_removed_from_components(
    rejection: &Rejection,
    signals: &Recording,
    cache: &ImfCache,
    progress: &Progress,
) -> Result<Recording> {
    let mut signals = signals.clone();
    for step in &rejection.imfs {
        signals = super::subtract(&signals, &step.removed(&signals, cache, progress)?, false);
    }
    Ok(signals)
}

/// All channels, from the one that the rejected components weigh on most.
pub fn most_changed_channels(rejection: &Rejection, decomposition: &Decomposition) -> Vec<usize> {
    let mut changes = vec![0.0; decomposition.recording.channels.len()];
    for number in &rejection.components {
        for (&index, weight) in decomposition.selection.fitted.iter().zip(decomposition.topomap(number - 1)) {
            changes[index] += weight * weight;
        }
    }
    let mut order: Vec<usize> = (0..changes.len()).collect();
    order.sort_by(|&a, &b| f64::total_cmp(&changes[b], &changes[a]));
    order
}

/// The share of the fitted channels' variance that the rejection takes out, single spans aside.
pub fn removed_share(rejection: &Rejection, decomposition: &Decomposition) -> f64 {
    let shares = decomposition.variance_shares();
    let rejected: f64 = rejection.components.iter().filter_map(|number| shares.get(number - 1)).sum();
    let remainder = if rejection.drop_remainder { 1.0 - shares.iter().sum::<f64>() } else { 0.0 };
    (rejected + remainder.max(0.0)).clamp(0.0, 1.0).abs()
}
