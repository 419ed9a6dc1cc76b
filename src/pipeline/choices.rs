//! All that results are made from, besides the recording.

use std::sync::Arc;

use super::{Analysis, stages};
use crate::cleaning::{Cleaner, Decision, Group, GroupKey, Kind, Rejection};
use crate::decomposition::FittedModel;

/// It holds no samples, so undo can keep many.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Choices {
    pub analysis: Analysis,
    /// A separation is a choice too: it waits for the user, since it ends the meaning of component numbers.
    pub fit: Option<Arc<Fit>>,
}

#[derive(Debug)]
pub struct Fit {
    /// The analysis when it was made.
    pub made_with: Analysis,
    pub model: FittedModel,
}

impl PartialEq for Fit {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Choices {
    /// Whether the components were made with other marks, steps or settings than the present ones.
    pub fn is_stale(&self) -> bool {
        self.fit.as_ref().is_some_and(|fit| fit.made_with.for_fit() != self.analysis.for_fit())
    }

    /// Whether the result rests on stale components, and so cannot be exported.
    pub fn is_out_of_date(&self) -> bool {
        !self.analysis.rejection.is_empty() && self.is_stale()
    }

    /// Whether a new separation would differ. One that predates a cleaner such as that of mains is still valid.
    pub fn can_improve_fit(&self) -> bool {
        let early = stages::before_separation;
        self.is_stale() || self.fit.as_ref().is_none_or(|fit| early(&fit.made_with) != early(&self.analysis))
    }

    /// The old numbers would name other components, so nothing stays rejected.
    pub fn set_fit(&mut self, fit: Arc<Fit>) {
        self.analysis.rejection = Default::default();
        self.analysis.decisions = self.analysis.decisions.about(|kind| kind != Kind::Component);
        self.fit = Some(fit);
    }

    /// Adds what Demix suggests. A component that is already rejected in some way stays as it is.
    pub fn accept(&mut self, cleaners: &[Cleaner], components: &Rejection) {
        let rejection = &mut self.analysis.rejection;
        let touched = rejection.touched();
        rejection.components.extend(components.components.difference(&touched));
        rejection.refine |= components.refine;
        self.analysis.cleaners.extend(cleaners);
    }

    /// For one event of a group, or for all. What was chosen by hand and is now kept leaves the list.
    pub fn decide(&mut self, group: &Group, event: Option<usize>, decision: Decision) {
        let Analysis { rejection, separated_spans, imfs, decisions, .. } = &mut self.analysis;
        let GroupKey { kind, number } = group.key;
        let keeps_all = decision == Decision::Keep && (event.is_none() || group.events.len() == 1);
        match kind {
            Kind::Component if keeps_all => {
                rejection.restore(number);
                decisions.set(group, None, kind.proposal());
            }
            Kind::Component if decision == Decision::Remove && !rejection.touches(number) => rejection.toggle(number),
            Kind::SvdRemainder if keeps_all => rejection.drop_remainder = false,
            Kind::SpanComponents if keeps_all && number <= separated_spans.len() => {
                separated_spans[number - 1].rejected.clear()
            }
            Kind::Imfs if keeps_all && number <= imfs.len() => _ = imfs.remove(number - 1),
            _ => decisions.set(group, event, decision),
        }
    }
}
