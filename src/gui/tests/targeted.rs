//! Removing artifacts only where they occur, protecting spans, and being told of harm.

use super::*;
use crate::gui::session::Edit;
use crate::{Filter, Step};

impl Window {
    /// The share of the simulated discharges that the cleaning keeps at Fp1, away from blinks and all.
    fn spikes_kept(&self) -> f64 {
        let truth = self.session().work.pipeline.loaded.truth.as_ref().unwrap();
        let without = Demo::Eeg.simulate(Demo::SEED).truth.channels[0].values();
        let true_values = truth.channels[0].values();
        let after = self.after().recording.channels[0].values();
        let spikes: Vec<f64> = true_values.iter().zip(&without).map(|(with, without)| with - without).collect();
        let lost: f64 = (0..spikes.len()).map(|t| spikes[t] * (true_values[t] - after[t])).sum();
        1.0 - lost / spikes.iter().map(|x| x * x).sum::<f64>()
    }
}

#[test]
fn a_whole_component_takes_the_spikes_with_it_and_accept_does_not() {
    let mut window = Window::separated(Demo::EegSpikes);
    window.click("Reject component 1");
    assert!(window.spikes_kept() < 0.7, "{}", window.spikes_kept());
    window.click_each(&["Reject component 1", "Clean"]);
    assert!(window.spikes_kept() > 0.85, "{}", window.spikes_kept());
    assert!(window.rejected().is_empty());
    assert!(!window.session().work.can_clean());
    assert!(!window.session().work.is_stale(), "taking mains out leaves the components valid");
    assert!(window.session().work.can_separate());
}

#[test]
fn a_harmful_click_is_told_and_can_be_narrowed_to_where_it_occurs() {
    let mut window = Window::separated(Demo::Eeg);
    window.click("Reject component 2");
    assert!(window.shows("The cleaning changes even the calmest seconds"));
    window.click("Reject it only where it occurs");
    assert!(!window.shows("The cleaning changes even the calmest seconds"));

    window.click_each(&["Reject component 2", "Reject component 1", "Reject 1 only where it occurs"]);
    let work = &window.session().work;
    assert_eq!(work.analysis().rejection.describe(), "component 1 where it occurs");
    assert!(window.drawn_swing(window.after()) < 0.6 * window.drawn_swing(work.source()));
    let changes = work.cleaned.removed.recording.channels[0].values();
    assert!(changes.iter().filter(|&&x| x == 0.0).count() > changes.len() / 2);
}

#[test]
fn artifacts_go_without_components_and_a_protected_span_stays_as_it_was() {
    let mut window = Window::with_demo(Demo::Eeg);
    window.click("Clean");
    assert!(window.session().work.separated.is_none());
    window.select_second_half("The page");
    window.click("Protect");
    let before = window.session().work.source().recording.channels[0].values();
    let after = window.export("protected.csv").channels[0].values();
    assert_eq!(after[1300..2500], before[1300..2500]);
    assert!(largest_difference(&after[..1200], &before[..1200]) > 80.0);

    window.click_each(&["What to look for", "Remove blinks and eye movements"]);
    assert!(window.shows("Remove the group mains hum"));
    assert!(!window.shows("Remove the group blink"));
}

#[test]
fn a_click_is_answered_in_its_frame_while_the_other_cleaners_stay_fitted() {
    let mut window = Window::with_demo(Demo::Eeg);
    window
        .apply(Edit::Steps(vec![crate::pipeline::ListedStep { on: true, step: Step::Filter(Filter::HighPass(0.5)) }]));
    window.settle();
    window.separate();
    window.click("Clean");
    let shown = window.after().id;
    window.apply(Edit::Toggle(3));
    window.harness.run_steps(1);
    assert_ne!(window.after().id, shown);
    assert!(window.session().work.running().is_none());
}

#[test]
fn one_switch_keeps_a_group_and_the_record_opens_to_the_same_samples() {
    let mut window = Window::separated(Demo::Eeg);
    window.click_each(&["Clean", "Reject component 3", "Read"]);
    let without_blinks = window.drawn_swing(window.after());
    window.click("Remove the group blink");
    assert!(window.drawn_swing(window.after()) > 1.5 * without_blinks);
    window.harness.get_by_label("Remove the group component 3").click_accesskit();
    window.settle();
    assert!(window.rejected().is_empty());
    window.chord(Key::Z);
    assert!(window.rejected() == [3]);

    let exported = window.export("kept.csv").channels[0].values();
    window.chord(Key::W);
    window.drop_file(&window.path("kept.csv.demix"));
    assert_eq!(window.export("again.csv").channels[0].values(), exported);
}

#[test]
fn an_analysis_of_version_2_says_that_its_cleaners_ran_again_until_it_is_saved() {
    let mut window = Window::new();
    let path = window.path("old.demix");
    std::fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/analysis-v2.demix"), &path).unwrap();
    window.drop_file(&path);
    assert!(window.shows("Demix 0.2.0"));
    window.click("Save anew");
    assert!(!window.shows("Demix 0.2.0"));
    window.chord(Key::W);
    window.drop_file(&path);
    assert!(window.session().work.analysis().removes_anything() && !window.shows("Review it"));
}
