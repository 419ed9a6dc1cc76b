//! Nonlinear methods and evoked potentials.

use super::*;
use crate::separation::{HiddenUnit, recovery};

fn values(recording: &Recording) -> Vec<Vec<f64>> {
    recording.channels.iter().map(crate::Channel::values).collect()
}

#[test]
fn networks_train_with_a_live_curve_can_be_cancelled_and_clean_the_recording() {
    let mut window = Window::with_demo(Demo::PostNonlinear);
    window.choose_method("MISEP + NLFA");
    window.harness.get_by_role_and_label(Role::Button, "Separate").click();
    while window.harness.query_by_label("Training curve").is_none() {
        assert!(window.session().work.separated.is_none(), "it ended without showing a curve");
        window.harness.step();
    }
    window.session().work.running().unwrap().cancel();
    window.settle();
    assert!(window.session().work.separated.is_none());
    assert!(!window.shows("Training curve"));

    window.click_each(&["Method settings", "Hidden units"]);
    window.press("rbf");
    window.fill("Iteration limit", "200");
    window.key(Key::Enter);
    window.click("Method settings");
    window.separate();
    let fitted = window.session().work.separated.as_ref().unwrap().decomposition().clone();
    let truth = values(&Demo::PostNonlinear.simulate(Demo::SEED).truth);
    assert_eq!(fitted.solver.networks.hidden_unit, HiddenUnit::Rbf);
    assert!(recovery(&truth, &values(&fitted.components)).iter().all(|&found| found > 0.95));

    window.click("Reject component 1");
    let expected = values(&fitted.clean(&crate::Rejection::of([1])).unwrap());
    assert!(largest_difference(&values(&window.export("clean.csv")).concat(), &expected.concat()) < 1e-12);
    window.click("Inspect");
    assert!(window.shows("Training chart"));
}

#[test]
fn the_inspector_plots_the_sensor_curves() {
    let mut window = Window::with_demo(Demo::PostNonlinear);
    window.separate();
    window.click("Inspect");
    assert!(window.shows("Post-nonlinear converged"));
    assert!(window.shows("Sensor curves chart"));
}

#[test]
fn six_trials_are_chosen_compared_with_all_and_saved() {
    let mut window = Window::with_demo(Demo::Evoked);
    assert!(window.shows("Coherent average of 150 trials"));
    assert!(window.shows("Trial image"));
    window.click_each(&["Next six", "Next six"]);
    let waves = window.session().view.evoked.finished().unwrap().clone();
    assert_eq!(waves.chosen, [7, 8, 9, 10, 11, 12]);
    assert!(waves.estimates[2].agreement > waves.estimates[0].agreement);
    assert!(window.shows("MISEP + NLFA r 0."));

    let path = window.path("waves.csv");
    window.click("Save waves…");
    window.fill("Save as", path.to_str().unwrap());
    window.press("Save");
    let saved = Recording::open(path, &ReadOptions::default(), &Progress::default()).unwrap();
    assert_eq!((saved.channels.len(), &saved.channels[2].values()), (6, &waves.estimates[2].wave));

    window.click("Trial image");
    assert!(window.shows("Coherent average of 7 trials"));
    window.fill("Trials", "200");
    assert!(window.shows("numbered 1 to 150"));
    assert!(!window.shows("Trial image"));
    window.fill("Trials", "3");
    assert!(window.shows("No Denoised"));
}

#[test]
fn a_recording_without_events_says_what_to_do() {
    let mut window = Window::with_demo(Demo::TwoLayer);
    window.more("Evoked");
    assert!(window.shows("No events"));
}
