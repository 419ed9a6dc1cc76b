//! The choice of what to take out of a separated recording.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::cleaning::{Band, ImfRemoval};
use crate::{Decomposition, Result};

/// What to take out of a recording.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Rejection {
    /// Component numbers, counted from 1.
    pub components: BTreeSet<usize>,
    /// Components that are rejected only within some spans, each from one clock time in seconds to another.
    pub within: BTreeMap<usize, Vec<[f64; 2]>>,
    /// Also drop what the SVD reduction left out.
    pub drop_remainder: bool,
    /// For MCG and ECG: estimate the rejected components again with the heartbeat's help, which leaves less noise.
    pub refine: bool,
    /// Whether the refinement averages beats of every shape together, as analyses saved without this field did.
    #[serde(default = "yes")]
    pub(crate) refines_ungrouped: bool,
    /// Components that lose only some of their IMFs. Each step names one, as `IC1` or `PC1`.
    #[serde(rename = "modes")]
    pub(crate) imfs: Vec<ImfRemoval>,
    /// Components that are taken out only where they occur, and in this band.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) targeted: BTreeMap<usize, Band>,
}

fn yes() -> bool {
    true
}

impl Rejection {
    /// Rejects these components, counted from 1.
    pub fn of(components: impl IntoIterator<Item = usize>) -> Self {
        Self { components: components.into_iter().collect(), ..Self::default() }
    }

    /// Also takes over whatever `other` asks for that names no component.
    pub(crate) fn with_options_of(self, other: &Self) -> Self {
        Self {
            drop_remainder: self.drop_remainder || other.drop_remainder,
            refine: self.refine || other.refine,
            ..self
        }
    }

    /// Rejects a component within one more span, and no longer throughout.
    pub(crate) fn add_span(&mut self, number: usize, span_s: [f64; 2]) {
        let mut spans_s = self.within.remove(&number).unwrap_or_default();
        spans_s.push(span_s);
        self.restore(number);
        self.within.insert(number, spans_s);
    }

    /// Rejects a component only where it occurs, and no longer in any other way.
    pub(crate) fn target(&mut self, number: usize, band: Band) {
        self.restore(number);
        self.targeted.insert(number, band);
    }

    /// Restores a component that is rejected anywhere, and otherwise rejects it throughout.
    pub(crate) fn toggle(&mut self, number: usize) {
        if self.touches(number) {
            self.restore(number);
        } else {
            self.components.insert(number);
        }
    }

    pub(crate) fn restore(&mut self, number: usize) {
        self.components.remove(&number);
        self.targeted.remove(&number);
        self.within.remove(&number);
        self.imfs.retain(|step| component_of(step) != number);
    }

    /// Their components are then no longer rejected in any other way.
    pub(crate) fn set_imfs(&mut self, steps: Vec<ImfRemoval>) {
        self.imfs = steps;
        for number in self.losing_imfs() {
            self.components.remove(&number);
            self.within.remove(&number);
            self.targeted.remove(&number);
        }
    }

    pub(crate) fn imfs_of(&self, number: usize) -> impl Iterator<Item = &ImfRemoval> {
        self.imfs.iter().filter(move |step| component_of(step) == number)
    }

    pub(crate) fn losing_imfs(&self) -> BTreeSet<usize> {
        self.imfs.iter().map(component_of).collect()
    }

    /// The components that are rejected, wholly or in part.
    pub(crate) fn touched(&self) -> BTreeSet<usize> {
        self.components
            .iter()
            .chain(self.within.keys())
            .chain(self.targeted.keys())
            .copied()
            .chain(self.losing_imfs())
            .collect()
    }

    pub(crate) fn touches(&self, number: usize) -> bool {
        self.touched().contains(&number)
    }

    /// After PCA: what the channels have in common, which is the first `common` components.
    pub(crate) fn common_part(common: usize) -> Self {
        Self::of(1..=common)
    }

    /// After PCA into `count` components: everything but the common part.
    pub(crate) fn individual_part(common: usize, count: usize) -> Self {
        Self { drop_remainder: true, ..Self::of(common + 1..=count) }
    }

    /// Such as "components 1, 4 and the SVD remainder".
    pub(crate) fn describe(&self) -> String {
        let partly = self
            .within
            .iter()
            .map(|(number, spans)| format!("{number} in {}", crate::words::count(spans.len(), "span")));
        let by_imfs = self.losing_imfs().into_iter().map(|number| format!("{number} in some IMFs"));
        let targeted = self.targeted.keys().map(|number| format!("{number} where it occurs"));
        let partly = partly.chain(targeted);
        let numbers: Vec<String> = self.components.iter().map(usize::to_string).chain(partly).chain(by_imfs).collect();
        let components = format!("component{} {}", if numbers.len() == 1 { "" } else { "s" }, numbers.join(", "));
        match (numbers.is_empty(), self.drop_remainder) {
            (true, false) => "nothing".into(),
            (true, true) => "the SVD remainder".into(),
            (false, false) => components,
            (false, true) => format!("{components} and the SVD remainder"),
        }
    }

    /// Whether it suits these components.
    pub(crate) fn validate(&self, decomposition: &Decomposition) -> Result<()> {
        self.touched().into_iter().try_for_each(|number| decomposition.validate_number(number))?;
        self.within.values().flatten().try_for_each(|&span_s| decomposition.recording.validate_span("the span", span_s))
    }

    pub(crate) fn asks_to_refine(&self) -> bool {
        self.refine && !self.components.is_empty()
    }

    /// Whether carrying it out reads no samples, so that the window can do it within a frame.
    pub(crate) fn is_instant(&self) -> bool {
        self.imfs.is_empty() && self.targeted.is_empty() && !self.asks_to_refine()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.touched().is_empty() && !self.drop_remainder
    }
}

/// 0, which no component has, if the step does not name exactly one.
fn component_of(step: &ImfRemoval) -> usize {
    let number = |name: &String| name.strip_prefix("IC").or(name.strip_prefix("PC"))?.parse().ok();
    step.channels.first().filter(|_| step.channels.len() == 1).and_then(number).unwrap_or(0)
}
