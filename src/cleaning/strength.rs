//! How hard the automatic cleaners clean, throughout or in a span. It changes what is subtracted, and finds nothing anew.

use serde::{Deserialize, Serialize};

use crate::words;

/// How much signal the cleaning of an EEG or MEG may cost.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strength {
    /// Muscle is removed only above 30 Hz, and sideways eye movements stay.
    Careful,
    /// Whatever may be cerebral stays.
    #[default]
    Usual,
    /// Muscle is removed from 8 Hz up, with any spikes and fast rhythms in it, and blink-like waves go too.
    Strong,
}

impl Strength {
    pub(crate) const ALL: [Self; 3] = [Self::Careful, Self::Usual, Self::Strong];

    pub(crate) fn describe(self) -> &'static str {
        match self {
            Self::Careful => "Muscle goes only above 30 Hz, and sideways eye movements stay",
            Self::Usual => "Whatever may be cerebral stays",
            Self::Strong => {
                "Muscle goes from 8 Hz up, and blink-like waves go too. It may cost spikes and fast rhythms"
            }
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Careful => "careful",
            Self::Usual => "usual",
            Self::Strong => "strong",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Strengths {
    pub throughout: Strength,
    /// In clock time. A later one overrules the earlier.
    pub spans: Vec<SpanStrength>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct SpanStrength {
    pub span_s: [f64; 2],
    pub strength: Strength,
}

impl Strengths {
    pub fn is_usual(&self) -> bool {
        *self == Self::default()
    }

    pub fn set(&mut self, span_s: [f64; 2], strength: Strength) {
        self.spans.retain(|own| own.span_s[0] < span_s[0] || span_s[1] < own.span_s[1]);
        self.spans.push(SpanStrength { span_s, strength });
    }

    /// The span in order, cut wherever the strength changes.
    fn parts(&self, [start_s, end_s]: [f64; 2]) -> Vec<SpanStrength> {
        let inner = self.spans.iter().flat_map(|own| own.span_s).filter(|&at_s| start_s < at_s && at_s < end_s);
        let mut borders_s: Vec<f64> = inner.chain([start_s, end_s]).collect();
        borders_s.sort_by(f64::total_cmp);
        let part = |pair: &[f64]| {
            let own = self.spans.iter().rfind(|own| own.span_s[0] <= pair[0] && pair[1] <= own.span_s[1]);
            SpanStrength { span_s: [pair[0], pair[1]], strength: own.map_or(self.throughout, |own| own.strength) }
        };
        let mut parts: Vec<SpanStrength> = borders_s.windows(2).map(part).collect();
        parts.dedup_by(|next, last| {
            let is_same = next.strength == last.strength || next.span_s[0] == next.span_s[1];
            last.span_s[1] = if is_same { next.span_s[1] } else { last.span_s[1] };
            is_same
        });
        parts
    }

    /// The weakest in the span, so that a strong cleaning never reaches beyond its own.
    pub fn during(&self, span_s: [f64; 2]) -> Strength {
        if self.spans.is_empty() {
            return self.throughout;
        }
        self.parts(span_s).iter().map(|part| part.strength).min().unwrap_or(self.throughout)
    }

    /// Where this strength holds within `whole_s`.
    pub fn spans_s(&self, strength: Strength, whole_s: [f64; 2]) -> Vec<[f64; 2]> {
        self.parts(whole_s).into_iter().filter(|part| part.strength == strength).map(|part| part.span_s).collect()
    }

    /// Such as "throughout" or "from 12 to 22 s". `None` if that strength is used nowhere.
    pub fn describe(&self, strength: Strength, whole_s: [f64; 2]) -> Option<String> {
        match &self.spans_s(strength, whole_s)[..] {
            [] => None,
            [only] if *only == whole_s => Some("throughout".into()),
            all => Some(format!("from {}", Vec::from_iter(all.iter().copied().map(words::span)).join(", "))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Strength::*;
    use super::*;

    #[test]
    fn a_later_span_overrules_and_the_weakest_counts_at_a_border() {
        let mut strengths = Strengths::default();
        strengths.set([10.0, 30.0], Strong);
        strengths.set([18.0, 20.0], Careful);
        let found = [[0.0, 5.0], [9.0, 11.0], [11.0, 18.0], [17.0, 19.0]].map(|span_s| strengths.during(span_s));
        assert_eq!(found, [Usual, Usual, Strong, Careful]);
        assert_eq!(strengths.describe(Strong, [0.0, 25.0]).unwrap(), "from 10 to 18 s, 20 to 25 s");
        assert_eq!(strengths.describe(Strong, [40.0, 50.0]), None);
    }
}
