//! The list of annotations: which of them show, and where the user is in it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{TimeWindow, Work};
use crate::Annotation;

#[derive(Default)]
pub struct EventList {
    pub search: String,
    /// Only those with this very text.
    pub only: Option<String>,
    pub current: Option<Annotation>,
    /// Set when the list is to scroll to it.
    pub reveal_current: bool,
    listed: Option<Arc<Listed>>,
}

pub struct Listed {
    pub annotations: Arc<[Annotation]>,
    filter: (String, Option<String>),
    /// Those that pass the filter.
    pub indices: Vec<usize>,
    /// Each text, and how often it occurs.
    pub texts: BTreeMap<String, usize>,
}

impl EventList {
    pub fn listed(&mut self, work: &Work) -> Arc<Listed> {
        let annotations = &work.source().recording.annotations;
        let filter = (self.search.trim().to_lowercase(), self.only.clone());
        self.listed.take_if(|listed| !Arc::ptr_eq(&listed.annotations, annotations) || listed.filter != filter);
        let list = || {
            let passes = |&index: &usize| {
                let text = &annotations[index].text;
                filter.1.as_ref().is_none_or(|only| only == text) && text.to_lowercase().contains(&filter.0)
            };
            let mut texts = BTreeMap::new();
            annotations.iter().for_each(|annotation| *texts.entry(annotation.text.clone()).or_default() += 1);
            let indices = (0..annotations.len()).filter(passes).collect();
            Arc::new(Listed { annotations: annotations.clone(), indices, texts, filter })
        };
        self.listed.get_or_insert_with(list).clone()
    }

    pub fn go_to(&mut self, annotation: &Annotation, time: &mut TimeWindow) {
        self.current = Some(annotation.clone());
        self.reveal_current = true;
        time.bring_into_view([annotation.onset_s, annotation.end_s()]);
    }

    /// From the current event while that is on the page, and otherwise from the page's start.
    pub fn step(&mut self, forwards: bool, work: &Work, time: &mut TimeWindow) {
        let listed = self.listed(work);
        let event = |place: usize| listed.indices.get(place).map(|&index| &listed.annotations[index]);
        let page_s = time.span_s();
        let current = self.current.as_ref().filter(|own| own.onset_s <= page_s.end && own.end_s() >= page_s.start);
        let places = 0..listed.indices.len();
        let is_current = |&place: &usize| current.is_some() && event(place) == current;
        let first_on_page = listed.indices.partition_point(|&index| listed.annotations[index].onset_s < page_s.start);
        let next = match forwards {
            true => Some(places.rev().find(is_current).map_or(first_on_page, |place| place + 1)),
            false => places.into_iter().find(is_current).unwrap_or(first_on_page).checked_sub(1),
        };
        next.and_then(event).into_iter().for_each(|annotation| self.go_to(annotation, time));
    }
}
