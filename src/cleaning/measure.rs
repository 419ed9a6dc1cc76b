//! A number that helped to decide about a group, beside its limit.

use serde::{Deserialize, Serialize};

/// A number that helped to decide what a group is taken for. Any release may add, drop or change these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measure {
    /// Such as `rise_s`.
    pub name: String,
    /// What was measured.
    pub value: f32,
    /// Where an artifact is told from what may be signal.
    pub limit: f32,
    /// Whether an artifact lies below the limit, and not above it.
    pub is_upper_limit: bool,
}

impl Measure {
    pub(super) fn at_most(name: &str, value: f32, limit: f32) -> Self {
        // JSON holds only finite numbers.
        Self { name: name.into(), value: if value.is_finite() { value } else { 0.0 }, limit, is_upper_limit: true }
    }

    pub(super) fn at_least(name: &str, value: f32, limit: f32) -> Self {
        Self { is_upper_limit: false, ..Self::at_most(name, value, limit) }
    }

    /// Whether it speaks for an artifact.
    pub fn is_met(&self) -> bool {
        if self.is_upper_limit { self.value <= self.limit } else { self.value >= self.limit }
    }
}
