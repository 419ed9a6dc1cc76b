//! Looking at IMFs, removing them, and stepping through a sift.

use super::*;
use crate::testing::{correlation, recording, sine};

fn with_drift() -> (Window, Recording) {
    let mut window = Window::new();
    let input = recording(&["Fp1", "Fp2"], 200.0, 4000, |k, t| sine(8.0 + k as f64, t) + 3.0 * sine(0.4, t));
    input.save(window.path("in.csv"), &Progress::default()).unwrap();
    window.drop_file(&window.path("in.csv"));
    window.click("EMD");
    (window, input)
}

#[test]
fn a_clicked_mode_is_missing_from_the_export_and_comes_back_with_undo() {
    let (mut window, input) = with_drift();
    window.click("Remove IMF 2");
    let fast = |hz: f64| (0..4000).map(|t| sine(hz, f64::from(t) / 200.0)).collect::<Vec<_>>();
    let one = window.export("one.csv");
    assert!(correlation(&one.channels[0].values(), &fast(8.0)) > 0.95);
    assert_eq!(one.channels[1].values(), input.channels[1].values());

    window.click("On all channels");
    let all = window.export("all.csv");
    assert!(correlation(&all.channels[1].values(), &fast(9.0)) > 0.95);
    for _ in 0..2 {
        window.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
        window.settle();
    }
    assert_eq!(window.export("none.csv").channels[0].values(), input.channels[0].values());

    window.drop_file(&window.path("all.csv.demix"));
    assert_eq!(window.export("again.csv").channels[1].values(), all.channels[1].values());
}

#[test]
fn modes_of_the_visible_span_go_only_there_and_their_step_leads_back_to_it() {
    let (mut window, input) = with_drift();
    window.click_each(&["Visible span", "Remove IMF 1", "Hilbert spectrum"]);
    assert!(window.shows("Removed IMFs are left out"));
    let [before, after] = [&input, &window.export("span.csv")].map(|recording| recording.channels[0].values());
    assert!(before[2000..] == after[2000..]);
    assert!(largest_difference(&before[..2000], &after[..2000]) > 0.9);
    window.key(Key::End);
    let step = window.session().work.analysis().imfs[0].describe();
    window.click_each(&[&step, "Remove IMF 1"]);
    assert!(window.session().work.analysis().imfs.is_empty());
}

#[test]
fn an_eye_component_can_lose_its_slow_modes_and_keep_the_rest() {
    let mut window = Window::separated(Demo::Eeg);
    window.click_each(&["Reject component 1", "EMD", "IMFs of", "Component 1: Eye", "By frequency…"]);
    window.fill("Up to", "6");
    window.key(Key::Tab);
    window.click("Remove these");
    let work = &window.session().work;
    assert!(window.rejected().is_empty());
    assert!(work.analysis().rejection.describe() == "component 1 in some IMFs");
    assert!(window.drawn_swing(window.after()) < 0.6 * window.drawn_swing(work.source()));
}

#[test]
fn the_stepper_goes_through_a_sift_into_the_next_mode_and_back() {
    let mut window = Window::with_demo(Demo::TwoTones);
    assert!(window.shows("Find the extrema"));
    window.click_each(&["Step on", "Step on", "Step on"]);
    assert!(window.shows("Met: local mean near zero"));
    window.click("Step on");
    assert!(window.shows("IMF 2, sift 1"));
    assert!(window.shows("3 maxima and 3 minima"));
    window.click("Step back");
    assert!(window.shows("taken as IMF 1"));
}
