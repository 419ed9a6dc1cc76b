//! Signing off an MCG.

use super::*;

fn events(window: &Window) -> usize {
    window.session().view.quality.shown.as_ref().unwrap().events_s.len()
}

#[test]
fn a_wrong_click_is_named_at_once_and_the_report_has_the_corrected_beats_and_limits() {
    let mut window = Window::new();
    Demo::Mcg.simulate_for(20, 1).recording.save(window.path("mcg.bdf"), &Progress::default()).unwrap();
    window.drop_file(&window.path("mcg.bdf"));
    window.separate();
    window.key(Key::A);
    window.click("Read");
    assert!(window.shows("would allow more"));
    window.click("Components");
    assert!(!window.shows("carries the heart"));
    let labels = &window.session().work.separated.as_ref().unwrap().labels;
    let heart = 1 + labels.iter().position(|one| one.label == crate::labels::Label::Heart).unwrap();
    (1..heart).for_each(|_| window.key(Key::N));
    window.key(Key::X);
    assert!(window.shows(&format!("Component {heart} is rejected, but carries the heart")));
    assert!(window.shows(&format!("Map of what is lost: Component {heart}")));
    window.click("Check");
    assert!(window.shows("Heart removed: outside the limit"));
    window.click("Restore it");
    assert!(window.shows("Heart removed: within the limit"));
    assert!(!window.rejected().contains(&heart));

    let found = events(&window);
    window.click("Events plot");
    assert_eq!(events(&window).abs_diff(found), 1);
    window.fill("Limit for Signal to noise", "99");
    window.key(Key::Enter);
    assert!(window.shows("Signal to noise: outside the limit"));
    window.click("Report…");
    window.press("Save");
    let page = std::fs::read_to_string(window.path("mcg-report.html")).unwrap();
    assert!(page.contains("≥ 99 dB"));
    assert!(page.contains(&format!("with {} beats", events(&window))));
    assert!(page.contains("<svg"));
}

#[test]
fn an_arrhythmia_is_cleaned_unattended_and_each_shape_of_beat_can_be_looked_at() {
    let mut window = Window::new();
    Demo::McgArrhythmia.simulate_for(24, 1).recording.save(window.path("sick.fif"), &Progress::default()).unwrap();
    window.drop_file(&window.path("sick.fif"));
    window.separate();
    window.key(Key::A);
    window.click("Check");
    assert!(window.shows("Heart removed: within the limit"));
    let title = window.session().view.quality.shown.as_ref().unwrap().groups[1].title();
    window.click(&title);
    assert_eq!(window.session().view.quality.group, 1);
    window.click("Report…");
    window.press("Save");
    let page = std::fs::read_to_string(window.path("sick-report.html")).unwrap();
    assert!(page.contains(&format!(">{title}</th>")));
    assert!(page.contains("flux jump"));
}
