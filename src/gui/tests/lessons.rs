//! The lessons, as a student goes through them.

use super::*;

#[test]
fn the_plots_follow_the_controls() {
    let mut window = Window::new();
    window.click("Lessons");
    assert!(window.shows("The ratios are 9"));
    window.click("FastICA, Infomax and JADE");
    assert!(window.shows("JADE takes"));
    window.click("Mix and unmix");
    let [first, second] =
        [1, 2].map(|source| window.harness.get_by_label(&format!("Source {source} in channel 1")).rect());
    assert!(first.top() == second.top() && first.right() < second.left());
    assert!(window.shows("FastICA correlates 1.00 and 1.00"));
    window.fill("Source 2 in channel 2", "0.18");
    window.key(Key::Enter);
    assert!(window.shows("Both sources point the same way"));
    window.click("SOBI, sweep by sweep");
    while !window.shows("SOBI stops here") {
        window.click("Next sweep");
    }
    assert!(window.shows("Off the diagonals: 0."));
    window.click("EMD: mode mixing");
    assert!(window.shows("CEEMDAN correlates") && window.shows("IMF 2 of EMD"));
    window.click("Watch EMD sift");
    assert!(window.shows("Find the extrema"));
}

#[test]
fn methods_are_compared_on_the_open_recording_and_no_key_changes_it_meanwhile() {
    let mut window = Window::separated(Demo::Eeg);
    window.click_each(&["Help", "Lessons"]);
    window.key(Key::X);
    window.click("Compare methods");
    assert!(window.shows("Components of Extended Infomax"));
    assert!(window.shows("dB signal to noise"));
    window.click("Back to the recording");
    assert!(window.rejected().is_empty());
    assert!(window.shows("Reject component 1"));
}
