//! Acting on a dragged span: removing its like, cleaning harder, and separating it.

use super::*;
use crate::cleaning::{Kind, Strength};
use crate::gui::command::Command;

impl Window {
    fn choose_for(&mut self, [start_s, end_s]: [f64; 2], label: &str) {
        let context = self.harness.ctx.clone();
        self.harness.state_mut().state.apply(Command::ChooseForSpan(start_s..end_s), &context);
        self.settle();
        self.click(label);
    }

    fn spans_of(&self, kind: Kind) -> Vec<[f64; 2]> {
        let entries = self.session().work.cleaned.output.cleaning.entries.iter();
        entries.filter(|entry| entry.kind() == kind).flat_map(|entry| entry.spans_s(true)).collect()
    }
}

#[test]
fn an_example_opens_its_matches_and_a_counter_example_takes_one_out() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.click("Clean");
    let blinks = window.spans_of(Kind::Blink);
    window.click_each(&["What to look for", "Remove blinks and eye movements"]);
    window.choose_for(blinks[2], "Remove all like this");
    assert_eq!(window.spans_of(Kind::Example).len(), blinks.len());
    assert!(window.shows("likeness"));

    window.choose_for(blinks[5], "Not like it");
    let is_there = |[start_s, end_s]: [f64; 2]| start_s < blinks[5][1] && blinks[5][0] < end_s;
    assert!(!window.spans_of(Kind::Example).into_iter().any(is_there));
}

#[test]
fn cleaning_harder_starts_the_cleaning_and_says_where_it_is_strong() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.choose_for([2.0, 8.0], "Clean harder here");
    assert_eq!(window.session().work.cleaned.output.cleaning.cautions(), [([2.0, 8.0], "strong cleaning")]);
    window.click("Careful");
    let strength = &window.session().work.analysis().strength;
    assert_eq!([[3.0, 4.0], [9.0, 10.0]].map(|span_s| strength.during(span_s)), [Strength::Strong, Strength::Careful]);
}

#[test]
fn a_separated_span_has_its_own_components_which_act_there_alone() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.choose_for([10.0, 20.0], "Separate here");
    window.click("Reject component 1");
    assert!(window.rejected().is_empty());
    let before = window.session().work.source().recording.channels[0].values();
    let after = window.export("span.csv").channels[0].values();
    assert_eq!((&after[..2560], &after[5120..]), (&before[..2560], &before[5120..]));
    assert!(largest_difference(&after, &before) > 80.0);

    window.click("Forget this span");
    assert!(!window.session().work.analysis().removes_anything());
}

#[test]
fn all_components_of_one_label_are_rejected_with_one_click() {
    let mut window = Window::separated(Demo::Eeg);
    let labels = window.session().work.separated.as_ref().unwrap().labels.clone();
    let muscles = Vec::from_iter((1..=labels.len()).filter(|number| labels[number - 1].label == crate::Label::Muscle));
    window.click_each(&["Reject all…", &format!("Muscle ({})", muscles.len())]);
    assert_eq!(window.rejected(), muscles);
}
